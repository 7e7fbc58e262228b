"""Snakes and robots, anywhere between two tiles."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Rect, Surface, Vector2

from game.ui.drawing.shapes import disc, disc_image
from game.ui.drawing.theme import ACCENT, INK, TEXT, Colour, Look, mix

Floats = NDArray[np.float64]


_SHIELD_GAP, _SHIELD_EDGE = 0.08, 0.2
"""How far from an agent's skin its shield begins and ends, in tiles."""


def draw_snake(
    surface: Surface,
    look: Look,
    path: list[Vector2],
    lag: float,
    size: float,
    shielded: bool = False,
) -> None:
    """Draw a snake that glides along a path.

    Args:
        surface: What to draw on.
        look: The snake's colours and pattern.
        path: The centres of the tiles, head first. It has one point more than the body.
        lag: How many tiles the head is short of the first point, from 0 to 1.
        size: The side of a tile, in pixels.
        shielded: Whether to draw the shield, which is a blue outline.
    """
    head = _point_on(path, lag)
    forward = head - _point_on(path, lag + 0.4)
    forward = forward.normalize() if forward else Vector2(1, 0)
    if shielded:
        _fill_head_shape(surface, ACCENT, head, forward, size, _SHIELD_EDGE + 0.04)
    behind, images, half_sizes = _body_images(look, len(path) - 2, size, shielded)
    # Each image goes to the mean of three nearby points on the path, which rounds off the bends.
    # The points are `reach` tiles apart. That shrinks near the ends, so they stay on the path.
    along = lag + behind
    reach = np.minimum(0.3, np.minimum(along, len(path) - 1 - along))
    samples = np.stack([along - reach, along, along + reach])
    axes = [np.interp(samples, range(len(path)), axis).mean(0) for axis in zip(*path, strict=True)]
    centres = np.stack(axes, axis=1)
    surface.fblits(zip(images, np.rint(centres - half_sizes).tolist(), strict=True))
    _draw_head(surface, look, head, forward, size)


@lru_cache(maxsize=32)
def _body_images(
    look: Look, length: int, size: float, shielded: bool
) -> tuple[Floats, list[Surface], Floats]:
    """Return the discs and marks that a snake's body is made of, in the order of drawing.

    Returns:
        How many tiles each image lies behind the head, the images, and half of each one's size.
    """
    per_tile = 8 if size > 28 else 4
    shield, outline, skin, marks = [], [], [], []
    for index in range(length * per_tile, -1, -1):
        behind = index / per_tile
        # Over its last four tiles at most, the body tapers to 40% of its width.
        radius = size * 0.41 * min(1.0, 0.4 + (length - behind) / min(length, 4) * 0.6)
        if shielded:
            shield.append((behind, disc_image(ACCENT, radius + size * _SHIELD_EDGE)))
        outline.append((behind, disc_image(INK, radius + size * _SHIELD_GAP)))
        skin.append((behind, disc_image(_skin(look, behind, length), radius)))
        mark = _mark(look, behind, radius)
        if mark and behind > 0.6:
            marks.append((behind, mark))
    places, images = zip(*shield, *outline, *skin, *marks, strict=True)
    return np.array(places), list(images), np.array([image.get_size() for image in images]) / 2


def _point_on(path: list[Vector2], along: float) -> Vector2:
    """Return the point that lies `along` tiles from the start of a path."""
    index = min(int(along), len(path) - 2)
    return path[index] + (path[index + 1] - path[index]) * (along - index)


def _skin(look: Look, behind: float, length: int) -> Colour:
    if look.pattern == "bands" and behind > 0.5 and behind % 1 >= 0.7:
        return look.marks
    if look.pattern == "fade":
        return mix(look.skin, look.marks, behind / length)
    return look.skin


def _mark(look: Look, behind: float, radius: float) -> Surface | None:
    if look.pattern == "stripe" or (look.pattern == "beads" and behind % 0.5 == 0):
        return disc_image(look.marks, radius * 0.3)
    if look.pattern == "spots" and behind % 1 == 0:
        return disc_image(look.marks, radius * 0.46)
    if look.pattern == "diamonds" and behind % 1 == 0:
        square = Surface((radius + 1, radius + 1), pygame.SRCALPHA)
        square.fill(look.marks)
        return pygame.transform.rotozoom(square, 45, 1)
    return None


def _draw_head(
    surface: Surface, look: Look, centre: Vector2, forward: Vector2, size: float
) -> None:
    side = forward.rotate(90)
    tongue = centre + forward * size * 0.78
    for prong in side, -side:
        tip = tongue + (forward + prong * 0.8) * size * 0.16
        pygame.draw.lines(
            surface, (255, 84, 96), False, [centre, tongue, tip], max(1, round(size / 12))
        )
    _fill_head_shape(surface, INK, centre, forward, size, _SHIELD_GAP)
    _fill_head_shape(surface, look.skin, centre, forward, size, 0.0)
    _draw_eyes(surface, centre, forward, size)


def _fill_head_shape(
    surface: Surface, colour: Colour, centre: Vector2, forward: Vector2, size: float, margin: float
) -> None:
    """Fill the shape of a head, enlarged by `margin` tiles."""
    disc(surface, colour, centre, size * (0.52 + margin))
    disc(surface, colour, centre + forward * size * 0.22, size * (0.38 + margin))


def _draw_eyes(surface: Surface, centre: Vector2, forward: Vector2, size: float) -> None:
    for side in forward.rotate(90), forward.rotate(-90):
        eye = centre + (forward * 0.1 + side * 0.24) * size
        disc(surface, TEXT, eye, size * 0.19)
        disc(surface, INK, eye + forward * size * 0.06, size * 0.105)


def draw_robot(
    surface: Surface,
    look: Look,
    path: list[Vector2],
    lag: float,
    size: float,
    shielded: bool = False,
) -> None:
    """Draw a robot. `path` is where it goes and where it comes from; the rest is as for a snake."""
    centre, step = _point_on(path, lag), path[0] - path[1]
    forward = step.normalize() if step else Vector2(0, 1)
    squares = [(INK, 0.98), (look.skin, 0.84), (mix(look.skin, INK, 0.45), 0.66)]
    if shielded:
        squares.insert(0, (ACCENT, 1.2))
    for colour, side in squares:
        rect = Rect(0, 0, size * side, size * side)
        rect.center = round(centre.x), round(centre.y)
        pygame.draw.rect(surface, colour, rect, border_radius=round(size * 0.2))
    _draw_eyes(surface, centre, forward, size * 0.72)
