"""The dynamics of an environment that carries its transition table, as FrozenLake does.

The table is `P[state][action] = [(probability, successor, reward, done), ...]`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from shield.models.environment.dynamics import Transition
from shield.values import plain, shown


class TableDynamics:
    """Reads the table `P` of an environment or a wrapper. dynamics.py describes the methods.

    An environment may replace or edit its table, for example to draw a new map at each reset. So
    this class keeps a copy of each row that the shield has read, and compares it with the table.
    """

    def __init__(self, owner: Any, max_rows: int) -> None:
        """`owner` has the attribute `P`. `max_rows` limits the copies kept from reset to reset."""
        self._owner, self._max_rows = owner, max_rows
        self._copied_rows: dict[Hashable, Any] = {}
        self._fitting_outcomes: dict[Hashable, list[Transition]] = {}

    def states(self) -> Sequence[Hashable]:
        """Return every state of the table, or none if it only computes its rows on demand."""
        table = self._owner.P
        return list(_as_mapping(table)) if isinstance(table, Mapping | Sequence) else []

    def actions(self, state: Hashable) -> Sequence[Hashable]:
        """Return the actions that the table lists for a state."""
        return list(_as_mapping(self._row(state)))

    def transitions(self, state: Hashable, action: Any) -> Sequence[Transition]:
        """Return the table's outcomes of an action, without those of probability 0."""
        return [
            Transition(probability, plain(after), reward, bool(done))
            for probability, after, reward, done in self._row(state)[action]
            if probability != 0
        ]

    def identify(self, state: Hashable, action: Any, seen: Transition) -> Sequence[Transition]:
        """Return the outcomes that lead to the state that was seen.

        The shield counts no risk after an outcome that the table marks as done. So such an outcome
        fits only if the episode has really terminated. The opposite case is accepted: if an episode
        terminates where the table goes on, the shield has only overstated the risk.

        The reward only serves to tell outcomes apart, because an environment may add something to
        the rewards of its table.
        """
        key = state, action, seen.after, seen.terminated
        fitting = self._fitting_outcomes.get(key)
        if fitting is None:
            fitting = self._fitting_outcomes[key] = [
                each
                for each in self.transitions(state, action)
                if each.after == seen.after and (seen.terminated or not each.terminated)
            ]
        if len(fitting) <= 1:
            return fitting
        return [each for each in fitting if _is_same(each.reward, seen.reward)] or fitting

    def for_rules(self, state: Hashable) -> Hashable:
        """Return the state as it is."""
        return state

    def describe(self, state: Hashable) -> str:
        """Return a short text about a state."""
        return shown(state)

    def refresh(self) -> bool:
        """Drop the copies and return True if a copied row has changed, or if there are too many."""
        rows = self._copied_rows
        if len(rows) <= self._max_rows and not any(map(self.has_changed_at, rows)):
            return False
        rows.clear()
        self._fitting_outcomes.clear()
        return True

    def has_changed_at(self, state: Hashable) -> bool:
        """Say whether the table's row for a state differs from the copy that was made of it."""
        copied_row = self._copied_rows.get(state)
        if copied_row is None:
            return False
        try:
            row = self._owner.P[state]
        except Exception:  # The new table does not have this state.
            return True
        try:
            # The first comparison is quick, and settles it for a table of plain lists. A row of
            # other containers never equals its copy, so it is converted in the same way first.
            return row != copied_row and _copy(row) != copied_row  # type: ignore[no-any-return]
        except ValueError:  # A row with numpy arrays can only be compared as a copy.
            return bool(_copy(row) != copied_row)

    def _row(self, state: Hashable) -> Any:
        """Return the copy of a state's row. The copy is made when the row is first read."""
        if state not in self._copied_rows:
            self._copied_rows[state] = _copy(self._owner.P[state])
        return self._copied_rows[state]


def _copy(value: Any) -> Any:
    """Copy nested containers. A copy of plain dicts, lists and tuples equals its original."""
    if isinstance(value, tuple):
        with suppress(TypeError):
            hash(value)
            return value  # It cannot be edited, and sharing it makes comparisons very fast.
        return tuple(map(_copy, value))
    if isinstance(value, Mapping):
        return {key: _copy(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return _copy(value.tolist())
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | frozenset):
        return list(map(_copy, value))
    return value


def _is_same(reward: Any, other: Any) -> bool:
    """Compare two rewards, which may be numbers or, with several objectives, arrays."""
    if isinstance(reward, float | int) and isinstance(other, float | int):
        return reward == other
    return np.array_equal(reward, other)


def _as_mapping(items: Any) -> Mapping[Any, Any]:
    """A table or a row may be a list, whose positions are then the states or the actions."""
    return items if isinstance(items, Mapping) else dict(enumerate(items))
