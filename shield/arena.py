"""The arena: floor tiles, their exits, and where decisions are taken."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

from shield.errors import InvalidInput
from shield.limits import MAX_SIDE, MAX_TILES
from shield.values import FrozenDict, as_int, flag, in_order, shown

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


class NoCrossing(InvalidInput):
    """A map on which a snake would have no choice to make."""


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


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Arena:
    """A grid of corridors, for snakes or for robots.

    `rows` hold `#` for wall and `.` or a space for floor, or they are an occupancy grid with true
    for wall. Only the largest connected floor is kept, and for snakes dead ends are walled up;
    `removed` holds the tiles lost that way.
    """

    rows: tuple[str, ...]
    robots: bool
    width: int
    height: int
    exits: Mapping[Tile, tuple[Direction, ...]]
    decision_tiles: frozenset[Tile]
    removed: frozenset[Tile]
    _hash: int

    def __init__(self, rows: Iterable[Any], *, robots: bool = False) -> None:
        text, robots = text_rows(rows), flag("robots", robots)
        drawn = _floor_of(text)
        exits = _exits_of(_largest_connected(drawn))
        if not robots:
            _wall_up_dead_ends(exits)
        width, height = max(map(len, text)), len(text)
        kept = rows_of(exits, width, height)
        vars(self).update(
            rows=kept,
            robots=robots,
            width=width,
            height=height,
            exits=FrozenDict(exits),
            decision_tiles=frozenset(t for t, ways in exits.items() if _is_choice(ways, robots)),
            removed=frozenset(drawn - exits.keys()),
            _hash=hash((kept, robots)),
        )
        _require_decisions(self)

    @cached_property
    def drawn_rows(self) -> tuple[str, ...]:
        """The map with the floor that was removed."""
        return rows_of(self.removed.union(self.exits), self.width, self.height)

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
        return _unpickled, (self.drawn_rows, self.robots)

    def __repr__(self) -> str:
        return f"<Arena {self.width}x{self.height} for {'robots' if self.robots else 'snakes'}>"


@lru_cache(maxsize=4)
def _unpickled(rows: tuple[str, ...], robots: bool) -> Arena:
    # A worker is sent the same arena with every question.
    return Arena(rows, robots=robots)


def text_rows(rows: object) -> tuple[str, ...]:
    """A map as strings, whether it came as strings, as characters or as an occupancy grid."""
    if isinstance(rows, str):
        raise InvalidInput("a map is a list of rows, not one string")
    what = "a map's row is a string, or a list with true for each wall"
    cells = [
        str(row) if isinstance(row, str) else in_order(what, row)
        for row in in_order("a map is a list of rows", rows)
    ]
    width = max(map(len, cells), default=0)
    if max(width, len(cells)) > MAX_SIDE:
        raise InvalidInput(f"the map is {width}x{len(cells)}; the limit is {MAX_SIDE} tiles a side")
    return tuple(row if isinstance(row, str) else "".join(map(_character, row)) for row in cells)


def _character(cell: object) -> str:
    if isinstance(cell, str) and len(cell) == 1:
        return cell
    if (number := as_int(cell)) in (0, 1):
        return "#" if number else "."
    raise InvalidInput(f"a map's cell is 1 for wall or 0 for floor, not {shown(cell)}")


def _floor_of(rows: Sequence[str]) -> set[Tile]:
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
        raise NoCrossing(f"the map {fault}, and snakes never turn back")
