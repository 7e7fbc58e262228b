"""What the start screen remembers, and files that are dropped on the window."""

import pygame
import pytest
from pygame.event import Event

from game.data import LESSONS
from game.ui.main_loop import Window
from game.ui.screens.start_choices import PLAY, Choices
from tests.support import DATA, wait_for

ENGINES = "storm", "numpy"


def test_choices_are_remembered_but_enter_still_plays():
    before = Choices(ENGINES)
    assert before.options().adversary == "careful"
    for setting in before.mode, before.map, before.opponent, before.first, before.threshold:
        before.turn(setting, 1)
    after = Choices(ENGINES)
    assert [each.value for each in after.settings] == [each.value for each in before.settings]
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
