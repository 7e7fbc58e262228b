"""The exact risks of a state's actions within a horizon, by value iteration.

There are two ways to the same numbers:

- *Solve one state.* Explore the states within the horizon, and run value iteration on them alone.
- *Look up.* Value iteration is run once on the whole explored MDP, and its result is kept as a
  table. The table answers for every state whose future does not touch the frontier.

The explorer decides when a table is worth making. Both ways add the same terms in the same order,
so a verdict never depends on what was asked before. Only its cost does.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from shield.models.algorithms import after_backups, finite_horizon_values, q_values_of_one_state
from shield.models.decision import Decision
from shield.models.explored_mdp import ExploredMDP, Neighbourhood, Submodel
from shield.models.explorer import Explorer, exploring_progress
from shield.models.sparse_mdp import Floats
from shield.settings import Settings

_MAX_TABLES = 4
"""Each horizon needs a table of its own. A caller who tries many keeps only the latest."""

StateCount = int | Callable[[], int]


class Answer(NamedTuple):
    """A decision within a horizon."""

    decision: Decision
    states: StateCount
    """A number of states, or a function that counts them.

    Value iteration gives the number of states within the horizon. After a lookup it gives the
    function, because counting costs far more than the lookup, and few callers want the number.

    The depth-first search skips states, so it does not know how many lie within the horizon. It
    gives the number that it remembered when it found this answer, from earlier questions too.
    """


class HorizonSolver(Protocol):
    """What a shield needs for verdicts within a horizon. depth_first.py has a second solver."""

    def answer(self, state: Hashable, settings: Settings) -> Answer:
        """Return the risks of a state's actions, and the actions that the settings allow."""
        ...

    def look_up_step(self, state: Any, action: Hashable, successor: Hashable) -> bool | None:
        """Look a real step up in the explored model. The wrapper checks its model in this way.

        Returns:
            None if the model has no such step. Otherwise, whether its successor is unsafe.
        """
        ...


class ValueIterationSolver:
    """The HorizonSolver for every model but a Simulator. A copy or a pickle starts empty."""

    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self._start_afresh()

    def __reduce__(self) -> tuple[object, ...]:
        return ValueIterationSolver, (self._explorer,)

    def answer(self, state: Hashable, settings: Settings) -> Answer:
        """Return the risks of a state's actions, and the actions that the settings allow."""
        # A cached answer needs no model, so it is given even after the source has been closed.
        answer = self._answers.get((state, settings))
        if answer is not None:
            return answer
        explorer, horizon = self._explorer, settings.horizon
        with explorer.lock():
            explorer.source.require_open()
            self._follow_explorer()
            try:
                risk, states = self._look_up(state, horizon) or self._solve(state, horizon)
            finally:
                self._follow_explorer()
            if len(self._answers) >= explorer.limits.states:
                self._answers.clear()
            answer = Answer(Decision(risk, settings.allowed(risk, risk.keys()), horizon), states)
            self._answers[state, settings] = answer
        return answer

    def look_up_step(self, state: Any, action: Hashable, successor: Hashable) -> bool | None:
        """Return None if the model has no such step, or else whether its successor is unsafe."""
        is_unsafe = self._known_steps.get((state, action, successor))
        if is_unsafe is None:
            with self._explorer.lock():
                mdp = self._explorer.mdp
                if mdp.find_outcome(self._explorer.expand(mdp, state), action, successor) is None:
                    return None
                if len(self._known_steps) >= mdp.limits.states:
                    self._known_steps.clear()
                is_unsafe = mdp.is_unsafe(mdp.numbers[successor])
                self._known_steps[state, action, successor] = is_unsafe
        return is_unsafe

    def _start_afresh(self) -> None:
        self._mdp = self._explorer.mdp
        self._answers: dict[tuple[Hashable, Settings], Answer] = {}
        self._known_steps: dict[tuple[Hashable, Hashable, Hashable], bool] = {}
        # For each horizon, the value of every state with one step less to go.
        self._tables: dict[int, Floats] = {}

    def _follow_explorer(self) -> None:
        """Drop the caches if the explorer has forgotten the MDP that they belong to."""
        if self._mdp is not self._explorer.mdp:
            self._start_afresh()

    def _look_up(self, state: Hashable, horizon: int) -> tuple[dict[Any, float], StateCount] | None:
        """Answer from a table, or return None if no table covers the state."""
        mdp, table = self._mdp, self._tables.get(horizon)
        if table is None or not mdp.is_expanded(state) or not _may_answer_by_lookup(mdp, horizon):
            return None
        risk = _risks(mdp, mdp.numbers[state], table)
        if math.isnan(sum(risk.values())):
            return None
        return risk, partial(self._count_states, mdp, state, horizon)

    def _solve(self, state: Hashable, horizon: int) -> tuple[dict[Any, float], StateCount]:
        """Explore and solve: the whole MDP if the explorer says so, or else this state's future."""
        explorer, mdp = self._explorer, self._mdp
        try:
            with exploring_progress(mdp):
                if explorer.grow_for_lookups(state) and _may_answer_by_lookup(mdp, horizon):
                    self._make_table(horizon)
                    looked_up = self._look_up(state, horizon)
                    if looked_up:
                        return looked_up
                near = explorer.explore_within(state, horizon)
                return _solve_one_state(mdp, near, horizon), near.state_count
        finally:
            explorer.forget_if_over_limit()

    def _make_table(self, horizon: int) -> None:
        whole = self._mdp.submodel(np.arange(len(self._mdp)))
        self._tables[horizon] = _values(self._mdp, whole, horizon - 1, frontier_value=np.nan)
        if len(self._tables) > _MAX_TABLES:
            del self._tables[next(iter(self._tables))]

    def _count_states(self, mdp: ExploredMDP, state: Hashable, horizon: int) -> int:
        with self._explorer.lock():
            return mdp.neighbourhood(state, horizon).state_count


