"""The panel's three stages, the news of a changed risk, the program viewer and the log."""

import os
import re
import signal
from contextlib import closing
from dataclasses import replace

import psutil
import pygame
import pytest

from game.setup import Options, set_up
from game.ui.drawing.panel import cards_of
from game.ui.drawing.stage_wording import (
    changed_rules,
    look_ahead,
    origin_of_program,
    solving_step,
    writing_step,
)
from game.ui.playback.game_sources import NewGames, Presentation
from game.ui.playback.work_log import logging_to_standard_error
from game.ui.screens.game_screen import GameScreen
from game.ui.screens.program_screen import ProgramScreen
from game.ui.screens.start_screen import StartScreen
from shield.engines.storm import solver
from shield.settings import Settings
from shield.toolkit import start_worker
from tests.screen import workers_of
from tests.support import wait_for

TURN = (
    "Purple went left. Green's risk changed from 50% to 100% for going down, "
    "and from 50% to 0% for going right."
)
RECALCULATION = {"scenario": "recalculation", "adversary": "careful", "seed": 1}


def viewer_of(game):
    game.until(lambda _: game.screen.opens)
    opened, game.screen.opens = game.screen.opens, None
    if isinstance(opened, ProgramScreen):
        return opened
    with closing(opened):
        return wait_for(lambda: opened.update(0) or opened.opens, "the viewer")


def details(scene):
    work = scene.overlays[0].computation
    return writing_step(work).detail, solving_step(work).detail


def test_the_panel_the_viewer_and_the_log_tell_of_the_program_that_storm_checked(
    start, drive, capsys, tmp_path
):
    with logging_to_standard_error():
        game = start(engine="storm", **RECALCULATION)
        assert details(game.until(bool)) == ("waiting for Storm", "")
        assert game.step_to(1).news == ()
        scene = game.step_to(2)
    assert scene.news == (TURN, "The new risks were read from the model already solved.")

    game.click("read it")
    viewer = drive(viewer_of(game))
    viewer.type("p")
    text = (tmp_path / "saved/program-001.prism").read_text()
    assert "const int DECISION = 4;" in text  # It is the program of round 0, not one of round 2.
    program = solver.parse_text(text)
    crash = solver.stormpy.parse_property('Pmin=? [ F "crashed" ]', program)
    options = solver.stormpy.BuilderOptions([crash])
    states = solver.stormpy.build_model(program, options=options).nr_states
    assert details(scene)[0].startswith(f"{len(text.splitlines())} lines")
    assert details(scene)[1].startswith(f"{states} possible game states in")
    assert "written 2 rounds ago" in viewer.screen.scene.origin

    log = capsys.readouterr().err.splitlines()
    assert [line[4:] for line in log if line.startswith("    ")] == text.splitlines()
    written, checked, risks, change = (line[13:] for line in log if not line.startswith("    "))
    assert written.startswith("Green: Wrote a PRISM program of")
    assert checked == f"Green: Storm checked {details(scene)[1].replace('possible game ', '')}."
    assert "are right 50%, down 50%" in risks
    assert change == f"Green: {' '.join(scene.news)}"


def test_a_changed_risk_pulses_once_and_its_news_follows_the_round(start):
    game = start(**RECALCULATION)
    assert [pulse[:2] for pulse in game.step_to(2).pulses] == [(0, ("right", "down"))]
    assert game.until(lambda scene: not scene.pulses).news[0] == TURN
    game.type(",")
    assert game.settled().news == ()
    assert game.step_to(5).news[1].startswith("That was at an earlier crossing")


def test_a_changed_horizon_is_no_news(start):
    game = start(**RECALCULATION)
    game.step_to(1)
    game.type("-" * 14 + ".")
    scene = game.until(lambda scene: scene.round == 2 and scene.verdict)
    assert (scene.news, scene.verdict.risk) == ((), {"right": 0, "down": 0})


@pytest.mark.parametrize(
    ("horizon", "first_step", "origin"),
    [
        (15, "numpy needs no PRISM program", "Storm did not run: numpy solved"),
        (1, "not needed: every way has an escape route", "No model was needed"),
    ],
)
def test_what_storm_did_not_compute_is_not_credited_to_it(start, horizon, first_step, origin):
    game = start(horizon=horizon, **RECALCULATION)
    assert details(game.settled())[0].startswith(first_step)
    game.type("m")
    assert viewer_of(game).scene.origin.startswith(origin)


