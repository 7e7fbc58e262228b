"""What both engines answer: the risks at every moment up to the avatar's next decision."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shield.agent import Agent
from shield.arena import Direction
from shield.situation import Situation
from shield.submdp.unfolding import SubMdp

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Forecast:
    """Plain data, so that it can cross from the worker and make recalculation a lookup."""

    situation: Situation
    tasks: tuple[Direction, ...]
    horizon: int
    rounds_from_now: dict[Agent | None, int]
    """The avatar's body tells the round, as it has no choice on the way."""
    positions: list[list[dict[Agent | None, int]]]
    """For each round and adversary, the index of each of its bodies."""
    risks: list[Values]
    """For each round, an array [task, adversary 1, adversary 2, ...]. NaN means unknown."""
    states: int

    def lookup(self, now: Situation) -> dict[Direction, float] | None:
        """The risks at a later moment, or None if this forecast did not foresee it."""
        then = self.situation
        round_ = self.rounds_from_now.get(now.avatar)
        if (
            round_ is None
            or (now.arena, now.behaviours) != (then.arena, then.behaviours)
            or len(now.adversaries) != len(then.adversaries)
        ):
            return None
        risks = self.risks[round_]
        for index, adversary in zip(self.positions[round_], now.adversaries, strict=True):
            if adversary not in index:
                return None
            risks = risks[:, index[adversary]]
        values = risks.tolist()
        if any(map(math.isnan, values)):
            return None
        # Rounding can push a sum of probabilities just past 1.
        return {task: min(value, 1.0) for task, value in zip(self.tasks, values, strict=True)}


def mark_won(values: Values) -> None:
    """Where all adversaries are at index 0, OUT, the game is won and nothing is at risk."""
    if adversaries := values.ndim - 1:
        all_out: list[slice | int] = [slice(None), *[0] * adversaries]
        values[tuple(all_out)] = 0.0


def moments(mdp: SubMdp) -> range:
    """The rounds up to the decision, without those after the avatar must have bitten itself."""
    return range(sum(layer.size > 1 for layer in mdp.avatar[: mdp.decision.rounds + 1]))


def forecast_of(mdp: SubMdp, risks: list[Values], states: int) -> Forecast:
    return Forecast(
        mdp.situation,
        mdp.decision.tasks,
        mdp.horizon,
        {mdp.avatar[round_].nodes[1].agent: round_ for round_ in moments(mdp)},
        [positions(mdp, round_) for round_ in moments(mdp)],
        risks,
        states,
    )


def positions(mdp: SubMdp, round_: int) -> list[dict[Agent | None, int]]:
    return [layers[round_].positions() for layers in mdp.adversaries]
