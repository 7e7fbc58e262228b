"""Rule 7: decides whether the spaces at the edge of a drawing are floor or only empty paper.

A space between two tiles of a row is always floor. A space before or after a row, or a line of
spaces, may be indentation or padding. It is floor only if it passes two tests:

1. It was evidently typed as a tile. `_without_stray_blanks`, `_without_padding` and
   `_indentation` test that.
2. It is connected to the floor inside the map. `_flood_edges` tests that.
"""

from __future__ import annotations

from typing import NamedTuple

from game.formats.map_text.lines import Line, filled, most_common_length, places_of
from shield import InvalidInput

_REMEDY = "write floor at the border as '.'"

_WIDEST_CORRIDOR = 2
"""Up to this many spaces after every row can be a corridor. More are a terminal's padding."""

_LEAST_OPEN_ROWS_SHARE = 1 / 3
"""The left side is open if this share of the rows start with more spaces than the others. A grid of
blocks has a corridor in every second or third row, and a walled map has only a door or two."""


class _Page(NamedTuple):
    """Where the visible characters of a drawing stand.

    Attributes:
        left: The first column that has a visible character.
        right: The column after the last one that has a visible character.
        typed_width: The usual length of the rows that reach `right`, with their trailing spaces.
        has_dots: Whether some floor is drawn with dots or marks.
        has_spaces_for_floor: Whether some floor is drawn with spaces.
    """

    left: int
    right: int
    typed_width: int
    has_dots: bool
    has_spaces_for_floor: bool

    @classmethod
    def of(cls, drawn: list[Line]) -> _Page:
        """Measure the lines of a drawing, none of which is blank."""
        right = max(row.end for row in drawn)
        has_dots = any("." in row.text for row in drawn)
        return cls(
            left=min(row.indent for row in drawn),
            right=right,
            typed_width=most_common_length(len(row.text) for row in drawn if row.end == right),
            has_dots=has_dots,
            has_spaces_for_floor=not has_dots or any(" " in row.text.strip() for row in drawn),
        )


def without_spaces(
    lines: list[Line], is_berkeley: bool, notices: list[str]
) -> tuple[list[Line], int]:
    """Turn aligned lines of `#`, `.` and spaces into rows of `#` and `.`.

    Returns:
        The rows, and the number of columns of indentation that were taken off.
    """
    page = _Page.of(filled(lines))
    rows = _without_stray_blanks(lines, page)
    has_row_of_spaces = any(row.text.isspace() for row in rows)
    width = page.typed_width if _has_right_corridor(rows, page, has_row_of_spaces) else page.right
    rows = [_without_padding(row, page, width) for row in rows]
    margin = _indentation(rows, page, width, has_row_of_spaces, is_berkeley, notices)
    typed_rows = [row.with_text(row.text[margin:]) for row in rows]
    rows = _flood_edges(typed_rows)

    widened = [row for row, typed in zip(rows, typed_rows, strict=True) if row.end > typed.end]
    # A corridor down the left side adds floor to every row. Otherwise only the widened rows gained.
    opened = rows if margin < page.left else widened
    if opened:
        notices.append(
            f"read the spaces at the border of {places_of(opened)} as floor; "
            f"the map is {max(row.end for row in rows)} wide"
        )
    rows = [row for row in rows if row.text or row.listed]
    _note_short_rows(rows, notices)
    return rows, margin


def _without_stray_blanks(lines: list[Line], page: _Page) -> list[Line]:
    """Drop the blank lines, except for those that were typed as a row of spaces."""
    drawn = filled(lines)
    is_padded = page.typed_width - page.right > _WIDEST_CORRIDOR
    may_have_rows_of_spaces = page.has_spaces_for_floor or any(
        row.indent > page.left for row in drawn
    )
    rows = []
    for line in lines:
        is_inside = drawn[0].number < line.number < drawn[-1].number
        is_as_long_as_a_row = len(line.text) == page.typed_width
        if may_have_rows_of_spaces:
            is_row_of_spaces = is_as_long_as_a_row or (is_inside and len(line.text) >= page.right)
        else:  # The floor is all dots, so a line of spaces is a row only if it fits exactly.
            is_row_of_spaces = is_as_long_as_a_row and not is_padded
        if not line.is_blank or is_row_of_spaces:
            rows.append(line)
        elif line.listed:  # It keeps its y, as a row of wall.
            rows.append(line.with_text(""))
    return rows


def _has_right_corridor(rows: list[Line], page: _Page, has_row_of_spaces: bool) -> bool:
    """Tell whether the spaces after the last visible column are floor, rather than padding."""
    if any(len(row.text) != page.typed_width for row in rows if row.text):
        return False
    rows_open_to_the_right = sum(row.end < page.right for row in filled(rows))
    is_narrow = page.typed_width - page.right <= _WIDEST_CORRIDOR
    return has_row_of_spaces or (rows_open_to_the_right > 1 and is_narrow)


def _without_padding(row: Line, page: _Page, width: int) -> Line:
    """Keep only those trailing spaces of a row that can be tiles of a map `width` wide."""
    padding = page.typed_width - width
    length = min(width, len(row.text) - padding)
    # Where floor is drawn with dots, trailing spaces count only if they complete the row.
    if page.has_dots and length < width:
        length = 0
    return row.with_text(row.text.rstrip().ljust(length))


