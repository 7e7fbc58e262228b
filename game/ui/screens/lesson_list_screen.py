"""The built-in lessons, to choose one."""

from __future__ import annotations

from functools import partial

import pygame
from pygame import Rect, Surface
from pygame.event import Event

from game.formats.lessons import built_in_lessons, load_lesson
from game.ui.drawing.lesson_view import draw_lesson_list
from game.ui.input import keys
from game.ui.screens.dialog_screens import LoadingScreen
from game.ui.screens.lesson_screen import lesson
from game.ui.screens.screen import Screen
from shield.arena import OFFSET
from shield.toolkit import EngineName


class LessonListScreen(Screen):
    title = "lessons"

    def __init__(self, engine: EngineName) -> None:
        self._engine, self._focus = engine, 0
        self._lessons = [load_lesson(str(path)) for path in built_in_lessons().values()]
        self._areas: list[Rect] = []

    def handle(self, event: Event) -> None:
        if event.type == pygame.KEYDOWN:
            command, way = keys.command_of(event), keys.direction_of(event)
            number = getattr(event, "scancode", 0) - pygame.KSCAN_1
            self._focus = (self._focus + (OFFSET[way][1] if way else 0)) % len(self._lessons)
            self.left |= command == "back"
            if number in range(len(self._lessons)):
                self._open(number)
            elif command in ("confirm", "pause"):
                self._open(self._focus)
        elif event.type in (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN):
            under = Rect(event.pos, (1, 1)).collidelist(self._areas)
            self._focus = under if under >= 0 else self._focus
            if under >= 0 and getattr(event, "button", None) == pygame.BUTTON_LEFT:
                self._open(under)

    def draw(self, surface: Surface) -> None:
        rows = [(each.title, each.about) for each in self._lessons]
        self._areas = draw_lesson_list(surface, rows, self._focus)

    def _open(self, index: int) -> None:
        self.opens = LoadingScreen(partial(lesson, str(self._lessons[index].path), self._engine))
        self._focus = min(index + 1, len(self._lessons) - 1)  # Enter then opens the next one
