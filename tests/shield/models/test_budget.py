"""A run's promise, against every history and against values worked out by hand."""

import copy
import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from shield import InvalidInput, ModelShield, NoPromise
from tests.shield.models.test_agreement import STATES, as_prism, defined_risks, random_model
from tests.shield.models.test_function import never, tree
from tests.shield.models.test_programs import in_process


def worst_agent(moves, unsafe, as_state=int):
    """Return the function `worst` for one model. Its calls share the costly exact risks."""
    exact_risks = defined_risks(moves, unsafe)

    def worst(run, state, depth):
        """The worst allowed agent's risk over all histories. Each last budget counts as spent."""
        if state in unsafe:
            assert run.budget == 1
            return 1
        if not moves[state] or run.steps == 0:
            return 0
        if not depth:
            return run.budget
        verdict, steps = run.verdict(), run.steps or 30
        assert verdict.allowed
        for action, risk in exact_risks(state, steps).items():
            assert verdict.risk[action] >= risk - 1e-12
        return max(
            sum(
                p * worst(run.after(action, as_state(after)), after, depth - 1)
                for after, p in merged(moves[state][action]).items()
            )
            for action in verdict.allowed
        )

    return worst


def merged(outcomes):
    chances = Counter()
    for p, after in outcomes:
        chances[after] += float(p)
    return +chances


def runs_of(shield, state, rng):
    """At a budget drawn by chance, or else at the least that can be promised."""
    settings = {"steps": rng.choice([None, 2, 3, 6]), "pace": rng.choice([0, 0.3, 0.5, 1])}
    try:
        return shield.start(state, rng.choice([0, 0.05, 0.3, 0.6]), **settings)
    except NoPromise as refusal:
        return shield.start(state, refusal.least, **settings)


@pytest.mark.parametrize("max_states", [1, 2, 4, 6, 1000])
@pytest.mark.parametrize("smallest_batch", [1, 500])
def test_the_worst_allowed_agent_stays_within_the_budget(max_states, smallest_batch, monkeypatch):
    """With `smallest_batch` at 1 the graph grows, and the bounds fall, in the middle of runs."""
    monkeypatch.setattr("shield.models.function.FunctionSource.smallest_batch", smallest_batch)
    rng, risky = random.Random(max_states), 0
    for _ in range(12):
        moves, unsafe = random_model(rng)
        shield = ModelShield(moves.__getitem__, unsafe.__contains__, max_states=max_states)
        worst = worst_agent(moves, unsafe)
        for state in set(range(STATES)) - unsafe:
            if (run := runs_of(shield, state, rng)).budget < 1:
                assert worst(run, state, 3) <= run.budget + 1e-12
                risky += run.budget > 0
    assert risky > 3


def test_a_prism_model_keeps_its_budget_too():
    rng = random.Random(0)
    models = [random_model(rng) for _ in range(4)]
    with in_process(as_prism(models)) as model:
        shield = ModelShield(model, "bad")
        for m, (moves, unsafe) in enumerate(models):
            worst = worst_agent(moves, unsafe, lambda s, m=m: {"m": m, "s": s})
            for s in set(range(STATES)) - unsafe:
                run = runs_of(shield, {"m": m, "s": s}, rng)
                assert worst(run, s, 3) <= run.budget + 1e-12


def islands(x):
    """Endless. One may rest on any island, and falls in one jump of a hundred."""
    return {"rest": [(1, x)], "jump": [(0.99, x + 1), (0.01, "sea")]}


def at_sea(x):
    return x == "sea"


def test_the_budget_is_spent_as_the_rule_says():
    first = ModelShield(islands, at_sea).start(0, budget=0.05)
    verdict = first.verdict()
    assert (verdict.risk, verdict.horizon, first.steps) == ({"rest": 0, "jump": 0.01}, 0, None)
    assert first.after("jump", 1).budget == pytest.approx(0.04 / 0.99)
    assert (first.after("jump", "sea").budget, first.after("rest", 0).budget) == (1, 0.05)
    assert first.budget == 0.05


@pytest.mark.parametrize(("pace", "jumps"), [(1, 5), (0.5, 4), (0.25, 2), (0, 0)])
def test_a_step_spends_at_most_its_share(pace, jumps):
    """After n jumps 1 - 0.95 / 0.99**n is left: 5, 4.04, 3.07, 2.09, 1.10 and 0.10 in a hundred."""
    run, x = ModelShield(islands, at_sea).start(0, budget=0.05, pace=pace), 0
    while "jump" in run.verdict().allowed:
        run = run.after("jump", x := x + 1)
    assert x == jumps


