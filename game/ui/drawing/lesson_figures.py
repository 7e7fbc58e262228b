"""Draws the figure below a lesson's caption.

A figure is a tree of chances, a count of crashes in many runs, or a comparison of the size of an
online shield's model with the size of an offline shield's table.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import pygame
from pygame import Surface

from game.ui.drawing import shapes
from game.ui.drawing.board import Grid
from game.ui.drawing.pen import Pen
from game.ui.drawing.risk_colours import GREEN, RED, fraction
from game.ui.drawing.theme import (
    ACCENT,
    ALERT,
    CARD,
    CARD_LIT,
    FLOOR,
    LOOKS,
    MUTED,
    TEXT,
    WALL,
    mix,
)
from game.ui.drawing.wording import counted
from shield.arena import Direction, Tile

FIGURE_SIZE = 400, 216
RUNS = 100
"""A way is run this many times, so that the count of crashes reads as a percentage."""
MOST_LEAVES, MOST_FORKS = 8, 4
"""The labels of a larger tree would be too small to read."""

_REACH_COLOUR = 34, 108, 214
_LEAF_LABELS_X = 296
_PURPLE = mix(LOOKS[1].skin, TEXT, 0.3)


class Branch(NamedTuple):
    """One choice of the adversaries: its moves in words, its probability, and what follows it."""

    moves: str
    chance: float
    rest: Tree


class Tree(NamedTuple):
    """A tree that forks wherever an adversary chooses. A leaf has risk 1 for a crash, or else 0."""

    risk: float
    branches: tuple[Branch, ...] = ()

    @property
    def leaves(self) -> int:
        """The number of leaves."""
        return sum(branch.rest.leaves for branch in self.branches) or 1

    @property
    def forks(self) -> int:
        """The number of forks on the longest path from the root to a leaf."""
        return max((1 + branch.rest.forks for branch in self.branches), default=0)


class ChanceTree(NamedTuple):
    """The figure that shows what can happen after the avatar has taken a task."""

    task: Direction
    tree: Tree


class RunCount(NamedTuple):
    """The figure that counts the crashes in many runs of one task.

    Attributes:
        task: The way that the avatar takes in each run.
        rounds: The number of rounds for which a run is played, unless it ends earlier.
        crashed: For each run so far, whether it ended in a crash.
        risk: The task's risk, in words.
        expected: The number of crashes that this risk gives on average.
    """

    task: Direction
    rounds: int
    crashed: tuple[bool, ...]
    risk: str
    expected: float


class ModelReach(NamedTuple):
    """The figure that compares one online model with the table of an offline shield.

    Attributes:
        tiles: The tiles that the model covers.
        all_tiles: The number of floor tiles on the map.
        pairs: The number of entries in the offline table.
        states: The number of states in the model, or None while they are being counted.
    """

    tiles: frozenset[Tile]
    all_tiles: int
    pairs: int
    states: int | None = None


Figure = ChanceTree | RunCount | ModelReach


def draw_figure(pen: Pen, figure: Figure) -> None:
    """Draw a figure in a box of FIGURE_SIZE at the pen's origin."""
    pen.box(pen.rect(0, 0, *FIGURE_SIZE), CARD)
    if isinstance(figure, ChanceTree):
        _draw_chances(pen, figure)
    elif isinstance(figure, RunCount):
        _draw_run_count(pen, figure)
    else:
        _draw_sizes(pen, figure)


def tint_reach(surface: Surface, grid: Grid, reach: ModelReach) -> None:
    """Tint the tiles that a model covers. Call this after the board has been drawn.

    Only pixels in the colour of the floor change, so whatever stands on a tile stays visible.
    """
    for tile in reach.tiles:
        area = grid.tile_rect(tile).clip(grid.area).clip(surface.get_rect())
        if area:
            with pygame.PixelArray(surface.subsurface(area)) as pixels:
                pixels.replace(FLOOR, _REACH_COLOUR)


