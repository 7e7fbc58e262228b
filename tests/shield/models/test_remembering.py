"""What a shield remembers changes what an answer costs, and never the answer."""

import dataclasses
import pickle
import random
import threading
from collections import Counter
from itertools import product

import pytest

from shield import InvalidInput, ModelShield, ShieldError
from shield.models import finite_horizon
from tests.shield.models.test_agreement import defined_risks
from tests.shield.models.test_function import at_two, never, walk
from tests.shield.models.test_programs import counter, in_process, risks

SIZE = 400


def ring(rng):
    """Large enough to have an edge, with some dead ends and one broken state."""

    def outcomes(x):
        weights = [rng.randint(1, 9) for _ in range(rng.randint(1, 3))]
        return [(weight / sum(weights), (x + rng.randint(-3, 3)) % SIZE) for weight in weights]

    moves = [
        {a: outcomes(x) for a in "abc"[: rng.choice([0, *[1, 2, 3] * 6])]} for x in range(SIZE)
    ]
    moves[rng.randrange(SIZE)] = {"a": [(0.5, 0)]}
    return moves, set(rng.sample(range(SIZE), SIZE // 10))


def as_prism(moves, unsafe):
    commands = "".join(
        f"[{action}] x={x} -> " + "+".join(f"{p:.17f}:(x'={t})" for p, t in outcomes) + ";\n"
        for x, actions in enumerate(moves)
        for action, outcomes in actions.items()
    )
    return f"module m x:[0..{SIZE}]; {commands} endmodule", "|".join(f"x={x}" for x in unsafe)


def answer(shield, state, settings):
    shield.horizon, shield.delta, shield.threshold = settings
    try:
        verdict = shield.verdict(state)
    except ShieldError as error:
        return type(error), getattr(error, "fits", None)
    return verdict.risk, verdict.allowed, verdict.horizon, verdict.states


def questions(rng, count):
    x = 0
    for _ in range(count):
        x = rng.choice([x, x + 1, x + 2, rng.randrange(SIZE)]) % SIZE
        yield x, (rng.choice([1, 4, 4, 4, 12]), rng.choice([1, 0.5]), rng.choice([0, 0.1]))


@pytest.mark.parametrize("max_states", [20, 150, 250_000])
def test_a_used_shield_answers_as_a_new_one_and_as_the_definition(max_states):
    rng = random.Random(max_states)
    moves, unsafe = ring(rng)

    def new():
        return ModelShield(moves.__getitem__, unsafe.__contains__, max_states=max_states)

    used, defined, answered = new(), defined_risks(moves, unsafe), 0
    for x, settings in questions(rng, 250):
        found = answer(used, x, settings)
        assert found == answer(new(), x, settings)
        if isinstance(found[0], dict):
            assert found[0] == pytest.approx(defined(x, settings[0]), rel=1e-12, abs=0)
            answered += 1
    assert answered > 100


def test_a_lookup_answers_as_a_new_shield_and_as_the_definition(monkeypatch):
    """The questions above seldom reach the table. These stay in one horizon, so most do."""
    rng, found_in_table = random.Random(1), []
    moves, unsafe = ring(rng)
    look_up = finite_horizon.ValueIterationSolver._look_up

    def counted_look_up(*arguments):
        result = look_up(*arguments)
        found_in_table.append(result is not None)
        return result

    # With small batches the table has a frontier for a while, which lookups must not trust.
    monkeypatch.setattr("shield.models.function.FunctionSource.smallest_batch", 1)
    monkeypatch.setattr(finite_horizon.ValueIterationSolver, "_look_up", counted_look_up)
    used, defined = (
        ModelShield(moves.__getitem__, unsafe.__contains__),
        defined_risks(moves, unsafe),
    )
    # An answer is cached by its settings, so a new threshold makes the shield look again.
    for threshold, x in product([0, 0.1], range(SIZE)):
        settings = 5, rng.choice([1, 0.5]), threshold
        found = answer(used, x, settings)
        if x % 4 == 0:
            assert found == answer(ModelShield(moves.__getitem__, unsafe.__contains__), x, settings)
        if isinstance(found[0], dict):
            assert found[0] == pytest.approx(defined(x, 5), rel=1e-12, abs=0)
    assert sum(found_in_table) > SIZE / 2


def test_a_used_prism_shield_answers_as_a_new_one():
    rng = random.Random(0)
    text, unsafe = as_prism(*ring(rng))
    with in_process(text) as model:
        used = ModelShield(model, unsafe)
        asked = [(x, each, answer(used, {"x": x}, each)) for x, each in questions(rng, 150)]
        for x, settings, found in asked[::25]:
            assert found == answer(ModelShield(model, unsafe), {"x": x}, settings)


def test_a_small_model_is_soon_solved_whole(monkeypatch):
    expanded, solved, solve = Counter(), [], finite_horizon._solve_one_state
    monkeypatch.setattr(
        finite_horizon, "_solve_one_state", lambda *each: solved.append(1) or solve(*each)
    )

    def torus(tile):
        expanded[tile] += 1
        x, y = tile
        return {d: [(0.5, ((x + d) % 40, y)), (0.5, (x, (y + d) % 40))] for d in (-1, 1)}

    shield = ModelShield(torus, lambda tile: tile == (0, 0), 3)
    verdicts = [shield.verdict((x, y)) for x in range(40) for y in range(40)]
    assert set(expanded.values()) == {1}
    assert len(solved) < len(verdicts) / 2
    # A lookup counts its states late: the tiles within three steps, far from the unsafe one.
    late = verdicts[-500]
    assert dataclasses.asdict(late)["states"] == pickle.loads(pickle.dumps(late)).states == 25


def test_nothing_is_explored_ahead_where_lookups_would_save_nothing():
    expanded = set()
    shield = ModelShield(lambda x: expanded.add(x) or walk(x), never, 1)
    for x in range(2000):
        shield.verdict(x)
    assert expanded == set(range(2000))


def test_a_fault_that_only_growth_meets_is_no_error():
    shield = ModelShield(lambda x: walk(x) if x < 2000 else None, never, 2)
    assert all(shield.verdict(x).risk == {"left": 0, "right": 0} for x in range(1999))
    with pytest.raises(InvalidInput, match="not None for 2000"):
        shield.verdict(1999)


def test_missing_mass_does_not_count_as_safe():
    text = counter("[a] x=0 -> 0.999989 : true + 0.0000101 : (x'=1);")
    expected = 1 - (0.999989 / 0.9999991) ** 20_000
    assert risks(text, "x=1", horizon=20_000) == pytest.approx({"a": expected}, rel=1e-9)


def test_two_fatal_actions_are_equally_fatal():
    thirds = " + ".join(["0.3333333 : (x'=3)"] * 3)
    text = counter(f"[a] x=0 -> (x'=1); [b] x=0 -> (x'=2); [] x=1 -> {thirds}; [] x=2 -> (x'=3);")
    assert risks(text, "x=3") == {"a": 1, "b": 1}


def test_a_prism_risk_too_small_for_a_float_is_not_0():
    text = counter("[a] x<2 -> 1e-200 : (x'=x+1) + 1-1e-200 : (x'=3);")
    assert risks(text, "x=2")["a"] > 0


def test_long_exploring_shows_progress(monkeypatch):
    shown = threading.Event()

    class Terminal:
        def write(self, text):
            if "exploring the model" in text:
                shown.set()

        def isatty(self):
            return True

        flush = isatty

    monkeypatch.setattr("sys.stderr", Terminal())
    monkeypatch.setattr("shield.progress.DELAY_SECONDS", 0)
    ModelShield(lambda x: shown.wait(60) and walk(x), at_two, 1).verdict(0)
    assert shown.is_set()
