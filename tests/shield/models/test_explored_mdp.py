"""The store of explored states, on a model small enough to check by eye."""

import numpy as np

from shield.models.explored_mdp import Expansions, ExploredMDP
from shield.models.limits import MAX_KEPT_BYTES, MemoryMeter, SizeLimits


def explored(max_states=100):
    """From a, "go" leads to b or to the unsafe pit. From b it leads to c, the frontier."""
    mdp = ExploredMDP(SizeLimits.from_max_states(max_states), MemoryMeter())
    mdp.add_states(["pit", "b", "a", "c"], bytes([1, 0, 0, 0]))
    mdp.add_expansions(Expansions([1], [("go",)], [1], [1.0], [3]))
    mdp.add_expansions(Expansions([2], [("wait", "go")], [1, 2], [1.0, 0.75, 0.25], [2, 1, 0]))
    return mdp


def test_an_outcome_is_found_by_action_and_successor():
    mdp = explored()
    found = [mdp.find_outcome(2, "go", state) for state in ("b", "pit", "a", "unknown")]
    assert found == [1, 2, None, None]
    assert mdp.find_outcome(2, "fly", "b") is None
    assert mdp.outcomes(2).probabilities.tolist() == [1, 0.75, 0.25]


def test_a_neighbourhood_stops_at_the_horizon_the_frontier_or_a_limit():
    near = explored().neighbourhood("a", 2)
    assert [sorted(layer) for layer in near.layers] == [[2], [0, 1], [3]]
    assert (near.steps, near.state_count, near.transitions, near.unexpanded) == (2, 4, 4, ())
    assert explored().neighbourhood("a", 3)[1:] == (2, 4, [3], None)
    cramped = explored(max_states=3).neighbourhood("a", 2)
    assert (cramped.steps, cramped.exceeded_limit) == (1, "3 states")


def test_a_submodel_puts_the_leaves_last():
    mdp = explored()
    part, numbers = mdp.submodel(mdp.reachable_from(2))
    assert [mdp.states[number] for number in numbers] == ["a", "b", "pit", "c"]
    assert part.matrix.toarray().tolist() == [[1, 0, 0, 0], [0, 0.75, 0.25, 0], [0, 0, 0, 1]]
    assert [np.flatnonzero(each).tolist() for each in (part.unsafe, part.frontier)] == [[2], [3]]


def test_states_that_reuse_freed_memory_are_still_counted(monkeypatch):
    readings = iter([0, 2 * MAX_KEPT_BYTES])
    monkeypatch.setattr("shield.models.limits.resident_bytes", lambda: next(readings))
    meter = MemoryMeter()
    with meter.measuring():
        pass
    assert meter.is_over_limit(1000)
    later = meter.after_forgetting(1000).after_forgetting(501)
    assert [later.is_over_limit(states) for states in (499, 501)] == [False, True]


def test_the_frontier_counts_only_where_a_step_is_left_to_take_from_it():
    """The frontier state c, with the number 3, is two steps from a."""
    found = [list(explored().frontier_within(2, steps)) for steps in (2, 3, None)]
    assert found == [[], [3], [3]]
