"""Draws the rings, arrows and labels with which a lesson points at tiles of the board."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import pygame
from pygame import Surface, Vector2

from game.ui.drawing import shapes
from game.ui.drawing.board import Grid
from game.ui.drawing.fonts import label
from game.ui.drawing.labels import tag
from game.ui.drawing.pen import scale_of
from game.ui.drawing.theme import FLOOR, TEXT
from shield.arena import OFFSET, Direction, Tile

_TEXT_SIZE = 18
_EDGE_FACING_THE_TILE = {
    "up": "midbottom",
    "down": "midtop",
    "left": "midright",
    "right": "midleft",
}


class Mark(Protocol):
    """What the drawing needs to know about a mark from a lesson's file.

    Attributes:
        tile: The tile that the mark points at.
        text: The words of its label, or "" if it has none.
        side: The side of the tile on which the label stands, or None to write on the tile.
        arrow: The direction of an arrow on the tile, if there is one.
    """

    tile: Tile
    text: str
    side: Direction | None
    arrow: Direction | None


def draw_marks(surface: Surface, grid: Grid, marks: Sequence[Mark]) -> None:
    """Draw a step's marks over the finished board."""
    scale = scale_of(surface)
    for mark in marks:
        if not grid.shows(mark.tile, margin=0):
            continue
        centre = grid.centre(mark.tile)
        is_written_on_the_tile = mark.text and not mark.side
        if mark.arrow:
            shapes.arrow(surface, TEXT, centre, Vector2(OFFSET[mark.arrow]), 0.3 * grid.size)
        elif not is_written_on_the_tile:
            ring = grid.tile_rect(mark.tile).inflate(4 * scale, 4 * scale)
            pygame.draw.rect(surface, TEXT, ring, max(1, round(3 * scale)), round(8 * scale))
        if mark.text and mark.side:
            image = tag(mark.text, TEXT, scale, _TEXT_SIZE)
            edge = centre + Vector2(OFFSET[mark.side]) * (grid.size / 2 + 2 * scale)
            place = image.get_rect(**{_EDGE_FACING_THE_TILE[mark.side]: edge})
            surface.blit(image, place.clamp(grid.area))
        elif mark.text:
            image = label(mark.text, round(_TEXT_SIZE * scale), TEXT, 0, "Sans-Bold")
            place = image.get_rect(center=centre)
            # The backing hides a crossing's dot, which would show between the letters.
            pygame.draw.rect(surface, FLOOR, place.inflate(4 * scale, 0), 0, round(4 * scale))
            surface.blit(image, place)
