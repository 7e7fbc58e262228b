"""The player that approximate Q-learning produces.

It gives each task a Q-value, which is a weighted sum of a few features, and prefers the task with
the highest one. game/learning/qlearning.py learns the weights.
"""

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
    """One number that describes a task to the learner.

    Attributes:
        about: What the feature measures, in words for the window.
        of: Computes the feature, from 0 to 1, for a state, a seat and a task. It sees the board,
            but never the shield.
    """

    about: str
    of: Callable[[State, int, Direction], float]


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
"""The choices of `--features`. The paper on online shielding uses the set `apple`."""


@dataclass(frozen=True)
class TrainedAgent:
    """A player that ranks the tasks by their learned Q-values.

    Attributes:
        weights: The weight of each feature, by its name in `FEATURES`.
        episodes: The number of games that it has learned from.
        shielded: Whether it learned under a shield. If so, its seat's shield starts on when it
            plays as an adversary.
        informed: Whether it also learned from the tasks that the shield blocked.
    """

    weights: Mapping[str, float] = field(default_factory=lambda: {"apple_closeness": 0.0})
    episodes: int = 0
    shielded: bool = True
    informed: bool = False

    name = "trained"
    own_shield = None

    def features(self, decision: Decision, task: Direction) -> dict[str, float]:
        """Return the value of each feature that this agent uses, for one task."""
        return {
            name: FEATURES[name].of(decision.state, decision.seat, task) for name in self.weights
        }

    def value(self, decision: Decision, task: Direction) -> float:
        """Return the Q-value of a task."""
        features = self.features(decision, task)
        return sum(weight * features[name] for name, weight in self.weights.items())

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        """Return the tasks, with the highest Q-value first."""
        return best_first(decision, lambda task: self.value(decision, task), rng)
