"""The board with all that is on it, from the floor up."""

from __future__ import annotations

import pygame
from pygame import Rect, Surface, Vector2

from game.rules import AVATAR, State
from game.ui.drawing import corridors, explanations, labels, shapes
from game.ui.drawing.board import Grid, draw_apple
from game.ui.drawing.buttons import under
from game.ui.drawing.corridors import Corridor
from game.ui.drawing.game_scene import Explanation, Scene
from game.ui.drawing.labels import Labels, tag
from game.ui.drawing.pen import scale_of
from game.ui.drawing.snakes_and_robots import draw_robot, draw_snake
from game.ui.drawing.theme import ACCENT, ALERT, INK, TEXT, mix
from shield.agent import next_decision, way_to_decision
from shield.arena import OFFSET, Direction, Tile, neighbour

Targets = list[tuple[Rect, Corridor]]
"""The parts of the screen that stand for each corridor, for the mouse. The badges come first."""


def grid_of(scene: Scene, area: Rect, scale: float) -> Grid:
    """Place the scene's arena in an area. If the view is zoomed, it follows the avatar."""
    return Grid(scene.state.arena, area, scene.zoom * scale, _head_position(scene, AVATAR))


def draw_board(surface: Surface, grid: Grid, scene: Scene) -> Targets:
    """Draw the board layer by layer, and return where the mouse finds the corridors."""
    corridors_ahead = corridors.corridors_of(scene)
    surface.set_clip(grid.area)
    grid.draw(surface)
    explanations.draw_whereabouts(surface, grid, scene)
    _draw_rings(surface, grid, scene)
    blocks = [
        (round_, corridor)
        for round_, corridor in corridors.just_blocked(scene)
        if grid.shows(corridor.start)
    ]
    for _, corridor in blocks:
        corridors.draw_block(surface, grid, corridor)
    corridors.draw_tints(surface, grid, scene, corridors_ahead)
    coloured_tiles = {tile for corridor in corridors_ahead for tile in corridor.tiles}
    _draw_apples(surface, grid, scene, coloured_tiles)
    ghosts_have_set_off = scene.ghost and scene.ghost.rounds != 0
    if not ghosts_have_set_off:  # The ghosts would be hard to see among the crosses.
        corridors.draw_crosses(surface, grid, corridors_ahead)
    if scene.ghost:
        explanations.draw_ghosts(surface, grid, scene, scene.ghost)
    _draw_agents(surface, grid, scene)
    if scene.ghost:
        explanations.draw_ghosts_crash(surface, grid, scene.ghost)
    if scene.explanation:
        explanations.draw_crash_path(surface, grid, scene, scene.explanation)
    _draw_wishes(surface, grid, scene)
    _draw_crash(surface, grid, scene)
    badges = _draw_labels(surface, grid, scene, corridors_ahead, blocks)
    surface.set_clip(None)
    tiles = [
        (grid.tile_rect(tile).clip(grid.area), each)
        for each in corridors_ahead
        for tile in each.tiles
    ]
    return [*badges, *tiles]


def corridor_at(targets: Targets, point: tuple[int, int] | None) -> tuple[int, Direction] | None:
    """Return the seat and the task of the corridor at a point, if there is one."""
    corridor = under(point, targets)
    return (corridor.seat, corridor.task) if corridor else None


def _head_position(scene: Scene, seat: int) -> Vector2:
    """Return where a seat's head is, in tiles, on its way from one tile to the next."""
    start, end = scene.before.agent(seat).head, scene.state.agent(seat).head
    return Vector2(start).lerp(end, min(scene.progress, 1.0))


def _is_crowd(scene: Scene) -> bool:
    """Tell whether the game has more than three seats. Each seat has one look."""
    return len(scene.looks) > 3


def _draw_apples(surface: Surface, grid: Grid, scene: Scene, coloured_tiles: set[Tile]) -> None:
    """Draw the apples.

    An apple in a coloured corridor is small, so that the colour shows. In a crowd the computer
    rivals' apples are left out.
    """
    for seat in scene.main_seats if _is_crowd(scene) else range(len(scene.looks)):
        for apple in filter(grid.shows, scene.shown.apples[seat]):
            size = grid.size * 0.5 if apple in coloured_tiles else grid.figure_size * 1.05
            draw_apple(surface, scene.looks[seat].skin, grid.centre(apple), size)


def _draw_rings(surface: Surface, grid: Grid, scene: Scene) -> None:
    """Ring the players before the start and in a crowd. The corridors are drawn over the rings."""
    if not (scene.countdown or _is_crowd(scene)):
        return
    scale = scale_of(surface)
    radius = max(1.2 * grid.figure_size, 28 * scale)
    for seat in scene.main_seats:
        if scene.state.agents[seat]:
            centre = grid.centre(_head_position(scene, seat))
            for colour, inset, width in (INK, 0, 7), (scene.looks[seat].skin, 1.5, 4):
                thickness = max(1, round(width * scale))
                pygame.draw.aacircle(surface, colour, centre, radius - inset * scale, thickness)


