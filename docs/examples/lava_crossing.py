"""Learning on Minigrid's LavaCrossing, with and without a shield that needs no written model.

python docs/examples/lava_crossing.py [PLOT.png]

Each episode has a new map, on which two streams of lava lie between the agent and its goal. The
learner is REINFORCE with a baseline, on a table with one entry for each view of its surroundings.
"""

import math
import random
import sys
from collections import Counter, defaultdict

import gymnasium
import numpy as np
from matplotlib.figure import Figure

from shield.gym import ShieldWrapper, Simulator

MOVES = [0, 1, 2]  # Turn left, turn right, go forward. The other four actions do nothing here.
POLICY_RATE, BASELINE_RATE, DISCOUNT = 1.0, 0.01, 0.97
PERIODS = 20  # The endings are counted separately for each of this many parts of the training.


def make_env(shielded):
    env = gymnasium.make("minigrid:MiniGrid-LavaCrossingS9N2-v0")
    env.action_space = gymnasium.spaces.Discrete(len(MOVES))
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
    """Return what the learner sees: its direction, and the cells ahead, left and right of it."""
    cells = observation["image"][:, :, 0]  # The agent is at [3, 6], and looks toward [3, 0].
    return observation["direction"], cells[3, 5], cells[2, 6], cells[4, 6]


class Learner:
    """A softmax policy over the allowed moves, which learns at the end of each episode."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.preferences = defaultdict(lambda: [0.0] * len(MOVES))
        self.baseline = defaultdict(float)
        self.episode = []

    def choose(self, view, mask):
        weights = [math.exp(self.preferences[view][move]) * bool(mask[move]) for move in MOVES]
        probabilities = [weight / sum(weights) for weight in weights]
        (move,) = self.rng.choices(MOVES, probabilities)
        self.episode.append((view, move, probabilities))
        return move

    def learn(self, final_reward):
        """Learn from the episode that has ended. Only its last step can have had a reward."""
        discounted_reward = final_reward
        for view, chosen, probabilities in reversed(self.episode):
            advantage = discounted_reward - self.baseline[view]
            self.baseline[view] += BASELINE_RATE * advantage
            for move in MOVES:
                gradient = (move == chosen) - probabilities[move]
                self.preferences[view][move] += POLICY_RATE * advantage * gradient
            discounted_reward *= DISCOUNT
        self.episode = []


def train(env, seed, steps):
    """Train one agent. Return, for each period, how many episodes had each ending."""
    learner = Learner(seed)
    endings = [Counter() for _ in range(PERIODS)]
    observation, info = env.reset(seed=seed)
    for step in range(steps):
        mask = info.get("action_mask", [True] * len(MOVES))
        move = learner.choose(view_of(observation), mask)
        observation, reward, terminated, truncated, info = env.step(move)
        if terminated or truncated:
            learner.learn(reward)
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


def main(picture=None, seeds=5, steps=100_000):
    runs = defaultdict(list)
    for name, shielded in ("without the shield", False), ("with the shield", True):
        env = make_env(shielded)  # The seeds share one shield, which remembers the maps it has met.
        for seed in range(seeds):
            endings = train(env, seed, steps)
            runs[name].append(endings)
            in_all, at_the_end = sum(endings, Counter()), sum(endings[-PERIODS // 5 :], Counter())
            print(
                f"{name}, seed {seed}: {dict(in_all)}; last fifth: {dict(at_the_end)}", flush=True
            )
    if picture:
        plot(picture, runs, steps)


if __name__ == "__main__":
    main(*sys.argv[1:2])
