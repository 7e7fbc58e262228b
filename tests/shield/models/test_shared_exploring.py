"""Runs and verdicts share what a shield has explored. None of them may spoil it for another."""

import tracemalloc

from shield import ModelShield
from tests.shield.models.test_budget import at_sea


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
    assert abs(risk - (1 - 0.9999**999)) < 1e-12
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
