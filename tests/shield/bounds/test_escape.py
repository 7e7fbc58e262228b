"""Escape routes."""

import random
from functools import partial
from itertools import accumulate

import pytest

from shield import Agent, Arena, Situation
from shield.agent import moved, next_decision
from shield.bounds.escape import Escapes
from tests import oracle
from tests.support import random_moment

pytestmark = pytest.mark.usefixtures("rare_garbage_collection")


def test_no_adversary_can_touch_an_escape_route():
    found = 0
    for rng in map(random.Random, range(300)):
        moment = random_moment(rng)
        decision = next_decision(moment.arena, moment.avatar)
        routes = Escapes(moment, decision, 5).routes(4)
        risks = oracle.risks(moment, 4) if routes else {}
        for task, route in routes.items():
            found += 1
            assert (len(route), route[decision.rounds]) == (decision.rounds + 4, task)
            assert risks[task] == 0
            walk = accumulate(route, partial(moved, moment.arena), initial=moment.avatar)
            assert all(agent.head in moment.arena.exits for agent in walk)
    assert found > 100


def test_the_quick_answer_for_all_tasks_is_that_of_the_routes():
    answers = []
    for rng in map(random.Random, range(1500)):
        moment = random_moment(rng)
        decision = next_decision(moment.arena, moment.avatar)
        escapes = Escapes(moment, decision, 4)
        answers.append(escapes.from_every_task())
        assert answers[-1] == (len(escapes.routes(4)) == len(decision.tasks))
    assert 100 < sum(answers) < 1400


def test_a_tall_map_is_cut_to_the_rows_in_reach():
    ladder = Arena([".#." if y % 4 else "..." for y in range(201)], robots=True)
    for y in range(0, 201, 4):
        moment = Situation(ladder, Agent([(0, y)]), [Agent([(0, y + 8 if y < 100 else y - 8)])])
        routes = Escapes(moment, next_decision(ladder, moment.avatar), 4).routes(4)
        assert set(routes) == {task for task, risk in oracle.risks(moment, 4).items() if risk == 0}
