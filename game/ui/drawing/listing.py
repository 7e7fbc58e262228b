"""Draws some lines of a PRISM program in a strip below a lesson's board."""

from __future__ import annotations

from typing import NamedTuple

from game.ui.drawing.pen import Pen
from game.ui.drawing.prism_text import Row
from game.ui.drawing.program_view import draw_rows
from game.ui.drawing.theme import CARD_LIT, FLOOR, MUTED

EXCERPT_COLUMNS = 76
"""An excerpt's rows hold this many characters. Fewer would allow a larger font, but would break the
lines of the adversary's command."""

_FEWEST_COLUMNS = 56
"""Shorter rows are drawn as if they had this many characters, which caps the size of the font."""
_FEWEST_ROWS, _MOST_ROWS = 5, 14
"""The limits on the rows in view. The minimum keeps the board from resizing at each step."""
_ROW_HEIGHT, _MAX_TOTAL_HEIGHT = 30, 320
"""Many rows are set closer together, so that the board keeps half of the window."""
_HEADING_HEIGHT, _PADDING = 34, 10


class Listing(NamedTuple):
    """The part of a PRISM program that a step of a lesson shows.

    Attributes:
        program: The text of the whole program.
        rows: The rows that the reader can see or scroll to.
        marked: The indices of the program's lines that are highlighted.
        top: The index in `rows` of the first row in view.
    """

    program: str
    rows: tuple[Row, ...]
    marked: range = range(0)
    top: int = 0

    @property
    def room_for_rows(self) -> int:
        """The number of rows that the strip shows at a time."""
        return min(max(len(self.rows), _FEWEST_ROWS), _MOST_ROWS)

    @property
    def can_scroll(self) -> bool:
        """True if some rows are out of view."""
        return len(self.rows) > self.room_for_rows

    @property
    def first_line(self) -> int:
        """The index of the program's line at the top of the strip."""
        return self.rows[self.top].line

    @property
    def height(self) -> int:
        """The height of the strip, in design units."""
        return _HEADING_HEIGHT + min(_ROW_HEIGHT * self.room_for_rows, _MAX_TOTAL_HEIGHT) + _PADDING

    def scrolled(self, rows: int) -> Listing:
        """Return the listing moved down by some rows, or up if `rows` is negative."""
        last_top = max(0, len(self.rows) - self.room_for_rows)
        return self._replace(top=min(max(self.top + rows, 0), last_top))


def draw_listing(pen: Pen, width: float, listing: Listing) -> None:
    """Draw the strip at the pen's origin. `width` is in design units."""
    pen.box(pen.rect(0, 0, width, listing.height), FLOOR, CARD_LIT)
    pen.text("From the PRISM program for this moment", 16, 20, 16, MUTED)
    if listing.can_scroll:
        pen.text("The arrow keys and the wheel scroll", width - 16, 20, 16, MUTED, "midright")
    room = listing.room_for_rows
    area = pen.rect(6, _HEADING_HEIGHT, width - 18, listing.height - _HEADING_HEIGHT - _PADDING)
    columns = max(_FEWEST_COLUMNS, *(len(row.text) for row in listing.rows))
    in_view = listing.rows[listing.top : listing.top + room]
    draw_rows(pen.surface, area, in_view, columns, room, listing.marked)
