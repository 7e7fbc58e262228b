"""The picture of a lesson: the board or a program, and the caption beside it."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from pygame import Rect, Surface

from game.ui.drawing import panel, shapes
from game.ui.drawing.board_view import Targets, draw_board, grid_of
from game.ui.drawing.game_scene import Scene
from game.ui.drawing.game_view import board_and_panel
from game.ui.drawing.pen import Pen, label
from game.ui.drawing.risk_colours import GREEN
from game.ui.drawing.theme import ACCENT, BACKGROUND, CARD, CARD_LIT, FLOOR, INK, MUTED, TEXT, mix

_COLUMNS, _LINE_HEIGHT = 88, 20
_LONGEST_LINE = 4 * _COLUMNS
_CONTINUED_COMMENT = re.compile(rf"^(//.{{{_COLUMNS - 1},}})\n// ", re.MULTILINE)


class Listing(NamedTuple):
    lines: Sequence[tuple[str, bool]]
    """Each with whether it is a comment."""
    top: int
    marked: range


class LessonScene(NamedTuple):
    title: str
    step: int
    steps: int
    caption: str
    board: Scene
    keys: tuple[tuple[str, str], ...]
    listing: Listing | None = None


@lru_cache(maxsize=2)
def lines_of(program: str) -> list[tuple[str, bool]]:
    """Wrapped to the pane. The map's tables are cut short; a saved program has them whole."""
    lines = []
    for line in _CONTINUED_COMMENT.sub(r"\1 ", program.replace("-" * 40, "")).splitlines():
        comment = line.lstrip().startswith("//")
        if not comment and len(line) > _LONGEST_LINE:
            line = f"{line[: _LONGEST_LINE - 40]} \u2026"
        parts = textwrap.wrap(line, _COLUMNS, subsequent_indent="// " if comment else " " * 6)
        lines += [(part, comment) for part in parts or [""]]
    return lines


def draw_lesson(surface: Surface, scene: LessonScene) -> tuple[Targets, list[Rect]]:
    """Returns the areas of the corridors and of the keys, for the mouse."""
    surface.fill(BACKGROUND)
    area, pen = board_and_panel(surface)
    top, bottom = 84, 440
    if scene.listing:
        _draw_listing(Pen(surface, area.topleft), area, scene.listing)
        area, bottom = pen.rect(0, 420, panel.WIDTH, 200), 410
    else:
        panel.draw_facts(pen, scene.board, 444)
        panel.draw_legend(pen.moved(0, 544))
    targets = draw_board(surface, grid_of(scene.board, area, pen.scale), scene.board)
    pen.text(scene.title, 0, 28, 24, TEXT, bold=True, width=panel.WIDTH)
    _draw_progress(pen, scene.step, scene.steps)
    if message := scene.board.message:
        bottom -= 112
        pen.box(box := pen.rect(0, bottom + 6, panel.WIDTH, 106), CARD, ACCENT)
        pen.paragraph(message, box.inflate(-26 * pen.scale, -10 * pen.scale), 18, TEXT)
    pen.box(box := pen.rect(0, top, panel.WIDTH, bottom - top), CARD)
    pen.paragraph(scene.caption, box.inflate(-28 * pen.scale, -24 * pen.scale), 22, TEXT, "topleft")
    keys = [
        pen.key(key, does, 204 * (index % 2), 665 + 31 * (index // 2))
        for index, (key, does) in enumerate(scene.keys)
    ]
    return targets, keys


def draw_lesson_list(
    surface: Surface, lessons: Sequence[tuple[str, str]], focus: int
) -> list[Rect]:
    surface.fill(BACKGROUND)
    pen, areas = Pen.centred(surface), []
    pen.text("Lessons", 640, 52, 40, TEXT, "center", bold=True)
    height = min(80, 560 / len(lessons))
    for index, (title, about) in enumerate(lessons):
        row = pen.moved(190, 100 + index * height)
        areas.append(row.rect(0, 0, 900, height - 10))
        row.box(areas[-1], CARD_LIT if index == focus else CARD, ACCENT if index == focus else None)
        row.text(str(index + 1), 42, height / 2 - 5, 30, ACCENT, "center", bold=True)
        row.text(title, 84, height * 0.29, 22, TEXT, bold=True)
        row.text(about, 84, height * 0.63, 17, MUTED, width=800)
    pen.text("Enter opens one, Esc goes back", 640, 686, 18, MUTED, "center")
    return areas


def _draw_progress(pen: Pen, step: int, steps: int) -> None:
    spacing = min(22, 290 / steps)
    for index in range(steps):
        colour = ACCENT if index <= step else CARD_LIT
        shapes.disc(pen.surface, colour, pen.point(8 + spacing * index, 62), 7 * pen.scale)
    pen.text(f"step {step + 1} of {steps}", panel.WIDTH, 62, 16, MUTED, "midright")


def _draw_listing(pen: Pen, area: Rect, listing: Listing) -> None:
    pen.box(area, FLOOR, CARD_LIT)
    height = max(1.0, _LINE_HEIGHT * pen.scale)
    rows = range(listing.top, listing.top + int((area.height - 20 * pen.scale) / height))
    for row, (text, comment) in zip(rows, listing.lines[listing.top :], strict=False):
        corner = pen.point(12, 10 + _LINE_HEIGHT * (row - listing.top))
        if row in listing.marked:
            pen.surface.fill(CARD_LIT, (corner, (area.width - 30 * pen.scale, height + 1)))
        colour = mix(GREEN, INK, 0.25) if comment else TEXT
        pen.surface.blit(label(text, int(15 * pen.scale), colour, 0, "SansMono"), corner)
    share = listing.top / max(1, len(listing.lines) - 1)
    thumb = area.right - 12 * pen.scale, area.top + 8 + share * (area.height - 60 * pen.scale - 16)
    pen.box(Rect(thumb, (6 * pen.scale, 60 * pen.scale)), MUTED)
