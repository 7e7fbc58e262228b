"""Shortest distances to apples, for the computer players and the learner's features.

A snake cannot turn back, so its distance to an apple depends on the direction in which it starts.
The search therefore runs over *steps*, not tiles. A step is a tile together with the direction in
which the agent leaves it. A step's distance to a goal counts the steps to get there, itself
included. Walls are in the way, but bodies are not.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from functools import lru_cache

from game.rules import State
from shield.arena import DIRECTIONS, OPPOSITE, Arena, Direction, Tile, neighbour

UNREACHABLE = 2**31 - 1
_CACHED_DISTANCES = 15_000_000
"""How many distances are cached for one map. At four bytes each, they take 60 MB."""
_FEWEST_CACHED_GOALS = 48
"""The cache holds at least the apples of a few players, even on the largest map."""


class _Routes:
    """The graph of the steps on one map. Each step has a number, which indexes the lists here."""

    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._first_step = {tile: 4 * index for index, tile in enumerate(arena.exits)}
        self._predecessors: list[list[int]] = [[] for _ in range(4 * len(arena.exits))]
        """For each step, the steps that an agent can take just before it."""
        for tile, exits in arena.exits.items():
            may_turn_back = arena.robots and tile in arena.decision_tiles
            arriving = self._steps_onto(tile)
            for way in exits:
                # To leave by the side from which the agent came is to turn back.
                self._predecessors[self.step(tile, way)] = [
                    step for side, step in arriving.items() if side != way or may_turn_back
                ]
        cached_goals = max(_FEWEST_CACHED_GOALS, _CACHED_DISTANCES // len(self._predecessors))
        self.distances_to = lru_cache(maxsize=cached_goals)(self._search)

    def step(self, tile: Tile, way: Direction) -> int:
        """Return the number of the step that leaves `tile` in the direction `way`."""
        return self._first_step[tile] + DIRECTIONS.index(way)

    def shortest(self, start: Tile, ways: Iterable[Direction], goals: Iterable[Tile]) -> list[int]:
        """Return, for each way out of `start`, the number of steps to the nearest goal.

        The Manhattan distance is a lower bound, so it rules out most goals without a search.
        """
        x, y = start
        nearest_first = sorted([(abs(x - goal[0]) + abs(y - goal[1]), goal) for goal in goals])
        shortest = []
        for way in ways:
            step, least = self.step(start, way), UNREACHABLE
            for manhattan_distance, goal in nearest_first:
                if manhattan_distance >= least:
                    break
                steps = self.distances_to(goal)[step]
                if steps < least:
                    least = steps
            shortest.append(least)
        return shortest

    def _steps_onto(self, tile: Tile) -> dict[Direction, int]:
        """Return the steps that arrive on `tile`, by the side from which they come."""
        sides = self._arena.exits[tile]
        return {side: self.step(neighbour(tile, side), OPPOSITE[side]) for side in sides}

    def _search(self, goal: Tile) -> array[int]:
        """Return each step's distance to `goal`, by a breadth-first search backwards from it."""
        predecessors = self._predecessors
        distances = [UNREACHABLE] * len(predecessors)
        queue = list(self._steps_onto(goal).values())
        for step in queue:
            distances[step] = 1
        for step in queue:  # The loop also visits the steps that it appends.
            for earlier in predecessors[step]:
                if distances[earlier] == UNREACHABLE:
                    distances[earlier] = distances[step] + 1
                    queue.append(earlier)
        return array("i", distances)


_routes_of = lru_cache(maxsize=2)(_Routes)


def apple_distance(state: State, seat: int, task: Direction) -> int:
    """Return the number of steps to the seat's nearest apple, if it takes `task` now."""
    return steps_to(state, seat, task, state.apples[seat])


def apple_distances(state: State, seat: int, tasks: Iterable[Direction]) -> list[int]:
    """Return `apple_distance` for each of several tasks."""
    return _routes_of(state.arena).shortest(state.agent(seat).head, tasks, state.apples[seat])


def steps_to(state: State, seat: int, task: Direction, goals: Iterable[Tile]) -> int:
    """Return the number of steps to the nearest of `goals`, if the seat takes `task` now."""
    return _routes_of(state.arena).shortest(state.agent(seat).head, [task], goals)[0]


def tour_length(arena: Arena, start: Tile, way: Direction, apples: frozenset[Tile]) -> int:
    """Return the number of steps to eat all apples in the best order, starting along `way`.

    This is an estimate, because it lets the agent turn back on each apple.
    """
    routes = _routes_of(arena)
    lengths = []
    for first in apples:
        (to_first,) = routes.shortest(start, [way], [first])
        lengths.append(to_first + _tour_length_from(arena, first, apples - {first}))
    return min(lengths, default=0)


@lru_cache(maxsize=4096)
def _tour_length_from(arena: Arena, start: Tile, apples: frozenset[Tile]) -> int:
    return min(tour_length(arena, start, way, apples) for way in arena.exits[start])


def closeness(state: State, seat: int, task: Direction) -> float:
    """Return the learner's feature 1/(1+d), where d is the `apple_distance`.

    docs/results.md explains why the distance itself would be a bad feature.
    """
    return 1 / (1 + apple_distance(state, seat, task))
