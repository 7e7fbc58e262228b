"""The shield on the board: the corridors ahead with their risks, and a way just blocked."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import pygame
from pygame import Surface, Vector2

from game.rules import AVATAR
from game.ui.drawing import shapes
from game.ui.drawing.board import Grid
from game.ui.drawing.fonts import label
from game.ui.drawing.game_scene import Scene
from game.ui.drawing.risk_colours import (
    ORANGE,
    RED,
    UNKNOWN,
    fraction,
    ink_on,
    percent,
    risk_colour,
    risk_text,
)
from game.ui.drawing.theme import ACCENT, FLOOR, INK, TEXT, Colour, mix
from game.ui.drawing.wording import ARROW
from shield import Verdict
from shield.agent import next_decision
from shield.arena import OFFSET, Direction, Tile

_ROUNDS_TO_SHOW_A_BLOCK = 9


class Corridor(NamedTuple):
    """One way out of a crossing, as the board shows it.

    Attributes:
        seat: The agent that is heading for the crossing.
        task: The direction in which the corridor leaves the crossing.
        start: The crossing.
        tiles: The corridor's tiles, without the crossing at its far end, which two may share.
        risk: The risk of a crash, or None if it is not known yet.
        words: The risk as text.
        blocked: Whether the shield blocks this way.
    """

    seat: int
    task: Direction
    start: Tile
    tiles: tuple[Tile, ...]
    risk: float | None
    words: str
    blocked: bool

    @property
    def colour(self) -> Colour:
        """The colour of the corridor's risk."""
        return UNKNOWN if self.risk is None else risk_colour(self.risk)

    @property
    def ink(self) -> Colour:
        """The colour for words and crosses on this corridor."""
        return ink_on(self.colour)


def corridors_of(scene: Scene) -> list[Corridor]:
    """Return the corridors at the next crossing of each seat whose risks are shown."""
    corridors = []
    for seat, (situation, verdict, enforced, _) in sorted(scene.overlays.items()):
        tile, _, tasks = next_decision(situation.arena, situation.avatar)
        for task in tasks:
            blocked = bool(verdict and enforced and task not in verdict.allowed)
            corridors.append(_corridor(scene, seat, tile, task, verdict, blocked))
    return corridors


def just_blocked(scene: Scene) -> list[tuple[int, Corridor]]:
    """Return the round and the corridor of each main seat's last block, if that was a moment ago.

    A seat whose shield is off now has none, as its block would suggest that the shield is still on.
    """
    if scene.state.ending:
        return []  # A block would draw the eye away from how the game ended.
    latest, seats = {}, scene.controls.shielded.intersection(scene.main_seats)
    for round_ in range(max(0, scene.round - _ROUNDS_TO_SHOW_A_BLOCK), scene.round):
        played = scene.record.rounds[round_]
        for seat, _, blocked_task, verdict in played.choices:
            if blocked_task and seat in played.controls.shielded and seat in seats:
                tile = scene.record.state(round_).agent(seat).head
                corridor = _corridor(scene, seat, tile, blocked_task, verdict, blocked=True)
                latest[seat] = round_, corridor
    return list(latest.values())


def _corridor(
    scene: Scene, seat: int, tile: Tile, task: Direction, verdict: Verdict | None, blocked: bool
) -> Corridor:
    tiles = tuple(scene.state.arena.task(tile, task))
    risk, words = None, scene.unknown_risk
    if verdict:
        risk = verdict.risk[task]
        words = risk_text(verdict, task, fraction if scene.fractions else percent)
    without_far_crossing = tiles[:-1] if len(tiles) > 1 else tiles
    return Corridor(seat, task, tile, without_far_crossing, risk, words, blocked)


def corridors_with_badges(scene: Scene, corridors: list[Corridor]) -> list[Corridor]:
    """Select the corridors that get a badge, the riskiest first, so that it gets the best spot.

    A corridor whose risk is not known yet gets none. If the panel lists the risks as well, then a
    crossing at which every way is safe and allowed gets none either.
    """
    seats_in_danger = {each.seat for each in corridors if each.risk or each.blocked}
    return [
        each
        for each in sorted(corridors, key=lambda each: (-(each.risk or 0), not each.blocked))
        if each.words and (each.seat in seats_in_danger or not scene.risks_in_panel)
    ]


def block_label(corridor: Corridor) -> str:
    """Return the words for a blocked way, with the reason if it is known."""
    if corridor.risk is None:
        why = ""
    elif corridor.risk == 0:
        # Only the option Forever blocks a way that is safe within the horizon.
        why = "a trap further on"
    else:
        why = f"risk {corridor.words}"
    return f"Shield blocked\n{ARROW[corridor.task]} {why}"


