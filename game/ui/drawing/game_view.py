"""One whole picture of a game: the board, and the panel beside it."""

from __future__ import annotations

from typing import NamedTuple

import pygame
from pygame import Rect, Surface

from game.ui.drawing import panel
from game.ui.drawing.board_view import Targets, draw_board, grid_of
from game.ui.drawing.game_scene import Button, Scene
from game.ui.drawing.pen import DESIGN_SIZE, Pen, scale_of
from game.ui.drawing.theme import ACCENT, BACKGROUND

MARGIN = 16
BOARD_SIZE = DESIGN_SIZE[0] - panel.WIDTH - 3 * MARGIN, DESIGN_SIZE[1] - MARGIN


class Areas(NamedTuple):
    """Where the mouse finds things."""

    corridors: Targets
    buttons: list[tuple[Rect, Button]]


def board_and_panel(surface: Surface) -> tuple[Rect, Pen]:
    """Return the board's area, and a pen for the panel beside it."""
    scale, (width, height) = scale_of(surface), surface.get_size()
    panel_left = width - (panel.WIDTH + MARGIN) * scale
    area = Rect(0, 0, panel_left, height).inflate(-2 * MARGIN * scale, -MARGIN * scale)
    return area, Pen(surface, (panel_left, (height - DESIGN_SIZE[1] * scale) / 2))


def draw_game(surface: Surface, scene: Scene) -> Areas:
    """Draw the scene over the whole surface, and return where the mouse finds things."""
    area, pen = board_and_panel(surface)
    grid = grid_of(scene, area, pen.scale)
    surface.fill(BACKGROUND)
    if scene.shown_card or scene.paused:
        colour = scene.shown_card.colour if scene.shown_card else ACCENT
        frame = grid.visible.inflate(14 * pen.scale, 14 * pen.scale)
        pygame.draw.rect(surface, colour, frame, max(1, round(7 * pen.scale)))
    return Areas(draw_board(surface, grid, scene), panel.draw_panel(pen, scene))
