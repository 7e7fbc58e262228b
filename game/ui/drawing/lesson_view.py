"""Draws the steps of a lesson, and the list of lessons.

A step with a board has three parts: the board, a strip below it for a program or a bar chart, and
a panel on the right. The panel holds the caption, and below the caption whatever supports it.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from pygame import Rect, Surface

from game.ui.drawing import panel, shapes
from game.ui.drawing.board_view import Targets, draw_board, grid_of
from game.ui.drawing.buttons import ROW_HEIGHT, draw_buttons
from game.ui.drawing.fonts import label
from game.ui.drawing.game_scene import Button, Scene
from game.ui.drawing.game_view import board_and_panel
from game.ui.drawing.lesson_bars import RiskChart, draw_chart
from game.ui.drawing.lesson_figures import FIGURE_SIZE, Figure, ModelReach, draw_figure, tint_reach
from game.ui.drawing.lesson_marks import Mark, draw_marks
from game.ui.drawing.listing import Listing, draw_listing
from game.ui.drawing.pen import Pen
from game.ui.drawing.risk_colours import GREEN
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
from shield import Verdict
from shield.arena import Direction

# All sizes are in design units, which a `Pen` scales to the pixels of the window.
_CAPTION_TOP = 82
_BUTTONS_TOP = 716 - 3 * ROW_HEIGHT  # This leaves room for three rows of buttons.
_CAPTION_SIZE, _MESSAGE_SIZE = 21, 17
_MESSAGE_HEIGHT, _LEGEND_HEIGHT, _FACT_HEIGHT, _ANSWER_HEIGHT = 128, 92, 25, 44
_GAP = 8


class TitleScene(NamedTuple):
    """A step without a board: a title, a caption, and a notice about fonts if one is needed."""

    title: str
    caption: str
    notice: str
    buttons: tuple[Button, ...] = ()
    lit: Button | None = None


class Answer(NamedTuple):
    """The way that the reader gave as the answer to a question, and whether that was correct."""

    task: Direction
    is_correct: bool


class LessonScene(NamedTuple):
    """Everything that a step with a board shows at one instant.

    Attributes:
        board: The game. Its `message` describes the reader's try, or the way pointed at.
        caption: The caption or the question, with its numbers filled in.
        shown: The names of the optional things that the step shows, such as "legend".
        last_verdict: The shield's latest answer, whose model the panel describes.
        answer: The reader's answer to the step's question, if the lesson knows the correct one.
        marks: What the step points at on the board.
        listing: The lines of the PRISM program below the board.
        chart: The bar chart below the board.
        figure: The figure below the caption.
        title: The title of the lesson.
        step: The index of the step, counted from 0.
        steps: The number of steps in the lesson.
        buttons: The buttons at the foot of the panel.
        lit: The button under the mouse, if there is one.
    """

    board: Scene
    caption: str
    shown: Collection[str]
    last_verdict: Verdict | None
    answer: Answer | None
    marks: Sequence[Mark]
    listing: Listing | None
    chart: RiskChart | None
    figure: Figure | None
    title: str = ""
    step: int = 0
    steps: int = 1
    buttons: tuple[Button, ...] = ()
    lit: Button | None = None


class LessonAreas(NamedTuple):
    """Where a step has drawn the things that the mouse can use."""

    corridors: Targets
    slider_tracks: list[Rect]
    buttons: list[tuple[Rect, Button]]


def draw_lesson(surface: Surface, scene: LessonScene) -> LessonAreas:
    """Draw a step with a board, and return its clickable areas."""
    surface.fill(BACKGROUND)
    area, pen = board_and_panel(surface)
    tracks: list[Rect] = []
    buttons: list[tuple[Rect, Button]] = []
    if scene.listing:
        draw_listing(*_cut_off_strip(pen, area, scene.listing.height), scene.listing)
    elif scene.chart:
        strip_pen, strip_width = _cut_off_strip(pen, area, scene.chart.height)
        tracks, buttons = draw_chart(strip_pen, strip_width, scene.chart, scene.lit)

    grid = grid_of(scene.board, area, pen.scale)
    corridors = draw_board(surface, grid, scene.board)
    if isinstance(scene.figure, ModelReach):
        tint_reach(surface, grid, scene.figure)
    draw_marks(surface, grid, scene.marks)

    _draw_heading(pen, scene)
    caption_bottom = _draw_below_the_caption(pen, scene)
    _draw_caption(pen, scene, caption_bottom)
    buttons += draw_buttons(pen.moved(0, _BUTTONS_TOP), scene.buttons, panel.WIDTH, 2, scene.lit)
    return LessonAreas(corridors, tracks, buttons)


def draw_title(surface: Surface, scene: TitleScene) -> list[tuple[Rect, Button]]:
    """Draw a step without a board, and return the area of each button."""
    surface.fill(BACKGROUND)
    pen = Pen.centred(surface)
    pen.text(scene.title, 190, 130, 54, TEXT, bold=True, width=900)
    pen.paragraph(scene.caption, pen.rect(190, 200, 900, 390), 28, TEXT, "topleft")
    pen.text(scene.notice, 190, 620, 18, ALERT)
    return draw_button_row(surface, scene.buttons, scene.lit)


def draw_button_row(
    surface: Surface, buttons: Sequence[Button], lit: Button | None
) -> list[tuple[Rect, Button]]:
    """Draw buttons side by side at the foot of the window, and return the area of each."""
    width = 204 * len(buttons)
    pen = Pen.centred(surface).moved(640 - width / 2, 670)
    return draw_buttons(pen, buttons, width, len(buttons), lit)


def draw_lesson_list(
    surface: Surface, lessons: Sequence[tuple[str, str]], focus: int
) -> list[tuple[Rect, int]]:
    """Draw each lesson's title and description, and return the area of each with its index."""
    surface.fill(BACKGROUND)
    pen, areas = Pen.centred(surface), []
    pen.text("Lessons", 640, 52, 40, TEXT, "center", bold=True)
    height = min(80, 560 / len(lessons))
    for index, (title, about) in enumerate(lessons):
        row = pen.moved(190, 100 + index * height)
        area = row.rect(0, 0, 900, height - 10)
        row.box(area, CARD_LIT if index == focus else CARD, ACCENT if index == focus else None)
        row.text(str(index + 1), 42, height / 2 - 5, 30, ACCENT, "center", bold=True)
        row.text(title, 84, height * 0.29, 22, TEXT, bold=True)
        row.text(about, 84, height * 0.63, 17, MUTED, width=800)
        areas.append((area, index))
    return areas


