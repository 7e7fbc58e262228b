"""The algorithms on a sparse MDP, against values worked out by hand."""

import itertools

import numpy as np
import pytest

from shield.models.algorithms import (
    after_backups,
    bellman_backup,
    finite_horizon_values,
    prob0e,
    prob1a,
    q_values,
    q_values_of_one_state,
)
from shield.models.sparse_mdp import SparseMDP, csr_matrix, starts_of


def mdp_of(states, unsafe_leaves):
    """`states` lists each inner state's actions. An action is a list of (probability, state)."""
    rows = [action for actions in states for action in actions]
    unsafe = np.array([False] * len(states) + unsafe_leaves)
    matrix = csr_matrix(
        np.array([float(p) for row in rows for p, _ in row]),
        np.array([state for row in rows for _, state in row]),
        starts_of([len(row) for row in rows]),
        len(unsafe),
    )
    return SparseMDP(matrix, starts_of([len(actions) for actions in states]), unsafe)


def example():
    """The example of sparse_mdp.py. State 2 is unsafe, and state 3 is on the frontier."""
    return mdp_of([[[(0.9, 0), (0.1, 2)], [(1, 1)]], [[(0.5, 2), (0.5, 3)]]], [True, False])


def test_a_backup_takes_the_least_q_value():
    values = np.array([0.2, 0.5, 1, 0])
    assert q_values(example(), values).tolist() == pytest.approx([0.28, 0.5, 0.5])
    assert bellman_backup(example(), values).tolist() == pytest.approx([0.28, 0.5, 1, 0])


def test_the_frontier_is_unknown_only_with_steps_to_go():
    by_steps = list(itertools.islice(finite_horizon_values(example(), np.nan), 3))
    expected = [[0, 0, 1, 0], [0, 0.5, 1, np.nan], [0.1, np.nan, 1, np.nan]]
    np.testing.assert_allclose(by_steps, expected)


def test_value_iteration_ends_at_a_fixed_point():
    values = after_backups(finite_horizon_values(example(), 0.0), 10**9)
    assert values.tolist() == [0.5, 0.5, 1, 0]


def test_a_risk_that_underflows_is_not_0():
    mdp = mdp_of([[[(1e-200, 1), (1, 2)], [(1, 2)]]], [False, False])
    risky, safe = q_values(mdp, np.array([0, 1e-200, 0]))
    assert risky > safe == 0
    chances, values = np.array([1e-200, 1, 1]), np.array([1e-200, 0, 0])
    risky, safe = q_values_of_one_state(chances, values, np.array([0, 2]))
    assert risky > safe == 0


def test_prob0e_and_prob1a():
    mdp = mdp_of(
        [
            [[(1, 1)], [(1, 6)]],  # 0 and 1 can circle for ever.
            [[(1, 0)]],
            [[(0.5, 0), (0.5, 3)]],  # 2 may be lucky.
            [[(1, 4)]],  # 3 and 4 circle, but the circle leaks into the unsafe state.
            [[(0.9, 3), (0.1, 6)]],
            [[(1, 7)]],  # 5 leads to the frontier.
        ],
        [True, False],
    )
    safe = prob0e(mdp)
    assert np.flatnonzero(safe).tolist() == [0, 1]
    assert np.flatnonzero(prob1a(mdp, safe)).tolist() == [3, 4, 5, 6, 7]
    assert np.flatnonzero(prob1a(mdp, safe | mdp.frontier)).tolist() == [3, 4, 6]
