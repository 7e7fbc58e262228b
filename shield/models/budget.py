"""Bounds on the risk of a whole run, in which the unexplored counts as unsafe.

docs/promises.md has the proof that a budget is kept. It needs two things of this module: a table is
never changed once made, and a later one is nowhere higher.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable
from decimal import ROUND_CEILING, Context
from typing import Any, NamedTuple

import numpy as np

from shield.errors import InvalidInput, ModelTooLarge, NoPromise
from shield.models.graph import MAX_MODEL_HORIZON, Floats, Graph, Ints, Rows
from shield.models.horizon import Solver, showing_progress
from shield.turns import Turns

_GROWTH, _GROWTH_FOR_A_START = 1.5, 3
_CHEAP_STATES = 2000
_NEAR_STEPS = 15
_LOOSE = 0.99
"""Exploring is worth it only where the lower bound is below this share of the upper."""
_PASSES_WHILE_GROWING = 100
_MOST_WORK, _LEAST_WORK_A_PASS = 10**9, 4000
"""In transitions, for a graph that will not grow."""
_MOST_STATES_TIMES_STEPS = 25_000_000
_PROSPECTS_KEPT = 250_000
_ROUNDING = 1 + 1e-12


class Prospects(NamedTuple):
    """One state's actions, by one table."""

    number: int
    risk: dict[Any, float]
    least: float
    at_least: float
    """No exploring could bring `least` below this."""
    loose: list[tuple[float, float]]
    """The lower and upper bound of each action that exploring could improve."""
    bound_after: Floats
    """Of every state, one step later."""
    seen: dict[tuple[Hashable, Hashable], float]
    """The same by action and successor, for those that runs have met."""

    def bound_of(self, graph: Graph, action: Hashable, state: Hashable) -> float | None:
        """None if the action cannot lead there."""
        if (bound := self.seen.get((action, state))) is not None:
            return bound
        if (number := graph.numbers.get(state, -1)) not in graph.successors(self.number, action):
            return None
        bound = self.seen[action, state] = float(self.bound_after.take(number, mode="clip"))
        return bound


_UNKNOWN = Prospects(-1, {}, 1.0, 0.0, [], np.ones(1), {})


class _Table:
    """Each state's bounds for 0, 1, 2, ... steps; without an end in time there is only one array.

    An array's last value stands for the states that were met later.
    """

    def __init__(self, at_least: list[Floats], at_most: list[Floats], known: int, final: bool):
        self.at_least, self.at_most = at_least, at_most
        self.known, self.final = known, final
        """How many states were expanded, and whether more passes over them would be of no use."""
        self.prospects: dict[tuple[int, int | None], Prospects] = {}
        self.given_up: set[tuple[int, bool]] = set()
        """The states around which no more is to be explored, near them or at all."""


