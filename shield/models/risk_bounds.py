"""Lower and upper bounds on each state's risk over a whole run. A budget is built on these.

The upper bounds count the frontier as unsafe, so they hold however the unexplored part turns out.
They are the `bound(t)` of docs/promises.md, and the proof there needs one property of them: a safe
state's least Q-value is never above its upper bound. That is true at first, when all upper bounds
are 1. Bounds only fall, so Q-values only fall too, and the property can break only in a state
whose own bound falls. That happens in three ways, and each keeps the property:

- Value iteration lowers a bound to the state's least Q-value.
- `prob0e` gives the bound 0 to a state with an action whose successors all get the bound 0.
- `policy_iteration` returns lower values only after it has tested the property on them.

The lower bounds count the frontier as safe. No promise depends on them. They tell the explorer
whether exploring more could change anything, and they tell promise.py how to explain a refusal.
Where no frontier can be reached, an infinite-horizon lower bound may be up to 0.1% above the risk.
"""

from __future__ import annotations

import sys
from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from shield.models.algorithms import (
    after_backups,
    finite_horizon_values,
    prob0e,
    prob1a,
    q_values_of_one_state,
    value_iteration,
)
from shield.models.decision import Decision
from shield.models.explored_mdp import ExploredMDP
from shield.models.limits import MAX_TIMED_BOUNDS
from shield.models.policy_iteration import CheckedBounds, policy_iteration
from shield.models.sparse_mdp import Bools, Floats, SparseMDP

_QUICK_BACKUPS = 100
"""While the MDP can still grow, its infinite-horizon bounds get only this many Bellman backups of
all states. They are valid after any number, and growing tightens them more than backups would."""

_MAX_FALLBACK_WORK = 10**9
"""If policy iteration fails, value iteration may follow this many transitions: a few seconds."""

_FIXED_COST_OF_A_BACKUP = 4000
"""Even on a tiny MDP, a backup takes as long as following this many transitions does."""

_TABLE_OVERSHOOT = 1.5
"""Exploring stops only after a timed table has passed MAX_TIMED_BOUNDS. The table may be this many
times as large, so that the explorer's last small step of growth is not wasted."""

_MAX_CACHED_STATES = 100_000


def is_loose(lower: float, upper: float) -> bool:
    """Say whether two bounds are more than 1% apart. Closer ones are not worth tightening."""
    return lower < 0.99 * upper


class Successor(NamedTuple):
    """What a run needs to know about the state that an action has led to."""

    bound: float
    is_unsafe: bool


class QBounds:
    """The bounds on the Q-values of one state's actions, as they were at one moment.

    Attributes:
        number: The state's number in the explored MDP.
        upper: The upper bound on each action's Q-value.
        least_upper: The least of the upper bounds.
        least_lower: The least of the lower bounds. No exploring can bring `least_upper` below it.
        loose: The lower and the upper bound of each action whose bounds are still far apart.
    """

    def __init__(
        self, mdp: ExploredMDP, number: int, lower: Floats, upper: Floats, steps: int | None
    ) -> None:
        """`lower` and `upper` hold the bound of every state, for the time after this step.

        Their last entries stand for all states whose numbers are beyond their end.
        """
        probabilities, successors, row_starts = mdp.outcomes(number)
        # This is a copy. The budget's proof needs the very bounds that the Q-values were made of.
        self._successor_bounds = upper.take(successors, mode="clip")
        actions = mdp.actions[number]
        if mdp.is_unsafe(number):
            q_lower = q_upper = [1.0] * len(row_starts)
        elif not actions:
            q_lower = q_upper = [0.0]  # The run has ended safely.
        else:
            successor_lower = lower.take(successors, mode="clip")
            q_lower = q_values_of_one_state(probabilities, successor_lower, row_starts)
            q_upper = q_values_of_one_state(probabilities, self._successor_bounds, row_starts)

        self.number = number
        self.upper: dict[Any, float] = dict(zip(actions, q_upper, strict=True)) if actions else {}
        self.least_upper, self.least_lower = min(q_upper), min(q_lower)
        self.loose = [pair for pair in zip(q_lower, q_upper, strict=True) if is_loose(*pair)]
        self._mdp, self._horizon, self._ascending = mdp, steps or 0, sorted(q_upper)
        # Limits that allow equally many actions share a decision, so that number is the key.
        self._decisions: dict[int, Decision] = {}
        self._successors: dict[tuple[Hashable, Hashable], Successor] = {}

    def decision(self, risk_limit: float) -> Decision:
        """Return the decision that allows each action whose upper bound is within the limit."""
        allowed_count = bisect_right(self._ascending, risk_limit)
        if allowed_count not in self._decisions:
            allowed = tuple(action for action, risk in self.upper.items() if risk <= risk_limit)
            self._decisions[allowed_count] = Decision(self.upper, allowed, self._horizon)
        return self._decisions[allowed_count]

    def successor(self, action: Hashable, state: Hashable) -> Successor | None:
        """Look up the state that an action has led to. None means that it cannot lead there."""
        successor = self._successors.get((action, state))
        if successor is None:
            position = self._mdp.find_outcome(self.number, action, state)
            if position is None:
                return None
            is_unsafe = self._mdp.is_unsafe(self._mdp.numbers[state])
            successor = Successor(float(self._successor_bounds[position]), is_unsafe)
            self._successors[action, state] = successor
        return successor


