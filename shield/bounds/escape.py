"""Escape routes: a way on that no adversary can touch in time proves a risk of exactly 0.

A set of tiles is one integer with a bit for each tile, so all adversaries move in a few shifts.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple

from shield.agent import Agent, NextDecision, ways
from shield.arena import DIRECTIONS, Arena, Direction, Tile
from shield.situation import Situation

Route = tuple[Direction, ...]
"""The avatar's move in each round."""

_NUMBER = {direction: number for number, direction in enumerate(DIRECTIONS)}
# After each step, straight on is tried first: a snake that turns less bites itself less.
_ONWARDS = [(way, (way + 1) % 4, (way + 3) % 4) for way in range(4)]
_ANY_WAY = [(*_ONWARDS[way], (way + 2) % 4) for way in range(4)]
_SPARE_STEPS = 200  # how often a search may take a step back


class _Bits(NamedTuple):
    floor: int
    may_turn_back: int


@lru_cache(maxsize=4)
def _bits_of(arena: Arena) -> _Bits:
    """Each row has one more bit, a wall, so that a shift does not wrap into the next row."""
    floor = "0".join(arena.rows).translate(str.maketrans("#.", "01"))
    turns = bytearray(b"0" * len(floor))
    for x, y in arena.decision_tiles if arena.robots else ():
        turns[y * (arena.width + 1) + x] = ord("1")
    return _Bits(int(floor[::-1], 2), int(turns[::-1], 2))


class Escapes:
    """The routes of one moment, for any horizon up to the one that it is made with."""

    def __init__(self, situation: Situation, decision: NextDecision, horizon: int) -> None:
        arena, rounds = situation.arena, decision.rounds + horizon
        self._arena, self._avatar, self._decision = arena, situation.avatar, decision
        self._row = row = arena.width + 1
        # Only the rows in reach are kept, so the size of the map costs little.
        self._top = max(0, situation.avatar.head[1] - 2 * rounds)
        self._bottom = min(arena.height, situation.avatar.head[1] + 2 * rounds + 1)
        band = (1 << row * (self._bottom - self._top)) - 1
        self._floor, self._turns = ((bits >> row * self._top) & band for bits in _bits_of(arena))
        self.in_reach = _in_reach(situation, rounds)
        """The indices of the adversaries that are near enough to matter, walls aside."""
        self._free = self._free_tiles(list(self.in_reach.values()), rounds)

    def routes(self, horizon: int) -> dict[Direction, Route]:
        """For each task that has one. In a tangle of its own body the search may miss it."""
        viable = self._viable(self._decision.rounds + horizon)
        found = ((task, self._search(task, viable)) for task in self._decision.tasks)
        return {task: route for task, route in found if route}

    def _cell(self, tile: Tile) -> int:
        return (tile[1] - self._top) * self._row + tile[0]

    def _free_tiles(self, adversaries: list[Agent], rounds: int) -> list[int]:
        """For each round, the tiles on which the avatar's head cannot meet anybody.

        Adversaries take every way here, never leave, and are all as long as the longest.
        """
        length = max((len(adversary.body) for adversary in adversaries), default=0)
        trail, going = [0] * length, [0] * 4
        for adversary in adversaries:
            for part, tile in enumerate(adversary.body):
                if self._top <= tile[1] < self._bottom:
                    trail[-1 - part] |= 1 << self._cell(tile)
            if self._top <= adversary.head[1] < self._bottom:
                for way in ways(self._arena, adversary):
                    going[_NUMBER[way]] |= 1 << self._cell(adversary.head)
        row, floor, turns, free = self._row, self._floor, self._turns, []
        up, right, down, left = going
        for _ in range(rounds):
            up, down = up >> row & floor, down << row & floor
            right, left = right << 1 & floor, left >> 1 & floor
            upright, sideways = up | down, right | left
            trail.append(upright | sideways)
            # The body follows the head, and the avatar moves before the tail does.
            free.append(floor ^ reduce(or_, trail[-1 - length :]))
            up, down = up | sideways | down & turns, down | sideways | up & turns
            right, left = right | upright | left & turns, left | upright | right & turns
        return free

    def _viable(self, rounds: int) -> list[tuple[int, int, int, int]]:
        """For each round and direction, where that step may land and free tiles lead to the end."""
        row, turns, last = self._row, self._turns, self._free[rounds - 1]
        viable = [(last, last, last, last)]
        for free in reversed(self._free[: rounds - 1]):
            up, right, down, left = viable[-1]
            up, right, down, left = up << row, right >> 1, down >> row, left << 1
            upright, sideways = up | down, right | left
            viable.append(
                (
                    (up | sideways | down & turns) & free,
                    (right | upright | left & turns) & free,
                    (down | sideways | up & turns) & free,
                    (left | upright | right & turns) & free,
                )
            )
        return viable[::-1]

    def _search(self, task: Direction, viable: list[tuple[int, int, int, int]]) -> Route | None:
        """Depth first through the viable tiles, where only the avatar's own body is in the way."""
        offsets, turns, decision = (
            (-self._row, 1, self._row, -1),
            self._turns,
            self._decision.rounds,
        )
        cells = [self._cell(tile) for tile in reversed(self._avatar.body)]
        first = ways(self._arena, self._avatar)[0] if decision else task
        onwards: Iterator[int] = iter((_NUMBER[first],))
        path: list[tuple[int, Iterator[int]]] = []  # each step, and those not yet tried instead
        round_, spare = 0, _SPARE_STEPS
        while round_ < len(viable):
            for way in onwards:
                cell = cells[-1] + offsets[way]
                # The tile at `round_` is the tail's, which moves on.
                if (
                    cell >= 0
                    and viable[round_][way] >> cell & 1
                    and cell not in cells[round_ + 1 :]
                ):
                    cells.append(cell)
                    path.append((way, onwards))
                    round_ += 1
                    if round_ == decision:
                        onwards = iter((_NUMBER[task],))
                    else:
                        onwards = iter((_ANY_WAY if turns >> cell & 1 else _ONWARDS)[way])
                    break
            else:
                if not (path and spare):
                    return None
                cells.pop()
                onwards, round_, spare = path.pop()[1], round_ - 1, spare - 1
        return tuple([DIRECTIONS[way] for way, _ in path])


def _in_reach(situation: Situation, rounds: int) -> dict[int, Agent]:
    """Two heads close in by two tiles a round, and a tail may lie nearer than its head."""
    x, y = situation.avatar.head
    return {
        index: adversary
        for index, adversary in enumerate(situation.adversaries)
        if adversary
        and abs((head := adversary.body[0])[0] - x) + abs(head[1] - y)
        < 2 * rounds + len(adversary.body)
    }
