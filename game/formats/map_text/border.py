"""Rule 3b: the character that forms a closed border around a drawing is its wall."""

from __future__ import annotations

from collections import Counter

from game.formats.map_text import drawing
from game.formats.map_text.closed import is_closed
from game.formats.map_text.legend import ANYTHING, Legend
from game.formats.map_text.lines import Line, without_gaps
from shield import InvalidInput

_OFTEN_FLOOR = '._-oO"0123456789'
"""A border of one of these is as likely to be the floor of an open map, or a part of a table."""

_SIDES_OF_A_BOX = "|│┃║"

_LEAST_PLAIN_FLOOR_SHARE = 2 / 3
"""A border that is often floor counts as wall only if more than this share of the other tiles are
dots or spaces. The rest is room for marks."""


def wall_of_closed_border(lines: list[Line], format_legend: Legend) -> str | None:
    """Find the wall character of a drawing from its border.

    The candidate is the character that most often stands at both ends of a line. The map is read on
    trial with that candidate as its wall, and the candidate is accepted if the border is closed.

    Args:
        lines: The lines of the file, titles included.
        format_legend: The legend that applies if the border does not name another wall.

    Returns:
        The wall character, or None if the format's legend is to be used.
    """
    texts = without_gaps(lines)
    at_both_ends = Counter(text[0] for text in texts if text[0] == text[-1])
    if not at_both_ends:
        return None
    [(candidate, framed_lines)] = at_both_ends.most_common(1)
    if _is_ruled_out(candidate, lines, format_legend):
        return None

    # If the border encloses the format's walls, as in `~~#~~`, it may be the floor of an open map.
    enclosed = "".join(text for text in texts if candidate in (text[0], text[-1]))
    may_be_floor = candidate in _OFTEN_FLOOR or any(
        wall in enclosed for wall in format_legend.walls
    )
    try:
        rows = drawing.read(lines, Legend(candidate, marks=ANYTHING), notices=[]).rows
    except InvalidInput:
        # If the candidate is plainly the wall, accept it. The real reading then reports this error,
        # which helps more than "unknown character".
        # A border frames every row of a map, so only titles and rows with a door are unframed.
        unframed_lines = len(texts) - framed_lines
        is_plainly_the_wall = framed_lines >= unframed_lines and not may_be_floor
        return candidate if is_plainly_the_wall else None

    # An empty row is all wall, and `is_closed` needs a tile in every row.
    if not is_closed([row.text or "#" for row in rows], "#"):
        return None
    if may_be_floor and not _has_plain_floor(rows, lines, candidate):
        return None
    return candidate


def _is_ruled_out(candidate: str, lines: list[Line], format_legend: Legend) -> bool:
    """Tell whether to keep the format's legend even if this character forms a closed border."""
    if candidate in ("#", "%", *format_legend.walls):
        return True
    if candidate == ".":
        return any(wall in line.text for line in lines for wall in format_legend.walls)
    if candidate in _SIDES_OF_A_BOX:  # The top and the bottom of a box are other characters.
        return not any(candidate * 2 in line.text for line in lines)
    return False


def _has_plain_floor(rows: list[Line], lines: list[Line], wall: str) -> bool:
    """Tell whether the floor of the trial reading `rows` was typed mostly as dots or spaces."""
    row_numbers = {row.number for row in rows}
    typed = "".join(without_gaps(line for line in lines if line.number in row_numbers))
    other_characters = len(typed.replace(wall, "").replace(".", ""))
    floor_tiles = sum(row.text.count(".") for row in rows)
    return floor_tiles - other_characters > _LEAST_PLAIN_FLOOR_SHARE * floor_tiles