def test_an_endless_world_is_explored_as_the_run_goes():
    expanded = set()

    def meadow(x):
        expanded.add(x)
        return {"rest": [(1, x)], "on": [(1, x + 1)], "dive": [(1, "sea")]}

    run = ModelShield(meadow, at_sea).start(0, budget=0)
    assert len(expanded) < 1000
    for x in range(1, 5000):
        assert run.verdict().allowed == ("rest", "on")
        run = run.after("on", x)
    assert len(expanded) < 10_000


def test_a_long_way_to_a_safe_place_is_allowed():
    """The way is longer than the first batch of exploring, so its end is far from the start."""

    def long_way(x):
        on = {"on": [(1, x + 1)]} if x < 1200 else {}
        return on | {"rest": [(1, x)]} if x == 0 else on

    assert ModelShield(long_way, never).start(0, budget=0).verdict().allowed == ("on", "rest")


def test_a_full_memory_only_stops_the_exploring():
    shield = ModelShield(islands, at_sea, max_states=5)
    run, x = shield.start(0, budget=0.5, pace=1), 0
    shield.horizon = 3
    for far in range(100, 200, 10):
        shield.verdict(far)
        assert shield.start(far, budget=0).verdict().allowed == ("rest",)
    while "jump" in run.verdict().allowed:
        run = run.after("jump", x := x + 1)
    assert 0 < x < 20
    assert run.budget == pytest.approx(1 - 0.5 / 0.99**x)


def leak(x):
    return {"on": [(0.9, x), (0.1, "sea")]}


def test_without_a_promise_for_ever_there_is_one_for_the_steps():
    run = ModelShield(leak, at_sea).start(0, budget=0.2, steps=2)
    verdict = run.verdict()
    assert (run.steps, verdict.horizon, verdict.risk) == (2, 2, pytest.approx({"on": 0.19}))
    last = run.after("on", 0).after("on", 0)
    assert (last.steps, last.verdict().risk) == (0, pytest.approx({"on": 0.1}))
    with pytest.raises(InvalidInput, match="steps of this promise are over"):
        last.after("on", 0)
    assert ModelShield(islands, at_sea).start(0, budget=0.2, steps=2).steps is None


@pytest.mark.parametrize(
    ("model", "steps", "least", "message"),
    [
        (leak, None, 1, "for a run without an end; every run .* a limit on the steps may help"),
        (leak, 3, 0.271, "for 3 steps; a budget of 0.271 could be promised; fewer steps"),
        (
            lambda x: {} if x else {0: [(1, 1), (1 / 2**30, "sea")]},
            None,
            1 / (2**30 + 1),
            "9.314e-10",
        ),
        (lambda x: tree(x or 1), None, 1, "a larger max_states may help"),
    ],
)
def test_no_promise_says_what_would_help(model, steps, least, message):
    with pytest.raises(NoPromise, match=message) as refusal:
        ModelShield(model, at_sea, max_states=1000).start(0, budget=0, steps=steps)
    assert pickle.loads(pickle.dumps(refusal.value)).least == pytest.approx(least, rel=1e-12)
    run = ModelShield(model, at_sea, max_states=1000).start(0, refusal.value.least, steps=steps)
    assert run.verdict().allowed


def test_the_advice_for_too_many_steps_works(monkeypatch):
    """The model has 400 states, so 20,000 bounds leave room for 50 steps."""
    for module in "risk_bounds", "promise":
        monkeypatch.setattr(f"shield.models.{module}.MAX_TIMED_BOUNDS", 20_000)

    def ring(x):
        return {"on": [(0.999999 / 8, (8 * x + i) % 399) for i in range(8)] + [(1e-6, "sea")]}

    shield = ModelShield(ring, at_sea)
    with pytest.raises(NoPromise, match="room for 50 steps with the 400 states") as refusal:
        shield.start(0, budget=0.5, steps=5000)
    assert "max_states" not in str(refusal.value)
    assert shield.start(0, budget=0.5, steps=50).steps == 50


def test_a_timed_promise_saves_nothing_for_the_time_after_its_end():
    """The far bank is safe for two steps, and then falls into the sea."""
    moves = {0: {"rest": [(1, 0)], "cross": [(1, 1)]}, 1: {"on": [(1, 2)]}, 2: {"on": [(1, "sea")]}}
    shield = ModelShield(moves.__getitem__, at_sea)
    assert shield.start(0, budget=0, steps=2).verdict().allowed == ("rest",)
    run = shield.start(0, budget=0, steps=2, timed=True)
    assert (run.steps, run.verdict().allowed) == (2, ("rest", "cross"))
    assert shield.start(0, budget=0, steps=3, timed=True).verdict().allowed == ("rest",)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"timed": True}, "a timed promise needs a number of steps"),
        ({"timed": True, "steps": 100_001}, "at most 100,000 steps"),
        ({"timed": "no", "steps": 1}, "timed must be True or False"),
    ],
)
def test_a_timed_promise_needs_its_steps(arguments, message):
    with pytest.raises(InvalidInput, match=message):
        ModelShield(islands, at_sea).start(0, budget=0.1, **arguments)


