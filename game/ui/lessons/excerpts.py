"""Finds the lines of a PRISM program that a lesson's step asks for with its key `program`."""

from __future__ import annotations

from collections.abc import Sequence

from game.formats.json_text import shown_json
from game.ui.drawing.listing import EXCERPT_COLUMNS, Listing
from game.ui.drawing.prism_text import PROPERTY, first_row_of, rows_of
from game.ui.drawing.program_view import VIEWER_COLUMNS
from shield import InvalidInput


def find_line(program: str, wanted: str) -> int | None:
    """Return the index of the first line whose code holds a text, or None if there is none.

    Comments are not searched, so that rewording them breaks no lesson. The one exception is the
    property that Storm checks.
    """
    for index, line in enumerate(program.splitlines()):
        code, _, comment = line.partition("//")
        checked_property = PROPERTY.search(comment)
        if wanted in code or (checked_property and wanted in checked_property[0]):
            return index
    return None


def whole_listing(program: str, marked_line: int | None) -> Listing:
    """Return the whole program, scrolled to a highlighted block of lines.

    The block starts at `marked_line`. It ends before the next blank line, or if it starts a
    module, at the end of that module. Without a `marked_line`, nothing is highlighted.
    """
    rows = rows_of(program, VIEWER_COLUMNS)
    if marked_line is None:
        return Listing(program, rows)
    lines = [*program.splitlines(), ""]
    starts_a_module = lines[marked_line].startswith("module ")
    search_from = lines.index("endmodule", marked_line) if starts_a_module else marked_line
    next_blank_line = lines.index("", search_from)
    marked = range(marked_line, next_blank_line)
    row_above = first_row_of(marked_line, rows) - 1
    return Listing(program, rows, marked).scrolled(row_above)


def excerpt(program: str, wanted_texts: Sequence[str]) -> Listing:
    """Return only the statements that hold the given texts, in the order of the program.

    Raises:
        InvalidInput: One of the texts is in no line of the program.
    """
    lines = program.splitlines()
    chosen: set[int] = set()
    for wanted in wanted_texts:
        first_line = find_line(program, wanted)
        if first_line is None:
            raise InvalidInput(not_found(wanted))
        chosen.update(_statement(lines, first_line))
    rows = rows_of(program, EXCERPT_COLUMNS)
    return Listing(program, tuple(row for row in rows if row.line in chosen))


def not_found(wanted: str) -> str:
    """Return the message for a text that `find_line` did not find."""
    return f"no line of this moment's program holds {shown_json(wanted)}, comments aside"


def _statement(lines: Sequence[str], first_line: int) -> range:
    """Return the indices of the lines from `first_line` up to the next semicolon."""
    needs_no_semicolon = "//", "mdp", "module ", "endmodule", "rewards ", "endrewards"
    last_line = first_line
    if not lines[first_line].startswith(needs_no_semicolon):
        while ";" not in lines[last_line]:
            last_line += 1
    return range(first_line, last_line + 1)
