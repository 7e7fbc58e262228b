"""One agent's bodies, listed only as far as somebody looks, and remembered."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import chain

from shield.agent import Agent, NextDecision, bites_itself, moved, ways
from shield.arena import Arena, Direction
from shield.behaviour import Behaviour
from shield.submdp.body_graph import BodyGraph
from shield.submdp.layer import (
    OUT,
    Layer,
    Node,
    linked_layers,
    packed,
)

# Open rooms have endless bodies. Forgetting all at about this size keeps a game's memory flat.
_MOST_BYTES = 60_000_000
_BYTES_A_PART = 200  # of a first layer, which has no earlier one to share its parts with

CACHE_LOCK = threading.Lock()
"""All threads share the bodies. Hold this from `forget_if_full` to the end of an unfolding."""
if hasattr(os, "register_at_fork"):
    # A child must not start with bodies that another thread was changing.
    os.register_at_fork(
        before=CACHE_LOCK.acquire,
        after_in_parent=CACHE_LOCK.release,
        after_in_child=CACHE_LOCK.release,
    )


class BodyCache:
    """The nodes of all agents with one arena and behaviour, and the layers and graphs of those."""

    def __init__(self, arena: Arena, behaviour: Behaviour) -> None:
        self._arena = arena
        self._behaviour = behaviour
        self._nodes: dict[Agent, Node] = {}
        self._layers: dict[tuple[Node, ...], Layer] = {}
        self._graphs: dict[Hashable, BodyGraph] = {}
        self._first_layers: dict[Agent, Layer] = {}
        self._bytes = 0

    def forget_if_full(self) -> None:
        """Only between unfoldings: within one, a body must stay one node."""
        if self._bytes > _MOST_BYTES:
            self._nodes, self._layers, self._graphs, self._first_layers = {}, {}, {}, {}
            self._bytes = 0

    def start(self, agent: Agent) -> Node:
        return self._nodes.get(agent) or self._new_node(agent, b"".join(map(packed, agent.body)))

    def _expand(self, node: Node) -> tuple[Node, ...]:
        if not node.successors:
            assert node.agent is not None
            open_ways = ways(self._arena, node.agent)
            if len(open_ways) == 1:  # most bodies are in a corridor
                node.chances = (1.0,)
                node.successors = (self._moved(node, node.agent, open_ways[0]),)
            else:
                steps = self._behaviour.distribution(node.agent.head, open_ways)
                node.chances = tuple(steps.values())
                node.successors = tuple([self._moved(node, node.agent, way) for way in steps])
        return node.successors

    def successors_of(self, nodes: Sequence[Node]) -> tuple[Node, ...]:
        """All that these bodies lead to in one round, each once."""
        successors = [node.successors or self._expand(node) for node in nodes]
        return tuple(dict.fromkeys(chain.from_iterable(successors)))

    def next_layer(self, layer: Layer) -> Layer:
        """The layer of the next round. Starts that differ only in their tails soon share it."""
        if layer.next_layer is None:
            layer.next_layer = self._layer(self.successors_of(layer.nodes), layer)
        return layer.next_layer

    def first_layer(self, adversary: Agent | None) -> Layer:
        return self._layer((OUT, self.start(adversary)) if adversary else (OUT,))

    def one_copy_per_task(self, avatar: Agent, decision: NextDecision) -> Layer:
        """The avatar's first layer, linked to the others up to its decision."""
        if decision.rounds:  # such a chain is large, and would push bodies out of the memory
            return self._copies(avatar, decision)
        if avatar not in self._first_layers:
            self._first_layers[avatar] = self._copies(avatar, decision)
            self._bytes += 2500 + _BYTES_A_PART * len(avatar.body)
        return self._first_layers[avatar]

    def graph_of(self, agents: Iterable[Agent], rounds: int, most: float) -> BodyGraph:
        key = tuple(agents)
        return self.graph(key, lambda: list(map(self.start, key)), rounds, most)

    def graph(
        self, key: Hashable, starts: Callable[[], Sequence[Node]], rounds: int, most: float
    ) -> BodyGraph:
        """`key` stands for the starts, which are only made if the graph is not remembered."""
        with CACHE_LOCK:
            self.forget_if_full()
            if (graph := self._graphs.get((key, rounds, most))) is None:
                graph = BodyGraph(starts(), self.successors_of, rounds, most)
                self._graphs[key, rounds, most] = graph
                self._bytes += 1000 + 8 * graph.size + graph.bytes
            return graph

    def _copies(self, avatar: Agent, decision: NextDecision) -> Layer:
        way = [self.start(avatar)]
        while len(way) <= decision.rounds and self._expand(way[-1])[0] is not OUT:
            way.append(way[-1].successors[0])
        last = way.pop()
        if len(way) == decision.rounds:
            copies = list(map(last.leading_only_to, self._expand(last)))
        else:
            copies = [last.leading_only_to(OUT) for _ in decision.tasks]
        rounds = [copies]
        for node in reversed(way):
            rounds.append(list(map(node.leading_only_to, rounds[-1])))
        return linked_layers((OUT, *copies) for copies in reversed(rounds))[0]

    def _moved(self, node: Node, agent: Agent, direction: Direction) -> Node:
        agent = moved(self._arena, agent, direction)
        if bites_itself(agent):
            return OUT
        return self._nodes.get(agent) or self._new_node(agent, packed(agent.head) + node.tiles[:-4])

    def _new_node(self, agent: Agent, tiles: bytes) -> Node:
        self._nodes[agent] = node = Node(agent, tiles, agent.head in self._arena.decision_tiles)
        self._bytes += 600 + 3 * len(tiles)
        return node

    def _layer(self, nodes: tuple[Node, ...], before: Layer | None = None) -> Layer:
        if (layer := self._layers.get(nodes)) is None:
            layer = self._layers[nodes] = Layer(nodes, before)
            self._bytes += 1000 + len(nodes) * (60 + len(nodes[-1].tiles))
            self._bytes += 0 if before else _BYTES_A_PART * len(layer.tiles_by_part)
        return layer


@lru_cache(maxsize=12)
def body_cache(arena: Arena, behaviour: Behaviour) -> BodyCache:
    return BodyCache(arena, behaviour)


def forget_bodies() -> None:
    """For benchmarks that start cold."""
    body_cache.cache_clear()
