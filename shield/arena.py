"""The arena: floor tiles, their exits, and where decisions are taken."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from functools import lru_cache
from typing import Literal

from shield.errors import InvalidInput
from shield.limits import MAX_SIDE, MAX_TILES

Tile = tuple[int, int]
Direction = Literal["up", "right", "down", "left"]

DIRECTIONS: tuple[Direction, ...] = ("up", "right", "down", "left")
OFFSET: dict[Direction, Tile] = {"up": (0, -1), "right": (1, 0), "down": (0, 1), "left": (-1, 0)}
OPPOSITE: dict[Direction, Direction] = {
    "up": "down",
    "right": "left",
    "down": "up",
    "left": "right",
}
_DIRECTION_OF = {offset: direction for direction, offset in OFFSET.items()}


def neighbour(tile: Tile, direction: Direction) -> Tile:
    dx, dy = OFFSET[direction]
    return tile[0] + dx, tile[1] + dy


def direction_between(start: Tile, end: Tile) -> Direction | None:
    """The step from one tile to the other, or None if they do not touch."""
    return _DIRECTION_OF.get((end[0] - start[0], end[1] - start[1]))


def rows_of(floor: Container[Tile], width: int, height: int) -> tuple[str, ...]:
    return tuple(
        "".join("." if (x, y) in floor else "#" for x in range(width)) for y in range(height)
    )


class Arena:
    """A grid of corridors, for snakes or for robots.

    `rows` hold `#` for wall and `.` or a space for floor. Only the largest connected floor is
    kept, and for snakes dead ends are walled up; `removed` holds the tiles lost that way.
    """

    def __init__(self, rows: Sequence[str], *, robots: bool = False) -> None:
        drawn = _floor_of(rows)
        exits = _exits_of(_largest_connected(drawn))
        if not robots:
            _wall_up_dead_ends(exits)
        self.robots = robots
        self.exits = exits
        self.removed = frozenset(drawn - exits.keys())
        self.width, self.height = max(map(len, rows)), len(rows)
        self.decision_tiles = frozenset(t for t, ways in exits.items() if _is_choice(ways, robots))
        self.rows = rows_of(exits, self.width, self.height)
        self._hash = hash((self.rows, robots))
        _require_decisions(self)

    def task(self, start: Tile, direction: Direction) -> list[Tile]:
        """The tiles after `start`, up to and with the next decision tile."""
        tiles = [neighbour(start, direction)]
        while tiles[-1] not in self.decision_tiles:
            back = OPPOSITE[direction]
            direction = next(way for way in self.exits[tiles[-1]] if way != back)
            tiles.append(neighbour(tiles[-1], direction))
        return tiles

    def longest_task(self) -> int:
        return max(
            len(self.task(tile, way)) for tile in self.decision_tiles for way in self.exits[tile]
        )

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Arena) and (self.rows, self.robots) == (other.rows, other.robots)
        )

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (self.rows, self.robots)

    def __repr__(self) -> str:
        return f"<Arena {self.width}x{self.height} for {'robots' if self.robots else 'snakes'}>"


@lru_cache(maxsize=4)
def _unpickled(rows: tuple[str, ...], robots: bool) -> Arena:
    # A worker is sent the same arena with every question.
    return Arena(rows, robots=robots)


def _floor_of(rows: Sequence[str]) -> set[Tile]:
    if isinstance(rows, str):
        raise InvalidInput("a map is a list of rows, not one string")
    width = max(map(len, rows), default=0)
    if max(width, len(rows)) > MAX_SIDE:
        raise InvalidInput(f"the map is {width}x{len(rows)}; the limit is {MAX_SIDE} tiles a side")
    for y, row in enumerate(rows):
        if unknown := set(row) - set("#. "):
            x = min(map(row.index, unknown))
            raise InvalidInput(
                f"tile [{x}, {y}]: unknown character {row[x]!r}; use '#' for wall and '.' for floor"
            )
    tiles = sum(len(row) - row.count("#") for row in rows)
    if tiles > MAX_TILES:
        raise InvalidInput(f"the map has {tiles:,} floor tiles; the limit is {MAX_TILES:,}")
    if tiles == 0:
        raise InvalidInput("the map has no floor")
    return {(x, y) for y, row in enumerate(rows) for x, char in enumerate(row) if char != "#"}


def _largest_connected(floor: set[Tile]) -> list[Tile]:
    unseen = set(floor)
    largest: list[Tile] = []
    for start in sorted(floor):
        if start not in unseen:
            continue
        unseen.remove(start)
        part = [start]
        for x, y in part:
            for tile in (x, y - 1), (x + 1, y), (x, y + 1), (x - 1, y):
                if tile in unseen:
                    unseen.remove(tile)
                    part.append(tile)
        largest = max(largest, part, key=len)
    return sorted(largest)


def _exits_of(tiles: Iterable[Tile]) -> dict[Tile, tuple[Direction, ...]]:
    floor = dict.fromkeys(tiles)
    return {
        (x, y): tuple([way for way, (dx, dy) in OFFSET.items() if (x + dx, y + dy) in floor])
        for x, y in floor
    }


def _wall_up_dead_ends(exits: dict[Tile, tuple[Direction, ...]]) -> None:
    dead_ends = [tile for tile, ways in exits.items() if len(ways) < 2]
    for tile in dead_ends:
        for way in exits.pop(tile):
            before = neighbour(tile, way)
            exits[before] = tuple(other for other in exits[before] if other != OPPOSITE[way])
            if len(exits[before]) == 1:
                dead_ends.append(before)


def _is_choice(ways: tuple[Direction, ...], robots: bool) -> bool:
    if robots:
        return len(ways) != 2 or ways[0] != OPPOSITE[ways[1]]
    return len(ways) > 2


def _require_decisions(arena: Arena) -> None:
    if arena.robots:
        if len(arena.exits) < 2:
            raise InvalidInput("the map has no two floor tiles side by side")
    elif not arena.decision_tiles:
        fault = "is one ring with no crossing" if arena.exits else "has no loop"
        raise InvalidInput(
            f"the map {fault}, and snakes never turn back; robots (length 1) can play on it"
        )
