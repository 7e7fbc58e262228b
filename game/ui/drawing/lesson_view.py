"""The pictures of a lesson's steps, and of the list of lessons."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from pygame import Rect, Surface

from game.ui.drawing import panel, shapes
from game.ui.drawing.board_view import Targets, draw_board, grid_of
from game.ui.drawing.buttons import ROW_HEIGHT, draw_buttons
from game.ui.drawing.game_scene import Button, Scene
from game.ui.drawing.game_view import board_and_panel
from game.ui.drawing.lesson_figures import Coverage, Figure, draw_figure, tint_reach
from game.ui.drawing.listing import Listing, draw_listing
from game.ui.drawing.pen import Pen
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

_BELOW_THE_CAPTION, _BUTTONS_TOP = 380, 716 - 3 * ROW_HEIGHT


class TitleScene(NamedTuple):
    title: str
    caption: str
    notice: str
    buttons: tuple[Button, ...] = ()
    lit: Button | None = None


class LessonScene(NamedTuple):
    title: str
    step: int
    steps: int
    board: Scene
    caption: str
    listing: Listing | None
    figure: Figure | None
    buttons: tuple[Button, ...] = ()
    lit: Button | None = None


def draw_lesson(surface: Surface, scene: LessonScene) -> tuple[Targets, list[tuple[Rect, Button]]]:
    """Returns the areas of the corridors and of the buttons, for the mouse."""
    surface.fill(BACKGROUND)
    area, pen = board_and_panel(surface)
    if scene.listing:
        area.height -= round((scene.listing.height + 8) * pen.scale)
        strip = Pen(surface, area.bottomleft).moved(0, 8)
        draw_listing(strip, area.width / pen.scale, scene.listing)
    grid = grid_of(scene.board, area, pen.scale)
    targets = draw_board(surface, grid, scene.board)
    if isinstance(scene.figure, Coverage):
        tint_reach(surface, grid, scene.figure)
    _draw_heading(pen, scene)
    message, bottom = scene.board.message, _BELOW_THE_CAPTION - 8
    if not (scene.listing or scene.figure):
        panel.draw_facts(pen, scene.board, bottom)
        if message:
            _draw_words(pen, message, bottom + 104, _BUTTONS_TOP - 6, 17, ACCENT)
        else:
            panel.draw_legend(pen.moved(0, bottom + 116))
    elif message:
        _draw_words(pen, message, bottom - 90, bottom, 17, ACCENT)
        bottom -= 98
    if scene.figure:
        draw_figure(pen.moved(0, _BELOW_THE_CAPTION), scene.figure)
    _draw_words(pen, scene.caption, 82, bottom, 21)
    buttons = draw_buttons(pen.moved(0, _BUTTONS_TOP), scene.buttons, panel.WIDTH, 2, scene.lit)
    return targets, buttons


def draw_title(surface: Surface, scene: TitleScene) -> list[tuple[Rect, Button]]:
    surface.fill(BACKGROUND)
    pen = Pen.centred(surface)
    pen.text(scene.title, 190, 170, 54, TEXT, bold=True, width=900)
    pen.paragraph(scene.caption, pen.rect(190, 250, 900, 330), 28, TEXT, "topleft")
    pen.text(scene.notice, 190, 610, 18, ALERT)
    return draw_button_row(surface, scene.buttons, scene.lit)


def draw_button_row(
    surface: Surface, buttons: Sequence[Button], lit: Button | None
) -> list[tuple[Rect, Button]]:
    width = 204 * len(buttons)
    pen = Pen.centred(surface).moved(640 - width / 2, 670)
    return draw_buttons(pen, buttons, width, len(buttons), lit)


def draw_lesson_list(
    surface: Surface, lessons: Sequence[tuple[str, str]], focus: int
) -> list[tuple[Rect, int]]:
    """Returns the area of each lesson."""
    surface.fill(BACKGROUND)
    pen, areas = Pen.centred(surface), []
    pen.text("Lessons", 640, 52, 40, TEXT, "center", bold=True)
    height = min(80, 560 / len(lessons))
    for index, (title, about) in enumerate(lessons):
        row = pen.moved(190, 100 + index * height)
        areas.append((area := row.rect(0, 0, 900, height - 10), index))
        row.box(area, CARD_LIT if index == focus else CARD, ACCENT if index == focus else None)
        row.text(str(index + 1), 42, height / 2 - 5, 30, ACCENT, "center", bold=True)
        row.text(title, 84, height * 0.29, 22, TEXT, bold=True)
        row.text(about, 84, height * 0.63, 17, MUTED, width=800)
    return areas


def _draw_heading(pen: Pen, scene: LessonScene) -> None:
    width = panel.WIDTH
    if scene.board.record.forever:
        pen.box(pen.rect(width - 132, 12, 132, 32), ACCENT)
        pen.text("Forever on", width - 66, 28, 18, INK, "center", bold=True)
        width -= 142
    pen.text(scene.title, 0, 28, 24, TEXT, bold=True, width=width)
    spacing = min(22, 270 / scene.steps)
    for index in range(scene.steps):
        colour = ACCENT if index <= scene.step else CARD_LIT
        shapes.disc(pen.surface, colour, pen.point(8 + spacing * index, 62), 7 * pen.scale)
    pen.text(f"step {scene.step + 1} of {scene.steps}", panel.WIDTH, 62, 16, MUTED, "midright")


def _draw_words(
    pen: Pen, words: str, top: int, bottom: int, size: int, edge: Colour | None = None
) -> None:
    pen.box(box := pen.rect(0, top, panel.WIDTH, bottom - top), CARD, edge)
    inner = box.inflate(-28 * pen.scale, -(12 if edge else 22) * pen.scale)
    pen.paragraph(words, inner, size, TEXT, "midleft" if edge else "topleft")
