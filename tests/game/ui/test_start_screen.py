"""What the start screen remembers, and files that are dropped on the window."""

import shutil
from dataclasses import replace
from itertools import cycle, permutations

import pygame
import pytest
from pygame.event import Event

from game.data import LESSONS
from game.formats.maps import BUILT_IN
from game.setup import Options
from game.ui.drawing.theme import LOOKS
from game.ui.main_loop import Window
from game.ui.playback.game_sources import Presentation
from game.ui.screens import opening
from game.ui.screens.start_choices import LEARN, MODES, PLAY, Choices
from tests.support import DATA, wait_for

ENGINES = "storm", "numpy"


def test_the_modes_keep_their_order_and_have_names_that_differ():
    names = [mode.name for mode in MODES]
    assert names == ["Play", "Two players", "Watch", "Lessons", "AI training"]


def test_choices_are_remembered_but_enter_still_plays():
    before = Choices(ENGINES)
    assert before.options().adversary == "careful"
    for setting in before.mode, before.map, before.opponent, before.first, before.threshold:
        before.turn(setting, 1)
    after = Choices(ENGINES)
    assert [each.value for each in after.more] == [each.value for each in before.more]
    assert (after.mode.value, after.map.value, after.options().adversary) == (
        PLAY,
        "rings",
        "hunter",
    )


@pytest.mark.parametrize(
    "content",
    [b"", b"\xff{", b"[1]", b'{"map": [], "horizon": "0", "speed": null, "first": "Purple"}', None],
)
def test_a_damaged_or_unwritable_settings_file_stops_nothing(content, settings_folder):
    if content is None:
        settings_folder.write_text("a file where the folder should be")
    else:
        settings_folder.mkdir()
        (settings_folder / "settings.json").write_bytes(content)
    choices = Choices(["numpy"])
    choices.turn(choices.delta, -1)
    options = choices.options()
    assert (options.map, options.horizon, options.delta) == ("classic", 15, 0.9)
    assert choices.first.value != choices.second.value


@pytest.mark.parametrize("name", BUILT_IN)
def test_no_remembered_setting_blocks_enter(name, drive):
    """Only the map, the players and Forever bear on whether a game can be set up."""
    choices = Choices(["numpy"])
    choices.map.value, choices.forever.value = name, "on"
    for horizon, mode, opponent in zip(cycle([1, 60]), MODES, cycle(choices.opponent.values)):
        choices.horizon.value, choices.mode.value, choices.opponent.value = horizon, mode, opponent
        if mode is LEARN:
            assert opening.learning(choices.options(), "numpy")
        else:
            assert opening.game(choices.options(), choices.presentation())


def test_what_is_behind_more_can_be_reset_one_by_one_or_all_at_once():
    choices = Choices(ENGINES)
    for setting in choices.speed, *choices.more:
        choices.turn(setting, 1)
    choices.reset(choices.horizon)
    assert [each.changed for each in Choices(ENGINES).more] == [False] + [True] * 6
    choices.reset(*choices.more)
    after = Choices(ENGINES)
    assert ([each.name for each in after.more if each.changed], after.speed.value) == ([], 8)


def test_a_reset_never_makes_the_two_looks_alike():
    choices = Choices(ENGINES)
    for setting, other in permutations((choices.first, choices.second)):
        setting.value, other.value = LOOKS[4], setting.default
        choices.reset(setting)
        assert setting.value == setting.default != other.value


@pytest.mark.parametrize(
    ("released", "player"),
    [("easy", "hungry"), ("normal", "careful"), ("hard", "hunter"), ("trained", "trained")],
)
def test_the_released_names_of_opponents_open(released, player, settings_folder):
    settings_folder.mkdir()
    (settings_folder / "settings.json").write_text(f'{{"opponent": "{released}", "version": 1}}')
    opponent = Choices(ENGINES).opponent
    assert (opponent.value, Choices(ENGINES).options().adversary) == (player, player)


def test_the_released_settings_open_whole_and_enter_plays(settings_folder, drive):
    settings_folder.mkdir()
    shutil.copy(DATA / "version-2/settings.json", settings_folder)
    choices = Choices(ENGINES)
    assert replace(choices.options(), seed=0) == Options(
        map="warehouse",
        horizon=20,
        delta=0.7,
        threshold=0.05,
        forever=True,
        engine="numpy",
        avatar="person",
        adversary="hunter",
    )
    assert choices.presentation() == Presentation(8, (LOOKS[2], LOOKS[3]))
    scene = drive(opening.game(choices.options(), choices.presentation())()).until(bool)
    assert (len(scene.state.agents), scene.record.forever) == (20, False)
    assert scene.notice.startswith("This game is without Forever")


def test_dropping_a_file_opens_it(drive, tmp_path):
    (tmp_path / "line.txt").write_text("." * 40)
    (tmp_path / "junk.txt").write_text("1 2 3 x y z")
    window = Window(["numpy"])
    try:
        for path, title in [
            (DATA / "version-1/scenario.json", "paused, round 0"),
            (DATA / "version-1/map.lay", "playing"),
            (DATA / "version-1/replay.json", "replay, playing"),
            (tmp_path / "line.txt", "playing"),
            (LESSONS / "4-delta.json", "Delta, step 1 of 5"),
            (tmp_path / "junk.txt", "cannot open"),
        ]:
            pygame.event.post(Event(pygame.DROPFILE, file=str(path)))
            wanted = f"Shielded Snake: {title}"
            wait_for(
                lambda wanted=wanted: window.frame(0.01) and window.window.title == wanted, title
            )
    finally:
        window.close()
