"""From the text of a map to its grid. Each step adds what it had to assume to `notices`."""

from __future__ import annotations

from game.formats.map_text import drawing, moving_ai, table
from game.formats.map_text.lines import Grid, Line
from game.formats.map_text.titles import wall_of
from shield import InvalidInput


def grid_of(lines: list[Line], suffix: str, notices: list[str]) -> Grid:
    """The content decides the format, and the extension only where the content cannot."""
    if moving_ai.has_header(lines):
        return moving_ai.read(lines, notices)
    if (separator := table.separator_of(lines)) is not None:
        return table.read(lines, separator, notices)
    wall = wall_of(lines)
    if suffix == ".map" and wall is None:
        return moving_ai.read(lines, notices)
    if suffix == ".lay" and wall != "%":
        raise InvalidInput(
            "a .lay map marks its walls with '%', and this one does not; for '#', name it .txt"
        )
    return drawing.read(lines, wall or "#", notices)