def _cut_off_strip(pen: Pen, board_area: Rect, height: float) -> tuple[Pen, float]:
    """Shrink the board's area to make room for a strip. Return the strip's pen and width."""
    board_area.height = max(1, board_area.height - round((height + _GAP) * pen.scale))
    strip_pen = Pen(pen.surface, board_area.bottomleft).moved(0, _GAP)
    return strip_pen, board_area.width / pen.scale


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


def _draw_below_the_caption(pen: Pen, scene: LessonScene) -> float:
    """Stack things upwards from the buttons, and return the y at which the caption must end.

    A figure takes the place of the facts and the legend. A message takes the place of the legend.
    """
    bottom: float = _BUTTONS_TOP - _GAP
    if scene.figure:
        bottom -= FIGURE_SIZE[1]
        draw_figure(pen.moved(0, bottom), scene.figure)
        bottom -= _GAP
    if scene.board.message:
        height = _MESSAGE_HEIGHT if not scene.figure else 90
        box = pen.rect(0, bottom - height, panel.WIDTH, height)
        pen.box(box, CARD, ACCENT)
        inside = box.inflate(-28 * pen.scale, -14 * pen.scale)
        pen.paragraph(scene.board.message, inside, _MESSAGE_SIZE, TEXT)
        bottom -= height + _GAP
    elif "legend" in scene.shown and not scene.figure:
        panel.draw_legend(pen.moved(0, bottom - _LEGEND_HEIGHT))
        bottom -= _LEGEND_HEIGHT + _GAP
    for name, value, colour in reversed([] if scene.figure else facts_of(scene)):
        pen.text(name, 14, bottom - _FACT_HEIGHT / 2, 17, MUTED)
        pen.text(value, panel.WIDTH - 14, bottom - _FACT_HEIGHT / 2, 17, colour, "midright")
        bottom -= _FACT_HEIGHT
    return bottom


def facts_of(scene: LessonScene) -> list[tuple[str, str, Colour]]:
    """Return the name, value and colour of each fact that the step shows in its panel."""
    settings, verdict = scene.board.controls.settings, scene.last_verdict
    facts = []
    if "horizon" in scene.shown:
        used = scene.board.verdict.horizon if scene.board.verdict else settings.horizon
        if used < settings.horizon:
            facts.append(("Horizon", f"{used}, lowered from {settings.horizon}", ALERT))
        else:
            facts.append(("Horizon", counted(used, "round"), TEXT))
    if "delta" in scene.shown:
        facts.append(("Delta", f"{settings.delta:g}", TEXT))
        if settings.threshold:
            facts.append(("Threshold", f"{settings.threshold:g}", TEXT))
    if "model" in scene.shown:
        engine = "Storm" if scene.board.engine == "storm" else scene.board.engine
        size = counted(verdict.states, "state") if verdict else ""
        duration = f"{verdict.seconds * 1000:,.1f} ms" if verdict else ""
        facts += [("Size of the model", size, TEXT), (f"Checked by {engine} in", duration, TEXT)]
    return facts


def _draw_caption(pen: Pen, scene: LessonScene, bottom: float) -> None:
    """Say whether the reader's answer was correct, and draw the caption in a box that fits it."""
    top = _CAPTION_TOP
    if scene.answer:
        task, is_correct = scene.answer
        words = f"You said {task}. That is {'correct' if is_correct else 'wrong'}."
        pen.box(pen.rect(0, top, panel.WIDTH, _ANSWER_HEIGHT), GREEN if is_correct else ALERT)
        pen.text(words, 14, top + _ANSWER_HEIGHT / 2, 20, INK, bold=True, width=panel.WIDTH - 28)
        top += _ANSWER_HEIGHT + _GAP
    box = pen.rect(0, top, panel.WIDTH, bottom - top)
    inside = box.inflate(-28 * pen.scale, -22 * pen.scale)
    text = label(scene.caption, round(_CAPTION_SIZE * pen.scale), TEXT, max(1, inside.width))
    box.height -= max(0, inside.height - text.get_height())
    pen.box(box, CARD)
    pen.paragraph(scene.caption, inside, _CAPTION_SIZE, TEXT, "topleft")
