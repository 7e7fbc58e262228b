"""The start screen's choices, how they are remembered, and the game that they add up to."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from game.formats.maps import BUILT_IN
from game.formats.preferences import Preferences
from game.record import THRESHOLDS
from game.setup import Options
from game.ui.drawing.theme import LOOKS
from game.ui.drawing.wording import NO_STORM
from game.ui.playback.game_sources import DEFAULT_SPEED, TOP_SPEED, Presentation
from shield.settings import Settings
from shield.toolkit import EngineName


class Mode(NamedTuple):
    """One of the start screen's large buttons, and the players that it seats."""

    name: str
    about: str
    avatar: str = "random"
    adversary: str | None = None
    """If this is None, the setting Opponent decides."""


PLAY = Mode("Play", "against the computer", "person")
LESSONS = Mode("Lessons", "how the shield works")
LEARN = Mode("AI training", "watch two snakes learn", adversary="hungry")
MODES = (
    PLAY,
    Mode("Two players", "on one keyboard", "person", "person"),
    Mode("Watch", "the trained agent", "trained"),
    LESSONS,
    LEARN,
)
OPPONENTS = {
    "hungry": "Easy: it wanders half of the time, and often runs into you.",
    "careful": "Medium: it races for its apples, under a shield of its own.",
    "hunter": "Hard: it races, sets traps, and chases you if you are slow.",
    "trained": "The paper's learner, with its shield in view.",
}
_SPEEDS = 1, 2, 3, 4, 5, 6, 8, 10, 15, 30, TOP_SPEED


@dataclass
class Setting:
    """One row of the start screen. Its `value` is always one of `values`."""

    name: str
    about: str
    values: Sequence[Any]
    default: Any

    def __post_init__(self) -> None:
        self.value = self.default

    @property
    def changed(self) -> bool:
        """Whether the value differs from the default."""
        return bool(self.value != self.default)

    def turn(self, steps: int) -> None:
        """Move this many steps through the values, wrapping round at the ends."""
        self.value = self.values[(self.values.index(self.value) + steps) % len(self.values)]


def words_for(value: object) -> str:
    """Return a value as the start screen shows it and the settings file stores it."""
    return f"{value:g}" if isinstance(value, float) else str(getattr(value, "name", value))


class Choices:
    """All the settings of the start screen. They begin as the user last left them.

    Attributes:
        in_view: The settings on the first page, apart from the mode.
        more: The settings on the page "More".
        preferences: The file in which the settings are stored.
    """

    def __init__(self, engines: Sequence[EngineName]) -> None:
        self.mode = Setting("Mode", "", MODES, PLAY)
        self.map = Setting("Map", "Or drop your own map file here.", list(BUILT_IN), "classic")
        self.opponent = Setting("Opponent", "", list(OPPONENTS), "careful")
        self.speed = Setting("Speed", "Tiles per second.", _SPEEDS, DEFAULT_SPEED)
        self.horizon = Setting(
            "Horizon",
            "How many rounds past the next crossing the shield looks.",
            range(1, 61),
            Settings().horizon,
        )
        self.delta = Setting(
            "Delta",
            "At 1 the shield allows only the safest ways; at 0 it allows all.",
            [tenths / 10 for tenths in range(11)],
            Settings().delta,
        )
        self.threshold = Setting(
            "Threshold", "A risk up to this value is always allowed.", THRESHOLDS, 0.0
        )
        self.forever = Setting(
            "Forever",
            "Also block ways into a trap beyond the horizon. It needs a map with one rival.",
            ("off", "on"),
            "off",
        )
        engine = "Storm checks a PRISM program; numpy gets the same risks faster."
        self.engine = Setting(
            "Engine", engine if "storm" in engines else NO_STORM, engines, engines[0]
        )
        self.first = Setting(
            "First", "The look of the first player, who loses when heads meet.", LOOKS, LOOKS[0]
        )
        self.second = Setting(
            "Second", "The look of the computer, or of the second player.", LOOKS, LOOKS[1]
        )
        self.in_view = self.map, self.opponent, self.speed
        self.more = (
            self.horizon,
            self.delta,
            self.threshold,
            self.forever,
            self.engine,
            self.first,
            self.second,
        )
        self.preferences = Preferences()
        for setting in *self.in_view, *self.more:
            self._recall(setting)
        self._keep_looks_different(self.second, 1)

    def turn(self, setting: Setting, steps: int) -> None:
        """Change a setting by this many steps, and store it."""
        setting.turn(steps)
        self._keep_looks_different(setting, steps)
        self._remember(setting)

    def reset(self, *settings: Setting) -> None:
        """Give these settings their defaults, and store them."""
        for setting in settings:
            setting.value = setting.default
        # If the two looks are now the same, the look that was just reset keeps its default.
        self._keep_looks_different(self.second if self.first in settings else self.first, -1)
        self._remember(*settings, self.first, self.second)

    def _keep_looks_different(self, to_change: Setting, steps: int) -> None:
        """If both players have the same look, turn the setting `to_change` by `steps`."""
        if self.first.value == self.second.value:
            to_change.turn(steps)

    def _recall(self, setting: Setting) -> None:
        """Give a setting its stored value, if it has one that the start screen offers."""
        name = setting.name.lower()
        if name not in self.preferences.choices:
            return
        words = words_for(self.preferences.choices[name])
        offered = {words_for(value): value for value in setting.values}
        # This is no mistake in the file. The choice applies again once Storm is installed.
        is_missing_storm = setting is self.engine and words == "storm"
        if words in offered:
            setting.value = offered[words]
        elif not is_missing_storm:
            self.preferences.reject(name)

    def _remember(self, *settings: Setting) -> None:
        """Store these settings in the settings file.

        The mode is never stored, so that Enter always plays. An engine that was the only choice is
        not stored either.
        """
        kept = [each for each in settings if each is not self.mode and len(each.values) > 1]
        if kept:
            self.preferences.choices |= {each.name.lower(): words_for(each.value) for each in kept}
            self.preferences.save()

    def take_first_game(self) -> bool:
        """Tell whether the next game is a person's very first, and note that it has been played.

        The built-in start of that game needs Play, the default map, and at least the default
        horizon. Games with other choices do not count.
        """
        fits = (
            not (self.mode.changed or self.map.changed)
            and self.horizon.value >= self.horizon.default
        )
        if not fits or self.preferences.choices.get("played") is True:
            return False
        self.preferences.choices["played"] = True
        self.preferences.save()
        return True

    def options(self) -> Options:
        """Return the options of a game with these choices, and with a new seed."""
        mode = PLAY if self.mode.value is LESSONS else self.mode.value
        return Options(
            map=self.map.value,
            horizon=self.horizon.value,
            delta=self.delta.value,
            threshold=self.threshold.value,
            forever=self.forever.value == "on",
            engine=self.engine.value,
            avatar=mode.avatar,
            adversary=mode.adversary or self.opponent.value,
            seed=random.randrange(10**6),
        )

    def presentation(self) -> Presentation:
        """Return the chosen speed and looks."""
        return Presentation(self.speed.value, (self.first.value, self.second.value))
