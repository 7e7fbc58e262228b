"""Rule 2: reads a table of numbers, as a spreadsheet, pandas or numpy saves it.

`read` splits the lines into cells, skips the headings around the numbers, and requires a rectangle.
The wall is 1, unless another number than 0 forms a closed border or the user names the walls.
"""

from __future__ import annotations

import csv
import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from game.formats.map_text.closed import is_closed
from game.formats.map_text.legend import START_AND_GOAL, Legend
from game.formats.map_text.lines import (
    GAPS,
    Line,
    Reading,
    filled,
    has_word,
    most_common_length,
    note_skipped,
    without_banners,
)
from shield import InvalidInput

_SEPARATORS = ";", "\t", ",", " ", ""
"""If two separators fit equally well, the earlier is used. So `1,0;0,0` is split at the semicolon,
and its commas are decimal commas. The empty separator is for digits side by side."""

_NUMBER = re.compile(r"[-+]?[0-9]{1,9}([.,][0-9]*)?([eE][-+]?[0-9]+)?")
_TRUTH_VALUES = {"true": "1", "false": "0"}
_NO_BRACKETS = str.maketrans("", "", "[]{}()")

_ROW_OF_A_DRAWING = re.compile(r"[#%]|\.\.|^[^0-9,;]{5,}$")
"""Matches a wall, two dots running, or five or more characters with no digit or separator."""

# The separator is chosen from the top left corner of the file, so that a large map loads quickly.
_SAMPLE_LINES = 100
_SAMPLE_CHARACTERS = 200

_MOST_HEADING_NUMBERS = 4
"""A line above the table may give its size, or the x and y of a start and of a goal."""
_SHORT_SHARE = 1 / 2
"""Such a line has less than this share of a row's cells. A longer one is taken for a row that has
lost some cells, and is refused."""


class _Row(NamedTuple):
    """A line of the file, and the cells into which it was split."""

    line: Line
    cells: list[str]


def separator_of(lines: list[Line]) -> str | None:
    """Find the separator that makes the most lines into rows of numbers.

    Returns:
        The separator, or None if the lines are no table. A table has at least two rows of numbers,
        and more of those than lines that look like rows of a drawing.
    """
    texts = [line.text[:_SAMPLE_CHARACTERS] for line in without_banners(lines[:_SAMPLE_LINES])]
    number_rows = {
        separator: sum(_are_numbers(_cells(text, separator)) for text in texts)
        for separator in _SEPARATORS
    }
    drawn_rows = sum(
        bool(_ROW_OF_A_DRAWING.search(text.strip(GAPS))) and not has_word(text) for text in texts
    )
    best = max(number_rows, key=number_rows.__getitem__)
    return best if number_rows[best] >= 2 and number_rows[best] > drawn_rows else None


def read(lines: list[Line], separator: str, named_walls: str | None, notices: list[str]) -> Reading:
    """Read lines in which `separator_of` found a table."""
    rows = _rows_of_tiles(lines, separator, named_walls, notices)
    grid = [row.cells for row in rows]
    legend = _named_legend(grid, named_walls) if named_walls else _usual_legend(grid)
    tiles = legend.translate(rows, notices)
    walls = " or ".join(legend.walls)
    notices.append(f"read as a grid of numbers: {walls} is wall, and the rest is floor")
    return Reading(tiles, zero_is_floor=not named_walls and any("0" in cells for cells in grid))


def is_rectangle(lines: list[Line], separator: str, named_walls: str | None) -> bool:
    """Tell whether the lines, without their headings, all have a full row of cells."""
    try:
        _rows_of_tiles(lines, separator, named_walls, notices=[])
    except InvalidInput:
        return False
    return True


def spaces_are_floor(lines: list[Line], named_walls: str) -> bool:
    """Tell whether the spaces between named digits are floor, as in `1  11`, and no separators.

    A table that is separated by spaces cannot have empty cells. So its rows form a rectangle, and
    it needs a number for its floor. A table that has such a number but lacks some cells is left to
    `read`, which refuses it.
    """
    if len(named_walls) > 1:  # The wall may be a number such as -1, which no drawing can hold.
        return False
    rows_with: Counter[str] = Counter()
    for line in lines:
        if _are_numbers(_cells(line.text, " ")):
            not_walls = " ".join(cell for cell in line.text.split() if cell.strip(named_walls))
            rows_with.update(set(filter(_NUMBER.fullmatch, _cells(not_walls, " "))))
    # Any other number than 0 may be a mark, if just one row has it.
    if "0" in rows_with or any(count > 1 for count in rows_with.values()):
        return False
    # A drawing's top or bottom, `11111`, is one cell. `is_rectangle` would skip it as a heading.
    has_solid_wall = any(re.fullmatch(f"{named_walls}{{3,}}", line.text.strip()) for line in lines)
    return has_solid_wall or not is_rectangle(lines, " ", named_walls)


def _rows_of_tiles(
    lines: list[Line], separator: str, named_walls: str | None, notices: list[str]
) -> list[_Row]:
    """Split the lines into cells, and keep only the rectangle of those that are tiles."""
    rows = [_Row(line, _cells(line.text, separator)) for line in filled(lines)]
    return _rectangle(_without_headings(rows, named_walls, notices), notices)


def _named_legend(grid: list[list[str]], named_walls: str) -> Legend:
    """Make the legend for `--walls`.

    `--walls 12` names the number 12 if the table has it, and otherwise the numbers 1 and 2.
    """
    is_one_number = any(named_walls in cells for cells in grid)
    return Legend.named([named_walls] if is_one_number else [*named_walls], floor=("0", "1", ""))


