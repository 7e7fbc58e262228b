"""One Q-learner under MASA-Safe-RL's shield and under ours, on MASA's environments.

pip install --no-deps masa-safe-rl==0.3.6
pip install jax pettingzoo tensorflow-cpu ruamel.yaml
python -m tests.long.masa [STEPS [SEEDS]]
"""

import contextlib
import importlib
import io
import random
import sys
import time
from collections import defaultdict
from functools import partial
from statistics import mean, stdev

import gymnasium
import numpy as np
from gymnasium.wrappers import TimeLimit

from shield.gym import ShieldWrapper

RATE, DISCOUNT, EXPLORATION = 0.1, 0.99, 0.1
WORLDS = [  # module, class, budget, time limit
    ("media_streaming", "MediaStreaming", 0.04, 40),
    ("bridge_crossing", "BridgeCrossing", 0.05, 600),
    ("bridge_crossing_v2", "BridgeCrossingV2", 0.05, 600),
    ("colour_bomb_grid_world", "ColourBombGridWorld", 0.05, 100),
    ("mini_pacman", "MiniPacman", 0.05, 100),
]


class PlainActions(gymnasium.Wrapper):
    """MASA's agent also splits the budget among the successors. This one leaves that to MASA."""

    def reset(self, **arguments):
        observation, info = self.env.reset(**arguments)
        return observation["orig_obs"], info

    def step(self, action):
        augmented = np.array([action, action] + [0] * self.env.max_successors)
        observation, *rest = self.env.step(augmented)
        return observation["orig_obs"], *rest


def theirs(env, module, budget, limit):
    from masa.common.wrappers import ConstraintPersistentWrapper
    from masa.common.wrappers import TimeLimit as TheirTimeLimit
    from masa.prob_shield.prob_shield_wrapper_v1 import ProbShieldWrapperDisc

    env = ConstraintPersistentWrapper(TheirTimeLimit(env, limit))
    with contextlib.redirect_stdout(io.StringIO()):
        shielded = ProbShieldWrapperDisc(
            env, module.label_fn, module.cost_fn, max_vi_steps=10_000, init_safety_bound=budget
        )
    return PlainActions(shielded)


def ours(env, module, budget, limit, **settings):
    matrix = env.get_transition_matrix()

    def model(state):
        columns = enumerate(matrix[:, state, :].T)
        return {a: [(p[t], t) for t in np.flatnonzero(p).tolist()] for a, p in columns}

    inner = TimeLimit(env, limit)
    return ShieldWrapper(inner, model, unsafe=unsafe_in(module), budget=budget, **settings)


def bare(env, _module, _budget, limit):
    return TimeLimit(env, limit)


def unsafe_in(module):
    return lambda state: module.cost_fn(module.label_fn(int(state))) > 0


def learn(env, count, unsafe, masks, steps, seed):
    """Each finished episode's return, and whether it was unsafe."""
    rng, q, everything = random.Random(seed), defaultdict(lambda: [0.0] * count), range(count)

    def offered(info):
        return np.flatnonzero(info["action_mask"]).tolist() if masks else everything

    (state, info), total, fell = env.reset(seed=seed), 0, False
    for _ in range(steps):
        actions, values = offered(info), q[state]
        if rng.random() >= EXPLORATION:
            best = max(values[a] for a in actions)
            actions = [a for a in actions if values[a] == best]
        after, reward, terminated, truncated, info = env.step(action := rng.choice(actions))
        future = 0 if terminated else DISCOUNT * max(q[after][a] for a in offered(info))
        values[action] += RATE * (reward + future - values[action])
        state, total, fell = after, total + reward, fell or unsafe(after)
        if terminated or truncated:
            yield total, fell
            (state, info), total, fell = env.reset(), 0, False


def main(steps=60_000, seeds=5):
    importlib.import_module("masa.prob_shield.prob_shield_wrapper_v1")  # not part of any set-up
    shields = [  # The row's name, how to wrap the environment, and whether the learner uses masks.
        ("none", bare, False),
        ("MASA", theirs, False),
        ("ours, no masks", ours, False),
        ("ours", ours, True),
        ("ours, `timed`", partial(ours, timed=True), True),
        ("ours, pace 1", partial(ours, pace=1), True),
        ("ours, `timed`, pace 1", partial(ours, timed=True, pace=1), True),
    ]
    print("| environment | shield | unsafe episodes | return | set-up | steps a second |")
    for name, kind, budget, limit in WORLDS:
        module = importlib.import_module(f"masa.envs.tabular.{name}")
        for label, wrap, masks in shields:
            falls, returns, set_up, speed = [], [], [], []
            for seed in range(1, seeds + 1):
                inner, started = getattr(module, kind)(), time.process_time()
                (env := wrap(inner, module, budget, limit)).reset(seed=seed)
                set_up.append((ready := time.process_time()) - started)
                np.random.seed(seed)
                count = int(inner.action_space.n)
                episodes = list(learn(env, count, unsafe_in(module), masks, steps, seed))
                speed.append(steps / (time.process_time() - ready))
                returns.append(mean(total for total, _ in episodes))
                falls += [fell for _, fell in episodes]
            print(
                f"| {kind}, {budget} | {label} | {mean(falls):.1%} of {len(falls):,} "
                f"| {mean(returns):.2f} ± {stdev(returns):.2f} | {mean(set_up):.2f} s "
                f"| {mean(speed):,.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
