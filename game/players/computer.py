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

_LONG_GAME_ROUNDS = 300
"""A race for the apples takes about 100 rounds, so a game this long is probably in a loop."""


class RandomPlayer:
    """Chooses at random. As an adversary it follows its behaviour, which is uniform by default."""

    name = "random"
    own_shield: Settings | None = None

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        """Return the tasks in a random order, in which a likelier task tends to come earlier."""
        state, seat = decision.state, decision.seat
        behaviour = UNIFORM if seat == AVATAR else state.behaviours[seat - 1]
        weights = behaviour.weights_of(state.agent(seat).head, decision.tasks)
        # Sorting by exponential random numbers is weighted sampling without replacement. So if the
        # shield blocks some tasks, the others keep the ratio of their probabilities.
        return sorted(weights, key=lambda task: rng.expovariate(weights[task]))


class GreedyPlayer:
    """Takes the shortest way to its nearest apple, and ignores the other agents."""

    name = "greedy"
    own_shield: Settings | None = None

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        """Return the tasks, with the shortest way to an apple first."""
        state, seat = decision.state, decision.seat
        return best_first(decision, lambda task: -apple_distance(state, seat, task), rng)


class CarefulPlayer(GreedyPlayer):
    """Plays like `GreedyPlayer`, under a shield of its own."""

    name = "careful"
    own_shield = Settings()

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        """Return the greedy order, or now and then a random one if the game is very long."""
        player = RandomPlayer() if should_break_loop(decision, rng) else GreedyPlayer()
        return player.rank(decision, rng)


class HungryPlayer:
    """Makes half of its choices like `GreedyPlayer`, and the others like `RandomPlayer`."""

    name = "hungry"
    own_shield: Settings | None = None

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        """Toss a coin, and return either the greedy order or a random one."""
        player = GreedyPlayer() if rng.random() < 0.5 else RandomPlayer()
        return player.rank(decision, rng)


def should_break_loop(decision: Decision, rng: random.Random) -> bool:
    """Return whether a player should make this one choice at random.

    Two shielded players that both head for apples can block each other in a loop for ever. So in a
    long game, one choice in ten is random.
    """
    return decision.state.round > _LONG_GAME_ROUNDS and rng.random() < 0.1


def best_first(
    decision: Decision, worth: Callable[[Direction], float], rng: random.Random
) -> list[Direction]:
    """Sort the tasks by falling `worth`. Ties are broken at random, to favour no direction."""
    return sorted(decision.tasks, key=lambda task: (-worth(task), rng.random()))
