"""The computer players."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass

from game.players import Decision, Player
from game.players.routes import apple_distance, closeness
from game.rules import AVATAR
from shield.arena import Direction
from shield.toolkit import UNIFORM


class RandomPlayer:
    """Uniform, or as the adversary's behaviour says."""

    name = "random"

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        state, seat = decision.state, decision.seat
        behaviour = UNIFORM if seat == AVATAR else state.behaviours[seat - 1]
        weights = behaviour.weights_of(state.agent(seat).head, decision.tasks)
        # A race of exponential clocks: whichever tasks are blocked, the rest keep their odds.
        return sorted(weights, key=lambda task: rng.expovariate(weights[task]))


class GreedyPlayer:
    """The shortest way to its nearest apple."""

    name = "greedy"

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        state, seat = decision.state, decision.seat
        return best_first(decision, lambda task: -apple_distance(state, seat, task), rng)


class HungryPlayer:
    """Greedy half of the time, else random."""

    name = "hungry"

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        return (GreedyPlayer() if rng.random() < 0.5 else RandomPlayer()).rank(decision, rng)


@dataclass(frozen=True)
class TrainedAgent:
    """Approximate Q-learning's result: Q(task) = weight * closeness of the nearest apple."""

    weight: float = 0.0
    episodes: int = 0
    shielded: bool = True
    """It learned under a shield, so as an adversary it brings its own."""

    @property
    def name(self) -> str:
        return "trained"

    def value(self, decision: Decision, task: Direction) -> float:
        return self.weight * closeness(decision.state, decision.seat, task)

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        return best_first(decision, lambda task: self.value(decision, task), rng)


def best_first(
    decision: Decision, worth: Callable[[Direction], float], rng: random.Random
) -> list[Direction]:
    """Ties fall by chance, so that no direction is favoured."""
    return sorted(decision.tasks, key=lambda task: (-worth(task), rng.random()))


SCRIPTED: dict[str, Player] = {
    player.name: player for player in (RandomPlayer(), GreedyPlayer(), HungryPlayer())
}
