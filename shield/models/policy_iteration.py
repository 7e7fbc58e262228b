"""Policy iteration, for the infinite-horizon values that value iteration is too slow to find.

Suppose that a state is left with probability 0.000001 in each step. Value iteration then needs
millions of backups to find its value. Policy iteration needs a few rounds of these two steps:

1. Evaluate a policy, which is a choice of one action for each state. The policy's values are the
   solution of a system of linear equations.
2. Improve the policy: in each state, switch to the action with the least Q-value.

A linear solver makes rounding errors, and a shield must never understate a risk. So a policy's
values are raised slightly, and then used only if they pass a check: in no state may the policy's
Q-value be above the state's value. Values that pass this check are upper bounds on the true
values, however they were found.

The functions here work with the *advantage* of an action, which is its Q-value minus the value of
its state. They sum it as `probability * (value of successor - value of state)`. An outcome that
stays in the state then adds exactly 0, and does not drown the rare outcomes in rounding errors.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from shield.models.sparse_mdp import Bools, Floats, Ints, Matrix, SparseMDP, load_scipy_sparse

_EPSILON = sys.float_info.epsilon

_MAX_ROUNDS = 200
"""A guard against a policy that never stops changing. Its bounds so far are still valid."""

_MAX_FAILED_CHECKS = 3
"""The solver's errors grow with the number of steps that a policy takes to leave the unknown
states. So an early, slow policy may fail the check although a later one passes. If more policies
than this fail, the solver is not accurate enough for the model, and further rounds are wasted."""

_ROUNDINGS_OF_A_VALUE = 16
"""A generous guess at how many rounding errors a solved value has collected. It decides only when
the policy stops changing. The check makes the bounds valid for any such number."""

_MAX_LU_OPERATIONS = 5e9
"""LU decomposition is used up to this estimate of its work, which takes about a second. It is the
more accurate solver, but it can need gigabytes where each state has many close neighbours."""

_MAX_ITERATIVE_STEPS = 300
"""The iterative solver, which takes over from LU decomposition, stops after this many steps."""

Solve = Callable[[Floats], Floats]


class CheckedBounds(NamedTuple):
    """The result of policy iteration."""

    upper: Floats
    """An upper bound on the value of each state."""
    is_tight: bool
    """Whether the best policy was found, and the bounds are at most 0.1% above its values."""


def policy_iteration(mdp: SparseMDP, upper: Floats, unknown: Bools) -> CheckedBounds:
    """Lower the upper bounds of the `unknown` states as far as the check allows.

    Args:
        mdp: The model.
        upper: Upper bounds that no Bellman backup would raise. The states that are not unknown
            keep these values.
        unknown: The inner states to solve for. They must not include a state of `prob0e`. Every
            policy is then certain to leave them, so its equations have exactly one solution.
    """
    states = np.flatnonzero(unknown)
    policy = _best_rows(mdp, _advantages(mdp.matrix, mdp.state_of_row, upper).computed)[states]
    values, failed_checks = upper, 0
    for _ in range(_MAX_ROUNDS):
        equations = _PolicyEquations(mdp.matrix[policy], states)
        values = equations.solution(known=values)
        if not np.isfinite(values).all():
            break
        checked = equations.checked_upper_bounds(values)
        if checked is None:
            failed_checks += 1
        else:
            upper = np.minimum(upper, checked)
        if failed_checks > _MAX_FAILED_CHECKS:
            break
        better_policy = _improved(mdp, policy, states, values)
        if np.array_equal(better_policy, policy):
            bounds_are_close = np.allclose(upper, values, rtol=1e-3, atol=0)
            return CheckedBounds(upper, is_tight=checked is not None and bounds_are_close)
        policy = better_policy
    return CheckedBounds(upper, is_tight=False)


class _Advantages(NamedTuple):
    """The advantages of some rows, as computed in floating-point numbers.

    They are not divided by the rows' sums. Those sums are nearly 1, and never change a sign.
    """

    computed: Floats
    rounding_error: Floats
    """Each exact advantage is at most this far from the computed one."""


def _advantages(matrix: Matrix, state_of_row: Ints, values: Floats) -> _Advantages:
    """Compute the advantage of each row of `matrix`, given the value of each state."""
    row_starts, row_lengths = matrix.indptr[:-1], np.diff(matrix.indptr)
    differences = values[matrix.indices] - np.repeat(values[state_of_row], row_lengths)
    terms = matrix.data * differences
    # This is the standard bound on the rounding error of a sum of products.
    rounding_error = row_lengths * _EPSILON * np.add.reduceat(np.abs(terms), row_starts)
    return _Advantages(np.add.reduceat(terms, row_starts), rounding_error)


def _best_rows(mdp: SparseMDP, advantages: Floats) -> Ints:
    """Return the row with the least advantage of each inner state."""
    by_state_then_advantage = np.lexsort((advantages, mdp.state_of_row))
    return by_state_then_advantage[mdp.first_row[:-1]]


def _improved(mdp: SparseMDP, policy: Ints, states: Ints, values: Floats) -> Ints:
    """Switch each state to its best action, unless the gain could be a mere rounding error.

    Without that exception, the policy could switch between equally good actions for ever.
    """
    advantages = _advantages(mdp.matrix, mdp.state_of_row, values).computed
    best = _best_rows(mdp, advantages)[states]
    gain = advantages[policy] - advantages[best]
    error_of_values = _ROUNDINGS_OF_A_VALUE * _EPSILON * values[states]
    noise = _probability_of_moving(mdp.matrix[best], states) * error_of_values
    return np.where(gain > noise, best, policy)


def _probability_of_moving(matrix: Matrix, state_of_row: Ints) -> Floats:
    """Return each row's probability of leading to a state other than its own."""
    moves = matrix.indices != np.repeat(state_of_row, np.diff(matrix.indptr))
    return np.add.reduceat(matrix.data * moves, matrix.indptr[:-1])


