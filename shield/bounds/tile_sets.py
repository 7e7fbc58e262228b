"""A set of tiles as one integer with a bit for each tile, so that a few shifts move them all."""

from __future__ import annotations

from functools import lru_cache, reduce
from operator import or_

from shield.agent import Agent, ways
from shield.arena import DIRECTIONS, Arena, Tile

ByDirection = tuple[int, int, int, int]

_SMALL_BAND, _REMEMBERED = 2048, 8192  # up to so many bits, so many results are remembered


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
        necks = tuple([each.neck for each in adversaries if top <= each.body[0][1] < bottom])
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
