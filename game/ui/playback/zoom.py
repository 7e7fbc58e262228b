"""How far the view is zoomed in. A zoomed view follows the avatar."""

from __future__ import annotations

from game.ui.drawing.game_view import BOARD_SIZE
from shield import Arena

_SIZES = 12, 20, 32, 48, 72
"""The sizes of a tile, in design units. These are the pixels of a window of 1280 by 720."""
_FOLLOWING_SIZE = 20


class Zoom:
    """The size at which tiles are drawn.

    Args:
        arena: The map. If it is too large to read as a whole, the view begins zoomed in.
        may_follow: If this is false, the view always begins with the whole map. Two persons each
            need their own snake in view.
    """

    def __init__(self, arena: Arena, may_follow: bool) -> None:
        fitting_size = min(BOARD_SIZE[0] / arena.width, BOARD_SIZE[1] / arena.height)
        # A step that enlarges the tiles by a fifth or less is not offered.
        self._sizes = [0, *(size for size in _SIZES if size > 1.2 * fitting_size)]
        self.size = _FOLLOWING_SIZE if may_follow and fitting_size < _SIZES[0] else 0
        """The side of a tile in design units, or 0 to show the whole map."""

    def step(self, closer: int) -> None:
        """Zoom in by this many steps, or out if the number is negative."""
        index = self._sizes.index(self.size) + closer
        self.size = self._sizes[min(max(index, 0), len(self._sizes) - 1)]

    def cycle(self) -> None:
        """Zoom out by one step. From the whole map, go to the closest view."""
        self.size = self._sizes[self._sizes.index(self.size) - 1]
