"""Finds the attributes that the user should probably name in `ignore` or in `constant`."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from shield.models.simulator.copying.states import Part, Snapshot
from shield.models.simulator.copying.tracker import Tracker

_STEPS_BEFORE_WARNING = 200
"""How many simulated steps are studied. With fewer, an attribute can look special by chance."""

_SLOW_COST = 2_000
"""An attribute of this `Watch.cost` adds about 50 microseconds to a step, more than many take."""


class Hints:
    """Studies the first simulated steps, and then warns once about what slows the shield down."""

    def __init__(self) -> None:
        self._steps_seen = 0
        self._changed: set[str] = set()
        self._directions: dict[str, int] = {}
        """The attributes that may be counters: 1 if one rose in every step, -1 if it fell."""
        self._slow: list[str] = []

    def study(self, before: Snapshot, after: Snapshot, real_tracker: Tracker) -> None:
        """Take note of one simulated step."""
        if self._steps_seen >= _STEPS_BEFORE_WARNING:
            return
        old, new = dict(zip(*before, strict=True)), dict(zip(*after, strict=True))
        changed = [name for name in old if old[name] != new.get(name)]
        self._changed.update(changed)
        directions = {name: _direction(old[name], new.get(name)) for name in changed}
        if self._steps_seen == 0:
            self._directions = directions
        self._directions = {
            name: direction
            for name, direction in self._directions.items()
            if direction != 0 and directions.get(name) == direction
        }
        self._steps_seen += 1
        if self._steps_seen == _STEPS_BEFORE_WARNING:
            slow = {name for name, cost in real_tracker.costs().items() if cost >= _SLOW_COST}
            self._slow = sorted(slow - self._changed)
            if self.advice():
                warnings.warn(self.advice(), stacklevel=2)

    def changed_attributes(self) -> list[str]:
        """Return the names of the attributes that the studied steps have changed."""
        return sorted(self._changed)

    def advice(self) -> str:
        """Return what the steps so far suggest, or an empty text."""
        sentences = []
        if self._directions:
            counters = sorted(self._directions)
            sentences.append(
                f"Every step moves {_listed(counters)} further, so no state is ever met again. If "
                f"that has no effect on what is unsafe, use Simulator(ignore={counters})."
            )
        if self._slow:
            sentences.append(
                f"Much of the time goes into {_listed(self._slow)}, which no step has changed so "
                f"far. If step never does, use Simulator(constant={self._slow})."
            )
        return " ".join(sentences)


def _listed(names: list[str]) -> str:
    noun = "the attribute" if len(names) == 1 else "the attributes"
    return f"{noun} {' and '.join(map(repr, names))}"


def _direction(old_entry: Any, new_entry: Any) -> int:
    """Return 1 if a number rose or a list grew, -1 if the opposite happened, and otherwise 0."""
    old, new = _amount(old_entry), _amount(new_entry)
    if old is None or new is None:
        return 0
    return int(new > old) - int(new < old)


def _amount(entry: Any) -> float | None:
    """Return the number that a snapshot's entry describes, or the length of its list."""
    match entry.recipes[0] if type(entry) is Part and len(entry.names) == 1 else entry:
        case int(number) | ("float", number):
            return float(number)
        case ("immutable", kind, number) if issubclass(kind, np.integer):
            return float(number)
        case ("list", items):
            return len(items)
    return None
