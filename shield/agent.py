"""One agent on its own: its body, the ways that it may go, and its next decision.

An agent is a snake or a robot. A snake has two tiles or more, and never turns back. A robot has one
tile, and may turn back on a decision tile. Collisions between agents are in `shield.situation`.

For a snake, the decision tiles are the crossings. For a robot, corners and dead ends count too.
"""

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
"""The ways open to a snake, by the exits of its head's tile and the offset from head to neck.

This table is computed in advance because `ways` is called for every move of every agent.
"""


class _Fields(NamedTuple):
    """The fields of Agent. They need their own class, as a NamedTuple cannot define `__new__`."""

    body: tuple[Tile, ...]
    move: Direction | None = None


class Agent(_Fields):
    """A snake or a robot at one moment. An agent is immutable.

    For example, `Agent([(3, 1), (2, 1)])` is a snake of length 2 that is heading right, and
    `Agent([(3, 1)], "left")` is a robot on its way to the left.

    Whether the body fits an arena is checked later, by `Shield.verdict` or `Situation.step`.

    Args:
        body: The `(x, y)` tiles that the agent covers, head first. A robot has exactly one.
        move: The direction of the next step, if that is already fixed: "up", "right", "down" or
            "left". A robot in a corridor needs it, as its body does not show where it is heading.
            On a decision tile it means that the agent has already chosen.

    Attributes:
        body: The tiles, as a tuple of pairs of ints.
        move: The direction of the next step, or None if it is not fixed.

    Raises:
        InvalidInput: A tile is not a pair of whole numbers, or `move` is not a direction.
    """

    __slots__ = ()

    def __new__(cls, body: Iterable[Any], move: str | None = None) -> Self:
        tiles = tuple(map(tile_of, in_order("a body is a list of (x, y) tiles", body)))
        way = None if move is None else one_of("a move", move, DIRECTIONS)
        return tuple.__new__(cls, (tiles, way))

    @classmethod
    def _make(cls, fields: Iterable[Any]) -> Self:  # type: ignore[override]
        # `_replace` calls this method, and must not skip the conversion in `__new__`.
        return cls(*fields)

    def __reduce__(self) -> tuple[Any, ...]:
        # Unpickling may skip the conversion in `__new__`, as these fields have been through it.
        return tuple.__new__, (Agent, tuple(self))

    @property
    def head(self) -> Tile:
        """The first tile of the body."""
        return self.body[0]

    @property
    def head_and_neck(self) -> Agent:
        """This agent cut to its first two tiles. It has the same ways, but cannot bite itself."""
        return tuple.__new__(Agent, (self.body[:2], self.move))


class NextDecision(NamedTuple):
    """The next choice that an agent has.

    Attributes:
        tile: The decision tile on which the agent chooses.
        rounds: The number of rounds until the agent is there. It is 0 if it must choose now.
        tasks: The directions that it can choose from.
    """

    tile: Tile
    rounds: int
    tasks: tuple[Direction, ...]


def ways(arena: Arena, agent: Agent) -> tuple[Direction, ...]:
    """Return the directions that the agent's next step can take."""
    body, move = agent
    if move:
        return (move,)
    if arena.robots:
        return arena.exits[body[0]]
    head, neck = body[0], body[1]
    return _WAYS_WITHOUT_TURNING_BACK[arena.exits[head]][neck[0] - head[0], neck[1] - head[1]]


def must_decide(arena: Arena, agent: Agent) -> bool:
    """Return whether the agent stands on a decision tile and has not chosen a task yet."""
    return agent.move is None and agent.body[0] in arena.decision_tiles


def moved(arena: Arena, agent: Agent, direction: Direction) -> Agent:
    """Return the agent after one step. Walls and collisions are not checked."""
    if not arena.robots:
        return _snake_moved(agent.body, direction)
    head = neighbour(agent.body[0], direction)
    next_move = None if head in arena.decision_tiles else direction
    return tuple.__new__(Agent, ((head,), next_move))  # This skips Agent's slow conversion.


@lru_cache(maxsize=8192)
def _snake_moved(body: tuple[Tile, ...], direction: Direction) -> Agent:
    """Return the snake after one step.

    A game calls this function more than any other. The same bodies come up again and again, and
    reusing them saves work for the garbage collector.
    """
    return tuple.__new__(Agent, ((neighbour(body[0], direction), *body[:-1]), None))


def bites_itself(agent: Agent) -> bool:
    """Return whether the agent's head is on another tile of its body."""
    # Every loop in a grid has an even length, so only every second tile can be under the head.
    return agent.body[0] in agent.body[2::2]


def way_to_decision(arena: Arena, agent: Agent) -> list[Agent]:
    """Return the agent as it is now and after each round, until it must decide."""
    path = [agent]
    while not must_decide(arena, path[-1]):
        path.append(moved(arena, path[-1], ways(arena, path[-1])[0]))
    return path


@lru_cache(maxsize=4096)
def next_decision(arena: Arena, agent: Agent) -> NextDecision:
    """Return where and when the agent chooses next, and among which tasks."""
    path = way_to_decision(arena, agent)
    return NextDecision(path[-1].head, len(path) - 1, ways(arena, path[-1]))


@lru_cache(maxsize=4096)
def require_agent(arena: Arena, agent: Agent) -> None:
    """Raise InvalidInput unless the agent's body and move are possible in the arena."""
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
