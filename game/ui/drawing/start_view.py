"""The start screen's picture."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from pygame import Rect, Surface, Vector2

from game.ui.drawing import shapes
from game.ui.drawing.board import Grid
from game.ui.drawing.pen import Pen
from game.ui.drawing.snakes_and_robots import draw_snake
from game.ui.drawing.theme import ACCENT, BACKGROUND, CARD, CARD_LIT, MUTED, TEXT, Look
from shield import Arena

_LEFT, _WIDTH, _GAP = 50, 1180, 12


class Card(NamedTuple):
    name: str
    about: str
    chosen: bool
    arena: Arena | None = None


class Row(NamedTuple):
    name: str
    value: str
    look: Look | None


class StartScene(NamedTuple):
    modes: list[Card]
    maps: list[Card]
    settings: list[Row]
    focus: int
    """0 is the modes, 1 the maps, and the settings follow."""
    hint: str


class Button(NamedTuple):
    area: Rect
    row: int
    choice: int
    """A card's place in its row, or for a setting the steps that it turns."""


def draw_start(surface: Surface, scene: StartScene) -> list[Button]:
    surface.fill(BACKGROUND)
    pen = Pen.centred(surface)
    pen.text("Shielded Snake", 640, 52, 50, TEXT, "center", bold=True)
    pen.text("A model checker watches every crossing", 640, 100, 20, MUTED, "center")
    looks = [row.look for row in scene.settings if row.look]
    for look, x, facing in zip(looks, (350, 930), (1, -1), strict=True):
        _draw_sample(pen, look, x, 62, facing, 40)
    buttons = [*_draw_cards(pen, scene, 0, 134, 92), *_draw_cards(pen, scene, 1, 240, 200)]
    for index in range(len(scene.settings)):
        buttons += _draw_setting(pen, scene, index)
    pen.text(scene.hint, 640, 650, 20, TEXT, "center")
    pen.text("F1 opens help", 640, 690, 16, MUTED, "center")
    return buttons


def _draw_cards(pen: Pen, scene: StartScene, row: int, top: int, height: int) -> Iterator[Button]:
    cards = scene.maps if row else scene.modes
    width, edge = (_WIDTH + _GAP) / len(cards) - _GAP, ACCENT if scene.focus == row else MUTED
    for index, card in enumerate(cards):
        left = _LEFT + index * (width + _GAP)
        area, middle = pen.rect(left, top, width, height), left + width / 2
        pen.box(area, CARD_LIT if card.chosen else CARD, edge if card.chosen else None)
        if card.arena:
            Grid(card.arena, pen.rect(left + 10, top + 10, width - 20, 126)).draw(pen.surface)
        size, bottom = 19 if card.arena else 27, top + height
        pen.text(card.name, middle, bottom - 2.2 * size, size, TEXT, "center", bold=True)
        pen.text(
            card.about,
            middle,
            bottom - size,
            14 if card.arena else 17,
            MUTED,
            "center",
            width=width - 16,
        )
        yield Button(area, row, index)


def _draw_setting(pen: Pen, scene: StartScene, index: int) -> Iterator[Button]:
    width, (name, value, look) = (_WIDTH + _GAP) / 3 - _GAP, scene.settings[index]
    pen = pen.moved(_LEFT + (width + _GAP) * (index // 3), 454 + 56 * (index % 3))
    pen.box(pen.rect(0, 0, width, 46), CARD, ACCENT if scene.focus == 2 + index else None)
    pen.text(name, 16, 23, 19, MUTED)
    if look:
        _draw_sample(pen, look, 244, 23, 1, 14)
    pen.text(value, 298 if look else 250, 23, 19, TEXT, "center")
    for steps, middle, left, right in (-1, 138, 0, 250), (1, 362, 250, width):
        shapes.arrow(pen.surface, ACCENT, pen.point(middle, 23), Vector2(steps, 0), 11 * pen.scale)
        yield Button(pen.rect(left, 0, right - left, 46), 2 + index, steps)


def _draw_sample(pen: Pen, look: Look, x: int, y: int, facing: int, size: int) -> None:
    path = [pen.point(x - facing * size * part, y) for part in range(7)]
    draw_snake(pen.surface, look, path, 0.0, size * pen.scale)
