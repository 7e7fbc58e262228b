"""The start screen's picture, and that of its page "More"."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from pygame import Rect, Surface, Vector2

from game.ui.drawing import shapes
from game.ui.drawing.board import Grid
from game.ui.drawing.buttons import draw_buttons
from game.ui.drawing.game_scene import Button
from game.ui.drawing.pen import Pen
from game.ui.drawing.snakes_and_robots import draw_snake
from game.ui.drawing.theme import ACCENT, ALERT, BACKGROUND, CARD, CARD_LIT, MUTED, TEXT, Look
from shield import Arena

_LEFT, _WIDTH, _GAP = 50, 1180, 12
_TOP, _BOTTOM, _MODE_HEIGHT = 140, 636, 100


class Row(NamedTuple):
    """One setting as the start screen shows it."""

    name: str
    about: str
    value: str | None = None
    """The row that opens "More" has no value."""
    look: Look | None = None
    changed: bool = False
    default: str = ""
    """The default in words, if the row offers to reset its value."""


class Front(NamedTuple):
    """The parts of the start screen's front page that the page "More" lacks.

    Attributes:
        modes: The name and the description of each game mode. Together they count as row 0.
        chosen: The index of the chosen mode.
        arena: The map to show as a preview.
    """

    modes: list[tuple[str, str]]
    chosen: int
    arena: Arena


class Click(NamedTuple):
    """What a click on some part of a row does."""

    row: int
    does: Literal["pick", "turn", "reset", "open"]
    number: int = 0
    """For "pick", the mode's index. For "turn", -1 or 1: the setting's previous or next value."""


class StartScene(NamedTuple):
    """One picture of the start screen. `focus` is the row that the keys act on."""

    looks: tuple[Look, Look]
    front: Front | None
    rows: list[Row]
    buttons: tuple[Button, ...]
    focus: int
    lit: Click | Button | None
    """What the mouse is over."""


def draw_start(surface: Surface, scene: StartScene) -> list[tuple[Rect, Click | Button]]:
    """Draw the start screen, and return the areas that can be clicked."""
    surface.fill(BACKGROUND)
    pen = Pen.centred(surface)
    pen.text("Shielded Snake", 640, 54, 50, TEXT, "center", bold=True)
    pen.text("A model checker watches every crossing", 640, 102, 20, MUTED, "center")
    for look, x, facing in zip(scene.looks, (350, 930), (1, -1), strict=True):
        _draw_sample(pen, look, x, 64, facing, 40)
    areas: list[tuple[Rect, Click | Button]] = []
    left, top = _LEFT, _TOP
    if scene.front:
        areas += _draw_modes(pen, scene, scene.front)
        top += _MODE_HEIGHT + 2 * _GAP
        side = _BOTTOM - top
        pen.box(pen.rect(left, top, side, side), CARD)
        Grid(scene.front.arena, pen.rect(left + 12, top + 12, side - 24, side - 24)).draw(surface)
        left += side + _GAP
    step = (_BOTTOM + _GAP - top) / len(scene.rows)
    size = Vector2(_LEFT + _WIDTH - left, step - _GAP)
    for place, row in enumerate(scene.rows):
        index = place + 1 if scene.front else place  # On the front page, the modes are row 0.
        areas += _draw_row(pen.moved(left, top + place * step), size, row, index, scene)
    width, lit = 220 * len(scene.buttons), scene.lit if isinstance(scene.lit, Button) else None
    foot = pen.moved(640 - width / 2, 662)
    return [*areas, *draw_buttons(foot, scene.buttons, width, len(scene.buttons), lit)]


def _draw_modes(pen: Pen, scene: StartScene, front: Front) -> Iterator[tuple[Rect, Click]]:
    width = (_WIDTH + _GAP) / len(front.modes) - _GAP
    for place, (name, about) in enumerate(front.modes):
        cell, click = pen.moved(_LEFT + place * (width + _GAP), _TOP), Click(0, "pick", place)
        area, chosen = cell.rect(0, 0, width, _MODE_HEIGHT), place == front.chosen
        edge_if_chosen = ACCENT if scene.focus == 0 else MUTED  # The modes are row 0.
        edge = edge_if_chosen if chosen else None
        cell.box(area, CARD_LIT if chosen or click == scene.lit else CARD, edge)
        cell.text(name, width / 2, 36, 28, TEXT, "center", bold=True, width=width - 16)
        cell.text(about, width / 2, 71, 17, MUTED, "center", width=width - 16)
        yield area, click


def _draw_row(
    pen: Pen, size: Vector2, row: Row, index: int, scene: StartScene
) -> Iterator[tuple[Rect, Click]]:
    whole, middle, opens = pen.rect(0, 0, *size), size.y / 2, Click(index, "open")
    pen.box(
        whole, CARD_LIT if scene.lit == opens else CARD, ACCENT if scene.focus == index else None
    )
    pen.text(row.name, 18, middle, 20, TEXT, bold=True, width=122)
    colour = ALERT if row.changed else MUTED
    if row.value is None:
        pen.paragraph(row.about, pen.rect(160, 6, size.x - 230, size.y - 12), 18, colour)
        shapes.arrow(
            pen.surface, ACCENT, pen.point(size.x - 36, middle), Vector2(1, 0), 12 * pen.scale
        )
        yield whole, opens
        return
    for steps, left in (-1, 146), (1, 276):
        click, arrow = Click(index, "turn", steps), pen.point(276 + 110 * steps, middle)
        fill = TEXT if click == scene.lit else ACCENT
        shapes.arrow(pen.surface, fill, arrow, Vector2(steps, 0), 12 * pen.scale)
        yield pen.rect(left, 0, 130, size.y), click
    if row.look:
        _draw_sample(pen, row.look, 268, middle, 1, 13)
    pen.text(
        row.value, 324 if row.look else 276, middle, 21, ALERT if row.changed else TEXT, "center"
    )
    # The button "Reset" has its room even while it is hidden, so that the words do not move.
    right = size.x - (190 if row.default else 12)
    pen.paragraph(row.about, pen.rect(424, 4, right - 424, size.y - 8), 17, MUTED)
    if row.changed:
        click, area = Click(index, "reset"), pen.rect(right + 8, middle - 18, 170, 36)
        pen.box(area, CARD_LIT, ACCENT if click == scene.lit else None)
        pen.text(f"Reset to {row.default}", right + 93, middle, 17, TEXT, "center", width=154)
        yield area, click


def _draw_sample(pen: Pen, look: Look, x: float, y: float, facing: int, size: int) -> None:
    path = [pen.point(x - facing * size * part, y) for part in range(7)]
    draw_snake(pen.surface, look, path, 0.0, size * pen.scale)