class RiskBounds:
    """The bounds of all states of one explored MDP, for ever or for up to `steps` steps.

    Attributes:
        mdp: The explored MDP. The bounds keep it alive, even if the explorer has forgotten it.
        steps: The largest number of steps that the bounds cover, or None for an infinite horizon.
        cache: The QBounds made since the bounds last changed, by state and steps left.
        given_up: The states in which the explorer has given up on tightening these bounds.
            Each item is a state's number, and whether a run was starting there; the explorer tries
            harder at a start. The note is cleared whenever the bounds change.
        has_warned: Whether the explorer has warned that these bounds count a faulty state as
            unsafe.
        expanded_from: The explorer's note of how many states it has expanded for these bounds, by
            the state at which the search began.
    """

    def __init__(self, mdp: ExploredMDP, steps: int | None) -> None:
        self.mdp, self.steps = mdp, steps
        self.cache: dict[tuple[Hashable, int | None], QBounds] = {}
        self.given_up: set[tuple[int, bool]] = set()
        self.has_warned = False
        self.expanded_from: Counter[Hashable] = Counter()
        # In these tables, row `k` has the bounds for `k` steps. A table has fewer rows than `steps`
        # if value iteration has reached a fixed point, as all further rows would equal the last.
        # For an infinite horizon there is only one row.
        # Column `n` is for the state with the number `n`. The last column always holds the bounds
        # 0 and 1, and stands for all later states. So the MDP can grow while the tables do not.
        self._lower = np.zeros((1, 1))
        self._upper = np.ones((1, 1))
        # For each state: the number of expanded states, `mdp.expanded_count`, when its bounds were
        # computed, and whether those bounds are the tightest that an MDP of that size can give.
        self._solved_at_size = np.zeros(0, np.intp)
        self._solved_thoroughly = np.zeros(0, np.bool_)

    @property
    def table_may_grow(self) -> bool:
        """Whether one bound for each state and each step is within the limit on their number."""
        return self.steps is None or len(self.mdp) * self.steps <= MAX_TIMED_BOUNDS

    @property
    def max_table_states(self) -> int:
        """The number of states that the tables can hold. Later states keep the bounds 0 and 1."""
        if self.steps is None:
            return sys.maxsize
        return int(_TABLE_OVERSHOOT * MAX_TIMED_BOUNDS / self.steps)

    @property
    def may_explore_more(self) -> bool:
        """Whether more states may be explored to tighten these bounds."""
        return self.mdp.may_grow and self.table_may_grow

    def explored_only_from(self, state: Hashable) -> bool:
        """Say whether the whole MDP was explored for these bounds, and from this one state."""
        return self.expanded_from[state] == self.mdp.expanded_count

    def q_bounds(self, number: int, steps_left: int | None) -> QBounds:
        """Return the current bounds on the Q-values of an expanded state."""
        key = self.mdp.states[number], steps_left
        if key not in self.cache:
            # A Q-value is made of the successors' bounds, and the successors have one step less.
            last_row = len(self._upper) - 1
            row = last_row if steps_left is None else min(steps_left - 1, last_row)
            if len(self.cache) >= _MAX_CACHED_STATES:
                self.cache.clear()
            lower, upper = self._lower[row], self._upper[row]
            self.cache[key] = QBounds(self.mdp, number, lower, upper, steps_left)
        return self.cache[key]

    def is_up_to_date(self, number: int) -> bool:
        """Say whether a state's bounds take every expanded state into account."""
        if number >= len(self._solved_at_size):
            return False
        return bool(self._solved_at_size[number] == self.mdp.expanded_count)

    def is_solved_thoroughly(self, number: int) -> bool:
        """Say whether solving again would leave a state's bounds as they are."""
        return self.is_up_to_date(number) and bool(self._solved_thoroughly[number])

    def solve_from(self, start: int, thoroughly: bool) -> None:
        """Tighten the bounds of every state that can be reached from the start.

        Other states are left alone. Where each episode has a new map, they are most of the MDP.
        States beyond the first `max_table_states` count as frontier.

        With `thoroughly`, infinite-horizon bounds get policy iteration if a few backups do not
        suffice. Finite-horizon bounds are exact for the states that are solved.
        """
        self._add_new_states()
        reachable = self.mdp.reachable_from(start)
        part, numbers = self.mdp.submodel_below(reachable, self.max_table_states)
        # Without a frontier no growth will follow, so this is the last chance for tight bounds.
        thoroughly = thoroughly or not part.frontier.any()
        if self.steps is None:
            lower, upper = _infinite_horizon_bounds(
                part, self._lower[0, numbers], self._upper[0, numbers], thoroughly
            )
        else:
            lower, upper = _finite_horizon_bounds(part, self.steps)

        row_count = max(len(lower), len(upper), len(self._upper))
        self._lower = _with_rows(self._lower, row_count)
        self._upper = _with_rows(self._upper, row_count)
        self.cache.clear()
        self.given_up.clear()
        self._lower[:, numbers] = _with_rows(lower, row_count)
        self._upper[:, numbers] = _with_rows(upper, row_count)
        self._solved_thoroughly[reachable] = thoroughly or self.steps is not None
        self._solved_at_size[reachable] = self.mdp.expanded_count

    def _add_new_states(self) -> None:
        """Give each state that the MDP has gained an entry in the arrays, with bounds 0 and 1."""
        if len(self._solved_at_size) < len(self.mdp):
            # A quarter more than is needed keeps a growing MDP from copying them at every solve.
            state_count = len(self.mdp) + len(self.mdp) // 4
            column_count = min(state_count, self.max_table_states) + 1
            self._lower = _with_columns(self._lower, column_count)
            self._upper = _with_columns(self._upper, column_count)
            padding = 0, state_count - len(self._solved_at_size)
            self._solved_thoroughly = np.pad(self._solved_thoroughly, padding)
            self._solved_at_size = np.pad(self._solved_at_size, padding)


