"""What covers a screen: help, and a dialog such as a question or a wait."""

from __future__ import annotations

from typing import NamedTuple

from pygame import Surface

from game.ui.drawing.panel import draw_legend
from game.ui.drawing.pen import Pen
from game.ui.drawing.theme import ACCENT, BACKGROUND, CARD, MUTED, TEXT, Colour


class Help(NamedTuple):
    """A page of help: a text, and pairs of a key and what it does."""

    about: str
    keys: tuple[tuple[str, str], ...]


class Dialog(NamedTuple):
    """A box in the middle of the window. `keys` is its last line, which says how to go on."""

    title: str
    words: str
    keys: str
    colour: Colour = ACCENT


def draw_help(surface: Surface, help_: Help) -> None:
    """Draw a page of help over the whole window."""
    surface.fill(BACKGROUND)
    pen = Pen.centred(surface)
    pen.box(pen.rect(30, 24, 1220, 672), CARD, ACCENT)
    pen.text("Help", 64, 68, 32, TEXT, bold=True)
    pen.text("Any key or a click closes this", 1216, 70, 17, MUTED, "midright")
    pen.paragraph(help_.about, pen.rect(64, 102, 505, 466), 19, TEXT, "topleft")
    draw_legend(pen.moved(64, 576))
    spacing = min(40, 570 / max(1, len(help_.keys)))
    for index, (key, does) in enumerate(help_.keys):
        pen.key(key, does, 600, 120 + index * spacing, 620)


def draw_dialog(surface: Surface, dialog: Dialog) -> None:
    """Draw a dialog on top of what is on the surface."""
    pen, (title, words, keys, colour) = Pen.centred(surface), dialog
    height = 260 if words else 140
    top = 360 - height / 2
    pen.box(pen.rect(240, top, 800, height), CARD, colour)
    pen.text(title, 640, top + 46, 32, colour, "center", bold=True)
    if words:
        pen.paragraph(words, pen.rect(280, top + 80, 720, 120), 20, TEXT, "center")
    pen.text(keys, 640, top + height - 36, 19, MUTED, "center")
