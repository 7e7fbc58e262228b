"""A cache of the bodies and layers that agents can have in one arena.

A map can have millions of possible bodies, so a body is only created when some model reaches
it. Later models meet mostly the same bodies and layers again, and find them here. The cache
holds no risks.
"""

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
from shield.submdp.layer import BYTES_PER_TILE, OUT, Layer, Node, linked_layers, packed

# A cache is emptied when it passes this size, because an open room has more bodies than any memory
# holds. A larger value would recompute less often, and make a long game's process larger.
_MOST_BYTES = 60_000_000

# Rough sizes of the Python objects, from which a cache estimates its own size. They only decide
# when the cache is emptied, and have no effect on any result.
_BYTES_PER_NODE = 600
_BYTES_PER_TILE_OF_A_NODE = 12
_BYTES_PER_LAYER_OR_GRAPH = 1000
_BYTES_PER_NODE_OF_A_LAYER = 60
_BYTES_PER_NODE_OF_A_GRAPH = 8
_BYTES_PER_SET_OF_TILES = 200
_BYTES_FOR_THE_TASK_COPIES = 2500

CACHE_LOCK = threading.Lock()
"""All threads share the caches. Hold this lock from `forget_if_full` until a model is unfolded."""

if hasattr(os, "register_at_fork"):
    # A forked process must not start with a cache that another thread was changing.
    os.register_at_fork(
        before=CACHE_LOCK.acquire,
        after_in_parent=CACHE_LOCK.release,
        after_in_child=CACHE_LOCK.release,
    )