def _with_columns(table: Floats, count: int) -> Floats:
    """Repeat the last column of a table until it has at least this many columns."""
    if table.shape[1] >= count:
        return table
    return np.pad(table, ((0, 0), (0, count - table.shape[1])), mode="edge")


def _with_rows(table: Floats, count: int) -> Floats:
    """Repeat the last row of a table until it has at least this many rows."""
    if len(table) >= count:
        return table
    return np.pad(table, ((0, count - len(table)), (0, 0)), mode="edge")


def _finite_horizon_bounds(mdp: SparseMDP, steps: int) -> tuple[Floats, Floats]:
    """Return tables of the lower and the upper bounds for 0 up to `steps - 1` steps."""

    def table(values_by_steps: Iterable[Floats]) -> Floats:
        return np.array(list(islice(values_by_steps, steps)))

    upper = table(finite_horizon_values(mdp, frontier_value=1.0))
    if not mdp.frontier.any():
        return upper, upper
    return table(finite_horizon_values(mdp, frontier_value=0.0)), upper


def _infinite_horizon_bounds(
    mdp: SparseMDP, old_lower: Floats, old_upper: Floats, thoroughly: bool
) -> tuple[Floats, Floats]:
    """Return tighter lower and upper bounds than the old ones, each as a table of one row."""
    surely_safe = prob0e(mdp)
    upper = np.where(surely_safe, 0.0, old_upper)
    upper = after_backups(value_iteration(mdp, upper), _QUICK_BACKUPS)
    is_tight = False
    if thoroughly:
        upper, is_tight = _tightest_upper_bounds(mdp, upper, surely_safe)

    if is_tight and not mdp.frontier.any():
        # Nothing could tighten these bounds further, and equal bounds tell the explorer so. They
        # may be 0.1% above the true risks, which is harmless as no promise rests on a lower bound.
        lower = upper
    else:
        lower = np.maximum(old_lower, mdp.unsafe)
        lower = after_backups(value_iteration(mdp, lower), _QUICK_BACKUPS)
    return lower[np.newaxis], np.minimum(upper, old_upper)[np.newaxis]


def _tightest_upper_bounds(mdp: SparseMDP, upper: Floats, surely_safe: Bools) -> CheckedBounds:
    """Lower the upper bounds as far as possible, with the frontier counted as unsafe."""
    surely_unsafe = prob1a(mdp, havens=surely_safe)
    # Value iteration from above can stall far from the values. It has converged only if value
    # iteration from below meets it.
    from_below = after_backups(value_iteration(mdp, surely_unsafe.astype(float)), _QUICK_BACKUPS)
    if np.allclose(upper, from_below, rtol=1e-13, atol=0):
        return CheckedBounds(upper, is_tight=True)

    result = policy_iteration(mdp, upper, unknown=~surely_safe & ~surely_unsafe)
    if result.is_tight:
        return result
    backups = _MAX_FALLBACK_WORK // (mdp.matrix.nnz + _FIXED_COST_OF_A_BACKUP)
    return CheckedBounds(after_backups(value_iteration(mdp, result.upper), backups), False)
