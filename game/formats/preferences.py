"""What the start screen remembers. Nothing that goes wrong here may stop the game."""

from __future__ import annotations

import contextlib
import json
import shutil
from pathlib import Path

from platformdirs import user_config_path

from game.formats.json_text import parse_json, shown_json
from game.formats.output import WriteFailure, unused_paths, write_file
from shield import InvalidInput
from shield.text_files import read_text

_OPPONENTS_OF_VERSION_1 = {"easy": "hungry", "normal": "careful", "hard": "hunter"}


class Preferences:
    """The choices in the file settings.json.

    A file with a mistake is not written to until `repair` has made a copy of it.

    Attributes:
        choices: The stored choices by name. A missing or unreadable file gives none.
    """

    def __init__(self) -> None:
        self._mistake = ""
        """The first mistake that was found in the file, or "" if there is none to report."""
        self._may_write = True
        self.choices = self._read()

    def reject(self, name: str) -> None:
        """Drop a stored choice that the game cannot use, and count it as a mistake in the file."""
        value = shown_json(self.choices.pop(name))
        self._mistake = self._mistake or f'"{name}" cannot be {value}'

    def save(self) -> None:
        """Store the choices. Nothing happens if the file has a mistake or cannot be written."""
        self._read()  # The user may have edited the file since the game started.
        if self._may_write and not self._mistake:
            with contextlib.suppress(WriteFailure, OSError, RuntimeError):
                self._write()

    def repair(self) -> str:
        """If the file has a mistake, keep a copy of it, and replace it with the usable choices.

        Returns:
            A notice for the user, or "" if there is nothing new to report.
        """
        mistake, self._mistake = self._mistake, ""
        if not (mistake and self._may_write):
            return ""
        path = _path()
        copy = next(unused_paths(path.parent, "settings-broken"))
        try:
            shutil.copyfile(path, copy)
            self._write()
        except (WriteFailure, OSError):
            with contextlib.suppress(OSError):
                copy.unlink()
            self._may_write = False
            outcome = "It leaves the file as it is, and will not remember your choices."
        else:
            outcome = f"Your old file is kept in the same folder, as {copy.name}."
        return f"{path}: {mistake}.\nThe game uses defaults for what it could not read. {outcome}"

    def _read(self) -> dict[str, object]:
        """Return the choices in the file. If it cannot be parsed, note why, and return none."""
        try:
            return _choices_in(_path()) if _path().is_file() else {}
        except InvalidInput as error:
            self._mistake = self._mistake or str(error)
        except (OSError, RuntimeError):
            pass  # The folder for settings is out of reach, so there is no file to report on.
        return {}

    def _write(self) -> None:
        if _path().is_file() or not _path().exists():  # Writing to a pipe would block.
            write_file(_path(), json.dumps({**self.choices, "version": 2}, indent=1) + "\n")


def _choices_in(path: Path) -> dict[str, object]:
    """Read a settings file. Raise InvalidInput if it does not hold a JSON object."""
    content = parse_json(read_text(path))
    if not isinstance(content, dict):
        raise InvalidInput("expected settings between { and }")
    opponent = str(content.get("opponent"))
    if opponent in _OPPONENTS_OF_VERSION_1:
        content["opponent"] = _OPPONENTS_OF_VERSION_1[opponent]
    return content


def _path() -> Path:
    """Return the path of the file. Raise RuntimeError if the home folder cannot be found."""
    return user_config_path("shielded-snake", appauthor=False) / "settings.json"
