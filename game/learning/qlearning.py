"""Approximate Q-learning as in the paper. One step is one decision."""

from __future__ import annotations

import random
from collections.abc import Generator
from dataclasses import replace

from game.match import Match
from game.players.computer import TrainedAgent
from game.players.routes import closeness
from game.record import Record
from game.rules import AVATAR, score
from game.setup import Setup

ALPHA, GAMMA, EPSILON = 0.1, 0.5, 0.6


def train(setup: Setup, episodes: int) -> Generator[tuple[TrainedAgent, Record], None, None]:
    """After each episode, the agent so far and the game that it played."""
    agent = TrainedAgent(shielded=setup.options.shield)
    rng = random.Random(f"{setup.options.seed}/exploration")
    with setup.shields() as shields:
        for episode in range(episodes):
            match = setup.match(episode, shields)
            agent = learn_from(match, agent, rng)
            yield agent, match.record


def learn_from(match: Match, agent: TrainedAgent, rng: random.Random) -> TrainedAgent:
    """Play one game. Exploring, choosing and the update's maximum all keep to allowed tasks."""
    decision = match.play_to_decision()
    while decision:
        if rng.random() < EPSILON:
            task = rng.choice(decision.allowed)
        else:
            task = next(task for task in agent.rank(decision, rng) if task in decision.allowed)
        match.play_round((decision, task))
        following = match.play_to_decision()

        reward = score(match.state) - score(decision.state)
        future = max(agent.value(following, t) for t in following.allowed) if following else 0.0
        error = reward + GAMMA * future - agent.value(decision, task)
        feature = closeness(decision.state, AVATAR, task)
        agent = replace(agent, weight=agent.weight + ALPHA * error * feature)
        decision = following
    return replace(agent, episodes=agent.episodes + 1)
