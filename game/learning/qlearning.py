"""Approximate Q-learning, as in the paper *Online Shielding for Stochastic Systems*.

The Q-value of a task is a weighted sum of its features. One step of the learner is one decision.
After each step, the weights move so that the chosen task's Q-value comes closer to the target
`reward + GAMMA * the best Q-value at the next decision`.
"""

from __future__ import annotations

import random
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from game.match import Match
from game.players import Decision
from game.players.trained import FEATURE_SETS, TrainedAgent
from game.record import Record
from game.rules import CRASH_REWARD, score
from game.setup import Setup
from shield import InvalidInput, ShieldError
from shield.arena import Direction

# These three values are the paper's.
ALPHA = 0.1
"""The learning rate."""
GAMMA = 0.5
"""The discount factor."""
EPSILON = 0.6
"""The probability of exploring, which means choosing a task at random."""

_LARGEST_WEIGHT = 1e6
"""No game's rewards add up to more than 100, so a weight beyond this has diverged."""


class Diverged(ShieldError):
    """Training has stopped because a weight grew without bound."""


class Episode(NamedTuple):
    """One game of training.

    Attributes:
        agent: The agent after the game.
        record: The game itself.
        history: The agent after each update, by the round of that update. Round 0 has the agent
            as it began the game.
    """

    agent: TrainedAgent
    record: Record
    history: dict[int, TrainedAgent]


@dataclass
class Learner:
    """An agent in training. It can be pickled, so training can go on in another process.

    Attributes:
        setup: The games to learn from.
        agent: The agent as it is now.
        rng: The random numbers for exploring and for breaking ties.
    """

    setup: Setup
    agent: TrainedAgent
    rng: random.Random

    @classmethod
    def untrained(cls, setup: Setup, features: str = "apple", informed: bool = False) -> Learner:
        """Return a learner whose weights are all 0.

        Args:
            setup: The games to learn from. It also says whether the learner has a shield.
            features: The name of a set in `FEATURE_SETS`.
            informed: Whether the learner also learns from the tasks that the shield blocks.

        Raises:
            InvalidInput: `informed` is true, but the shield is off.
        """
        if informed and not setup.options.shield:
            raise InvalidInput(
                "informed learning is taught by the shield, so it needs the shield on"
            )
        weights = dict.fromkeys(FEATURE_SETS[features], 0.0)
        agent = TrainedAgent(weights, 0, setup.options.shield, informed)
        return cls(setup, agent, random.Random(f"{setup.options.seed}/exploration"))

    def train(self, episodes: int) -> Generator[Episode, None, None]:
        """Learn from `episodes` more games, and yield each one when it ends.

        Raises:
            Diverged: A weight has grown without bound.
        """
        with self.setup.shields() as shields:
            for _ in range(episodes):
                match = self.setup.match(self.agent.episodes, shields)
                history = {0: self.agent}
                history.update(learn_from(match, self.agent, self.rng))  # This plays the game.
                latest = history[max(history)]
                self.agent = replace(latest, episodes=self.agent.episodes + 1)
                yield Episode(self.agent, match.record, history)


def learn_from(
    match: Match, agent: TrainedAgent, rng: random.Random
) -> Iterator[tuple[int, TrainedAgent]]:
    """Play one game. After each update, yield the round and the updated agent.

    The learner considers only the allowed tasks: when it explores, when it chooses the best task,
    and when it takes the best Q-value of the next decision.
    """
    decision = match.play_to_decision()
    while decision:
        if agent.informed and decision.verdict:
            # A blocked task is never tried, so its target is the expected penalty of trying it.
            for blocked in (task for task in decision.tasks if task not in decision.allowed):
                target = decision.verdict.risk[blocked] * CRASH_REWARD
                agent = _updated(agent, decision, blocked, target)
        if rng.random() < EPSILON:
            task = rng.choice(decision.allowed)
        else:
            task = next(task for task in agent.rank(decision, rng) if task in decision.allowed)
        match.play_round((decision, task))
        following = match.play_to_decision()

        reward = score(match.state) - score(decision.state)
        future = 0.0
        if following:
            future = max(agent.value(following, later) for later in following.allowed)
        agent = _updated(agent, decision, task, reward + GAMMA * future)
        yield match.state.round, agent
        decision = following


def _updated(agent: TrainedAgent, at: Decision, task: Direction, target: float) -> TrainedAgent:
    """Return the agent after one gradient step that moves the task's Q-value toward `target`."""
    error = target - agent.value(at, task)
    features = agent.features(at, task)
    weights = {name: w + ALPHA * error * features[name] for name, w in agent.weights.items()}
    for name, weight in weights.items():
        if not abs(weight) <= _LARGEST_WEIGHT:  # In this form, the test also catches NaN.
            raise Diverged(
                f"training stopped in game {agent.episodes + 1:,}: the weight of {name} diverged"
            )
    return replace(agent, weights=weights)
