"""Parses JSON that a person may have typed, and explains the usual mistakes.

Python's parser does the work. This module makes it stricter in two ways: a key may not appear twice
in an object, and a tiny number may not silently become 0. It makes it more lenient in two others: a
no-break space counts as a space, and 15.0 counts as the whole number 15.
"""

from __future__ import annotations

import json
import re
from typing import Any

from shield import InvalidInput
from shield.text_files import plain_spaces

_STRING_OR_REST = re.compile(r'(?P<string>"(?:[^"\\]|\\.)*+"?)|[^"]+', re.DOTALL)
"""This matches a JSON string, even one without its closing quote, or the text between strings."""

_MOST_VALUES = 1_000_000
"""A larger file is refused before it is parsed. The longest replay has fewer values, and so has a
behaviour for every tile of a large map."""

_LONGEST_SHOWN = 40
"""A message quotes at most this many characters of a value."""

_ADVICE = {
    r"//|/\*|#": "JSON has no comments; remove this one",
    r",\s*[]}]": "a trailing comma; JSON allows none before a closing bracket, so remove it",
    "['\u2018\u2019\u201c\u201d\u201e]": 'JSON takes only straight double quotes; write "',
    r"(True|False|None)\b": "JSON spells these true, false and null",
    "```": "a Markdown fence; remove the lines with ```",
    r"\(": "JSON has no round brackets; write a tile as [x, y]",
    r"[A-Za-z_]\w*\s*:": "a key needs double quotes",
    r"\.[0-9]": "a number needs a digit before its point, as in 0.5",
}
"""Each key is a pattern for the text at which the parser gave up. Its value is the explanation."""


def parse_json(text: str) -> Any:
    """Return the value that a JSON text describes.

    Raises:
        InvalidInput: The text is no valid JSON, repeats a key, or is too large. For a syntax error,
            the message gives the line, the column and the likely mistake.
    """
    commas, strings, lines = text.count(","), text.count('"') // 2, text.count("\n")
    if max(commas, strings, lines) > _MOST_VALUES:
        raise InvalidInput(
            f"the file holds more than the limit of {_MOST_VALUES:,} values or lines"
        )
    if plain_spaces(text) != text:
        # Strings are left as they are, because a no-break space may be part of a file's name.
        text = _STRING_OR_REST.sub(lambda match: match["string"] or plain_spaces(match[0]), text)
    try:
        return json.loads(text, object_pairs_hook=_object_with_unique_keys, parse_float=_number)
    except json.JSONDecodeError as error:
        raise InvalidInput(_explanation(error)) from None
    except InvalidInput:  # It is a ValueError too, and must not be caught below.
        raise
    except (RecursionError, ValueError):
        raise InvalidInput("the JSON is nested too deeply, or a number is far too long") from None


def shown_json(value: object) -> str:
    """Write a value for a message, in JSON as the user typed it. A long value is cut short."""
    text = json.dumps(value, default=str)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[: _LONGEST_SHOWN - 3]}..."


def _explanation(error: json.JSONDecodeError) -> str:
    """Turn the parser's error into a message with the line, the column and the likely mistake."""
    text, position = error.doc, error.pos
    before = text[:position].rstrip()
    if before.endswith(",") and text.startswith(("]", "}"), position):
        # Python points at a trailing comma from version 3.13 on, and before that at the bracket.
        position = len(before) - 1
    rest = text[position:]
    advice = next((advice for pattern, advice in _ADVICE.items() if re.match(pattern, rest)), None)
    if not rest.strip() or error.msg.startswith("Unterminated"):
        cause = "the file is cut short"
    elif error.msg.startswith("Expecting ','"):
        cause = advice or "not valid JSON: a comma or a closing bracket is missing before this"
    elif error.msg.startswith("Invalid \\"):
        cause = "a backslash must be doubled in JSON; in a path, write / instead"
    else:
        cause = advice or f"not valid JSON ({error.msg})"
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    return f"line {line}, column {column}: {cause}"


def _number(text: str) -> float:
    """Convert a number with a point or an exponent. Some tools write 15 as 15.0, which gives 15."""
    number = float(text)
    has_digit_other_than_0 = re.match(r"[^eE]*[1-9]", text)
    if number == 0 and has_digit_other_than_0:
        raise InvalidInput(f"the number {text[:30]} is too small, and would be read as 0")
    is_exact_whole_number = number.is_integer() and abs(number) < 2**53
    return int(number) if is_exact_whole_number else number


def _object_with_unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Build a JSON object. Given a repeated key, Python would silently keep the last value."""
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise InvalidInput(f"the key {shown_json(key)} appears twice in one object")
        content[key] = value
    return content
