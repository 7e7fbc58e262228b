"""The derived dynamics of Gymnasium's and Minigrid's environments."""

import random
from collections import defaultdict

import gymnasium
import pytest

from tests.shield.models.simulator.support import play, started


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("FrozenLake-v1", {}),
        ("CliffWalking-v1", {"is_slippery": True}),
        ("Taxi-v4", {"is_rainy": True}),
    ],
)
def test_the_listed_transitions_are_those_of_the_table(name, options):
    env = gymnasium.make(name, **options).unwrapped
    dynamics = started(env, constant=["P"])
    for number in random.Random(0).sample(sorted(env.P), 16):
        env.s = number
        for action, row in env.P[number].items():
            expected, listed = defaultdict(float), defaultdict(float)
            for probability, after, reward, terminated in row:
                if probability > 0:
                    expected[after, reward, terminated] += probability
            for way in dynamics.transitions(dynamics.current_state(), action):
                listed[way.observation, way.reward, way.terminated] += way.probability
            assert listed == pytest.approx(expected, abs=1e-15)


@pytest.mark.parametrize(
    ("name", "description"),
    [
        ("CartPole-v1", {}),
        ("minigrid:MiniGrid-DoorKey-5x5-v0", {"ignore": ["step_count"]}),
        ("minigrid:MiniGrid-LavaCrossingS9N2-v0", {"ignore": ["step_count"], "constant": ["grid"]}),
    ],
)
def test_each_real_step_is_among_the_listed_ones(name, description):
    env = gymnasium.make(name)
    actions = random.Random(0).choices(range(env.action_space.n), k=150)
    play(env, started(env, **description), actions)
