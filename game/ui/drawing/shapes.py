"""The simple shapes that the pictures are made of. Discs are cached, as snakes take many."""

from __future__ import annotations

from functools import lru_cache

import pygame
from pygame import Rect, Surface, Vector2

from game.ui.drawing.pen import scale_of
from game.ui.drawing.theme import INK, Colour


@lru_cache(maxsize=1024)
def _disc(colour: Colour, diameter: int) -> Surface:
    large = Surface((4 * diameter, 4 * diameter), pygame.SRCALPHA)
    large.fill((*colour, 0))  # Transparent black would darken the edge when it is scaled down.
    pygame.draw.circle(large, colour, (2 * diameter, 2 * diameter), 2 * diameter)
    return pygame.transform.smoothscale(large, (diameter, diameter))


def disc_image(colour: Colour, radius: float) -> Surface:
    """Return the image of a disc with a smooth edge."""
    return _disc(colour, max(1, round(2 * radius)))


def disc(surface: Surface, colour: Colour, centre: Vector2, radius: float) -> None:
    """Draw a disc with a smooth edge."""
    image = disc_image(colour, radius)
    surface.blit(image, round(centre - Vector2(image.get_size()) / 2))


def lane(surface: Surface, colour: Colour, points: list[Vector2], width: float) -> None:
    """Draw a thick line with round joints. Each of its pieces must be horizontal or vertical."""
    half = max(width, 1) / 2
    ends = points[1:] or points  # A single point is drawn as a piece from itself to itself.
    for start, end in zip(points, ends, strict=False):
        left, right = sorted((start.x, end.x))
        top, bottom = sorted((start.y, end.y))
        corner = round(left - half), round(top - half)
        size = round(right + half) - corner[0], round(bottom + half) - corner[1]
        pygame.draw.rect(surface, colour, Rect(corner, size), border_radius=round(half * 0.6))


def cross(surface: Surface, colour: Colour, centre: Vector2, radius: float) -> None:
    """Draw a diagonal cross, which marks a blocked way."""
    for arm in Vector2(1, 1).normalize(), Vector2(1, -1).normalize():
        along, across = arm * radius, arm.rotate(90) * max(0.6, radius * 0.24)
        corners = along + across, along - across, -along - across, -along + across
        polygon(surface, colour, [centre + corner for corner in corners])


def polygon(surface: Surface, colour: Colour, points: list[Vector2]) -> None:
    """Draw a filled polygon with a smooth edge."""
    pygame.draw.polygon(surface, colour, points)
    pygame.draw.aalines(surface, colour, True, points)


def arrow(surface: Surface, colour: Colour, centre: Vector2, forward: Vector2, size: float) -> None:
    """Draw an arrowhead that points along the unit vector `forward`."""
    side = forward.rotate(90)
    shape = forward, -0.6 * forward + 0.85 * side, -0.25 * forward, -0.6 * forward - 0.85 * side
    polygon(surface, INK, [centre + point * size * 1.35 for point in shape])
    polygon(surface, colour, [centre + point * size for point in shape])


def burst(surface: Surface, centre: Vector2, radius: float) -> None:
    """Draw the star that marks a crash."""
    radius = min(radius, 34 * scale_of(surface))  # A larger burst would hide who crashed.
    for colour, size in (INK, 1.15), ((255, 96, 64), 1.0), ((255, 240, 170), 0.6):
        spikes = [
            Vector2(radius * size * (0.55 + 0.45 * (n % 2)), 0).rotate(n * 20) for n in range(18)
        ]
        polygon(surface, colour, [centre + spike for spike in spikes])


def puff(surface: Surface, colour: Colour, centre: Vector2, radius: float) -> None:
    """Draw the small cloud that marks a computer rival's crash."""
    clouds = [centre + Vector2(radius * 0.55, 0).rotate(n * 72) for n in range(5)]
    for fill, size in (INK, 0.6), (colour, 0.45):
        for cloud in centre, *clouds:
            disc(surface, fill, cloud, radius * size)
