"""The screen on which the user chooses one of the built-in lessons."""

from __future__ import annotations

from functools import partial

import pygame
from pygame import Rect, Surface
from pygame.event import Event

from game.formats.lessons import built_in_lessons, load_lesson
from game.ui.drawing.buttons import under
from game.ui.drawing.dialogs import Help
from game.ui.drawing.game_scene import Button
from game.ui.drawing.lesson_view import draw_button_row, draw_lesson_list
from game.ui.input import keys
from game.ui.playback.pointer import is_click
from game.ui.screens.button_screen import LEAVE, ButtonScreen
from game.ui.screens.dialog_screens import LoadingScreen
from game.ui.screens.game_help import HELP
from game.ui.screens.lesson_screen import lesson, lesson_help
from shield.arena import OFFSET
from shield.toolkit import EngineName

_BUTTONS = Button("Enter", "open", "confirm"), HELP, LEAVE


class LessonListScreen(ButtonScreen):
    """Lists the built-in lessons, and opens the chosen one with the given engine."""

    title = "lessons"

    def __init__(self, engine: EngineName) -> None:
        self._engine, self._focus = engine, 0
        self._lessons = [load_lesson(str(path)) for path in built_in_lessons().values()]
        self._rows: list[tuple[Rect, int]] = []

    def act(self, command: str | None, event: Event) -> None:
        """Move the focus, or open a lesson by Enter, its number or a click."""
        chosen = command in ("confirm", "pause")  # Enter or Space
        if event.type == pygame.KEYDOWN:
            direction = keys.direction_of(event)
            index_of_digit = getattr(event, "scancode", 0) - pygame.KSCAN_1
            if direction:
                _, rows_down = OFFSET[direction]
                self._focus = (self._focus + rows_down) % len(self._lessons)
            elif 0 <= index_of_digit < len(self._lessons):
                self._focus = index_of_digit
                chosen = True
        else:
            pointed = under(getattr(event, "pos", None), self._rows)
            if pointed is not None:
                self._focus = pointed
                chosen = is_click(event)
        if chosen:
            path = self._lessons[self._focus].path
            self.opens = LoadingScreen(partial(lesson, str(path), self._engine))

    def draw(self, surface: Surface) -> None:
        """Draw the list, and remember where the mouse can click."""
        rows = [(each.title, each.about) for each in self._lessons]
        self._rows = draw_lesson_list(surface, rows, self._focus)
        self.button_areas = draw_button_row(surface, _BUTTONS, self.lit_button)

    def help(self) -> Help:
        """Return the help page of the lessons."""
        return lesson_help()
