"""Train sb3-contrib's MaskablePPO under the shield. It needs `pip install sb3-contrib`."""

from collections import Counter

import gymnasium
from sb3_contrib import MaskablePPO


def evaluate(model, env, games=1000):
    counts = Counter()
    for seed in range(10**6, 10**6 + games):
        (observation, info), over = env.reset(seed=seed), False
        while not over:
            mask = env.unwrapped.action_masks()
            action, _ = model.predict(observation, action_masks=mask, deterministic=True)
            observation, reward, terminated, truncated, info = env.step(action)
            over = terminated or truncated
            counts["reward"] += reward
        by_apples = bool(observation[-2] == 1)
        counts.update(wins=int(info["won"]), by_apples=int(by_apples), crashes=int(info["crashed"]))
    return {name: count / games for name, count in counts.items()}


def main():
    env = gymnasium.make("game:ShieldedSnake-v0", adversary="hungry")
    model = MaskablePPO("MlpPolicy", env, gamma=0.9, seed=0)
    print("before:", evaluate(model, env))
    model.learn(50_000)
    print("after: ", evaluate(model, env))


if __name__ == "__main__":
    main()
