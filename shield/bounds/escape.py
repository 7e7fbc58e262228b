"""Escape routes. A path that no adversary can touch in time proves that a task's risk is 0.

A route is found in three steps:

1. `Band.free` lets every adversary take every way at once, going forwards in time. A tile that none
   of them can be on in some round is free in that round.
2. `Band.viable` goes backwards in time. A step is viable if it lands on a free tile, and free tiles
   lead on from there until the horizon.
3. `Escapes._search` follows viable steps depth first, and avoids the avatar's own body.

For speed, a set of tiles is one Python integer with a bit for each tile. The position of a tile's
bit is called its cell. Shifting the integer moves all tiles of the set by one step at once. Such
a set covers only a `Band`, which is the rows of the arena around the avatar.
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
"""One set of tiles for each direction: up, right, down and left."""

# In this module a direction is its index in DIRECTIONS, which goes round clockwise.
_NUMBER = {direction: number for number, direction in enumerate(DIRECTIONS)}

# The directions that may follow each direction, in the order in which the search tries them.
# Straight on comes first, because a snake that turns less is less likely to bite itself.
_WITHOUT_TURNING_BACK = [(way, (way + 1) % 4, (way + 3) % 4) for way in range(4)]
_WITH_TURNING_BACK = [(*_WITHOUT_TURNING_BACK[way], (way + 2) % 4) for way in range(4)]

# The search gives up after backtracking this often, as it can take exponential time in a tangle.
# Giving up is safe: the task then gets its bounds from a model, which only takes longer.
_MOST_BACKTRACKS = 200

# The check for short loops gives up after this many paths, and then assumes that there is a loop.
# That is safe too: it only turns off the shortcut in `from_every_task`.
_MOST_PATHS_IN_LOOP_CHECK = 20_000

# A band caches its results only if it has at most this many cells, which is a map of about 45x45.
# On a larger map each result takes more memory, and the same positions come up less often.
_MOST_CELLS_TO_CACHE = 2048
_CACHED_RESULTS = 8192

# A band's rows are rounded outwards to multiples of this, so that nearby situations share a band.
_BAND_ROWS = 32


class Escapes:
    """Finds the escape routes of one situation, for any horizon up to `horizon`.

    Attributes:
        in_reach: The adversaries that could meet the avatar if there were no walls, by their index.
    """

    def __init__(self, situation: Situation, decision: NextDecision, horizon: int) -> None:
        self._arena = situation.arena
        self._avatar = situation.avatar
        self._decision = decision
        self._rounds = decision.rounds + horizon
        _, avatar_row = situation.avatar.body[0]
        # The avatar and an adversary get closer by at most two rows a round.
        self._band = band_around(situation.arena, avatar_row, reach=2 * self._rounds)
        self.in_reach = _in_reach(situation, self._rounds)

    def routes(self, horizon: int) -> dict[Direction, Route]:
        """Return a route for each task that has one. The search may miss a very tangled route."""
        viable = self._band.viable(self._free[: self._decision.rounds + horizon])
        found = ((task, self._search(task, viable)) for task in self._decision.tasks)
        return {task: route for task, route in found if route}

    def from_any_task(self) -> bool:
        """Return whether at least one task has a route at the full horizon."""
        viable = self._band.viable(self._free)
        return any(self._search(task, viable) for task in self._decision.tasks)

    def from_every_task(self) -> bool:
        """Return whether every task has a route at the full horizon."""
        band, decision = self._band, self._decision
        if decision.rounds or _may_bite_itself(self._arena, len(self._avatar.body)):
            viable = band.viable(self._free)
            return all(self._search(task, viable) for task in decision.tasks)
        # The avatar decides now and cannot bite itself. So any viable first step starts a route,
        # and no search is needed.
        viable_now = band.first_steps(tuple(self.in_reach.values()), self._rounds)
        cell = band.cell(decision.tile)
        task_ways = [_NUMBER[task] for task in decision.tasks]
        return all((viable_now[way] >> (cell + band.offsets[way])) & 1 for way in task_ways)

    @cached_property
    def _free(self) -> list[int]:
        """The free tiles of each round, until the full horizon."""
        return self._band.free(tuple(self.in_reach.values()), self._rounds)

    def _search(self, task: Direction, viable: list[ByDirection]) -> Route | None:
        """Return a route that takes `task` at the decision, or None if the search finds none."""
        offsets, turning_tiles = self._band.offsets, self._band.turning_tiles
        decision_round = self._decision.rounds
        # The cells of the avatar's body from tail to head, followed by those of the path so far.
        # After `round_` steps, the body is `cells[round_:]`.
        cells = [self._band.cell(tile) for tile in reversed(self._avatar.body)]
        # Each step taken so far, with the directions that are still to be tried in its place.
        path: list[tuple[int, Iterator[int]]] = []
        first_step = ways(self._arena, self._avatar)[0] if decision_round else task
        untried: Iterator[int] = iter((_NUMBER[first_step],))
        round_ = 0
        backtracks_left = _MOST_BACKTRACKS
        while round_ < len(viable):
            for way in untried:
                cell = cells[-1] + offsets[way]
                is_viable = cell >= 0 and (viable[round_][way] >> cell) & 1
                # The tail moves on in this step, so the head may take its cell.
                if is_viable and cell not in cells[round_ + 1 :]:
                    cells.append(cell)
                    path.append((way, untried))
                    round_ += 1
                    if round_ == decision_round:
                        untried = iter((_NUMBER[task],))
                    elif (turning_tiles >> cell) & 1:
                        untried = iter(_WITH_TURNING_BACK[way])
                    else:
                        untried = iter(_WITHOUT_TURNING_BACK[way])
                    break
            else:  # No direction is left in this round, so take the last step back.
                if not path or not backtracks_left:
                    return None
                cells.pop()
                _, untried = path.pop()
                round_ -= 1
                backtracks_left -= 1
        return tuple([DIRECTIONS[way] for way, _ in path])


def _in_reach(situation: Situation, rounds: int) -> dict[int, Agent]:
    """Return the adversaries that could meet the avatar within `rounds` if there were no walls."""
    avatar_x, avatar_y = situation.avatar.body[0]
    in_reach = {}
    for index, adversary in enumerate(situation.adversaries):
        if adversary:
            x, y = adversary.body[0]
            # Two heads get closer by at most two tiles a round. A tail may be nearer than its head.
            if abs(x - avatar_x) + abs(y - avatar_y) < 2 * rounds + len(adversary.body):
                in_reach[index] = adversary
    return in_reach


@lru_cache(maxsize=8)
def _may_bite_itself(arena: Arena, length: int) -> bool:
    """Return False only if the map has no loop that is shorter than a snake of this length."""
    if length <= 4:  # The shortest loop in a grid has four tiles.
        return False
    # This is a breadth-first search over all paths from a crossing. The list grows in the loop.
    paths: list[tuple[Tile, ...]] = [(tile,) for tile in arena.decision_tiles]
    for path in paths:
        if len(paths) > _MOST_PATHS_IN_LOOP_CHECK:
            return True
        for way in arena.exits[path[-1]]:
            tile = neighbour(path[-1], way)
            if tile in path[:-2]:
                return True
            if tile not in path and len(path) + 1 < length:
                paths.append((*path, tile))
    return False


class Band:
    """The rows of an arena from `top` up to but without `bottom`, with sets of tiles as integers.

    Each row has one extra cell at its end, which is a wall. So shifting a set to the left or right
    never moves a tile into another row's floor.

    Attributes:
        row_length: The number of cells in a row. Shifting by it moves a set up or down.
        floor: The set of all floor tiles.
        turning_tiles: The set of tiles on which an agent may turn back. For snakes it is empty.
        offsets: What a step in each direction adds to a cell.
        first_steps: A cached form of `_find_first_steps`.
    """

    def __init__(self, arena: Arena, top: int, bottom: int) -> None:
        self._arena = arena
        self._top = top
        self._bottom = bottom
        self.row_length = arena.width + 1
        cell_count = self.row_length * (bottom - top)
        cells_above = self.row_length * top
        all_cells = (1 << cell_count) - 1
        floor, turning_tiles = _floor_and_turning_tiles(arena)
        self.floor = (floor >> cells_above) & all_cells
        self.turning_tiles = (turning_tiles >> cells_above) & all_cells
        self.offsets = -self.row_length, 1, self.row_length, -1
        cache_size = _CACHED_RESULTS if cell_count <= _MOST_CELLS_TO_CACHE else 0
        # These results are larger than the first steps, so fewer of them are kept.
        self._untouched = lru_cache(cache_size // 4)(self._find_untouched)
        self.first_steps = lru_cache(cache_size)(self._find_first_steps)

    def cell(self, tile: Tile) -> int:
        """Return the position of a tile's bit."""
        return (tile[1] - self._top) * self.row_length + tile[0]

    def free(self, adversaries: tuple[Agent, ...], rounds: int) -> list[int]:
        """Return for each round the tiles on which the avatar's head cannot meet any adversary.

        To stay on the safe side, every adversary takes every way, never leaves the board, and is
        as long as the longest of them.
        """
        top, bottom, row = self._top, self._bottom, self.row_length
        length = max([len(adversary.body) for adversary in adversaries], default=0)
        starts = [each.head_and_neck for each in adversaries if top <= each.body[0][1] < bottom]
        free = list(self._untouched(tuple(starts), length, rounds))
        # The tiles that a body covers now are in the way too, until its tail has passed them. The
        # whole body blocks round 0, all but its last tile blocks round 1, and so on.
        for body, _ in adversaries:
            covered = 0  # the tiles from the head to this one
            last_round = len(body)
            for x, y in body:
                last_round -= 1  # the last round in which this tile is in the way
                if top <= y < bottom:
                    covered |= 1 << ((y - top) * row + x)
                if last_round < rounds:
                    free[last_round] &= ~covered
        return free

    def viable(self, free: list[int]) -> list[ByDirection]:
        """Return for each round and direction the tiles on which a viable step can land.

        A step is viable if its tile is free, and the next round has a viable step from there.
        """
        row, turning_tiles = self.row_length, self.turning_tiles
        up = right = down = left = free[-1]
        viable = [(up, right, down, left)]
        for free_tiles in reversed(free[:-1]):
            # Shift each set back against its direction, to the tiles that those steps start from.
            up, right, down, left = up << row, right >> 1, down >> row, left << 1
            # A step may be followed by the same direction or by a turn to either side. On a
            # turning tile it may be followed by any direction.
            vertical, horizontal = up | down, right | left
            if turning_tiles:
                anywhere = (vertical | horizontal) & turning_tiles
                vertical, horizontal = vertical | anywhere, horizontal | anywhere
            up, down = (up | horizontal) & free_tiles, (down | horizontal) & free_tiles
            right, left = (right | vertical) & free_tiles, (left | vertical) & free_tiles
            viable.append((up, right, down, left))
        return viable[::-1]

    def _find_first_steps(self, adversaries: tuple[Agent, ...], rounds: int) -> ByDirection:
        """Return the viable steps of round 0.

        They do not depend on the avatar. So with one adversary, a game soon finds them cached.
        """
        return self.viable(self.free(adversaries, rounds))[0]

    def _find_untouched(
        self, starts: tuple[Agent, ...], length: int, rounds: int
    ) -> tuple[int, ...]:
        """Return for each round the floor without the tiles that a body may have moved onto.

        `starts` are the adversaries cut to head and neck, and `length` is their real length.
        """
        # For each direction, the tiles from which some head may take its next step that way.
        leaving = dict.fromkeys(DIRECTIONS, 0)
        for start in starts:
            for way in ways(self._arena, start):
                leaving[way] |= 1 << self.cell(start.head)
        up, right, down, left = leaving.values()
        row, floor, turning_tiles = self.row_length, self.floor, self.turning_tiles
        heads_by_round = []
        untouched = []
        taken = 0
        for round_ in range(rounds):
            up, down = (up >> row) & floor, (down << row) & floor
            right, left = (right << 1) & floor, (left >> 1) & floor
            vertical, horizontal = up | down, right | left
            heads = vertical | horizontal
            heads_by_round.append(heads)
            # A body follows its head, and the avatar moves before the tail does. So the head's
            # last `length + 1` positions are in the way.
            if round_ > length:
                taken = reduce(or_, heads_by_round[-1 - length :])
            else:
                taken |= heads
            untouched.append(floor ^ taken)
            # The next step goes straight on or to either side. On a turning tile it may go back.
            if turning_tiles:
                anywhere = heads & turning_tiles
                vertical, horizontal = vertical | anywhere, horizontal | anywhere
            up, down = up | horizontal, down | horizontal
            right, left = right | vertical, left | vertical
        return tuple(untouched)


def band_around(arena: Arena, row: int, reach: int) -> Band:
    """Return a band with all rows within `reach` of `row`.

    Leaving out the other rows keeps the sets of tiles small, however tall the map is.
    """
    top = max(0, row - reach) // _BAND_ROWS * _BAND_ROWS
    bottom = (row + reach) // _BAND_ROWS * _BAND_ROWS + _BAND_ROWS
    return _cached_band(arena, top, min(arena.height, bottom))


_cached_band = lru_cache(maxsize=8)(Band)


@lru_cache(maxsize=4)
def _floor_and_turning_tiles(arena: Arena) -> tuple[int, int]:
    """Return two sets of tiles for the whole arena: its floor, and where a robot may turn back."""
    # Each set is first written as binary digits, with cell 0 first, and then parsed in reverse.
    floor = "0".join(arena.rows).translate(str.maketrans("#.", "01"))
    turning_tiles = bytearray(b"0" * len(floor))
    if arena.robots:
        for x, y in arena.decision_tiles:
            turning_tiles[y * (arena.width + 1) + x] = ord("1")
    return int(floor[::-1], 2), int(turning_tiles[::-1], 2)
