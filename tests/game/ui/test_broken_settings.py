"""A settings file with a mistake is reported once, and is never lost."""

import json
import shutil

import pygame
import pytest

from game.ui.screens.start_choices import Choices
from game.ui.screens.start_screen import StartScreen


@pytest.fixture
def file(settings_folder):
    settings_folder.mkdir()
    return settings_folder / "settings.json"


@pytest.mark.parametrize(
    ("content", "mistake", "map_"),
    [
        ('{"map": "city"', "line 1, column 15: the file is cut short", "classic"),
        ("[1]", "expected settings between { and }", "classic"),
        ('{"map": "city", "horizon": 99}', '"horizon" cannot be 99', "city"),
    ],
)
def test_the_start_screen_tells_once_and_keeps_a_copy(content, mistake, map_, file, drive, capsys):
    file.write_text(content)
    file.with_name("settings-broken-001.json").write_text("an older copy")
    notice = drive(drive(StartScreen(["numpy"])).screen.opens)
    words = (
        f"{file}: {mistake}.\nThe game uses defaults for what it could not read. "
        "Your old file is kept in the same folder, as settings-broken-002.json."
    )
    assert (notice.screen.scene.words, capsys.readouterr().err) == (words, f"{words}\n")
    notice.screen.draw(notice.surface)
    notice.press(pygame.K_RETURN)
    assert notice.screen.left
    assert file.with_name("settings-broken-002.json").read_text() == content
    again = drive(StartScreen(["numpy"])).screen
    assert (again.opens, again.choices.map.value, again.choices.horizon.value) == (None, map_, 15)


def test_a_file_that_breaks_during_a_run_is_not_overwritten_before_the_notice(file):
    choices = Choices(["numpy"])
    file.write_text("{oops")
    choices.turn(choices.speed, 1)
    assert file.read_text() == "{oops"
    assert choices.preferences.repair().endswith("as settings-broken-001.json.")
    assert json.loads(file.read_text()) == {"speed": "8", "version": 2}


def test_a_file_that_cannot_be_copied_is_left_as_it_is(file, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(shutil, "copyfile", refuse)
    file.write_text('{"map": "clasic"}')
    choices = Choices(["numpy"])
    assert choices.preferences.repair().endswith("will not remember your choices.")
    choices.turn(choices.speed, 1)
    assert (choices.preferences.repair(), file.read_text()) == ("", '{"map": "clasic"}')


def test_a_missing_file_a_missing_storm_and_an_unknown_key_are_no_mistakes(file):
    assert Choices(["numpy"]).preferences.repair() == ""
    file.write_text('{"engine": "storm", "sound": "on"}')
    assert Choices(["numpy"]).preferences.repair() == ""
