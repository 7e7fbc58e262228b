"""The exact risks within a horizon, from a graph that is explored only as far as they need."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager, suppress
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from shield.errors import ModelTooLarge
from shield.models.graph import MAX_BYTES, Floats, Graph, Limit, Reach, Source
from shield.progress import progress_line
from shield.settings import Settings
from shield.turns import Turns

_FEWEST_TRANSITIONS = 2000
_GROWTH = 4
_HORIZONS_KEPT = 4

_Risks = tuple[dict[Any, float], int | Callable[[], int]]


class Answer(NamedTuple):
    risk: dict[Any, float]
    allowed: tuple[Any, ...]
    states: int | Callable[[], int]
    """How many lie within the horizon. After a lookup they are counted only if somebody asks."""


class Solver:
    """An answer never depends on earlier questions; only its cost does. A copy starts empty."""

    def __init__(self, source: Source, limit: Limit) -> None:
        self.source, self.limit, self.turns = source, limit, Turns()
        self._may_fit = True
        """Until the graph has passed the limit once, it may come to hold the whole model."""
        self._last = Reach([], 0, 0, 0)
        """Of the last question near the edge."""
        self.forget()

    def __reduce__(self) -> tuple[object, ...]:
        return Solver, (self.source, self.limit)

    def forget(self) -> None:
        self.graph = Graph(self.source, self.limit)
        self._answers: dict[tuple[Hashable, Settings], Answer] = {}
        self._tables: dict[int, Floats] = {}
        """By horizon: each state's risk with one step less, or NaN if it is too near the edge."""
        self._spent = 0
        """The work that lookups would have saved, in transitions."""

    def answer(self, state: Hashable, settings: Settings) -> Answer:
        if answer := self._answers.get((state, settings)):
            return answer
        horizon = settings.horizon
        with self.turns.mine():
            self.source.require_open()
            try:
                risk, states = self._look_up(state, horizon) or self._near_the_edge(state, horizon)
            finally:
                self._may_fit &= self._fits(1) and not self.graph.is_overfull
                if self.graph.is_overfull:
                    self.forget()
            if len(self._answers) >= self.limit.states:
                self._answers = {}
            answer = Answer(risk, settings.allowed(risk, risk), states)
            self._answers[state, settings] = answer
        return answer

    def leads_to(self, state: Hashable, action: Hashable, after: Hashable) -> bool:
        with self.turns.mine():
            graph = self.graph
            successors = graph.successors(graph.expand(state), action)
            return graph.numbers.get(after) in successors

    def _look_up(self, state: Hashable, horizon: int) -> _Risks | None:
        graph, table = self.graph, self._tables.get(horizon)
        number = graph.numbers.get(state, -1)
        # Past the limit, a lookup could answer what a new shield would refuse.
        if table is None or number not in graph.actions or not self._fits(horizon):
            return None
        if graph.unsafe[number] or not graph.actions[number]:
            return dict.fromkeys(graph.actions[number], 1.0), 1
        risks = graph.row(number).risks(table).tolist()
        if (total := sum(risks)) != total:
            return None
        risk = dict(zip(graph.actions[number], risks, strict=True))
        return risk, partial(self._count, graph, number, horizon)

    def _fits(self, horizon: int) -> bool:
        return not self.limit.excess(len(self.graph), self.graph.transitions, horizon)

    def _count(self, graph: Graph, number: int, horizon: int) -> int:
        with self.turns.mine():
            return graph.reach(number, horizon).states

    def _near_the_edge(self, state: Hashable, horizon: int) -> _Risks:
        graph = self.graph
        with showing_progress(graph):
            if self._may_fit and self._spent >= max(graph.transitions, _FEWEST_TRANSITIONS):
                self._invest(state, horizon)
                if found := self._look_up(state, horizon):
                    return found
            reach = self._explore(state, horizon)
            actions = graph.actions[number := graph.numbers[state]]
            if graph.unsafe[number] or not actions:
                return dict.fromkeys(actions, 1.0), 1
            self._spent += reach.transitions // _GROWTH
            self._last = reach
            risks = _solve(graph, reach, horizon).tolist()
        return dict(zip(actions, risks, strict=True)), reach.states

    def _invest(self, state: Hashable, horizon: int) -> None:
        """Questions near the edge have cost as much as the graph, so enlarge it and solve it whole.

        A small model is then soon all known, and a huge one wastes only a share of the work.
        """
        graph, self._spent = self.graph, 0
        # If one question nearly fills the limit, no graph within it could answer many.
        if len(graph.edge()) and 2 * _GROWTH * self._last.transitions <= self.limit.transitions:
            graph.grow(state, _GROWTH)
        if self._fits(horizon):
            kept = list(self._tables.items())[1 - _HORIZONS_KEPT :]
            self._tables = dict(kept) | {horizon: _solve_whole(graph, horizon - 1)}

    def _explore(self, state: Hashable, horizon: int) -> Reach:
        graph, limit = self.graph, self.limit
        most, built = float(self.source.fewest), 0
        while (reach := self._reach(state, horizon)).missing or reach.excess:
            if reach.excess:
                raise self._too_large(horizon, reach.excess, reach.steps)
            if not built:
                most = max(most, self._guess(reach, horizon))
            else:
                # The last step, if it alone is missing, adds far fewer states.
                growth = 1.6 if reach.steps == horizon - 1 else _GROWTH
                most *= max(1.2, min(growth, 1.2 * limit.transitions / built))
            try:
                if faulty := graph.faulty.intersection(reach.missing):
                    self.source.retry(graph, graph.states[min(faulty)])
                    continue
                most = limit.states + 1 if 2 * most > limit.states else most
                built = graph.explore(state, int(most), horizon) or 1
                self._spent += built
            except ModelTooLarge:  # one state alone has too many outcomes
                excess = f"{limit.transitions:,} transitions"
                raise self._too_large(horizon, excess, self._reach(state, horizon).steps) from None
            except MemoryError:
                graph.bytes, fits = MAX_BYTES, 0
                with suppress(MemoryError):
                    fits = min(self._reach(state, horizon).steps, horizon - 1)
                excess = f"{MAX_BYTES / 2**30} GB of memory, or what the system gives"
                raise self._too_large(horizon, excess, fits) from None
        return reach

    def _guess(self, known: Reach, horizon: int) -> float:
        """How many states a future has, if its unknown steps spread as the last question's did."""
        if self._last.steps != horizon:
            return 0
        as_far = sum(map(len, self._last.layers[: known.steps + 1]))
        return 1.1 * self._last.states * known.states / as_far

    def _reach(self, state: Hashable, horizon: int) -> Reach:
        if (number := self.graph.numbers.get(state, -1)) not in self.graph.actions:
            return Reach([], 0, 1, 0, [number])
        return self.graph.reach(number, horizon)

    def _too_large(self, horizon: int, excess: str, fits: int) -> ModelTooLarge:
        remedy = f"horizon {fits} fits" if fits else "no horizon fits"
        fault = f"the future at horizon {horizon} passes the limit of {excess}"
        return ModelTooLarge(f"{self.source.prefix}{fault}; {remedy}", fits)


def _solve(graph: Graph, reach: Reach, horizon: int) -> Floats:
    """The risks of the first state's actions. A state matters only once it can be reached."""
    rows = graph.rows_of(np.concatenate(reach.layers))
    within, values = list(accumulate(map(len, reach.layers))), graph.values(0.0, later=1.0)
    for step in range(horizon - 1, 0, -1):
        if step < len(within):
            rows = rows.first(within[step])
        earlier = rows.least_risks(values)
        if np.array_equal(earlier, values[rows.states]):
            break  # no further step would change anything
        values[rows.states] = earlier
    return rows.first(1).risks(values)


def _solve_whole(graph: Graph, steps: int) -> Floats:
    """What depends on an unexplored state is NaN."""
    rows, values = graph.safe_rows(), graph.values(0.0, later=np.nan)
    for _ in range(steps):
        earlier = graph.values(np.nan, later=np.nan)
        earlier[rows.states] = rows.least_risks(values)
        if np.array_equal(earlier, values, equal_nan=True):
            break
        values = earlier
    return values


def showing_progress(graph: Graph) -> AbstractContextManager[None]:
    """Show the number of explored states on standard error, if the work inside takes long."""
    return progress_line(lambda: f"shield: exploring the model, {len(graph):,} states")
