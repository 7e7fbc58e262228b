"""The way to the nearest apple through a task, for an agent that keeps to the rules of moving."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from functools import lru_cache

from game.rules import State
from shield.arena import DIRECTIONS, OPPOSITE, Arena, Direction, Tile, neighbour

UNREACHABLE = 2**31 - 1
_CACHED_DISTANCES = 15_000_000


class _Routes:
    """A step is a tile and a direction, as one number."""

    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._first_step = {tile: 4 * index for index, tile in enumerate(arena.exits)}
        self._predecessors: list[list[int]] = [[] for _ in range(4 * len(arena.exits))]
        for tile, exits in arena.exits.items():
            may_turn_back = arena.robots and tile in arena.decision_tiles
            arriving = self._steps_onto(tile)
            for way in exits:
                self._predecessors[self.step(tile, way)] = [
                    step for side, step in arriving.items() if side != way or may_turn_back
                ]
        # Room for the apples of a few players, even on the largest map.
        remembered = max(48, _CACHED_DISTANCES // len(self._predecessors))
        self.distances_to = lru_cache(maxsize=remembered)(self._search)

    def step(self, tile: Tile, way: Direction) -> int:
        return self._first_step[tile] + DIRECTIONS.index(way)

    def shortest(self, start: Tile, ways: Iterable[Direction], goals: Iterable[Tile]) -> list[int]:
        """For each way. Goals that are too far off even without walls are never searched for."""
        x, y = start
        nearest_first = sorted([(abs(x - goal[0]) + abs(y - goal[1]), goal) for goal in goals])
        shortest = []
        for way in ways:
            step, least = self.step(start, way), UNREACHABLE
            for at_least, goal in nearest_first:
                if at_least >= least:
                    break
                if (steps := self.distances_to(goal)[step]) < least:
                    least = steps
            shortest.append(least)
        return shortest

    def _steps_onto(self, tile: Tile) -> dict[Direction, int]:
        sides = self._arena.exits[tile]
        return {side: self.step(neighbour(tile, side), OPPOSITE[side]) for side in sides}

    def _search(self, apple: Tile) -> array[int]:
        before, distances = self._predecessors, [UNREACHABLE] * len(self._predecessors)
        frontier = list(self._steps_onto(apple).values())
        for step in frontier:
            distances[step] = 1
        for step in frontier:
            for earlier in before[step]:
                if distances[earlier] == UNREACHABLE:
                    distances[earlier] = distances[step] + 1
                    frontier.append(earlier)
        return array("i", distances)


_routes_of = lru_cache(maxsize=2)(_Routes)


def apple_distance(state: State, seat: int, task: Direction) -> int:
    """Steps to the seat's nearest apple if it takes `task` now. Bodies are not in the way."""
    return steps_to(state, seat, task, state.apples[seat])


def apple_distances(state: State, seat: int, tasks: Iterable[Direction]) -> list[int]:
    return _routes_of(state.arena).shortest(state.agent(seat).head, tasks, state.apples[seat])


def steps_to(state: State, seat: int, task: Direction, goals: Iterable[Tile]) -> int:
    return _routes_of(state.arena).shortest(state.agent(seat).head, [task], goals)[0]


def tour_length(arena: Arena, start: Tile, way: Direction, apples: frozenset[Tile]) -> int:
    """Steps to eat all apples in the best order, as if one could turn back on an apple."""
    routes = _routes_of(arena)
    through = (
        routes.shortest(start, [way], [a])[0] + _tour_length_from(arena, a, apples - {a})
        for a in apples
    )
    return min(through, default=0)


@lru_cache(maxsize=4096)
def _tour_length_from(arena: Arena, start: Tile, apples: frozenset[Tile]) -> int:
    return min(tour_length(arena, start, way, apples) for way in arena.exits[start])


def closeness(state: State, seat: int, task: Direction) -> float:
    """1/(1+d). The raw distance makes Q-learning diverge; a scaled one learns the wrong sign."""
    return 1 / (1 + apple_distance(state, seat, task))
