"""The arena: the floor tiles of a map, their exits, and the tiles on which agents decide.

A tile is `(x, y)`, with (0, 0) at the top left, so y grows downwards. An agent chooses a direction
only on a *decision tile*. It then follows the corridor to the next decision tile. The paper calls
that stretch a *task*.
"""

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
    """The error for a map on which a snake would never have a choice to make."""


def neighbour(tile: Tile, direction: Direction) -> Tile:
    """Return the tile one step away in a direction, whether it is floor or wall."""
    dx, dy = OFFSET[direction]
    return tile[0] + dx, tile[1] + dy


def direction_between(start: Tile, end: Tile) -> Direction | None:
    """Return the direction of the step from `start` to `end`, or None if they do not touch."""
    return _DIRECTION_OF.get((end[0] - start[0], end[1] - start[1]))


def rows_of(floor: Container[Tile], width: int, height: int) -> tuple[str, ...]:
    """Draw a map of the given size, with `.` for these floor tiles and `#` for all others."""
    return tuple(
        "".join("." if (x, y) in floor else "#" for x in range(width)) for y in range(height)
    )


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Arena:
    """A grid of corridors, for snakes or for robots.

    A snake never turns back, so it decides only at crossings, which are tiles with three or four
    exits. A robot is one tile long and may turn back. It decides at corners and dead ends too.

    Floor that the agents cannot use is removed. Only the largest connected part of the floor is
    kept. For snakes, dead ends are walled up as well, because a snake could never leave one.

    An arena is immutable. A tile is `(x, y)`, with (0, 0) at the top left.

    Args:
        rows: The map, from top to bottom. Each row is a string with `#` for wall, and `.` or a
            space for floor. A row may also be a list or an array with 1 or True for wall, and 0 or
            False for floor. A short row is padded with wall, and all around the map is wall.
        robots: True for an arena of robots, and False for one of snakes.

    Attributes:
        rows: The map after the removal, as equally long strings of `#` and `.`.
        robots: Whether the arena is for robots.
        width: The number of columns.
        height: The number of rows.
        exits: For each floor tile, the directions that lead to another floor tile.
        decision_tiles: The tiles on which an agent chooses its next task.
        removed: The tiles that were floor in the given map, and are wall in the arena.

    Raises:
        InvalidInput: The rows are no map or are too large, or no agent could ever make a choice on
            the floor that is left.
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
        vars(self).update(  # The dataclass is frozen, so its fields cannot be assigned.
            rows=kept,
            robots=robots,
            width=width,
            height=height,
            exits=FrozenDict(exits),
            decision_tiles=frozenset(
                t for t, ways in exits.items() if _is_decision_tile(ways, robots)
            ),
            removed=frozenset(drawn - exits.keys()),
            _hash=hash((kept, robots)),
        )
        _require_decisions(self)

    @cached_property
    def drawn_rows(self) -> tuple[str, ...]:
        """The map before any floor was removed, as strings of `#` and `.`."""
        return rows_of(self.removed.union(self.exits), self.width, self.height)

    def task(self, start: Tile, direction: Direction) -> list[Tile]:
        """List the tiles of one task, which follows a corridor to the next decision tile.

        Args:
            start: The floor tile on which the task begins.
            direction: The first step. It must be one of the exits of `start`.

        Returns:
            The tiles in the order in which they are entered. `start` is not the first of them, and
            the next decision tile is the last.
        """
        tiles = [neighbour(start, direction)]
        while tiles[-1] not in self.decision_tiles:
            back = OPPOSITE[direction]
            direction = next(way for way in self.exits[tiles[-1]] if way != back)
            tiles.append(neighbour(tiles[-1], direction))
        return tiles

    def longest_task(self) -> int:
        """Measure the longest corridor. A shield with a shorter horizon cannot see to its end.

        Returns:
            The number of steps in the longest task.
        """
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
    """Rebuild a pickled arena. A worker gets the same one with every question, hence the cache."""
    return Arena(rows, robots=robots)


def text_rows(rows: object) -> tuple[str, ...]:
    """Return a map's rows as strings, given strings, lists of characters or lists of 0 and 1.

    Raises:
        InvalidInput: The argument has none of these forms, or a side is longer than the limit.
    """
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
    """Return the character for one cell of a row that was given as a list."""
    if isinstance(cell, str) and len(cell) == 1:
        return cell
    number = as_int(cell)
    if number in (0, 1):
        return "#" if number else "."
    raise InvalidInput(f"a map's cell is 1 for wall or 0 for floor, not {shown(cell)}")


def _floor_of(rows: Sequence[str]) -> set[Tile]:
    """Return the floor tiles. Refuse an unknown character, and too much floor or none."""
    for y, row in enumerate(rows):
        unknown = set(row) - set("#. ")
        if unknown:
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
    """Return the tiles of the largest connected part of the floor, in sorted order.

    Each part is found by a breadth-first search. Of equally large parts, the leftmost is kept.
    """
    unseen = set(floor)
    largest: list[Tile] = []
    for start in sorted(floor):
        if start not in unseen:
            continue
        unseen.remove(start)
        part = [start]
        for x, y in part:  # The list grows during the loop, and so serves as the queue.
            for tile in (x, y - 1), (x + 1, y), (x, y + 1), (x - 1, y):
                if tile in unseen:
                    unseen.remove(tile)
                    part.append(tile)
        largest = max(largest, part, key=len)
    return sorted(largest)


def _exits_of(tiles: Iterable[Tile]) -> dict[Tile, tuple[Direction, ...]]:
    """Return, for each of the tiles, the directions that lead to another of them."""
    floor = dict.fromkeys(tiles)  # Unlike a set, a dict keeps the order of the tiles.
    return {
        (x, y): tuple([way for way, (dx, dy) in OFFSET.items() if (x + dx, y + dy) in floor])
        for x, y in floor
    }


def _wall_up_dead_ends(exits: dict[Tile, tuple[Direction, ...]]) -> None:
    """Remove each tile with fewer than two exits, in place, until no such tile is left."""
    dead_ends = [tile for tile, ways in exits.items() if len(ways) < 2]
    # Removing a tile may make its neighbour a dead end, which joins the list during the loop.
    for tile in dead_ends:
        for way in exits.pop(tile):
            adjacent = neighbour(tile, way)
            exits[adjacent] = tuple(other for other in exits[adjacent] if other != OPPOSITE[way])
            if len(exits[adjacent]) == 1:
                dead_ends.append(adjacent)


def _is_decision_tile(ways: tuple[Direction, ...], robots: bool) -> bool:
    """Tell whether a tile with these exits is a decision tile."""
    if robots:
        is_straight_corridor = len(ways) == 2 and ways[0] == OPPOSITE[ways[1]]
        return not is_straight_corridor
    return len(ways) > 2


def _require_decisions(arena: Arena) -> None:
    """Raise InvalidInput if no agent could ever make a choice in the arena."""
    if arena.robots:
        if len(arena.exits) < 2:
            raise InvalidInput("the map has no two floor tiles side by side")
    elif not arena.decision_tiles:
        fault = "is one ring with no crossing" if arena.exits else "has no loop"
        raise NoCrossing(f"the map {fault}, and snakes never turn back")
