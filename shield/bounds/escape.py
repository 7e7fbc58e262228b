"""Escape routes: a way on that no adversary can touch in time proves a risk of exactly 0.

A set of tiles is one integer here, with a bit for each tile, so that a few shifts move them all.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, lru_cache, reduce
from operator import or_

from shield.agent import Agent, NextDecision, ways
from shield.arena import DIRECTIONS, Arena, Direction, Tile, neighbour
from shield.situation import Situation

Route = tuple[Direction, ...]
"""The avatar's move in each round."""
ByDirection = tuple[int, int, int, int]

_NUMBER = {direction: number for number, direction in enumerate(DIRECTIONS)}
# After each step, straight on is tried first: a snake that turns less bites itself less.
_ONWARDS = [(way, (way + 1) % 4, (way + 3) % 4) for way in range(4)]
_ANY_WAY = [(*_ONWARDS[way], (way + 2) % 4) for way in range(4)]
_SPARE_STEPS = 200  # how often a search may take a step back
_MOST_STEPS_FOR_LOOPS = 20_000
_SMALL_BAND, _REMEMBERED = 2048, 8192  # up to so many bits, so many results are remembered


class Escapes:
    """The routes of one moment, for any horizon up to the one that it is made with."""

    def __init__(self, situation: Situation, decision: NextDecision, horizon: int) -> None:
        self._arena, self._avatar, self._decision = situation.arena, situation.avatar, decision
        self._rounds = rounds = decision.rounds + horizon
        self._band = band_around(situation.arena, situation.avatar.body[0][1], 2 * rounds)
        self.in_reach = _in_reach(situation, rounds)
        """By index, the adversaries that are near enough to matter, walls aside."""

    def routes(self, horizon: int) -> dict[Direction, Route]:
        """For each task that has one. In a tangle of its own body the search may miss it."""
        viable = self._band.viable(self._free[: self._decision.rounds + horizon])
        found = ((task, self._search(task, viable)) for task in self._decision.tasks)
        return {task: route for task, route in found if route}

    def from_any_task(self) -> bool:
        viable = self._band.viable(self._free)
        return any(self._search(task, viable) for task in self._decision.tasks)

    def from_every_task(self) -> bool:
        """At the full horizon. Where the avatar cannot bite itself, no route needs spelling out."""
        (tile, rounds, tasks), band = self._decision, self._band
        if rounds or _may_bite_itself(self._arena, len(self._avatar.body)):
            viable = band.viable(self._free)
            return all(self._search(task, viable) for task in tasks)
        first = band.first_steps(tuple(self.in_reach.values()), self._rounds)
        cell = band.cell(tile)
        return all(
            first[way] >> cell + band.offsets[way] & 1 for way in map(_NUMBER.__getitem__, tasks)
        )

    @cached_property
    def _free(self) -> list[int]:
        return self._band.free(tuple(self.in_reach.values()), self._rounds)

    def _search(self, task: Direction, viable: list[ByDirection]) -> Route | None:
        """Depth first through the viable tiles, where only the avatar's own body is in the way."""
        offsets, turns, decision = self._band.offsets, self._band.turns, self._decision.rounds
        cells = [self._band.cell(tile) for tile in reversed(self._avatar.body)]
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


@lru_cache(maxsize=8)
def _may_bite_itself(arena: Arena, length: int) -> bool:
    """Whether the map has a loop shorter than the body. A very large map is taken to have one."""
    paths: list[tuple[Tile, ...]] = [(tile,) for tile in arena.decision_tiles if length > 4]
    for path in paths:
        if len(paths) > _MOST_STEPS_FOR_LOOPS:
            return True
        for way in arena.exits[path[-1]]:
            if (tile := neighbour(path[-1], way)) in path[:-2]:
                return True
            if tile not in path and len(path) + 1 < length:
                paths.append((*path, tile))
    return False


