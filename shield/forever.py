"""Safe for ever: the pairs of bodies from which no adversary can force a crash.

This safe region is the greatest fixed point of a round undone on booleans, with "every adversary
move" in place of the weighted sum.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from itertools import count, zip_longest

import numpy as np
from numpy.typing import NDArray

from shield.agent import Agent, moved, must_decide, ways
from shield.arena import Arena, Direction, neighbour
from shield.errors import InvalidInput
from shield.limits import MAX_REGION_BODIES
from shield.progress import report
from shield.situation import Situation, possible_rounds

Bits = NDArray[np.uint8]
"""A boolean matrix, packed eight columns to a byte, lowest bit first."""

_SWAPS = ((7, 0x00AA00AA00AA00AA), (14, 0x0000CCCC0000CCCC), (28, 0x00000000F0F0F0F0))


class SafeRegion:
    def __init__(self, arena: Arena, avatar_length: int, adversary_length: int) -> None:
        self._avatars = _AllBodies(arena, avatar_length)
        self._adversaries = (
            self._avatars
            if adversary_length == avatar_length
            else _AllBodies(arena, adversary_length)
        )
        self._safe = _greatest_fixed_point(self._avatars, self._adversaries)

    def contains(self, situation: Situation) -> bool:
        (adversary,) = situation.adversaries
        if adversary is None:
            return True
        row = self._avatars.index.get(situation.avatar)
        column = self._adversaries.index.get(adversary)
        if row is not None and column is not None:
            return bool(self._safe[row, column >> 3] >> (column & 7) & 1)
        # The table has no agents that have chosen already; a round later they are in it.
        return any(
            self._stays_inside(situation, way) for way in ways(situation.arena, situation.avatar)
        )

    def staying_tasks(self, situation: Situation) -> set[Direction]:
        """The tasks of the next decision that stay inside. Before it: that still may."""
        arena, moments = situation.arena, {situation}
        while moments and not must_decide(arena, avatar := next(iter(moments)).avatar):
            (way,) = ways(arena, avatar)
            moments = {after for moment in moments for after in _all_outcomes(moment, way) if after}
        return {
            task
            for moment in moments
            for task in ways(arena, moment.avatar)
            if self._stays_inside(moment, task)
        }

    def _stays_inside(self, situation: Situation, way: Direction) -> bool:
        return all(after and self.contains(after) for after in _all_outcomes(situation, way))


def region_of(situation: Situation) -> SafeRegion:
    """The region for the map and the lengths of a situation. It is computed once."""
    if len(situation.adversaries) != 1:
        raise InvalidInput(f"forever needs one adversary, not {len(situation.adversaries)}")
    adversary = situation.adversaries[0] or situation.avatar
    return _cached_region(situation.arena, len(situation.avatar.body), len(adversary.body))


_cached_region = lru_cache(maxsize=3)(SafeRegion)


def _all_outcomes(situation: Situation, way: Direction) -> list[Situation | None]:
    """The guarantee is against any opponent, so a behaviour's zero weights rule nothing out."""
    return [each.after for each in possible_rounds(replace(situation, behaviours=()), way)]


class _AllBodies:
    """Every body of one length, as arrays. They are padded with OUT to a multiple of 8 rows."""

    def __init__(self, arena: Arena, length: int) -> None:
        agents = all_agents(arena, length)
        self.index = {agent: row for row, agent in enumerate(agents)}
        self.count, self.rows = len(agents), len(agents) // 8 * 8 + 8
        out = self.count
        successors = [
            [self.index.get(moved(arena, agent, way), out) for way in ways(arena, agent)]
            for agent in agents
        ] + [[out]] * (self.rows - self.count)
        self.successors = np.array(list(zip_longest(*successors, fillvalue=out)))
        number = {tile: index for index, tile in enumerate(arena.exits)}
        self._tile_count = len(number)
        self._tiles = np.array([[number[tile] for tile in agent.body] for agent in agents])
        self.heads = np.pad(self._tiles[:, 0], (0, self.rows - self.count))

    def covering(self, parts: slice) -> Bits:
        """[tile, body]: one of those parts of the body is on the tile."""
        covered = np.zeros((self._tile_count, self.rows), bool)
        covered[self._tiles[:, parts].T, np.arange(self.count)] = True
        return np.packbits(covered, axis=1, bitorder="little")


def all_agents(arena: Arena, length: int) -> list[Agent]:
    """Every agent of a length that has not chosen yet."""
    _require_few_bodies(len(arena.exits), length)
    if arena.robots:
        agents = [
            Agent((tile,), move)
            for tile, exits in arena.exits.items()
            for move in ((None,) if tile in arena.decision_tiles else exits)
        ]
        _require_few_bodies(len(agents), length)
        return agents
    bodies: list[tuple[tuple[int, int], ...]] = [(tile,) for tile in arena.exits]
    for _ in range(length - 1):
        bodies = [
            (head, *body)
            for body in bodies
            for way in arena.exits[body[0]]
            if (head := neighbour(body[0], way)) not in body
        ]
        _require_few_bodies(len(bodies), length)
    return list(map(Agent, bodies))


def _require_few_bodies(bodies: int, length: int) -> None:
    if bodies > MAX_REGION_BODIES:
        remedy = "a smaller map" if length == 1 else "a smaller map or a shorter length"
        raise InvalidInput(
            f"this map is too large for forever at length {length}: it has more than "
            f"{MAX_REGION_BODIES:,} bodies; take {remedy}, or play without forever"
        )


def _greatest_fixed_point(avatars: _AllBodies, adversaries: _AllBodies) -> Bits:
    """[avatar, adversary]: the pair is safe. numpy gathers only rows fast, hence the transposes."""
    adversary_leaves = avatars.covering(slice(1, None))[adversaries.heads]
    no_head_on = ~avatars.covering(slice(1))[adversaries.heads]
    way_is_free = ~adversaries.covering(slice(None))[avatars.heads]
    way_is_free[avatars.count :] = 0

    safe: Bits = np.full_like(way_is_free, 0xFF)
    for sweep in count(1):
        report(f"the safe region of {avatars.count:,} bodies, sweep {sweep}")
        after_adversary = transposed(safe)
        after_adversary |= adversary_leaves
        after_adversary &= no_head_on
        after_adversary[adversaries.count :] = 0xFF
        after_avatar = transposed(_over_moves(np.bitwise_and, after_adversary, adversaries))
        after_avatar &= way_is_free
        shrunk = _over_moves(np.bitwise_or, after_avatar, avatars)
        if np.array_equal(shrunk, safe):
            break
        safe = shrunk
    report()
    return safe


def _over_moves(combine: np.ufunc, after: Bits, bodies: _AllBodies) -> Bits:
    before: Bits = after[bodies.successors[0]]
    for others in bodies.successors[1:]:
        combine(before, after[others], out=before)
    return before


def transposed(bits: Bits) -> Bits:
    """The number of rows must be a multiple of 8. Each 8x8 block is flipped inside one integer."""
    rows, width = bits.shape
    gathered = np.ascontiguousarray(bits.reshape(rows // 8, 8, width).transpose(0, 2, 1))
    blocks = gathered.view("<u8")[..., 0].T.copy()
    for shift, mask in _SWAPS:
        swapped = (blocks ^ (blocks >> np.uint64(shift))) & np.uint64(mask)
        blocks ^= swapped
        blocks ^= swapped << np.uint64(shift)
    flipped = blocks.view(np.uint8).reshape(width, rows // 8, 8)
    return flipped.transpose(0, 2, 1).reshape(width * 8, rows // 8)
