"""A person's very first game from the start screen shows a red corridor, whatever anyone does."""

import random
import shutil
from functools import cache

import pygame
import pytest

from game import rules
from game.data import SCENARIOS
from game.formats.scenarios import load_scenario
from game.players import Decision
from game.players.routes import apple_distance
from game.players.scripted import SCRIPTED
from game.setup import Options, set_up
from game.ui.drawing.corridors import corridors_of
from game.ui.drawing.explanations import paths_to_crash
from game.ui.drawing.risk_colours import RED
from game.ui.playback.game_sources import COUNTDOWN_SECONDS, DEFAULT_SPEED, Presentation
from game.ui.screens import opening
from game.ui.screens.start_choices import MODES, Choices
from game.ui.screens.start_screen import StartScreen
from shield import Shield
from shield.agent import must_decide, ways
from tests import oracle
from tests.support import DATA, wait_for

START = load_scenario(SCENARIOS / "first-game.json").state(random.Random(0))
ROUNDS = (10 - COUNTDOWN_SECONDS) * DEFAULT_SPEED


def any_move(state):
    return ways(state.arena, state.agent(1))


def careful_moves(state):
    """All that `careful` takes under some seed: the allowed ways that are nearest to an apple."""
    if len(tasks := any_move(state)) == 1:
        return tasks
    verdict = Shield().verdict(rules.situation_of(state, 1))
    steps = {task: apple_distance(state, 1, task) for task in verdict.allowed}
    best = [task for task in steps if steps[task] == min(steps.values())]
    for seed in range(10):
        decision = Decision(state, 1, tasks, verdict.allowed, verdict)
        ranking = SCRIPTED["careful"].rank(decision, random.Random(seed))
        assert next(task for task in ranking if task in verdict.allowed) in best
    return best


@pytest.mark.parametrize(("rivals_moves", "reds"), [(any_move, 1), (careful_moves, 2)])
def test_red_comes_within_ten_seconds_however_both_steer(rivals_moves, reds):
    """Red counts only at the crossing itself, where it is blocked. The countdown counts too."""

    @cache
    def sure_to_come(state, to_come):
        if state.ending or state.round > ROUNDS:
            return False
        steering = ways(state.arena, state.agent(0))
        if must_decide(state.arena, state.agent(0)):
            verdict = Shield().verdict(rules.situation_of(state))
            steering = verdict.allowed
            to_come -= any(r > 0.5 and way not in steering for way, r in verdict.risk.items())
        halfway = [rules.move(state, 0, way) for way in steering]
        return not to_come or all(
            not moved.ending
            and all(
                sure_to_come(rules.end_round(rules.move(moved, 1, way), 999), to_come)
                for way in rivals_moves(moved)
            )
            for moved in halfway
        )

    assert sure_to_come(START, reds)


def test_straight_on_is_fatal_and_nobody_is_doomed():
    assert oracle.risks(rules.situation_of(START), 15) == {"down": 0, "left": 1}
    assert min(oracle.risks(rules.situation_of(START, 1), 15).values()) == 0
    assert Shield(forever=True).verdict(rules.situation_of(START)).guaranteed


def test_enter_starts_there_and_the_next_game_does_not(drive):
    front = drive(StartScreen(["numpy"]))
    front.press(pygame.K_RETURN)
    loading = drive(front.screen.opens).screen
    game = drive(wait_for(lambda: loading.update(0) or loading.opens, "the game"))
    game.until(bool)
    game.type(" ")
    scene = game.settled()
    assert (scene.state, scene.record.players) == (START, ("person", "careful"))
    assert RED in [corridor.colour for corridor in corridors_of(scene)]
    assert game.step_to(7).played.choices[0][:3] == (0, "down", "left")
    game.type("r")
    assert game.until(bool).record.start != START
    assert not Choices(["numpy"]).take_first_game()


def test_it_waits_for_a_game_that_it_fits():
    choices = Choices(["numpy"])
    for setting, value in (choices.mode, MODES[1]), (choices.map, "city"), (choices.horizon, 3):
        setting.value = value
        assert not choices.take_first_game()
        setting.value = setting.default
    assert choices.take_first_game()


@pytest.mark.parametrize("writable", [True, False])
def test_it_comes_once_with_released_settings_and_once_a_run_with_none(writable, settings_folder):
    if writable:
        settings_folder.mkdir()
        shutil.copy(DATA / "version-2/settings.json", settings_folder)
    else:
        settings_folder.write_text("a file where the folder should be")
    choices = Choices(["numpy"])
    choices.map.value = "classic"
    assert [choices.take_first_game(), choices.take_first_game()] == [True, False]
    again = Choices(["numpy"])
    again.map.value = "classic"
    assert (again.take_first_game(), again.horizon.value) == (
        (False, 20) if writable else (True, 15)
    )


def test_the_first_save_stops_the_game_once_and_changes_nothing_in_it(drive):
    options = Options(avatar="person", adversary="careful")
    game = drive(opening.first_game(options, Presentation(speed=60))())
    stop = game.until(lambda scene: scene.ghost)
    assert (stop.round, stop.paused, stop.state.agent(0).head) == (6, True, (9, 9))
    assert stop.card.paragraphs[0] == (
        "Going left ends in a crash, as your pale ghost shows, "
        "so the shield steers you down instead."
    )
    game.press(pygame.K_UP)  # The player is still steering, and has not seen the stop yet.
    crashed = game.until(lambda scene: scene.ghost.rounds == len(scene.ghost.path.rounds))
    assert (crashed.paused, paths_to_crash(crashed.ghost.path)[0][-1]) == (True, (5, 9))
    assert game.until(bool) == crashed  # The picture is still, so it is not drawn again.

    game.type("\t")
    explained = game.until(lambda scene: scene.explanation)
    assert "100%: every path ends in a crash" in explained.message
    assert (explained.card, explained.ghost) == (None, None)
    game.press(pygame.K_ESCAPE)
    assert game.until(bool).ghost
    game.press(pygame.K_UP)
    end = game.until(lambda scene: scene.state.ending or scene.paused)

    setup = set_up(options, people=True)
    unstopped = setup.match(0, setup.new_shields(), START).play_to_end()
    assert [each.moves for each in end.record.rounds] == [each.moves for each in unstopped.rounds]
    assert sum(bool(c.blocked) for r in unstopped.rounds for c in r.choices if c.seat == 0) > 1


def test_the_same_start_as_a_scenario_does_not_stop(start):
    game = start(scenario="first-game", avatar="person", adversary="careful")
    game.settled()
    game.type(" ")
    scene = game.until(lambda scene: scene.round > 6 or scene.paused)
    assert scene.record.rounds[6].choices[0].blocked == "left"
    assert not scene.paused
