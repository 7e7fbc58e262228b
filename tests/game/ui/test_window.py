"""The real program in a real window, driven by real keys and a real mouse."""

import json
import os
import signal
import subprocess
import sys

import pytest

from game.formats.agents import load_agent
from game.formats.replays import load_replay
from game.formats.scenarios import load_scenario
from tests.screen import RunningGame, all_dead, virtual_display
from tests.support import ROOT, wait_for

# At a high speed, a step is drawn in few frames.
LESSON = "play", "--scenario", "recalculation", "--seed", 1, "--record", ".", "--speed", 60
NUMPY = "--engine", "numpy"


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
    with RunningGame(display, [*LESSON, *NUMPY, "--adversary", "person"], tmp_path) as game:
        game.wait_for_title("paused, round 0")
        game.press("2", "Left", "s")
        game.step_to(1, 5)
        game.quit()
    rounds = load_replay(tmp_path / "game-001.json").rounds
    assert (rounds[1].moves[1], rounds[1].controls.shielded) == ("left", {0})
    assert rounds[4].choices[0][:3] == (0, "right", "down")


def test_the_start_screen_by_keyboard(display, tmp_path):
    with RunningGame(display, [], tmp_path) as game:
        game.press("Right", "Down", "Right", *["Down"] * 3, "Return")
        game.wait_for_title("more")
        game.press("Left", "Left", "Return")
        game.wait_for_title("playing")
        game.press("space", "p")
        wait_for((tmp_path / "saved/moment-001.prism").exists, "the saved moment")
        assert game.quit()[0] == 0
    saved = load_scenario(tmp_path / "saved/moment-001.json")
    assert (saved.situation.arena.width, saved.settings.horizon) == (27, 13)


def test_the_start_screen_by_mouse(display, tmp_path):
    with RunningGame(display, [], tmp_path) as game:
        for _ in "warehouse", "factory":
            game.click(600, 305)
        game.click(800, 595)
        game.wait_for_title("more")
        game.click(216, 243)  # a lower delta
        game.click(970, 680)
        game.wait_for_title("start")
        game.click(640, 190)  # Watch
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


def hinted_keys(screen):
    """Return the letters that the hints show for steering, for a restart and for saving."""
    hints = "import pygame; from game.ui.input import keys; pygame.display.init(); "
    hints += "print(keys.steering_caps(), keys.cap('restart', 'save'))"
    env = os.environ | {"DISPLAY": screen, "SDL_VIDEODRIVER": "x11"}
    shown = subprocess.check_output([sys.executable, "-c", hints], env=env, cwd=ROOT, text=True)
    return shown.split()[-3:]


def test_the_hints_on_the_us_layout(display):
    """The other tests of this file press their keys on this layout."""
    assert hinted_keys(display) == ["WASD", "R", "P"]


@pytest.mark.parametrize(("layout", "caps"), [("fr", "ZQSD"), ("ru", "ЦФЫВ")])
def test_keys_go_by_position_on_any_layout(layout, caps, display, tmp_path):
    s, o, p, period = 39, 32, 33, {"fr": "shift+59", "ru": "60"}[layout]
    with virtual_display() as screen:
        subprocess.run(["setxkbmap", "-display", screen, layout], check=True)
        with RunningGame(screen, [*LESSON, *NUMPY], tmp_path) as game:
            game.wait_for_title("paused, round 0")
            game.press(10, s, o, o, p)
            for round_ in range(1, 6):
                game.press(period)
                game.wait_for_title(f"paused, round {round_}")
            game.quit()
        shown = hinted_keys(screen)
    played = load_replay(tmp_path / "game-001.json").rounds[4]
    assert (played.moves[0], played.controls.shielded) == ("down", set())
    assert (tmp_path / "saved/moment-001.prism").exists()
    assert shown == [caps, *("\u041a\u0417" if layout == "ru" else "RP")]


def test_two_quick_turns_on_the_keypad(display, tmp_path):
    moment = {"avatar": {"body": [[12, 5], [11, 5]]}, "adversaries": [{"body": [[3, 29], [2, 29]]}]}
    (tmp_path / "m.json").write_text(json.dumps(moment | {"map": "classic"}))
    arguments = "play", "--scenario", "m.json", "--record", ".", "--speed", 60, *NUMPY
    with RunningGame(display, arguments, tmp_path) as game:
        game.wait_for_title("paused, round 0")
        game.press(80, 83)
        game.step_to(1, 6)
        game.quit()
    moves = [played.moves[0] for played in load_replay(tmp_path / "game-001.json").rounds]
    assert moves == ["right", "up", "up", "up", "up", "left"]


def test_help_losing_focus_and_two_escapes(display, tmp_path):
    with RunningGame(display, ["play", *NUMPY, "--speed", 1], tmp_path) as game:
        game.wait_for_title("playing")
        for key in "F1", "question":
            game.press(key)
            game.wait_for_title("help")
            game.press("x")
            game.wait_for_title("paused, round 0")
        game.press("space")
        game.wait_for_title("playing")
        with RunningGame(display, [], tmp_path):
            wait_for(lambda: game.title().startswith("paused"), "the pause")
        game.focus()
        game.press("Escape", "Escape")
        game.wait_for_title("quit?")
        game.press("Escape")
        game.wait_for_title("start")
        assert game.quit() == (0, "")


def test_full_screen_restores_the_chosen_size_and_the_wheel_leaves_help_open(display, tmp_path):
    with (
        virtual_display("1920x1080") as screen,
        RunningGame(screen, ["--fullscreen"], tmp_path) as game,
    ):
        wait_for(lambda: game.size() == (1920, 1080), "the full screen")
        game.press("F11")
        wait_for(lambda: game.size()[0] < 1920, "the window")
        game.resize(1000, 640)
        game.press("F1")
        game.wait_for_title("help")
        game.turn_wheel()
        game.press("F11")
        wait_for(lambda: game.size() == (1920, 1080), "the full screen")
        game.press("F11")
        wait_for(lambda: game.size() == (1000, 640), "the size that the user chose")
        assert game.title() == "help"


def test_learn_saves_the_agent_that_train_saves(display, cli, tmp_path):
    options = "--episodes", 12, "--seed", 3, "--features", "danger", "--adversary", "hungry"
    with RunningGame(display, ["learn", *options], tmp_path) as game:
        game.press("i", "Next")
        game.wait_for_title("trained")
        game.press("p", "Tab", "p", "x")
        game.wait_for_title("no shield")
        game.press("Return")
        game.wait_for_title("playing")
    for number, shield in enumerate(["--informed", "--no-shield"], start=1):
        cli("train", *options, shield, "--out", "a.json")
        assert load_agent(tmp_path / f"saved/agent-00{number}.json") == load_agent(
            tmp_path / "a.json"
        )
