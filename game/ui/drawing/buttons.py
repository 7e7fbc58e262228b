"""Buttons: each shows a key and what it does, and a click on it does the same."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeVar

from pygame import Rect

from game.ui.drawing.game_scene import Button
from game.ui.drawing.pen import Pen
from game.ui.drawing.theme import ACCENT, CARD

ROW_HEIGHT = 38

Thing = TypeVar("Thing")


def draw_buttons(
    pen: Pen, buttons: Sequence[Button], width: float, columns: int, lit: Button | None = None
) -> list[tuple[Rect, Button]]:
    """Draw buttons in rows from the pen's origin, and return the areas that can be clicked."""
    areas = []
    cell_width = (width + 4) / columns
    for index, button in enumerate(buttons):
        cell = pen.moved(cell_width * (index % columns), ROW_HEIGHT * (index // columns))
        if button.command:
            areas.append((cell.rect(0, 0, cell_width - 4, ROW_HEIGHT - 4), button))
            cell.box(areas[-1][0], CARD, ACCENT if button == lit else None)
        cell.key(button.key, button.does, 4, ROW_HEIGHT / 2 - 2, cell_width - 10)
    return areas


def under(point: tuple[int, int] | None, areas: Iterable[tuple[Rect, Thing]]) -> Thing | None:
    """Return the first thing whose area holds the point, or None."""
    return next((thing for area, thing in areas if point and area.collidepoint(point)), None)
