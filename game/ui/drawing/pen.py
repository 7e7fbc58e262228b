"""Text and boxes, placed in units that scale with the window."""

from __future__ import annotations

import pygame
from pygame import Rect, Surface, Vector2

from game.ui.drawing.fonts import Face, label
from game.ui.drawing.theme import CARD_LIT, MUTED, TEXT, Colour

DESIGN_SIZE = 1280, 720
"""Layouts are written for a window of this size, and are scaled to fit the real window."""


def scale_of(surface: Surface) -> float:
    """Return the number of pixels in one design unit on this surface."""
    return min(surface.get_width() / DESIGN_SIZE[0], surface.get_height() / DESIGN_SIZE[1])


class Pen:
    """Draws in design units, which are the pixels of a window of `DESIGN_SIZE`, from an origin."""

    def __init__(self, surface: Surface, origin: tuple[float, float] | Vector2) -> None:
        self.surface, self.origin, self.scale = surface, Vector2(origin), scale_of(surface)

    @classmethod
    def centred(cls, surface: Surface) -> Pen:
        """Return a pen that puts a layout of the design size in the middle of any window."""
        spare = Vector2(surface.get_size()) - Vector2(DESIGN_SIZE) * scale_of(surface)
        return cls(surface, spare / 2)

    def moved(self, x: float, y: float) -> Pen:
        """Return a pen whose origin is this point."""
        return Pen(self.surface, self.point(x, y))

    def point(self, x: float, y: float) -> Vector2:
        """Convert a point from design units to pixels."""
        return self.origin + Vector2(x, y) * self.scale

    def rect(self, x: float, y: float, width: float, height: float) -> Rect:
        """Convert a rectangle from design units to pixels."""
        return Rect(self.point(x, y), Vector2(width, height) * self.scale)

    def box(self, rect: Rect, fill: Colour, edge: Colour | None = None) -> None:
        """Draw a box with round corners. `rect` is in pixels."""
        radius = round(10 * self.scale)
        pygame.draw.rect(self.surface, fill, rect, border_radius=radius)
        if edge:
            pygame.draw.rect(self.surface, edge, rect, max(1, round(3 * self.scale)), radius)

    def text(
        self,
        words: str,
        x: float,
        y: float,
        size: int,
        colour: Colour,
        anchor: str = "midleft",
        *,
        bold: bool = False,
        width: float = 1240,
    ) -> Rect:
        """Draw one line of text, in smaller type if it would be too wide. Return its area."""
        face: Face = "Sans-Bold" if bold else "Sans"
        pixels = round(size * self.scale)
        image = label(words, pixels, colour, 0, face)
        share_that_fits = width * self.scale / max(1, image.get_width())
        if share_that_fits < 1:
            image = label(words, int(pixels * share_that_fits), colour, 0, face)
        return self.surface.blit(image, image.get_rect(**{anchor: self.point(x, y)}))

    def paragraph(
        self, words: str, area: Rect, size: int, colour: Colour, anchor: str = "midleft"
    ) -> None:
        """Draw wrapped text, in smaller type if it would not fit the area."""
        for smaller in range(size, 7, -1):
            image = label(words, round(smaller * self.scale), colour, max(1, area.width))
            if image.get_height() <= area.height:
                break
        self.surface.blit(image, image.get_rect(**{anchor: getattr(area, anchor)}))

    def cap(self, name: str, x: float, y: float, width: float) -> None:
        """Draw a keyboard key, with its left edge at `x` and its middle at `y`."""
        self.box(self.rect(x, y - 13, width, 26), CARD_LIT)
        self.text(name, x + width / 2, y, 14, TEXT, "center", bold=True, width=width - 8)

    def key(self, name: str, does: str, x: float, y: float, width: float = 200) -> Rect:
        """Draw a keyboard key, and beside it what it does. Return the area of both."""
        self.cap(name, x, y, 76)
        self.text(does, x + 84, y, 16, MUTED, width=width - 88)
        return self.rect(x, y - 15, width, 30)
