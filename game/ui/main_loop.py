"""The window's loop: events, time and drawing for the start screen or a game."""

from __future__ import annotations

from collections.abc import Sequence

import pygame
from pygame.event import Event

from game.ui.input import keys
from game.ui.os_window import FRAMES_PER_SECOND, TITLE, close_window, open_window
from game.ui.screens.game_screen import GameScreen
from game.ui.screens.start_screen import StartScreen
from shield.toolkit import EngineName


class Window:
    """With a game it opens straight into that. Leaving a game leads to the start screen."""

    def __init__(self, engines: Sequence[EngineName], game: GameScreen | None = None) -> None:
        self.game = game
        self.window = open_window()
        self._start = StartScreen(engines)
        self._down: set[int] = set()
        self._title = ""
        pygame.key.set_repeat(350, 70)

    def run(self) -> None:
        clock = pygame.time.Clock()
        try:
            while self.frame(clock.tick(FRAMES_PER_SECOND) / 1000):
                pass
        finally:
            self.close()

    def frame(self, seconds: float) -> bool:
        """False once the user has quit."""
        for event in pygame.event.get():
            if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
                return False
            if not self._is_unwanted_repeat(event):
                (self.game or self._start).handle(event)
            if self.game and self.game.left:
                self.game.close()
                self.game = None
        self.game = self.game or self._start.game()
        if self.game:
            self.game.update(seconds)
        screen = self.game or self._start
        screen.draw(self.window.get_surface())
        if screen.title != self._title:
            self._title = screen.title
            self.window.title = f"{TITLE}: {screen.title}"
        self.window.flip()
        return not self._start.left

    def close(self) -> None:
        if self.game:
            self.game.close()
        close_window(self.window)

    def _is_unwanted_repeat(self, event: Event) -> bool:
        """Holding a key repeats steps and settings, but not toggles, steering or Esc."""
        if event.type == pygame.KEYUP:
            self._down.discard(event.key)
        if event.type != pygame.KEYDOWN:
            return False
        repeated = event.key in self._down
        self._down.add(event.key)
        turns_a_setting = self.game is None and event.key in (pygame.K_LEFT, pygame.K_RIGHT)
        return repeated and not turns_a_setting and keys.character_of(event) not in keys.REPEATING
