"""How close the view is. On a large map it follows the avatar."""

from __future__ import annotations

from game.ui.drawing.game_view import BOARD_SIZE
from shield import Arena

_SIZES = 12, 20, 32, 48, 72
_FOLLOWING_SIZE = 20


class Zoom:
    def __init__(self, arena: Arena, may_follow: bool) -> None:
        """Two people each need their own snake in view, so they start with the whole map."""
        whole = min(BOARD_SIZE[0] / arena.width, BOARD_SIZE[1] / arena.height)
        self._sizes = [0, *(size for size in _SIZES if size > 1.2 * whole)]
        self.size = _FOLLOWING_SIZE if may_follow and whole < _SIZES[0] else 0
        """Of a tile, in design units; 0 shows the whole map."""

    def step(self, closer: int) -> None:
        index = self._sizes.index(self.size) + closer
        self.size = self._sizes[min(max(index, 0), len(self._sizes) - 1)]

    def cycle(self) -> None:
        """Further out each time, and from the whole map to the closest."""
        self.size = self._sizes[self._sizes.index(self.size) - 1]