def _draw_agents(surface: Surface, grid: Grid, scene: Scene) -> None:
    draw = draw_robot if grid.arena.robots else draw_snake
    ending = scene.state.ending
    for seat, agent in reversed(list(enumerate(scene.before.agents))):
        has_just_left_the_board = (
            scene.progress >= 1 and not ending and not scene.state.agents[seat]
        )
        if agent is None or has_just_left_the_board:
            continue
        if not grid.shows(agent.head, len(agent.body) + 1):
            continue
        way = scene.played.moves[seat] if scene.played else None
        if way:
            # A crashing head stops where it touches.
            crashes = ending and ending.is_crash and ending.culprit == seat
            tiles = neighbour(agent.head, way), *agent.body
            lag = 1 - min(scene.progress, 0.4 if crashes else 1.0)
        else:
            # A path has one point more than the body, so an agent at rest repeats its tail.
            tiles, lag = (*agent.body, agent.body[-1]), 0.0
        size = grid.figure_size
        if grid.arena.robots and _is_crowd(scene) and seat in scene.main_seats:
            size *= 1.15
        shielded = seat in scene.controls.shielded and (
            seat in scene.main_seats or not _is_crowd(scene)
        )
        draw(surface, scene.looks[seat], list(map(grid.centre, tiles)), lag, size, shielded)


def _draw_wishes(surface: Surface, grid: Grid, scene: Scene) -> None:
    """Draw an arrow for each turn that a person has asked for."""
    for seat, turns in scene.wishes.items():
        for tile, way in turns:
            forward = Vector2(OFFSET[way])
            centre = grid.centre(tile) + forward * grid.size * 0.1
            shapes.arrow(
                surface,
                mix(scene.looks[seat].skin, TEXT, 0.6),
                centre,
                forward,
                grid.figure_size * 0.55,
            )


def _draw_crash(surface: Surface, grid: Grid, scene: Scene) -> None:
    """Mark the crash that ended the game: with a burst, or with a puff for a computer rival."""
    ending = scene.state.ending
    if ending and ending.is_crash and ending.culprit is not None and scene.progress >= 1:
        way = scene.played.moves[ending.culprit] if scene.played else None
        spot = grid.centre(scene.before.agent(ending.culprit).head)
        spot += Vector2(OFFSET[way] if way else 0) * grid.size * 0.7
        if ending.avatar_crashed or ending.culprit in scene.people:
            shapes.burst(surface, spot, grid.figure_size * 0.9)
        else:
            colour = mix(scene.looks[ending.culprit].skin, TEXT, 0.5)
            shapes.puff(surface, colour, spot, grid.figure_size * 0.55)


def _draw_labels(
    surface: Surface,
    grid: Grid,
    scene: Scene,
    corridors_ahead: list[Corridor],
    blocks: list[tuple[int, Corridor]],
) -> Targets:
    """Draw all words on the board, on top of everything else. Return where the badges went."""
    scale = scale_of(surface)
    placer = _label_placer(surface, grid, scene, corridors_ahead)
    if grid.visible != grid.rect:
        placer.reserve(_draw_overview(surface, grid, scene))
    badges = []
    seats_with_a_badge = set()
    for corridor in corridors.corridors_with_badges(scene, corridors_ahead):
        # The risky corridors come first. If none of their badges has found room, a "0%" alone
        # would make the whole crossing look safe.
        is_safe = not (corridor.risk or corridor.blocked)
        if scene.risks_in_panel and is_safe and corridor.seat not in seats_with_a_badge:
            continue
        frame = scene.looks[corridor.seat].skin if len(scene.overlays) > 1 else None
        image = corridors.badge(corridor, frame, scale)
        spot = placer.put_at_corridor(image, corridor.start, corridor.task, corridor.tiles)
        if spot is None and not scene.risks_in_panel:
            spot = placer.put_with_line(image, corridor.start, corridor.task)
        if spot:
            badges.append((spot, corridor))
            seats_with_a_badge.add(corridor.seat)
    for round_, corridor in blocks:
        image = tag(corridors.block_label(corridor), ACCENT, scale, 15)
        spot = _spot_for_block_label(surface, grid, scene.record.state(round_ + 1), corridor, image)
        if placer.is_free(spot):
            placer.draw_with_line(image, spot, corridor.start, corridor.task)
    if scene.explanation and scene.explanation.horizon:
        _mark_horizon(surface, grid, placer, scene.explanation, scene.explanation.horizon)
    for seat in scene.people if scene.countdown else ():
        head, look = scene.state.agent(seat).head, scene.looks[seat]
        words = "You start" if len(scene.people) == 1 else f"{look.name} starts"
        placer.put_with_line(tag(f"{words} in {scene.countdown}", look.skin, scale, 20), head, "up")
    return badges


