"""Reads the text of a map file, and gives rows of `#` for wall and `.` for floor.

A map is either a *drawing*, which has a character for each tile, or a *table*, which has a number
for each tile. `read_map` applies the following rules. Each rule names its module.

1. Two formats show themselves at once. A Moving AI header (`height 7`, `width 9`) is taken off the
   top (`moving_ai`). A file with nothing but Berkeley's rows goes on at rule 5 (`berkeley`).
2. The map is a table if most of its lines are numbers. A table is read by `table`, and then only
   rule 8 applies to it. A drawing may use digits too, so this rule first asks rule 3 about those.
3. The *legend* of a drawing says which characters are wall. It is the first of these that exists:
   a. the characters that the user names with `--walls`;
   b. the character that forms a closed border around the map; (`border`)
   c. the walls of a known format: ours, Berkeley's or Moving AI's. (`legend`)
4. Titles and comments above and below the drawing are skipped. (`titles`)
5. Each character becomes wall or floor. Rare marks, such as a start, are floor. A character that
   the legend cannot explain is refused, and the user is asked for `--walls`. (`legend`)
6. Separators (`#,.,#`), spacing (`# . #`), uneven indentation and tabs are removed, so that each
   tile is one character and the rows stand under each other. (`alignment`)
7. A space inside a row is floor. A space at the edge of the map is floor if it joins the floor
   inside. Other spaces and blank lines are dropped. (`edges`)
8. The rows must have the size that a header promised, and must not be two maps. (`moving_ai`,
   `blank_lines`)

`drawing` runs rules 4 to 7. A rule that has to assume something appends a sentence to `notices`,
which the user is shown.

Do not remove a rule: users have stored maps that rely on each, and `tests.long.map_releases` looks
for maps that a release read and today's code does not. Do not add one either: a map that the rules
cannot read needs `--walls`.

The thresholds in these modules are judgements and were not fitted to data. The comment on each says
which two kinds of file it tells apart.
"""

from __future__ import annotations

import re

from game.formats.map_text import berkeley, blank_lines, border, drawing, moving_ai, table
from game.formats.map_text.legend import BERKELEY, MOVING_AI, Legend, legend_of_format
from game.formats.map_text.lines import Line, Reading, filled, note_skipped


def read_map(
    lines: list[Line], suffix: str, named_walls: str | None, notices: list[str]
) -> Reading:
    """Turn the lines of a map into rows of `#` and `.`.

    Args:
        lines: The lines of a file, or the rows of a scenario.
        suffix: The file's extension in lower case. It matters only for a `.map` without a header.
        named_walls: The value of `--walls`, or None if the user gave none.
        notices: A list to which a sentence is appended for each assumption.

    Returns:
        The rows, each with the number of the line that it came from.

    Raises:
        InvalidInput: The text is ambiguous or is no map. The message names the line and a remedy.
    """
    if not filled(lines):  # A scenario's rows may be nothing but spaces, which are floor.
        return Reading([line.with_text("." * len(line.text)) for line in lines])

    if not named_walls and berkeley.has_only_rows(lines):
        reading = drawing.read_rows(lines, BERKELEY, notices)
        blank_lines.require_one_map(reading.rows, notices)
        return reading

    header, lines = moving_ai.split_off_header(lines)
    body = filled(lines)[: header.height]  # Without a height, these are all non-blank lines.
    format_legend = legend_of_format(body, may_be_moving_ai=bool(header.lines) or suffix == ".map")
    border_wall = border.wall_of_closed_border(lines, format_legend)

    separator = table.separator_of(body)
    if separator is not None and not _is_drawn_with_digits(
        lines, separator, border_wall, named_walls
    ):
        note_skipped(header.lines, notices)
        reading = table.read(lines, separator, named_walls, notices)
        blank_lines.require_one_map(reading.rows, notices)
        return reading

    # This stays true if `--walls` replaces the legend, because the header's size still holds.
    # In any other format, the lines that looked like a header are only a title.
    is_moving_ai = format_legend is MOVING_AI and border_wall is None
    note_skipped(header.comments if is_moving_ai else header.lines, notices)
    legend = format_legend
    if named_walls:
        legend = Legend.named(named_walls)
    elif border_wall:
        legend = Legend(border_wall, finds_rare_marks=True)
        notices.append(f"read {border_wall!r} as wall, being the border; --walls overrides that")

    last_line = lines[-1]
    if legend is MOVING_AI:
        lines = moving_ai.rows_below(header, lines, notices)
    reading = drawing.read(lines, legend, notices)
    if is_moving_ai and header.lines:
        moving_ai.require_size(reading.rows, header, last_line)
    else:
        blank_lines.require_one_map(reading.rows, notices)
    return reading


def _is_drawn_with_digits(
    lines: list[Line], separator: str, border_wall: str | None, named_walls: str | None
) -> bool:
    """Tell whether a map that is mostly digits is a drawing all the same.

    An example is `1..1..1`, where 1 is the border and dots are the floor.
    """
    if named_walls and not re.search("[0-9]", named_walls):
        return True
    # Digits side by side, as in `1001`, can be read either way. Only a drawing may have short rows.
    if named_walls and separator == "" and not table.is_rectangle(lines, separator, named_walls):
        return True
    if named_walls and separator == " " and table.spaces_are_floor(lines, named_walls):
        return True
    if border_wall is None:
        return False
    is_spreadsheet = border_wall.isdigit() and separator in (",", ";", "\t")
    return not is_spreadsheet
