"""Escape routes: a way on that no adversary can touch in time proves a risk of exactly 0."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, lru_cache

from shield.agent import Agent, NextDecision, ways
from shield.arena import DIRECTIONS, Arena, Direction, Tile, neighbour
from shield.bounds.tile_sets import ByDirection, band_around
from shield.situation import Situation

Route = tuple[Direction, ...]
"""The avatar's move in each round."""

_NUMBER = {direction: number for number, direction in enumerate(DIRECTIONS)}
# After each step, straight on is tried first: a snake that turns less bites itself less.
_ONWARDS = [(way, (way + 1) % 4, (way + 3) % 4) for way in range(4)]
_ANY_WAY = [(*_ONWARDS[way], (way + 2) % 4) for way in range(4)]
_SPARE_STEPS = 200  # how often a search may take a step back
_MOST_STEPS_FOR_LOOPS = 20_000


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
