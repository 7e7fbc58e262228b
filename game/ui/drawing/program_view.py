"""Draws a PRISM program in syntax colours, both for the program viewer and for the lessons."""

from __future__ import annotations

from collections.abc import Container, Sequence
from functools import lru_cache
from typing import NamedTuple

import pygame
from pygame import Rect, Surface

from game.ui.drawing.buttons import draw_buttons
from game.ui.drawing.fonts import label
from game.ui.drawing.game_scene import Button
from game.ui.drawing.pen import Pen
from game.ui.drawing.prism_text import Row, Section, WordKind, words_of
from game.ui.drawing.theme import (
    ACCENT,
    BACKGROUND,
    CARD,
    CARD_LIT,
    FLOOR,
    MUTED,
    TEXT,
    WALL,
    Colour,
)

VIEWER_COLUMNS = 88
"""The viewer's rows hold this many characters. More would be too small to read at 1024x600."""
VIEWER_ROWS = 27
"""The viewer shows this many rows at a time."""

SYNTAX_COLOURS: dict[WordKind, Colour] = {
    "plain": TEXT,
    "comment": (140, 178, 150),
    "heading": (190, 232, 198),
    "keyword": ACCENT,
    "number": (255, 190, 130),
    "action": (255, 226, 110),
    "label": (255, 150, 160),
    "update": (214, 170, 255),
}

_GUTTER_COLUMNS = 5
"""The line numbers and the space after them take this many characters' width."""


class ProgramScene(NamedTuple):
    """Everything that the program viewer shows at one instant.

    Attributes:
        rows: The whole program, broken into rows.
        sections: The program's sections, in order.
        origin: A line or two that say where the program came from.
        top: The index of the first row in view.
        last_top: The value of `top` when the viewer is scrolled to the end.
        section: The index of the section that is in view.
        pointed_section: The index of the section under the mouse, if there is one.
        message: The result of the last attempt to save.
        buttons: The buttons below the program.
        lit: The button under the mouse, if there is one.
    """

    rows: tuple[Row, ...]
    sections: tuple[Section, ...]
    origin: str
    top: int
    last_top: int
    section: int
    pointed_section: int | None
    message: str
    buttons: tuple[Button, ...]
    lit: Button | None


class ProgramAreas(NamedTuple):
    """Where the viewer has drawn the things that the mouse can use."""

    sections: list[tuple[Rect, int]]
    scroll_bar: Rect
    buttons: list[tuple[Rect, Button]]


def draw_program(surface: Surface, scene: ProgramScene) -> ProgramAreas:
    """Draw the program viewer over the whole window, and return its clickable areas."""
    surface.fill(BACKGROUND)
    pen = Pen.centred(surface)
    pen.text("The PRISM program", 16, 38, 28, TEXT, bold=True, width=310)
    pen.paragraph(scene.origin, pen.rect(346, 8, 918, 60), 18, TEXT)

    pen.box(pen.rect(338, 74, 930, 590), FLOOR, CARD_LIT)
    in_view = scene.rows[scene.top : scene.top + VIEWER_ROWS]
    draw_rows(surface, pen.rect(344, 84, 900, 570), in_view, VIEWER_COLUMNS, VIEWER_ROWS)
    scroll_bar = _draw_scroll_bar(pen, scene)
    sections = _draw_sections(pen.moved(12, 74), scene)

    pen.paragraph(scene.message, pen.rect(16, 668, 314, 48), 16, ACCENT)
    buttons = draw_buttons(pen.moved(338, 674), scene.buttons, 930, len(scene.buttons), scene.lit)
    return ProgramAreas(sections, scroll_bar, buttons)


def draw_rows(
    surface: Surface,
    area: Rect,
    rows: Sequence[Row],
    columns: int,
    room_for_rows: int,
    marked_lines: Container[int] = (),
) -> None:
    """Draw rows of a program with their line numbers, in the largest font that fits.

    Args:
        surface: The picture to draw on.
        area: The part of the picture that the rows may fill.
        rows: The rows to draw, from the top of the area.
        columns: The number of characters that must fit across the area.
        room_for_rows: The number of rows that must fit down the area.
        marked_lines: The indices of the lines that get a lighter background.
    """
    row_height = area.height / room_for_rows
    pixels = _font_size(area.width / (columns + _GUTTER_COLUMNS), row_height)
    for index, row in enumerate(rows):
        top = area.top + round(index * row_height)
        if row.line in marked_lines:
            surface.fill(CARD, (area.left, top, area.width, row_height + 1))
        image = _row_image(row, pixels)
        surface.blit(image, (area.left, top + (row_height - 1.2 * pixels) / 2))


@lru_cache(maxsize=16)
def _font_size(character_width: float, row_height: float) -> int:
    """Return the largest font size, in pixels, whose characters fit a cell of this size."""
    pixels = int(row_height / 1.2)
    while pixels > 4 and _character_width(pixels) > character_width:
        pixels -= 1
    return pixels


def _character_width(pixels: int) -> float:
    return label("M" * 50, pixels, TEXT, 0, "SansMono").get_width() / 50


@lru_cache(maxsize=4 * VIEWER_ROWS)
def _row_image(row: Row, pixels: int) -> Surface:
    """Render one row. Scrolling shows most rows again, so the images are cached."""
    width = _character_width(pixels)
    number = "" if row.continues else str(row.line + 1)
    gutter = label(number.rjust(_GUTTER_COLUMNS - 1), pixels, WALL, 0, "SansMono")
    height = round(pixels * 1.35)  # This leaves room for underscores, which hang below the line.
    size = round(width * (_GUTTER_COLUMNS + len(row.text))) + 1, height
    image = Surface(size, pygame.SRCALPHA)
    image.blit(gutter)
    for word in words_of(row):
        if word.text.strip():
            letters = label(word.text, pixels, SYNTAX_COLOURS[word.kind], 0, "SansMono")
            image.blit(letters, (round(width * (_GUTTER_COLUMNS + word.column)), 0))
    return image


def _draw_scroll_bar(pen: Pen, scene: ProgramScene) -> Rect:
    """Draw the scroll bar, and return the area in which a click or a drag scrolls."""
    track_height = 570
    thumb_height = max(40, track_height * VIEWER_ROWS / (scene.last_top + VIEWER_ROWS))
    thumb_top = 84 + (track_height - thumb_height) * scene.top / max(1, scene.last_top)
    pen.box(pen.rect(1251, 84, 8, track_height), CARD)
    pen.box(pen.rect(1251, thumb_top, 8, thumb_height), MUTED)
    return pen.rect(1242, 84, 26, track_height)


def _draw_sections(pen: Pen, scene: ProgramScene) -> list[tuple[Rect, int]]:
    """Draw the list of sections, and return the area of each with its index."""
    areas = []
    height = min(74, 594 / max(1, len(scene.sections)))
    for index, section in enumerate(scene.sections):
        entry = pen.moved(0, index * height)
        area = entry.rect(0, 0, 318, height - 4)
        in_view = index == scene.section
        lit = in_view or index == scene.pointed_section
        entry.box(area, CARD_LIT if lit else CARD, ACCENT if in_view else None)
        entry.text(section.title, 12, 14, 16, TEXT, bold=True, width=294)
        if section.summary and height > 44:
            entry.paragraph(section.summary, entry.rect(12, 22, 298, height - 26), 14, MUTED)
        areas.append((area, index))
    return areas
