"""The sliders with which a reader moves the horizon, delta or the threshold during a lesson."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import pygame
from pygame import Rect
from pygame.event import Event

from game.formats.lessons import SettingName
from game.ui.drawing.game_scene import Button
from game.ui.drawing.lesson_bars import Slider
from game.ui.drawing.wording import counted
from game.ui.input import keys
from game.ui.playback.pointer import is_click
from shield.settings import Settings

_LONGEST_HORIZON = 20
"""The horizon's slider ends here. A longer horizon makes Storm too slow to follow a drag."""
_STOPS_FROM_0_TO_1 = [step / 20 for step in range(21)]
"""Delta and the threshold move from 0 to 1 in steps of 0.05."""


class _Commands(NamedTuple):
    lower: str
    higher: str


# These are the commands of the keys that change the same settings in a game. The threshold has only
# one key, which raises it. `handle` turns that key with Shift into "lower threshold".
_COMMANDS: dict[SettingName, _Commands] = {
    "horizon": _Commands("less", "more"),
    "delta": _Commands("lower delta", "higher delta"),
    "threshold": _Commands("lower threshold", "threshold"),
}


class Sliders:
    """The sliders of one step.

    Args:
        names: The settings that the reader may move, from left to right.
        start: The settings that the lesson gives this step.

    Attributes:
        settings: The settings as the reader has left them.
        tracks: The area of each slider's track, as it was last drawn.
    """

    def __init__(self, names: Sequence[SettingName], start: Settings) -> None:
        self.settings = start
        self.tracks: Sequence[Rect] = ()
        self._names = tuple(dict.fromkeys(names))  # This drops repeats, and keeps the order.
        self._start = start
        self._dragged: SettingName | None = None

    def handle(self, command: str | None, event: Event, mouse: tuple[int, int] | None) -> bool:
        """Move a slider if a key, a button or the mouse asks for it. Return True if one did."""
        if command == "threshold" and getattr(event, "mod", 0) & pygame.KMOD_SHIFT:
            command = "lower threshold"
        for name in self._names:
            if command in _COMMANDS[name]:
                self._move_by(name, 1 if command == _COMMANDS[name].higher else -1)
                return True
        return mouse is not None and self._handle_mouse(event, mouse)

    def end_drag(self) -> None:
        """Let go of the slider that the mouse is holding, if there is one."""
        self._dragged = None

    def shown(self) -> tuple[Slider, ...]:
        """Return the sliders as they are to be drawn."""
        return tuple(map(self._slider, self._names))

    def _handle_mouse(self, event: Event, mouse: tuple[int, int]) -> bool:
        tracks = dict(zip(self._names, self.tracks, strict=False))
        # The knob sticks out beyond the ends of its track by half of its size.
        pointed = next(
            (name for name, area in tracks.items() if area.inflate(area.h, 0).collidepoint(mouse)),
            None,
        )
        if event.type == pygame.MOUSEWHEEL and pointed:
            self._move_by(pointed, event.y)
            return True
        if is_click(event):
            self._dragged = pointed
        elif event.type == pygame.MOUSEBUTTONUP:
            self.end_drag()
        if self._dragged is None or not hasattr(event, "pos"):
            return False
        track = tracks[self._dragged]
        share = (mouse[0] - track.left) / max(1, track.width)
        values = self._values(self._dragged)
        wanted = values[0] + share * (values[-1] - values[0])
        self._set(self._dragged, min(values, key=lambda value: abs(value - wanted)))
        return True

    def _values(self, name: SettingName) -> list[float]:
        """Return the values at which a slider stops. The lesson's own value is always one."""
        usual = range(1, _LONGEST_HORIZON + 1) if name == "horizon" else _STOPS_FROM_0_TO_1
        return sorted({*usual, getattr(self._start, name)})

    def _move_by(self, name: SettingName, steps: int) -> None:
        values = self._values(name)
        index = values.index(getattr(self.settings, name)) + steps
        self._set(name, values[min(max(index, 0), len(values) - 1)])

    def _set(self, name: SettingName, value: float) -> None:
        fields = self.settings._asdict()
        fields[name] = value
        self.settings = Settings(**fields)

    def _slider(self, name: SettingName) -> Slider:
        value, values = getattr(self.settings, name), self._values(name)
        written = counted(value, "round") if name == "horizon" else f"{value:g}"
        lower_key, higher_key = {
            "horizon": (keys.cap("less"), keys.cap("more")),
            "delta": (keys.cap("lower delta"), keys.cap("higher delta")),
            "threshold": (f"Shift {keys.cap('threshold')}", keys.cap("threshold")),
        }[name]
        return Slider(
            title=f"{name.capitalize()}: {written}",
            share=(value - values[0]) / (values[-1] - values[0]),
            lower=Button(lower_key, f"lower {name}", _COMMANDS[name].lower),
            higher=Button(higher_key, f"raise {name}", _COMMANDS[name].higher),
        )
