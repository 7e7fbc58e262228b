"""The small screens: help, a notice, the question before quitting, and waiting for a screen."""

from __future__ import annotations

from collections.abc import Callable

import pygame
from pygame import Surface
from pygame.event import Event

from game.ui.drawing.dialogs import Dialog, Help, draw_dialog, draw_help
from game.ui.drawing.theme import ALERT, BACKGROUND
from game.ui.input import keys
from game.ui.playback.pointer import is_click
from game.ui.screens.screen import Screen
from shield import ShieldError
from shield.toolkit import Background, latest_activity

Opener = Callable[[], Screen]
"""A function that makes a screen. A thread does the slow work first, and returns this function."""

_MODIFIERS = range(pygame.KSCAN_LCTRL, pygame.KSCAN_RGUI + 1)


def _is_key_or_click(event: Event) -> bool:
    """Tell whether an event is a click, or a press of any key but a modifier such as Shift."""
    pressed = event.type == pygame.KEYDOWN and getattr(event, "scancode", 0) not in _MODIFIERS
    return pressed or is_click(event)


class HelpScreen(Screen):
    """A page of help, which any key or a click closes."""

    title = "help"

    def __init__(self, help_: Help) -> None:
        self._help = help_

    def handle(self, event: Event) -> None:
        self.left |= _is_key_or_click(event)

    def draw(self, surface: Surface) -> None:
        draw_help(surface, self._help)


class NoticeScreen(Screen):
    """A warning with a heading, which any key or a click closes."""

    title = "notice"

    def __init__(self, heading: str, words: str) -> None:
        self.scene: Dialog = Dialog(heading, words, "Any key or a click closes this", ALERT)

    def handle(self, event: Event) -> None:
        self.left |= _is_key_or_click(event)

    def draw(self, surface: Surface) -> None:
        surface.fill(BACKGROUND)
        draw_dialog(surface, self.scene)


class QuitScreen(Screen):
    """The question whether to quit, drawn over the dimmed start screen."""

    title = "quit?"

    def __init__(self, below: Screen) -> None:
        self._below = below

    def handle(self, event: Event) -> None:
        if event.type == pygame.KEYDOWN:
            # Leaving the start screen, which is the last on the stack, ends the program.
            self._below.left = keys.command_of(event) == "confirm" or event.key == pygame.K_y
        self.left |= event.type == pygame.KEYDOWN or is_click(event)

    def draw(self, surface: Surface) -> None:
        self._below.draw(surface)
        surface.fill((90, 90, 90), special_flags=pygame.BLEND_MULT)
        draw_dialog(surface, Dialog("Quit?", "", "Enter quits, Esc stays"))


def preparing(seconds: float) -> Dialog | None:
    """Return the dialog for a wait of this length, or None if it is too short to mention."""
    # A dialog without words is smaller. The space keeps its size the same throughout the wait.
    dialog = Dialog("Preparing...", latest_activity() or " ", "Esc or a click goes back")
    return dialog if seconds > 0.3 else None


class LoadingScreen(Screen):
    """Waits while another screen is prepared, and shows the error if that fails.

    Args:
        prepare: Does the slow work, on a thread. It returns a function that makes the screen.
    """

    def __init__(self, prepare: Callable[[], Opener]) -> None:
        self._prepare, self._background = prepare, Background[Opener]()
        self.scene: Dialog | None = None
        self._problem, self._waited = "", 0.0

    @property
    def title(self) -> str:
        return "cannot open" if self._problem else "preparing"

    def handle(self, event: Event) -> None:
        if event.type == pygame.KEYDOWN:
            self.left |= bool(self._problem) or keys.command_of(event) == "back"
        # A click counts only once the dialog is visible.
        self.left |= bool(self.scene) and is_click(event)

    def update(self, seconds: float) -> None:
        self._waited += seconds
        try:
            opener = self._background.poll("screen", self._prepare)
            if opener:
                self.opens, self.left = opener(), True
        except ShieldError as error:
            self._problem = str(error)
        refusal = Dialog("That cannot be opened", self._problem, "Any key goes back", ALERT)
        self.scene = refusal if self._problem else preparing(self._waited)

    def draw(self, surface: Surface) -> None:
        surface.fill(BACKGROUND)
        if self.scene:
            draw_dialog(surface, self.scene)

    def close(self) -> None:
        self._background.close()
