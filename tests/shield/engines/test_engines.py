"""Both engines against the definition, against each other, and against themselves."""

import random
from dataclasses import replace

import numpy as np
import pytest

from game.experiments.timing import moments_of_play, setup_for_timing
from game.setup import Options
from shield import Agent, Arena, Behaviour, Shield, Situation
from shield.agent import must_decide, ways
from shield.definition import task_valuation
from shield.engines import induction
from shield.engines.storm import solver
from shield.engines.storm.prism_program import lookup_tree
from shield.limits import SizeLimit
from shield.situation import possible_rounds
from shield.submdp.unfolding import unfold
from tests.support import case_named, random_moment, situation

pytestmark = pytest.mark.usefixtures("rare_garbage_collection")

ANY_SIZE = SizeLimit(10**8)
each_engine = pytest.mark.parametrize(
    "solve", [solver.solve, induction.solve], ids=["storm", "numpy"]
)


def exactly(risks):
    return pytest.approx(risks, rel=1e-12, abs=0)


def moments_up_to_the_decision(start):
    moments = [start]
    for now in moments:
        if not must_decide(now.arena, now.avatar):
            rounds = possible_rounds(now, ways(now.arena, now.avatar)[0])
            moments += {each.after for each in rounds if each.after and any(each.after.adversaries)}
    return moments


@pytest.mark.parametrize("seed", range(150))
def test_both_engines_meet_the_definition_on_random_maps(seed):
    rng = random.Random(seed)
    moment = random_moment(rng)
    mdp = unfold(moment, rng.randint(1, 9), SizeLimit(60_000), lower_horizon=True)
    expected = task_valuation(moment, mdp.horizon)
    assert induction.solve(mdp).lookup(moment).at_most == exactly(expected)
    assert solver.solve(mdp).lookup(moment).at_most == exactly(expected)


@each_engine
@pytest.mark.parametrize("seed", range(1000, 1040))
def test_a_lookup_equals_a_fresh_computation(solve, seed):
    start = random_moment(random.Random(seed))
    forecast = solve(unfold(start, 3, ANY_SIZE))
    for later in moments_up_to_the_decision(start)[:60]:
        assert forecast.lookup(later).at_most == exactly(
            induction.solve(unfold(later, 3, ANY_SIZE)).bounds.at_most
        )


@pytest.mark.parametrize("length", [10, 20])
def test_the_engines_agree_at_long_horizons_where_storm_takes_its_shortcut(length):
    for moment in moments_of_play(setup_for_timing(Options(seed=3), length), 24)[::3]:
        mdp = unfold(moment, 24, ANY_SIZE)
        checked = solver.solve(mdp)
        assert checked.lookup(moment).at_most == exactly(
            induction.solve(mdp).lookup(moment).at_most
        )
        assert checked.states < mdp.states


@pytest.mark.parametrize("name", ["recalculation-before", "small-1", "several-1", "robots-14"])
def test_a_mirrored_map_gives_mirrored_risks(shield, name):
    scenario = case_named(name)
    moment, shield.horizon = replace(scenario.situation, behaviours=()), scenario.settings.horizon
    swap = {"left": "right", "right": "left"}

    def mirrored(agent):
        body = tuple((moment.arena.width - 1 - x, y) for x, y in agent.body)
        return Agent(body, swap.get(agent.move, agent.move))

    arena = Arena([row[::-1] for row in moment.arena.rows], robots=moment.arena.robots)
    mirror = Situation(arena, mirrored(moment.avatar), tuple(map(mirrored, moment.adversaries)))
    risk = shield.verdict(moment).risk
    assert max(risk.values()) > 0
    assert shield.verdict(mirror).risk == exactly({swap.get(t, t): r for t, r in risk.items()})


def test_recalculation_needs_no_new_model(shield):
    start = case_named("recalculation-before").situation
    first = shield.verdict(start)
    later = [shield.verdict(moment) for moment in moments_up_to_the_decision(start)]
    assert {verdict.seconds for verdict in later} == {first.seconds}
    assert {tuple(verdict.risk.values()) for verdict in later} >= {(1, 0), (0, 0), (0, 1)}


def test_a_move_that_the_behaviour_ruled_out_is_computed_afresh(shield):
    start = case_named("recalculation-before").situation
    start = replace(start, behaviours=(Behaviour({(5, 9): {"right": 1}}),))
    assert shield.verdict(start).risk == {"right": 0, "down": 0}
    rounds = possible_rounds(replace(start, behaviours=()), "left")
    surprise = next(each.after for each in rounds if each.moves[1] == "up")
    verdict = shield.verdict(replace(surprise, behaviours=start.behaviours))
    assert verdict.risk == {"right": 1, "down": 0}


@pytest.mark.parametrize("weight", [1e-12, 1e-50])
def test_a_tiny_risk_is_not_zero(shield, weight):
    start = case_named("paper-gridworld-h4").situation
    rare = Behaviour({(1, 5): {"up": weight, "right": 1}})
    shield.horizon = 4
    verdict = shield.verdict(replace(start, behaviours=(rare,)))
    assert verdict.risk["left"] == exactly(weight / (1 + weight) / 3)
    assert "left" not in verdict.allowed or verdict.risk["down"] > 0


def test_a_crash_on_the_way_counts_for_every_task(shield):
    moment = situation("""
        ###########
        #aA......B#
        #.###.###b#
        #.........#
        ###########""")
    trapped = replace(moment, avatar=Agent(((6, 1), (5, 1))))
    assert shield.verdict(trapped).risk == {"up": 1.0, "left": 1.0}


def test_an_adversary_that_has_left_is_ignored(shield):
    scenario = case_named("several-1")
    both, shield.horizon = scenario.situation, 4
    alone = Situation(both.arena, both.avatar, both.adversaries[:1])
    one_left = replace(both, adversaries=(both.adversaries[0], None))
    assert shield.verdict(one_left).risk == exactly(shield.verdict(alone).risk)
    assert set(shield.verdict(replace(both, adversaries=(None, None))).risk.values()) == {0}


def test_a_missing_value_is_no_verdict():
    start = case_named("recalculation-before").situation
    forecast, later = (
        induction.solve(unfold(start, 4, ANY_SIZE)),
        start.step("left", random.Random(0)),
    )
    forecast.bounds.at_most["down"] = forecast.tables[later.avatar].risks[0] = np.nan
    assert (forecast.lookup(start), forecast.lookup(later)) == (None, None)


def test_the_model_does_not_grow_with_the_map_out_of_reach():
    moment = case_named("paper-gridworld-h3").situation
    rows = [*moment.arena.rows[:5], "#" + "." * 80, *["#" * 40 + "." * 41] * 30]
    small = replace(moment, arena=Arena([*rows[:5], rows[5][:20]], robots=True))
    large = replace(moment, arena=Arena(rows, robots=True))
    assert Shield(8).verdict(large).states == Shield(8).verdict(small).states


def test_a_lookup_tree_shares_leaves():
    assert lookup_tree("x", {1: "a", 2: "a", 7: "b", 9: "c"}) == "(x<7 ? a : (x<9 ? b : c))"
