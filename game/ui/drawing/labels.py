"""Finding room on the board for badges and other labels."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache

import pygame
from pygame import Rect, Surface, Vector2

from game.ui.drawing.board import Grid
from game.ui.drawing.fonts import label
from game.ui.drawing.pen import scale_of
from game.ui.drawing.theme import INK, TEXT, Colour
from shield.arena import OFFSET, Direction, Tile

# A label goes to the spot with the lowest cost. Hiding a thing has one of these costs, and a step
# away from the best spot costs about 1. So a label moves a little to spare an apple, and goes
# anywhere to spare a corridor.
ESSENTIAL = 100_000  # a main player's head, or the place of a crash
LABEL = 20_000
CORRIDOR = 5_000
HEAD = 150  # any head, and things that matter as much, such as a path to a crash
BODY = 20
APPLE = 6


class Labels:
    """Places the labels of one picture, so that they hide as little as possible."""

    def __init__(self, surface: Surface, grid: Grid) -> None:
        self._surface, self._grid = surface, grid
        self._placed: list[Rect] = []
        # The costs share the list `_placed`, so each label avoids the ones placed before it.
        self._costs = [(LABEL, self._placed)]

    def avoid(self, cost: int, tiles: Iterable[Tile], radius: float = 0) -> None:
        """Make it cost this much to hide any of these tiles.

        For a thing that is larger than its tile, give its `radius` in pixels.
        """
        grid = self._grid
        # Without a radius, the tile shrinks a little, so that a label may touch its edge.
        growth = 2 * radius - grid.size if radius else -grid.size / 8
        self._costs.append((cost, [grid.tile_rect(t).inflate(growth, growth) for t in tiles]))

    def reserve(self, area: Rect) -> None:
        """Keep labels out of an area, as if it were a label itself."""
        self._placed.append(area)

    def put_at_corridor(
        self, image: Surface, crossing: Tile, way: Direction, tiles: Iterable[Tile]
    ) -> Rect | None:
        """Draw a badge so that it touches its corridor, on that corridor's side of the crossing.

        Returns:
            Where the badge went, or None if every such spot would hide something important.
        """
        grid, origin = self._grid, self._grid.centre(crossing)
        reach = [grid.tile_rect(tile).inflate(grid.size, grid.size) for tile in tiles]
        spots = [
            spot
            for spot in self._spots(image, origin, _near_offsets(way, image.get_size(), grid.size))
            if (spot.center - origin).dot(OFFSET[way]) > 0 and spot.collidelist(reach) >= 0
        ]
        best = self._cheapest(spots, cost_of_a_step=1)
        if best is None or not self.is_free(best):
            return None
        return self._draw(image, best)

    def put_with_line(self, image: Surface, tile: Tile, way: Direction) -> Rect:
        """Draw a label where it hides the least, with a line to the way that it speaks of."""
        return self.draw_with_line(image, self.find_spot(image, tile, way), tile, way)

    def find_spot(self, image: Surface, tile: Tile, way: Direction) -> Rect:
        """Find room for a label that has a line, and so may go far rather than hide a snake."""
        offsets = _all_offsets(way, image.get_size(), self._grid.size)
        best = self._cheapest(self._spots(image, self._grid.centre(tile), offsets), 0.4)
        assert best is not None
        return best

    def draw_with_line(self, image: Surface, spot: Rect, tile: Tile, way: Direction) -> Rect:
        """Draw a label at this spot, with a line to the way that it speaks of."""
        self._draw_line_to(
            spot, self._grid.centre(tile) + Vector2(OFFSET[way]) * self._grid.size * 0.8
        )
        return self._draw(image, spot)

    def is_free(self, spot: Rect) -> bool:
        """Tell whether a label here would leave corridors, labels and the players in view."""
        return self._cost_of_hiding(spot) < CORRIDOR

    def _spots(self, image: Surface, origin: Vector2, offsets: list[Vector2]) -> Iterator[Rect]:
        return (image.get_rect(center=origin + offset).clamp(self._grid.area) for offset in offsets)

    def _cheapest(self, spots: Iterable[Rect], cost_of_a_step: float) -> Rect | None:
        """Pick from spots that are listed best first. Each step down the list has a cost."""
        best, least = None, math.inf
        for rank, spot in enumerate(spots):
            if cost_of_a_step * rank >= least:
                break
            cost = cost_of_a_step * rank + self._cost_of_hiding(spot)
            if cost < least:
                best, least = spot, cost
        return best

    def _cost_of_hiding(self, spot: Rect) -> int:
        return sum(cost for cost, areas in self._costs if spot.collidelist(areas) >= 0)

    def _draw(self, image: Surface, spot: Rect) -> Rect:
        self._placed.append(spot)
        self._surface.blit(image, spot)
        return spot

    def _draw_line_to(self, spot: Rect, target: Vector2) -> None:
        nearest = Rect(target, (0, 0)).clamp(spot.inflate(-spot.height / 2, -spot.height / 2))
        width = max(1, round(2 * scale_of(self._surface)))
        pygame.draw.line(self._surface, TEXT, nearest.topleft, target, width)


def _geometry(way: Direction, size: Vector2, tile_size: float) -> tuple[Vector2, Vector2, float]:
    """Measure, in pixels, where a label of this size can lie along a way out of a crossing.

    Returns:
        The way's unit vector, the offset at which the label just clears the crossing, and the
        sideways distance at which it just clears the corridor.
    """
    forward = Vector2(OFFSET[way])
    along, across = abs(forward.dot(size)), abs(forward.rotate(90).dot(size))
    return forward, forward * (along / 2 + tile_size * 0.62 + 1), across / 2 + tile_size * 0.62 + 1


@lru_cache(maxsize=64)
def _near_offsets(way: Direction, pixels: tuple[int, int], tile_size: float) -> list[Vector2]:
    """List the places for a label's centre along a way, measured from the crossing's centre."""
    forward, start, beside = _geometry(way, Vector2(pixels), tile_size)
    return [
        start + forward * 0.5 * step * pixels[1] + forward.rotate(90) * aside
        for step in range(7)
        for aside in (beside, -beside, 0)
    ]


@lru_cache(maxsize=64)
def _all_offsets(way: Direction, pixels: tuple[int, int], tile_size: float) -> list[Vector2]:
    """List the places along a way, and then ever more distant ones all round the crossing."""
    forward, start, beside = _geometry(way, Vector2(pixels), tile_size)
    half_height = pixels[1] / 2
    far = [
        start + forward * step * half_height + forward.rotate(turn) * (beside + out * half_height)
        for out in range(9)
        for step in range(-8, 7)
        for turn in (90, -90)
    ]
    first_tile_of_the_way = forward * tile_size
    far.sort(key=first_tile_of_the_way.distance_to)
    return _near_offsets(way, pixels, tile_size) + far


@lru_cache(maxsize=32)
def tag(words: str, fill: Colour, scale: float, size: int = 16) -> Surface:
    """Return an image of the words in a rounded box of this colour."""
    text = label(words, round(size * scale), INK, 0, "Sans-Bold")
    image = Surface(Vector2(text.get_size()) + Vector2(24, 14) * scale, pygame.SRCALPHA)
    for colour, inset in (INK, 0), (fill, 4):
        area = image.get_rect().inflate(-inset * scale, -inset * scale)
        pygame.draw.rect(image, colour, area, border_radius=round((12 - inset / 2) * scale))
    image.blit(text, text.get_rect(center=image.get_rect().center))
    return image
