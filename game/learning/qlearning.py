"""Approximate Q-learning as in the paper. One step is one decision."""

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

ALPHA, GAMMA, EPSILON = 0.1, 0.5, 0.6
_LARGEST_WEIGHT = 1e6  # no game's rewards add up to more than 100


class Diverged(ShieldError):
    """A weight has left all reason."""


class Episode(NamedTuple):
    agent: TrainedAgent
    """After the game."""
    record: Record
    history: dict[int, TrainedAgent]
    """The agent from each round on in which it learned something."""


@dataclass
class Learner:
    """All that training carries from game to game, so that it can go on in another process."""

    setup: Setup
    agent: TrainedAgent
    rng: random.Random

    @classmethod
    def untrained(cls, setup: Setup, features: str = "apple", informed: bool = False) -> Learner:
        if informed and not setup.options.shield:
            raise InvalidInput(
                "informed learning is taught by the shield, so it needs the shield on"
            )
        weights = dict.fromkeys(FEATURE_SETS[features], 0.0)
        agent = TrainedAgent(weights, 0, setup.options.shield, informed)
        return cls(setup, agent, random.Random(f"{setup.options.seed}/exploration"))

    def train(self, episodes: int) -> Generator[Episode, None, None]:
        with self.setup.shields() as shields:
            for _ in range(episodes):
                match = self.setup.match(self.agent.episodes, shields)
                history = {0: self.agent, **dict(learn_from(match, self.agent, self.rng))}
                self.agent = replace(history[max(history)], episodes=self.agent.episodes + 1)
                yield Episode(self.agent, match.record, history)


def learn_from(
    match: Match, agent: TrainedAgent, rng: random.Random
) -> Iterator[tuple[int, TrainedAgent]]:
    """Play one game, and give the round and the agent after each update.

    Exploring, choosing and the update's maximum all keep to the allowed tasks.
    """
    decision = match.play_to_decision()
    while decision:
        if agent.informed and decision.verdict:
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
        future = max(agent.value(following, t) for t in following.allowed) if following else 0.0
        agent = _updated(agent, decision, task, reward + GAMMA * future)
        yield match.state.round, agent
        decision = following


def _updated(agent: TrainedAgent, at: Decision, task: Direction, target: float) -> TrainedAgent:
    error, features = target - agent.value(at, task), agent.features(at, task)
    weights = {name: w + ALPHA * error * features[name] for name, w in agent.weights.items()}
    for name, weight in weights.items():
        if not abs(weight) <= _LARGEST_WEIGHT:  # so NaN is caught too
            raise Diverged(
                f"training stopped in game {agent.episodes + 1:,}: the weight of {name} diverged"
            )
    return replace(agent, weights=weights)
