"""The arena on the screen: where its tiles are, its walls, and apples."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
import pygame
from pygame import Rect, Surface, Vector2

from game.ui.drawing import shapes
from game.ui.drawing.theme import FLOOR, INK, TEXT, WALL, Colour, mix
from shield.arena import Arena, Tile


class Grid:
    """An arena fitted into an area of the screen."""

    def __init__(self, arena: Arena, area: Rect) -> None:
        size = max(min(area.width / arena.width, area.height / arena.height), 0.01)
        self.arena = arena
        self.size: float = math.floor(size) if size >= 8 else size
        self.rect = Rect(0, 0, max(1, arena.width * self.size), max(1, arena.height * self.size))
        self.rect.center = area.center
        self.figure_size = max(self.size, area.height / 70)
        """On a huge map, snakes and apples are drawn larger than their tiles."""

    def centre(self, tile: Tile) -> Vector2:
        size, rect = self.size, self.rect
        return Vector2(rect.x + (tile[0] + 0.5) * size, rect.y + (tile[1] + 0.5) * size)

    def tile_rect(self, tile: Tile) -> Rect:
        side = math.ceil(self.size)
        return Rect(self.centre(tile) - Vector2(self.size / 2), (side, side))

    def draw(self, surface: Surface) -> None:
        surface.blit(_walls(self.arena, self.rect.size), self.rect)


@lru_cache(maxsize=8)
def _walls(arena: Arena, size: tuple[int, int]) -> Surface:
    characters = np.array([np.frombuffer(row.encode(), np.uint8) for row in arena.rows])
    floor = np.equal(characters.T, ord("."))
    tiles = pygame.surfarray.make_surface(np.where(floor[..., None], FLOOR, WALL))
    tile = size[0] / arena.width
    image = Surface(size)
    shrink = pygame.transform.smoothscale if tile < 1 else pygame.transform.scale
    image.blit(shrink(tiles.convert(image), size))
    if tile >= 8:
        light, thickness = mix(WALL, TEXT, 0.16), max(1, round(tile / 10))
        for x, y in arena.exits:
            if (x, y + 1) not in arena.exits:
                image.fill(light, Rect(x * tile, (y + 1) * tile, math.ceil(tile), thickness))
        for x, y in arena.decision_tiles:
            shapes.disc(image, WALL, Vector2(x + 0.5, y + 0.5) * tile, tile * 0.1)
    return image


def draw_apple(surface: Surface, colour: Colour, centre: Vector2, size: float) -> None:
    image = _apple(colour, max(3, round(size)))
    surface.blit(image, image.get_rect(center=centre))


@lru_cache(maxsize=64)
def _apple(colour: Colour, size: int) -> Surface:
    image = Surface((128, 128), pygame.SRCALPHA)
    for fill, extra in (INK, 9), (colour, 0):
        for centre, radius in ((47, 68), 34), ((81, 68), 34), ((53, 89), 28), ((75, 89), 28):
            pygame.draw.circle(image, fill, centre, radius + extra)
    pygame.draw.line(image, (168, 122, 76), (64, 42), (58, 10), 9)
    pygame.draw.ellipse(image, mix(colour, TEXT, 0.5), (66, 6, 38, 20))
    pygame.draw.ellipse(image, mix(colour, TEXT, 0.65), (28, 52, 16, 26))
    return pygame.transform.smoothscale(image, (size, size))
