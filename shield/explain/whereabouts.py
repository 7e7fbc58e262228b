"""Where the adversaries may be within the horizon."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from shield.arena import Tile
from shield.limits import ENGINE_LIMIT
from shield.situation import Situation
from shield.submdp.unfolding import unfold


def whereabouts(situation: Situation, horizon: int) -> dict[Tile, float]:
    """For each tile, the chance of an adversary's head on it, in the round when that is greatest.

    Each adversary is followed alone, as if the avatar were not in its way.
    """
    chances: dict[Tile, float] = {}
    for index, adversary in enumerate(situation.adversaries):
        alone = replace(
            situation, adversaries=(adversary,), behaviours=(situation.behaviour(index),)
        )
        (layers,) = unfold(alone, horizon, ENGINE_LIMIT["numpy"], lower=True).adversaries
        mass = {layers[0].nodes[-1]: 1.0}
        for _ in layers[1:]:
            before, mass = mass, defaultdict(float)
            heads: dict[Tile, float] = defaultdict(float)
            for node, weight in before.items():
                for after, chance in zip(node.successors, node.chances, strict=True):
                    if after.agent:
                        mass[after] += weight * chance
                        heads[after.agent.head] += weight * chance
            for tile, chance in heads.items():
                chances[tile] = max(chances.get(tile, 0.0), chance)
    return chances
