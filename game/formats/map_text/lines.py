"""What every map format starts from and ends with: numbered lines, and a grid."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from game.formats.text import plain_spaces
from shield import InvalidInput
from shield.limits import MAX_SIDE

# Room for comments, for blank lines between the rows, and for numbers written out in full.
_MOST_FILLED_LINES, _MOST_LINES, _LONGEST_LINE = MAX_SIDE + 200, 4 * MAX_SIDE, 32 * MAX_SIDE


class Line(NamedTuple):
    number: int
    text: str
    listed: bool = False
    """A row of a scenario's list. Its number is its y, so it is never skipped."""

    @property
    def place(self) -> str:
        return f"{'row' if self.listed else 'line'} {self.number}"

    @property
    def blank(self) -> bool:
        return not self.text.strip()

    @property
    def indent(self) -> int:
        return len(self.text) - len(self.text.lstrip())

    def at(self, x: int) -> str:
        return f"tile [{x}, {self.number}]" if self.listed else f"{self.place}, column {x + 1}"

    def saying(self, text: str) -> Line:
        return self._replace(text=text)


class Grid(NamedTuple):
    rows: list[str]
    """Of `#` and `.`"""
    margin: int = 0
    """The columns of indentation that were taken off."""


def lines_of_file(text: str) -> list[Line]:
    _require_size(text.rstrip().count("\n") + 1, _MOST_LINES, "lines")
    texts = text.split("\n", _MOST_LINES)[:_MOST_LINES]
    _require_size(max(map(len, texts)), _LONGEST_LINE, "characters in a line")
    _require_size(sum(bool(text.strip()) for text in texts), _MOST_FILLED_LINES, "lines")
    return [Line(number, plain_spaces(text)) for number, text in enumerate(texts, start=1)]


def lines_of_list(rows: Sequence[str]) -> list[Line]:
    _require_size(len(rows), MAX_SIDE, "rows")
    _require_size(max(map(len, rows), default=0), _LONGEST_LINE, "characters in a row")
    return [Line(y, plain_spaces(row), listed=True) for y, row in enumerate(rows)]


def _require_size(count: int, most: int, what: str) -> None:
    if count > most:
        raise InvalidInput(f"the map has {count:,} {what}; the limit is {MAX_SIDE} tiles a side")


def filled(lines: Iterable[Line]) -> list[Line]:
    return [line for line in lines if not line.blank]


def usual(lengths: Iterable[int]) -> int:
    """The most common, and of those the largest."""
    counts = Counter(lengths)
    return max(counts, key=lambda length: (counts[length], length), default=0)


def places(lines: Sequence[Line]) -> str:
    return lines[0].place + (f" and {len(lines) - 1} more" if len(lines) > 1 else "")


def note_skipped(lines: Iterable[Line], notices: list[str]) -> None:
    if skipped := filled(lines):
        if skipped[0].listed:
            raise InvalidInput(f"{skipped[0].place} is no row of the map; remove it")
        quoted = repr(skipped[0].text.strip()[:30])
        notices.append(f"skipped {places(skipped)} as a title or comment: {quoted}")


def note_short_rows(rows: Sequence[Line], notices: list[str]) -> None:
    """Only where it matters: floor touches the tiles that are missing."""
    width = max((len(row.text) for row in rows), default=0)
    exposed = [
        row
        for y, row in enumerate(rows)
        if len(row.text) < width
        and (
            row.text.endswith(".")
            or any("." in near.text[len(row.text) :] for near in rows[max(y - 1, 0) : y + 2])
        )
    ]
    if exposed:
        notices.append(
            f"filled up {places(exposed)} with wall, being short; write floor at the border as '.'"
        )
