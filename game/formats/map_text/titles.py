"""Rule 4: tells the rows of a drawing from the titles and comments above and below it.

`without_titles` takes four steps:

1. It finds the lines of *text*, which are mainly those that have a word.
2. It takes the longest run of other lines as the drawing.
3. It trims *headings* off both ends of that run. These have no word and still are no rows. A
   heading is a *label*, such as `=====` or `7 7`, or a part of the box around a title (a *banner*).
4. It refuses the file if a line that would be skipped looks like a row.

All steps look at a *sketch* of each line, so that they need not know the legend. In a sketch every
wall is `#`. A character that is common enough to be the floor, such as `_`, is `o`. Dots and rare
characters stay as they are.
"""

from __future__ import annotations

import re
from collections import Counter
from itertools import groupby, pairwise

from game.formats.map_text.legend import BERKELEY, MOVING_AI, Legend
from game.formats.map_text.lines import (
    GAPS,
    USUAL_MARKS,
    Line,
    filled,
    has_word,
    is_box_line,
    most_common_length,
    note_skipped,
    without_banners,
    without_gaps,
)
from shield import InvalidInput

_ROW_CHARACTERS = f"#.{GAPS}{USUAL_MARKS}"

_LEAST_SOLID_SHARE = 4 / 5
"""A line with this share of wall is the top or bottom of a map. That is one door in five tiles."""

_LEAST_FLOOR_SHARE = 1 / 8
"""A character is floor in a sketch if it is in most lines and has more than this share of the text.
The share keeps out the letters of a long comment: `e` makes up about an eighth of English."""

_MOST_MARKS_IN_A_ROW = 2
"""A Berkeley row of another width than the map may have this many marks. A ruled line has more."""

_LEVEL_NUMBER_SHARE = 1 / 2
"""The number of a level, between two mazes, is shorter than this share of the map's width. A longer
line may be a row that has a digit for a mark."""


def without_titles(lines: list[Line], legend: Legend, notices: list[str]) -> list[Line]:
    """Give the lines of the drawing, with any blank lines inside it and next to it.

    Raises:
        InvalidInput: There is text between two rows, or in a scenario's list of rows.
    """
    sketches = _sketches(lines, legend)
    wordless = [line for line in filled(without_banners(sketches)) if not has_word(line.text)]
    width = most_common_length(len(line.text.strip()) for line in wordless)
    sure_rows = _sure_rows(filled(lines), legend)
    if lines[0].listed:
        # A listed line is never skipped, so `note_skipped` refuses one that is text. Two walls in a
        # line make it a row even if its marks spell a word.
        worded = [line for line in sketches if has_word(line.text) and line.text.count("#") < 2]
        note_skipped([line for line in worded if line.number not in sure_rows], notices)
        return lines

    text = _text_lines(filled(sketches), width) - sure_rows
    runs = groupby(sketches, key=lambda line: line.number in text)
    candidates = [list(run) for is_text, run in runs if not is_text]
    rows = max(candidates, key=lambda run: len(filled(run)), default=[])

    # Each pass trims the top and then turns the file upside down, so the second trims the bottom.
    for _ in range(2):
        rows = _without_headings(rows, _lines_before(rows, sketches), width, sure_rows)
        if not filled(rows):
            return lines  # Nothing looks like a row. The legend will name a wrong character.
        _require_no_row_among(_lines_before(rows, sketches), filled(rows)[0], width)
        sketches, rows = sketches[::-1], rows[::-1]

    first, last = rows[0].number, rows[-1].number
    note_skipped([line for line in lines if not first <= line.number <= last], notices)
    return [line for line in lines if first <= line.number <= last]


def _sketches(lines: list[Line], legend: Legend) -> list[Line]:
    """Rewrite the lines with `#` for every wall, and with `o` for the floor."""
    meaning = {"#": "?"}  # A `#` that is not a wall of this legend must not look like one.
    counted = filled(without_banners(lines))
    texts, line_count = without_gaps(counted), len(counted)
    counts = Counter("".join(texts))
    for character, count in counts.items():
        is_common = count > _LEAST_FLOOR_SHARE * counts.total()
        lines_with_it = sum(character in text for text in texts)
        lines_without_it = line_count - lines_with_it
        if is_common and lines_with_it > lines_without_it:
            meaning[character] = "." if character == "." else "o"
    table = str.maketrans(meaning | dict.fromkeys(legend.walls, "#"))
    return [line.with_text(line.text.translate(table)) for line in lines]


