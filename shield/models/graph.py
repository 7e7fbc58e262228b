"""All that is known of a model: one graph that grows, and the step back in time over its rows.

A model is only a source of new states. States are numbers here, in the order of meeting them.
"""

from __future__ import annotations

import sys
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import psutil
from numpy.typing import NDArray

from shield.errors import ModelTooLarge
from shield.values import whole

Ints = NDArray[np.intp]
Floats = NDArray[np.float64]
Actions = tuple[Hashable, ...]

MAX_MODEL_HORIZON = 100_000
DEFAULT_MAX_STATES = 250_000
MAX_STATES_TIMES_HORIZON = 10**9
MAX_BYTES = 3 * 2**29
ROUNDING = 1e-6
"""How far the probabilities of an action may be from summing to 1."""

_ANY = object()
_BYTES_A_TRANSITION = 32  # with the room to grow
_LEAST_RISK = sys.float_info.min


class Source(Protocol):
    prefix: str
    """What a message about this model begins with."""
    fewest: int
    """To explore fewer states than this at once saves little."""

    def admit(self, state: object) -> Hashable:
        """A caller's state, checked, in the form that the graph keeps."""
        ...

    def shown(self, state: Any) -> str:
        """An admitted state, for a message."""
        ...

    def explore(self, graph: Graph, state: Any, most: int, steps: int | None) -> int:
        """Add about `most` states, breadth first from this one.

        Returns how many transitions it built, if it cannot help building more than is missing.
        With `steps`, the states that near are what is needed, and `most` is only a guess. A state
        that cannot be expanded goes into `graph.faulty`.
        """
        ...

    def retry(self, graph: Graph, state: Any) -> None:
        """Expand a faulty state, or raise what is wrong with it."""
        ...

    def require_open(self) -> None: ...

    def close(self) -> None: ...


class Limit(NamedTuple):
    states: int

    @classmethod
    def checked(cls, max_states: object) -> Limit:
        return cls(whole("max_states", max_states, 1, 10**8))

    @property
    def transitions(self) -> int:
        return 20 * max(self.states, DEFAULT_MAX_STATES)

    def excess(self, states: int, transitions: int, horizon: int) -> str | None:
        """What a future of this size has too much of, if anything."""
        if states > self.states:
            return f"{self.states:,} states"
        if transitions > self.transitions:
            return f"{self.transitions:,} transitions"
        if states * horizon > MAX_STATES_TIMES_HORIZON:
            return f"{MAX_STATES_TIMES_HORIZON:,} states times steps"
        return None


class Rows(NamedTuple):
    """Some states' actions, and those actions' outcomes. A `first_` array ends with the total.

    A state in which the run ends has one nameless action that stays there.
    """

    states: Ints
    first_action: Ints
    first_outcome: Ints
    totals: Floats
    """Of each action's probabilities, which are shares of it: no mass goes missing as safe."""
    probabilities: Floats
    successors: Ints

    @classmethod
    def of(cls, states: Any, actions: Any, outcomes: Any, chances: Any, successors: Any) -> Rows:
        """From how many actions each state has, and how many outcomes each action."""
        firsts, chances = _starts(outcomes), np.asarray(chances, float)
        totals = np.add.reduceat(chances, firsts[:-1])
        states, successors = np.asarray(states, np.intp), np.asarray(successors, np.intp)
        return cls(states, _starts(actions), firsts, totals, chances, successors)

    def one(self, row: int) -> Rows:
        first, last = self.first_action[row : row + 2].tolist()
        firsts = self.first_outcome[first : last + 1]
        outcomes = slice(firsts[0], firsts[-1])
        return Rows(
            self.states[row : row + 1],
            np.array([0, last - first]),
            firsts - firsts[0],
            self.totals[first:last],
            self.probabilities[outcomes],
            self.successors[outcomes],
        )

    def first(self, count: int) -> Rows:
        actions = self.first_action[count]
        outcomes = self.first_outcome[actions]
        return Rows(
            self.states[:count],
            self.first_action[: count + 1],
            self.first_outcome[: actions + 1],
            self.totals[:actions],
            self.probabilities[:outcomes],
            self.successors[:outcomes],
        )

    def take(self, rows: Ints) -> Rows:
        first_action, actions = _spans(self.first_action[rows], self.first_action[rows + 1])
        first, outcomes = _spans(self.first_outcome[actions], self.first_outcome[actions + 1])
        chances, successors = self.probabilities[outcomes], self.successors[outcomes]
        return Rows(
            self.states[rows], first_action, first, self.totals[actions], chances, successors
        )

    def risks(self, values: Floats) -> Floats:
        """Of each action, given the risk of each state. A later state has the last one's."""
        shares = values.take(self.successors, mode="clip")
        try:
            with np.errstate(under="raise"):
                shares *= self.probabilities
        except FloatingPointError:
            # A risk too small for a float is rounded up, so that 0 still means safe.
            shares = np.maximum(
                shares, _LEAST_RISK * (values.take(self.successors, mode="clip") > 0)
            )
        return np.add.reduceat(shares, self.first_outcome[:-1]) / self.totals

    def least_risks(self, values: Floats) -> Floats:
        """Of each state, one step earlier."""
        return np.minimum.reduceat(self.risks(values), self.first_action[:-1])


