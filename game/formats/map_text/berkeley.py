"""Recognises a file that holds a Berkeley map and nothing else.

In Berkeley's format, `%` is wall and every other character is floor. The digits 1 to 4 mark where
the agents start. So `43` or `Q` can be a row of such a map, although the other rules would take it
for a title or for a row of a table.
"""

from __future__ import annotations

import re
from collections import Counter

from game.formats.map_text.closed import is_closed
from game.formats.map_text.legend import BERKELEY
from game.formats.map_text.lines import Line, filled, has_word, without_gaps

_TILES_THAT_MAY_REPEAT = "%. oPG"
_AGENTS = "1234"

_SIGN_OF_ANOTHER_FORMAT = re.compile(r"[#,;05-9]|[^ -~]")
"""Matches our own wall, a separator, a digit that is no agent, and all but printable ASCII."""


def has_only_rows(lines: list[Line]) -> bool:
    """Tell whether every line that is not blank is a row of a Berkeley map."""
    rows = filled(lines)
    text = "".join(row.text for row in rows)
    if "%" not in text or _SIGN_OF_ANOTHER_FORMAT.search(text):
        return False
    # Each agent has one start. A character that repeats belongs to a table or to a ruled line.
    counts = Counter(character for character in text if character not in _TILES_THAT_MAY_REPEAT)
    if any(count > 1 for count in counts.values()) or any(_is_writing(row.text) for row in rows):
        return False
    return not (_may_start_with_a_title(rows) or _may_start_with_a_title(rows[::-1]))


def _is_writing(text: str) -> bool:
    """Tell whether a line has a word, or is a label with a number such as `v1.2` or `(3)`."""
    has_agent = any(character in _AGENTS for character in text)
    has_mark = not set(text) <= {*_TILES_THAT_MAY_REPEAT, *_AGENTS}
    return has_word(text) or (has_agent and has_mark and "%" not in text)


def _may_start_with_a_title(rows: list[Line]) -> bool:
    """Tell whether the first line is better read as a title, such as a size or a level's number.

    That is so if it has a space between its characters, if a blank line parts it from the next row,
    or if it stands outside a closed maze. To ask about the last line, give the rows in reverse.
    """
    if len(rows) < 2 or set(rows[0].text) <= set(_TILES_THAT_MAY_REPEAT):
        return False
    first, second = rows[:2]
    if " " in first.text.strip() or abs(second.number - first.number) > 1:
        return True
    # A line with a wall in it, such as `%%2`, is the top of the maze. It can be a title only if the
    # maze has a top without it, which is a second line like `%%%%%`.
    maze_has_another_top = set(second.text.strip()) == {"%"}
    if "%" in first.text and not maze_has_another_top:
        return False
    return _is_closed_maze(without_gaps(row for row in rows[1:] if "%" in row.text))


def _is_closed_maze(rows: list[str]) -> bool:
    """Tell whether some rows have a closed border, with floor inside it."""
    has_both_sides = all(len(row) > 2 for row in rows)
    has_floor_inside = any(row[1:-1].strip("%") for row in rows[1:-1])
    return has_both_sides and has_floor_inside and is_closed(rows, BERKELEY.walls)
