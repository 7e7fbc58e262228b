"""Strict JSON, with errors that name the slip."""

from __future__ import annotations

import json
import re
from typing import Any

from game.formats.text import plain_spaces
from shield import InvalidInput

_STRING_OR_REST = re.compile(r'("(?:[^"\\]|\\.)*+"?)|[^"]+', re.DOTALL)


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
            raise InvalidInput(f"the key {short(key)} appears twice in one object")
        content[key] = value
    return content


def short(value: object) -> str:
    text = json.dumps(value, default=str)
    return text if len(text) <= 40 else f"{text[:37]}..."