class _PolicyEquations:
    """The linear equations of one policy: in each state, the chosen action has advantage 0."""

    def __init__(self, rows: Matrix, states: Ints) -> None:
        """`rows` holds the matrix row of the action that the policy picks in each of `states`."""
        sparse = load_scipy_sparse()
        self._rows, self._states = rows, states
        self._moving = _probability_of_moving(rows, states)
        among_states = rows[:, states]
        between_different_states = sparse.triu(among_states, 1) + sparse.tril(among_states, -1)
        # If the values rise by `d`, the advantages fall by `coefficients @ d`.
        coefficients = sparse.diags_array(self._moving) - between_different_states
        self._solve = _solver_for(coefficients.tocsr())

    def solution(self, known: Floats) -> Floats:
        """Return the policy's values, given the `known` values of all other states.

        The values are not finite if the solver has failed.
        """
        values = known.copy()
        values[self._states] = 0
        # The first pass solves the equations. The others remove most of its rounding errors.
        for _ in range(3):
            values[self._states] += self._solve(self._advantages(values).computed)
        return values

    def checked_upper_bounds(self, values: Floats) -> Floats | None:
        """Raise the values slightly, and return them if the policy then has no positive advantage.

        Raising the values of the unknown states lowers their advantages. This method picks a margin
        by which each advantage should fall, and solves for the raise that achieves it. The margin
        is an estimate, with a factor of 2 to spare. Only the check that follows must be rigorous.
        """
        advantages = self._advantages(values)
        error_of_storing_values = 2 * _EPSILON * self._moving * np.abs(values[self._states])
        error_of_solving = 2 * np.abs(advantages.computed)
        margin = error_of_solving + advantages.rounding_error + error_of_storing_values
        raised = values.copy()
        raised[self._states] += self._solve(margin)

        advantages = self._advantages(raised)
        no_advantage_is_positive = np.all(advantages.computed + advantages.rounding_error <= 0)
        # A value so small that the products underflow cannot be checked.
        is_checkable = np.all(raised[self._states] * self._moving > sys.float_info.min / _EPSILON)
        return raised if no_advantage_is_positive and is_checkable else None

    def _advantages(self, values: Floats) -> _Advantages:
        return _advantages(self._rows, self._states, values)


def _solver_for(coefficients: Matrix) -> Solve:
    """Return a function that takes `b` and solves `coefficients @ x = b`, as well as it can."""
    from scipy.sparse import linalg

    if _lu_operations(coefficients) > _MAX_LU_OPERATIONS:

        def solve_iteratively(right_side: Floats) -> Floats:
            # The solver's tests for a breakdown assume numbers near 1.
            scale = np.abs(right_side).max() or 1.0
            scaled, _ = linalg.bicgstab(
                coefficients, right_side / scale, rtol=1e-8, maxiter=_MAX_ITERATIVE_STEPS
            )
            solution: Floats = scaled * scale
            return solution

        return solve_iteratively
    try:
        solve: Solve = linalg.splu(coefficients.tocsc()).solve
    except RuntimeError:  # Rounding has made the equations singular.
        return lambda right_side: np.full(len(right_side), np.nan)
    return solve


def _lu_operations(coefficients: Matrix) -> float:
    """Estimate the work of an LU decomposition.

    The states are ordered so that neighbours are close, which gathers the entries in a band along
    the diagonal. Eliminating one row then costs about the square of the band's width there.
    """
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    neighbours = (abs(coefficients) + abs(coefficients.T)).tocsr()
    position = np.argsort(reverse_cuthill_mckee(neighbours, symmetric_mode=True))
    first_neighbour = np.minimum.reduceat(position[neighbours.indices], neighbours.indptr[:-1])
    return float(np.square(position - first_neighbour, dtype=float).sum())
