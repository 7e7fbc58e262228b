"""Reads and writes *documents*: the JSON files for scenarios, replays, agents and the like.

A document is one JSON object. Its key `kind` says what it holds, and its key `version` says which
version of that format it needs. This module handles those two keys. The other keys are checked by
pydantic, against a schema that the module of each kind defines.
"""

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
"""The newest version of each kind of document that this program can read."""

_TYPICAL_KEYS = {
    "replay": {"moves", "controls"},
    "scenario": {"map", "avatar", "adversaries"},
    "lesson": {"title", "steps"},
    "agent": {"weights", "episodes"},
}
"""These keys identify a file that does not name its `kind`. The first kind with one of its keys in
the file is taken. A file with none of these keys is taken to be a behaviour."""

_START_OF_AN_OBJECT = re.compile(r"^\{|\{\s*\"")
"""This tells JSON from a map. It also matches an object that does not start the file. So JSON with
a comment at the top gets the error "JSON has no comments", and is not read as a map."""

_LISTS_ON_ONE_LINE = "moves", "players"
"""The items of these lists are so short that a line for each would only lengthen the file."""

Content = TypeVar("Content")


class Document(BaseModel):
    """The base of every schema. It refuses unknown keys, values of another type, and NaN."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    def version(self) -> int:
        """Return the oldest version of the format that can hold this content.

        A file is written with that version, so that older releases open as many files as they can.
        """
        return 1


def kind_of(path: Path) -> str:
    """Tell what a file holds, so that a file that is dropped on the window gets the right reader.

    Returns:
        "map" if the file is no JSON, and otherwise a key of `NEWEST_VERSION`. The content is not
        checked against the schema of that kind.

    Raises:
        InvalidInput: The file cannot be read, is faulty JSON, or names an unknown kind.
    """
    with located(path):
        text = read_text(path)
        if not _START_OF_AN_OBJECT.search(plain_spaces(text).lstrip()):
            return "map"
        content = parse_json(text)
        if not isinstance(content, dict):
            raise InvalidInput("expected one JSON object, {...}")
        likely_kinds = (kind for kind, keys in _TYPICAL_KEYS.items() if keys & content.keys())
        kind = content.get("kind", next(likely_kinds, "behaviour"))
        if not isinstance(kind, str) or kind not in NEWEST_VERSION:
            known = ", ".join(NEWEST_VERSION)
            raise InvalidInput(f"kind: expected {known}, not {shown_json(kind)}")
        return kind


def read_document(path: Path, kind: str, schema: TypeAdapter[Content]) -> Content:
    """Read a document as `read_with_version` does, for a caller that needs only the content."""
    content, _ = read_with_version(path, kind, schema)
    return content


def read_with_version(path: Path, kind: str, schema: TypeAdapter[Content]) -> tuple[Content, int]:
    """Read a document, and check it against a schema.

    Args:
        path: The file to read.
        kind: The kind that the caller expects. A file that names no kind is taken to be of it.
        schema: The schema for all keys but `kind` and `version`.

    Returns:
        The content, and the file's version. A file that names no version has version 1.

    Raises:
        InvalidInput: The file cannot be read, is of another kind or a newer version, or does not
            fit the schema. The message names the key, and the caller should add the file's name.
    """
    fields = parse_json(read_text(path))
    if not isinstance(fields, dict):
        raise InvalidInput(f"a {kind} file holds one JSON object, {{...}}")
    version, named_kind = fields.pop("version", 1), fields.pop("kind", kind)
    if type(version) is not int or version < 1:
        raise InvalidInput(f"version: expected a whole number from 1, not {shown_json(version)}")
    if named_kind != kind:
        raise InvalidInput(f"kind: expected {shown_json(kind)}, not {shown_json(named_kind)}")
    newest = NEWEST_VERSION[kind]
    if version > newest:
        raise InvalidInput(
            f"version: {version} is newer than this program reads ({newest}); update the program"
        )
    try:
        # In strict mode, pydantic accepts a list for a tuple only if it reads JSON text itself.
        return schema.validate_json(json.dumps(fields), strict=True), version
    except ValidationError as error:
        # A misspelt key is both unknown and missing. The unknown one shows the user the mistake.
        faults = error.errors()
        unknown_keys = [fault for fault in faults if fault["type"] == "extra_forbidden"]
        raise InvalidInput(_message_for((unknown_keys or faults)[0])) from None


def write_document(path: Path, kind: str, content: Document) -> None:
    """Write a document in the oldest version that can hold it. Keys without a value are omitted."""
    write_fields(path, kind, content.version(), content.model_dump(mode="json", exclude_none=True))


def write_fields(path: Path, kind: str, version: int, content: Mapping[str, object]) -> None:
    """Write a document from plain values, with each key on a line of its own."""
    fields = {"kind": kind, "version": version, **content}
    lines = [f" {json.dumps(key)}: {_laid_out(key, value)}" for key, value in fields.items()]
    write_file(path, "{\n" + ",\n".join(lines) + "\n}\n")


def _laid_out(key: str, value: object) -> str:
    """Write the value of a top-level key. A list gets a line for each item, such as a map's row.

    The `indent` of `json.dumps` would also give a line to each coordinate of each tile.
    """
    if isinstance(value, list) and value and key not in _LISTS_ON_ONE_LINE:
        return "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in value) + "\n ]"
    return json.dumps(value)


def _message_for(fault: ErrorDetails) -> str:
    """Turn one of pydantic's errors into a message such as "adversaries[0].body: missing"."""
    # Pydantic adds the step "[key]" if the fault is in a key of a dict, and not in its value.
    steps = [step for step in fault["loc"] if step != "[key]"]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)
    # A key is the user's text, so it may be very long or hold control characters.
    place = repr(place.removeprefix("."))[1:-1][:120] or "the file"
    if fault["type"] == "extra_forbidden":
        return f"{place}: unknown key"
    if fault["type"] == "missing":
        return f"{place}: missing"
    cause = fault["msg"].replace("Input should be", "expected")
    return f"{place}: {cause}, not {shown_json(fault['input'])}"
