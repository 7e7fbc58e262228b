"""One whole picture of a game, from the floor up."""

from __future__ import annotations

from pygame import Rect, Surface, Vector2

from game.ui.drawing import corridors, explanations, panel, shapes, wording
from game.ui.drawing.board import Grid, draw_apple
from game.ui.drawing.game_scene import Scene
from game.ui.drawing.pen import DESIGN_SIZE, Pen, scale_of
from game.ui.drawing.snakes_and_robots import draw_robot, draw_snake
from game.ui.drawing.theme import ACCENT, BACKGROUND, CARD, MUTED, TEXT
from shield.arena import OFFSET, Direction, Tile, neighbour

_MARGIN = 16


def draw_game(surface: Surface, scene: Scene) -> list[tuple[Rect, corridors.Corridor]]:
    """Returns the parts of the screen that stand for each corridor, for the mouse."""
    scale, (width, height) = scale_of(surface), surface.get_size()
    panel_left = width - (panel.WIDTH + _MARGIN) * scale
    area = Rect(0, 0, panel_left, height).inflate(-2 * _MARGIN * scale, -_MARGIN * scale)
    grid = Grid(scene.state.arena, area)
    lit = corridors.corridors_of(scene)

    surface.fill(BACKGROUND)
    grid.draw(surface)
    explanations.draw_whereabouts(surface, grid, scene)
    corridors.draw_tints(surface, grid, scene, lit)
    for look, apples in zip(scene.looks, scene.shown.apples, strict=True):
        for apple in apples:
            draw_apple(surface, look.skin, grid.centre(apple), grid.figure_size * 1.05)
    _draw_agents(surface, grid, scene)
    if scene.explanation:
        explanations.draw_crash_path(surface, grid, scene, scene.explanation)
    badges = corridors.draw_badges(surface, grid, scene, lit, _sights(scene, lit))
    for seat, (tile, way) in scene.wishes.items():
        forward = Vector2(OFFSET[way])
        centre = grid.centre(tile) + forward * grid.size * 0.2
        shapes.arrow(surface, scene.looks[seat].skin, centre, forward, grid.figure_size * 0.62)
    _draw_block(surface, grid, scene)
    if scene.progress >= 1:
        _draw_result(surface, grid, scene)
    panel.draw_panel(Pen(surface, (panel_left, (height - DESIGN_SIZE[1] * scale) / 2)), scene)

    tiles = [(grid.tile_rect(tile), each) for each in lit for tile in each.tiles]
    return [*zip(badges, lit, strict=True), *tiles]


def _draw_agents(surface: Surface, grid: Grid, scene: Scene) -> None:
    draw = draw_robot if grid.arena.robots else draw_snake
    ending = scene.state.ending
    for seat, agent in reversed(list(enumerate(scene.before.agents))):
        if agent is None or (scene.progress >= 1 and not ending and not scene.state.agents[seat]):
            continue
        way = scene.played.moves[seat] if scene.played else None
        if way:
            # A crashing head stops where it touches.
            crashes = ending and ending.is_crash and ending.culprit == seat
            tiles = neighbour(agent.head, way), *agent.body
            lag = 1 - min(scene.progress, 0.4 if crashes else 1.0)
        else:
            tiles, lag = (*agent.body, agent.body[-1]), 0.0
        draw(surface, scene.looks[seat], list(map(grid.centre, tiles)), lag, grid.figure_size)


def _sights(scene: Scene, lit: list[corridors.Corridor]) -> list[Tile]:
    tiles = [apple for apples in scene.state.apples for apple in apples]
    tiles += [tile for corridor in lit for tile in corridor.tiles]
    if scene.explanation:
        tiles += [tile for way in explanations.ways_to_crash(scene.explanation) for tile in way]
    return tiles


def _draw_block(surface: Surface, grid: Grid, scene: Scene) -> None:
    """A bar across the way that the shield has just refused."""
    for round_ in range(max(0, scene.round - 3), scene.round):
        for seat, _, blocked, _ in scene.record.rounds[round_].choices:
            if blocked:
                _draw_bar(surface, grid, scene.record.state(round_).agent(seat).head, blocked)


def _draw_bar(surface: Surface, grid: Grid, tile: Tile, way: Direction) -> None:
    forward, size = Vector2(OFFSET[way]), grid.figure_size
    centre, half = grid.centre(tile) + forward * size * 0.85, forward.rotate(90) * size * 0.7
    shapes.lane(surface, ACCENT, [centre - half, centre + half], size * 0.55)
    shapes.lane(surface, TEXT, [centre - half, centre + half], size * 0.22)


def _draw_result(surface: Surface, grid: Grid, scene: Scene) -> None:
    ending, scale = scene.state.ending, scale_of(surface)
    if not (ending and scene.played):
        return
    spot = Vector2(grid.rect.center)
    if ending.culprit is not None and (way := scene.played.moves[ending.culprit]):
        spot = grid.centre(scene.before.agent(ending.culprit).head)
        if ending.is_crash:
            shapes.burst(
                surface, spot + Vector2(OFFSET[way]) * grid.size * 0.7, grid.figure_size * 0.7
            )
    # In the other half of the board, so that the ending stays in view.
    y = surface.get_height() / 2 + (150 if spot.y < grid.rect.centery else -150) * scale
    pen = Pen(surface, (grid.rect.centerx, y))
    colour = MUTED if ending.winner is None else scene.looks[ending.winner].skin
    title, reason = wording.result(scene)
    pen.box(pen.rect(-320, -90, 640, 180), CARD, colour)
    pen.text(title, 0, -42, 52, colour, "center")
    pen.text(reason, 0, 14, 25, TEXT, "center")
    pen.text(scene.next_step, 0, 58, 20, MUTED, "center")