def _sure_rows(lines: list[Line], legend: Legend) -> set[int]:
    """Give the numbers of the lines that this legend shows to be rows, even if they have a word."""
    sure = set()
    if legend in (BERKELEY, MOVING_AI):
        # A line of nothing but the format's own tiles is a row, unless it has no floor in it.
        tiles = {*legend.walls, *legend.floor, *GAPS}
        floor = {tile for tile in legend.floor if not tile.isdigit()}
        sure = {each.number for each in lines if set(each.text) <= tiles and set(each.text) & floor}
    if legend is BERKELEY:
        sure |= {line.number for line in lines if _is_berkeley_row_with_marks(line.text)}
    if legend is BERKELEY or legend.is_named:
        sure |= _rows_by_width(lines, legend)
    return sure


def _is_berkeley_row_with_marks(text: str) -> bool:
    """Tell a row like `.-.` from a label like `v1.2` or `.----.`, whatever the map's width is.

    Berkeley's format reads any character as floor, so a mark alone does not make a line a label.
    """
    if re.fullmatch("[1-4]+%[%1-4]*", text):  # The digits are agents that stand beside a wall.
        return True
    marks = [tile for tile in text if tile not in (*BERKELEY.walls, *BERKELEY.floor, *GAPS)]
    is_writing = has_word(text) or re.search("[0-9#]", text) is not None
    return "." in text and len(marks) <= _MOST_MARKS_IN_A_ROW and not is_writing


def _rows_by_width(lines: list[Line], legend: Legend) -> set[int]:
    """Find the rows of a drawing in which any character may be floor, as with `--walls`.

    Such a row is as wide as the map, and is not writing like `Level 3`. If the user named the walls
    and the whole file is one rectangle, that is enough. Otherwise the line must also show one of
    two signs: it holds a wall or the map's usual floor, or it starts further right than the map
    and still ends at the map's right edge.

    Returns:
        The numbers of the lines that are rows.
    """
    counted = without_banners(lines)
    walled = [line for line in counted if any(wall in line.text for wall in legend.walls)]
    width = most_common_length(line.end for line in walled)
    counts = Counter("".join(without_gaps(line for line in walled if line.end == width)))
    # A character that occurs only once is a mark, and not the usual floor.
    tiles = {*legend.walls, ".", *(tile for tile in counts if counts[tile] > 1)}

    def is_writing(text: str) -> bool:
        """Tell `Level 3` and `Maze` from `__key__` and `_2__3`, which are rows with marks."""
        if legend is BERKELEY and text.startswith("# "):  # In `# v1.2`, the digits are no agents.
            return True
        if text.startswith("01234"):  # The line numbers the columns.
            return True
        has_number = any(character.isdigit() for character in set(text) - set(legend.floor))
        return (has_word(text) or has_number) and (" " in text or tiles.isdisjoint(text))

    # `width` leaves out trailing spaces, but these may be floor. If some line has a visible tile in
    # the last of their columns, as `   S` below `XX  ` has, then the width with them counts too.
    typed_width = most_common_length(len(line.text) for line in walled)
    widths = {width, typed_width} if any(line.end == typed_width for line in lines) else {width}
    as_wide = [line for line in lines if widths & {line.end, len(line.text)}]
    rows = [line for line in as_wide if not is_writing(line.text.strip())]
    is_one_rectangle = len(rows) == lines[-1].number - lines[0].number + 1
    if legend.is_named and is_one_rectangle:
        return {line.number for line in rows}
    left = min((line.indent for line in walled), default=0)
    return {
        line.number
        for line in rows
        if not tiles.isdisjoint(line.text) or (line.indent > left and line.end == width)
    }


def _text_lines(lines: list[Line], width: int) -> set[int]:
    """Find the numbers of the lines of text among sketches that are not blank."""
    text = {line.number for line in lines if has_word(line.text)}

    # A collection of levels has a number between two mazes.
    with_walls = [line.number for line in lines if "#" in line.text] or [0]
    for line in lines:
        is_short = len(line.text) < _LEVEL_NUMBER_SHARE * width
        is_short_number = is_short and re.fullmatch(r"[^.\w]*\d+\W*", line.text)
        is_walled_in = line.text.count("#") > 1
        if is_short_number and not is_walled_in and with_walls[0] < line.number < with_walls[-1]:
            text.add(line.number)

    # The marks in a row may spell a word, as in `#.key.#`. But `# Title #` in a box is text.
    for above, line, below in zip(lines, lines[1:], lines[2:], strict=False):
        body = line.text.strip()
        is_among_walls = body.count("#") > 1 and "#" in above.text and "#" in below.text
        is_in_a_box = all(near.number in text or is_box_line(near) for near in (above, below))
        is_boxed_title = is_in_a_box and " " in body and "." not in body
        if len(body) == width and is_among_walls and not is_boxed_title:
            text.discard(line.number)
    return text


def _lines_before(rows: list[Line], lines: list[Line]) -> list[Line]:
    """Give the lines before the first of `rows` that are not blank."""
    return filled(lines[: lines.index(rows[0])]) if rows else []


