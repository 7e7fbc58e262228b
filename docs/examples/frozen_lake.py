"""Q-learning on the slippery FrozenLake 8x8, without a shield and under several thresholds."""

from collections import Counter

import gymnasium
import numpy as np

from shield.gym import ShieldWrapper

THRESHOLDS = None, 0.0, 0.05, 0.2, 0.35
RATE, DISCOUNT, EXPLORATION = 0.1, 0.99, 0.1


def make_lake(threshold):
    """Without a shield if the threshold is None."""
    env = gymnasium.make("FrozenLake8x8-v1", is_slippery=True)
    if threshold is None:
        return env
    tiles = env.unwrapped.desc.ravel()
    return ShieldWrapper(env, unsafe=lambda tile: tiles[tile] == b"H", threshold=threshold)


def allowed(info):
    return np.flatnonzero(info.get("action_mask", np.ones(4)))


def episode(env, q, rng, learning):
    """How it ended."""
    state, info = env.reset(seed=int(rng.integers(2**32)))
    actions = allowed(info)
    while True:
        if not (learning and rng.random() < EXPLORATION):
            actions = actions[q[state, actions] == q[state, actions].max()]
        action = actions[rng.integers(len(actions))]
        after, reward, terminated, truncated, info = env.step(action)
        actions = allowed(info)
        # After the last step the mask is all true, so a truncated step would overrate its state.
        if learning and (terminated or not truncated):
            future = 0 if terminated else DISCOUNT * q[after, actions].max()
            q[state, action] += RATE * (reward + future - q[state, action])
        if terminated or truncated:
            return "goal" if reward else "hole" if terminated else "late"
        state = after


def experiment(threshold, seeds, episodes, tests):
    """The endings while learning, and then with the greedy policy under the same shield."""
    env, learning, afterwards = make_lake(threshold), Counter(), Counter()
    for seed in range(seeds):
        q, rng = np.zeros((64, 4)), np.random.default_rng(seed)
        learning.update(episode(env, q, rng, learning=True) for _ in range(episodes))
        afterwards.update(episode(env, q, rng, learning=False) for _ in range(tests))
    return learning, afterwards


def main(seeds=3, episodes=1500, tests=300):
    for threshold in THRESHOLDS:
        shares = [
            ", ".join(f"{end} {ends[end] / ends.total():.1%}" for end in ("hole", "goal", "late"))
            for ends in experiment(threshold, seeds, episodes, tests)
        ]
        name = "no shield" if threshold is None else f"threshold {threshold}"
        print(f"{name:<16}learning: {shares[0]:<40}afterwards: {shares[1]}")


if __name__ == "__main__":
    main()
