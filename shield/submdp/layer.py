"""One agent's bodies: a single one (Node), and all that it can have in one round (Layer)."""

from __future__ import annotations

from array import array
from functools import cached_property
from itertools import count, zip_longest

import numpy as np
from numpy.typing import NDArray

from shield.agent import Agent
from shield.arena import Direction, Tile
from shield.limits import MAX_SIDE


def tile_number(tile: Tile) -> int:
    return tile[0] * MAX_SIDE + tile[1]


def tile_of_number(number: int) -> Tile:
    return divmod(number, MAX_SIDE)


class Node:
    """A body, and once it is expanded the steps that it can take."""

    __slots__ = ("agent", "chances", "directions", "head", "successors", "tiles")

    def __init__(self, agent: Agent | None, tiles: bytes) -> None:
        self.agent = agent
        self.head = tile_number(agent.head) if agent else -1
        self.tiles = tiles  # tile numbers as int32, so that a layer's join into one array
        self.directions: tuple[Direction, ...] = ()
        self.chances: tuple[float, ...] = ()
        self.successors: tuple[Node, ...] = ()

    def leading_only_to(self, successor: Node, direction: Direction) -> Node:
        copy = Node(self.agent, self.tiles)
        copy.directions, copy.chances, copy.successors = (direction,), (1.0,), (successor,)
        return copy


def packed(*tiles: Tile) -> bytes:
    return array("i", map(tile_number, tiles)).tobytes()


OUT = Node(None, b"")
"""The avatar that has bitten itself, or the adversary that has left the board."""
OUT.chances, OUT.successors = (1.0,), (OUT,)


class Layer:
    """The bodies that an agent can have at the start of one round. OUT is always the first."""

    def __init__(self, nodes: tuple[Node, ...]) -> None:
        self.nodes = nodes
        self.size = len(nodes)
        self.heads = {node.head for node in nodes[1:]}
        self.following: Layer | None = None

    @property
    def body_length(self) -> int:
        agent = self.nodes[-1].agent
        return len(agent.body) if agent else 1

    def positions(self) -> dict[Agent | None, int]:
        return {node.agent: index for index, node in enumerate(self.nodes)}

    @cached_property
    def tiles(self) -> NDArray[np.int32]:
        """An array [part of the body, body]. OUT is on tile -1."""
        length = self.body_length
        joined = b"".join([b"\xff" * 4 * length, *[node.tiles for node in self.nodes]])
        return np.frombuffer(joined, np.int32).reshape(-1, length).T.copy()

    @cached_property
    def successors(self) -> NDArray[np.intp] | None:
        """Indices into the following layer, [n-th successor, body]. None if all keep theirs.

        OUT fills the gaps: an adversary goes there with chance 0, and the avatar never prefers it.
        """
        assert self.following is not None
        successors = [node.successors for node in self.nodes]
        if self.size == self.following.size == sum(map(len, successors)):
            return None
        index = dict(zip(self.following.nodes, count())).__getitem__
        return np.array([list(map(index, nth)) for nth in zip_longest(*successors, fillvalue=OUT)])

    @cached_property
    def chances(self) -> NDArray[np.float64]:
        """The probabilities that go with `successors`."""
        return np.array(list(zip_longest(*[node.chances for node in self.nodes], fillvalue=0.0)))
