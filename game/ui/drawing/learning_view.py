"""The picture of two learners side by side."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pygame
from pygame import Rect, Surface

from game.ui.drawing.board_view import draw_board, grid_of
from game.ui.drawing.game_scene import Scene
from game.ui.drawing.pen import Pen
from game.ui.drawing.risk_colours import GREEN, ORANGE
from game.ui.drawing.theme import ACCENT, ALERT, BACKGROUND, CARD, CARD_LIT, MUTED, TEXT
from game.ui.drawing.wording import counted

_WIDTH = 618
_GAMES_IN_A_MEAN = 25
_LOWEST_REWARD, _HIGHEST_REWARD = -50, 100


class Pupil(NamedTuple):
    name: str
    scene: Scene
    weights: Mapping[str, float]
    """By what the feature is about. The constant is about nothing."""
    rewards: Sequence[int]
    trained: int
    """The rewards after so many are of games without a shield."""
    crashes: int
    crashes_alone: int | None


class LearningScene(NamedTuple):
    pupils: tuple[Pupil, ...]
    games: int
    """The width of the reward curves."""
    status: str
    message: str
    selected: int | None = None
    keys: tuple[tuple[str, str], ...] = ()


def draw_learning(surface: Surface, scene: LearningScene) -> tuple[list[Rect], list[Rect]]:
    """Returns the areas of the pupils and of the keys, for the mouse."""
    surface.fill(BACKGROUND)
    pen, areas = Pen.centred(surface), []
    for index, pupil in enumerate(scene.pupils):
        column = pen.moved(16 + index * (_WIDTH + 12), 10)
        areas.append(column.rect(0, 0, _WIDTH, 536))
        column.box(areas[-1], CARD, ACCENT if index == scene.selected else None)
        _draw_pupil(column, pupil, scene)
    rows = math.ceil(len(scene.keys) / 5)
    pen.paragraph(scene.message, pen.rect(24, 554, 1232, 152 - 33 * rows), 21, TEXT)
    keys = [
        pen.key(key, does, 20 + 250 * (index % 5), 729 - 33 * (rows - index // 5), 246)
        for index, (key, does) in enumerate(scene.keys)
    ]
    return areas, keys


def _draw_pupil(pen: Pen, pupil: Pupil, scene: LearningScene) -> None:
    pen.text(pupil.name, 14, 26, 22, TEXT, bold=True, width=330)
    pen.text(scene.status, _WIDTH - 14, 27, 16, ACCENT, "midright", width=255)
    board = grid_of(pupil.scene, pen.rect(14, 50, 345, 345), pen.scale)
    draw_board(pen.surface, board, pupil.scene)
    _draw_count(pen.moved(376, 56), pupil.crashes, f"in {pupil.trained:,} training games")
    if pupil.crashes_alone is not None:
        alone = len(pupil.rewards) - pupil.trained
        _draw_count(pen.moved(376, 122), pupil.crashes_alone, f"in {alone:,} without a shield")
    pen.text("What it has learned", 376, 206, 16, MUTED)
    largest = max([20.0, *map(abs, pupil.weights.values())])
    for row, (about, weight) in enumerate(pupil.weights.items()):
        _draw_weight(pen.moved(376, 232 + 42 * row), about, weight, largest)
    _draw_curve(pen.moved(52, 428), pupil, scene.games)


def _draw_count(pen: Pen, crashes: int, of: str) -> None:
    pen.text(
        counted(crashes, "crash"), 0, 14, 30, ALERT if crashes else GREEN, bold=True, width=230
    )
    pen.text(of, 0, 43, 16, MUTED, width=230)


def _draw_weight(pen: Pen, about: str, weight: float, largest: float) -> None:
    verb = "ignores" if abs(weight) < 1 else "seeks" if weight > 0 else "avoids"
    pen.text(f"{verb} {about}" if about else "base value of a corridor", 0, 0, 16, TEXT, width=230)
    pen.surface.fill(CARD_LIT, pen.rect(0, 14, 180, 10))
    length = 90 * abs(weight) / largest
    bar = pen.rect(90 if weight > 0 else 90 - length, 14, length, 10)
    pen.surface.fill(GREEN if weight > 0 else ORANGE, bar)
    pen.text(f"{weight:+.0f}", 228, 19, 15, MUTED, "midright")


def _draw_curve(pen: Pen, pupil: Pupil, games: int) -> None:
    width, height = _WIDTH - 68, 94

    def y_of(reward: float) -> float:
        return height * (_HIGHEST_REWARD - reward) / (_HIGHEST_REWARD - _LOWEST_REWARD)

    pen.text(f"Reward, as the mean of {_GAMES_IN_A_MEAN} games", -38, -17, 15, MUTED)
    for level in _LOWEST_REWARD, 0, 50, _HIGHEST_REWARD:
        pen.text(str(level), -6, y_of(level), 13, MUTED, "midright")
        pen.surface.fill(CARD_LIT, pen.rect(0, y_of(level), width, 2))
    for first, end, colour in (0, pupil.trained, ACCENT), (pupil.trained, None, ALERT):
        means = _running_mean(pupil.rewards[first:end])
        every = max(1, games // 200)
        points = [
            pen.point(width * (first + game) / games, y_of(means[game]))
            for game in range(0, len(means), every)
        ]
        if len(points) > 1:
            pygame.draw.lines(pen.surface, colour, False, points, max(1, round(3 * pen.scale)))


def _running_mean(rewards: Sequence[int]) -> list[float]:
    sums, ends = np.cumsum([0, *rewards]), np.arange(1, len(rewards) + 1)
    starts = np.maximum(0, ends - _GAMES_IN_A_MEAN)
    means: list[float] = ((sums[ends] - sums[starts]) / (ends - starts)).tolist()
    return means
