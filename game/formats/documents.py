"""What all JSON files share: a kind, a version, their layout, and errors that name the place."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from game.formats.json_text import parse_json, shown_json
from game.formats.located import located
from game.formats.output import write_file
from shield import InvalidInput
from shield.text_files import plain_spaces, read_text

NEWEST_VERSION = {"scenario": 2, "replay": 2, "agent": 2, "behaviour": 1, "lesson": 3}
# For files without a `kind`. The first kind with one of its keys wins.
_TELLING_KEYS = {
    "replay": {"moves", "controls"},
    "scenario": {"map", "avatar", "adversaries"},
    "lesson": {"title", "steps"},
    "agent": {"weights", "episodes"},
}
_JSON_OBJECT = re.compile(r"^\{|\{\s*\"")

Content = TypeVar("Content")


class Document(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    def version(self) -> int:
        """The oldest that holds this content, so that older releases open all that they can."""
        return 1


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


def read_document(path: Path, kind: str, schema: TypeAdapter[Content]) -> Content:
    return read_with_version(path, kind, schema)[0]


def read_with_version(path: Path, kind: str, schema: TypeAdapter[Content]) -> tuple[Content, int]:
    data = parse_json(read_text(path))
    if not isinstance(data, dict):
        raise InvalidInput(f"a {kind} file holds one JSON object, {{...}}")
    version = data.pop("version", 1)
    if type(version) is not int or version < 1:
        raise InvalidInput(f"version: expected a whole number from 1, not {shown_json(version)}")
    if (found := data.pop("kind", kind)) != kind:
        raise InvalidInput(f"kind: expected {shown_json(kind)}, not {shown_json(found)}")
    if version > (newest := NEWEST_VERSION[kind]):
        raise InvalidInput(
            f"version: {version} is newer than this program reads ({newest}); update the program"
        )
    try:
        # Through JSON again, where strict validation takes a list for a tuple.
        return schema.validate_json(json.dumps(data), strict=True), version
    except ValidationError as error:
        errors = sorted(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise InvalidInput(_describe(errors[0])) from None


def write_document(path: Path, kind: str, content: Document) -> None:
    write_fields(path, kind, content.version(), content.model_dump(mode="json", exclude_none=True))


def write_fields(path: Path, kind: str, version: int, content: Mapping[str, object]) -> None:
    fields = {"kind": kind, "version": version, **content}
    lines = [f" {json.dumps(key)}: {_laid_out(key, value)}" for key, value in fields.items()]
    write_file(path, "{\n" + ",\n".join(lines) + "\n}\n")


def _laid_out(key: str, value: object) -> str:
    """A row, an agent or a change to a line; tiles and moves would take too many."""
    if isinstance(value, list) and value and key not in ("moves", "players"):
        return "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in value) + "\n ]"
    return json.dumps(value)


def _describe(error: ErrorDetails) -> str:
    steps = [step for step in error["loc"] if step != "[key]"]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)
    place = repr(place.removeprefix("."))[1:-1][:120] or "the file"
    if error["type"] == "extra_forbidden":
        return f"{place}: unknown key"
    if error["type"] == "missing":
        return f"{place}: missing"
    cause = error["msg"].replace("Input should be", "expected")
    return f"{place}: {cause}, not {shown_json(error['input'])}"
