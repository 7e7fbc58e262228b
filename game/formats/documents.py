"""What all JSON files share: strict reading with errors that name the place, and a version."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from game.formats.output import write_file
from game.formats.text import plain_spaces, read_text
from shield import InvalidInput

NEWEST_VERSION = {"scenario": 2, "replay": 2, "agent": 2, "behaviour": 1, "lesson": 1}

Content = TypeVar("Content")

_STRING_OR_REST = re.compile(r'("(?:[^"\\]|\\.)*+"?)|[^"]+', re.DOTALL)


class Document(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    def version(self) -> int:
        """The oldest that holds this content, so that older releases open all that they can."""
        return 1


def read_document(path: Path, kind: str, schema: TypeAdapter[Content]) -> Content:
    data = parse_json(read_text(path))
    if not isinstance(data, dict):
        raise InvalidInput(f"a {kind} file holds one JSON object, {{...}}")
    version = data.pop("version", 1)
    if type(version) is not int or version < 1:
        raise InvalidInput(f"version: expected a whole number from 1, not {_short(version)}")
    if (found := data.pop("kind", kind)) != kind:
        raise InvalidInput(f"kind: expected {_short(kind)}, not {_short(found)}")
    if version > (newest := NEWEST_VERSION[kind]):
        raise InvalidInput(
            f"version: {version} is newer than this program reads ({newest}); update the program"
        )
    try:
        # Through JSON again, where strict validation takes a list for a tuple.
        return schema.validate_json(json.dumps(data), strict=True)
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


def parse_json(text: str) -> Any:
    # Inside a string a no-break space may be part of a file's name.
    text = _STRING_OR_REST.sub(lambda match: match[1] or plain_spaces(match[0]), text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_float=_number)
    except json.JSONDecodeError as error:
        at_end = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file is cut short" if at_end else f"not valid JSON ({error.msg})"
        raise InvalidInput(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except InvalidInput:
        raise
    except (RecursionError, ValueError):
        raise InvalidInput("the JSON is nested too deeply, or a number is far too long") from None


def _number(text: str) -> float:
    number = float(text)
    if number == 0 and re.match(r"[^eE]*[1-9]", text):
        raise InvalidInput(f"the number {text[:30]} is too small, and would be read as 0")
    # Other tools write 15 as 15.0.
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise InvalidInput(f"the key {_short(key)} appears twice in one object")
        content[key] = value
    return content


def _describe(error: ErrorDetails) -> str:
    steps = [step for step in error["loc"] if step != "[key]"]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)
    place = repr(place.removeprefix("."))[1:-1][:120] or "the file"
    if error["type"] == "extra_forbidden":
        return f"{place}: unknown key"
    if error["type"] == "missing":
        return f"{place}: missing"
    cause = error["msg"].replace("Input should be", "expected")
    return f"{place}: {cause}, not {_short(error['input'])}"


def _short(value: object) -> str:
    text = json.dumps(value, default=str)
    return text if len(text) <= 40 else f"{text[:37]}..."
