"""The window's loop. It gives events and time to the screen on top, and draws that screen."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import pygame
from pygame.event import Event

from game.ui.input import keys, layout
from game.ui.os_window import FRAMES_PER_SECOND, TITLE, FullScreen, close_window, open_window
from game.ui.screens.dialog_screens import HelpScreen
from game.ui.screens.screen import Screen
from game.ui.screens.start_screen import StartScreen
from shield.toolkit import EngineName

_SECONDS_UNTIL_REST = 0.5
_FRAMES_PER_SECOND_AT_REST = 20
_IS_HIDDEN_AFTER = {
    pygame.WINDOWHIDDEN: True,
    pygame.WINDOWMINIMIZED: True,
    pygame.WINDOWSHOWN: False,
    pygame.WINDOWRESTORED: False,
    pygame.WINDOWMAXIMIZED: False,
    pygame.WINDOWEXPOSED: False,
}
"""For each event that hides or shows the window, whether the window is hidden after it."""


class Window:
    """The open window, with a stack of screens. The start screen is at the bottom.

    Args:
        engines: The engines that the start screen offers.
        first: A screen to open on top of the start screen.
        fullscreen: Whether to begin in full screen.
    """

    def __init__(
        self, engines: Sequence[EngineName], first: Screen | None = None, fullscreen: bool = False
    ) -> None:
        self.window = open_window()
        self._start = StartScreen(engines)
        self._screens: list[Screen] = [self._start, first] if first else [self._start]
        self._held_keys: set[int] = set()
        self._title = ""
        self._full_screen = FullScreen(self.window)
        self._drawn: tuple[Screen, object] | None = None
        """The screen and the scene of the last picture. None makes the next frame draw again."""
        self._hidden, self._seconds_at_rest = False, 0.0
        pygame.key.set_repeat(350, 70)
        if fullscreen:
            self._full_screen.toggle()

    @property
    def frames_per_second(self) -> int:
        """The rate of the loop. It drops while the picture is still, to save CPU time."""
        resting = self._seconds_at_rest > _SECONDS_UNTIL_REST
        return _FRAMES_PER_SECOND_AT_REST if resting else FRAMES_PER_SECOND

    def run(self) -> None:
        """Run the loop until the user quits, and then close the window."""
        clock = pygame.time.Clock()
        try:
            while self.frame(clock.tick(self.frames_per_second) / 1000):
                pass
        finally:
            self.close()

    def frame(self, seconds: float) -> bool:
        """Handle the events, let `seconds` pass, and draw. Return False once the user has quit."""
        for event in pygame.event.get():
            if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
                return False
            self._drawn = None  # Any event may change the picture.
            self._hidden = _IS_HIDDEN_AFTER.get(event.type, self._hidden)
            self._handle(event)
            if not self._open_and_close_screens():
                return False
        self._screens[-1].update(seconds)
        self._open_and_close_screens()
        screen = self._screens[-1]
        if screen.title != self._title:
            self._title = screen.title
            self.window.title = f"{TITLE}: {screen.title}"
        self._seconds_at_rest += seconds
        if not self._hidden and self._drawn != (screen, screen.scene):
            self._drawn, self._seconds_at_rest = (screen, screen.scene), 0.0
            screen.draw(self.window.get_surface())
            self.window.flip()
        return True

    def close(self) -> None:
        """Close every screen, and then the window."""
        while self._screens:
            self._screens.pop().close()
        close_window(self.window)

    def _handle(self, event: Event) -> None:
        screen = self._screens[-1]
        if self._is_unwanted_repeat(event, screen):
            return
        command = keys.command_of(event) if event.type == pygame.KEYDOWN else None
        help_page = screen.help() if command == "help" else None
        if event.type == pygame.KEYMAPCHANGED:
            layout.changed()
        elif event.type == pygame.WINDOWFOCUSLOST or _IS_HIDDEN_AFTER.get(event.type):
            self._held_keys.clear()
            screen.lose_focus()
        elif event.type == pygame.DROPFILE:
            while len(self._screens) > 1:
                self._screens.pop().close()
            self._start.open_file(Path(event.file))
        elif command == "full screen":
            self._full_screen.toggle()
        elif help_page:
            screen.opens = HelpScreen(help_page)
        else:
            screen.handle(event)

    def _open_and_close_screens(self) -> bool:
        """Remove the screens that are done, and add new ones. Return False if none is left."""
        while self._screens:
            screen = self._screens[-1]
            if not (screen.left or screen.opens):
                break
            opened, screen.opens = screen.opens, None
            if screen.left:
                self._screens.pop().close()
            else:
                screen.lose_focus()
            if opened:
                self._screens.append(opened)
                opened.update(0)
        return bool(self._screens)

    def _is_unwanted_repeat(self, event: Event, screen: Screen) -> bool:
        """Track the held keys, and tell whether this is a key repeat that the screen refuses."""
        if event.type == pygame.KEYUP:
            self._held_keys.discard(layout.position_of(event))
        if event.type != pygame.KEYDOWN:
            return False
        repeated = layout.position_of(event) in self._held_keys
        self._held_keys.add(layout.position_of(event))
        return repeated and not screen.repeats(event)
