"""A grid of 0 and 1, as a spreadsheet, pandas or numpy saves it. 1 is wall."""

from __future__ import annotations

import csv
import re
from functools import lru_cache
from typing import NamedTuple

from game.formats.map_text.lines import Grid, Line, filled, note_skipped, places, usual
from game.formats.map_text.titles import word_in
from shield import InvalidInput

_SEPARATORS = ";", "\t", ",", " ", ""
_NUMBER = re.compile(r"[-+]?[0-9]{1,9}([.,][0-9]*)?([eE][-+]?[0-9]+)?")
_MARKS = frozenset("SGEsge")
_WORDS = {"true": 1.0, "false": 0.0} | dict.fromkeys(_MARKS, 0.0)
_BRACKETS = str.maketrans("", "", "[]{}()")
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 100, 200


class _Row(NamedTuple):
    line: Line
    cells: list[str]


def separator_of(lines: list[Line]) -> str | None:
    """The one that gives the most rows of numbers, or None if the map is no such grid."""
    texts = [line.text[:_SAMPLE_CHARACTERS] for line in filled(lines)[:_SAMPLE_LINES]]
    rows = {each: sum(_is_row(_cells(text, each)) for text in texts) for each in _SEPARATORS}
    drawn = sum(bool(re.search(r"[#%]|\.\.", text)) and not word_in(text) for text in texts)
    best = max(rows, key=rows.__getitem__)
    return best if rows[best] > max(drawn, 1) else None


def read(lines: list[Line], separator: str, notices: list[str]) -> Grid:
    rows = _without_headings([_Row(n, _cells(n.text, separator)) for n in filled(lines)], notices)
    columns = _columns(rows, notices)
    values = {cell: _value(cell) for row in rows for cell in set(row.cells[columns])}
    tiles = {cell: "#" if value else "." for cell, value in values.items() if value in (0, 1)}
    floor = "0"
    if "" in values and all(cell in _MARKS for cell, tile in tiles.items() if tile == "."):
        tiles[""], floor = ".", "an empty cell"
    else:
        rows = _without_empty_rows(rows, notices)
    for row in rows:
        _require_tiles(row, columns, tiles)
    notices.append(f"read as a grid of numbers: 1 is wall, and {floor} is floor")
    return Grid(["".join(map(tiles.__getitem__, row.cells[columns])) for row in rows])


def _cells(text: str, separator: str) -> list[str]:
    text = text.translate(_BRACKETS)
    if separator == " ":
        return text.split()
    if not separator:
        return list(text.strip()) if text.strip().isalnum() else []
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


@lru_cache(maxsize=4096)
def _value(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else _WORDS.get(cell.lower())


def _is_row(cells: list[str]) -> bool:
    used = list(filter(None, cells))
    numbers = [cell for cell in used if _value(cell) is not None]
    return len(numbers) > max(len(used) / 2, 1) and not _MARKS.issuperset(numbers)


def _counts_up(cells: list[str]) -> bool:
    return len(cells) > 2 and any(
        all(_value(cell) == number for number, cell in enumerate(cells, first)) for first in (0, 1)
    )


def _without_headings(rows: list[_Row], notices: list[str]) -> list[_Row]:
    """Titles, the names or numbers of the columns, a line with the size, and notes below."""
    width = usual(sum(map(bool, row.cells)) for row in rows)

    def is_heading(row: _Row) -> bool:
        used = list(filter(None, row.cells))
        size = len(used) == 2 < width and not {0, 1} & set(map(_value, used))
        return size or _counts_up(used) or not (_is_row(used) or {*used} == {"1"})

    start = next((y for y, row in enumerate(rows) if not is_heading(row)), 0)
    end = next((y for y in range(len(rows), start, -1) if not is_heading(rows[y - 1])), len(rows))
    note_skipped([row.line for row in rows[:start] + rows[end:] if any(row.cells)], notices)
    return rows[start:end]


def _columns(rows: list[_Row], notices: list[str]) -> slice:
    """Without the empty ones at either side, and without the rows' names or numbers."""
    used = [row.cells for row in rows if any(row.cells)]
    start = min(next(x for x, cell in enumerate(cells) if cell) for cells in used)
    end = max(next(x for x in range(len(cells), 0, -1) if cells[x - 1]) for cells in used)
    first = [cells[start] for cells in used]
    if _counts_up(first) or (
        len(set(first)) == len(first) > 3 and all(c[:1].isalpha() for c in first)
    ):
        notices.append("skipped the first column, which names the rows")
        start += 1
    return slice(start, end)


def _without_empty_rows(rows: list[_Row], notices: list[str]) -> list[_Row]:
    if empty := [row.line for row in rows if not any(row.cells)]:
        notices.append(f"skipped {places(empty)}, being empty")
    return [row for row in rows if any(row.cells)]


def _require_tiles(row: _Row, columns: slice, tiles: dict[str, str]) -> None:
    cells = row.cells[columns]
    if unknown := set(cells) - tiles.keys():
        x = min(map(cells.index, unknown))
        found = repr(cells[x][:20]) if cells[x] else "an empty cell"
        raise InvalidInput(
            f"{row.line.at(columns.start + x)}: expected 1 for wall or 0 for floor, not {found}"
        )
    if len(cells) < (width := columns.stop - columns.start):
        raise InvalidInput(
            f"{row.line.place}: expected {width} cells as in the longest row, found {len(cells)}"
        )