class Prover:
    """Tightens the bounds over one graph, for ever or for at most `steps`, as runs need it."""

    def __init__(self, graph: Graph, turns: Turns, steps: int | None) -> None:
        self.graph, self.steps, self._turns = graph, steps, turns
        self._began_with_others = len(graph) > 0
        self.fault: Exception | None = None
        self._table = _Table([np.zeros(1)], [np.ones(1)], 0, final=False)

    @property
    def is_cramped(self) -> bool:
        graph = self.graph
        return graph.is_full or len(graph) * (self.steps or 1) > _MOST_STATES_TIMES_STEPS

    def is_crowded_out(self, state: Hashable) -> bool:
        """The graph is full of what was not explored for this start."""
        return self.is_cramped and (self._began_with_others or self.graph.states[0] != state)

    def with_room_for(self, state: Hashable) -> Prover:
        """A run in a state that was never expanded relies on nothing, so it may move out."""
        graph = self.graph
        if graph.numbers.get(state) in graph.actions or not self.is_cramped:
            return self
        return Prover(Graph(graph.source, graph.limit), self._turns, self.steps)

    def settled(self, state: Hashable, steps: int | None) -> Prospects | None:
        """The usual case in training: they are known, and no exploring could improve them."""
        known = self._table.prospects.get((self.graph.numbers.get(state, -1), steps))
        return known if known and not known.loose else None

    def prospects(
        self, state: Hashable, steps: int | None, in_doubt: Callable[[Prospects], bool], near: bool
    ) -> Prospects:
        """It explores while there is doubt; with `near`, only a close edge or a small graph."""
        graph, table = self.graph, self._table
        if (number := graph.numbers.get(state, -1)) in graph.actions:
            prospects = table.prospects.get((number, steps)) or self._prospects(
                table, number, steps
            )
            if not in_doubt(prospects) or (number, near) in table.given_up:
                return prospects
        with self._turns.mine(), showing_progress(graph):
            if number not in graph.actions:
                graph.grow(state, _GROWTH)
            number = graph.expand(state)
            while in_doubt(prospects := self._prospects(self._table, number, steps)):
                if not self._improve(number, near):
                    self._table.given_up.add((number, near))
                    break
        return prospects

    def _prospects(self, table: _Table, number: int, steps: int | None) -> Prospects:
        graph, row = self.graph, self.graph.row(number)
        below, above = (
            each[min(steps or 1, len(each)) - 1] for each in (table.at_least, table.at_most)
        )
        if graph.unsafe[number] or not graph.actions[number]:
            low = high = [float(graph.unsafe[number])] * len(row.totals)
        else:
            high = row.risks(above).tolist()
            low = high if below is above else row.risks(below).tolist()
        risk = dict(zip(graph.actions[number], high, strict=False))
        loose = [pair for pair in zip(low, high, strict=True) if pair[0] < _LOOSE * pair[1]]
        prospects = Prospects(number, risk, min(high), min(low), loose, above, {})
        if len(table.prospects) >= _PROSPECTS_KEPT:
            table.prospects.clear()
        table.prospects[number, steps] = prospects
        return prospects

    def _improve(self, number: int, near: bool) -> bool:
        graph, table, final = self.graph, self._table, self.is_cramped
        if table.known == len(graph.actions):
            if near and len(graph) > _CHEAP_STATES and not final:
                reach = graph.reach(number, _NEAR_STEPS)
                if not (reach.excess or set(reach.missing) - graph.faulty):
                    return False
            growth = _GROWTH if near or self.steps else _GROWTH_FOR_A_START
            final = final or not graph.grow(graph.states[number], growth)
            if final and table.final:
                return False
        if len(graph) * (self.steps or 1) > _GROWTH * _MOST_STATES_TIMES_STEPS and self.steps:
            return False
        self._note_fault()
        self._table = _within(graph, self.steps) if self.steps else _for_ever(graph, table, final)
        return True

    def _note_fault(self) -> None:
        graph = self.graph
        if not self.fault and (faulty := [n for n in graph.edge().tolist() if n in graph.faulty]):
            try:
                graph.source.retry(graph, graph.states[faulty[0]])
            except (InvalidInput, ModelTooLarge) as error:
                self.fault = error
                warnings.warn(f"{error}; a run counts that state as unsafe", stacklevel=2)


