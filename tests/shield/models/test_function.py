import copy
import itertools
import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

from shield import InvalidInput, ModelShield, ModelTooLarge


def walk(x):
    """Endless in both directions."""
    return {"left": [(0.9, x - 1), (0.1, x + 1)], "right": [(0.2, x - 1), (0.8, x + 1)]}


def at_two(x):
    return x == 2


def never(_):
    return False


def tree(path):
    return {"split": [(0.5, 2 * path), (0.5, 2 * path + 1)]}


@pytest.mark.parametrize(
    ("horizon", "left", "right"), [(1, 0, 0), (2, 0.01, 0.08), (4, 0.0118, 0.0874)]
)
def test_the_first_step_is_the_action_and_the_later_ones_are_the_safest(horizon, left, right):
    verdict = ModelShield(walk, at_two, horizon).verdict(0)
    assert verdict.risk == pytest.approx({"left": left, "right": right}, rel=1e-12, abs=0)
    assert (verdict.horizon, verdict.safest) == (horizon, "left")


def test_delta_and_threshold_may_change():
    shield = ModelShield(walk, at_two, 2)
    assert shield.verdict(0).allowed == ("left",)
    shield.threshold = 0.08
    assert shield.verdict(0).allowed == ("left", "right")
    shield.threshold, shield.delta = 0, 0.125
    assert shield.verdict(0).allowed == ("left", "right")
    shield.delta = float("nan")
    with pytest.raises(InvalidInput, match="delta"):
        shield.verdict(0)


def test_in_an_unsafe_state_every_action_has_risk_1():
    assert ModelShield(walk, at_two).verdict(2).risk == {"left": 1, "right": 1}


def test_a_state_without_an_action_ends_the_run():
    moves = {0: {"stop": [(1, 1)], "fall": [(0.5, 1), (0.5, 2)]}, 1: {}}
    shield = ModelShield(moves.__getitem__, at_two)
    assert shield.verdict(0).risk == {"stop": 0, "fall": 0.5}
    end = shield.verdict(1)
    assert (end.risk, end.allowed, end.safest) == ({}, (), None)


def test_a_risk_too_small_for_a_float_is_not_0():
    def slope(x):
        return {"on": [(1e-200, x + 1), (1, -1)], **({"off": [(1, -1)]} if x == 0 else {})}

    assert ModelShield(lambda x: slope(x) if x >= 0 else {}, at_two).verdict(0).allowed == ("off",)


def test_each_state_is_expanded_once_and_none_past_the_horizon():
    expanded = Counter()
    shield = ModelShield(lambda x: expanded.update([x]) or walk(x), never, 3)
    assert [shield.verdict(x).states for x in (0, 1, 0)] == [7, 7, 7]
    assert expanded == Counter(range(-2, 4))


def test_what_is_remembered_has_a_limit():
    expanded = Counter()
    shield = ModelShield(lambda x: expanded.update([x]) or walk(x), never, 3, max_states=20)
    for x in (*range(0, 100, 10), 1):
        shield.verdict(x)
    assert expanded[0] == 2


def test_a_long_horizon_needs_no_stack():
    shield = ModelShield(lambda x: {"on": [(1, x + 1)]}, lambda x: x == 3000, 3000)
    assert [shield.verdict(x).risk["on"] for x in (0, -1)] == [1, 0]


def test_a_large_future_is_refused_with_the_horizon_that_fits():
    shield = ModelShield(tree, never, 200, max_states=1023)
    with pytest.raises(ModelTooLarge, match="1,023 states; horizon 9 fits") as refusal:
        shield.verdict(1)
    shield.horizon = refusal.value.fits
    assert shield.verdict(1).states == 1023


def test_large_states_are_refused_by_their_memory(monkeypatch):
    monkeypatch.setattr("shield.models.limits.MAX_BYTES", 2**20)

    def heavy(state):
        return {"on": [(1, (state[0] + 1, b"x" * (200_000 + state[0])))]}

    with pytest.raises(ModelTooLarge, match="memory") as refusal:
        ModelShield(heavy, never, 2000).verdict((0, b""))
    assert 0 < refusal.value.fits < 2000


def test_endless_outcomes_are_refused():
    with pytest.raises(ModelTooLarge, match="transitions; no horizon fits"):
        ModelShield(lambda _: {"a": itertools.repeat((0.1, 0))}, never).verdict(0)


def test_numbers_and_outcomes_of_any_kind():
    def model(x):
        third = np.float32(1 / 3)
        return {0: ((third, n) for n in range(3)), 1: ((Fraction(1, 4), 2), (0.75, 0), (0, []))}

    verdict = ModelShield(model, lambda x: np.bool_(x == 2), np.int8(1)).verdict(np.array(0))
    assert verdict.risk == pytest.approx({0: 1 / 3, 1: 0.25}, rel=1e-12)


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        (None, "must return {action"),
        ([(1, 0)], "must return {action"),
        ({"a": [(0.5, 0), (0.4, 1)]}, "state 1, action 'a': the probabilities sum to 0.9,"),
        ({"a": []}, "sum to 0,"),
        ({"a": [(-0.5, 0), (1.5, 1)]}, "from 0 to 1, not -0.5"),
        ({"a": [(float("nan"), 0)]}, "not nan"),
        ({"a": [("1", 0)]}, "not '1'"),
        ({"a": [(1, 0, 0, False)]}, r"expected \(probability, successor\)"),
        ({"a": {(1, 0): 1}}, "expected a list"),
        ({"a": 3}, "expected a list"),
        ({"a": [(1, [0])]}, "hashable"),
        ({"a": (1 / n for n in [0])}, "the model raised ZeroDivisionError for 1"),
    ],
)
def test_a_broken_model_gives_no_verdict(actions, message):
    with pytest.raises(InvalidInput, match=message):
        ModelShield(lambda x: actions if x else {"on": [(1, 1)]}, never).verdict(0)


def test_an_error_of_the_model_is_the_cause_and_is_not_remembered():
    moves = {0: {"on": [(1, 1)]}}
    shield = ModelShield(moves.__getitem__, at_two)
    with pytest.raises(InvalidInput, match="the model raised KeyError for 1") as failure:
        shield.verdict(0)
    assert isinstance(failure.value.__cause__, KeyError)
    moves[1] = {"on": [(1, 2)]}
    assert shield.verdict(0).risk == {"on": 1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"unsafe": lambda _: None}, "True or False, not None"),
        ({"unsafe": lambda _: 0.5}, "True or False, not 0.5"),
        ({"unsafe": lambda x: x[0]}, "unsafe raised TypeError"),
        ({"unsafe": "crash"}, "unsafe must be a function"),
        ({"model": "lake.nm"}, "a function or a PrismModel"),
        ({"horizon": 0}, "horizon"),
        ({"threshold": 2}, "threshold"),
        ({"max_states": None}, "max_states"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InvalidInput, match=message):
        ModelShield(**{"model": walk, "unsafe": never} | arguments).verdict(0)


def test_a_verdict_is_the_callers_own():
    shield = ModelShield(walk, at_two)
    shield.verdict(2).risk["left"] = 0
    assert shield.verdict(2).risk["left"] == 1


def test_copies_and_threads_agree():
    shield = ModelShield(walk, at_two, 30, max_states=70)
    expected = [shield.verdict(x).risk for x in range(-20, 20)]
    for other in copy.deepcopy(shield), pickle.loads(pickle.dumps(shield)):
        with ThreadPoolExecutor(4) as pool:
            assert [v.risk for v in pool.map(other.verdict, range(-20, 20))] == expected
