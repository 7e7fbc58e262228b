"""Text and smooth shapes, cached so that a frame is mostly blits."""

from __future__ import annotations

from functools import lru_cache

import pygame
from pygame import Rect, Surface, Vector2

from game.ui.drawing.theme import INK, Colour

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


@lru_cache(maxsize=1024)
def _disc(colour: Colour, diameter: int) -> Surface:
    large = Surface((4 * diameter, 4 * diameter), pygame.SRCALPHA)
    large.fill((*colour, 0))
    pygame.draw.circle(large, colour, (2 * diameter, 2 * diameter), 2 * diameter)
    return pygame.transform.smoothscale(large, (diameter, diameter))


def disc_image(colour: Colour, radius: float) -> Surface:
    return _disc(colour, max(1, round(2 * radius)))


def disc(surface: Surface, colour: Colour, centre: Vector2, radius: float) -> None:
    image = disc_image(colour, radius)
    surface.blit(image, round(centre - Vector2(image.get_size()) / 2))


def lane(surface: Surface, colour: Colour, points: list[Vector2], width: float) -> None:
    """A thick line with round joints, through points that differ in x or in y only."""
    half = max(width, 1) / 2
    for start, end in zip(points, points[1:] or points, strict=False):
        left, right = sorted((start.x, end.x))
        top, bottom = sorted((start.y, end.y))
        corner = round(left - half), round(top - half)
        size = round(right + half) - corner[0], round(bottom + half) - corner[1]
        pygame.draw.rect(surface, colour, Rect(corner, size), border_radius=round(half * 0.6))


def cross(surface: Surface, colour: Colour, centre: Vector2, radius: float) -> None:
    for arm in Vector2(1, 1).normalize(), Vector2(1, -1).normalize():
        along, across = arm * radius, arm.rotate(90) * max(0.6, radius * 0.24)
        corners = along + across, along - across, -along - across, -along + across
        polygon(surface, colour, [centre + corner for corner in corners])


def polygon(surface: Surface, colour: Colour, points: list[Vector2]) -> None:
    pygame.draw.polygon(surface, colour, points)
    pygame.draw.aalines(surface, colour, True, points)


def arrow(surface: Surface, colour: Colour, centre: Vector2, forward: Vector2, size: float) -> None:
    side = forward.rotate(90)
    shape = forward, -0.6 * forward + 0.85 * side, -0.25 * forward, -0.6 * forward - 0.85 * side
    polygon(surface, INK, [centre + point * size * 1.35 for point in shape])
    polygon(surface, colour, [centre + point * size for point in shape])


def burst(surface: Surface, centre: Vector2, radius: float) -> None:
    for colour, size in (INK, 1.15), ((255, 96, 64), 1.0), ((255, 240, 170), 0.6):
        spikes = [
            Vector2(radius * size * (0.55 + 0.45 * (n % 2)), 0).rotate(n * 20) for n in range(18)
        ]
        polygon(surface, colour, [centre + spike for spike in spikes])
