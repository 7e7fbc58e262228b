"""Q-learning, and the statistics that report on it."""

import random
from dataclasses import replace

import pytest

from game.data import TRAINED_AGENT
from game.experiments.growth import lattice
from game.experiments.simulation import Tally, play, total, wilson_interval
from game.formats.agents import load_agent
from game.learning import qlearning
from game.players.computer import SCRIPTED, TrainedAgent
from game.setup import Options, set_up
from shield import Arena, Shield, Situation
from shield.agent import must_decide
from shield.engines.numpy.offline import offline_table
from tests.game.test_match import JUNCTION, match_from
from tests.support import situation, state_of


@pytest.fixture(scope="module")
def training():
    return list(qlearning.train(set_up(Options(seed=1)), 60))


def apple_wins(player):
    setup = set_up(Options(seed=2, adversary="hungry"))
    setup = replace(setup, players=(player, setup.players[1]))
    return total(map(Tally.of, play(setup, range(40)))).apple_wins


def test_trained_agents_really_go_for_apples(training):
    assert apple_wins(SCRIPTED["random"]) <= 3
    assert apple_wins(training[-1][0]) >= 15
    assert apple_wins(load_agent(TRAINED_AGENT)) >= 15


def test_learning_keeps_to_allowed_tasks(training):
    choices = [c for _, game in training for r in game.rounds for c in r.choices if c.seat == 0]
    assert any(len(choice.verdict.allowed) < len(choice.verdict.risk) for choice in choices)
    assert not any(choice.blocked for choice in choices)


def test_one_update_by_hand(monkeypatch):
    monkeypatch.setattr(qlearning, "EPSILON", 0)
    match = match_from(state_of(situation(JUNCTION), [{(6, 0)}, {(9, 2)}]), SCRIPTED["random"])
    agent = qlearning.learn_from(match, TrainedAgent(weight=2), random.Random(0))
    # The last apple is one step away: the feature is 1/2, Q is 1, and the reward is 10 + 50.
    assert agent == TrainedAgent(weight=pytest.approx(2 + 0.1 * (60 - 1) / 2), episodes=1)


def test_a_trained_adversary_brings_its_own_shield():
    assert set_up(Options(adversary="trained", shield=False)).controls.shielded == {1}


def test_wilsons_interval():
    assert wilson_interval(81, 263) == pytest.approx((0.2553, 0.3662), abs=1e-4)
    assert wilson_interval(0, 20) == pytest.approx((0, 0.1611), abs=1e-4)


def test_the_offline_table_holds_the_online_risks():
    arena, rng = Arena(lattice(3)), random.Random(0)
    bodies, table = offline_table(arena, 6, 9)
    index = bodies.positions()
    deciding = [agent for agent in index if agent and must_decide(arena, agent)]
    pairs = [(rng.choice(deciding), rng.choice(bodies.nodes[1:]).agent) for _ in range(400)]
    pairs = [(a, b) for a, b in pairs if not set(a.body) & set(b.body)]
    online = [min(Shield(9).verdict(Situation(arena, a, (b,))).risk.values()) for a, b in pairs]
    assert [table[index[a], index[b]] for a, b in pairs] == pytest.approx(online)
    assert max(online) > 0
