"""Escape routes."""

import random
from functools import partial
from itertools import accumulate

from shield.agent import moved, next_decision
from shield.bounds.escape import Escapes
from tests import oracle
from tests.support import random_moment


def test_no_adversary_can_touch_an_escape_route():
    found = 0
    for rng in map(random.Random, range(300)):
        moment = random_moment(rng)
        decision = next_decision(moment.arena, moment.avatar)
        for task, route in Escapes(moment, decision, 5).routes(4).items():
            found += 1
            assert (len(route), route[decision.rounds]) == (decision.rounds + 4, task)
            assert oracle.risks(moment, 4)[task] == 0
            walk = accumulate(route, partial(moved, moment.arena), initial=moment.avatar)
            assert all(agent.head in moment.arena.exits for agent in walk)
    assert found > 100
