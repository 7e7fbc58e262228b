"""Exposure: the chance that some adversary is in the avatar's way, for each round and tile.

Each adversary is followed alone, as a Markov chain, and the chances of all adversaries are added.
By the union bound, that sum is at least the chance of meeting any of them.

Only an adversary's head and neck are followed. Its choices depend on nothing else, and the rest of
its body lies where its head was in earlier rounds. This ignores that it may leave the board, which
can only overstate the exposure. In return the chain stays small even on open floor.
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
"""An array [round, spot]. Row r describes the moves that lead from round r - 1 to round r."""

# A chance above 0 is rounded up to at least this. If it underflowed to 0, a tile would look safe.
_LEAST_CHANCE = 1e-200


class Spots:
    """A compact numbering of the tiles that the avatar's head can reach. Such a number is a spot.

    No other tile matters for exposure, so all others share spot 0. The size of a table then depends
    on the horizon, and not on the size of the map.
    """

    def __init__(self, heads: Tiles) -> None:
        self._tiles = np.unique(heads)  # OUT's tile is -1, so it comes first and takes spot 0.
        self.count = len(self._tiles)

    def of(self, tiles: Tiles) -> Indices:
        """Return the spot of each tile number in an array."""
        nearest = self._tiles.searchsorted(tiles).clip(max=self.count - 1)
        # The product is 0 for a tile that the avatar's head cannot reach.
        spots: Indices = nearest * (self._tiles[nearest] == tiles)
        return spots


class Crowd:
    """Computes the exposure to some adversaries, which are given by their index."""

    def __init__(
        self, situation: Situation, members: Mapping[int, Agent], spots: Spots, rounds: int
    ) -> None:
        kinds: dict[tuple[Behaviour, int], dict[int, Agent]] = {}
        for index, agent in members.items():
            kind = situation.behaviour(index), len(agent.body)
            kinds.setdefault(kind, {})[index] = agent
        self._groups = [
            _Group(situation, behaviour, agents, spots, rounds)
            for (behaviour, _), agents in kinds.items()
        ]
        self._spots = spots

    def exposure(self, rounds: int, without: Collection[int] = ()) -> Table:
        """Return the exposure to all members, except those whose index is in `without`."""
        total = np.zeros((rounds + 1, self._spots.count))
        for group in self._groups:
            group.add_exposure(total, without)
        total[0] = 0  # No move ends at the start of round 0.
        total[:, 0] = 0  # The avatar is never on spot 0.
        return np.minimum(total, 1.0)

    def threats(self, presence: Table) -> dict[int, float]:
        """Return each member's threat: its exposure, weighted by where the avatar is likely to be.

        `presence` holds the weights. A threat of 0 means that the member cannot meet the avatar.
        """
        return {
            index: threat for group in self._groups for index, threat in group.threats(presence)
        }


class _Group:
    """Adversaries with the same length and behaviour.

    They follow the same Markov chain, and exposures are added anyway. So the sum of their
    distributions is moved as one array, and a hundred of them cost little more than one.
    """

    def __init__(
        self,
        situation: Situation,
        behaviour: Behaviour,
        members: Mapping[int, Agent],
        spots: Spots,
        rounds: int,
    ) -> None:
        starts = [agent.head_and_neck for agent in members.values()]
        number_of = {start: number for number, start in enumerate(dict.fromkeys(starts), start=1)}
        self._graph = body_cache(situation.arena, behaviour).graph_of(
            list(number_of), rounds, math.inf
        )
        self._members = list(members)
        self._starts = np.array([number_of[start] for start in starts])
        self._heads = spots.of(self._graph.tiles[0])
        # The spots of each member's body without its head, as [member, part], from the tail on.
        rest = [[tile_number(tile) for tile in agent.body[:0:-1]] for agent in members.values()]
        self._behind_heads = spots.of(np.array(rest, np.int32))
        self._length = 1 + self._behind_heads.shape[1]

    def add_exposure(self, total: Table, without: Collection[int]) -> None:
        """Add to `total` the exposure to all members whose index is not in `without`."""
        counted = np.array([index not in without for index in self._members])
        if not counted.any():
            return
        graph, length = self._graph, self._length
        rows, spot_count = total.shape

        # Row `length + r` holds the expected number of heads on each spot in round r. The rows
        # before it stand for the past: each tile of a body is where its head was some rounds ago.
        heads = np.zeros((length + rows, spot_count))
        np.add.at(heads, (np.arange(1, length), self._behind_heads[counted]), 1.0)
        distribution = np.bincount(self._starts[counted], minlength=graph.size).astype(float)
        may_underflow = self._may_underflow(rows)
        for round_ in range(rows):
            heads[length + round_] = np.bincount(self._heads, distribution, spot_count)
            distribution = graph.next_distribution(distribution)
            if may_underflow:
                np.maximum(distribution, _LEAST_CHANCE, out=distribution, where=distribution > 0)

        # In a round the avatar can run into the body as it was before the round, or be hit by the
        # new head. Together these are the head's last `length + 1` positions.
        for offset in range(length + 1):
            total += heads[offset : offset + rows]

    def threats(self, presence: Table) -> list[tuple[int, float]]:
        """Return each member's index, with the sum of its own exposure times `presence`.

        Calling `add_exposure` for each member would give the same, with one pass forwards in time
        per member. This method instead computes the expected threat from every body, in one pass
        backwards in time, and then looks up each member's start.
        """
        graph, length = self._graph, self._length
        rows, spot_count = presence.shape
        # The threat that comes from a head on each spot, with the rows of `add_exposure`'s `heads`.
        threat_of_head = np.zeros((length + rows, spot_count))
        for offset in range(length + 1):
            threat_of_head[offset : offset + rows] += presence
        # The expected threat of each body, from the present round on.
        future_threat = np.zeros(graph.size)
        for round_ in reversed(range(rows)):
            future_threat = (graph.chances * future_threat.take(graph.successors)).sum(axis=0)
            future_threat += threat_of_head[length + round_].take(self._heads)
        threat_behind_heads = threat_of_head[np.arange(1, length), self._behind_heads].sum(axis=1)
        threats = future_threat[self._starts] + threat_behind_heads
        return list(zip(self._members, threats.tolist(), strict=True))

    def _may_underflow(self, rounds: int) -> bool:
        """Return whether the chance of some path of this many rounds may be below _LEAST_CHANCE."""
        chances = self._graph.chances
        return bool(chances[chances > 0].min() ** rounds < _LEAST_CHANCE)