def _indentation(
    rows: list[Line],
    page: _Page,
    width: int,
    has_row_of_spaces: bool,
    is_berkeley: bool,
    notices: list[str],
) -> int:
    """Count the spaces before every row, or give 0 if they are a corridor down the left side.

    Raises:
        InvalidInput: The spaces could be either.
    """
    if page.left == 0:
        return 0
    # A door is a floor tile in the first visible column, through which the spaces could be entered.
    doors = sum(row.text[page.left : page.left + 1] == "." for row in _flood_edges(rows))
    open_rows_share = sum(row.indent > page.left for row in rows) / len(rows)
    spaces_may_be_floor = (
        has_row_of_spaces
        or open_rows_share >= _LEAST_OPEN_ROWS_SHARE
        # Berkeley's own reader strips every row, so spaces inside prove nothing in that format.
        or (page.has_spaces_for_floor and not is_berkeley)
    )
    if doors >= 2 and spaces_may_be_floor:  # A corridor needs a way in and a way out.
        # A corridor is one tile wide, or as wide as the corridor down the right side.
        is_corridor = page.left in (1, width - page.right)
        # Wider spaces are floor too, on two conditions. Neither the first nor the last row reaches
        # the first visible column, as the corner of an indented map would. And the map's right edge
        # is certain, because every row reaches it or because the rows are a scenario's strings.
        has_left_corner = page.left in (rows[0].indent, rows[-1].indent)
        has_right_side = rows[0].listed or all(row.end == width for row in rows)
        if is_corridor or (has_right_side and not has_left_corner):
            return 0
        raise InvalidInput(
            f"every row starts with {page.left} spaces, which could be indentation or floor; "
            f"remove the indentation, and {_REMEDY}"
        )
    # One door is enough where a row of spaces leads into the spaces on the left. This needs one
    # more sign: the spaces on the left and on the right are equally wide, or the row of spaces is
    # the first or the last in a scenario's list.
    list_ends_in_spaces = rows[0].listed and (rows[0].is_blank or rows[-1].is_blank)
    if doors and has_row_of_spaces and (page.left == width - page.right or list_ends_in_spaces):
        return 0
    if doors:
        notices.append(f"read the spaces before every row as indentation; {_REMEDY}")
    return page.left


class _Span(NamedTuple):
    """The leading or the trailing spaces of row `y`."""

    y: int
    start: int
    end: int


def _flood_edges(rows: list[Line]) -> list[Line]:
    """Flood-fill the floor from inside the map into the leading and trailing spaces of the rows.

    Leading spaces that the fill does not reach become wall, and trailing ones are dropped.
    """
    texts = [
        "" if row.is_blank else "#" * row.indent + row.text.strip().replace(" ", ".")
        for row in rows
    ]
    drawn = [y for y, row in enumerate(rows) if not row.is_blank]
    # Nobody can play on a single tile. If the inside has no more floor than that, then all the
    # spaces at the edge are taken for floor.
    has_inner_floor = sum(text.count(".") for text in texts) > 1
    spans_by_row = [_edge_spans(y, row) for y, row in enumerate(rows)]

    def is_a_source(span: _Span) -> bool:
        """Tell whether the fill starts in this span, as it does in one that touches inner floor."""
        y, start, end = span
        crosses_the_map = rows[y].is_blank and drawn[0] < y < drawn[-1]
        beside = texts[y][max(start - 1, 0) : end + 1]
        above_and_below = "".join(text[start:end] for text in texts[max(y - 1, 0) : y + 2])
        return not has_inner_floor or crosses_the_map or "." in beside + above_and_below

    floor = {span for spans in spans_by_row for span in spans if is_a_source(span)}
    frontier = list(floor)
    while frontier:
        y, start, end = frontier.pop()
        for spans in spans_by_row[max(y - 1, 0) : y + 2]:
            touching = {span for span in spans if span.start < end and start < span.end}
            frontier += touching - floor
            floor |= touching

    for y, start, end in floor:
        texts[y] = texts[y][:start] + "." * (end - start) + texts[y][end:]
    return [row.with_text(text) for row, text in zip(rows, texts, strict=True)]


def _edge_spans(y: int, row: Line) -> set[_Span]:
    """Give the spaces before and after row `y`. A blank row is a single span."""
    spans = {_Span(y, 0, row.indent), _Span(y, row.end, len(row.text))}
    return {span for span in spans if span.start < span.end}


def _note_short_rows(rows: list[Line], notices: list[str]) -> None:
    """Say that a short row ends in wall, but only if floor touches the tiles that it lacks."""
    width = max(row.end for row in rows)
    exposed = []
    for y, row in enumerate(rows):
        above_and_below = "".join(near.text[row.end :] for near in rows[max(y - 1, 0) : y + 2])
        if row.end < width and (row.text.endswith(".") or "." in above_and_below):
            exposed.append(row)
    if exposed:
        notices.append(f"filled up {places_of(exposed)} with wall, being short; {_REMEDY}")
