"""The arena on the screen: where its tiles are, its walls, and apples."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import product

import numpy as np
import pygame
from pygame import Rect, Surface, Vector2

from game.ui.drawing import shapes
from game.ui.drawing.theme import FLOOR, INK, TEXT, WALL, Colour, mix
from shield.arena import Arena, Tile

_CHUNK_PIXELS = 384
"""The map is drawn and cached in squares of about this side."""
_MIN_SIZE_FOR_DETAILS = 8
"""Tiles with fewer pixels a side get no lit edges and no dots at the crossings."""


class Grid:
    """Places an arena in an area of the screen, and converts its tiles to pixels.

    Args:
        arena: The map.
        area: The part of the screen that the board may use.
        zoom: A tile's minimum side in pixels, not a factor. With 0, the whole map fits the area.
        focus: The tile to keep in the middle, if the map is larger than the area.

    Attributes:
        size: The side of a tile, in pixels.
        rect: Where the whole map lies. It may reach beyond the area.
        visible: The part of `rect` that is inside the area.
        figure_size: The size at which snakes and apples are drawn, in pixels. It equals `size`,
            except on a huge map, where they would be too small to see.
    """

    def __init__(
        self, arena: Arena, area: Rect, zoom: float = 0, focus: Vector2 | None = None
    ) -> None:
        size = max(min(area.width / arena.width, area.height / arena.height), zoom, 0.01)
        self.arena, self.area = arena, area
        self.size: float = math.floor(size) if size >= _MIN_SIZE_FOR_DETAILS else size
        self.rect = Rect(0, 0, max(1, arena.width * self.size), max(1, arena.height * self.size))
        self.rect.center = area.center
        if focus is not None:
            x, y = area.center - (focus + Vector2(0.5)) * self.size
            if self.rect.width > area.width:
                self.rect.x = round(min(area.left, max(x, area.right - self.rect.width)))
            if self.rect.height > area.height:
                self.rect.y = round(min(area.top, max(y, area.bottom - self.rect.height)))
        self.visible = self.rect.clip(area)
        self.figure_size = max(self.size, area.height / 70)

    def centre(self, tile: Tile | Vector2) -> Vector2:
        """Return the pixel at the centre of a tile, or of a point between tiles."""
        size, rect = self.size, self.rect
        return Vector2(rect.x + (tile[0] + 0.5) * size, rect.y + (tile[1] + 0.5) * size)

    def tile_rect(self, tile: Tile) -> Rect:
        """Return the pixels that a tile covers."""
        side = math.ceil(self.size)
        return Rect(self.centre(tile) - Vector2(self.size / 2), (side, side))

    def shows(self, tile: Tile, margin: float = 1) -> bool:
        """Tell whether a tile is in view, or at most `margin` tiles outside it."""
        reach = 2 * margin * self.figure_size
        return self.visible.inflate(reach, reach).collidepoint(self.centre(tile))

    def draw(self, surface: Surface) -> None:
        """Draw the floor and the walls."""
        if self.size < _MIN_SIZE_FOR_DETAILS:
            surface.blit(_small_walls(self.arena, self.rect.size), self.rect)
            return
        tiles = max(1, _CHUNK_PIXELS // int(self.size))
        side, seen = tiles * int(self.size), self.visible.move(-self.rect.x, -self.rect.y)
        for row in range(seen.top // side, (seen.bottom - 1) // side + 1):
            for column in range(seen.left // side, (seen.right - 1) // side + 1):
                chunk = _chunk(self.arena, column * tiles, row * tiles, tiles, int(self.size))
                surface.blit(chunk, (self.rect.x + column * side, self.rect.y + row * side))


@lru_cache(maxsize=12)
def _pixel_for_each_tile(arena: Arena) -> Surface:
    characters = np.array([np.frombuffer(row.encode(), np.uint8) for row in arena.rows])
    floor = np.equal(characters.T, ord("."))[..., None]
    image = Surface((arena.width, arena.height))
    pygame.surfarray.blit_array(image, np.where(floor, np.array(FLOOR, "u1"), np.array(WALL, "u1")))
    return image


@lru_cache(maxsize=12)
def _small_walls(arena: Arena, size: tuple[int, int]) -> Surface:
    return pygame.transform.smoothscale(
        pygame.transform.scale_by(_pixel_for_each_tile(arena), math.ceil(size[0] / arena.width)),
        size,
    )


@lru_cache(maxsize=64)
def _chunk(arena: Arena, left: int, top: int, tiles: int, size: int) -> Surface:
    """Draw one square of the map. A zoomed map may be huge, so only those in view are drawn."""
    part = Rect(left, top, tiles, tiles).clip(0, 0, arena.width, arena.height)
    image = pygame.transform.scale_by(_pixel_for_each_tile(arena).subsurface(part), size)
    light, thickness = mix(WALL, TEXT, 0.22), max(1, round(size / 10))
    for x, y in product(range(part.left, part.right), range(part.top, part.bottom)):
        corner = Vector2(x - left, y - top) * size
        if (x, y) in arena.decision_tiles:
            shapes.disc(image, mix(FLOOR, WALL, 0.6), corner + Vector2(size / 2), size * 0.1)
        elif (x, y - 1) in arena.exits and (x, y) not in arena.exits:
            # `exits` has a key for each floor tile, so this is a wall with floor above it.
            image.fill(light, Rect(corner, (size, thickness)))
    return image


def draw_apple(surface: Surface, colour: Colour, centre: Vector2, size: float) -> None:
    """Draw an apple that is `size` pixels wide."""
    image = _apple(colour, max(3, round(size)))
    surface.blit(image, image.get_rect(center=centre))


@lru_cache(maxsize=64)
def _apple(colour: Colour, size: int) -> Surface:
    image = Surface((128, 128), pygame.SRCALPHA)
    for fill, extra in (INK, 9), (colour, 0):  # the outline, and then the fruit
        for centre, radius in ((47, 68), 34), ((81, 68), 34), ((53, 89), 28), ((75, 89), 28):
            pygame.draw.circle(image, fill, centre, radius + extra)
    pygame.draw.line(image, (168, 122, 76), (64, 42), (58, 10), 9)  # the stem
    pygame.draw.ellipse(image, mix(colour, TEXT, 0.5), (66, 6, 38, 20))  # the leaf
    pygame.draw.ellipse(image, mix(colour, TEXT, 0.65), (28, 52, 16, 26))  # the shine
    return pygame.transform.smoothscale(image, (size, size))
