"""Finds the attributes that the user should probably name in `ignore` or in `constant`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from shield.models.simulator.copying.states import Part, Snapshot
from shield.models.simulator.copying.tracker import Tracker
from shield.warning import warn_user

_STEPS_BEFORE_WARNING = 200
"""How many simulated steps are studied. With fewer, an attribute can look special by chance."""

_SLOW_COST = 2_000
"""An attribute of this `Watch.cost` adds about 50 microseconds to a step. Many environments need
less than that for the step itself."""


class Hints:
    """Studies the first steps, and then warns once about what slows the shield down.

    Attributes:
        is_studying: Whether the caller should still report steps. False once enough were seen.
    """

    def __init__(self) -> None:
        self.is_studying = True
        self._simulated_steps = self._real_steps = 0
        self._changed: set[str] = set()
        self._counters: dict[str, int] | None = None
        """The attributes that may be counters: 1 if one rose in every step, -1 if it fell."""
        self._slow: list[str] = []

    def study_simulated_step(
        self, before: Snapshot, successors: Iterable[Snapshot], real_tracker: Tracker
    ) -> None:
        """Note which attributes the outcomes of one action have changed, and in which direction."""
        old = before.by_name()
        for successor in successors:
            new = successor.by_name()
            changed = [name for name in old if old[name] != new.get(name)]
            self._changed.update(changed)
            directions = {name: _direction(old[name], new.get(name)) for name in changed}
            candidates = directions if self._counters is None else self._counters
            self._counters = {
                name: direction
                for name, direction in candidates.items()
                if direction != 0 and directions.get(name) == direction
            }
        self._simulated_steps += 1
        if self._simulated_steps == _STEPS_BEFORE_WARNING:
            self._conclude(real_tracker)

    def count_real_step(self, real_tracker: Tracker) -> None:
        """Count a real step, since a small model may need too few simulated ones for a warning."""
        self._real_steps += 1
        if self._real_steps == _STEPS_BEFORE_WARNING:
            # So few simulated steps were needed that states must repeat, so there is no counter.
            self._counters = {}
            self._conclude(real_tracker)

    def _conclude(self, real_tracker: Tracker) -> None:
        self.is_studying = False
        slow = {name for name, cost in real_tracker.costs().items() if cost >= _SLOW_COST}
        self._slow = sorted(slow - self._changed)
        if self.advice():
            warn_user(self.advice())

    def changed_attributes(self) -> list[str]:
        """Return the names of the attributes that the studied steps have changed."""
        return sorted(self._changed)

    def advice(self) -> str:
        """Return what the steps so far suggest, or an empty string."""
        sentences = []
        if self._counters:
            counters = sorted(self._counters)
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
    is_part_of_one_attribute = type(entry) is Part and len(entry.names) == 1
    recipe = entry.recipes[0] if is_part_of_one_attribute else entry
    match recipe:
        case int(number) | ("float", number):
            return float(number)
        case ("immutable", kind, number) if issubclass(kind, np.integer):
            return float(number)
        case ("list", items):
            return len(items)
    return None
