"""The safe region: the situations from which one adversary can never force a crash.

This module solves a safety game. It starts by calling every pair of bodies safe. Each sweep then
keeps only the pairs in which the avatar has some move such that, whatever move the adversary
makes, the avatar does not crash and the next pair is still safe. When a sweep removes nothing, the
remaining pairs are the greatest fixed point, which is the safe region. For an adversary that may
take any move, this is the set that model checkers call Prob0E: the states whose least probability
of ever crashing is 0.

A sweep is a Bellman backup on booleans, with "for all moves" in place of the expectation, and "for
some move" in place of the minimum. The limit of 20,000 bodies allows 400 million pairs, so each
pair is stored as one bit.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from itertools import count, zip_longest

import numpy as np
from numpy.typing import NDArray

from shield.agent import Agent, moved, must_decide, ways
from shield.arena import Arena, Direction, Tile, neighbour
from shield.errors import InvalidInput
from shield.limits import MAX_REGION_BODIES
from shield.progress import report
from shield.situation import Situation, possible_rounds

Bits = NDArray[np.uint8]
"""A boolean matrix, packed eight columns to a byte, lowest bit first."""

_ALL_TRUE = 0xFF

# The three steps that transpose an 8x8 block of bits held in one 64-bit integer. Each step swaps
# the bits under its mask with the bits `shift` places higher: first single bits, then 2x2 blocks,
# then 4x4 blocks.
_TRANSPOSE_STEPS = ((7, 0x00AA00AA00AA00AA), (14, 0x0000CCCC0000CCCC), (28, 0x00000000F0F0F0F0))


class SafeRegion:
    """The safe region of one arena, for an avatar and one adversary of the given lengths.

    The adversary's behaviour plays no part. Creating a region computes it, which can take seconds.
    """

    def __init__(self, arena: Arena, avatar_length: int, adversary_length: int) -> None:
        self._avatars = _AllBodies(arena, avatar_length)
        self._adversaries = (
            self._avatars
            if adversary_length == avatar_length
            else _AllBodies(arena, adversary_length)
        )
        self._safe = _greatest_fixed_point(self._avatars, self._adversaries)

    def contains(self, situation: Situation) -> bool:
        """Return whether the avatar can avoid a crash for ever, whatever the adversary does."""
        (adversary,) = situation.adversaries
        if adversary is None:
            return True
        row = self._avatars.index.get(situation.avatar)
        column = self._adversaries.index.get(adversary)
        if row is not None and column is not None:
            byte, bit = divmod(column, 8)
            return bool((self._safe[row, byte] >> bit) & 1)
        # The table lacks agents that stand on a decision tile and have already chosen. One round
        # later they are in it, so look one round ahead.
        open_ways = ways(situation.arena, situation.avatar)
        return any(self._stays_inside(situation, way) for way in open_ways)

    def staying_tasks(self, situation: Situation) -> set[Direction]:
        """Return the tasks of the next decision after which the game is still inside the region.

        Before the decision, that depends on what the adversary does in the meantime. A task is then
        included if it stays inside for at least one of the adversary's ways. Such a result is only
        a preview, which rules out the tasks that are certain to leave the region. At the decision
        itself there is one situation, and the result is exact.
        """
        arena = situation.arena
        situations = {situation}
        while situations:
            avatar = next(iter(situations)).avatar  # It is the same in all of them.
            if must_decide(arena, avatar):
                break
            (way,) = ways(arena, avatar)
            situations = {after for now in situations for after in _all_outcomes(now, way) if after}
        return {
            task
            for at_decision in situations
            for task in ways(arena, at_decision.avatar)
            if self._stays_inside(at_decision, task)
        }

    def _stays_inside(self, situation: Situation, way: Direction) -> bool:
        """Return whether every outcome of the avatar's step in `way` is inside the region."""
        return all(after and self.contains(after) for after in _all_outcomes(situation, way))


def region_of(situation: Situation) -> SafeRegion:
    """Return the safe region for a situation's arena and lengths. The last few regions are cached.

    Raises:
        InvalidInput: There is not exactly one adversary, or the map has too many bodies.
    """
    if len(situation.adversaries) != 1:
        raise InvalidInput(f"forever needs one adversary, not {len(situation.adversaries)}")
    # If the adversary has left, its length is unknown, and any region gives the same answers.
    adversary = situation.adversaries[0] or situation.avatar
    return _cached_region(situation.arena, len(situation.avatar.body), len(adversary.body))


_cached_region = lru_cache(maxsize=3)(SafeRegion)


def _all_outcomes(situation: Situation, way: Direction) -> list[Situation | None]:
    """Return the situation after each move that the adversary could make. None is a crash.

    The guarantee holds against any opponent, so this includes moves to which the adversary's
    behaviour gives weight 0.
    """
    return [outcome.after for outcome in possible_rounds(replace(situation, behaviours=()), way)]


