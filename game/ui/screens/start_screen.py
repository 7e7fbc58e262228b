"""The start screen, for keyboard and mouse."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pygame
from pygame import Surface
from pygame.event import Event

from game.formats.built_in_maps import BUILT_IN
from game.formats.maps import load_arena
from game.ui.drawing.dialogs import Help
from game.ui.drawing.start_view import Button, Card, Row, StartScene, draw_start
from game.ui.drawing.theme import Look
from game.ui.input import keys
from game.ui.screens import opening
from game.ui.screens.dialog_screens import LoadingScreen, QuitScreen
from game.ui.screens.game_help import game_help
from game.ui.screens.lesson_list_screen import LessonListScreen
from game.ui.screens.screen import Screen
from game.ui.screens.start_choices import LEARN, LESSONS, MODES, PLAY, Choices, words_for
from shield.arena import OFFSET
from shield.toolkit import EngineName


class StartScreen(Screen):
    title = "start"

    def __init__(self, engines: Sequence[EngineName]) -> None:
        self.choices = choices = Choices(engines)
        self._rows = choices.mode, choices.map, *choices.settings
        self._focus = 0
        self._arenas = {
            name: load_arena(name, robots=BUILT_IN[name].length == 1) for name in BUILT_IN
        }
        self._buttons: list[Button] = []

    def handle(self, event: Event) -> None:
        if event.type == pygame.KEYDOWN:
            self._press(event)
        elif event.type in (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN):
            for button in (each for each in self._buttons if each.area.collidepoint(event.pos)):
                self._focus = button.row
                if getattr(event, "button", None) == pygame.BUTTON_LEFT:
                    self._click(button)

    def draw(self, surface: Surface) -> None:
        choices = self.choices
        modes = [Card(mode.name, mode.about, mode is choices.mode.value) for mode in MODES]
        maps = [
            Card(name, BUILT_IN[name].about, name == choices.map.value, arena)
            for name, arena in self._arenas.items()
        ]
        settings = [
            Row(
                each.name,
                words_for(each.value),
                each.value if isinstance(each.value, Look) else None,
            )
            for each in choices.settings
        ]
        scene = StartScene(modes, maps, settings, self._focus, self._rows[self._focus].about)
        self._buttons = draw_start(surface, scene)

    def help(self) -> Help:
        return game_help()

    def repeats(self, event: Event) -> bool:
        return keys.direction_of(event) in ("left", "right")

    def open_file(self, path: Path) -> None:
        """With the choices that are made here."""
        if self.choices.mode.value in (LESSONS, LEARN):
            self.choices.mode.value = PLAY
        options, presentation = self.choices.options(), self.choices.presentation()
        self.opens = LoadingScreen(partial(opening.any_file, path, options, presentation))

    def _press(self, event: Event) -> None:
        command, direction = keys.command_of(event), keys.direction_of(event)
        sideways, down = OFFSET[direction] if direction else (0, command == "why")
        self._focus = (self._focus + down) % len(self._rows)
        if sideways:
            self.choices.turn(self._rows[self._focus], sideways)
        elif command == "back":
            self.opens = QuitScreen(self)
        elif command in ("confirm", "pause"):
            self._start()

    def _click(self, button: Button) -> None:
        setting = self._rows[button.row]
        if setting in self.choices.settings:
            self.choices.turn(setting, button.choice)
        else:
            self.choices.pick(setting, setting.values[button.choice])
        if setting is self.choices.mode:
            self._start()

    def _start(self) -> None:
        mode, options = self.choices.mode.value, self.choices.options()
        if mode is LESSONS:
            self.opens = LessonListScreen(options.engine)
        elif mode is LEARN:
            training = replace(options, engine="numpy", seed=0)
            self.opens = LoadingScreen(partial(opening.learning, training, options.engine))
        else:
            self.opens = LoadingScreen(partial(opening.game, options, self.choices.presentation()))
