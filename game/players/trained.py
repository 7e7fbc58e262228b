"""Approximate Q-learning's result: a task's value is a weighted sum of a few named features."""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from game.players import Decision
from game.players.computer import best_first
from game.players.routes import closeness
from game.players.senses import dangers
from game.rules import State
from shield.arena import Direction


class Feature(NamedTuple):
    about: str
    of: Callable[[State, int, Direction], float]
    """From 0 to 1. It sees the board, and never the shield."""


FEATURES = {
    "constant": Feature("", lambda *_: 1.0),
    "apple_closeness": Feature("apples", closeness),
    "body_in_corridor": Feature(
        "a body in the corridor", lambda state, seat, task: dangers(state, seat, [task])[0].body > 0
    ),
    "rival_closeness": Feature(
        "the rival's head", lambda state, seat, task: dangers(state, seat, [task])[0].rival
    ),
}
FEATURE_SETS = {"apple": ("apple_closeness",), "danger": tuple(FEATURES)}


@dataclass(frozen=True)
class TrainedAgent:
    weights: Mapping[str, float] = field(default_factory=lambda: {"apple_closeness": 0.0})
    episodes: int = 0
    shielded: bool = True
    """It learned under a shield, so as an adversary its seat's shield starts on."""
    informed: bool = False
    """It also learned from the tasks that the shield blocked."""

    name = "trained"
    own_shield = None

    def features(self, decision: Decision, task: Direction) -> dict[str, float]:
        return {
            name: FEATURES[name].of(decision.state, decision.seat, task) for name in self.weights
        }

    def value(self, decision: Decision, task: Direction) -> float:
        features = self.features(decision, task)
        return sum(weight * features[name] for name, weight in self.weights.items())

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        return best_first(decision, lambda task: self.value(decision, task), rng)
