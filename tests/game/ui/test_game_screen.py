"""What the game screen shows, frame by frame, with real workers and a picture in memory."""

import json
import os
import signal
import sys
from dataclasses import replace

import pygame
import pytest
from pygame.event import Event

from game.experiments.simulation import play
from game.formats.replays import load_replay, save_replay
from game.formats.scenarios import load_scenario
from game.setup import Options, set_up
from game.ui.drawing import risk_colours, theme, wording
from game.ui.drawing.board_view import grid_of
from game.ui.drawing.corridors import block_label, corridors_of, just_blocked
from game.ui.drawing.game_view import board_and_panel, draw_game
from game.ui.playback.game_sources import RecordedGame
from game.ui.screens.opening import replay_to_show
from game.ui.screens.start_screen import StartScreen
from shield import Shield
from tests.support import DATA


def risks(scene):
    return scene.overlays[0].verdict.risk


def test_both_ways_are_risky_until_purple_chooses_and_stepping_back_undoes_it(start):
    game = start(scenario="recalculation", engine="storm")
    before = game.step_to(1)
    assert risks(before) == {"right": 0.5, "down": 0.5}
    assert game.surface.get_at((428, 260))[:3] == risk_colours.ORANGE
    after = game.step_to(2)
    assert sorted(risks(after).values()) == [0, 1]
    assert after.overlays[0].computation is before.overlays[0].computation
    game.type(",")
    assert (game.settled().state, risks(game.settled())) == (before.state, risks(before))
    assert game.step_to(2).state == after.state


def test_the_colours_follow_horizon_and_delta_while_paused(start):
    game = start(scenario="gridworld")
    assert game.settled().overlays[0].verdict.allowed == ("down",)
    game.type("-")
    assert risks(game.settled()) == {"down": 0, "left": 0}
    game.type("+" + "[" * 12)
    scene = game.settled()
    assert (risks(scene)["left"], scene.controls.settings.delta) == (pytest.approx(1 / 6), 0)
    assert scene.overlays[0].verdict.allowed == ("down", "left")


def test_selecting_or_hovering_explains_a_corridor(start):
    game = start(scenario="gridworld")
    game.settled()
    game.type("\t")
    assert (
        "17%, even with the best play. All of it"
        in game.until(lambda scene: scene.explanation).message
    )
    game.type("\t\t")
    assert game.settled().selected is None
    game.screen.handle(Event(pygame.MOUSEMOTION, pos=(430, 160)))
    assert game.until(lambda scene: scene.explanation).selected == (0, "left")
    game.type("o")
    assert game.until(lambda scene: scene.whereabouts).whereabouts[1, 4] == 0.5


def test_the_player_sees_the_wish_and_that_the_shield_stepped_in(start):
    game = start(scenario="gridworld", avatar="person")
    game.settled()
    game.type("a")
    assert game.settled().wishes == {0: [((5, 1), "left")]}
    assert wording.shield_summary(game.step_to(1)) == "The shield stepped in once."
    assert (pygame.surfarray.array3d(game.surface)[:850] == theme.ACCENT).all(2).sum() > 2000


def test_a_swerve_without_a_key_is_labelled_and_counted_in_a_game_and_in_its_replay(
    start, tmp_path
):
    avatar = {"body": [[4, 5], [3, 5], [2, 5], [1, 5]], "apples": [[1, 9]]}
    rival = {"body": [[12, 5], [13, 5], [13, 6], [13, 7]], "apples": [[9, 5], [1, 1]]}
    moment = {"map": "fork", "avatar": avatar, "adversaries": [rival]}
    (tmp_path / "m.json").write_text(json.dumps(moment))
    scene = start(scenario="m.json", avatar="person", adversary="careful").step_to(4)
    save_replay(tmp_path / "r.json", scene.record)
    replay = start(RecordedGame(replay_to_show(tmp_path / "r.json"), "numpy", 30))
    for shown in scene, replay.until(lambda scene: scene.round == 4):
        ((_, corridor),) = just_blocked(shown)
        assert (corridor.tiles[0], corridor.colour) == ((8, 5), risk_colours.RED)
        assert block_label(corridor) == "Shield blocked\n\u25b6 risk 100%"
        assert wording.shield_summary(shown) == "The shield stepped in once."


