"""Bounds against the definition of risk, with limits so tiny that every shortcut is taken."""

import random

import pytest

from shield import Agent, Arena, Behaviour, Situation
from shield.bounds.refinement import Refinement
from shield.engines import induction
from shield.engines.storm import solver
from shield.limits import BoundsLimit
from tests import oracle
from tests.support import CASES, random_moment, scenario_of_case

pytestmark = [
    pytest.mark.filterwarnings("ignore:the behaviour's entry"),
    pytest.mark.usefixtures("rare_garbage_collection"),
]

ROOM = Arena(["." * 30] * 7)
# Of its three ways, one bites.
CURLED = Agent([(26, 3), (26, 2), (27, 2), (27, 3), (27, 4)])


def models(moment, horizon, limit):
    return list(Refinement(moment, horizon + 2, limit).models(horizon))


def tiny_limit(rng):
    return BoundsLimit(rng.choice([1, 30, 300, 10**4]), rng.choice([5, 30, 1000]), small=0)


def assert_between(at_least, exact, at_most):
    for task, risk in exact.items():
        assert at_least[task] <= risk * (1 + 1e-12)
        assert risk <= at_most[task] * (1 + 1e-12)


@pytest.mark.parametrize("batch", range(10))
def test_every_model_holds_the_exact_risk_between_its_bounds(batch):
    ranges = 0
    for rng in map(random.Random, range(50 * batch, 50 * batch + 50)):
        moment, horizon = random_moment(rng, agents=(2, 3, 4)), rng.randint(1, 5)
        exact = oracle.risks(moment, horizon)
        for mdp in models(moment, horizon, tiny_limit(rng)):
            at_least, at_most = induction.solve_bounded(mdp)
            assert_between(at_least, exact, at_most)
            ranges += at_least != at_most
    assert ranges > 5


@pytest.mark.parametrize("seed", range(60))
def test_storm_finds_the_same_bounds(seed):
    rng = random.Random(seed)
    moment = random_moment(rng, agents=(2, 3, 4, 5))
    for mdp in models(moment, rng.randint(2, 8), tiny_limit(rng)):
        for storms, ours in zip(
            solver.solve_bounded(mdp).bounds, induction.solve_bounded(mdp), strict=True
        ):
            assert storms == pytest.approx(ours, rel=1e-12, abs=0)


def test_with_everybody_near_the_bounds_are_the_risks_of_the_shared_cases():
    for case in CASES:
        scenario = scenario_of_case(case)
        last = models(scenario.situation, scenario.settings.horizon, BoundsLimit(10**7, 10**5))[-1]
        for bound in induction.solve_bounded(last):
            assert bound == pytest.approx(case["expected"]["risk"], rel=1e-12, abs=0)


@pytest.mark.parametrize(("others", "risk"), [(1, 2 / 3), (2, 8 / 9)])
def test_a_far_adversary_that_bites_itself_saves_a_trapped_avatar(others, risk):
    coil = Agent([(1, 2), (1, 3), (2, 3), (2, 2), (2, 1), (2, 0), (1, 0), (0, 0), (0, 1), (0, 2)])
    coil = Agent([*coil.body, (0, 3), (0, 4), (0, 5)], "up")
    moment = Situation(ROOM, coil, [CURLED] * others)
    exact = oracle.risks(moment, 3)
    assert list(exact.values()) == pytest.approx([risk] * 3)
    for states in 1, 20, 10**4:
        for mdp in models(moment, 3, BoundsLimit(states, small=0)):
            at_least, at_most = induction.solve_bounded(mdp)
            assert_between(at_least, exact, at_most)
            assert solver.solve_bounded(mdp).bounds == (
                pytest.approx(at_least),
                pytest.approx(at_most),
            )
    assert at_least == at_most == pytest.approx(exact)


def test_a_chance_too_small_for_a_float_is_still_no_escape():
    floor = Arena(["." * 24, ".#" * 12], robots=True)
    shy = Behaviour({(x, 0): {"left": 1e-50, "right": 1e50} for x in range(2, 23, 2)})
    moment = Situation(floor, Agent([(0, 1)]), [Agent([(20, 0)])], [shy])
    (mdp,) = models(moment, 22, BoundsLimit(1))
    assert induction.solve_bounded(mdp).at_most["up"] > 0