def _starts(counts: Any) -> Ints:
    starts = np.zeros(len(counts) + 1, np.intp)
    np.cumsum(counts, out=starts[1:])
    return starts


def _spans(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """All the ranges one after the other: where each begins, and their numbers."""
    firsts = _starts(counts := ends - starts)
    return firsts, np.arange(firsts[-1]) + np.repeat(starts - firsts[:-1], counts)


class Reach(NamedTuple):
    """How far the graph goes from a state, up to a horizon and within the limit."""

    layers: list[Ints]
    """The safe states that are first met after 0, 1, 2, ... steps."""
    steps: int
    states: int
    transitions: int
    missing: Sequence[int] = ()
    """The states that one step more would have to expand."""
    excess: str | None = None
    """Of one step more."""


class Graph:
    """It only ever grows, so a number keeps its meaning. To forget is to begin a new one."""

    def __init__(self, source: Source, limit: Limit) -> None:
        self.source, self.limit = source, limit
        self.numbers: dict[Hashable, int] = {}
        self.states: list[Hashable] = []
        self.unsafe = bytearray()
        self.actions: dict[int, Actions] = {}
        """Of the states that are expanded."""
        self.faulty: set[int] = set()
        self.bytes = 0
        """What the process grew by. States may be of any size, so counting them is not enough."""
        self.rows = self._room = Rows.of([], [], [], [], [])
        self._row_of = np.zeros(0, np.intp)

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def transitions(self) -> int:
        return len(self.rows.successors)

    @property
    def is_overfull(self) -> bool:
        weight = max(self.bytes, _BYTES_A_TRANSITION * self.transitions)
        return len(self) > self.limit.states or weight > MAX_BYTES / 2

    @property
    def is_full(self) -> bool:
        """No more is to be explored without need."""
        limit = self.limit
        return (
            len(self) >= limit.states or self.transitions >= limit.transitions or self.is_overfull
        )

    def explore(self, state: Hashable, most: int, steps: int | None = None) -> int:
        before = resident_bytes()
        try:
            return self.source.explore(self, state, most, steps)
        finally:
            self.bytes += max(0, resident_bytes() - before)

    def expand(self, state: Hashable) -> int:
        """Its number. One state is expanded whatever the limit on states says."""
        if self.numbers.get(state) not in self.actions:
            try:
                self.explore(state, 1, steps=1)
            except MemoryError:
                raise ModelTooLarge(f"{self.source.prefix}one step fills the memory") from None
            if self.numbers[state] not in self.actions:
                self.source.retry(self, state)
        return self.numbers[state]

    def grow(self, state: Hashable, factor: float) -> bool:
        """Explore more than is needed now, as far as the limit allows. False if nothing came."""
        known, size = len(self.actions), len(self)
        most = min(max(int(factor * size), self.source.fewest), self.limit.states)
        if known:
            most = min(most, size * self.limit.transitions // self.transitions)
        if not self.is_full:
            try:
                self.explore(state, max(most, size + 1))
            except MemoryError:
                self.bytes = MAX_BYTES
        return len(self.actions) > known

    def meet(self, states: Sequence[Hashable], unsafe: bytes) -> None:
        """Number new states. Nothing counts until `numbers` has it, so Ctrl-C does no harm."""
        size = len(self)
        self.states[size:], self.unsafe[size:] = states, unsafe
        self.numbers.update(zip(states, range(size, size + len(states)), strict=True))

    def add(self, rows: Rows, actions: Sequence[Actions]) -> None:
        """Of states that have been met, and not yet expanded."""
        old = self.rows
        count, choices, outcomes = len(old.states), len(old.totals), len(old.successors)
        shifted = rows._replace(
            first_action=rows.first_action + choices, first_outcome=rows.first_outcome + outcomes
        )
        starts = count, count, choices, choices, outcomes, outcomes
        self._room = Rows._make(map(_put, self._room, starts, shifted))
        self.rows = self._room.first(count + len(rows.states))
        self._row_numbers()[rows.states] = np.arange(count, count + len(rows.states))
        self.actions.update(zip(rows.states.tolist(), actions, strict=True))

    def row(self, state: int) -> Rows:
        return self.rows.one(self._row_of[state])

    def rows_of(self, states: Any) -> Rows:
        return self.rows.take(self._row_of[states])

    def successors(self, state: int, action: Hashable = _ANY) -> list[int]:
        """Of an expanded state, or of one of its actions."""
        rows, row = self.rows, self._row_of[state]
        first, last = rows.first_action[row], rows.first_action[row + 1]
        if action is not _ANY:
            first += self.actions[state].index(action)
            last = first + 1
        found: list[int] = rows.successors[
            rows.first_outcome[first] : rows.first_outcome[last]
        ].tolist()
        return found

    def is_safe(self) -> NDArray[np.bool_]:
        return ~np.frombuffer(self.unsafe[: len(self)], np.bool_)

    def is_expanded(self) -> NDArray[np.bool_]:
        return self._row_numbers()[: len(self)] >= 0

    def edge(self) -> Ints:
        return np.flatnonzero(self.is_safe() & ~self.is_expanded())

    def values(self, safe: float, later: float) -> Floats:
        """1 for each unsafe state. One more value stands for the states that are met later."""
        return np.append(np.where(self.is_safe(), safe, 1.0), later)

    def safe_rows(self) -> Rows:
        """What follows an unsafe state plays no part in any risk."""
        safe = self.is_safe()[self.rows.states]
        return self.rows if safe.all() else self.rows.take(np.flatnonzero(safe))

    def reach(self, start: int, horizon: int) -> Reach:
        rows, safe, row_of = self.rows, self.is_safe(), self._row_numbers()
        place = np.zeros(len(self), np.intp)  # not 0 for the states met so far
        place[start], layer = 1, np.array([start])
        layers: list[Ints] = []
        states, transitions = 1, 0
        while len(layers) < horizon and len(layer := layer[safe[layer]]):
            found = row_of[layer]
            missing, found = layer[found < 0], found[found >= 0]
            ends = (rows.first_outcome[rows.first_action[each]] for each in (found, found + 1))
            after = rows.successors[_spans(*ends)[1]]
            fresh = after[place[after] == 0]
            place[fresh] = marks = np.arange(1, len(fresh) + 1)
            fresh = fresh[place[fresh] == marks]  # each once, without sorting
            transitions += len(after)
            excess = self.limit.excess(states + len(fresh), transitions, len(layers) + 1)
            if excess or len(missing):
                return Reach(layers, len(layers), states, transitions, missing.tolist(), excess)
            layers.append(layer)
            layer, states = fresh, states + len(fresh)
        steps = min(horizon, MAX_STATES_TIMES_HORIZON // states)
        return Reach(layers, steps, states, transitions, (), self.limit.excess(states, 0, horizon))

    def _row_numbers(self) -> Ints:
        """Each state's row, or -1. It is first lengthened to cover the states met since."""
        if (lack := len(self) - len(self._row_of)) > 0:
            self._row_of = np.append(self._row_of, np.full(lack + len(self), -1))
        return self._row_of


def _put(room: NDArray[Any], start: int, values: NDArray[Any]) -> NDArray[Any]:
    if (end := start + len(values)) > len(room):
        room, old = np.empty(max(end, 2 * len(room)), room.dtype), room
        room[:start] = old[:start]
    room[start:end] = values
    return room


def resident_bytes() -> int:
    return psutil.Process().memory_info().rss
