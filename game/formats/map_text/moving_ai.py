"""Rules 1 and 8: the header of the Moving AI Lab's `.map` format, and the size that it promises.

A full header has the four lines `type octile`, `height 7`, `width 9` and `map`. The benchmarks that
copied the format leave some of them out.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from game.formats.map_text.legend import MOVING_AI
from game.formats.map_text.lines import GAPS, Line, filled, note_skipped
from shield import InvalidInput

_SIZE_FIELD = re.compile(r"(height|width)[\s:=]+([0-9]{1,9})", re.IGNORECASE)
_OTHER_FIELD = re.compile(r"type[\s:=]+\S+|map:?", re.IGNORECASE)

_HEADER_REACH = 8
"""The header ends within this many lines of its first size. A later `map` is a caption."""


class Header(NamedTuple):
    """The lines from the top of a file down to its last header field.

    Attributes:
        lines: All those lines. The list is empty if the file has no header.
        comments: Those of the lines that are not fields.
        height: The number of rows, if the header gives it.
        width: The number of columns, if the header gives it.
    """

    lines: list[Line]
    comments: list[Line]
    height: int | None = None
    width: int | None = None


def split_off_header(lines: list[Line]) -> tuple[Header, list[Line]]:
    """Give the header and the lines below it. A header needs a size, and a map below it."""
    no_header = Header([], []), lines
    sizes = [_SIZE_FIELD.fullmatch(line.text.strip()) for line in lines]
    if not any(sizes):
        return no_header
    first_size = next(index for index, size in enumerate(sizes) if size)
    within_reach = lines[: first_size + _HEADER_REACH]
    end = max(index for index, line in enumerate(within_reach) if _is_field(line)) + 1
    if not filled(lines[end:]):
        return no_header
    size = {field[1].lower(): int(field[2]) for field in sizes[:end] if field}
    comments = [line for line in lines[:end] if not _is_field(line)]
    return Header(lines[:end], comments, size.get("height"), size.get("width")), lines[end:]


def _is_field(line: Line) -> bool:
    """Tell whether a line is one of the four that a header may have."""
    text = line.text.strip()
    return bool(_SIZE_FIELD.fullmatch(text) or _OTHER_FIELD.fullmatch(text))


def rows_below(header: Header, lines: list[Line], notices: list[str]) -> list[Line]:
    """Give the rows of the map. Any lines beyond the header's height are skipped as comments.

    Blank lines and the spaces around each row go too, since a space is no tile in this format.
    """
    rows = [line.with_text(line.text.strip()) for line in filled(lines)]
    surplus = rows[header.height :] if header.height else []
    tiles = {*MOVING_AI.walls, *MOVING_AI.floor, *GAPS}
    if any(set(line.text) <= tiles for line in surplus):
        return rows  # A surplus line looks like a row, so `require_size` should refuse the file.
    note_skipped(surplus, notices)
    return rows[: len(rows) - len(surplus)]


def require_size(rows: list[Line], header: Header, last_line: Line) -> None:
    """Refuse rows that do not have the header's size.

    A short row is allowed, and ends in wall. The exception is a short row at the very end of the
    file, with no line end after it, which shows that the file was cut off.
    """
    height = len(rows) if header.height is None else header.height
    width = max(row.end for row in rows) if header.width is None else header.width
    if len(rows) != height:
        cause = "the file is cut short" if len(rows) < height else "too many rows"
        if len(rows) == width and all(row.end == height for row in rows):
            cause = "the header has height and width swapped"
        raise InvalidInput(f"{rows[-1].place}: {cause}: expected {height} rows, found {len(rows)}")
    for row in rows:
        is_cut_off = row.end < width and row.number == last_line.number
        if is_cut_off or row.end > width:
            cause = "the file is cut short" if is_cut_off else "the row is too long"
            raise InvalidInput(f"{row.place}: {cause}: expected {width} tiles, found {row.end}")