def rarely_left(leave, circle):
    """A circle of states that is left with a tiny probability, to the sea in 1% of those cases."""

    def model(x):
        ways_out = [(0.99 * leave, "home"), (0.01 * leave, "sea")]
        return {} if x == "home" else {"wait": [(1 - leave, (x + 1) % circle), *ways_out]}

    return model


@pytest.mark.parametrize(("leave", "circle"), [(1e-6, 1), (1e-6, 30), (1e-9, 3), (1e-20, 1)])
def test_a_state_that_is_rarely_left_gets_its_true_risk(leave, circle):
    shield = ModelShield(rarely_left(leave, circle), at_sea)
    assert 0.01 * (1 - 1e-12) <= shield.start(0, budget=0.05).verdict().risk["wait"] <= 0.010001
    with pytest.raises(NoPromise) as refusal:
        shield.start(0, budget=0.005)
    assert refusal.value.least == pytest.approx(0.01, rel=1e-4)


def test_where_floats_cannot_tell_the_refusal_says_so():
    with pytest.raises(NoPromise, match="too rare for floating-point numbers") as refusal:
        ModelShield(rarely_left(1e-20, circle=2), at_sea).start(0, budget=0.05)
    assert "every run" not in str(refusal.value)


def test_a_budget_that_equals_the_risk_is_enough():
    """Half of the ways out lead to the sea."""
    shield = ModelShield(lambda x: {} if x else {0: [(0.8, 0), (0.1, 1), (0.1, "sea")]}, at_sea)
    assert shield.start(0, budget=0.5).verdict().risk == pytest.approx({0: 0.5})


def test_an_endless_world_without_a_safe_place_has_a_promise_for_the_steps():
    shield = ModelShield(lambda x: {"on": [(1, x + 1)]}, never, max_states=3000)
    assert [shield.start(x, budget=0, steps=50).steps for x in (0, 10**6, 0)] == [50] * 3


def test_an_unsafe_start_has_no_promise():
    with pytest.raises(NoPromise, match="the start is unsafe") as refusal:
        ModelShield(leak, at_sea).start("sea", budget=0.99, steps=1)
    assert refusal.value.least == 1


@pytest.mark.parametrize(
    ("action", "state", "message"),
    [
        ("jump", 1, "'jump' is not among the allowed"),
        ("fly", 0, "'fly' is not among"),
        (["rest"], 0, "an action must be hashable"),
        ("rest", 1, "rules out that 'rest' leads to 1"),
        ("rest", "nowhere", "rules out"),
    ],
)
def test_after_refuses(action, state, message):
    with pytest.raises(InvalidInput, match=message):
        ModelShield(islands, at_sea).start(0, budget=0).after(action, state)


@pytest.mark.parametrize("name", ["budget", "pace", "steps"])
@pytest.mark.parametrize("value", [-1, 1.5, float("nan"), True, "0.1"])
def test_odd_arguments(name, value):
    with pytest.raises(InvalidInput, match=name):
        ModelShield(islands, at_sea).start(0, **{"budget": 0.1, name: value})


def test_a_state_where_the_model_fails_counts_as_unsafe():
    moves = {0: {"rest": [(1, 0)], "on": [(1, 1)]}, 2: {"on": [(1, 1)]}}
    shield = ModelShield(moves.__getitem__, never)
    with pytest.warns(UserWarning, match="KeyError for 1.* counts that state as unsafe"):
        assert shield.start(0, budget=0.5).verdict().risk == {"rest": 0, "on": 1}
    for state in 1, 2:
        with pytest.raises(InvalidInput, match="KeyError for 1"):
            shield.start(state, budget=0.5)


def jumps(run):
    count = 0
    with suppress(InvalidInput):
        while True:
            run, count = run.after("jump", count + 1), count + 1
    return count


def test_copies_pickles_and_threads_do_not_disturb_each_other():
    """0.99**n stays above 0.001 up to n = 687, which is past the first exploring."""
    run = ModelShield(islands, at_sea).start(0, budget=0.999, pace=1)
    runs = [run, run, run, copy.copy(run), copy.deepcopy(run), pickle.loads(pickle.dumps(run))]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(jumps, runs)) == [687] * 6
