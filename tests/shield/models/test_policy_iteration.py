"""Policy iteration, against values worked out in exact fractions."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

from shield.models.policy_iteration import policy_iteration
from tests.shield.models.test_algorithms import mdp_of


def rarely_left(rng, size):
    """Every action ends the run with a tiny probability, in the haven `size` or unsafely."""

    def action():
        leave = Fraction(rng.randint(1, 99), 2**30)
        fail = Fraction(rng.randint(1, 63), 64)
        first, second = rng.randrange(size), rng.randrange(size)
        stay = (1 - leave) / 2
        return [(stay, first), (stay, second), (leave * (1 - fail), size), (leave * fail, size + 1)]

    return [[action(), action()] for _ in range(size)]


def exact_values(actions):
    """Solve the equations of one policy by Gaussian elimination, in fractions."""
    size = len(actions)
    rows = [[Fraction(state == column) for column in range(size + 2)] for state in range(size)]
    for row, action in zip(rows, actions, strict=True):
        for probability, state in action:
            row[state] -= probability
    for pivot in range(size):
        rows[pivot] = [entry / rows[pivot][pivot] for entry in rows[pivot]]
        for other in set(range(size)) - {pivot}:
            factor = rows[other][pivot]
            rows[other] = [a - factor * b for a, b in zip(rows[other], rows[pivot], strict=True)]
    return [-row[size + 1] for row in rows]


@pytest.mark.parametrize("max_lu_operations", [1e9, -1], ids=["LU", "iterative"])
def test_policy_iteration_gives_tight_bounds_and_never_too_low_ones(max_lu_operations, monkeypatch):
    monkeypatch.setattr("shield.models.policy_iteration._MAX_LU_OPERATIONS", max_lu_operations)
    rng, size = random.Random(0), 4
    for _ in range(10):
        states = rarely_left(rng, size)
        by_policy = [exact_values(policy) for policy in itertools.product(*states)]
        least = [min(values) for values in zip(*by_policy, strict=True)]
        mdp = mdp_of([*states, [[(1, size)]]], [True])
        upper = np.array([1.0] * size + [0, 1])
        bounds = policy_iteration(mdp, upper, unknown=np.arange(size + 2) < size)
        assert bounds.is_tight
        for bound, value in zip(bounds.upper, least, strict=False):
            assert value <= Fraction(bound) <= value * (1 + Fraction(1, 10**5))


def test_policy_iteration_keeps_the_old_bounds_where_floats_cannot_tell():
    """The circle is left with probability 2e-20, which vanishes beside 1."""
    mdp = mdp_of([[[(1, 1), (1e-20, 2), (1e-20, 3)]], [[(1, 0)]], [[(1, 2)]]], [True])
    bounds = policy_iteration(mdp, np.array([1.0, 1, 0, 1]), np.array([True, True, False, False]))
    assert (bounds.upper.tolist(), bounds.is_tight) == ([1, 1, 0, 1], False)