def test_quick_restarts_and_toggles_never_show_another_moments_colours(start):
    game, fresh, checked = start(avatar="hungry", adversary="trained", map="fork"), Shield(), 0
    game.settled()
    for key in "r11r22.r..r1.1..r" * 2:
        game.type(key)
        for scene in game.until(bool), game.settled():
            for moment, verdict, *_ in scene.overlays.values():
                assert verdict is None or verdict.risk == pytest.approx(fresh.verdict(moment).risk)
                checked += verdict is not None
    assert checked > 30


def test_a_frozen_shield_does_not_delay_the_other(start):
    game = start(scenario="recalculation", adversary="trained")
    game.settled()
    os.kill(game.screen.shields[0].worker_pid, signal.SIGSTOP)
    game.type("-")
    assert game.until(lambda scene: scene.overlays[1].verdict).overlays[0].verdict is None


def test_the_window_plays_the_game_that_simulate_plays(start):
    options = {"avatar": "hungry", "adversary": "trained", "map": "city", "seed": 4}
    scene = start(speed=60, **options).until(lambda scene: scene.state.ending)
    setup = set_up(Options(**options))
    with setup.shields() as shields:
        assert scene.state == setup.match(0, shields).play_to_end().rounds[-1].after


def test_if_the_worker_keeps_failing_the_game_pauses_and_says_why(start, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(sys, "executable", "/bin/false")
        game = start()
        scene = game.until(lambda scene: scene.status.startswith("paused"))
    assert "failed 3 times" in scene.message
    assert scene.overlays[0].verdict is None
    game.type(" ")
    assert game.until(lambda later: later.round > scene.round + 12).status in ("", "waiting")


def test_with_the_shield_off_a_failing_worker_stops_nothing(start, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/bin/false")
    scene = start(shield=False, speed=6).until(lambda scene: scene.round > 8)
    assert (scene.paused, scene.overlays[0].verdict) == (False, None)


def test_the_panel_says_when_the_guarantee_does_not_hold(start):
    game = start(scenario="recalculation", forever=True, avatar="person", seed=1)
    assert wording.shield_state(game.settled(), 0) == ("On, for ever", True)
    worst = max(risk := risks(game.step_to(2)), key=risk.get)
    game.type("1" + {"right": "d", "down": "s"}[worst])
    game.step_to(5)
    game.type("1")
    assert wording.shield_state(game.settled(), 0) == ("On, no guarantee", False)


def test_a_replay_shows_its_toggles_and_its_result(start):
    game = start(RecordedGame(load_replay(DATA / "version-1/replay.json"), "numpy", 30))
    game.until(bool)
    game.type(",")
    assert set(game.step_to(5).overlays) == {0}
    assert [each.enforced for each in game.step_to(6).overlays.values()] == [False, True]
    assert game.screen.title == "replay, paused, round 6"
    game.type(" ")
    title, (reason, *_), *_ = game.until(lambda scene: scene.state.ending).card
    assert title.endswith("wins")
    assert reason.endswith(".")


def test_a_window_of_any_size_can_be_drawn(start):
    game = start(scenario="gridworld")
    game.settled()
    game.type("\to")
    scene = game.until(lambda scene: scene.explanation and scene.whereabouts)
    for size in (1, 1), (40, 900), (2000, 30):
        surface = pygame.Surface(size)
        assert draw_game(surface, scene)[0], size
        StartScreen(["numpy"]).draw(surface)


def test_with_the_shield_off_the_risks_still_show_and_nothing_is_blocked(start):
    game = start(scenario="gridworld", avatar="person")
    game.settled()
    game.type("1\t")
    scene = game.until(lambda scene: scene.explanation)
    assert wording.shield_state(scene, 0) == ("Shield off", False)
    assert [(c.words, c.blocked) for c in corridors_of(scene)] == [("0%", False), ("17%", False)]
    game.type("c")
    assert game.settled().overlays == {}
    game.type("a")
    assert game.step_to(1).played.moves[0] == "left"


def test_the_threshold_can_be_raised_and_is_saved(start):
    game = start(scenario="gridworld")
    game.settled()
    game.type("ttttp\t")
    scene = game.until(lambda scene: scene.notice and scene.explanation)
    assert scene.verdict.allowed == ("down", "left")
    assert "Going left has a risk of 17%" in scene.message
    assert load_scenario("saved/moment-001.json").settings == (4, 1, 0.25)


def test_a_countdown_comes_first_and_a_tally_runs_across_games(start):
    game = start(avatar="person", adversary="careful", map="fork", speed=60)
    first = game.until(bool)
    assert (first.countdown, first.round, first.card.title) == (3, 0, "You are Green")
    assert set(first.overlays) == {0}
    winners = []
    for _ in range(2):
        scene = game.until(lambda scene: scene.state.ending and scene.progress >= 1)
        winners.append(scene.state.ending.winner)
        game.press(pygame.K_RETURN)
    assert wording.tally(scene) == f"Wins: Green {winners.count(0)}, Purple {winners.count(1)}"


@pytest.mark.parametrize("adversary", ["careful", "trained"])
def test_a_game_in_a_shielded_crowd_is_the_one_that_simulate_plays(adversary, start):
    options = {"avatar": "greedy", "adversary": adversary, "adversaries": 3, "map": "city"}
    scene = start(speed=60, **options).until(lambda scene: scene.state.ending)
    (game,) = play(set_up(Options(**options)), range(1))
    assert scene.state == game.rounds[-1].after


def test_a_crowd_has_ranges_explanations_and_one_card(start):
    game = start(map="factory", adversaries=8, avatar="greedy", speed=60)
    game.until(bool)
    game.type(",")
    rounds = (game.step_to(round_) for round_ in range(40))
    scene = next(each for each in rounds if any("\u2013" in c.words for c in corridors_of(each)))
    assert wording.player(scene, 1) == ("8 rivals", "random")
    game.type("\to")
    assert game.until(lambda scene: scene.explanation and scene.whereabouts)


def test_on_a_large_map_the_view_follows_the_avatar(start):
    rows = tuple("." * 127 if y % 3 == 0 else ".##" * 42 + "." for y in range(127))
    game = start(map=rows, length=1, avatar="greedy")
    area, _ = board_and_panel(game.surface)
    for round_ in 1, 30:
        scene = game.until(lambda scene, round_=round_: scene.round >= round_)
        grid = grid_of(scene, area, 1)
        assert (grid.size, grid.shows(scene.state.agent(0).head, margin=0)) == (20, True)
    game.type("zz")
    assert area.contains(grid_of(game.until(bool), area, 1).rect)


def test_the_mouse_alone_pauses_opens_help_plays_again_and_goes_back(start):
    game = start(avatar="person", map="fork", speed=60)
    game.click("pause")
    assert game.settled().paused
    game.click("help")
    assert game.screen.opens.title == "help"
    game.click("go on")
    game.until(lambda scene: scene.state.ending)
    game.click("play again")
    assert game.until(bool).countdown
    game.click("back")
    assert game.screen.left


def test_no_card_covers_the_board_and_the_result_is_made_once(start):
    game = start(avatar="person", map="fork", speed=60)
    for condition in (
        (lambda scene: scene.countdown),
        (lambda scene: scene.shown_card and scene.round),
    ):
        scene, bare = game.until(condition), game.surface.copy()
        draw_game(bare, replace(scene, card=None))
        assert pygame.image.tobytes(bare, "RGB") != pygame.image.tobytes(game.surface, "RGB")
        inside = grid_of(scene, board_and_panel(bare)[0], 1).rect
        pictures = [
            pygame.surfarray.array3d(each.subsurface(inside)) for each in (bare, game.surface)
        ]
        assert (pictures[0] == pictures[1]).all()
    assert game.until(bool).card is scene.card


def test_esc_closes_the_explanation_then_the_shading_and_only_then_the_game(start):
    game = start(scenario="gridworld")
    game.settled()
    game.type("o\t")
    game.until(lambda scene: scene.explanation and scene.whereabouts)
    seen = []
    for _ in range(3):
        game.press(pygame.K_ESCAPE)
        scene = game.until(bool)
        seen.append((bool(scene.selected), bool(scene.whereabouts), game.screen.left))
    assert seen == [(False, True, False), (False, False, False), (False, False, True)]


def test_the_label_of_a_block_goes_when_that_shield_is_turned_off(start):
    game = start(scenario="first-game", avatar="person", adversary="person")
    assert [corridor.seat for _, corridor in just_blocked(game.step_to(7))] == [0]
    game.type("2")
    assert just_blocked(game.settled())
    game.type("1")
    assert just_blocked(game.settled()) == []


def test_the_hint_for_tab_speaks_of_red_only_while_a_corridor_is_red(start):
    def hint(scene):
        return next(button.does for button in scene.buttons if button.key == "Tab")

    game = start(scenario="recalculation")
    assert hint(game.step_to(1)) == "explain"  # Both ways are orange.
    assert hint(game.step_to(2)) == "why red?"
    game.type("c")
    assert hint(game.settled()) == "explain"
