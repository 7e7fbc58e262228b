"""Drawing the shield's explanations: the way to a crash, and where the rivals may be."""

from __future__ import annotations

import math
from itertools import accumulate

import pygame
from pygame import Rect, Surface, Vector2

from game.rules import AVATAR
from game.ui.drawing import shapes
from game.ui.drawing.board import Grid
from game.ui.drawing.game_scene import Explanation, Ghost, Scene
from game.ui.drawing.snakes_and_robots import draw_snake
from game.ui.drawing.theme import FLOOR, INK, TEXT, mix
from shield.arena import Tile, neighbour


def draw_whereabouts(surface: Surface, grid: Grid, scene: Scene) -> None:
    """Shade each tile that a rival may reach. The shaded share of the tile is the probability."""
    for tile, chance in scene.whereabouts.items():
        if grid.shows(tile):
            colour = mix(FLOOR, scene.looks[-1].skin, min(0.35 + 0.6 * chance, 0.75))
            side = max(2, round(grid.size * min(chance, 1.0) ** 0.5))
            surface.fill(colour, Rect(grid.centre(tile) - Vector2(side / 2), (side, side)))


def paths_to_crash(explanation: Explanation) -> list[list[Tile]]:
    """Return the tiles that each agent's head passes. The shielded agent's come first."""
    situation = explanation.situation
    paths = []
    for index, agent in enumerate((situation.avatar, *situation.adversaries)):
        # A round may hold no move for this agent: it is None, or the round has too few moves.
        moves = [round_[index] for round_ in explanation.rounds if index < len(round_)]
        directions = filter(None, moves)
        paths.append(list(accumulate(directions, neighbour, initial=agent.head)) if agent else [])
    return paths


def draw_crash_path(surface: Surface, grid: Grid, scene: Scene, explanation: Explanation) -> None:
    """Draw a line with arrows for each agent's way, and a burst where the crash is."""
    ways, size = paths_to_crash(explanation), grid.figure_size
    # A rival's shield sees only two agents: that rival first, and then the avatar.
    seats = range(len(ways)) if explanation.seat == AVATAR else (explanation.seat, AVATAR)
    for index, (seat, way) in enumerate(zip(seats, ways, strict=True)):
        if len(way) < 2:
            continue
        # Shifted apart, so that both show where they share a corridor.
        shift = Vector2(size * (0.14 if index else -0.14))
        points = [grid.centre(tile) + shift for tile in way]
        points[0] = points[0].lerp(points[1], 0.75)  # The line must not hide the head.
        colour = mix(scene.looks[seat].skin, TEXT, 0.25)
        shapes.lane(surface, INK, points, size * 0.36)
        shapes.lane(surface, colour, points, size * 0.2)
        for start, end in zip(points[1::3], points[2::3], strict=False):
            shapes.arrow(surface, colour, end, (end - start).normalize(), size * 0.3)
    shapes.burst(surface, grid.centre(ways[0][-1]), size * 0.9)


def draw_ghosts(surface: Surface, grid: Grid, scene: Scene, ghost: Ghost) -> None:
    """Draw pale copies of the avatar and its rivals on their way into a crash."""
    if ghost.rounds == 0:
        return
    situation, ways = ghost.path.situation, paths_to_crash(ghost.path)
    agents = situation.avatar, *situation.adversaries
    # Each trail runs from the tip of the tail to the last tile that the head reaches.
    trails = {
        seat: [grid.centre(tile) for tile in (*reversed(agent.body), *way[1:])]
        for seat, (agent, way) in enumerate(zip(agents, ways, strict=True))
        if agent and len(way) > 1
    }
    points = [Rect(point, (1, 1)) for trail in trails.values() for point in trail]
    area = points[0].unionall(points).inflate(3 * grid.figure_size, 3 * grid.figure_size)
    layer = Surface(area.size, pygame.SRCALPHA)
    for seat, trail in reversed(trails.items()):
        moves = len(ways[seat]) - 1
        # The heads stop short of the crash, or its burst would hide them.
        travelled = min(ghost.rounds, moves - 0.95)
        whole_moves = math.ceil(travelled)
        body_length = len(trail) - moves
        body = trail[whole_moves - 1 : whole_moves + body_length]
        look = scene.looks[seat]
        pale = look._replace(skin=mix(look.skin, TEXT, 0.7), marks=mix(look.skin, TEXT, 0.45))
        path = [point - area.topleft for point in reversed(body)]
        draw_snake(layer, pale, path, whole_moves - travelled, grid.figure_size * 0.85)
    layer.set_alpha(215)
    surface.blit(layer, area)


def draw_ghosts_crash(surface: Surface, grid: Grid, ghost: Ghost) -> None:
    """Draw the burst, once the ghosts have arrived."""
    if ghost.rounds == len(ghost.path.rounds):
        shapes.burst(
            surface, grid.centre(paths_to_crash(ghost.path)[0][-1]), grid.figure_size * 0.75
        )
