"""The start screen, for keyboard and mouse."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import pygame
from pygame import Rect, Surface, Vector2
from pygame.event import Event

from game.formats.built_in_maps import BUILT_IN
from game.formats.maps import load_arena
from game.setup import Options, Setup, set_up
from game.ui.drawing import shapes
from game.ui.drawing.board import Grid
from game.ui.drawing.pen import DESIGN_SIZE, Pen, scale_of
from game.ui.drawing.snakes_and_robots import draw_snake
from game.ui.drawing.theme import ACCENT, ALERT, BACKGROUND, CARD, CARD_LIT, MUTED, TEXT, Look
from game.ui.playback.game_sources import Dealer
from game.ui.screens.game_screen import GameScreen
from game.ui.screens.start_choices import MODES, Choices, Setting
from shield import ShieldError
from shield.toolkit import Background, EngineName

_LEFT, _WIDTH, _GAP = 50, 1180, 12
_ROW_STEPS = {pygame.K_UP: -1, pygame.K_w: -1, pygame.K_DOWN: 1, pygame.K_s: 1, pygame.K_TAB: 1}
_VALUE_STEPS = {pygame.K_LEFT: -1, pygame.K_a: -1, pygame.K_RIGHT: 1, pygame.K_d: 1}


class StartScreen:
    title = "start"

    def __init__(self, engines: Sequence[EngineName]) -> None:
        self.left = False
        self.choices = choices = Choices(engines)
        self._rows = choices.mode, choices.map, *choices.settings
        self._focus = 0
        self._arenas = {
            name: load_arena(name, robots=BUILT_IN[name].length == 1) for name in BUILT_IN
        }
        self._buttons: list[tuple[Rect, Setting, Callable[[], None]]] = []
        self._setups = Background[Setup]()
        self._starting: Options | None = None
        self._problem = ""

    def handle(self, event: Event) -> None:
        if event.type == pygame.KEYDOWN:
            self._press(event.key)
        elif event.type in (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN) and not self._starting:
            for area, setting, action in self._buttons:
                if area.collidepoint(event.pos):
                    self._focus = self._rows.index(setting)
                    if getattr(event, "button", None) == pygame.BUTTON_LEFT:
                        self._problem = ""
                        action()

    def game(self) -> GameScreen | None:
        """The chosen game, once it is set up. With forever that takes a moment."""
        if not (options := self._starting):
            return None
        try:
            setup = self._setups.poll(options, partial(set_up, options, people=True))
        except ShieldError as error:
            self._starting, self._problem = None, str(error)
            return None
        if setup is None:
            return None
        self._starting, presentation = None, self.choices.presentation()
        return GameScreen(
            Dealer(setup, presentation), presentation.looks, " ".join(setup.notices())
        )

    def draw(self, surface: Surface) -> None:
        surface.fill(BACKGROUND)
        spare = Vector2(surface.get_size()) - Vector2(DESIGN_SIZE) * scale_of(surface)
        pen = Pen(surface, (spare.x / 2, spare.y / 2))
        self._buttons = []
        pen.text("Shielded Snake", 640, 52, 56, TEXT, "center")
        pen.text("A model checker watches every crossing", 640, 98, 21, MUTED, "center")
        _draw_sample(pen, self.choices.first.value, 370, 62, 1, 40)
        _draw_sample(pen, self.choices.second.value, 910, 62, -1, 40)
        self._draw_modes(pen)
        self._draw_maps(pen)
        for index, setting in enumerate(self.choices.settings):
            self._draw_setting(pen, setting, _LEFT + 596 * (index // 4), 446 + 54 * (index % 4))
        hint = "Preparing..." if self._starting else self._rows[self._focus].about
        pen.text(self._problem or hint, 640, 686, 21, ALERT if self._problem else MUTED, "center")

    def _press(self, key: int) -> None:
        self._problem = ""
        if key == pygame.K_ESCAPE:
            self.left, self._starting = self._starting is None, None
        elif key in (pygame.K_RETURN, pygame.K_KP_ENTER, pygame.K_SPACE):
            self._starting = self._starting or self.choices.options()
        elif key in _ROW_STEPS:
            self._focus = (self._focus + _ROW_STEPS[key]) % len(self._rows)
        elif key in _VALUE_STEPS:
            self.choices.turn(self._rows[self._focus], _VALUE_STEPS[key])

    def _pick(self, setting: Setting, value: object) -> None:
        setting.value = value
        if setting is self.choices.mode:
            self._starting = self.choices.options()

    def _draw_card(self, pen: Pen, setting: Setting, index: int, top: int, height: int) -> float:
        """One of a row of cards. Returns its middle."""
        width = (_WIDTH + _GAP) / len(setting.values) - _GAP
        left, value = _LEFT + index * (width + _GAP), setting.values[index]
        area, chosen = pen.rect(left, top, width, height), value == setting.value
        edge = ACCENT if self._rows[self._focus] is setting else MUTED
        pen.box(area, CARD_LIT if chosen else CARD, edge if chosen else None)
        self._buttons.append((area, setting, partial(self._pick, setting, value)))
        return left + width / 2

    def _draw_modes(self, pen: Pen) -> None:
        for index, mode in enumerate(MODES):
            middle = self._draw_card(pen, self.choices.mode, index, 128, 92)
            pen.text(mode.name, middle, 162, 32, TEXT, "center")
            pen.text(mode.about, middle, 196, 18, MUTED, "center")

    def _draw_maps(self, pen: Pen) -> None:
        for index, (name, arena) in enumerate(self._arenas.items()):
            middle = self._draw_card(pen, self.choices.map, index, 234, 198)
            Grid(arena, pen.rect(middle - 82, 244, 164, 126)).draw(pen.surface)
            pen.text(name, middle, 389, 22, TEXT, "center")
            pen.text(BUILT_IN[name].about, middle, 414, 16, MUTED, "center")

    def _draw_setting(self, pen: Pen, setting: Setting, x: int, y: int) -> None:
        area, value = pen.rect(x, y, 584, 46), setting.value
        pen.box(area, CARD, ACCENT if self._rows[self._focus] is setting else None)
        pen.text(setting.name, x + 18, y + 24, 22, MUTED)
        if isinstance(value, Look):
            _draw_sample(pen, value, x + 400, y + 23, 1, 22)
            pen.text(value.name, x + 432, y + 24, 22, TEXT)
        else:
            words = f"{value:g}" if isinstance(value, float) else str(value)
            pen.text(words, x + 395, y + 24, 22, TEXT, "center")
        for steps, middle, left in (-1, x + 240, x), (1, x + 550, x + 395):
            shapes.arrow(
                pen.surface, ACCENT, pen.point(middle, y + 23), Vector2(steps, 0), 12 * pen.scale
            )
            half = pen.rect(left, y, 395 if steps < 0 else 189, 46)
            self._buttons.append((half, setting, partial(self.choices.turn, setting, steps)))


def _draw_sample(pen: Pen, look: Look, x: int, y: int, facing: int, size: int) -> None:
    path = [pen.point(x - facing * size * part, y) for part in range(7)]
    draw_snake(pen.surface, look, path, 0.0, size * pen.scale)
