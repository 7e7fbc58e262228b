"""Runs and verdicts share what a shield has explored. None of them may spoil it for another."""

import tracemalloc

import pytest

from shield import InvalidInput, ModelShield, NoPromise
from tests.shield.models.test_budget import at_sea, islands, rarely_left


def test_states_that_a_verdict_adds_take_no_room_in_a_timed_table():
    """Two tables of 1,000 steps and 5,000 states, at 8 bytes a bound, would take 80 MB."""

    def model(x):
        if x == "hub":
            return {"on": [(1 / 5000, spoke) for spoke in range(5000)]}
        return {"wait": [(0.9999, x), (0.0001, "sea")]}

    shield = ModelShield(model, at_sea, horizon=1)
    run = shield.start("raft", budget=0.5, steps=1000, timed=True)
    shield.verdict("hub")
    tracemalloc.start()
    try:
        risk = run.after("wait", "raft").verdict().risk["wait"]
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert risk == pytest.approx(1 - 0.9999**999)
    assert peak_bytes < 8_000_000


def test_room_that_a_verdict_has_taken_is_won_back_for_the_first_start_too():
    """Budget 0 needs all 600 states of the way. The two searches before leave no room for them."""

    def model(x):
        if x == "home" or x == 599:
            return {}
        return {"on": [(0.5, x + 1), (0.5, "home")]} if x >= 0 else {"on": [(1, x - 1)]}

    shield = ModelShield(model, at_sea, horizon=499, max_states=1000)
    shield.start(0, budget=0.5)  # This explores 500 states.
    shield.verdict(-1)  # So does this.
    assert shield.start(0, budget=0).verdict().risk == {"on": 0}


def test_a_long_timed_promise_uses_as_much_of_the_first_batch_as_fits():
    """The first batch has 500 states, and a table for 100,000 steps has room for 375."""
    run = ModelShield(islands, at_sea).start(0, budget=0, steps=100_000, timed=True)
    assert (run.steps, run.verdict().risk) == (100_000, {"rest": 0, "jump": 0.01})


@pytest.mark.parametrize(("shelter", "least"), [(373, 0), (374, 1)])
def test_states_that_do_not_fit_into_a_timed_table_count_as_unsafe(shelter, least):
    """The table holds the states 0 to 374. State 374 leads beyond it, so it is not solved."""

    def way(x):
        return {"on": [(1, x + 1)]} | ({"rest": [(1, x)]} if x == shelter else {})

    shield = ModelShield(way, at_sea)
    try:
        found = shield.start(0, budget=0, steps=100_000, timed=True).budget
    except NoPromise as refusal:
        found = refusal.least
    assert found == least


@pytest.mark.filterwarnings("error")
def test_a_fault_that_the_start_cannot_reach_does_not_replace_the_refusal():
    circle = rarely_left(1e-20, circle=2)
    shield = ModelShield(lambda x: None if x == "broken" else circle(x), at_sea)
    with pytest.raises(InvalidInput, match="not None for 'broken'"):
        shield.verdict("broken")
    with pytest.raises(NoPromise, match="too rare for floating-point numbers"):
        shield.start(0, budget=0.05)


@pytest.mark.filterwarnings("ignore:.*counts that state as unsafe")
def test_each_start_is_told_of_its_own_fault():
    shield = ModelShield({0: {"on": [(1, 1)]}, 2: {"on": [(1, 3)]}}.__getitem__, at_sea)
    for start in 0, 2:
        with pytest.raises(InvalidInput, match=f"KeyError for {start + 1}"):
            shield.start(start, budget=0.5)


@pytest.mark.filterwarnings("ignore:.*counts that state as unsafe")
def test_a_near_fault_does_not_stop_a_run_from_exploring_behind_it(monkeypatch):
    """The start explores until it has met 1, 2 and the fault. The way on ends safely at 5."""
    monkeypatch.setattr("shield.models.function.FunctionSource.smallest_batch", 4)
    monkeypatch.setattr("shield.models.explorer._SMALL_MDP_STATES", 0)
    moves = {x: {"on": [(1, x + 1)]} for x in range(5)} | {5: {}}
    moves[0] = {"rest": [(1, 0)], "stray": [(1, "broken")], "on": [(1, 1)]}
    run = ModelShield(moves.__getitem__, at_sea).start(0, budget=0)
    assert run.verdict().risk == {"rest": 0, "stray": 1, "on": 0}


def test_a_promise_that_was_asked_to_be_timed_does_not_make_later_ones_timed():
    """The first start fills the memory. One may rest for ever on island 100."""
    shield = ModelShield(islands, at_sea, max_states=5)
    shield.start(0, budget=0, steps=3, timed=True)
    assert shield.start(100, budget=0, steps=3).steps is None


def test_a_start_that_forgets_frees_its_first_tables(monkeypatch):
    """After a verdict, the refused start searches twice. The second search needs no more memory."""
    monkeypatch.setattr("shield.models.risk_bounds.MAX_TIMED_BOUNDS", 70_000)

    def peak_bytes_of_a_start(shield):
        tracemalloc.start()
        try:
            with pytest.raises(NoPromise):
                shield.start(0, budget=0, steps=200, timed=True)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    def slope(x):
        return {"on": [(0.999, x + 3), (0.001, "sea")], "back": [(0.99, x - 1), (0.01, "sea")]}

    new, used = ModelShield(slope, at_sea), ModelShield(slope, at_sea, horizon=1)
    used.verdict(0)
    assert peak_bytes_of_a_start(used) < 1.2 * peak_bytes_of_a_start(new)
