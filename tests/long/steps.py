"""Random steps a CPU second: our shielded environment, beside Minigrid's unshielded one."""

import time

import gymnasium
import numpy as np

NAMES = "game:ShieldedSnake-v0", "minigrid:MiniGrid-Dynamic-Obstacles-8x8-v0"
TURNS, STEPS = 10, 2000


def cpu_seconds(env, rng):
    actions, started = rng.integers(env.action_space.n, size=STEPS), time.process_time()
    for action in actions:
        if any(env.step(action)[2:4]):
            env.reset()
    return time.process_time() - started


def main():
    envs, rng = [gymnasium.make(name) for name in NAMES], np.random.default_rng(0)
    for env in envs:
        env.reset(seed=0)
    # In turns, so that a machine whose speed drifts treats both alike.
    seconds = np.sum([[cpu_seconds(env, rng) for env in envs] for _ in range(TURNS)], axis=0)
    for name, total in zip(NAMES, seconds, strict=True):
        print(f"{name}: {TURNS * STEPS / total:,.0f}")


if __name__ == "__main__":
    main()
