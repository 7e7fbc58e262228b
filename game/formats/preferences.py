"""What the start screen remembers. Nothing that goes wrong here may stop the game."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Mapping
from pathlib import Path

from platformdirs import user_config_path

from game.formats.json_text import parse_json
from game.formats.output import write_file
from shield import ShieldError
from shield.text_files import read_text

_OPPONENTS_OF_VERSION_1 = {"easy": "hungry", "normal": "careful", "hard": "hunter"}


def load_preferences() -> dict[str, object]:
    """Return the stored choices by name. A missing or damaged file gives none."""
    with contextlib.suppress(ShieldError, OSError, RuntimeError):
        content = parse_json(read_text(_path())) if _path().is_file() else None
        if isinstance(content, dict):
            opponent = str(content.get("opponent"))
            if opponent in _OPPONENTS_OF_VERSION_1:
                content["opponent"] = _OPPONENTS_OF_VERSION_1[opponent]
            return content
    return {}


def save_preferences(choices: Mapping[str, object]) -> None:
    """Store the choices. If the file cannot be written, nothing happens."""
    with contextlib.suppress(ShieldError, OSError, RuntimeError):
        if _path().is_file() or not _path().exists():  # Writing to a pipe would block.
            write_file(_path(), json.dumps({**choices, "version": 2}, indent=1) + "\n")


def _path() -> Path:
    """Return the path of the file. Raise RuntimeError if the home folder cannot be found."""
    return user_config_path("shielded-snake", appauthor=False) / "settings.json"
