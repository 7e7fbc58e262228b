"""Rule 6: brings a drawing to one character for each tile, with its rows under each other."""

from __future__ import annotations

from collections import Counter

from game.formats.map_text.lines import Line, filled, most_common_length, places_of
from shield import InvalidInput

_TAB_SIZES = range(1, 9)
"""The widths that editors give to a tab."""

_SPACINGS = 4, 3, 2
"""The distances, in columns, at which people set tiles apart. The largest is tried first, because
a drawing with a tile in every fourth column also has nothing but spaces in the odd columns."""

_LEAST_TOP_WALL_SHARE = 2 / 3
"""`# # # #` is either a spaced wall or a row of pillars. In a map without dots it counts as spaced
only if, without the spacing, at least this share of the first row is wall."""


def without_separators(lines: list[Line]) -> list[Line]:
    """Join the cells of a drawing that a spreadsheet saved: `#,.,,#` becomes `#. #`."""
    for separator in ",;\t":
        if not all(separator in line.text.strip() for line in filled(lines)):
            continue
        rows = [[cell.strip() for cell in line.text.split(separator)] for line in lines]
        if max(len(cell) for cells in rows for cell in cells) == 1:
            texts = ["".join(cell or " " for cell in cells) for cells in rows]
            return [line.with_text(text) for line, text in zip(lines, texts, strict=True)]
    return lines


def aligned(lines: list[Line], notices: list[str]) -> list[Line]:
    """Remove uneven indentation, tabs and spacing from lines of `#`, `.`, spaces and tabs."""
    lines = [_without_trailing_tabs(line) for line in lines]
    lines = _evenly_indented(lines, notices)
    lines = _without_tabs(lines, notices)
    unspaced = _without_spacing(lines)
    if unspaced is None:
        return lines
    notices.append("read the spaces between all tiles as spacing, not as floor")
    return unspaced


def _without_trailing_tabs(line: Line) -> Line:
    """Strip the blanks after a row if a tab is among them. Spaces alone stay: they may be floor."""
    return line.with_text(line.text.rstrip()) if "\t" in line.text[line.end :] else line


def _evenly_indented(lines: list[Line], notices: list[str]) -> list[Line]:
    """Move rows of one width under each other, as is needed when a paste began in mid-line."""
    rows = filled(lines)
    indents = Counter(row.text[: row.indent] for row in rows)
    bodies = [row.text.strip() for row in rows]
    differ_in_width = len({len(body) for body in bodies}) > 1
    # Of just two rows, there is no telling which one has the usual indentation.
    if len(indents) == 1 or len(rows) < 3 or differ_in_width:
        return lines

    # The leading spaces may be floor instead, and then nothing must move. One sign of that is that
    # they make all lines equally long. Another is a row like `# #.`, which has a space for floor
    # and lacks a wall at one end.
    has_tabs = "\t" in "".join(indents)
    is_rectangle = len({len(row.text) for row in rows}) == 1 and not has_tabs
    has_open_row = any(" " in body and not body[0] == body[-1] == "#" for body in bodies)
    if is_rectangle or has_open_row:
        return lines

    [(usual_indent, _)] = indents.most_common(1)
    shifted = [row for row in rows if row.text[: row.indent] != usual_indent]
    if len(shifted) > 1 and not has_tabs:
        raise InvalidInput(
            f"{places_of(shifted)}: the rows are indented unevenly; "
            "indent them alike, or write '#' or '.' for the spaces that are tiles"
        )
    notices.append(f"moved {places_of(shifted)} under the other rows, being indented differently")
    return [line.with_text(line.text.strip()) for line in lines]


def _without_tabs(lines: list[Line], notices: list[str]) -> list[Line]:
    """Drop the tabs that indent every row, and turn any other tab into spaces.

    A tab either leads to the next tab stop or stands for a fixed number of spaces. Every size is
    tried, and exactly one result must make the rows equally long.
    """
    tab_indent = min((row.text[: row.indent].rstrip(" ") for row in filled(lines)), key=len)
    if all(row.text.startswith(tab_indent) for row in filled(lines)):
        lines = [line.with_text(line.text.removeprefix(tab_indent)) for line in lines]
    tabbed = [line for line in lines if "\t" in line.text]
    if not tabbed:
        return lines

    expansions = set()
    for size in _TAB_SIZES:
        expansions.add(tuple(line.text.expandtabs(size) for line in tabbed))
        expansions.add(tuple(line.text.replace("\t", " " * size) for line in tabbed))
    width = most_common_length(row.end for row in filled(lines) if "\t" not in row.text)
    # If every row has a tab, `width` is 0. The rows then only have to match the first of them.
    fitting = [
        texts
        for texts in expansions
        if {len(text.rstrip()) for text in texts} == {width or len(texts[0].rstrip())}
    ]
    if len(fitting) != 1:
        place = tabbed[0].place_of(tabbed[0].text.index("\t"))
        raise InvalidInput(f"{place}: a tab could be any number of tiles; write '.' for each")
    notices.append(f"read the tabs of {places_of(tabbed)} as the spaces that make the rows even")
    expanded = dict(zip(tabbed, fitting[0], strict=True))
    return [line.with_text(expanded.get(line, line.text)) for line in lines]


def _without_spacing(lines: list[Line]) -> list[Line] | None:
    """Turn `# . . #` into `#..#`. The result is None if the drawing is not spaced."""
    rows = filled(lines)
    left, right = min(row.indent for row in rows), max(row.end for row in rows)
    has_dots = any("." in row.text for row in rows)
    # A whole row of spaces shows an open room. Its pillars may stand in every second column too.
    has_row_of_spaces = any(line.is_blank and len(line.text) >= right for line in lines)
    if _visible(rows[0]) < 2 or (has_row_of_spaces and not has_dots):
        return None

    for spacing in _SPACINGS:
        unspaced = [line.with_text(line.text[left % spacing :: spacing]) for line in lines]
        if sum(map(_visible, unspaced)) < sum(map(_visible, lines)):
            continue  # Some tile stands between the columns of this spacing.
        top_wall_share = _visible(rows[0]) / len(range(left, right, spacing))
        still_has_floor = any(" " in line.text.strip() for line in unspaced)
        is_walled_map = top_wall_share >= _LEAST_TOP_WALL_SHARE and still_has_floor
        return unspaced if has_dots or is_walled_map else None

    # The spacing may be uneven, if no two tiles touch and all rows have equally many.
    are_apart = all(len(row.text.split()) == _visible(row) == _visible(rows[0]) for row in rows)
    if has_dots and are_apart:
        return [line.with_text(line.text.replace(" ", "")) for line in lines]
    return None


def _visible(line: Line) -> int:
    """Count the characters of a line that are not spaces."""
    return len(line.text) - line.text.count(" ")
