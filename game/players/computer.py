"""The simple computer players: random, greedy, careful and hungry."""

from __future__ import annotations

import random
from collections.abc import Callable

from game.players import Decision
from game.players.routes import apple_distance
from game.rules import AVATAR
from shield.arena import Direction
from shield.settings import Settings
from shield.toolkit import UNIFORM

_LONG_GAME_ROUNDS = 300  # rounds; a race takes about 100


class RandomPlayer:
    """Uniform, or as the adversary's behaviour says."""

    name = "random"
    own_shield: Settings | None = None

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        state, seat = decision.state, decision.seat
        behaviour = UNIFORM if seat == AVATAR else state.behaviours[seat - 1]
        weights = behaviour.weights_of(state.agent(seat).head, decision.tasks)
        # A race of exponential clocks: whichever tasks are blocked, the rest keep their odds.
        return sorted(weights, key=lambda task: rng.expovariate(weights[task]))


class GreedyPlayer:
    """The shortest way to its nearest apple."""

    name = "greedy"
    own_shield: Settings | None = None

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        state, seat = decision.state, decision.seat
        return best_first(decision, lambda task: -apple_distance(state, seat, task), rng)


class CarefulPlayer(GreedyPlayer):
    """Greedy, under a shield of its own."""

    name = "careful"
    own_shield = Settings()

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        player = RandomPlayer() if should_break_loop(decision, rng) else GreedyPlayer()
        return player.rank(decision, rng)


class HungryPlayer:
    """Greedy half of the time, else random."""

    name = "hungry"
    own_shield: Settings | None = None

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        return (GreedyPlayer() if rng.random() < 0.5 else RandomPlayer()).rank(decision, rng)


def should_break_loop(decision: Decision, rng: random.Random) -> bool:
    """Two shielded racers can block each other in a loop for ever. Some chance ends that."""
    return decision.state.round > _LONG_GAME_ROUNDS and rng.random() < 0.1


def best_first(
    decision: Decision, worth: Callable[[Direction], float], rng: random.Random
) -> list[Direction]:
    """Ties fall by chance, so that no direction is favoured."""
    return sorted(decision.tasks, key=lambda task: (-worth(task), rng.random()))