class Promises:
    """Finds the prover that can promise a budget from a start. A copy starts with none."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._provers: dict[bool, Prover] = {}
        """By whether their promise has an end."""

    def __reduce__(self) -> tuple[object, ...]:
        return Promises, (self._solver,)

    def prover_for(self, state: Hashable, budget: float, steps: int | None) -> Prover:
        """One for ever if there is one, else one for the steps. Raises NoPromise."""
        self._solver.source.require_open()
        ends = [None] if steps is None or steps > MAX_MODEL_HORIZON else [None, steps]
        least = 1.0
        for end in ends:
            prover, prospects = self._attempt(state, budget, end, last=end == ends[-1])
            if prospects is not _UNKNOWN and _keeps(prospects.least, budget):
                return prover
            least = min(least, prospects.least)
        if prover.graph.unsafe[prospects.number]:
            raise NoPromise(f"{self._solver.source.prefix}the start is unsafe already", least)
        if prover.fault and _keeps(prospects.at_least, budget):
            raise prover.fault.with_traceback(None)
        raise NoPromise(self._refusal(budget, least, prospects, steps), least)

    def _attempt(
        self, state: Hashable, budget: float, steps: int | None, last: bool
    ) -> tuple[Prover, Prospects]:
        def in_doubt(prospects: Prospects) -> bool:
            if _keeps(prospects.least, budget):
                return False
            # The last attempt goes on until it can tell what budget would do.
            tells_least = prospects.at_least >= _LOOSE * prospects.least or not last
            return _keeps(prospects.at_least, budget) or not tells_least

        solver, ends = self._solver, steps is not None
        with solver.turns.mine():
            prover = self._provers.get(ends)
            if not prover or (prover.steps or 0) < (steps or 0):
                prover = self._provers[ends] = Prover(solver.graph, solver.turns, steps)
            # Once runs have had to settle for an end in time, a full graph is not built again.
            may_forget = last or True not in self._provers
            if prover.with_room_for(state) is prover:
                prospects = prover.prospects(state, steps, in_doubt, near=False)
                if not (may_forget and in_doubt(prospects) and prover.is_crowded_out(state)):
                    return prover, prospects
            elif not may_forget:
                return prover, _UNKNOWN
            solver.forget()
            prover = self._provers[ends] = Prover(solver.graph, solver.turns, steps)
            return prover, prover.prospects(state, steps, in_doubt, near=False)

    def _refusal(self, budget: float, least: float, last: Prospects, steps: int | None) -> str:
        enough = Context(prec=4, rounding=ROUND_CEILING).create_decimal(least / _ROUNDING)
        remedies = [f"a budget of {float(enough):g} could be promised"] * (least < 1)
        if last.at_least < _LOOSE * last.least:
            remedies.append("a larger max_states may help, as the unexplored counts as unsafe")
        remedies.append("fewer steps may help" if steps else "a limit on the steps may help")
        if last.at_least == 1:
            remedies[-1] = f"every run from here becomes unsafe, so only {remedies[-1]}"
        span = f"{steps:,} steps" if steps else "a run without an end"
        refusal = f"a budget of {budget:g} cannot be promised for {span}"
        return self._solver.source.prefix + "; ".join([refusal, *remedies])


def _keeps(risk: float, budget: float) -> bool:
    return risk <= budget * _ROUNDING


def _within(graph: Graph, steps: int) -> _Table:
    rows = graph.safe_rows()

    def by_steps(unexplored: float) -> list[Floats]:
        table = [graph.values(0.0, later=unexplored)]
        while len(table) < steps:
            earlier = graph.values(unexplored, later=unexplored)
            earlier[rows.states] = rows.least_risks(table[-1])
            if np.array_equal(earlier, table[-1]):
                break
            table.append(earlier)
        return table

    return _Table(by_steps(0.0), by_steps(1.0), len(graph.actions), final=True)


def _for_ever(graph: Graph, old: _Table, final: bool) -> _Table:
    """Nothing needs to converge: the bounds hold after any number of passes."""
    rows, whole = graph.safe_rows(), not len(graph.edge())
    at_least, at_most = graph.values(0.0, later=0.0), graph.values(1.0, later=1.0)
    for values, (before,) in (at_least, old.at_least), (at_most, old.at_most):
        values[: len(before) - 1] = before[:-1]
    at_most[_surely_safe(rows, len(graph))] = 0
    rows = rows.take(np.flatnonzero(at_most[rows.states]))
    passes, final = _PASSES_WHILE_GROWING, final or whole
    if final:
        passes = max(passes, _MOST_WORK // max(len(rows.successors), _LEAST_WORK_A_PASS))
    _iterate(rows, at_most, passes)
    if whole:
        at_least[:-1] = at_most[:-1]
    else:
        _iterate(rows, at_least, _PASSES_WHILE_GROWING)
    return _Table([at_least], [at_most], len(graph.actions), final)


def _iterate(rows: Rows, values: Floats, passes: int) -> None:
    for _ in range(passes):
        earlier = rows.least_risks(values)
        if np.array_equal(earlier, values[rows.states]):
            return
        values[rows.states] = earlier


def _surely_safe(rows: Rows, size: int) -> Ints:
    """The largest set of these states in which each has an action that surely stays in the set."""
    inside = np.zeros(size, bool)
    inside[rows.states] = True
    action_of = np.repeat(np.arange(len(rows.totals)), np.diff(rows.first_outcome))
    state_of = np.repeat(rows.states, np.diff(rows.first_action))
    stays = np.logical_and.reduceat(inside[rows.successors], rows.first_outcome[:-1])
    # The actions that lead into each state, so that a state's loss is passed on only once.
    targets = rows.successors[kept := stays[action_of]]
    into = action_of[kept][order := np.argsort(targets)]
    first = np.searchsorted(targets[order], np.arange(size + 1)).tolist()
    staying = np.bincount(state_of[stays], minlength=size)
    lost = np.flatnonzero(inside & (staying == 0)).tolist()
    counts, owners, still_stays = staying.tolist(), state_of.tolist(), stays.tolist()
    for state in lost:
        for action in into[first[state] : first[state + 1]].tolist():
            if still_stays[action]:
                still_stays[action] = False
                counts[owner := owners[action]] -= 1
                if not counts[owner]:
                    lost.append(owner)
    return np.flatnonzero(counts)
