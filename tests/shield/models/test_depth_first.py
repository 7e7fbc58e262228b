"""The depth-first search gives the risks of value iteration, and explores less."""

import pickle
import random

import pytest

from shield import ModelShield, ModelTooLarge
from shield.models.depth_first import DepthFirstSolver
from shield.models.environment.function import FunctionDynamics
from shield.models.environment.product import Product
from shield.models.environment.rules import Rules
from shield.models.limits import SizeLimits
from shield.settings import Settings


def solver_of(model, unsafe, max_states=10_000):
    limits = SizeLimits.from_max_states(max_states)
    product = Product(FunctionDynamics(model, limits.transitions), Rules(unsafe, None, None, True))
    return DepthFirstSolver(product, limits)


def risks(solver, state, horizon):
    return solver.answer(state, Settings(horizon, 1.0, 0.0)).decision.risk


def random_table(rng, size):
    """Return an MDP with cycles, dead ends, repeated successors and very rare outcomes."""

    def outcomes():
        weights = rng.choices([1, 2, 5, 1e-9], k=rng.randint(1, 3))
        return [(weight / sum(weights), rng.randrange(size)) for weight in weights]

    action_counts = rng.choices([0, 1, 2, 3], weights=[1, 4, 6, 6], k=size)
    return [{action: outcomes() for action in "abc"[:count]} for count in action_counts]


@pytest.mark.parametrize("max_states", [16, 10_000], ids=["forgetting", "remembering"])
@pytest.mark.parametrize("seed", range(25))
def test_the_risks_are_those_of_value_iteration_whatever_was_asked_before(seed, max_states):
    rng = random.Random(seed)
    model = random_table(rng, 15).__getitem__
    unsafe = set(rng.sample(range(15), rng.randint(1, 5))).__contains__
    solver, shield = solver_of(model, unsafe, max_states), ModelShield(model, unsafe)
    for _ in range(30):
        state, shield.horizon = rng.randrange(15), rng.randint(1, 9)
        expected = dict(shield.verdict(state).risk)
        assert risks(solver, state, shield.horizon) == pytest.approx(expected, rel=1e-12, abs=0)


def tree(path):
    """Every sequence of actions leads to a state of its own."""
    return {action: [(1.0, path + action)] for action in "abc"}


def starts_with_c(path):
    return path.startswith("c")


def test_one_safe_path_for_each_action_is_all_that_is_explored():
    answer = solver_of(tree, starts_with_c).answer("", Settings(20, 1.0, 0.0))
    assert answer.decision.risk == {"a": 0, "b": 0, "c": 1}
    assert answer.decision.allowed == ("a", "b")
    assert answer.states == 1 + 20 + 20 + 1


def test_a_long_horizon_does_not_overflow_the_stack():
    solver = solver_of(lambda x: {"on": [(1.0, x + 1)]}, lambda x: x == 3000)
    assert risks(solver, 0, 2999) == {"on": 0}
    assert risks(solver, 0, 3000) == {"on": 1}


def test_a_risk_that_is_too_small_for_a_float_is_not_zero():
    solver = solver_of(lambda x: {"on": [(1e-200, x + 1), (1.0, 0)]}, lambda x: x == 3)
    assert 0 < risks(solver, 0, 3)["on"] < 1e-300


def test_too_many_states_are_refused_and_a_shorter_horizon_still_works():
    solver = solver_of(tree, lambda path: len(path) == 6, max_states=100)
    with pytest.raises(ModelTooLarge, match="100 states"):
        risks(solver, "", 6)
    assert risks(solver, "", 5) == dict.fromkeys("abc", 0)
    assert risks(solver, "aaa", 3) == dict.fromkeys("abc", 1)


def test_old_states_are_forgotten():
    solver = solver_of(tree, starts_with_c, max_states=50)
    sizes = [solver.answer("b" * length, Settings(5, 1.0, 0.0)).states for length in range(100)]
    assert 50 <= max(sizes) <= 50 + 16


def test_a_real_step_is_looked_up_among_the_outcomes():
    solver = solver_of(tree, starts_with_c)
    assert solver.look_up_step("", "a", "a") is False
    assert solver.look_up_step("", "c", "c") is True
    assert solver.look_up_step("", "a", "c") is None
    assert solver.look_up_step("", "fly", "a") is None


def test_a_pickled_solver_gives_the_same_risks():
    solver = solver_of(tree, starts_with_c)
    assert risks(solver, "", 3) == risks(pickle.loads(pickle.dumps(solver)), "", 3)
