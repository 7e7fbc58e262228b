"""Exposure: the chance that an adversary is in the avatar's way, by round and tile.

Each adversary is followed alone, by its head and neck, as if it could never leave the board.
That only overstates where it is, and it stays small on open floor, where bodies are endless.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

import numpy as np

from shield.agent import Agent
from shield.behaviour import Behaviour
from shield.situation import Situation
from shield.submdp.bodies import body_cache
from shield.submdp.layer import Indices, Tiles, Values, tile_number

Table = Values
"""[round, spot]. Round r is for the move that ends at the start of round r."""

_LEAST_CHANCE = 1e-200  # a chance is rounded up to this, so that it never underflows to 0


class Spots:
    """Small numbers for the tiles that some heads are on. All other tiles are spot 0."""

    def __init__(self, heads: Tiles) -> None:
        self._tiles = np.unique(heads)  # with OUT's -1 as the first
        self.count = len(self._tiles)

    def of(self, tiles: Tiles) -> Indices:
        at = self._tiles.searchsorted(tiles).clip(max=self.count - 1)
        found: Indices = at * (self._tiles[at] == tiles)
        return found


class Crowd:
    """The adversaries in reach. Those of one length and behaviour move as one distribution."""

    def __init__(
        self, situation: Situation, members: Mapping[int, Agent], spots: Spots, rounds: int
    ) -> None:
        kinds: dict[tuple[Behaviour, int], dict[int, Agent]] = {}
        for index, agent in members.items():
            kinds.setdefault((situation.behaviour(index), len(agent.body)), {})[index] = agent
        self._groups = [
            _Group(situation, behaviour, agents, spots, rounds)
            for (behaviour, _), agents in kinds.items()
        ]
        self._spots = spots

    def exposure(self, rounds: int, without: Collection[int] = ()) -> Table:
        """Summed over the adversaries, so it is at least the chance of meeting any of them."""
        total = np.zeros((rounds + 1, self._spots.count))
        for group in self._groups:
            group.add_exposure(total, without)
        total[0] = total[:, 0] = 0
        return np.minimum(total, 1.0)

    def threats(self, presence: Table) -> dict[int, float]:
        """Each adversary's own exposure, weighted by the avatar's presence. 0 means none."""
        return {i: threat for group in self._groups for i, threat in group.threats(presence)}


class _Group:
    def __init__(
        self,
        situation: Situation,
        behaviour: Behaviour,
        members: Mapping[int, Agent],
        spots: Spots,
        rounds: int,
    ) -> None:
        bodies = body_cache(situation.arena, behaviour)
        necks = [agent.head_and_neck for agent in members.values()]
        distinct = {neck: number for number, neck in enumerate(dict.fromkeys(necks), start=1)}
        self._graph = bodies.graph_of(distinct, rounds, math.inf)
        self._members, self._starts = list(members), np.array([distinct[neck] for neck in necks])
        self._heads = spots.of(self._graph.tiles[0])
        tails = [[tile_number(tile) for tile in agent.body[:0:-1]] for agent in members.values()]
        self._tails = spots.of(np.array(tails, np.int32))
        """[member, part], from the last part to the one behind the head."""
        self._length = 1 + self._tails.shape[1]

    def add_exposure(self, total: Table, without: Collection[int]) -> None:
        counted = np.array([index not in without for index in self._members])
        if not counted.any():
            return
        graph, (rows, spots), length = self._graph, total.shape, self._length
        # The body follows the head, so the first rows hold the start's body as earlier heads.
        heads = np.zeros((length + rows, spots))
        np.add.at(heads, (np.arange(1, length), self._tails[counted]), 1.0)
        mass = np.bincount(self._starts[counted], minlength=graph.size).astype(float)
        may_underflow = self._may_underflow(rows)
        for round_ in range(rows):
            heads[length + round_] = np.bincount(self._heads, mass, spots)
            mass = graph.next_distribution(mass)
            if may_underflow:
                np.maximum(mass, _LEAST_CHANCE, out=mass, where=mass > 0)
        # The avatar meets the head of this round, or the body as it was a round before.
        for age in range(length + 1):
            total += heads[age : age + rows]

    def threats(self, presence: Table) -> list[tuple[int, float]]:
        """`add_exposure` transposed: one pass backwards serves all members."""
        graph, (rows, spots), length = self._graph, presence.shape, self._length
        worth = np.zeros((length + rows, spots))
        for age in range(length + 1):
            worth[age : age + rows] += presence
        ahead = np.zeros(graph.size)
        for round_ in reversed(range(rows)):
            ahead = (graph.chances * ahead.take(graph.successors)).sum(0)
            ahead += worth[length + round_].take(self._heads)
        threats = ahead[self._starts] + worth[np.arange(1, length), self._tails].sum(1)
        return list(zip(self._members, threats.tolist(), strict=True))

    def _may_underflow(self, rounds: int) -> bool:
        chances = self._graph.chances
        return bool(chances[chances > 0].min() ** rounds < _LEAST_CHANCE)
