"""Shield other people's environments with a Simulator, and print the table of docs/simulator.md.

pip install --no-deps minatar==1.0.15 mo-gymnasium==1.3.3 masa-safe-rl==0.3.6
python -m tests.long.simulator_table [WORD ...]

With words, only the rows whose names contain one of them are run. The agent takes random actions,
among the allowed ones if there is a shield. The bare and the shielded environment take turns, and
are timed in CPU time, so that other load on the machine affects both alike.
"""

import importlib
import logging
import random
import sys
import time
import warnings
from collections.abc import Callable
from typing import NamedTuple

import gymnasium
from gymnasium.envs.toy_text.frozen_lake import FrozenLakeEnv, generate_random_map
from gymnasium.wrappers import TimeLimit

from shield import InvalidInput
from shield.gym import ShieldWrapper, Simulator

TURNS = 20
LATE_TURNS = 5
"""The speed in these last turns shows what is left when most of the exploring is done."""


class Row(NamedTuple):
    name: str
    make: Callable[[], gymnasium.Env]
    simulator: Simulator
    is_unsafe: Callable[[object, bool], bool]
    """A function of a step's reward and `terminated`."""
    settings: dict
    steps: int


class ChangingLake(FrozenLakeEnv):
    """FrozenLake 8x8 with a new random map at each reset."""

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        new = FrozenLakeEnv(desc=generate_random_map(8, 0.9, int(self.np_random.integers(2**31))))
        self.desc, self.P = new.desc, new.P
        return super().reset()


def minigrid(name):
    return lambda: gymnasium.make(f"minigrid:MiniGrid-{name}-v0")


def minatar(game):
    def make():
        env = importlib.import_module("minatar.gym").BaseEnv(game, use_minimal_action_set=True)
        return TimeLimit(env, 1000)

    return make


def bridge():
    return importlib.import_module("masa.envs.tabular.bridge_crossing")


def ends_without_reward(reward, terminated):
    return terminated and reward == 0


def ends(_reward, terminated):
    return terminated


ROWS = [
    Row(
        "Minigrid LavaCrossingS9N2, a new map in each episode",
        minigrid("LavaCrossingS9N2"),
        Simulator(ignore=["step_count"]),
        ends_without_reward,
        {"budget": 0},
        20_000,
    ),
    Row(
        "Minigrid LavaCrossingS9N2, a new map in each episode",
        minigrid("LavaCrossingS9N2"),
        Simulator(ignore=["step_count"]),
        ends_without_reward,
        {"horizon": 15},
        20_000,
    ),
    Row(
        "Minigrid DistShift1",
        minigrid("DistShift1"),
        Simulator(ignore=["step_count"]),
        ends_without_reward,
        {"budget": 0},
        20_000,
    ),
    Row(
        "Taxi, rainy and fickle",
        lambda: gymnasium.make("Taxi-v4", is_rainy=True, fickle_passenger=True),
        Simulator(ignore=["lastaction"], constant=["P"]),
        lambda reward, _terminated: reward == -10,
        {"budget": 0},
        100_000,
    ),
    Row(
        "FrozenLake 8x8, a new map in each episode",
        lambda: TimeLimit(ChangingLake(map_name="8x8"), 200),
        Simulator(ignore=["lastaction"], constant=["P", "desc"]),
        ends_without_reward,
        {"budget": 0.05, "if_no_promise": "least"},
        20_000,
    ),
    Row(
        "MO-Gymnasium breakable-bottles",
        lambda: importlib.import_module("mo_gymnasium").make("breakable-bottles-v0"),
        Simulator(),
        lambda reward, _terminated: reward[2] < 0,
        {"horizon": 3},
        100_000,
    ),
    Row(
        "MASA BridgeCrossing",
        lambda: TimeLimit(bridge().BridgeCrossing(), 600),
        Simulator(ignore=["_step_count"], constant=["_transition_matrix"]),
        ends_without_reward,
        {"budget": 0.05},
        100_000,
    ),
    Row("MinAtar Breakout", minatar("breakout"), Simulator(), ends, {"horizon": 8}, 3_000),
    Row("MinAtar Asterix", minatar("asterix"), Simulator(), ends, {"horizon": 2}, 1_500),
    Row(
        "CartPole", lambda: gymnasium.make("CartPole-v1"), Simulator(), ends, {"horizon": 8}, 5_000
    ),
    Row(
        "Blackjack",
        lambda: gymnasium.make("Blackjack-v1"),
        Simulator(),
        lambda reward, _terminated: reward < 0,
        {"horizon": 1},
        300,
    ),
    Row(
        "Minigrid DynamicObstacles",
        minigrid("Dynamic-Obstacles-6x6"),
        Simulator(ignore=["step_count"]),
        ends_without_reward,
        {"horizon": 1},
        1_000,
    ),
]


