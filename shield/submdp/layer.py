"""One agent's bodies: a single one (Node), and all that it can have in one round (Layer)."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from itertools import chain, count, pairwise, repeat, zip_longest

import numpy as np
from numpy.typing import NDArray

from shield.agent import Agent
from shield.arena import Tile
from shield.limits import MAX_SIDE

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Tiles = NDArray[np.int32]
Values = NDArray[np.float64]
Transitions = tuple[tuple[Indices, Values], ...]


def tile_number(tile: Tile) -> int:
    return tile[0] * MAX_SIDE + tile[1]


def tile_of_number(number: int) -> Tile:
    return divmod(number, MAX_SIDE)


def packed(tile: Tile) -> bytes:
    return struct.pack("i", tile_number(tile))


class Node:
    """A body, and once it is expanded the steps that it can take."""

    __slots__ = ("agent", "chances", "head", "on_crossing", "successors", "tiles")

    def __init__(self, agent: Agent | None, tiles: bytes, on_crossing: bool) -> None:
        self.agent, self.on_crossing = agent, on_crossing
        self.head = tile_number(agent.head) if agent else -1
        self.tiles = tiles  # tile numbers as int32, so that those of many join into one array
        self.chances: tuple[float, ...] = ()
        self.successors: tuple[Node, ...] = ()

    def leading_only_to(self, successor: Node) -> Node:
        copy = Node(self.agent, self.tiles, self.on_crossing)
        copy.chances, copy.successors = (1.0,), (successor,)
        return copy


OUT = Node(None, b"", False)
"""The avatar that has bitten itself, or the adversary that has left the board."""
OUT.chances, OUT.successors = (1.0,), (OUT,)


def tile_array(nodes: Sequence[Node]) -> Tiles:
    """An array [part of the body, body]. The first node is OUT, which is on tile -1."""
    joined = b"".join([b"\xff" * (len(nodes[-1].tiles) or 4), *[node.tiles for node in nodes]])
    return np.frombuffer(joined, np.int32).reshape(len(nodes), -1).T.copy()


def transitions_between(nodes: Sequence[Node], following: Sequence[Node]) -> Transitions:
    """For each n, where the n-th move of each body leads among `following`, and its chance.

    A row ends at the last body that has such a move. A body before that with fewer moves repeats
    its first, with chance 0. A successor that is left out counts as OUT.
    """
    index_of = dict(zip(following, count())).get
    successor_rows = zip_longest(*[node.successors for node in nodes])
    chance_rows = zip_longest(*[node.chances for node in nodes], fillvalue=0.0)
    moves: list[tuple[Indices, Values]] = []
    end = len(nodes)
    for successors, chance_row in zip(successor_rows, chance_rows, strict=True):
        while successors[end - 1] is None:
            end -= 1
        targets = np.fromiter(map(index_of, successors, repeat(0)), np.intp, end)
        chances = np.fromiter(chance_row, float, end)
        if moves:
            first_targets = moves[0][0]
            targets = np.where(chances, targets, first_targets[:end])
        moves.append((targets, chances))
    return tuple(moves)


class Layer:
    """The bodies that an agent can have at the start of one round. OUT always has index 0."""

    __slots__ = (
        "_tiles",
        "_transitions",
        "heads",
        "heads_on_crossings",
        "next_layer",
        "nodes",
        "size",
        "tiles_by_part",
    )

    def __init__(self, nodes: tuple[Node, ...], before: Layer | None = None) -> None:
        self._tiles: Tiles | None = None
        self._transitions: Transitions | None = None
        self.nodes, self.size = nodes, len(nodes)
        self.next_layer: Layer | None = None
        self.heads = {node.head for node in nodes[1:]}
        self.heads_on_crossings = tuple({node.head for node in nodes if node.on_crossing})
        behind = before.tiles_by_part[:-1] if before else map(set, self.tiles[1:, 1:].tolist())
        self.tiles_by_part: list[set[int]] = [self.heads, *behind]
        """The tiles that each part of the body may be on. A body follows its head."""

    def indices(self) -> dict[Agent | None, int]:
        return {node.agent: index for index, node in enumerate(self.nodes)}

    @property
    def tiles(self) -> Tiles:
        if self._tiles is None:
            self._tiles = tile_array(self.nodes)
        return self._tiles

    @property
    def transitions(self) -> Transitions:
        """The result of `transitions_between`.

        There are none if each body has one move, and keeps its index.
        """
        if self._transitions is None:
            assert self.next_layer
            following = self.next_layer.nodes
            in_step = self.size == len(following) and following == tuple(
                chain.from_iterable([node.successors for node in self.nodes])
            )
            self._transitions = () if in_step else transitions_between(self.nodes, following)
        return self._transitions


def linked_layers(rounds: Iterable[tuple[Node, ...]]) -> list[Layer]:
    """The layers of one round after the other."""
    layers: list[Layer] = []
    for nodes in rounds:
        layers.append(Layer(nodes, layers[-1] if layers else None))
    for layer, following in pairwise(layers):
        layer.next_layer = following
    return layers
