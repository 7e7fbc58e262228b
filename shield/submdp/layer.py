"""The bodies of one agent: a single body is a Node, and the bodies of one round are a Layer.

A body is the list of tiles that an agent covers. Its parts are numbered from the head, which is
part 0. For example, a snake that stands before a fork has one body now, and two possible bodies
after it has moved. Its layer for this round has one body, and its next layer has two.

Every layer also holds the special node OUT, at index 0, for an agent that is out of the game.
"""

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
"""The moves from one list of bodies to another, as `transitions_between` describes them."""

BYTES_PER_TILE = 4
_NO_TILE = -1  # the tile number of every part of OUT


def tile_number(tile: Tile) -> int:
    """Return a number that identifies the tile, so that arrays can compare tiles."""
    return tile[0] * MAX_SIDE + tile[1]


def tile_of_number(number: int) -> Tile:
    """Return the tile that `tile_number` gave this number."""
    return divmod(number, MAX_SIDE)


def packed(tile: Tile) -> bytes:
    """Return the tile's number as the bytes of a 32-bit integer."""
    return struct.pack("i", tile_number(tile))


class Node:
    """One body of an agent, with the bodies that it can have one round later.

    Attributes:
        agent: The agent with this body, or None for OUT.
        head: The number of the head's tile.
        tiles: The packed numbers of all tiles, head first. They are kept as bytes because
            joining bytes is the fastest way to make one array of many bodies.
        on_crossing: Whether the head is on a decision tile. For robots that includes corners.
        successors: The node that each possible move leads to. The tuple is empty until a
            `BodyCache` expands this node.
        chances: The probability of each of those moves.
    """

    __slots__ = ("agent", "chances", "head", "on_crossing", "successors", "tiles")

    def __init__(self, agent: Agent | None, tiles: bytes, on_crossing: bool) -> None:
        self.agent = agent
        self.head = tile_number(agent.body[0]) if agent else _NO_TILE
        self.tiles = tiles
        self.on_crossing = on_crossing
        self.successors: tuple[Node, ...] = ()
        self.chances: tuple[float, ...] = ()

    def leading_only_to(self, successor: Node) -> Node:
        """Return a copy of this node whose only move leads to `successor`."""
        copy = Node(self.agent, self.tiles, self.on_crossing)
        copy.successors = (successor,)
        copy.chances = (1.0,)
        return copy


OUT = Node(None, b"", False)
"""An avatar that has bitten itself, or an adversary that has left the board. It stays OUT."""
OUT.successors = (OUT,)
OUT.chances = (1.0,)