class RandomAgent:
    """Plays one environment in turns, and counts its episodes and its time."""

    def __init__(self, env, is_unsafe):
        self.env, self.is_unsafe, self.rng = env, is_unsafe, random.Random(0)
        self.is_shielded = isinstance(env, ShieldWrapper)
        self.info, self.seed, self.was_unsafe = None, 1, False
        self.episodes = self.unsafe_episodes = 0
        self.seconds = []

    def take_turn(self, steps):
        env, action_count, started = self.env, int(self.env.action_space.n), time.process_time()
        for _ in range(steps):
            if self.info is None:
                _, self.info = env.reset(seed=self.seed)
                self.seed, self.was_unsafe = None, False
            action = int(self.rng.random() * action_count)
            while self.is_shielded and not self.info["action_mask"][action]:
                action = int(self.rng.random() * action_count)
            _, reward, terminated, truncated, self.info = env.step(action)
            self.was_unsafe = self.was_unsafe or self.is_unsafe(reward, terminated)
            if terminated or truncated:
                self.episodes += 1
                self.unsafe_episodes += bool(self.was_unsafe)
                self.info = None
        self.seconds.append(time.process_time() - started)


def shielded(row):
    def unsafe_step(step):
        return row.is_unsafe(step.reward, step.terminated)

    return ShieldWrapper(row.make(), row.simulator, unsafe_step=unsafe_step, **row.settings)


def measure(row):
    """Return the cells of a row, after its name."""
    bare, safe = RandomAgent(row.make(), row.is_unsafe), RandomAgent(shielded(row), row.is_unsafe)
    started = time.process_time()
    try:
        for _ in range(TURNS):
            safe.take_turn(row.steps // TURNS)
            bare.take_turn(row.steps // TURNS)
    except InvalidInput as refusal:
        reason = str(refusal).partition(", which")[0]
        seconds = time.process_time() - started
        return [f"refused in episode {safe.episodes + 1}, after {seconds:.1f} s: {reason}"]
    return [
        f"{row.steps:,}",
        *(f"{agent.unsafe_episodes:,} of {agent.episodes:,}" for agent in (bare, safe)),
        *(f"{row.steps / sum(agent.seconds):,.0f}" for agent in (bare, safe)),
        f"{sum(bare.seconds) / sum(safe.seconds):.2g}",
        f"{sum(bare.seconds[-LATE_TURNS:]) / sum(safe.seconds[-LATE_TURNS:]):.2g}",
    ]


def main(words):
    logging.disable(logging.WARNING)  # MinAtar says that it cannot render
    warnings.filterwarnings("ignore", ".*(precision lowered|cannot be promised)")
    print(
        "| environment | shield | steps | unsafe episodes, bare | unsafe episodes, shielded "
        "| steps a second, bare | steps a second, shielded | share | share in the last quarter |"
    )
    print("|---" * 9 + "|")
    for row in ROWS:
        if not words or any(word in row.name for word in words):
            setting, value = next(iter(row.settings.items()))
            print(f"| {row.name} | {setting} {value} | {' | '.join(measure(row))} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
