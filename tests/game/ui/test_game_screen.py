"""What the game screen shows, frame by frame, with real workers and a picture in memory."""

import math
import os
import signal
import sys
from itertools import combinations, pairwise

import pygame
import pytest
from pygame.event import Event

from game.formats.replays import load_replay
from game.setup import Options, set_up
from game.ui.drawing import risk_colours, theme, wording
from game.ui.drawing.game_view import draw_game
from game.ui.playback.game_sources import Dealer, Presentation, Projector
from game.ui.screens.game_screen import GameScreen
from game.ui.screens.start_screen import StartScreen
from game.ui.spectator import scene_of
from shield import Shield
from tests.support import DATA, wait_for


class Driver:
    def __init__(self, games):
        self.screen, self.surface = (
            GameScreen(games, Presentation().looks),
            pygame.Surface((1280, 720)),
        )

    def until(self, condition):
        def frame():
            self.screen.update(0.05)
            return self.screen.scene and condition(self.screen.scene)

        wait_for(frame, "the scene")
        self.screen.draw(self.surface)
        return self.screen.scene

    def settled(self):
        return self.until(lambda scene: all(each.verdict for each in scene.overlays.values()))

    def type(self, characters):
        for character in characters:
            self.screen.handle(Event(pygame.KEYDOWN, key=ord(character), unicode=character))
            self.screen.handle(Event(pygame.KEYUP, key=ord(character)))

    def step_to(self, round_):
        while (now := self.settled().round) < round_:
            self.type(".")
            self.until(lambda scene, now=now: scene.round > now)
        return self.settled()


@pytest.fixture
def start():
    drivers = []

    def started(games=None, speed=20, **options):
        games = games or Dealer(set_up(Options(**options), people=True), Presentation(speed))
        drivers.append(Driver(games))
        return drivers[-1]

    yield started
    for driver in drivers:
        driver.screen.close()


def risks(scene):
    return scene.overlays[0].verdict.risk


def test_both_ways_are_risky_until_purple_chooses_and_stepping_back_undoes_it(start):
    game = start(scenario="recalculation", engine="storm")
    before = game.step_to(1)
    assert risks(before) == {"right": 0.5, "down": 0.5}
    assert game.surface.get_at((428, 260))[:3] == risk_colours.ORANGE
    after = game.step_to(2)
    assert sorted(risks(after).values()) == [0, 1]
    assert after.last_verdict.seconds == before.last_verdict.seconds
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
    assert "4 rounds, probability 17%" in game.until(lambda scene: scene.explanation).message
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
    assert game.settled().wishes == {0: ((5, 1), "left")}
    assert wording.recent_block(game.step_to(1)).endswith("Green went down, not left.")


def test_quick_restarts_and_toggles_never_show_another_moments_colours(start):
    game, fresh, checked = start(avatar="hungry", adversary="trained", map="fork"), Shield(), 0
    game.settled()
    for key in "r11r22.r..r1.1..r" * 2:
        game.type(key)
        for scene in game.until(bool), game.settled():
            for moment, verdict in scene.overlays.values():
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


def test_the_panel_says_when_the_guarantee_does_not_hold(start):
    game = start(scenario="recalculation", forever=True, avatar="person", seed=1)
    assert wording.shield_state(game.settled(), 0) == ("Shield on, for ever", True)
    worst = max(risk := risks(game.step_to(2)), key=risk.get)
    game.type("1" + {"right": "d", "down": "s"}[worst])
    game.step_to(5)
    game.type("1")
    assert wording.shield_state(game.settled(), 0) == ("On, no guarantee now", False)


def test_a_replay_shows_its_toggles_and_its_result(start):
    game = start(Projector(load_replay(DATA / "version-1/replay.json"), "numpy", 30))
    game.until(bool)
    game.type(",")
    assert set(game.step_to(5).overlays) == {0}
    assert set(game.step_to(6).overlays) == {1}
    game.type(" ")
    title, reason = wording.result(game.until(lambda scene: scene.state.ending))
    assert title.endswith("wins")
    assert reason.endswith(".")


@pytest.mark.parametrize("size", [(1280, 720), (1920, 1080), (800, 900)])
def test_badges_stay_apart_and_on_the_screen_when_the_snakes_are_close(size):
    setup, surface, crowded = set_up(Options(adversary="trained")), pygame.Surface(size), 0
    with setup.shields() as shields:
        for game in (setup.match(number, shields).play_to_end() for number in range(14)):
            for round_ in range(len(game.rounds)):
                if math.dist(*(agent.head for agent in game.state(round_).agents)) < 7:
                    scene = scene_of(game, round_, setup.controls, shields, "numpy")
                    count = sum(len(each.verdict.risk) for each in scene.overlays.values())
                    badges = [area for area, _ in draw_game(surface, scene)[:count]]
                    assert all(surface.get_rect().contains(badge) for badge in badges)
                    assert not any(one.colliderect(other) for one, other in combinations(badges, 2))
                    crowded += 1
    assert crowded > 30


@pytest.mark.parametrize("size", [(1, 1), (40, 900), (2000, 30)])
def test_a_window_of_any_size_can_be_drawn(start, size):
    game, surface = start(scenario="gridworld"), pygame.Surface(size)
    game.settled()
    game.type("\to")
    assert draw_game(surface, game.until(lambda scene: scene.explanation and scene.whereabouts))
    StartScreen(["numpy"]).draw(surface)


def test_risk_colours_keep_their_order_in_grey():
    colours = [risk_colours.risk_colour(risk) for risk in (0, 1e-12, 0.25, 0.26, 0.5, 0.51)]
    assert colours == [
        risk_colours.GREEN,
        *[risk_colours.YELLOW] * 2,
        *[risk_colours.ORANGE] * 2,
        risk_colours.RED,
    ]
    greys = [pygame.Color(colour).grayscale().r for colour in (*dict.fromkeys(colours), theme.WALL)]
    assert all(lighter - darker >= 25 for lighter, darker in pairwise(greys))


def test_percentages_never_round_to_certainty():
    shown = [risk_colours.percent(risk) for risk in (0, 1e-12, 1 / 6, 0.999, 1)]
    assert shown == ["0%", "<1%", "17%", ">99%", "100%"]