def _without_headings(
    rows: list[Line], text_above: list[Line], width: int, sure_rows: set[int]
) -> list[Line]:
    """Drop lines from the start of `rows` for as long as they are labels or parts of a banner."""
    drawn = filled(rows)
    texts_above = {line.text.strip() for line in text_above}
    start = 0
    for line, following in zip(drawn, [*drawn[1:], None], strict=False):
        is_label = line.number not in sure_rows and _is_label(line, width)
        if not (is_label or _is_banner_frame(line, following, texts_above, width)):
            break
        start = rows.index(line) + 1
    return rows[start:]


def _is_banner_frame(line: Line, following: Line | None, texts_above: set[str], width: int) -> bool:
    """Tell whether a line closes a frame around the title above it, like the third line here.

    ###########
    # My maze #
    ###########
    #######
    #.....#
    """
    body = line.text.strip()
    repeats_a_line_above = body in texts_above
    # If the next line is a solid wall, the map has a top without this line.
    map_has_its_top = following is not None and _is_solid_wall(following)
    is_underline = bool(texts_above) and set(body) == {"#"}
    if len(body) == width:  # The line could be the map's own top, so every sign is needed.
        next_is_all_wall = following is not None and set(following.text.strip()) == {"#"}
        is_side_of_a_box = is_box_line(line) and next_is_all_wall
        return repeats_a_line_above and map_has_its_top and (is_underline or is_side_of_a_box)
    # A line of another width is a frame if it mirrors one above the title, or if it underlines the
    # title and the map does not need it. A lone `#` below a comment is an empty line of comment.
    return repeats_a_line_above or (is_underline and (map_has_its_top or body == "#"))


def _is_label(line: Line, width: int) -> bool:
    """Tell whether a line without a word is a label, and not a row with a mark or a typing slip."""
    body = line.text.strip()
    foreign = set(body) - set(_ROW_CHARACTERS)
    # Letters are marks in our format, and the digits 1 to 4 number the agents in Berkeley's.
    could_be_marks = all(re.fullmatch("[A-Za-z1-4]", character) for character in foreign)

    if "#" not in body and "." not in body:  # `=====` and `7 7` are labels, `A     B` is a row.
        return not could_be_marks or width not in (len(body), len(line.text))
    has_adjacent_tiles = re.search(rf"[#.][{GAPS}]*\.|\.[{GAPS}]*#|# +# +#", body)
    if not foreign or has_adjacent_tiles:  # `#.$.#` is a row.
        return False
    if body[0] == body[-1] == "#":  # `## 12 ##` is a label, `# $ # #` is a row.
        starts_like_a_comment = "# " in body[:4]  # It starts with `# `, `## ` or `### `.
        return len(body) != width and starts_like_a_comment and "#" not in body.strip("#")
    has_a_single_tile = len(re.findall("[#.o]", body)) == 1  # `# v2` and `(1.5)` are labels.
    return len(body) != width or body.startswith("# ") or (has_a_single_tile and not could_be_marks)


def _is_solid_wall(line: Line) -> bool:
    """Tell whether a line is all wall but for a door, however its tiles are spaced."""
    columns = [x for x, tile in enumerate(line.text) if tile == "#"]
    if len(columns) < 3 or set(line.text) - set(f"#{GAPS}"):
        return False
    spacing = min(right - left for left, right in pairwise(columns))
    return spacing * len(columns) / len(line.text.strip()) >= _LEAST_SOLID_SHARE


def _require_no_row_among(skipped: list[Line], first_row: Line, width: int) -> None:
    """Refuse to skip a row. It belongs to a second map, or a comment has cut it off this one."""
    map_has_its_top = _is_solid_wall(first_row)
    if any(_looks_like_a_row(line.text.strip(), width, map_has_its_top) for line in skipped):
        raise InvalidInput(
            f"{skipped[-1].place} has text inside the map; "
            "keep one map in a file, and comments on lines above or below it"
        )


def _looks_like_a_row(text: str, width: int, map_has_its_top: bool) -> bool:
    """Tell whether a skipped line starts with a row. A remark may follow that row."""
    tiles = re.split(f"[^{_ROW_CHARACTERS}]", text)[0][:width]
    # A row starts with a wall or a dot, and has another in its fourth column or later.
    if not re.match("[#.].{2,}[#.]", tiles):
        return False
    has_floor = re.search("[ .o]", tiles) is not None
    walls = tiles.count("#")
    is_wider = text[width : width + 1] in ("#", ".")
    if len(tiles) < width or is_wider:
        # It may be a row of a second map. A boxed comment has only two walls.
        return has_floor and walls > 2 and not has_word(text)
    # `#######` and `#     #` may be a banner, if the map is complete without them.
    has_remark = text != tiles
    is_hollow = walls < 2 or (walls == 2 and not has_remark)  # It has no wall between its ends.
    could_be_banner = "." not in tiles and (is_hollow or not has_floor)
    return not (could_be_banner and map_has_its_top)
