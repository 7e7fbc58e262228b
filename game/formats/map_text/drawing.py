"""Runs rules 4 to 7, which turn a drawing with a known legend into rows of `#` and `.`."""

from __future__ import annotations

import re

from game.formats.map_text import alignment, edges, titles
from game.formats.map_text.closed import is_closed
from game.formats.map_text.legend import BERKELEY, Legend
from game.formats.map_text.lines import Line, Reading, has_word, without_gaps
from shield import InvalidInput


def read(lines: list[Line], legend: Legend, notices: list[str]) -> Reading:
    """Read the lines of a drawing, at least one of which is not blank."""
    drawn = titles.without_titles(lines, legend, notices)
    skipped = [line for line in lines if not drawn[0].number <= line.number <= drawn[-1].number]
    # A skipped line without a word may be a row after all, so an error counts its tiles too.
    doubtful = "".join(line.text.strip() for line in skipped if not has_word(line.text))
    lines = alignment.without_separators(drawn)
    if legend is BERKELEY:
        _refuse_numbered_or_quoted_rows(lines)
    return read_rows(lines, legend, notices, doubtful)


def read_rows(lines: list[Line], legend: Legend, notices: list[str], doubtful: str = "") -> Reading:
    """Read lines that have no titles and no separators. See `Legend.translate` for `doubtful`."""
    if legend.finds_rare_marks:
        legend = _with_rare_marks(legend, lines)
    translated = legend.translate([(line, line.text) for line in lines], notices, doubtful)
    aligned = alignment.aligned(translated, notices)
    rows, margin = edges.without_spaces(aligned, is_berkeley=legend is BERKELEY, notices=notices)
    # Older scenarios count the indentation in x, and the margin lets them add it back. That makes
    # no sense if alignment has moved the tiles to other columns, so the margin is then 0.
    return Reading(rows, margin if aligned == translated else 0)


def _refuse_numbered_or_quoted_rows(lines: list[Line]) -> None:
    """Refuse a Berkeley map whose rows were pasted with line numbers or quotes in front.

    That format reads any character but `%` as floor, so it would take those for a corridor.
    """
    if all(re.match("[^%.A-Za-z]", text) for text in without_gaps(lines)):
        raise InvalidInput("every row starts with a number, a quote or the like; remove those")


def _with_rare_marks(legend: Legend, lines: list[Line]) -> Legend:
    """Give a legend that also reads this drawing's rare characters as floor."""
    visible = without_gaps(lines)
    # If the rows are equally long without their spaces, those are spacing. If not, they are floor.
    spaces_are_tiles = len({len(text) for text in visible}) != 1
    tiles = [line.text.strip() for line in lines] if spaces_are_tiles else visible
    return legend.with_rare_marks(tiles, has_closed_border=is_closed(visible, legend.walls))
