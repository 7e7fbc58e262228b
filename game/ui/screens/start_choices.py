"""What can be chosen on the start screen, and the game that the choices add up to."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from game.formats.built_in_maps import BUILT_IN
from game.formats.preferences import load_preferences, save_preferences
from game.setup import Options
from game.ui.drawing.theme import LOOKS
from game.ui.drawing.wording import NO_STORM
from game.ui.playback.controls import THRESHOLDS
from game.ui.playback.game_sources import DEFAULT_SPEED, TOP_SPEED, Presentation
from shield.settings import Settings
from shield.toolkit import EngineName


class Mode(NamedTuple):
    name: str
    about: str
    avatar: str = "random"
    adversary: str | None = None
    """None leaves it to the setting."""


PLAY = Mode("Play", "against the computer", "person")
LESSONS = Mode("Lessons", "how the shield works")
LEARN = Mode("Learn", "watch two agents train", adversary="hungry")
MODES = (
    PLAY,
    Mode("Two players", "on one keyboard", "person", "person"),
    Mode("Watch", "the trained agent", "trained"),
    LESSONS,
    LEARN,
)
_OPPONENTS = {"easy": "hungry", "normal": "careful", "hard": "hunter", "trained": "trained"}
_SPEEDS = 1, 2, 3, 4, 5, 6, 8, 10, 15, 30, TOP_SPEED


@dataclass
class Setting:
    name: str
    about: str
    values: Sequence[Any]
    value: Any

    def turn(self, steps: int) -> None:
        self.value = self.values[(self.values.index(self.value) + steps) % len(self.values)]


def words_for(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(getattr(value, "name", value))


class Choices:
    def __init__(self, engines: Sequence[EngineName]) -> None:
        self.mode = Setting("Mode", "Enter starts. Arrows or the mouse choose.", MODES, PLAY)
        self.map = Setting(
            "Map", "To play a map of your own, drop its file here.", list(BUILT_IN), "classic"
        )
        self.first = Setting("First", "It moves first, and loses when heads meet.", LOOKS, LOOKS[0])
        self.second = Setting("Second", "The computer, or the second player.", LOOKS, LOOKS[1])
        self.opponent = Setting(
            "Opponent",
            "Easy wanders. Normal races, under a shield of its own. Hard also sets traps.",
            list(_OPPONENTS),
            "normal",
        )
        self.speed = Setting("Speed", "Tiles a second.", _SPEEDS, DEFAULT_SPEED)
        self.horizon = Setting(
            "Horizon",
            "How many rounds past the next crossing the shield looks.",
            range(1, 61),
            Settings().horizon,
        )
        self.delta = Setting(
            "Delta",
            "At 1 the shield allows only the safest corridors; at 0 it allows all.",
            [tenths / 10 for tenths in range(11)],
            Settings().delta,
        )
        self.threshold = Setting(
            "Threshold", "The shield also allows every risk up to this.", THRESHOLDS, 0.0
        )
        engine = "Storm checks a PRISM program; numpy gets the same risks faster."
        self.engine = Setting(
            "Engine", engine if "storm" in engines else NO_STORM, engines, engines[0]
        )
        self.forever = Setting(
            "Forever",
            "Also block corridors that lead into a trap beyond the horizon.",
            ("off", "on"),
            "off",
        )
        self.settings = (
            *(self.first, self.second, self.opponent),
            *(self.speed, self.horizon, self.delta),
            *(self.threshold, self.engine, self.forever),
        )
        self._remembered = load_preferences()
        self._recall()

    def turn(self, setting: Setting, steps: int) -> None:
        setting.turn(steps)
        if self.first.value == self.second.value:
            setting.turn(steps)
        self.pick(setting, setting.value)

    def pick(self, setting: Setting, value: object) -> None:
        """The mode is not remembered, so that Enter always plays."""
        setting.value = value
        if setting is not self.mode and len(setting.values) > 1:
            self._remembered[setting.name.lower()] = words_for(value)
            save_preferences(self._remembered)

    def _recall(self) -> None:
        for setting in self.map, *self.settings:
            words = words_for(self._remembered.get(setting.name.lower()))
            setting.value = next(
                (v for v in setting.values if words_for(v) == words), setting.value
            )
        if self.first.value == self.second.value:
            self.second.turn(1)

    def options(self) -> Options:
        mode = PLAY if self.mode.value is LESSONS else self.mode.value
        return Options(
            map=self.map.value,
            horizon=self.horizon.value,
            delta=self.delta.value,
            threshold=self.threshold.value,
            forever=self.forever.value == "on",
            engine=self.engine.value,
            avatar=mode.avatar,
            adversary=mode.adversary or _OPPONENTS[self.opponent.value],
            seed=random.randrange(10**6),
        )

    def presentation(self) -> Presentation:
        return Presentation(self.speed.value, (self.first.value, self.second.value))