def _draw_chances(pen: Pen, chances: ChanceTree) -> None:
    """Draw a tree from left to right, with the outcome beside each leaf."""
    task, tree = chances
    pen.text(f"You go {task}, and Purple goes\u2026", 14, 19, 17, TEXT, bold=True, width=372)
    row = min(44, 176 / tree.leaves)  # the height for each leaf
    column = (_LEAF_LABELS_X - 24) / max(1, tree.forks)  # the width for each choice

    def draw(node: Tree, x: float, top: float, chance: float) -> None:
        y = top + row * node.leaves / 2
        if not node.branches:
            _line(pen, (x, y), (_LEAF_LABELS_X, y))
            words = f"crash {fraction(chance)}" if node.risk else "safe"
            pen.text(words, _LEAF_LABELS_X + 6, y, 16, ALERT if node.risk else GREEN, width=90)
            return
        for branch in node.branches:
            end = top + row * branch.rest.leaves / 2
            _line(pen, (x, y), (x, end), (x + column, end))
            draw(branch.rest, x + column, top, chance * branch.chance)
            words = f"{branch.moves} {fraction(branch.chance)}"
            pen.text(
                words,
                x + 7,
                end - 1,
                min(16, int(row * 0.62)),
                TEXT,
                "bottomleft",
                width=column - 12,
            )
            top += row * branch.rest.leaves
        shapes.disc(pen.surface, _PURPLE, pen.point(x, y), 5 * pen.scale)

    draw(tree, 20, 40 + (176 - row * tree.leaves) / 2, 1.0)


def _line(pen: Pen, *corners: tuple[float, float]) -> None:
    shapes.lane(pen.surface, _PURPLE, [pen.point(*each) for each in corners], 2 * pen.scale)


def _draw_run_count(pen: Pen, run_count: RunCount) -> None:
    """Draw a dot for each run, and the count of crashes beside the dots."""
    for run in range(RUNS):
        centre = pen.point(22 + 19 * (run % 10), 22 + 19 * (run // 10))
        crashed = run_count.crashed[run] if run < len(run_count.crashed) else None
        colour = CARD_LIT if crashed is None else RED if crashed else GREEN
        shapes.disc(pen.surface, colour, centre, 8 * pen.scale)
        if crashed:
            shapes.cross(pen.surface, TEXT, centre, 5 * pen.scale)
    crashes, pen = sum(run_count.crashed), pen.moved(216, 0)
    pen.text(f"Going {run_count.task}", 0, 22, 18, TEXT, bold=True)
    pen.text(
        counted(crashes, "crash"), 0, 57, 28, ALERT if crashes else GREEN, bold=True, width=174
    )
    pen.text(f"in {counted(len(run_count.crashed), 'run')}", 0, 88, 18, TEXT)
    pen.text(f"of {counted(run_count.rounds, 'round')} each", 0, 110, 18, TEXT, width=174)
    sentence = (
        f"On average, risk {run_count.risk} gives {run_count.expected:.3g} crashes in {RUNS} runs."
    )
    pen.paragraph(sentence, pen.rect(0, 132, 174, 76), 16, MUTED)


def _draw_sizes(pen: Pen, reach: ModelReach) -> None:
    """Draw the model and the table as squares whose areas are in proportion to their sizes.

    A square that would be too small to see is drawn as a dot.
    """
    states = reach.states or 0
    rows = (
        (
            ACCENT,
            "Online: the model for now",
            states,
            f"states, on {len(reach.tiles):,} blue tiles",
        ),
        (WALL, "Offline: the whole table", reach.pairs, "entries"),
    )
    for row, (colour, name, number, unit) in enumerate(rows):
        line = pen.moved(0, 54 + 104 * row)
        side = max(3, 92 * math.sqrt(number / max(states, reach.pairs)))
        pen.surface.fill(colour, line.rect(60 - side / 2, -side / 2, side, side))
        line.text(name, 122, -28, 17, MUTED, width=266)
        line.text(f"{number:,}" if number else "\u2026", 122, 0, 28, TEXT, bold=True, width=266)
        line.text(unit, 122, 28, 17, MUTED, width=266)