class _AllBodies:
    """Every body of one length in an arena, numbered from 0.

    Attributes:
        index: The number of each body.
        count: The number of real bodies. All numbers from `count` on stand for an agent that has
            bitten itself, which is called out.
        rows: The length of the arrays. It is greater than `count`, to leave a number for out, and a
            multiple of 8, so that the bodies fill whole bytes.
        successors: The body after each move, as an array [n-th move, body]. A move that does not
            exist leads out. That is harmless: the avatar never needs such a move, and an adversary
            that is out is no danger.
        heads: The number of each body's head tile.
    """

    def __init__(self, arena: Arena, length: int) -> None:
        agents = all_agents(arena, length)
        self.index = {agent: row for row, agent in enumerate(agents)}
        self.count = len(agents)
        self.rows = self.count // 8 * 8 + 8
        padding = self.rows - self.count
        out = self.count
        successors = [
            [self.index.get(moved(arena, agent, way), out) for way in ways(arena, agent)]
            for agent in agents
        ]
        successors += [[out]] * padding
        self.successors = np.array(list(zip_longest(*successors, fillvalue=out)))
        tile_number = {tile: number for number, tile in enumerate(arena.exits)}
        self._tile_count = len(tile_number)
        self._tiles = np.array([[tile_number[tile] for tile in agent.body] for agent in agents])
        self.heads = np.pad(self._tiles[:, 0], (0, padding))

    def covering(self, parts: slice) -> Bits:
        """Return a matrix [tile, body] of whether one of the body's `parts` is on the tile."""
        covered = np.zeros((self._tile_count, self.rows), bool)
        covered[self._tiles[:, parts].T, np.arange(self.count)] = True
        return np.packbits(covered, axis=1, bitorder="little")


def all_agents(arena: Arena, length: int) -> list[Agent]:
    """Return every possible agent of a length, except those that have chosen on a decision tile.

    Raises:
        InvalidInput: There are more than MAX_REGION_BODIES of them.
    """
    _require_few_bodies(len(arena.exits), length)
    if arena.robots:
        agents = [
            Agent((tile,), move)
            for tile, exits in arena.exits.items()
            for move in ((None,) if tile in arena.decision_tiles else exits)
        ]
        _require_few_bodies(len(agents), length)
        return agents
    # Snakes are grown from single tiles, by putting a new head in front in every possible way.
    bodies: list[tuple[Tile, ...]] = [(tile,) for tile in arena.exits]
    for _ in range(length - 1):
        longer = []
        for body in bodies:
            new_heads = (neighbour(body[0], way) for way in arena.exits[body[0]])
            longer += [(head, *body) for head in new_heads if head not in body]
        bodies = longer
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
    """Return the safe region as a matrix [avatar's body, adversary's body].

    Packed bits can only be gathered by rows. So the matrix is transposed twice in each sweep, to
    make the agent that moves the one that indexes the rows.
    """
    head, behind_the_head, whole_body = slice(1), slice(1, None), slice(None)
    # These two are indexed [adversary, avatar], and describe the result of the adversary's move.
    adversary_leaves = avatars.covering(behind_the_head)[adversaries.heads]
    no_head_on = ~avatars.covering(head)[adversaries.heads]
    # This one is indexed [avatar, adversary], and describes the result of the avatar's move.
    avatar_survives = ~adversaries.covering(whole_body)[avatars.heads]
    avatar_survives[avatars.count :] = 0  # It has bitten itself.

    safe: Bits = np.full_like(avatar_survives, _ALL_TRUE)
    for sweep in count(1):
        report(f"the safe region of {avatars.count:,} bodies, sweep {sweep}")

        # The adversary moves last in a round, so the backup starts with it. Every one of its moves
        # must lead to a safe pair or take it off the board, and none may hit the avatar's head.
        after_adversary = transposed(safe)
        after_adversary |= adversary_leaves
        after_adversary &= no_head_on
        after_adversary[adversaries.count :] = _ALL_TRUE  # It has bitten itself.
        before_adversary = _combine_over_moves(np.bitwise_and, after_adversary, adversaries)

        # The avatar needs one move that it survives and that leads to such a pair.
        after_avatar = transposed(before_adversary)
        after_avatar &= avatar_survives
        still_safe = _combine_over_moves(np.bitwise_or, after_avatar, avatars)

        if np.array_equal(still_safe, safe):
            break
        safe = still_safe
    report()  # This clears the progress message.
    return safe


def _combine_over_moves(combine: np.ufunc, after: Bits, bodies: _AllBodies) -> Bits:
    """Return for each body the "and" or the "or" of the rows in `after` that its moves lead to."""
    before: Bits = after[bodies.successors[0]]
    for nth_successors in bodies.successors[1:]:
        combine(before, after[nth_successors], out=before)
    return before


def transposed(bits: Bits) -> Bits:
    """Return the transpose of a packed matrix whose number of rows is a multiple of 8.

    The matrix is cut into blocks of 8x8 bits, and each block becomes one 64-bit integer. The blocks
    change places as the entries of a matrix do, and each is then transposed within its integer.
    """
    rows, width = bits.shape
    block_bytes = np.ascontiguousarray(bits.reshape(rows // 8, 8, width).transpose(0, 2, 1))
    blocks = block_bytes.view("<u8")[..., 0].T.copy()
    for shift, mask in _TRANSPOSE_STEPS:
        differing = (blocks ^ (blocks >> np.uint64(shift))) & np.uint64(mask)
        blocks ^= differing
        blocks ^= differing << np.uint64(shift)
    transposed_bytes = blocks.view(np.uint8).reshape(width, rows // 8, 8)
    return transposed_bytes.transpose(0, 2, 1).reshape(width * 8, rows // 8)
