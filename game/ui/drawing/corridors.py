"""The shield on the board: tinted corridors, and a badge with the risk of each."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import pygame
from pygame import Rect, Surface, Vector2

from game.rules import AVATAR
from game.ui.drawing import shapes
from game.ui.drawing.board import Grid
from game.ui.drawing.game_scene import Scene
from game.ui.drawing.pen import label, scale_of
from game.ui.drawing.risk_colours import RED, UNKNOWN, percent, risk_colour
from game.ui.drawing.theme import INK, TEXT, Colour, mix
from shield.agent import next_decision
from shield.arena import OFFSET, Direction, Tile


class Corridor(NamedTuple):
    seat: int
    task: Direction
    start: Tile
    tiles: tuple[Tile, ...]
    """Without the crossing at the far end, which two corridors may share."""
    risk: float | None
    blocked: bool

    @property
    def colour(self) -> Colour:
        return UNKNOWN if self.risk is None else risk_colour(self.risk)

    @property
    def ink(self) -> Colour:
        return TEXT if self.colour in (RED, UNKNOWN) else INK


def corridors_of(scene: Scene) -> list[Corridor]:
    corridors = []
    for seat, (situation, verdict) in sorted(scene.overlays.items()):
        tile, _, tasks = next_decision(situation.arena, situation.avatar)
        for task in tasks:
            tiles = tuple(situation.arena.task(tile, task))
            risk = verdict.risk[task] if verdict else None
            blocked = verdict is not None and task not in verdict.allowed
            corridors.append(Corridor(seat, task, tile, tiles[:-1] or tiles, risk, blocked))
    return corridors


def draw_tints(surface: Surface, grid: Grid, scene: Scene, corridors: list[Corridor]) -> None:
    """The avatar's fill the corridor. The other's are narrow and framed, so both show at once."""
    size = max(grid.size, 4)
    for corridor in corridors:
        points = [grid.centre(tile) for tile in corridor.tiles]
        if scene.selected == (corridor.seat, corridor.task):
            shapes.lane(surface, TEXT, points, size * (1.16 if corridor.seat == AVATAR else 0.8))
        if corridor.seat == AVATAR:
            # A light rim keeps red, the darkest, apart from the walls in greyscale.
            shapes.lane(surface, mix(corridor.colour, TEXT, 0.5), points, size * 0.98)
            shapes.lane(surface, corridor.colour, points, size * 0.82)
        else:
            shapes.lane(surface, scene.looks[corridor.seat].skin, points, size * 0.56)
            shapes.lane(surface, corridor.colour, points, size * 0.36)
        if corridor.blocked:
            for point in points:
                radius = size * (0.38 if corridor.seat == AVATAR else 0.2)
                shapes.cross(surface, INK, point, radius)


def draw_badges(
    surface: Surface, grid: Grid, scene: Scene, corridors: list[Corridor], sights: list[Tile]
) -> list[Rect]:
    """Each goes where it covers no other badge, and if it can no agent and none of `sights`."""
    scale, placed = scale_of(surface), list[Rect]()
    bodies = [tile for agent in scene.state.agents if agent for tile in agent.body]
    heads = [agent.head for agent in scene.state.agents if agent]
    costs = [(1000, placed)] + [
        (cost, [grid.tile_rect(tile).inflate(-grid.size / 4, -grid.size / 4) for tile in tiles])
        for cost, tiles in ((60, heads), (8, bodies), (3, sights))
    ]
    for corridor in corridors:
        frame = scene.looks[corridor.seat].skin if len(scene.overlays) > 1 else None
        badge = _badge(corridor, frame, scale)
        rect = _best_spot(_spots(grid, corridor, Vector2(badge.get_size())), costs)
        surface.blit(badge, rect)
        placed.append(rect)
    return placed


def _best_spot(spots: Iterator[Rect], costs: list[tuple[int, list[Rect]]]) -> Rect:
    """Hiding something has its cost, and so has every step away from the corridor."""
    best, least = Rect(), math.inf
    for rank, spot in enumerate(spots):
        if rank >= least:
            break
        total = rank + sum(cost for cost, areas in costs if spot.collidelist(areas) >= 0)
        if total < least:
            best, least = spot, total
    return best


@lru_cache(maxsize=32)
def _badge(corridor: Corridor, frame: Colour | None, scale: float) -> Surface:
    """The task as an arrow, its risk, and a cross if it is blocked."""
    words = "..." if corridor.risk is None else percent(corridor.risk)
    text = label(words, round(21 * scale), corridor.ink)
    width = text.get_width() + (40 + 20 * corridor.blocked) * scale
    badge = Surface((width, 38 * scale), pygame.SRCALPHA)
    for colour, inset in (frame, 0), (INK, 3 if frame else 2), (corridor.colour, 4.5):
        if colour:
            area = badge.get_rect().inflate(-2 * inset * scale, -2 * inset * scale)
            pygame.draw.rect(badge, colour, area, border_radius=round((12 - inset) * scale))
    middle, forward = badge.get_height() / 2, Vector2(OFFSET[corridor.task]) * 6.5 * scale
    corners = forward, forward.rotate(130) * 1.2, forward.rotate(-130) * 1.2
    shapes.polygon(badge, corridor.ink, [Vector2(18 * scale, middle) + each for each in corners])
    badge.blit(text, text.get_rect(midleft=(29 * scale, middle + scale)))
    if corridor.blocked:
        shapes.cross(badge, corridor.ink, Vector2(width - 18 * scale, middle), 8 * scale)
    return badge


def _spots(grid: Grid, corridor: Corridor, size: Vector2) -> Iterator[Rect]:
    """Best first: beside the corridor, where it hides none of it; then on it; then further off."""
    forward = Vector2(OFFSET[corridor.task])
    side = forward.rotate(90)
    along, across = abs(forward.dot(size)), abs(side.dot(size))
    beside = (across + grid.size) / 2
    near = [(aside, 0.6 * step) for step in range(3) for aside in (beside, -beside, 0)]
    far = [
        (sign * (beside + across * out), step)
        for out in (0.5, 1, 2, 3)
        for step in (0, 1, -1, 2, 3)
        for sign in (1, -1)
    ]
    for aside, step in near + far:
        ahead = along / 2 + grid.size * 0.55 + step * size.y
        rect = Rect((0, 0), size)
        rect.center = grid.centre(corridor.start) + forward * ahead + side * aside
        yield rect.clamp(grid.rect.inflate(size.y * 0.4, size.y * 0.4))
