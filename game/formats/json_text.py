"""Strict JSON, with errors that name the slip."""

from __future__ import annotations

import json
import re
from typing import Any

from shield import InvalidInput
from shield.text_files import plain_spaces

_STRING_OR_REST = re.compile(r'("(?:[^"\\]|\\.)*+"?)|[^"]+', re.DOTALL)

# More than the longest replay, or a behaviour for every tile of a large map.
_MOST_VALUES = 1_000_000

# What stands where the parser gave up, and what to tell its author.
_SLIPS = {
    r"//|/\*|#": "JSON has no comments; remove this one",
    r",\s*[]}]": "a trailing comma; JSON allows none before a closing bracket, so remove it",
    "['\u2018\u2019\u201c\u201d\u201e]": 'JSON takes only straight double quotes; write "',
    r"(True|False|None)\b": "JSON spells these true, false and null",
    "```": "a Markdown fence; remove the lines with ```",
    r"\(": "JSON has no round brackets; write a tile as [x, y]",
    r"[A-Za-z_]\w*\s*:": "a key needs double quotes",
    r"\.[0-9]": "a number needs a digit before its point, as in 0.5",
}


def parse_json(text: str) -> Any:
    if max(text.count(","), text.count('"') // 2, text.count("\n")) > _MOST_VALUES:
        raise InvalidInput(
            f"the file holds more than the limit of {_MOST_VALUES:,} values or lines"
        )
    if plain_spaces(text) != text:
        # Inside a string a no-break space may be part of a file's name.
        text = _STRING_OR_REST.sub(lambda match: match[1] or plain_spaces(match[0]), text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_float=_number)
    except json.JSONDecodeError as error:
        raise InvalidInput(_explained(error)) from None
    except InvalidInput:
        raise
    except (RecursionError, ValueError):
        raise InvalidInput("the JSON is nested too deeply, or a number is far too long") from None


def _explained(error: json.JSONDecodeError) -> str:
    text, at = error.doc, error.pos
    before = text[:at].rstrip()
    if before.endswith(",") and text.startswith(("]", "}"), at):
        at = len(before) - 1  # where Python 3.13 points, too
    slips = (cause for slip, cause in _SLIPS.items() if re.match(slip, text[at:]))
    if at >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
        cause = "the file is cut short"
    elif error.msg.startswith("Expecting ','"):
        cause = next(slips, "not valid JSON: a comma or a closing bracket is missing before this")
    elif error.msg.startswith("Invalid \\"):
        cause = "a backslash must be doubled in JSON; in a path, write / instead"
    else:
        cause = next(slips, f"not valid JSON ({error.msg})")
    line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
    return f"line {line}, column {column}: {cause}"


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
            raise InvalidInput(f"the key {shown_json(key)} appears twice in one object")
        content[key] = value
    return content


def shown_json(value: object) -> str:
    text = json.dumps(value, default=str)
    return text if len(text) <= 40 else f"{text[:37]}..."
