"""How far the view is zoomed in. A zoomed view follows the avatar."""

from __future__ import annotations

from game.ui.drawing.game_view import BOARD_SIZE
from shield import Arena

_SIZES = 12, 20, 32, 48, 72
_FOLLOWING_SIZE = 20


class Zoom:
    """The size at which tiles are drawn.

    Args:
        arena: The map. If it is too large to read as a whole, the view begins zoomed in.
        may_follow: If this is false, the view always begins with the whole map. Two persons each
            need their own snake in view.
    """

    def __init__(self, arena: Arena, may_follow: bool) -> None:
        whole = min(BOARD_SIZE[0] / arena.width, BOARD_SIZE[1] / arena.height)
        self._sizes = [0, *(size for size in _SIZES if size > 1.2 * whole)]
        self.size = _FOLLOWING_SIZE if may_follow and whole < _SIZES[0] else 0
        """The side of a tile in design units, or 0 to show the whole map."""

    def step(self, closer: int) -> None:
        """Zoom in by this many steps, or out if the number is negative."""
        index = self._sizes.index(self.size) + closer
        self.size = self._sizes[min(max(index, 0), len(self._sizes) - 1)]

    def cycle(self) -> None:
        """Zoom out by one step. From the whole map, go to the closest view."""
        self.size = self._sizes[self._sizes.index(self.size) - 1]