def draw_block(surface: Surface, grid: Grid, corridor: Corridor) -> None:
    """Draw a corridor that was just blocked, dimmed and behind a barrier."""
    points = [grid.centre(tile) for tile in corridor.tiles]
    shapes.lane(surface, mix(corridor.colour, FLOOR, 0.5), points, max(grid.size, 4) * 0.82)
    draw_barrier(surface, grid, corridor.start, corridor.task, ACCENT)


def draw_barrier(surface: Surface, grid: Grid, tile: Tile, way: Direction, colour: Colour) -> None:
    """Draw a bar across the way that leads out of a tile."""
    forward, size = Vector2(OFFSET[way]), grid.figure_size
    centre = grid.centre(tile) + forward * size * 0.8
    ends = [centre + forward.rotate(side) * size * 0.6 for side in (90, -90)]
    shapes.lane(surface, colour, ends, size * 0.3)
    shapes.lane(surface, TEXT, ends, size * 0.1)


def draw_tints(surface: Surface, grid: Grid, scene: Scene, corridors: list[Corridor]) -> None:
    """Colour the corridors. The second player's are narrow and framed, so both show at once."""
    size = max(grid.size, 4)
    for corridor in corridors:
        points = [grid.centre(tile) for tile in corridor.tiles]
        width = size * _width_of(corridor)
        swelling = _swelling(scene, corridor)
        if swelling:
            glow = mix(corridor.colour, TEXT, 0.6 if corridor.risk else 0.2)
            shapes.lane(surface, glow, points, width + swelling * max(size * 0.6, 10))
        if scene.selected == (corridor.seat, corridor.task):
            shapes.lane(surface, ACCENT, points, width + size * 0.3)
        if corridor.seat != AVATAR:
            frame = mix(scene.looks[corridor.seat].skin, FLOOR, 0.0 if corridor.risk else 0.35)
            shapes.lane(surface, frame, points, width + size * 0.14)
        elif corridor.colour == RED:
            # Red is dark in greyscale. The white rim makes it the brightest corridor there too.
            shapes.lane(surface, TEXT, points, width)
            width -= size * 0.22
        shapes.lane(surface, corridor.colour, points, width)


def _swelling(scene: Scene, corridor: Corridor) -> float:
    """Return how far a corridor's pulse has swollen, from 0 to 1. A pulse swells twice."""
    for seat, tasks, phase in scene.pulses:
        if seat == corridor.seat and corridor.task in tasks:
            return abs(math.sin(2 * math.pi * phase))
    return 0.0


def _width_of(corridor: Corridor) -> float:
    """Return a corridor's width in tiles. Riskier ones are wider, so the risk shows in grey too."""
    width = {ORANGE: 0.8, RED: 1.06}.get(corridor.colour, 0.54)
    return width if corridor.seat == AVATAR else width * 0.52


def draw_crosses(surface: Surface, grid: Grid, corridors: list[Corridor]) -> None:
    """Put a cross on each tile of the corridors that the shield blocks."""
    for corridor in corridors:
        radius = max(grid.size, 4) * min(0.32, 0.48 * _width_of(corridor))
        for tile in corridor.tiles if corridor.blocked else ():
            shapes.cross(surface, corridor.ink, grid.centre(tile), radius)


@lru_cache(maxsize=32)
def badge(corridor: Corridor, frame: Colour | None, scale: float) -> Surface:
    """Return a corridor's badge: an arrow for its way, its risk, and a cross if it is blocked."""
    text = label(corridor.words, round(18 * scale), corridor.ink, 0, "Sans-Bold")
    width = text.get_width() + (40 + 20 * corridor.blocked) * scale
    image = Surface((width, 38 * scale), pygame.SRCALPHA)
    rim = TEXT if corridor.colour == RED else INK
    for colour, inset in (frame, 0), (rim, 3 if frame else 2), (corridor.colour, 4.5):
        if colour:
            area = image.get_rect().inflate(-2 * inset * scale, -2 * inset * scale)
            pygame.draw.rect(image, colour, area, border_radius=round((12 - inset) * scale))
    middle, forward = image.get_height() / 2, Vector2(OFFSET[corridor.task]) * 6.5 * scale
    corners = forward, forward.rotate(130) * 1.2, forward.rotate(-130) * 1.2
    shapes.polygon(image, corridor.ink, [Vector2(18 * scale, middle) + each for each in corners])
    image.blit(text, text.get_rect(midleft=(29 * scale, middle)))
    if corridor.blocked:
        shapes.cross(image, corridor.ink, Vector2(width - 18 * scale, middle), 8 * scale)
    return image
