"""One agent on its own: its body, where it may go, and its next decision."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Any, NamedTuple, Self

from shield.arena import DIRECTIONS, OFFSET, Arena, Direction, Tile, direction_between, neighbour
from shield.errors import InvalidInput
from shield.limits import MAX_LENGTH
from shield.values import in_order, one_of, tile_of, whole

_WAYS_WITHOUT_TURNING_BACK = {
    exits: {back: tuple(way for way in exits if OFFSET[way] != back) for back in OFFSET.values()}
    for count in range(len(DIRECTIONS) + 1)
    for exits in combinations(DIRECTIONS, count)
}
"""By a tile's exits and the step back to a snake's neck."""


class _Fields(NamedTuple):
    body: tuple[Tile, ...]
    move: Direction | None = None


class Agent(_Fields):
    """A snake or a robot: its tiles, head first, and its next step if that is already fixed.

    `move` is set on a decision tile once the agent has chosen, and for a robot in a corridor.
    """

    __slots__ = ()

    def __new__(cls, body: Iterable[Any], move: str | None = None) -> Self:
        tiles = tuple(map(tile_of, in_order("a body is a list of (x, y) tiles", body)))
        way = None if move is None else one_of("a move", move, DIRECTIONS)
        return tuple.__new__(cls, (tiles, way))

    @classmethod
    def _make(cls, fields: Iterable[Any]) -> Self:  # type: ignore[override]
        return cls(*fields)  # `_replace` comes through here, and must not skip the conversion

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple.__new__, (Agent, tuple(self))  # it was converted once already

    @property
    def head(self) -> Tile:
        return self.body[0]

    @property
    def head_and_neck(self) -> Agent:
        """Cut off behind the second tile: it has the same ways, and cannot bite itself."""
        return tuple.__new__(Agent, (self.body[:2], self.move))


class NextDecision(NamedTuple):
    """Where an agent chooses next, in how many rounds, and among which tasks."""

    tile: Tile
    rounds: int
    tasks: tuple[Direction, ...]


def ways(arena: Arena, agent: Agent) -> tuple[Direction, ...]:
    """The directions that the agent's next step can take."""
    body, move = agent
    if move:
        return (move,)
    if arena.robots:
        return arena.exits[body[0]]
    head, neck = body[0], body[1]
    return _WAYS_WITHOUT_TURNING_BACK[arena.exits[head]][neck[0] - head[0], neck[1] - head[1]]


def must_decide(arena: Arena, agent: Agent) -> bool:
    return agent.move is None and agent.body[0] in arena.decision_tiles


def moved(arena: Arena, agent: Agent, direction: Direction) -> Agent:
    if not arena.robots:
        return _snake_moved(agent.body, direction)
    head = neighbour(agent.body[0], direction)
    return tuple.__new__(Agent, ((head,), None if head in arena.decision_tiles else direction))


@lru_cache(maxsize=8192)
def _snake_moved(body: tuple[Tile, ...], direction: Direction) -> Agent:
    """The hottest line of a game. Bodies recur, and reusing them spares the garbage collector."""
    return tuple.__new__(Agent, ((neighbour(body[0], direction), *body[:-1]), None))


def bites_itself(agent: Agent) -> bool:
    return agent.body[0] in agent.body[2::2]  # a loop has an even length


def way_to_decision(arena: Arena, agent: Agent) -> list[Agent]:
    """The agent now and after each round, until it must decide."""
    way = [agent]
    while not must_decide(arena, way[-1]):
        way.append(moved(arena, way[-1], ways(arena, way[-1])[0]))
    return way


@lru_cache(maxsize=4096)
def next_decision(arena: Arena, agent: Agent) -> NextDecision:
    way = way_to_decision(arena, agent)
    return NextDecision(way[-1].head, len(way) - 1, ways(arena, way[-1]))


@lru_cache(maxsize=4096)
def require_agent(arena: Arena, agent: Agent) -> None:
    """Raise InvalidInput unless the agent can be in the arena."""
    body, move = agent
    whole("the length", len(body), 1, MAX_LENGTH)
    if (len(body) == 1) != arena.robots:
        raise InvalidInput("one game has snakes or robots (length 1), not both")
    for tile in body:
        if tile not in arena.exits:
            where = "a dead end or cut-off floor" if tile in arena.removed else "a wall"
            raise InvalidInput(f"tile {list(tile)} is in {where}")
    for front, back in pairwise(body):
        if direction_between(front, back) is None:
            raise InvalidInput(f"there is a gap between {list(front)} and {list(back)}")
    if len(set(body)) < len(body):
        twice = next(tile for tile in body if body.count(tile) > 1)
        raise InvalidInput(f"the body covers {list(twice)} twice")
    possible = ways(arena, Agent(body))
    if move is None and arena.robots and body[0] not in arena.decision_tiles:
        raise InvalidInput(f"a robot in a corridor needs a move: {' or '.join(possible)}")
    if move is not None and move not in possible:
        raise InvalidInput(f"the move must be {' or '.join(possible)}, not {move}")