class BodyCache:
    """Creates and keeps the nodes, layers and graphs of all agents with one arena and behaviour.

    Each body has exactly one node in the cache, so nodes can be compared by identity. The only
    exceptions are the avatar's copies, which `one_copy_per_task` explains.
    """

    def __init__(self, arena: Arena, behaviour: Behaviour) -> None:
        self._arena = arena
        self._behaviour = behaviour
        self._nodes: dict[Agent, Node] = {}
        self._layers: dict[tuple[Node, ...], Layer] = {}
        self._graphs: dict[Hashable, BodyGraph] = {}
        self._task_copies: dict[Agent, Layer] = {}
        self._bytes = 0

    def forget_if_full(self) -> None:
        """Empty the cache if it has grown too large.

        Call this only before unfolding a model. During an unfolding, it would give one body two
        different nodes.
        """
        if self._bytes > _MOST_BYTES:
            self._nodes, self._layers, self._graphs, self._task_copies = {}, {}, {}, {}
            self._bytes = 0

    def start(self, agent: Agent) -> Node:
        """Return the node of the agent's body, from which an unfolding can start."""
        return self._nodes.get(agent) or self._new_node(agent, b"".join(map(packed, agent.body)))

    def successors_of(self, nodes: Sequence[Node]) -> tuple[Node, ...]:
        """Return all bodies that `nodes` lead to in one round, in order and without repeats."""
        successors = [node.successors or self._expand(node) for node in nodes]
        return tuple(dict.fromkeys(chain.from_iterable(successors)))

    def first_layer(self, adversary: Agent | None) -> Layer:
        """Return an adversary's layer for round 0. None stands for one that has left the board."""
        return self._layer((OUT, self.start(adversary)) if adversary else (OUT,))

    def next_layer(self, layer: Layer) -> Layer:
        """Return the layer of the round after `layer`, and create it if necessary."""
        if layer.next_layer is None:
            layer.next_layer = self._layer(self.successors_of(layer.nodes), previous=layer)
        return layer.next_layer

    def one_copy_per_task(self, avatar: Agent, decision: NextDecision) -> Layer:
        """Return the avatar's layer for round 0, with one copy of the avatar for each task.

        Copy i walks to the decision and must take task i there. So the value of copy i is the risk
        of task i, and one model gives the risks of all tasks. After the decision the copies lead
        into the ordinary nodes, where the avatar chooses freely.
        """
        if decision.rounds:
            # These copies need a layer for each round up to the decision. Keeping all those layers
            # would fill the cache, and push out bodies that are more useful.
            return self._new_task_copies(avatar, decision)
        if avatar not in self._task_copies:
            self._task_copies[avatar] = self._new_task_copies(avatar, decision)
            self._bytes += _BYTES_FOR_THE_TASK_COPIES + _BYTES_PER_SET_OF_TILES * len(avatar.body)
        return self._task_copies[avatar]

    def graph_of(self, agents: Iterable[Agent], rounds: int, most_bodies: float) -> BodyGraph:
        """Return the graph of all bodies that the agents can reach. See `graph` for the limits."""
        key = tuple(agents)
        return self.graph(key, lambda: list(map(self.start, key)), rounds, most_bodies)

    def graph(
        self,
        key: Hashable,
        make_starts: Callable[[], Sequence[Node]],
        rounds: int,
        most_bodies: float,
    ) -> BodyGraph:
        """Return the graph of all bodies that can be reached from some start nodes.

        `key` identifies the start nodes. `make_starts` creates them, and is only called if the
        graph is not in the cache yet. The search ends after `rounds` rounds, or once it has found
        more than `most_bodies` bodies.
        """
        with CACHE_LOCK:
            self.forget_if_full()
            graph = self._graphs.get((key, rounds, most_bodies))
            if graph is None:
                graph = BodyGraph(make_starts(), self.successors_of, rounds, most_bodies)
                self._graphs[key, rounds, most_bodies] = graph
                self._bytes += _BYTES_PER_LAYER_OR_GRAPH + graph.array_bytes
                self._bytes += _BYTES_PER_NODE_OF_A_GRAPH * graph.size
            return graph

    def _new_task_copies(self, avatar: Agent, decision: NextDecision) -> Layer:
        """Create the layers of `one_copy_per_task` up to the decision, and return the first."""
        # The avatar has no choice before its decision. Follow it there, unless it bites itself.
        path = [self.start(avatar)]
        while len(path) <= decision.rounds and self._expand(path[-1])[0] is not OUT:
            path.append(path[-1].successors[0])
        *earlier, last = path
        reaches_the_decision = len(earlier) == decision.rounds
        after_each_task = (
            self._expand(last) if reaches_the_decision else [OUT] * len(decision.tasks)
        )

        # A copy needs its successor, so the copies are made from the last round to the first.
        copies_by_round = [[last.leading_only_to(successor) for successor in after_each_task]]
        for node in reversed(earlier):
            copies_by_round.append([node.leading_only_to(copy) for copy in copies_by_round[-1]])
        return linked_layers((OUT, *copies) for copies in reversed(copies_by_round))[0]

    def _expand(self, node: Node) -> tuple[Node, ...]:
        """Return the node's successors. On the first call, compute them and their chances."""
        if node.successors:
            return node.successors
        agent = node.agent
        assert agent is not None
        open_ways = ways(self._arena, agent)
        if len(open_ways) == 1:  # Most bodies are in a corridor, where the behaviour has no say.
            node.chances = (1.0,)
            node.successors = (self._successor(node, agent, open_ways[0]),)
        else:
            distribution = self._behaviour.distribution(agent.head, open_ways)
            node.chances = tuple(distribution.values())
            node.successors = tuple([self._successor(node, agent, way) for way in distribution])
        return node.successors

    def _successor(self, node: Node, agent: Agent, direction: Direction) -> Node:
        """Return the node that `node`, whose agent is `agent`, becomes by moving one tile."""
        after = moved(self._arena, agent, direction)
        if bites_itself(after):
            return OUT
        known = self._nodes.get(after)
        return known or self._new_node(after, packed(after.body[0]) + node.tiles[:-BYTES_PER_TILE])

    def _new_node(self, agent: Agent, tiles: bytes) -> Node:
        node = Node(agent, tiles, agent.body[0] in self._arena.decision_tiles)
        self._nodes[agent] = node
        self._bytes += _BYTES_PER_NODE + _BYTES_PER_TILE_OF_A_NODE * len(agent.body)
        return node

    def _layer(self, nodes: tuple[Node, ...], previous: Layer | None = None) -> Layer:
        """Return the one layer with these nodes.

        Two starts that differ only in their tails have the same bodies a few rounds later. From
        there on, they share all their layers.
        """
        layer = self._layers.get(nodes)
        if layer is None:
            layer = self._layers[nodes] = Layer(nodes, previous)
            bytes_per_node = _BYTES_PER_NODE_OF_A_LAYER + len(nodes[-1].tiles)
            self._bytes += _BYTES_PER_LAYER_OR_GRAPH + len(nodes) * bytes_per_node
            if previous is None:  # Any other layer shares its sets of tiles with the previous one.
                self._bytes += _BYTES_PER_SET_OF_TILES * len(layer.tiles_by_part)
        return layer


@lru_cache(maxsize=12)
def body_cache(arena: Arena, behaviour: Behaviour) -> BodyCache:
    """Return the cache that all shields of this process share for an arena and a behaviour."""
    return BodyCache(arena, behaviour)


def forget_bodies() -> None:
    """Drop every cache, so that a benchmark can measure a cold start."""
    body_cache.cache_clear()