def test_the_plain_panel_gives_the_horizon_in_words_and_names_no_setting(start):
    game = start(**RECALCULATION)
    game.settled()
    written = game.words_drawn()
    heading = written.index("Green's next crossing")
    assert written[heading + 1] == "and 15 rounds beyond it"
    assert not re.search("horizon|delta|threshold", " ".join(written).lower())
    assert cards_of(game.settled()) == []
    game.type("[")
    (card,) = cards_of(game.settled())
    assert card.paragraphs == ("With delta 0.9, a way may be 1.11 times as risky as the safest.",)


def test_a_lowered_horizon_and_changed_settings_are_put_in_words():
    assert look_ahead(13, 15) == "and 13 rounds, not 15"
    assert look_ahead(1, 1) == "and 1 round beyond it"
    assert changed_rules(Settings(15, 0, 0.25)) == (
        "With delta 0, no way is blocked for its risk.",
    )
    assert changed_rules(Settings(15, 0.5, 0.05)) == (
        "With delta 0.5, a way may be 2 times as risky as the safest.",
        "The threshold allows any risk up to 5%.",
    )


def test_each_of_two_snakes_has_its_counts_under_its_own_name(start):
    game = start(scenario="recalculation", avatar="person", adversary="person")
    scene = game.settled()
    for seat, states in (0, 111), (1, 222):
        overlay = scene.overlays[seat]
        verdict = replace(overlay.verdict, states=states, seconds=0.02)
        work = overlay.computation._replace(programs=(None,), verdict=verdict)
        scene.overlays[seat] = overlay._replace(computation=work)
    assert [each for each in game.words_drawn() if re.search("'s |states", each)] == [
        "Green's next crossing",
        "111 possible game states in 20 ms",
        "Purple's ways",
        "222 states",
    ]


@pytest.mark.parametrize("engine", ["storm", "numpy"])
def test_the_viewers_heading_cannot_break_between_a_time_and_its_unit(start, engine):
    overlay = start(**RECALCULATION).settled().overlays[0]
    verdict = replace(overlay.verdict, seconds=1.637)
    work = overlay.computation._replace(engine=engine, writing_seconds=0, verdict=verdict)
    assert "1,637\u00a0ms" in origin_of_program(overlay._replace(computation=work), "Green")


def test_m_pauses_and_without_colours_says_that_there_is_no_program(start):
    game = start(map="fork")
    game.until(lambda scene: scene.round)
    game.type("cm")
    scene = game.until(lambda scene: scene.notice)
    assert (scene.paused, game.screen.opens) == (True, None)
    assert "no program" in scene.notice


def test_the_countdown_waits_for_the_first_colours_even_after_enter(drive):
    worker = start_worker("numpy")
    worker.start()
    os.kill(worker.pid, signal.SIGSTOP)
    games = NewGames(set_up(Options(avatar="person"), people=True), Presentation())
    game = drive(GameScreen(games, Presentation().looks, worker=worker))
    game.until(bool)
    for _ in range(100):
        game.screen.update(0.1)
    assert game.screen.scene.countdown == 3
    game.press(pygame.K_RETURN)
    assert game.until(bool).round == 0
    os.kill(worker.pid, signal.SIGCONT)
    assert game.until(lambda scene: scene.verdict).round == 0


def test_storm_starts_with_the_start_screen_and_serves_the_first_game(drive):
    before = workers_of(psutil.Process())
    front = drive(StartScreen(["storm", "numpy"]))
    (storm,) = wait_for(lambda: {*workers_of(psutil.Process())} - {*before}, "Storm's worker")
    front.press(pygame.K_RETURN)
    loading = drive(front.screen.opens).screen
    game = drive(wait_for(lambda: loading.update(0) or loading.opens, "the game"))
    game.until(lambda scene: scene.verdict)
    assert game.screen.shields[0].worker_pid == storm.pid


def test_each_of_two_people_has_a_switch_to_click(start):
    game = start(scenario="recalculation", avatar="person", adversary="person")
    for does, left_on in ("second shield", {0}), ("first shield", set()), ("second shield", {1}):
        game.click(does)
        assert game.until(bool).controls.shielded == left_on


def test_the_second_player_is_told_of_the_avatars_turn(start):
    game = start(scenario="recalculation", avatar="person", adversary="person")
    game.settled()
    game.press(pygame.K_LEFT)
    assert game.step_to(2).news[0] == TURN
    assert game.step_to(5).news[0] == (
        "Green went straight on. Purple's risk changed from 50% to 0% for going up, down and left."
    )
