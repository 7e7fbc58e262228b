"""The Moving AI Lab's `.map`, and the dialects of the warehouse benchmarks."""

from __future__ import annotations

import re
from typing import NamedTuple

from game.formats.map_text.lines import Grid, Line, filled, note_short_rows, note_skipped
from shield import InvalidInput

_FLOOR, _WALL = ".GSE", "@OTW"
_TILES = str.maketrans(_FLOOR + _WALL, "." * len(_FLOOR) + "#" * len(_WALL))
_UNKNOWN = re.compile(f"[^{_FLOOR}{_WALL}]")
_FIELD = re.compile(r"(height|width)[\s:=]+([0-9]{1,9})|type[\s:=]+\S+|map:?", re.IGNORECASE)
_HEADER_WITHIN = 50


class _Parts(NamedTuple):
    comments: list[Line]
    size: dict[str, int]
    rows: list[Line]


def has_header(lines: list[Line]) -> bool:
    """A size above a drawing with other walls is only its title."""
    comments, size, rows = _parts(filled(lines))
    return bool(size) and not any(re.search("[#%01]", row.text) for row in rows[:1] or comments)


def read(lines: list[Line], notices: list[str]) -> Grid:
    comments, size, rows = _parts(filled(lines))
    if len(size) == 1 or not (size or any(re.search("[@T]", row.text) for row in rows)):
        raise InvalidInput("line 1: a .map file starts with the lines height, width and map")
    height = size.get("height", len(rows))
    if all(_UNKNOWN.search(row.text.strip()) for row in rows[height:]):
        rows, comments = rows[:height], comments + rows[height:]
    note_skipped(comments, notices)
    rows = _translated(rows)
    if size:
        _require_size(rows, size["width"], height, lines[-1])
    note_short_rows(rows, notices)
    return Grid([row.text for row in rows])


def _parts(lines: list[Line]) -> _Parts:
    fields = [_FIELD.fullmatch(line.text.strip()) for line in lines[:_HEADER_WITHIN]]
    end = max((index + 1 for index, field in enumerate(fields) if field), default=0)
    return _Parts(
        comments=[line for line, field in zip(lines[:end], fields, strict=False) if not field],
        size={field[1].lower(): int(field[2]) for field in fields if field and field[1]},
        rows=lines[end:],
    )


def _translated(rows: list[Line]) -> list[Line]:
    """A space is no tile in this format, so indentation and spacing can simply go."""
    spaced = not any(re.search(r"\S\S", row.text) for row in rows)
    tiles = [row.saying("".join(row.text.split()) if spaced else row.text.strip()) for row in rows]
    for row, bare in zip(rows, tiles, strict=True):
        if found := _UNKNOWN.search(bare.text):
            raise InvalidInput(
                f"{row.at(row.text.index(found[0], row.indent))}: unknown character {found[0]!r}; "
                f"walls are {_WALL!r} and floor is {_FLOOR!r}"
            )
    return [row.saying(row.text.translate(_TILES)) for row in tiles]


def _require_size(rows: list[Line], width: int, height: int, last: Line) -> None:
    if len(rows) != height:
        cause = "the file is cut short" if len(rows) < height else "too many rows"
        if len(rows) == width and all(len(row.text) == height for row in rows):
            cause = "the header has height and width swapped"
        place = (rows[-1] if rows else last).place
        raise InvalidInput(f"{place}: {cause}: expected {height} rows, found {len(rows)}")
    for row in rows:
        cut = row.number == last.number and len(row.text) < width
        if cut or len(row.text) > width:
            cause = "the file is cut short" if cut else "the row is too long"
            raise InvalidInput(
                f"{row.place}: {cause}: expected {width} tiles, found {len(row.text)}"
            )
