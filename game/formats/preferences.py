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
    with contextlib.suppress(ShieldError, OSError, RuntimeError):
        if _path().is_file() and isinstance(content := parse_json(read_text(_path())), dict):
            if (opponent := str(content.get("opponent"))) in _OPPONENTS_OF_VERSION_1:
                content["opponent"] = _OPPONENTS_OF_VERSION_1[opponent]
            return content
    return {}


def save_preferences(choices: Mapping[str, object]) -> None:
    with contextlib.suppress(ShieldError, OSError, RuntimeError):
        if _path().is_file() or not _path().exists():  # writing to a pipe would wait for ever
            write_file(_path(), json.dumps({**choices, "version": 2}, indent=1) + "\n")


def _path() -> Path:
    return user_config_path("shielded-snake", appauthor=False) / "settings.json"
