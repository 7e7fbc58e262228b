"""One whole picture of a game: the board, the panel, and the cards that come over the board."""

from __future__ import annotations

import pygame
from pygame import Rect, Surface

from game.rules import AVATAR
from game.ui.drawing import panel, wording
from game.ui.drawing.board import Grid
from game.ui.drawing.board_view import Targets, draw_board, grid_of
from game.ui.drawing.game_scene import Scene
from game.ui.drawing.pen import DESIGN_SIZE, Pen, scale_of
from game.ui.drawing.theme import ACCENT, BACKGROUND, CARD, MUTED, TEXT
from shield.arena import Tile

MARGIN = 16
BOARD_SIZE = DESIGN_SIZE[0] - panel.WIDTH - 3 * MARGIN, DESIGN_SIZE[1] - MARGIN


def board_and_panel(surface: Surface) -> tuple[Rect, Pen]:
    """The board's area, and a pen for the panel beside it."""
    scale, (width, height) = scale_of(surface), surface.get_size()
    panel_left = width - (panel.WIDTH + MARGIN) * scale
    area = Rect(0, 0, panel_left, height).inflate(-2 * MARGIN * scale, -MARGIN * scale)
    return area, Pen(surface, (panel_left, (height - DESIGN_SIZE[1] * scale) / 2))


def draw_game(surface: Surface, scene: Scene) -> Targets:
    area, pen = board_and_panel(surface)
    grid = grid_of(scene, area, pen.scale)
    surface.fill(BACKGROUND)
    if scene.paused:
        frame = grid.visible.inflate(14 * pen.scale, 14 * pen.scale)
        pygame.draw.rect(surface, ACCENT, frame, max(1, round(7 * pen.scale)))
    targets = draw_board(surface, grid, scene)
    if scene.countdown:
        _draw_countdown(surface, grid, scene)
    if scene.state.ending and scene.played and scene.progress >= 1:
        _draw_result(surface, grid, scene)
    panel.draw_panel(pen, scene)
    return targets


def _pen_away_from(surface: Surface, grid: Grid, tiles: list[Tile]) -> Pen:
    """For a card: at the height that leaves these tiles in view."""
    middle, scale = grid.area.centery, scale_of(surface)
    heights = [middle + offset * scale for offset in (0, -120, 120, -230, 230)]

    def clearance(y: float) -> float:
        return min([230 * scale, *(abs(grid.centre(tile).y - y) for tile in tiles)])

    return Pen(surface, (grid.area.centerx, max(heights, key=clearance)))


def _draw_countdown(surface: Surface, grid: Grid, scene: Scene) -> None:
    pen = _pen_away_from(surface, grid, [scene.state.agent(seat).head for seat in scene.people])
    colour = scene.looks[scene.people[0]].skin
    who, goal = wording.goal(scene)
    pen.box(pen.rect(-340, -70, 680, 140), CARD, colour)
    pen.text(str(scene.countdown), -272, 0, 88, TEXT, "center", bold=True)
    pen.text(who, -210, -36, 28, colour, bold=True, width=530)
    pen.paragraph(goal, pen.rect(-210, -12, 530, 70), 19, TEXT)


def _draw_result(surface: Surface, grid: Grid, scene: Scene) -> None:
    ending = scene.state.ending
    assert ending
    pen = _pen_away_from(surface, grid, [scene.before.agent(ending.culprit or AVATAR).head])
    colour = MUTED if ending.winner is None else scene.looks[ending.winner].skin
    title, reason = wording.result(scene)
    pen.box(pen.rect(-330, -112, 660, 224), CARD, colour)
    pen.text(title, 0, -68, 44, colour, "center", bold=True)
    pen.text(reason, 0, -20, 22, TEXT, "center", width=620)
    pen.text(wording.shield_summary(scene), 0, 14, 19, ACCENT, "center", width=620)
    pen.text(wording.tally(scene), 0, 46, 19, TEXT, "center", width=620)
    pen.text(scene.next_step, 0, 84, 17, MUTED, "center")