def _may_answer_by_lookup(mdp: ExploredMDP, horizon: int) -> bool:
    """Say whether the whole MDP is within the limits for one verdict.

    If it is not, a lookup could answer a question that a new shield would refuse as too large.
    """
    return not mdp.limits.exceeded_by(len(mdp), mdp.transitions, horizon)


def _solve_one_state(mdp: ExploredMDP, near: Neighbourhood, horizon: int) -> dict[Any, float]:
    """Return the risks of the actions of the state at the centre of a neighbourhood."""
    # The states that are `horizon` steps away become leaves. The centre reaches them with no step
    # left, when a safe state has the risk 0. So `frontier_value` cannot affect the centre's risks.
    last_layer = near.layers[horizon] if len(near.layers) > horizon else None
    future = mdp.submodel(np.concatenate(near.layers[:horizon]), leaves=last_layer)
    values = _values(mdp, future, horizon - 1, frontier_value=0.0)
    return _risks(mdp, int(near.layers[0][0]), values)


def _values(mdp: ExploredMDP, part: Submodel, steps: int, frontier_value: float) -> Floats:
    """Run value iteration on a part of the MDP, and return the values by the MDP's numbers.

    Every other state gets NaN. So does one more entry, which stands for the states met later.
    """
    values = np.full(len(mdp) + 1, np.nan)
    values[part.numbers] = after_backups(finite_horizon_values(part.mdp, frontier_value), steps)
    return values


def _risks(mdp: ExploredMDP, number: int, values: Floats) -> dict[Any, float]:
    """Return the risk of each action of a state, given every state's value one step later."""
    actions = mdp.actions[number]
    if not actions:
        return {}
    if mdp.is_unsafe(number):
        return dict.fromkeys(actions, 1.0)
    probabilities, successors, row_starts = mdp.outcomes(number)
    # A state that was met after `values` were computed has a number beyond their end. "clip" gives
    # it the last entry, which is NaN.
    successor_values = values.take(successors, mode="clip")
    q_values = q_values_of_one_state(probabilities, successor_values, row_starts)
    return dict(zip(actions, q_values, strict=True))
