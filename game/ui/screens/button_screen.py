"""What the screens of lessons and learning share: a key and its button are one command."""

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
    meanings: ClassVar[Mapping[keys.Command, str]] = {}
    """For the keys that mean something else here than in a game."""
    button_areas: Sequence[tuple[Rect, Button]] = ()
    mouse: tuple[int, int] | None = None

    @property
    def lit_button(self) -> Button | None:
        return under(self.mouse, self.button_areas)

    def handle(self, event: Event) -> None:
        left_window = event.type == pygame.WINDOWLEAVE
        self.mouse = None if left_window else getattr(event, "pos", self.mouse)
        command = self._command_of(event)
        if command == "back":
            self.left = not self.close_innermost()
        elif command == "help" and (help_ := self.help()):
            self.opens = HelpScreen(help_)
        else:
            self.act(command, event)

    def close_innermost(self) -> bool:
        """Close what lies on top of this screen, for Esc. Return False if there is nothing."""
        return False

    @abstractmethod
    def act(self, command: str | None, event: Event) -> None:
        """On any event but leaving and help."""

    def _command_of(self, event: Event) -> str | None:
        if event.type == pygame.KEYDOWN and (command := keys.command_of(event)):
            return self.meanings.get(command, command)
        return button.command if is_click(event) and (button := self.lit_button) else None
