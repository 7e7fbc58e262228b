"""A forecast is an engine's answer: the risks now, and the risks in the rounds up to the decision.

While the avatar walks to its next decision, the adversaries make theirs, and the risks change. The
solved model already holds the risks for every way in which that can go. So the shield looks the
new risks up and does not solve a new model. This is the paper's update after an adversary's
decision.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from shield.agent import Agent
from shield.arena import Direction
from shield.situation import Situation
from shield.submdp.layer import Values
from shield.submdp.unfolding import SubMdp


class Bounds(NamedTuple):
    """A lower and an upper bound on each task's risk. They are equal if the risk is exact."""

    at_least: dict[Direction, float]
    at_most: dict[Direction, float]


class RiskTable(NamedTuple):
    """The risks in one round, for every combination of bodies that the adversaries can have then.

    Attributes:
        indices: For each adversary, the index that each of its bodies has in `risks`.
        risks: An array [task, adversary 1, adversary 2, ...]. NaN marks an unknown risk.
    """

    indices: list[dict[Agent | None, int]]
    risks: Values


class Forecast(NamedTuple):
    """The result of solving one model. It is plain data, so a worker process can send it.

    Attributes:
        situation: The situation that the model starts from.
        horizon: The horizon of the model.
        bounds: The risks in that situation.
        states: The number of states in the model.
        tables: The risks in each round up to the decision, or None if the model was not the whole
            product. The avatar has no choice on its way to the decision, so its body identifies
            the round, and is the key.
    """

    situation: Situation
    horizon: int
    bounds: Bounds
    states: int
    tables: Mapping[Agent | None, RiskTable] | None = None

    def is_of(self, now: Situation) -> bool:
        """Return whether `now` is the situation that the model starts from."""
        start = self.situation
        # The first two tests are only there for speed: they decide nearly every call.
        return now is start or (now.avatar == start.avatar and now == start)

    def lookup(self, now: Situation) -> Bounds | None:
        """Return the risks in the situation `now`, or None if the model does not contain it."""
        if self.is_of(now):
            return _checked_copy(*self.bounds)
        table = self.tables.get(now.avatar) if self.tables else None
        if table is None:
            return None
        start = self.situation
        is_same_game = (
            now.arena == start.arena
            and now.behaviours == start.behaviours
            and len(now.adversaries) == len(start.adversaries)
        )
        if not is_same_game:
            return None
        risk = _risks_at(table, now, tasks=self.bounds.at_most.keys())
        return _checked_copy(risk, risk)


def _risks_at(
    table: RiskTable, now: Situation, tasks: Iterable[Direction]
) -> dict[Direction, float]:
    """Return each task's risk in `now`. It is NaN if the table lacks an adversary's body."""
    risks = table.risks
    for index_of, adversary in zip(table.indices, now.adversaries, strict=True):
        if adversary not in index_of:
            return dict.fromkeys(tasks, math.nan)
        risks = risks[:, index_of[adversary]]
    # Rounding can push a sum of probabilities just past 1.
    return {task: min(risk, 1.0) for task, risk in zip(tasks, risks.tolist(), strict=True)}


def _checked_copy(
    at_least: dict[Direction, float], at_most: dict[Direction, float]
) -> Bounds | None:
    """Return a copy of the bounds that a caller may edit, or None if any of them is unknown."""
    if math.isnan(sum(at_least.values()) + sum(at_most.values())):
        return None
    if at_least is not at_most:
        # Rounding can lift a lower bound just above its upper bound.
        at_least = {task: min(at_least[task], at_most[task]) for task in at_most}
    return Bounds(dict(at_least), dict(at_most))


def forecast_of(mdp: SubMdp, risks_by_round: Iterable[Values], states: int) -> Forecast:
    """Return the forecast of a solved sub-MDP.

    `risks_by_round` holds an array [task, adversary 1, adversary 2, ...] for each round from 0 to
    the decision. `states` is the number of states that the engine built.
    """
    tables = {}
    for (avatar, *adversaries), risks in zip(mdp.layers, risks_by_round, strict=False):
        has_bitten_itself = avatar.size == 1  # Only OUT is left in its layer.
        if not has_bitten_itself:
            indices = [layer.indices() for layer in adversaries]
            # The nodes after OUT are the avatar's copies, which all have the same body.
            tables[avatar.nodes[1].agent] = RiskTable(indices, risks)
    risk = _risks_at(tables[mdp.situation.avatar], mdp.situation, mdp.decision.tasks)
    return Forecast(mdp.situation, mdp.horizon, Bounds(risk, risk), states, tables)


def mark_won(values: Values) -> None:
    """Set the risk to 0 wherever all adversaries are OUT, because the avatar has won there.

    `values` has one axis for the avatar, and then one for each adversary. An avatar that never had
    an adversary cannot win, so an array with a single axis stays as it is.
    """
    adversaries = values.ndim - 1
    if adversaries:
        # This is `values[:, 0, ..., 0]`. Transposing puts the adversaries' axes first.
        values.T[(0,) * adversaries] = 0.0
