"""The start screen and its page "More", for keyboard and mouse."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pygame
from pygame import Rect, Surface
from pygame.event import Event

from game.formats.maps import BUILT_IN, load_arena
from game.ui.drawing.buttons import under
from game.ui.drawing.dialogs import Help
from game.ui.drawing.game_scene import Button
from game.ui.drawing.start_view import Click, Front, Row, StartScene, draw_start
from game.ui.drawing.theme import Look
from game.ui.input import keys
from game.ui.playback.pointer import is_click
from game.ui.screens import opening
from game.ui.screens.dialog_screens import HelpScreen, LoadingScreen, NoticeScreen, QuitScreen
from game.ui.screens.game_help import BACK, HELP, game_help
from game.ui.screens.lesson_list_screen import LessonListScreen
from game.ui.screens.screen import Screen
from game.ui.screens.start_choices import (
    LEARN,
    LESSONS,
    MODES,
    OPPONENTS,
    PLAY,
    Choices,
    Setting,
    words_for,
)
from shield.arena import OFFSET
from shield.toolkit import EngineName, Worker, start_worker

_START, _MORE = Button("Enter", "start", "confirm"), Button("Enter", "more", "confirm")


class StartScreen(Screen):
    """Lets the user choose a mode and its settings, and opens the screen for that mode."""

    def __init__(self, engines: Sequence[EngineName]) -> None:
        self.choices = Choices(engines)
        self._shows_more, self._focus = False, 0
        self._arenas = {
            name: load_arena(name, robots=BUILT_IN[name].length == 1) for name in BUILT_IN
        }
        self._areas: list[tuple[Rect, Click | Button]] = []
        self._under_mouse: Click | Button | None = None
        self._storm: Worker | None = None

    @property
    def title(self) -> str:
        return "more" if self._shows_more else "start"

    def handle(self, event: Event) -> None:
        if event.type == pygame.KEYDOWN:
            self._press(event)
        elif event.type == pygame.MOUSEMOTION:
            self._under_mouse = under(event.pos, self._areas)
        elif is_click(event):
            clicked = under(event.pos, self._areas)
            if isinstance(clicked, Click):
                self._click(clicked)
            elif clicked:
                self._run_command(clicked.command)

    def update(self, seconds: float) -> None:
        """Report a broken settings file, and start Storm, so that a game has its colours early."""
        notice = self.choices.preferences.repair()
        if notice:
            print(notice, file=sys.stderr)  # The user can copy the file's path from there.
            self.opens = NoticeScreen("Your settings file has a problem", notice)
        if self._storm is None and self.choices.engine.value == "storm":
            self._storm = start_worker("storm")

    def close(self) -> None:
        if self._storm:
            self._storm.close()

    def draw(self, surface: Surface) -> None:
        choices, front = self.choices, None
        if self._shows_more:
            rows = list(map(_row_with_reset, choices.more))
            buttons: tuple[Button, ...] = (
                _START,
                Button(keys.cap("restart"), "reset all", "restart"),
                HELP,
                BACK,
            )
        else:
            modes = [(mode.name, mode.about) for mode in MODES]
            front = Front(modes, MODES.index(choices.mode.value), self._arenas[choices.map.value])
            rows = _rows_in_view(choices)
            enter = _START if self._settings()[self._focus] else _MORE
            buttons = enter, HELP
        looks = choices.presentation().looks
        scene = StartScene(looks, front, rows, buttons, self._focus, self._under_mouse)
        self._areas = draw_start(surface, scene)

    def help(self) -> Help:
        return game_help()

    def repeats(self, event: Event) -> bool:
        return keys.direction_of(event) in ("left", "right")

    def open_file(self, path: Path) -> None:
        """Open a dropped file, with the settings that are chosen here."""
        if self.choices.mode.value in (LESSONS, LEARN):
            self.choices.mode.value = PLAY
        options, presentation = self.choices.options(), self.choices.presentation()
        self.opens = LoadingScreen(partial(opening.any_file, path, options, presentation))

    def _settings(self) -> Sequence[Setting | None]:
        """Return the setting of each row. The row that opens "More" has None."""
        choices = self.choices
        return choices.more if self._shows_more else (choices.mode, *choices.in_view, None)

    def _press(self, event: Event) -> None:
        command, direction = keys.command_of(event), keys.direction_of(event)
        sideways, down = OFFSET[direction] if direction else (0, 0)
        if command == "why":  # Tab moves down a row.
            down = 1
        self._focus = (self._focus + down) % len(self._settings())
        setting = self._settings()[self._focus]
        if setting is None and sideways > 0:
            self._turn_page()
        elif setting and sideways:
            self.choices.turn(setting, sideways)
        elif setting and command == "undo" and self._shows_more:
            self.choices.reset(setting)
        else:
            self._run_command(command)

    def _click(self, click: Click) -> None:
        self._focus, setting = click.row, self._settings()[click.row]
        if setting is None:
            self._turn_page()
        elif click.does == "turn":
            self.choices.turn(setting, click.number)
        elif click.does == "reset":
            self.choices.reset(setting)
        else:
            setting.value = MODES[click.number]
            self._start()

    def _run_command(self, command: str | None) -> None:
        if command in ("confirm", "pause") and self._settings()[self._focus]:
            self._start()
        elif command in ("confirm", "pause"):
            self._turn_page()
        elif command == "help":
            self.opens = HelpScreen(self.help())
        elif command == "restart" and self._shows_more:
            self.choices.reset(*self.choices.more)
        elif command == "back" and self._shows_more:
            self._turn_page()
        elif command == "back":
            self.opens = QuitScreen(self)

    def _turn_page(self) -> None:
        self._shows_more, self._focus = not self._shows_more, 0
        self._areas, self._under_mouse = [], None

    def _start(self) -> None:
        if self._shows_more:
            self._turn_page()  # The user will come back to the first page.
        mode, options = self.choices.mode.value, self.choices.options()
        if mode is LESSONS:
            self.opens = LessonListScreen(options.engine)
        elif mode is LEARN:
            training = replace(options, engine="numpy", seed=0)
            self.opens = LoadingScreen(partial(opening.learning, training, options.engine))
        else:
            game = opening.first_game if self.choices.take_first_game() else opening.game
            worker = self._hand_over_storm() if options.engine == "storm" else None
            presentation = self.choices.presentation()
            self.opens = LoadingScreen(partial(game, options, presentation, worker=worker))

    def _hand_over_storm(self) -> Worker | None:
        worker, self._storm = self._storm, None
        return worker


def _rows_in_view(choices: Choices) -> list[Row]:
    mode, built_in = choices.mode.value, BUILT_IN[choices.map.value]
    descriptions = (
        f"{built_in.about.capitalize()}.\n{choices.map.about}",
        f"Not used in {mode.name}." if mode.adversary else OPPONENTS[choices.opponent.value],
        choices.speed.about,
    )
    rows = [
        Row(setting.name, about, words_for(setting.value))
        for setting, about in zip(choices.in_view, descriptions, strict=True)
    ]
    changed = [f"{each.name} {words_for(each.value)}" for each in choices.more if each.changed]
    about = "The shield's settings, and how the snakes look."
    if changed:
        about = f"Changed: {', '.join(changed)}."
    if choices.forever.changed and built_in.adversaries > 1:
        about += " This map plays without Forever."
    return [*rows, Row("More", about, changed=bool(changed))]


def _row_with_reset(setting: Setting) -> Row:
    value, default = words_for(setting.value), words_for(setting.default)
    look = setting.value if isinstance(setting.value, Look) else None
    return Row(setting.name, setting.about, value, look, setting.changed, default)
