"""The middle of the panel: the three stages of the shield's work for the next crossing."""

from __future__ import annotations

import pygame
from pygame import Rect

from game.ui.drawing import shapes
from game.ui.drawing.corridors import corridors_of
from game.ui.drawing.game_scene import Button, Scene
from game.ui.drawing.pen import Pen
from game.ui.drawing.risk_colours import RED
from game.ui.drawing.stage_wording import (
    Status,
    Step,
    look_ahead,
    model_size,
    solving_step,
    writing_step,
)
from game.ui.drawing.theme import ACCENT, ALERT, CARD, CARD_LIT, INK, MUTED, TEXT
from game.ui.drawing.wording import ARROW
from shield.arena import OFFSET

_HEADING_HEIGHT, _STEP_HEIGHT, _RISKS_HEIGHT = 34, 48, 46
_INDENT, _OTHER_SEAT_INDENT = 46, 136


def draw_stages(pen: Pen, scene: Scene, width: int) -> tuple[int, list[tuple[Rect, Button]]]:
    """Draw the stages and the risks of the first seat whose risks are shown.

    A second such seat gets one row below those, with its name and its risks.

    Returns:
        The height that was used, and the area of the button that opens the program.
    """
    if not scene.overlays:
        return 0, []
    seat, *other_seats = sorted(scene.overlays)
    overlay = scene.overlays[seat]
    work = overlay.computation
    steps = [writing_step(work), solving_step(work)] if work else []
    steps.append(
        Step("Colour each way by its risk of a crash", "", "done" if overlay.verdict else "to come")
    )
    # The last step has no line of detail, so the risks start closer below it.
    risks_top = _HEADING_HEIGHT + _STEP_HEIGHT * (len(steps) - 1) + 30
    height = risks_top + _RISKS_HEIGHT * len(scene.overlays) + 4

    pen.box(pen.rect(0, 0, width, height), CARD)
    _draw_heading(pen, scene, seat, width)
    for index, step in enumerate(steps):
        row = pen.moved(0, _HEADING_HEIGHT + _STEP_HEIGHT * index)
        _draw_number(row, index + 1 if work else None, step.status)
        row.text(step.title, _INDENT, 14, 17, TEXT, width=width - _INDENT - 8)
        row.text(step.detail, _INDENT, 35, 15, MUTED, width=width - _INDENT - 8)
    _draw_risks(pen.moved(0, risks_top), scene, seat, _INDENT, width)
    for index, other_seat in enumerate(other_seats, start=1):
        _draw_other_seat(pen.moved(0, risks_top + _RISKS_HEIGHT * index), scene, other_seat, width)
    if not (work and scene.program_button):
        return height, []
    row = pen.moved(0, _HEADING_HEIGHT)
    return height, [_draw_program_button(row, scene, scene.program_button, width)]


def _draw_heading(pen: Pen, scene: Scene, seat: int, width: int) -> None:
    """Say whose crossing the stages are for, and how far that seat's shield looks."""
    look, verdict = scene.looks[seat], scene.overlays[seat].verdict
    horizon = scene.controls.settings.horizon
    horizon_used = verdict.horizon if verdict else horizon
    title_colour = look.skin if len(scene.overlays) > 1 else TEXT
    pen.text(f"{look.name}'s next crossing", 14, 18, 16, title_colour, bold=True, width=185)
    colour = ALERT if horizon_used < horizon else MUTED
    pen.text(look_ahead(horizon_used, horizon), 206, 19, 14, colour, width=width - 214)


def _draw_other_seat(pen: Pen, scene: Scene, seat: int, width: int) -> None:
    """Draw a seat's name and risks, with its model's size or else its lowered horizon."""
    look, overlay = scene.looks[seat], scene.overlays[seat]
    horizon, verdict = scene.controls.settings.horizon, overlay.verdict
    if verdict and verdict.horizon < horizon:
        note, colour = f"{verdict.horizon} of {horizon} rounds", ALERT
    else:
        note, colour = model_size(overlay.computation), MUTED
    room = _OTHER_SEAT_INDENT - 20
    pen.text(f"{look.name}'s ways", 14, 12, 15, look.skin, bold=True, width=room)
    pen.text(note, 14, 31, 14, colour, width=room)
    _draw_risks(pen, scene, seat, _OTHER_SEAT_INDENT, width)


def _draw_number(pen: Pen, number: int | None, status: Status) -> None:
    """Draw a step's disc. It is filled once the step is done, and ringed while it is under way."""
    centre, radius = pen.point(25, 14), 12 * pen.scale
    shapes.disc(pen.surface, ACCENT if status == "done" else CARD_LIT, centre, radius)
    if status == "under way":
        pygame.draw.aacircle(pen.surface, ACCENT, centre, radius, max(1, round(2 * pen.scale)))
    if number:
        pen.text(str(number), 25, 14, 15, INK if status == "done" else MUTED, "center", bold=True)


def _draw_risks(pen: Pen, scene: Scene, seat: int, left: int, width: int) -> None:
    """Draw one box for each way, with its risk and with what the shield does about it."""
    corridors = [corridor for corridor in corridors_of(scene) if corridor.seat == seat]
    spacing = (width - left - 6) / len(corridors)
    in_order = sorted(corridors, key=lambda corridor: OFFSET[corridor.task])  # left comes first
    for index, corridor in enumerate(in_order):
        cell = pen.moved(left + spacing * index, 0)
        text_width = spacing - 10
        cell.box(
            cell.rect(0, 0, spacing - 4, _RISKS_HEIGHT - 4),
            corridor.colour,
            TEXT if corridor.colour == RED else None,
        )
        words, middle = f"{ARROW[corridor.task]} {corridor.words}", spacing / 2 - 2
        is_judged = corridor.risk is not None and scene.overlays[seat].enforced
        y = 13 if is_judged else 21
        cell.text(words, middle, y, 17, corridor.ink, "center", bold=True, width=text_width)
        if is_judged:
            ruling = "blocked" if corridor.blocked else "allowed"
            cell.text(ruling, middle, 30, 14, corridor.ink, "center", width=text_width)


def _draw_program_button(pen: Pen, scene: Scene, button: Button, width: int) -> tuple[Rect, Button]:
    """Draw the button that opens the program. A click anywhere on the first step counts."""
    pen.box(pen.rect(width - 112, 0, 104, 27), CARD, ACCENT if scene.lit_button == button else None)
    pen.cap(button.key, width - 108, 14, 28)
    pen.text(button.does, width - 73, 14, 16, ACCENT, width=62)
    return pen.rect(0, 0, width, _STEP_HEIGHT), button
