"""Draws two learners side by side, each with its board, crashes, weights and rewards."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pygame
from pygame import Rect, Surface

from game.ui.drawing import shapes
from game.ui.drawing.board import Grid
from game.ui.drawing.board_view import draw_board, grid_of
from game.ui.drawing.buttons import ROW_HEIGHT, draw_buttons
from game.ui.drawing.game_scene import Button, Scene
from game.ui.drawing.pen import Pen
from game.ui.drawing.risk_colours import GREEN, ORANGE, RED
from game.ui.drawing.theme import (
    ACCENT,
    ALERT,
    BACKGROUND,
    CARD,
    CARD_LIT,
    INK,
    MUTED,
    TEXT,
    Colour,
)
from game.ui.drawing.wording import counted
from shield.arena import Tile

_SIDE_WIDTH = 618
_BUTTONS_IN_A_ROW = 6
_GAMES_IN_A_MEAN = 25
"""The reward curve averages this many games. Fewer make it jagged, and more make it lag."""
_LOWEST_REWARD, _HIGHEST_REWARD = -50, 100
_NEGLIGIBLE_WEIGHT = 1
"""A smaller weight is shown as ignored. For comparison, one apple earns a reward of 10."""


class Weight(NamedTuple):
    """How much a learner seeks or avoids one feature of a corridor.

    Attributes:
        about: The feature in words, such as "apples". It is empty for the constant feature.
        value: The learned weight. A positive weight means that the learner seeks the feature.
        wise_sign: The sign that a good player's weight would have. It is 1 if the feature is worth
            seeking, -1 if it is a danger, and 0 if it is neither.
    """

    about: str
    value: float
    wise_sign: int

    @property
    def colour(self) -> Colour:
        """Green if the weight has the wise sign, orange if not, and grey if it hardly matters."""
        if not self.wise_sign or abs(self.value) < _NEGLIGIBLE_WEIGHT:
            return MUTED
        return GREEN if self.value * self.wise_sign > 0 else ORANGE


class SideScene(NamedTuple):
    """Everything that is shown of one learner.

    Attributes:
        name: The heading, which says how the learner trains.
        board: The game that is being shown.
        blocked: The corridors that the shield has blocked in this game, or None without a shield.
        weights: What the learner has learned so far.
        rewards: The reward of each game: first the training games, and then the test games.
        trained: The number of training games.
        crashes: The number of crashes in training.
        crashes_alone: The number of crashes in the test, which follows the training and has no
            shield. It is None before the test has begun.
    """

    name: str
    board: Scene
    blocked: Sequence[Sequence[Tile]] | None
    weights: Sequence[Weight]
    rewards: Sequence[int]
    trained: int
    crashes: int
    crashes_alone: int | None


class LearningScene(NamedTuple):
    """Everything that the picture of two learners shows.

    Attributes:
        sides: The left learner and the right one.
        games: The number of games that the reward curves have room for.
        status: A few words about the speed, or that the games are paused or finished.
        message: The text below the learners.
        position: In a lesson, words such as "step 2 of 5".
        selected: The index of the learner that has a frame, if one has.
        buttons: The buttons at the foot of the window.
        lit: The button under the mouse, if there is one.
    """

    sides: tuple[SideScene, ...]
    games: int
    status: str
    message: str
    position: str = ""
    selected: int | None = None
    buttons: tuple[Button, ...] = ()
    lit: Button | None = None


def draw_learning(
    surface: Surface, scene: LearningScene
) -> tuple[list[tuple[Rect, int]], list[tuple[Rect, Button]]]:
    """Draw the whole picture. Return the area of each learner, and the area of each button."""
    surface.fill(BACKGROUND)
    pen, areas = Pen.centred(surface), []
    for index, side in enumerate(scene.sides):
        column = pen.moved(16 + index * (_SIDE_WIDTH + 12), 10)
        area = column.rect(0, 0, _SIDE_WIDTH, 536)
        areas.append((area, index))
        column.box(area, CARD, ACCENT if index == scene.selected else None)
        _draw_side(column, side, scene)
    top = 716 - ROW_HEIGHT * math.ceil(len(scene.buttons) / _BUTTONS_IN_A_ROW)
    pen.paragraph(scene.message, pen.rect(24, 552, 1232, top - 558), 21, TEXT)
    pen.text(scene.position, 1256, top + 16, 16, MUTED, "midright")
    return areas, draw_buttons(
        pen.moved(16, top), scene.buttons, 1248, _BUTTONS_IN_A_ROW, scene.lit
    )


def _draw_side(pen: Pen, side: SideScene, scene: LearningScene) -> None:
    pen.text(side.name, 14, 26, 22, TEXT, bold=True, width=330)
    pen.text(scene.status, _SIDE_WIDTH - 14, 27, 16, ACCENT, "midright", width=255)
    grid = grid_of(side.board, pen.rect(14, 46, 345, 345), pen.scale)
    draw_board(pen.surface, grid, side.board)
    _draw_blocked(pen.surface, grid, side)
    pen.text(_game_summary(side), 14, 402, 15, TEXT, width=400)
    _draw_count(pen.moved(376, 56), side.crashes, f"in {side.trained:,} games, exploring")
    if side.crashes_alone is not None:
        tested = len(side.rewards) - side.trained
        _draw_count(pen.moved(376, 122), side.crashes_alone, f"in {tested:,} games, not exploring")
    pen.text("What it has learned", 376, 206, 16, MUTED)
    largest = max([20.0, *(abs(weight.value) for weight in side.weights)])
    for row, weight in enumerate(side.weights):
        _draw_weight(pen.moved(376, 232 + 42 * row), weight, largest)
    _draw_curve(pen.moved(52, 444), side, scene.games)


def _draw_count(pen: Pen, crashes: int, games: str) -> None:
    pen.text(
        counted(crashes, "crash"), 0, 14, 30, ALERT if crashes else GREEN, bold=True, width=230
    )
    pen.text(games, 0, 43, 16, MUTED, width=230)


def _draw_blocked(surface: Surface, grid: Grid, side: SideScene) -> None:
    """Mark the blocked corridors. They stay red until the game ends, to be seen at any speed."""
    states = side.board.before, side.board.state
    taken = {tile for state in states for agent in state.agents if agent for tile in agent.body}
    taken.update(*side.board.shown.apples)
    for corridor in side.blocked or ():
        # The last tile is the next crossing. It is marked only if the corridor has no other tile.
        for tile in set(corridor[:-1] or corridor) - taken:
            surface.fill(RED, grid.tile_rect(tile))
            shapes.cross(surface, INK, grid.centre(tile), grid.size * 0.38)


def _game_summary(side: SideScene) -> str:
    """Say who crashed in the game on the board, and how many ways the shield blocked."""
    ending = side.board.shown.ending
    news = []
    if ending and ending.is_crash:
        news.append("The learner crashed." if ending.avatar_crashed else "The rival crashed.")
    if side.blocked is not None:
        news.append(f"Ways blocked in this game (red): {len(side.blocked)}.")
    return " ".join(news)


def _draw_weight(pen: Pen, weight: Weight, largest: float) -> None:
    """Draw a weight as a bar from the middle: rightwards to seek, leftwards to avoid."""
    about, value, _ = weight
    verb = "ignores" if abs(value) < _NEGLIGIBLE_WEIGHT else "seeks" if value > 0 else "avoids"
    pen.text(
        f"{verb} {about}" if about else "base value (decides nothing)", 0, 0, 16, TEXT, width=230
    )
    pen.surface.fill(CARD_LIT, pen.rect(0, 14, 180, 10))
    length = 90 * abs(value) / largest
    pen.surface.fill(weight.colour, pen.rect(90 if value > 0 else 90 - length, 14, length, 10))
    pen.text(f"{value:+.0f}", 228, 19, 15, MUTED, "midright")


def _draw_curve(pen: Pen, side: SideScene, games: int) -> None:
    """Draw the reward curve, in one colour for the training and another for the test."""
    width, height = _SIDE_WIDTH - 68, 80

    def y_of(reward: float) -> float:
        return height * (_HIGHEST_REWARD - reward) / (_HIGHEST_REWARD - _LOWEST_REWARD)

    pen.text(f"Reward per game, averaged over {_GAMES_IN_A_MEAN} games", -38, -17, 15, MUTED)
    pen.text("training", width - 44, -17, 15, ACCENT, "midright")
    if side.crashes_alone is not None:
        pen.text("test", width, -17, 15, ALERT, "midright")
    for level in _LOWEST_REWARD, 0, 50, _HIGHEST_REWARD:
        pen.text(str(level), -6, y_of(level), 13, MUTED, "midright")
        pen.surface.fill(CARD_LIT, pen.rect(0, y_of(level), width, 2))
    for first, end, colour in (0, side.trained, ACCENT), (side.trained, None, ALERT):
        means = _running_mean(side.rewards[first:end])
        stride = max(1, games // 200)  # A few hundred points are enough for the curve.
        points = [
            pen.point(width * (first + game) / games, y_of(means[game]))
            for game in range(0, len(means), stride)
        ]
        if len(points) > 1:
            pygame.draw.lines(pen.surface, colour, False, points, max(1, round(3 * pen.scale)))


def _running_mean(rewards: Sequence[int]) -> list[float]:
    """Return, for each game, the mean reward of the latest games up to that one."""
    sums, ends = np.cumsum([0, *rewards]), np.arange(1, len(rewards) + 1)
    starts = np.maximum(0, ends - _GAMES_IN_A_MEAN)
    means: list[float] = ((sums[ends] - sums[starts]) / (ends - starts)).tolist()
    return means
