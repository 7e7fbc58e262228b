"""The textbook algorithms for the least probability of reaching an unsafe state in an MDP.

The *value* of a state is the probability of reaching an unsafe state from it, if the agent always
picks the safest action. The *Q-value* of an action is that probability if the agent takes this
action first. Other files call both of them risks. PRISM writes the value as `Pmin=? [F "unsafe"]`.

Every function here is pure: it changes none of its arguments and remembers nothing.
"""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from shield.models.sparse_mdp import Bools, Floats, Ints, SparseMDP, csr_matrix

SMALLEST_RISK = sys.float_info.min
"""A smaller positive risk is rounded up to this one, so that a risk of 0 always means safe."""


def q_values(mdp: SparseMDP, values: Floats) -> Floats:
    """Return the Q-value of every row: the expected value of the state that its action leads to."""
    expected: Floats = mdp.matrix @ values / mdp.row_sums
    # A product of a tiny value and a tiny probability can underflow to 0. Guarding against that
    # doubles the work, so it is done only if some value is small enough. The 2 allows for rounding.
    could_underflow_below = 2 * SMALLEST_RISK / mdp.least_probability
    is_risky = values > 0
    if np.any(is_risky & (values < could_underflow_below)):
        has_risky_successor = (mdp.matrix @ is_risky.astype(float)) > 0
        expected = np.maximum(expected, SMALLEST_RISK * has_risky_successor)
    return expected


def q_values_of_one_state(probabilities: Floats, values: Floats, row_starts: Ints) -> list[float]:
    """Return the Q-values of a single state's actions. They equal `q_values` up to rounding.

    `values` holds the value of each outcome's successor, in the order of `probabilities`. The
    outcomes of row `r` begin at position `row_starts[r]`. This function is used on many training
    steps, where making a scipy matrix would take longer than the whole sum.
    """
    terms = np.maximum(probabilities * values, SMALLEST_RISK * (values > 0))
    expected = np.add.reduceat(terms, row_starts) / np.add.reduceat(probabilities, row_starts)
    result: list[float] = expected.tolist()
    return result


def bellman_backup(mdp: SparseMDP, values: Floats) -> Floats:
    """Look one step further ahead: give each inner state the least Q-value of its actions.

    Leaves keep their values.
    """
    new_values = values.copy()
    new_values[: mdp.inner_count] = np.minimum.reduceat(q_values(mdp, values), mdp.first_row[:-1])
    return new_values


def value_iteration(mdp: SparseMDP, values: Floats) -> Iterator[Floats]:
    """Yield `values`, and then the result of one Bellman backup after another.

    The sequence ends at a fixed point, where a further backup would change nothing. It may never
    reach one, so the caller takes only as many items as it needs.
    """
    while True:
        yield values
        new_values = bellman_backup(mdp, values)
        if np.array_equal(new_values, values, equal_nan=True):
            return
        values = new_values


def finite_horizon_values(mdp: SparseMDP, frontier_value: float) -> Iterator[Floats]:
    """Yield each state's value for a horizon of 0 steps, of 1 step, of 2 steps, and so on.

    With 0 steps to go, the value is 1 in an unsafe state and 0 in every other. With more steps,
    the value of a frontier state is unknown, and `frontier_value` stands in for it. So 0 gives
    lower bounds, 1 gives upper bounds, and NaN marks every value that depends on the frontier.

    If the sequence ends, its last item holds for all longer horizons too.
    """
    values = mdp.unsafe.astype(float)
    yield values
    # The first backup still sees the frontier as 0, which is its true value with 0 steps to go.
    values = bellman_backup(mdp, values)
    values[mdp.frontier] = frontier_value
    yield from value_iteration(mdp, values)


def after_backups(sequence: Iterable[Floats], count: int) -> Floats:
    """Return the item of a value iteration after `count` backups, or its last if it ends sooner."""
    return deque(islice(sequence, count + 1), maxlen=1)[0]


def prob0e(mdp: SparseMDP) -> Bools:
    """Find the states from which some policy is certain to stay safe for ever (Prob0E).

    These states form the largest set of inner states in which each state has an action that
    cannot leave the set. The search starts with all inner states. It removes each state whose
    every action can leave, until no such state is left. Probabilities play no part.
    """
    is_leaf = np.arange(mdp.state_count) >= mdp.inner_count
    staying_rows = np.flatnonzero(mdp.matrix @ is_leaf.astype(float) == 0)
    owners = mdp.state_of_row[staying_rows]
    staying_counts = np.bincount(owners, minlength=mdp.state_count)
    removed = np.flatnonzero((staying_counts == 0) & ~is_leaf).tolist()
    # In the column form of the matrix, each state has a list of the rows that lead into it.
    by_column = mdp.matrix[staying_rows].tocsc()

    # The loop uses Python lists, which are faster than numpy for single elements.
    column_starts, owner_of = by_column.indptr.tolist(), owners.tolist()
    actions_left, can_leave = staying_counts.tolist(), [False] * len(staying_rows)
    while removed:
        state = removed.pop()
        for row in by_column.indices[column_starts[state] : column_starts[state + 1]].tolist():
            if not can_leave[row]:
                can_leave[row] = True
                actions_left[owner_of[row]] -= 1
                if actions_left[owner_of[row]] == 0:
                    removed.append(owner_of[row])
    return np.array(actions_left) > 0


def prob1a(mdp: SparseMDP, havens: Bools) -> Bools:
    """Find the states from which every policy becomes unsafe with probability 1 (Prob1A).

    `havens` are the states from which an agent can stay safe: those of `prob0e`, and also the
    frontier if the caller counts it as safe. The result is every state without a path to a haven.
    """
    from scipy.sparse.csgraph import dijkstra

    if not havens.any():
        return ~havens
    # Joining the rows of each state gives the graph of which state can follow which.
    entry_starts = mdp.matrix.indptr[mdp.first_row]
    entry_starts = np.pad(entry_starts, (0, mdp.state_count - mdp.inner_count), mode="edge")
    edges = np.ones(len(mdp.matrix.indices))
    graph = csr_matrix(edges, mdp.matrix.indices, entry_starts, mdp.state_count)
    steps_to_a_haven = dijkstra(graph.T, indices=np.flatnonzero(havens), min_only=True)
    has_no_path: Bools = np.isinf(steps_to_a_haven)
    return has_no_path
