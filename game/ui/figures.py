"""Snakes and robots, anywhere between two tiles."""

from __future__ import annotations

import pygame
from pygame import Rect, Surface, Vector2

from game.ui.paint import disc, polygon
from game.ui.theme import INK, TEXT, Look, mix

_DOTS_PER_TILE = 8


def draw_snake(surface: Surface, look: Look, path: list[Vector2], lag: float, size: float) -> None:
    """`path` has one point more than the body; the head is `lag` tiles short of the first."""
    length = len(path) - 2
    per_tile = _DOTS_PER_TILE if size >= 14 and length < 30 else _DOTS_PER_TILE // 2
    dots = []
    for index in range(length * per_tile, -1, -1):
        behind = index / per_tile
        taper = min(1.0, 0.4 + (length - behind) / min(length, 4) * 0.6)
        dots.append((behind, _rounded(path, lag + behind), size * 0.41 * taper))
    for _, centre, radius in dots:
        disc(surface, INK, centre, radius + size * 0.08)
    for behind, centre, radius in dots:
        disc(surface, _skin(look, behind, length), centre, radius)
    for behind, centre, radius in dots:
        if behind > 0.6:
            _draw_mark(surface, look, behind, centre, radius)
    forward = dots[-1][1] - _rounded(path, lag + 0.4)
    _draw_head(surface, look, dots[-1][1], forward.normalize() if forward else Vector2(1, 0), size)


def _rounded(path: list[Vector2], along: float) -> Vector2:
    """Three samples cut the corners a little, so that bends are curves."""
    reach = min(0.3, along, len(path) - 1 - along)
    return (_on(path, along - reach) + _on(path, along) + _on(path, along + reach)) / 3


def _on(path: list[Vector2], along: float) -> Vector2:
    index = min(max(int(along), 0), len(path) - 2)
    return path[index] + (path[index + 1] - path[index]) * (along - index)


def _skin(look: Look, behind: float, length: int) -> tuple[int, int, int]:
    if look.pattern == "bands" and behind > 0.5 and behind % 1 >= 0.7:
        return look.marks
    if look.pattern == "fade":
        return mix(look.skin, look.marks, round(behind / length * 16) / 16)
    return look.skin


def _draw_mark(surface: Surface, look: Look, behind: float, centre: Vector2, radius: float) -> None:
    if look.pattern == "stripe" or (look.pattern == "beads" and behind % 0.5 == 0):
        disc(surface, look.marks, centre, radius * 0.3)
    elif look.pattern == "spots" and behind % 1 == 0:
        disc(surface, look.marks, centre, radius * 0.46)
    elif look.pattern == "diamonds" and behind % 1 == 0:
        corners = [centre + Vector2(radius * 0.75, 0).rotate(90 * n) for n in range(4)]
        polygon(surface, look.marks, corners)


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
    for colour, extra in (INK, 0.08), (look.skin, 0.0):
        disc(surface, colour, centre, size * (0.52 + extra))
        disc(surface, colour, centre + forward * size * 0.22, size * (0.38 + extra))
    _draw_eyes(surface, centre, forward, size)


def _draw_eyes(surface: Surface, centre: Vector2, forward: Vector2, size: float) -> None:
    for side in forward.rotate(90), forward.rotate(-90):
        eye = centre + (forward * 0.1 + side * 0.24) * size
        disc(surface, TEXT, eye, size * 0.19)
        disc(surface, INK, eye + forward * size * 0.06, size * 0.105)


def draw_robot(surface: Surface, look: Look, path: list[Vector2], lag: float, size: float) -> None:
    """`path` is where it goes and where it comes from."""
    centre, step = _on(path, lag), path[0] - path[1]
    forward = step.normalize() if step else Vector2(0, 1)
    for colour, side in (INK, 0.98), (look.skin, 0.84), (mix(look.skin, INK, 0.45), 0.66):
        rect = Rect(0, 0, size * side, size * side)
        rect.center = round(centre.x), round(centre.y)
        pygame.draw.rect(surface, colour, rect, border_radius=round(size * 0.2))
    _draw_eyes(surface, centre, forward, size * 0.72)
