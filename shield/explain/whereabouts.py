"""Where the adversaries may be within the horizon."""

from __future__ import annotations

import math

import numpy as np

from shield.agent import next_decision
from shield.arena import Tile
from shield.situation import Situation
from shield.submdp.bodies import bodies_of
from shield.submdp.layer import tile_of_number


def whereabouts(situation: Situation, horizon: int) -> dict[Tile, float]:
    """For each tile, the chance of an adversary's head on it, in the round when that is greatest.

    Each adversary is followed alone, as if neither the avatar nor its own body were in its way.
    """
    rounds = next_decision(situation.arena, situation.avatar).rounds + horizon
    chances: dict[Tile, float] = {}
    for index, adversary in enumerate(situation.adversaries):
        if adversary is None:
            continue
        bodies = bodies_of(situation.arena, situation.behaviour(index))
        graph = bodies.graph_of([adversary.neck], rounds, math.inf)
        tiles, heads = np.unique(graph.tiles[0], return_inverse=True)
        mass, greatest = graph.possible[0] * 1.0, np.zeros(len(tiles))
        for _ in range(rounds):
            mass = graph.flow(mass)
            np.maximum(greatest, np.bincount(heads, mass), out=greatest)
        for number, chance in zip(tiles.tolist(), greatest.tolist(), strict=True):
            if chance > chances.get(tile := tile_of_number(number), 0.0):
                chances[tile] = chance
    return chances
