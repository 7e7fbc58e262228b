"""The base class of the lesson screens, the learning screen and the program viewer."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

import pygame
from pygame import Rect
from pygame.event import Event

from game.ui.drawing.buttons import under
from game.ui.drawing.game_scene import Button
from game.ui.input import keys
from game.ui.playback.pointer import is_click
from game.ui.screens.dialog_screens import HelpScreen
from game.ui.screens.screen import Screen

LEAVE = Button("Esc", "leave", "back")


class ButtonScreen(Screen):
    """A screen on which a key and a click on that key's button give the same command.

    This class handles Esc and the help key. A subclass handles everything else in `act`.

    Attributes:
        button_areas: Each button with its area. A subclass sets this when it draws.
        mouse: The position of the mouse, or None if the mouse is outside the window.
    """

    meanings: ClassVar[Mapping[keys.Command, str]] = {}
    """Gives keys another command on this screen than they have in a game.

    For example, Space is "pause" in a game. With `{"pause": "next"}`, `act` gets "next" for it.
    """
    button_areas: Sequence[tuple[Rect, Button]] = ()
    mouse: tuple[int, int] | None = None

    @property
    def lit_button(self) -> Button | None:
        """The button under the mouse, if there is one."""
        return under(self.mouse, self.button_areas)

    def handle(self, event: Event) -> None:
        """Follow the mouse, and carry out the event's command."""
        mouse_is_outside = event.type == pygame.WINDOWLEAVE
        self.mouse = None if mouse_is_outside else getattr(event, "pos", self.mouse)
        command = self._command_of(event)
        if command == "back":
            self.left = not self.close_innermost()
        elif command == "help":
            page = self.help()
            self.opens = HelpScreen(page) if page else None
        else:
            self.act(command, event)

    def close_innermost(self) -> bool:
        """Close what lies on top of this screen, for Esc. Return False if there is nothing."""
        return False

    @abstractmethod
    def act(self, command: str | None, event: Event) -> None:
        """Handle an event other than Esc or help. `command` is None if the event gives none."""

    def _command_of(self, event: Event) -> str | None:
        if event.type == pygame.KEYDOWN:
            command = keys.command_of(event)
            return self.meanings.get(command, command) if command else None
        button = self.lit_button
        return button.command if button and is_click(event) else None
