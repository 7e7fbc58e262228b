"""The definition that the engines are held against, itself against two other sources."""

import random

import pytest

from shield.definition import allowed_tasks, task_valuation
from tests import oracle
from tests.support import CASES, random_moment, scenario_of_case

pytestmark = pytest.mark.usefixtures("rare_garbage_collection")


def test_it_gives_the_cases_that_were_computed_in_exact_fractions():
    cases = [(scenario_of_case(case), case["expected"]) for case in CASES]
    short = [(scenario, expected) for scenario, expected in cases if scenario.settings.horizon < 12]
    assert len(short) > 50
    for scenario, expected in short:
        risk = task_valuation(scenario.situation, scenario.settings.horizon)
        assert risk == pytest.approx(expected["risk"], rel=1e-12, abs=0)
        assert list(allowed_tasks(risk, scenario.settings.delta)) == expected["allowed"]


def test_the_games_own_rules_give_the_same_risks():
    for rng in map(random.Random, range(60)):
        moment, horizon = random_moment(rng), rng.randint(1, 5)
        expected = oracle.risks(moment, horizon)
        assert task_valuation(moment, horizon) == pytest.approx(expected, rel=1e-12, abs=0)
