"""Text and boxes, placed in units that scale with the window."""

from __future__ import annotations

from functools import lru_cache

import pygame
from pygame import Rect, Surface, Vector2

from game.ui.drawing.theme import Colour

DESIGN_SIZE = 1280, 720
"""Sizes in the window's code are for this window, and scale with the real one."""


def scale_of(surface: Surface) -> float:
    return min(surface.get_width() / DESIGN_SIZE[0], surface.get_height() / DESIGN_SIZE[1])


@lru_cache(maxsize=64)
def _font(pixels: int) -> pygame.Font:
    pygame.font.init()
    return pygame.Font(None, round(max(pixels, 4) * 1.42))


@lru_cache(maxsize=512)
def label(words: str, pixels: int, colour: Colour, wrap: int = 0) -> Surface:
    printable = "".join(char if char.isprintable() or char == "\n" else "?" for char in words)
    return _font(pixels).render(printable, True, colour, wraplength=wrap)


class Pen:
    """Draws in design units, from an origin."""

    def __init__(self, surface: Surface, origin: tuple[float, float]) -> None:
        self.surface, self.origin, self.scale = surface, Vector2(origin), scale_of(surface)

    def point(self, x: float, y: float) -> Vector2:
        return self.origin + Vector2(x, y) * self.scale

    def rect(self, x: float, y: float, width: float, height: float) -> Rect:
        return Rect(self.point(x, y), Vector2(width, height) * self.scale)

    def box(self, rect: Rect, fill: Colour, edge: Colour | None = None) -> None:
        radius = round(10 * self.scale)
        pygame.draw.rect(self.surface, fill, rect, border_radius=radius)
        if edge:
            pygame.draw.rect(self.surface, edge, rect, max(1, round(3 * self.scale)), radius)

    def text(
        self, words: str, x: float, y: float, size: int, colour: Colour, anchor: str = "midleft"
    ) -> Rect:
        image = label(words, round(size * self.scale), colour)
        return self.surface.blit(image, image.get_rect(**{anchor: self.point(x, y)}))

    def paragraph(self, words: str, area: Rect, size: int, colour: Colour) -> None:
        """Wrapped and centred in its height, and smaller if that is what it takes to fit."""
        for smaller in range(size, 7, -1):
            image = label(words, round(smaller * self.scale), colour, max(1, area.width))
            if image.get_height() <= area.height:
                break
        self.surface.blit(image, image.get_rect(midleft=area.midleft))
