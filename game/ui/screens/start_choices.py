"""What can be chosen on the start screen, and the game that the choices add up to."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from game.formats.built_in_maps import BUILT_IN
from game.setup import Options
from game.ui.drawing.theme import LOOKS
from game.ui.drawing.wording import NO_STORM
from game.ui.playback.game_sources import DEFAULT_SPEED, TOP_SPEED, Presentation
from shield.settings import Settings
from shield.toolkit import EngineName


class Mode(NamedTuple):
    name: str
    about: str
    avatar: str
    adversary: str | None = None
    """None leaves it to the setting."""
    scenario: str | None = None


MODES = (
    Mode("Play", "against the computer", "person"),
    Mode("Two players", "WASD and arrows", "person", "person"),
    Mode("Watch", "the trained agent", "trained"),
    Mode("Lesson", "see the shield recalculate", "trained", "random", "recalculation"),
)


@dataclass
class Setting:
    name: str
    about: str
    values: Sequence[Any]
    value: Any

    def turn(self, steps: int) -> None:
        self.value = self.values[(self.values.index(self.value) + steps) % len(self.values)]


class Choices:
    def __init__(self, engines: Sequence[EngineName]) -> None:
        speeds = 1, 2, 3, 4, 5, 6, 8, 10, 15, 30, TOP_SPEED
        self.mode = Setting("Mode", "Enter starts. Arrows or the mouse choose.", MODES, MODES[0])
        self.map = Setting("Map", "Any other map opens with --map FILE.", list(BUILT_IN), "classic")
        self.first = Setting(
            "First snake", "It moves first, and loses when heads meet.", LOOKS, LOOKS[0]
        )
        self.second = Setting(
            "Second snake", "The computer, or the second player.", LOOKS, LOOKS[1]
        )
        self.opponent = Setting(
            "Opponent",
            "Hungry goes for apples half of the time. The trained agent has its own shield.",
            ("hungry", "trained"),
            "hungry",
        )
        self.speed = Setting("Speed", "Tiles a second.", speeds, DEFAULT_SPEED)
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
            self.first,
            self.second,
            self.opponent,
            self.speed,
            self.horizon,
            self.delta,
            self.engine,
            self.forever,
        )

    def turn(self, setting: Setting, steps: int) -> None:
        setting.turn(steps)
        if self.first.value == self.second.value:
            setting.turn(steps)

    def options(self) -> Options:
        mode = self.mode.value
        return Options(
            map=None if mode.scenario else self.map.value,
            scenario=mode.scenario,
            horizon=self.horizon.value,
            delta=self.delta.value,
            forever=self.forever.value == "on",
            engine=self.engine.value,
            avatar=mode.avatar,
            adversary=mode.adversary or self.opponent.value,
            seed=random.randrange(10**6),
        )

    def presentation(self) -> Presentation:
        return Presentation(self.speed.value, (self.first.value, self.second.value))
