"""The real program in a real window, driven by real keys and a real mouse."""

import signal

import pytest

from game.formats.replays import load_replay
from game.formats.scenarios import load_scenario
from tests.screen import RunningGame, all_dead
from tests.support import wait_for

LESSON = "play", "--scenario", "recalculation", "--seed", 1, "--record", "."


def test_steer_toggle_and_quit(display, tmp_path):
    with RunningGame(display, LESSON, tmp_path) as game:
        game.wait_for_title("paused, round 0")
        game.press("1", "Down", "Left")
        game.step_to(1, 5)
        game.press("1")
        game.step_to(6, 6)
        game.resize(700, 500)
        workers = game.workers()
        status, errors = game.quit()
    rounds = load_replay(tmp_path / "game-001.json").rounds
    assert rounds[4].moves[0] == "down"
    assert [0 in played.controls.shielded for played in rounds] == [False] * 5 + [True]
    assert (status, errors) == (0, "Recorded game-001.json.\n")
    assert workers
    assert all_dead(workers)


def test_two_people_with_a_shield_each(display, tmp_path):
    with RunningGame(display, [*LESSON, "--adversary", "person"], tmp_path) as game:
        game.wait_for_title("paused, round 0")
        game.press("2", "Left", "s")
        game.step_to(1, 5)
        game.quit()
    rounds = load_replay(tmp_path / "game-001.json").rounds
    assert (rounds[1].moves[1], rounds[1].controls.shielded) == ("left", {0})
    assert rounds[4].choices[0][:3] == (0, "right", "down")


def test_the_start_screen_by_keyboard(display, tmp_path):
    with RunningGame(display, [], tmp_path) as game:
        game.press("Right", "Down", "Right", *["Down"] * 5, "Left", "Left", "Return")
        game.wait_for_title("playing")
        game.press("space", "p")
        wait_for((tmp_path / "saved/moment-001.prism").exists, "the saved moment")
        assert game.quit()[0] == 0
    saved = load_scenario(tmp_path / "saved/moment-001.json")
    assert (saved.situation.arena.width, saved.settings.horizon) == (27, 13)


def test_the_start_screen_by_mouse(display, tmp_path):
    with RunningGame(display, [], tmp_path) as game:
        game.click(1130, 320)  # factory
        game.click(886, 523)  # a lower delta
        game.click(790, 170)  # Watch
        game.wait_for_title("playing")
        game.press("space", "p")
        wait_for((tmp_path / "saved/moment-001.prism").exists, "the saved moment")
    saved = load_scenario(tmp_path / "saved/moment-001.json")
    assert (len(saved.situation.adversaries), saved.settings.delta) == (2, 0.9)


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_no_worker_outlives_the_game_not_even_a_frozen_one(ending, display, tmp_path):
    with RunningGame(display, LESSON, tmp_path) as game:
        game.wait_for_title("paused, round 0")
        game.press("2")
        game.step_to(1, 5)
        workers = game.workers()
        workers[0].suspend()
        game.process.send_signal(ending)
        assert "Traceback" not in game.process.communicate(timeout=60)[1]
    assert len(workers) == 2
    wait_for(lambda: all_dead(workers), "the workers to end")