def _usual_legend(grid: list[list[str]]) -> Legend:
    """Make the legend in which the wall is the number that forms a closed border, or else 1."""
    candidates = set(grid[0]) - {"", "0"}
    border = next((cell for cell in candidates if is_closed(grid, [cell])), None)
    legend = Legend([border or "1"], floor=("0", ""), marks=START_AND_GOAL)
    return legend.with_rare_marks(grid, has_closed_border=border is not None)


def _cells(text: str, separator: str) -> list[str]:
    """Split a line into normalised cells, without any brackets of a Python or numpy array."""
    text = text.translate(_NO_BRACKETS)
    if separator == " ":
        cells = text.split()
    elif separator == "":
        has_gaps = re.search(f"[{GAPS}]", text.strip())
        has_drawn_wall = "#" in text or "%" in text  # `3%1` is a Berkeley row with two agents.
        # Such a line stays one cell, so that it does not count as a row of numbers.
        cells = [text] if has_gaps or has_drawn_wall else list(text.strip())
    else:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            return []
    return [_normalised(cell) for cell in cells]


@lru_cache(maxsize=4096)
def _normalised(cell: str) -> str:
    """Give each number one spelling: `1.0`, `1,0` and `TRUE` all become `1`."""
    cell = normalize("NFKC", cell).strip()
    if _NUMBER.fullmatch(cell):
        number = float(cell.replace(",", "."))
        return "0" if number == 0 else f"{number:g}"  # This makes -0.0 into 0 as well.
    return _TRUTH_VALUES.get(cell.lower(), cell)


def _are_numbers(cells: list[str]) -> bool:
    """Tell whether most of the filled cells, and at least two, are numbers, a start or a goal."""
    used = [cell for cell in cells if cell]
    numbers = sum(_NUMBER.fullmatch(cell) is not None for cell in used)
    tiles = numbers + sum(used.count(mark) for mark in "SGEsge")
    others = len(used) - tiles
    return numbers > 0 and tiles >= 2 and tiles > others


def _counts_up(cells: list[str]) -> bool:
    """Tell whether cells number some rows or columns, as 0, 1, 2, ... or as 1, 2, 3, ...

    It takes three cells to tell, because 0, 1 could be floor and wall.
    """
    if len(cells) < 3 or cells[0] not in ("0", "1"):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, start=int(cells[0])))


def _without_headings(rows: list[_Row], named_walls: str | None, notices: list[str]) -> list[_Row]:
    """Skip the headings above the first row of tiles and below the last."""
    width = most_common_length(sum(map(bool, row.cells)) for row in rows)
    tile_rows = [
        y for y, row in enumerate(rows) if not _is_heading(row.cells, width, bool(named_walls))
    ]
    has_title = len(tile_rows) < len(rows)
    if named_walls and has_title:
        # An underline such as `====` may be as wide as the map, and so pass for a row. Keep only
        # the rows with a 0 or an empty cell, or that share some cell with a row that has a wall.
        walls = {named_walls, *named_walls}
        walled = [rows[y].cells for y in tile_rows if not walls.isdisjoint(rows[y].cells)]
        tiles = {"0", ""}.union(*walled)
        tile_rows = [y for y in tile_rows if not tiles.isdisjoint(rows[y].cells)]
    if not tile_rows:
        return rows
    start, end = tile_rows[0], tile_rows[-1] + 1
    note_skipped([row.line for row in rows[:start] + rows[end:] if any(row.cells)], notices)
    return rows[start:end]


def _is_heading(cells: list[str], width: int, has_named_walls: bool) -> bool:
    """Tell whether cells are a title, the names or numbers of the columns, or the map's size."""
    used = [cell for cell in cells if cell]
    # With named walls any cell may be floor, so a full row need not hold numbers. It differs from
    # the names of the columns in that some cell occurs twice.
    repeats_a_cell = len(set(used)) < len(used)
    if has_named_walls and len(used) == width and repeats_a_cell:
        return False
    is_width_and_height = len(used) == 2 and width > 2 and {"0", "1"}.isdisjoint(used)
    is_far_too_short = len(cells) <= _MOST_HEADING_NUMBERS and len(cells) < _SHORT_SHARE * width
    # Where empty cells are the floor, a row may hold just one wall.
    are_tiles = _are_numbers(used) or used == ["1"]
    return is_width_and_height or is_far_too_short or _counts_up(used) or not are_tiles


def _rectangle(rows: list[_Row], notices: list[str]) -> list[_Row]:
    """Cut off the empty columns and the names of the rows, and require a tile in every cell.

    An empty cell is floor if the table has no 0. Beside zeros it is a missing value.
    """
    used = [row.cells for row in rows if any(row.cells)]
    start = min(next(x for x, cell in enumerate(cells) if cell) for cells in used)
    end = max(next(x for x in range(len(cells), 0, -1) if cells[x - 1]) for cells in used)
    if end - start > 1 and _are_row_names([cells[start] for cells in used]):
        notices.append("skipped the first column, which names the rows")
        start += 1

    has_zeros = any("0" in cells[start:end] for cells in used)
    rows = [_Row(line, cells[start:end]) for line, cells in rows if any(cells) or not has_zeros]
    for line, cells in rows:
        if has_zeros and "" in cells:
            place = line.place_of(start + cells.index(""))
            raise InvalidInput(f"{place}: expected 1 for wall or 0 for floor, not an empty cell")
        if len(cells) < end - start:
            raise InvalidInput(
                f"{line.place}: expected {end - start} cells as in the longest row, "
                f"found {len(cells)}"
            )
    return rows


def _are_row_names(column: list[str]) -> bool:
    """Tell whether a column numbers or names the rows."""
    # It takes four names to tell, because three different letters could be the marks S, G and E.
    are_distinct = len(set(column)) == len(column) > 3
    return _counts_up(column) or (are_distinct and all(cell[:1].isalpha() for cell in column))
