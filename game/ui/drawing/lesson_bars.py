"""Draws the risks as bars, with the limit between allowed and blocked, and sliders below them."""

from __future__ import annotations

from typing import NamedTuple

import pygame
from pygame import Rect

from game.ui.drawing import shapes
from game.ui.drawing.game_scene import Button
from game.ui.drawing.pen import Pen
from game.ui.drawing.risk_colours import GREEN, risk_colour
from game.ui.drawing.theme import ACCENT, ALERT, CARD, CARD_LIT, FLOOR, MUTED, TEXT, WALL
from shield.arena import Direction

_CHART_HEIGHT, _SLIDERS_HEIGHT = 176, 76
_BARS_TOP, _BARS_HEIGHT = 38, 80
_NAMES_WIDTH, _OUTCOMES_WIDTH = 230, 130
"""The room to the left of the bars and to their right, in design units."""
_KEY_WIDTH = 66


class Bar(NamedTuple):
    """One way's risk, as a number and in words, and whether the shield allows that way."""

    task: Direction
    risk: float
    risk_in_words: str
    allowed: bool


class Slider(NamedTuple):
    """A setting that the reader can move.

    Attributes:
        title: The name of the setting, with its present value.
        share: The position of the knob, from 0 at the left end to 1 at the right end.
        lower: The button that lowers the setting by one step.
        higher: The button that raises it by one step.
    """

    title: str
    share: float
    lower: Button
    higher: Button


class RiskChart(NamedTuple):
    """The contents of the strip below the board.

    Attributes:
        bars: A bar for each way. There are none until the risks are known.
        limit: The highest risk that the shield allows, or None if that is not known yet.
        explanation: A sentence that says how the limit follows from the settings.
        sliders: The settings that the reader can move.
    """

    bars: tuple[Bar, ...]
    limit: float | None
    explanation: str
    sliders: tuple[Slider, ...]

    @property
    def height(self) -> int:
        """The height of the strip, in design units."""
        return _CHART_HEIGHT + (_SLIDERS_HEIGHT if self.sliders else 0)


def draw_chart(
    pen: Pen, width: float, chart: RiskChart, lit: Button | None
) -> tuple[list[Rect], list[tuple[Rect, Button]]]:
    """Draw the strip at the pen's origin.

    Args:
        pen: A pen whose origin is the top left corner of the strip.
        width: The width of the strip, in design units.
        chart: What to draw.
        lit: The button under the mouse, if there is one.

    Returns:
        The area of each slider's track, and the area of each of their buttons.
    """
    pen.box(pen.rect(0, 0, width, chart.height), CARD)
    pen.text("The risks", 16, 21, 17, MUTED)
    _draw_bars(pen.moved(_NAMES_WIDTH, _BARS_TOP), width - _NAMES_WIDTH - _OUTCOMES_WIDTH, chart)
    pen.text(chart.explanation, width / 2, 156, 19, TEXT, "center", width=width - 32)

    tracks, buttons = [], []
    slider_width = min(520, width / max(1, len(chart.sliders)))
    left = (width - slider_width * len(chart.sliders)) / 2
    for index, slider in enumerate(chart.sliders):
        cell = pen.moved(left + index * slider_width + 16, _CHART_HEIGHT)
        tracks.append(_draw_track(cell, slider_width - 32, slider))
        for button, x in (slider.lower, 0), (slider.higher, slider_width - 32 - _KEY_WIDTH):
            area = cell.rect(x, 32, _KEY_WIDTH, 32)
            cell.box(area, CARD_LIT, ACCENT if button == lit else None)
            cell.text(button.key, x + _KEY_WIDTH / 2, 48, 17, TEXT, "center", bold=True, width=56)
            buttons.append((area, button))
    return tracks, buttons


def _draw_bars(pen: Pen, length: float, chart: RiskChart) -> None:
    """Draw the axis, the bars and the limit. The pen's origin is at risk 0, above the first bar."""
    pen.surface.fill(FLOOR, pen.rect(0, 0, length, _BARS_HEIGHT))
    for risk in 0, 0.25, 0.5, 0.75, 1:
        pen.surface.fill(CARD_LIT, pen.rect(risk * length - 1, 0, 2, _BARS_HEIGHT + 4))
        pen.text(f"{risk:g}", risk * length, _BARS_HEIGHT + 14, 15, MUTED, "center")
    for index, bar in enumerate(chart.bars):
        row_height = _BARS_HEIGHT / len(chart.bars)
        middle = (index + 0.5) * row_height
        # A risk of 0 gets a stub, so that its row does not look empty.
        area = pen.rect(0, middle - 0.35 * row_height, max(6, bar.risk * length), 0.7 * row_height)
        pen.surface.fill(risk_colour(bar.risk), area)
        pen.text(bar.task, 16 - _NAMES_WIDTH, middle, 19, TEXT, bold=True)
        pen.text(bar.risk_in_words, -14, middle, 19, TEXT, "midright", width=130)
        outcome, colour = ("allowed", GREEN) if bar.allowed else ("blocked", ALERT)
        pen.text(outcome, length + 22, middle, 19, colour, bold=True)
    if chart.limit is not None:
        x = chart.limit * length
        ends = pen.point(x, -28), pen.point(x, _BARS_HEIGHT + 2)
        pygame.draw.line(pen.surface, TEXT, *ends, max(1, round(3 * pen.scale)))
        pen.text("\u2190 allowed", x - 7, -17, 15, GREEN, "midright", width=76)
        if chart.limit < 1:
            pen.text("blocked \u2192", x + 8, -17, 15, ALERT)


def _draw_track(pen: Pen, width: float, slider: Slider) -> Rect:
    """Draw a slider's title, track and knob, and return the area in which the knob moves."""
    left, length = _KEY_WIDTH + 20, width - 2 * (_KEY_WIDTH + 20)
    pen.text(slider.title, width / 2, 16, 19, ACCENT, "center", bold=True, width=width)
    pen.box(pen.rect(left, 44, length, 8), WALL)
    pen.box(pen.rect(left, 44, length * slider.share, 8), ACCENT)
    shapes.disc(pen.surface, TEXT, pen.point(left + length * slider.share, 48), 12 * pen.scale)
    return pen.rect(left, 32, length, 32)