class Band:
    """Some rows of an arena. Each has one more bit, a wall, so that no shift wraps around."""

    def __init__(self, arena: Arena, top: int, bottom: int) -> None:
        self._arena, self._top, self._bottom = arena, top, bottom
        self.row = row = arena.width + 1
        rows = (1 << row * (bottom - top)) - 1
        self.floor, self.turns = ((bits >> row * top) & rows for bits in _bits_of(arena))
        """All floor, and the tiles on which an agent may turn back."""
        self.offsets = -row, 1, row, -1
        """What a step in each direction adds to a cell."""
        remembered = _REMEMBERED if row * (bottom - top) <= _SMALL_BAND else 0
        self._untouched = lru_cache(remembered // 4)(self._find_untouched)
        self.first_steps = lru_cache(remembered)(self._find_first_steps)

    def cell(self, tile: Tile) -> int:
        return (tile[1] - self._top) * self.row + tile[0]

    def free(self, adversaries: tuple[Agent, ...], rounds: int) -> list[int]:
        """For each round, the tiles on which the avatar's head cannot meet anybody.

        Adversaries take every way here, never leave, and are all as long as the longest.
        """
        top, bottom, row = self._top, self._bottom, self.row
        length = max([len(adversary.body) for adversary in adversaries], default=0)
        necks = tuple(
            [each.head_and_neck for each in adversaries if top <= each.body[0][1] < bottom]
        )
        free = list(self._untouched(necks, length, rounds))
        for body, _ in adversaries:
            lying, last = 0, len(body)
            for x, y in body:
                last -= 1  # the last round in which this tile is in the way
                if top <= y < bottom:
                    lying |= 1 << (y - top) * row + x
                if last < rounds:
                    free[last] ^= free[last] & lying
        return free

    def viable(self, free: list[int]) -> list[ByDirection]:
        """For each round and direction, where that step may land and free tiles lead to the end."""
        row, turns = self.row, self.turns
        up = right = down = left = free[-1]
        viable = [(up, right, down, left)]
        for tiles in free[-2::-1]:
            up, right, down, left = up << row, right >> 1, down >> row, left << 1
            upright, sideways = up | down, right | left
            if turns:
                sideways, upright = sideways | upright & turns, upright | sideways & turns
            up, down = (up | sideways) & tiles, (down | sideways) & tiles
            right, left = (right | upright) & tiles, (left | upright) & tiles
            viable.append((up, right, down, left))
        return viable[::-1]

    def _find_first_steps(self, adversaries: tuple[Agent, ...], rounds: int) -> ByDirection:
        """They do not depend on the avatar, so against one adversary they soon recur."""
        return self.viable(self.free(adversaries, rounds))[0]

    def _find_untouched(
        self, necks: tuple[Agent, ...], length: int, rounds: int
    ) -> tuple[int, ...]:
        """For each round, the floor without the tiles that a body may have moved onto."""
        going = dict.fromkeys(DIRECTIONS, 0)
        for neck in necks:
            for way in ways(self._arena, neck):
                going[way] |= 1 << self.cell(neck.head)
        row, floor, turns, (up, right, down, left) = (
            self.row,
            self.floor,
            self.turns,
            going.values(),
        )
        heads, free, taken = [], [], 0
        for round_ in range(rounds):
            up, down = up >> row & floor, down << row & floor
            right, left = right << 1 & floor, left >> 1 & floor
            upright, sideways = up | down, right | left
            heads.append(upright | sideways)
            # The body follows the head, and the avatar moves before the tail does.
            taken = reduce(or_, heads[-1 - length :]) if round_ > length else taken | heads[-1]
            free.append(floor ^ taken)
            if turns:
                sideways, upright = sideways | upright & turns, upright | sideways & turns
            up, right, down, left = up | sideways, right | upright, down | sideways, left | upright
        return tuple(free)


def band_around(arena: Arena, row: int, reach: int) -> Band:
    """Only the rows in reach, in steps of 32, so that the size of the map costs little."""
    top, bottom = max(0, row - reach) // 32 * 32, min(arena.height, (row + reach) // 32 * 32 + 32)
    return _band(arena, top, bottom)


_band = lru_cache(maxsize=8)(Band)


@lru_cache(maxsize=4)
def _bits_of(arena: Arena) -> tuple[int, int]:
    floor = "0".join(arena.rows).translate(str.maketrans("#.", "01"))
    turns = bytearray(b"0" * len(floor))
    for x, y in arena.decision_tiles if arena.robots else ():
        turns[y * (arena.width + 1) + x] = ord("1")
    return int(floor[::-1], 2), int(turns[::-1], 2)
