"""Spaces at the edge of a drawing: floor on an open border, or only the page around the map.

They are floor where they join the floor inside and were evidently typed as tiles.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from game.formats.map_text.lines import Grid, Line, filled, note_short_rows, places, usual
from shield import InvalidInput

_REMEDY = "write floor at the border as '.'"
_WIDEST_AISLE = 2
"""More spaces than this after every row are padding, as from a terminal."""


class _Box(NamedTuple):
    """The columns that hold anything but spaces, and how far the full rows were typed."""

    left: int
    right: int
    typed: int


class _Span(NamedTuple):
    y: int
    start: int
    end: int


def settle_blanks(lines: list[Line], berkeley: bool, notices: list[str]) -> Grid:
    """The lines hold `#`, `.` and spaces."""
    drawn = filled(lines)
    right = max(len(row.text.rstrip()) for row in drawn)
    typed = usual(len(row.text) for row in drawn if len(row.text.rstrip()) == right)
    box = _Box(min(row.indent for row in drawn), right, typed)
    rows = _rows(lines, box, notices)
    width = box.typed if _is_open_right(rows, box) else box.right
    dotted = any("." in row.text for row in drawn)
    rows = [row.saying(_typed_tiles(row.text, box, width, dotted)) for row in rows]
    margin = _indentation(rows, box, width, berkeley, notices)
    rows = [row.saying(row.text[margin:]) for row in rows]
    tiles = _with_edges(rows)
    opened = [
        row
        for row, settled in zip(rows, tiles, strict=True)
        if len(settled.text) > len(row.text.rstrip()) or margin < box.left
    ]
    if opened:
        notices.append(
            f"read the spaces at the border of {places(opened)} as floor; "
            f"the map is {max(len(row.text) for row in tiles)} wide"
        )
    tiles = [row for row in tiles if row.text or row.listed]
    note_short_rows(tiles, notices)
    return Grid([row.text for row in tiles], margin)


def _indentation(
    rows: list[Line], box: _Box, width: int, berkeley: bool, notices: list[str]
) -> int:
    """The spaces before every row, unless they are a way round the left of the map."""
    if not box.left:
        return 0
    doors = sum(row.text[box.left : box.left + 1] == "." for row in _with_edges(rows))
    deeper = sum(row.indent > box.left for row in rows)
    # Berkeley's own reader strips every row, so a .lay needs the stronger sign.
    spaces_are_floor = 3 * deeper >= len(rows) or _has_blank_rows(rows)
    spaces_are_floor |= not berkeley and _has_spaces_for_floor(filled(rows))
    if doors > 1 and spaces_are_floor:
        if box.left in (1, width - box.right):
            return 0
        raise InvalidInput(
            f"every row starts with {box.left} spaces, which could be indentation or floor; "
            f"remove the indentation, and {_REMEDY}"
        )
    if doors:
        notices.append(f"read the spaces before every row as indentation; {_REMEDY}")
    return box.left


def _has_blank_rows(rows: list[Line]) -> bool:
    return any(row.blank and row.text for row in rows)


def _has_spaces_for_floor(drawn: list[Line]) -> bool:
    texts = [row.text.strip() for row in drawn]
    return any(" " in text for text in texts) or not any("." in text for text in texts)


def _rows(lines: list[Line], box: _Box, notices: list[str]) -> list[Line]:
    """A blank line is a row only if it was typed as wide as the others."""
    drawn = filled(lines)
    rows, gaps = [], []
    for line in lines:
        inside = drawn[0].number < line.number < drawn[-1].number
        if (
            not line.blank
            or len(line.text) == box.typed
            or (inside and len(line.text) >= box.right)
        ):
            rows.append(line)
        elif line.listed:
            rows.append(line.saying(""))
        elif inside:
            gaps.append(line)
    if gaps:
        if _may_have_lost_spaces(drawn, box):
            raise InvalidInput(
                f"{gaps[0].place} is blank, and could be a row of floor; remove it, or {_REMEDY}"
            )
        notices.append(f"skipped {places(gaps)}, being blank; {_REMEDY}")
    return rows


def _may_have_lost_spaces(drawn: list[Line], box: _Box) -> bool:
    """Editors strip the spaces from a row of floor. That takes a map with open sides."""
    open_sided = sum(row.indent > box.left or len(row.text.rstrip()) < box.right for row in drawn)
    if all(below.number - above.number > 1 for above, below in pairwise(drawn)):  # double-spaced?
        with_floor = sum(" " in row.text[box.left :].rstrip() for row in drawn)
        return 0 < with_floor <= open_sided and not any("." in row.text for row in drawn)
    return _has_spaces_for_floor(drawn) and 3 * open_sided >= len(drawn)


def _is_open_right(rows: list[Line], box: _Box) -> bool:
    """Whether spaces after all rows alike are tiles, rather than left there by an editor."""
    if any(len(row.text) != box.typed for row in rows if row.text):
        return False
    open_ends = sum(len(row.text.rstrip()) < box.right for row in filled(rows))
    return _has_blank_rows(rows) or (open_ends > 1 and box.typed - box.right <= _WIDEST_AISLE)


def _typed_tiles(text: str, box: _Box, width: int, dotted: bool) -> str:
    """Where floor is also drawn as dots, last spaces count only if they complete the row."""
    length = min(width, len(text) - (box.typed - width))
    return text.rstrip().ljust(length if length == width or not dotted else 0)


def _with_edges(rows: list[Line]) -> list[Line]:
    """Only `#` and `.`: spaces at the edge that do not join the inside are wall, or go."""
    inner = [("#" * row.indent + row.text.strip().replace(" ", ".")) for row in rows]
    spans = [_edge_spans(y, row) for y, row in enumerate(rows)]
    drawn = [y for y, row in enumerate(rows) if not row.blank]

    def joins_inside(span: _Span) -> bool:
        y, start, end = span
        if rows[y].blank and drawn[0] < y < drawn[-1]:
            return True
        beside = inner[y][max(start - 1, 0) : end + 1]
        return "." in beside or any("." in row[start:end] for row in inner[max(y - 1, 0) : y + 2])

    all_spans = [span for row in spans for span in row]
    floor = list(filter(joins_inside, all_spans)) if "." in "".join(inner) else all_spans
    seen = set(floor)
    for y, start, end in floor:
        for near in spans[max(y - 1, 0) : y + 2]:
            reached = {span for span in near if span.start < end and start < span.end} - seen
            seen |= reached
            floor += reached
    texts = ["" if row.blank else text for row, text in zip(rows, inner, strict=True)]
    for y, start, end in floor:
        texts[y] = texts[y][:start] + "." * (end - start) + texts[y][end:]
    return [row.saying(text) for row, text in zip(rows, texts, strict=True)]


def _edge_spans(y: int, row: Line) -> list[_Span]:
    ends = {(0, row.indent), (len(row.text.rstrip()), len(row.text))}
    return [_Span(y, start, end) for start, end in ends if start < end]
