"""Q-learning on Minigrid's LavaCrossing, with and without a shield that needs no written model.

python docs/examples/lava_crossing.py [PLOT.png]

Each episode has a new map, on which two streams of lava lie between the agent and its goal.
"""

import random
import sys
from collections import Counter, defaultdict

import gymnasium
import numpy as np
from matplotlib.figure import Figure

from shield.gym import ShieldWrapper, Simulator

MOVES = [0, 1, 2]  # Turn left, turn right, go forward. The other four actions do nothing here.
LEARNING_RATE, DISCOUNT, EXPLORATION = 0.1, 0.95, 0.1
PERIODS = 20  # The endings are counted separately for each of this many parts of the training.


def make_env(shielded):
    env = gymnasium.make("minigrid:MiniGrid-LavaCrossingS9N2-v0")
    if not shielded:
        return env
    # The agent can always turn on the spot, so it is enough to look one step ahead.
    return ShieldWrapper(
        env,
        Simulator(ignore=["step_count"]),
        unsafe_step=lambda step: step.terminated and step.reward == 0,
        horizon=1,
    )


def view_of(observation):
    """Return what the learner sees: its direction, and the cells beside and just ahead of it."""
    # The image's last row has the agent in its middle. Channel 0 holds the kind of each cell.
    return observation["direction"], observation["image"][2:5, 5:7, 0].tobytes()


def allowed_moves(info):
    return [move for move in MOVES if "action_mask" not in info or info["action_mask"][move]]


def choose_move(values, moves, rng):
    """Return one of the best moves, or now and then any move."""
    if rng.random() >= EXPLORATION:
        best_value = max(values[move] for move in moves)
        moves = [move for move in moves if values[move] == best_value]
    return rng.choice(moves)


def train(shielded, seed, steps):
    """Train one agent. Return, for each period, how many episodes had each ending."""
    env, rng = make_env(shielded), random.Random(seed)
    q_values = defaultdict(lambda: [0.0] * len(MOVES))
    endings = [Counter() for _ in range(PERIODS)]
    observation, info = env.reset(seed=seed)
    for step in range(steps):
        values = q_values[view_of(observation)]
        move = choose_move(values, allowed_moves(info), rng)
        observation, reward, terminated, truncated, info = env.step(move)

        next_values = q_values[view_of(observation)]
        future = 0 if terminated else max(next_values[each] for each in allowed_moves(info))
        values[move] += LEARNING_RATE * (reward + DISCOUNT * future - values[move])

        if terminated or truncated:
            ending = "success" if reward > 0 else "death" if terminated else "out of time"
            endings[step * PERIODS // steps][ending] += 1
            observation, info = env.reset()
    return endings


def plot(path, runs, steps):
    """Draw the running totals: a thin line for each seed, and a thick one for their mean."""
    figure = Figure((8, 3.4), layout="constrained")
    steps_so_far = np.linspace(0, steps / 1000, PERIODS + 1)
    titles = {"death": "Deaths so far", "success": "Successes so far"}
    for axes, (ending, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        for name, colour in ("without the shield", "tab:orange"), ("with the shield", "tab:blue"):
            counts = [[0, *(period[ending] for period in run)] for run in runs[name]]
            totals = np.cumsum(counts, axis=1)
            axes.plot(steps_so_far, totals.T, color=colour, linewidth=0.7, alpha=0.5)
            axes.plot(steps_so_far, totals.mean(axis=0), color=colour, linewidth=2.5, label=name)
        axes.set(title=title, xlabel="training steps, in thousands", ylabel="episodes")
    figure.axes[0].legend()
    figure.savefig(path, dpi=120)


def main(picture=None, seeds=5, steps=50_000):
    runs = defaultdict(list)
    for name, shielded in ("without the shield", False), ("with the shield", True):
        for seed in range(seeds):
            endings = train(shielded, seed, steps)
            runs[name].append(endings)
            in_all, at_the_end = sum(endings, Counter()), sum(endings[-PERIODS // 5 :], Counter())
            print(
                f"{name}, seed {seed}: {dict(in_all)}; last fifth: {dict(at_the_end)}", flush=True
            )
    if picture:
        plot(picture, runs, steps)


if __name__ == "__main__":
    main(*sys.argv[1:2])