def _mark_horizon(
    surface: Surface, grid: Grid, placer: Labels, crash: Explanation, horizon: int
) -> None:
    """Draw a barrier across the way to a crash, behind the last tile that the shield saw."""
    # In the paths and in each round's moves, the shielded agent comes first.
    path, moves = explanations.paths_to_crash(crash)[0], crash.rounds[horizon]
    tile, way = path[horizon], moves[0]
    assert way
    corridors.draw_barrier(surface, grid, tile, way, ALERT)
    placer.avoid(labels.CORRIDOR, [tile, neighbour(tile, way)])
    placer.put_with_line(
        tag("The shield saw\nonly this far", ALERT, scale_of(surface), 15), tile, way
    )


def _spot_for_block_label(
    surface: Surface, grid: Grid, after_block: State, corridor: Corridor, image: Surface
) -> Rect:
    """Find a spot for the label "Shield blocked".

    The spot depends on the state just after the block, and not on the current state. Otherwise the
    label would jump about as the snakes move, and be hard to read.
    """
    placer = Labels(surface, grid)
    agents = [a for a in after_block.agents if a and grid.shows(a.head, len(a.body))]
    ahead = [later.head for agent in agents for later in way_to_decision(grid.arena, agent)]
    placer.avoid(labels.HEAD, [*corridor.tiles, *ahead])
    placer.avoid(labels.BODY, [tile for agent in agents for tile in agent.body])
    mover = after_block.agents[corridor.seat]
    if mover:
        crossing, _, tasks = next_decision(grid.arena, mover)
        next_corridors = [tile for task in tasks for tile in grid.arena.task(crossing, task)]
        placer.avoid(
            labels.CORRIDOR, [corridor.start, crossing, *next_corridors], grid.figure_size * 0.55
        )
    return placer.find_spot(image, corridor.start, corridor.task)


def _label_placer(
    surface: Surface, grid: Grid, scene: Scene, corridors_ahead: list[Corridor]
) -> Labels:
    """Return a placer of labels that knows everything on the board that they should not hide."""
    placer = Labels(surface, grid)
    agents = [a for a in scene.state.agents if a and grid.shows(a.head, len(a.body))]
    states = (scene.state,) if scene.paused else (scene.before, scene.state)
    main_agents = filter(None, (each.agents[seat] for each in states for seat in scene.main_seats))
    placer.avoid(labels.ESSENTIAL, [agent.head for agent in main_agents], grid.figure_size * 0.55)
    placer.avoid(labels.CORRIDOR, [tile for corridor in corridors_ahead for tile in corridor.tiles])
    placer.avoid(labels.HEAD, [agent.head for agent in agents])
    placer.avoid(labels.HEAD, [tile for turns in scene.wishes.values() for tile, _ in turns])
    placer.avoid(labels.BODY, [tile for agent in agents for tile in agent.body])
    # Only the apples of the avatar and of its first rival are worth moving a label for.
    placer.avoid(labels.APPLE, [apple for apples in scene.state.apples[:2] for apple in apples])
    crash_path = scene.ghost.path if scene.ghost else scene.explanation
    if crash_path:
        ways = explanations.paths_to_crash(crash_path)
        placer.avoid(labels.ESSENTIAL, ways[0][-1:], grid.figure_size * 0.6)
        placer.avoid(labels.HEAD, [tile for way in ways for tile in way])
    return placer


def _draw_overview(surface: Surface, grid: Grid, scene: Scene) -> Rect:
    """Draw a small picture of the whole map, in a corner away from the avatar."""
    scale, place = scale_of(surface), grid.centre(_head_position(scene, AVATAR))
    small = Grid(grid.arena, Rect(0, 0, 190 * scale, 150 * scale))
    inner = grid.visible.inflate(-16 * scale, -16 * scale)
    if place.x > inner.centerx + inner.width / 8 and place.y > inner.centery + inner.height / 8:
        small.rect.topleft = inner.topleft
    else:
        small.rect.bottomright = inner.bottomright
    small.visible = small.rect
    small.draw(surface)
    shrink = small.size / grid.size
    corner = small.rect.topleft + (Vector2(grid.visible.topleft) - grid.rect.topleft) * shrink
    pygame.draw.rect(surface, TEXT, (corner, Vector2(grid.visible.size) * shrink), 1)
    for seat, agent in reversed(list(enumerate(scene.state.agents))):
        if agent:
            radius = (4 if seat == AVATAR else 2.5) * scale
            shapes.disc(surface, scene.looks[seat].skin, small.centre(agent.head), radius)
    for apple in scene.shown.apples[AVATAR]:
        draw_apple(surface, scene.looks[AVATAR].skin, small.centre(apple), 10 * scale)
    pygame.draw.rect(surface, ACCENT, small.rect.inflate(4, 4), 2)
    return small.rect
