"""What a file is, told from its content."""

from __future__ import annotations

import re
from pathlib import Path

from game.formats.documents import NEWEST_VERSION
from game.formats.json_text import parse_json
from game.formats.text import located, plain_spaces, read_text
from shield import InvalidInput

# For files without a `kind`. The first kind with one of its keys wins.
_TELLING_KEYS = {
    "replay": {"moves", "controls"},
    "scenario": {"map", "avatar", "adversaries"},
    "lesson": {"title", "steps"},
    "agent": {"weights", "episodes"},
}
_JSON_OBJECT = re.compile(r"^\{|\{\s*\"")


def kind_of(path: Path) -> str:
    """One of map, scenario, replay, lesson, agent and behaviour. Only its reader checks it."""
    with located(path):
        text = read_text(path)
        if not _JSON_OBJECT.search(plain_spaces(text).lstrip()):
            return "map"
        content = parse_json(text)
        if not isinstance(content, dict):
            raise InvalidInput("expected one JSON object, {...}")
        telling = (kind for kind, keys in _TELLING_KEYS.items() if keys & content.keys())
        kind = content.get("kind", next(telling, "behaviour"))
        if not isinstance(kind, str) or kind not in NEWEST_VERSION:
            raise InvalidInput(f"kind: expected {', '.join(NEWEST_VERSION)}, not {kind!r:.40}")
        return kind
