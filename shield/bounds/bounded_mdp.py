"""One model with two values, a lower and an upper bound on each task's risk.

It follows each agent's bodies round by round, without those that cannot change a risk.
docs/bounds.md says why the values are bounds.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shield.agent import NextDecision
from shield.arena import Direction
from shield.bounds.escape import Route
from shield.situation import Situation
from shield.submdp.body_graph import BodyGraph
from shield.submdp.layer import Indices, Layer, Mask, Values, linked_layers


@dataclass(frozen=True)
class Product:
    """The avatar with the near adversaries, for the tasks that have no escape route."""

    tasks: tuple[Direction, ...]
    """In the order of the avatar's starts."""
    avatar: Track
    near: dict[int, Track]
    """By the adversary's index, the most threatening first."""
    exposure: Values
    """[round, avatar's body]: what the upper bound pays for the far adversaries."""
    depth: int
    """Where the model ends. If the avatar is not safe there, the upper bound is 1."""
    forgets: bool
    """Harmless adversaries count as gone, as the avatar cannot be trapped by its own body."""
    can_win: bool
    """Nobody is left out, so the game is won once the near adversaries are OUT."""
    states: int
    is_exact: bool
    """The two bounds cannot differ."""


@dataclass(frozen=True)
class BoundedMdp:
    situation: Situation
    decision: NextDecision
    horizon: int
    routes: dict[Direction, Route]
    product: Product | None
    """None if every task has a route."""

    @property
    def rounds(self) -> int:
        return self.decision.rounds + self.horizon

    @property
    def states(self) -> int:
        return len(self.routes) * self.rounds + (self.product.states if self.product else 0)

    @property
    def near(self) -> list[int]:
        return list(self.product.near) if self.product else []


@dataclass
class Track:
    graph: BodyGraph
    matters: Mask
    """[round, body]. An avatar that does not is safe; an adversary that does not is harmless."""
    kept: Mask
    """[round, body]: the bodies that are in the model."""

    @property
    def depth(self) -> int:
        return len(self.kept) - 1

    @cached_property
    def sizes(self) -> Indices:
        sizes: Indices = self.kept.sum(1)
        return sizes

    @cached_property
    def bodies(self) -> list[Indices]:
        """For each round, the graph's number of each body of its layer."""
        order = self.graph.by_branching
        return [order.compress(row) for row in self.kept[:, order] | (order == 0)]

    @cached_property
    def layers(self) -> list[Layer]:
        node = self.graph.nodes.__getitem__
        return linked_layers(tuple(map(node, bodies.tolist())) for bodies in self.bodies)


def avatar_track(graph: BodyGraph, exposed: Mask, complete: bool) -> Track:
    """`exposed` is [round, body]: arriving there may be a crash.

    The avatar is safe where it has an escape route, and is not followed past that. Unless the
    rounds are `complete`, no route is known to reach the end.
    """
    safe = np.zeros(exposed.shape, bool)
    if complete:
        safe[-1, 1:] = True
        for round_ in reversed(range(len(safe) - 1)):
            safe[round_] = graph.predecessors_of(safe[round_ + 1] & ~exposed[round_ + 1])
    matters = ~safe
    matters[:, 0] = False  # it has bitten itself
    kept = np.zeros(exposed.shape, bool)
    kept[0], depth = graph.reachable[0], 0
    while depth + 1 < len(kept) and (going_on := kept[depth] & matters[depth]).any():
        depth += 1
        kept[depth, graph.successors_of(going_on)] = True
    return Track(graph, matters[: depth + 1], kept[: depth + 1])


def may_be_trapped(avatar: Track) -> bool:
    """Whether a kept body must bite itself. Only then does winning the game lower a risk."""
    if not avatar.kept[:, 0].any():
        return False
    lives = np.arange(avatar.graph.size) > 0
    for round_ in reversed(range(avatar.depth)):
        lives = avatar.graph.predecessors_of(lives)
        if (avatar.kept[round_, 1:] & ~lives[1:]).any():
            return True
    return False


def adversary_track(graph: BodyGraph, spots: Indices, visited: Mask, keep_all: bool) -> Track:
    """`spots` is [part, body], and `visited` [round, spot]: the avatar's head may be there.

    A body that can no longer touch the avatar counts as OUT.
    """
    rounds = min(graph.depth, len(visited) - 1)
    matters = visited[: rounds + 1].take(spots[0], 1)
    if keep_all:
        matters[:] = True
    else:
        matters[:-1] |= visited[1 : rounds + 1].take(spots, 1).any(1)
        for round_ in reversed(range(rounds)):
            matters[round_] |= graph.predecessors_of(matters[round_ + 1])
    kept = matters & graph.reachable[: rounds + 1]
    kept[:, 0] = True
    return Track(graph, matters, kept)