def tile_array(nodes: Sequence[Node]) -> Tiles:
    """Return the nodes' tile numbers as an array [part, body]. The first node must be OUT."""
    length = max(1, len(nodes[-1].tiles) // BYTES_PER_TILE)
    tiles_of_out = struct.pack("i", _NO_TILE) * length
    joined = b"".join([tiles_of_out, *[node.tiles for node in nodes]])
    return np.frombuffer(joined, np.int32).reshape(len(nodes), length).T.copy()


def transitions_between(nodes: Sequence[Node], next_nodes: Sequence[Node]) -> Transitions:
    """Return the moves of `nodes` as arrays.

    The moves of a body are its alternatives in one round. Row 0 holds the first alternative of each
    body, row 1 the second, and so on.

    Row n is a pair `(targets, chances)`. The n-th move of `nodes[i]` leads to
    `next_nodes[targets[i]]`, and has the probability `chances[i]`. A successor that is missing
    from `next_nodes` counts as OUT.

    Bodies differ in how many moves they have. A row ends at the last body that has an n-th move.
    An earlier body without an n-th move repeats its first move with probability 0, which changes
    neither an expectation nor a minimum over its moves. For example, if three bodies have 1, 2 and
    1 moves, row 0 has three entries. Row 1 has two, and the first of them has probability 0.
    """
    index_of = dict(zip(next_nodes, count())).get  # Its default below is 0, the index of OUT.
    successor_rows = zip_longest(*[node.successors for node in nodes])
    chance_rows = zip_longest(*[node.chances for node in nodes], fillvalue=0.0)
    rows: list[tuple[Indices, Values]] = []
    row_length = len(nodes)
    for successor_row, chance_row in zip(successor_rows, chance_rows, strict=True):
        while successor_row[row_length - 1] is None:
            row_length -= 1
        targets = np.fromiter(map(index_of, successor_row, repeat(0)), np.intp, row_length)
        chances = np.fromiter(chance_row, float, row_length)
        if rows:
            first_targets = rows[0][0][:row_length]
            targets = np.where(chances, targets, first_targets)
        rows.append((targets, chances))
    return tuple(rows)


class Layer:
    """All the bodies that one agent can have at the start of one round.

    Attributes:
        nodes: The bodies, with OUT at index 0. An engine's arrays use the same indices.
        size: The number of nodes, OUT included.
        next_layer: The layer of the next round, once that has been created.
        heads: The tiles that the head can be on.
        heads_on_crossings: The decision tiles among those.
        tiles_by_part: For each part of the body, the tiles that the part can be on. These sets
            let an engine rule out a collision without comparing any two bodies. They may hold
            more tiles than necessary, but never fewer.
    """

    # A verdict on a new map creates dozens of layers. Slots, and the two properties below in place
    # of functools.cached_property, make that measurably cheaper.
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

    def __init__(self, nodes: tuple[Node, ...], previous: Layer | None = None) -> None:
        """Create a layer. Giving the layer of the round before as `previous` saves time."""
        self.nodes = nodes
        self.size = len(nodes)
        self.next_layer: Layer | None = None
        self._tiles: Tiles | None = None
        self._transitions: Transitions | None = None
        self.heads = {node.head for node in nodes[1:]}
        self.heads_on_crossings = tuple({node.head for node in nodes if node.on_crossing})
        if previous:
            # A body follows its head, so each part is now where the part before it was.
            behind_the_head = previous.tiles_by_part[:-1]
        else:
            # The slices leave out the head, which is part 0, and OUT, which is body 0.
            behind_the_head = [set(tiles) for tiles in self.tiles[1:, 1:].tolist()]
        self.tiles_by_part: list[set[int]] = [self.heads, *behind_the_head]

    def indices(self) -> dict[Agent | None, int]:
        """Return the index of each body in this layer. The key of OUT is None."""
        return {node.agent: index for index, node in enumerate(self.nodes)}

    @property
    def tiles(self) -> Tiles:
        """The tile numbers of all bodies, as an array [part, body]."""
        if self._tiles is None:
            self._tiles = tile_array(self.nodes)
        return self._tiles

    @property
    def transitions(self) -> Transitions:
        """The moves into the next layer, as `transitions_between` describes them.

        In most rounds every body is in a corridor: it has one move, and its successor has the same
        index in the next layer. The result is then empty, and an engine has nothing to do.
        """
        if self._transitions is None:
            assert self.next_layer
            next_nodes = self.next_layer.nodes
            if self._keeps_every_index(next_nodes):
                self._transitions = ()
            else:
                self._transitions = transitions_between(self.nodes, next_nodes)
        return self._transitions

    def _keeps_every_index(self, next_nodes: tuple[Node, ...]) -> bool:
        """Return whether each body's only successor is the next node of the same index."""
        if len(next_nodes) != self.size:
            return False
        successors = chain.from_iterable([node.successors for node in self.nodes])
        return tuple(successors) == next_nodes


def linked_layers(rounds: Iterable[tuple[Node, ...]]) -> list[Layer]:
    """Return a layer for the nodes of each round, with each layer linked to the next."""
    layers: list[Layer] = []
    for nodes in rounds:
        layers.append(Layer(nodes, previous=layers[-1] if layers else None))
    for layer, next_layer in pairwise(layers):
        layer.next_layer = next_layer
    return layers
