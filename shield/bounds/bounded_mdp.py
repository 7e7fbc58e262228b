"""A bounded model gives a lower and an upper bound on each task's risk.

It is a smaller form of the whole product. It holds only the avatar and the near adversaries, and of
those only the bodies that can change a risk. A Track records which bodies these are. The far
adversaries enter only as a cost in the upper bound, which is their exposure.

docs/bounds.md says why the model's two values are bounds.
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
    """The product of the avatar and the near adversaries, for the tasks without an escape route.

    Attributes:
        tasks: Those tasks, in the order of the avatar's start nodes.
        avatar: The avatar's bodies.
        near: The bodies of each near adversary, by its index. The most threatening comes first.
        exposure: The cost that the upper bound pays for the far adversaries, as an array
            [round, avatar's body].
        depth: The model's last round. If the avatar has no escape route there, the upper bound
            counts a crash.
        forgets: Whether the model forgets an adversary, by counting it as OUT, once it can no
            longer touch the avatar. That is only valid if the avatar cannot be trapped by its own
            body: see `may_be_trapped`. The tracks already reflect this, so only the PRISM program
            needs the flag.
        can_win: Whether the upper bound counts the game as won once the near adversaries are OUT.
            This needs every adversary on the board to be near. It also needs `forgets` to be false,
            because an adversary that was forgotten is OUT without having left the board.
        states: The number of states in all rounds.
        is_exact: Whether the two bounds are certain to be equal, so that one value serves as both.
    """

    tasks: tuple[Direction, ...]
    avatar: Track
    near: dict[int, Track]
    exposure: Values
    depth: int
    forgets: bool
    can_win: bool
    states: int
    is_exact: bool


@dataclass(frozen=True)
class BoundedMdp:
    """A model of one decision, in which each task either has an escape route or is in the product.

    Attributes:
        situation: The situation in round 0.
        decision: The avatar's next decision.
        horizon: The number of rounds that the bounds cover after that decision.
        routes: The escape route of each task that has one. The risk of such a task is 0.
        product: The model of the other tasks, or None if every task has a route.
    """

    situation: Situation
    decision: NextDecision
    horizon: int
    routes: dict[Direction, Route]
    product: Product | None

    @property
    def rounds(self) -> int:
        """The number of rounds from the situation until the horizon."""
        return self.decision.rounds + self.horizon

    @property
    def states(self) -> int:
        """The size of the model. A route counts as one state in each round."""
        return len(self.routes) * self.rounds + (self.product.states if self.product else 0)

    @property
    def near(self) -> list[int]:
        """The indices of the near adversaries, the most threatening first."""
        return list(self.product.near) if self.product else []


@dataclass
class Track:
    """The bodies of one agent that a bounded model holds, round by round.

    Attributes:
        graph: All bodies that the agent can reach. The arrays below use the graph's numbers.
        matters: An array [round, body]. A body of the avatar matters if it has no escape route. A
            body of an adversary matters if it can still touch the avatar.
        kept: An array [round, body] of the bodies that are in the model. For an adversary, these
            are OUT and the reachable bodies that matter. For the avatar, they are the start and the
            successors of the kept bodies that matter.
    """

    graph: BodyGraph
    matters: Mask
    kept: Mask

    @property
    def depth(self) -> int:
        """The last round of the track."""
        return len(self.kept) - 1

    @cached_property
    def sizes(self) -> Indices:
        """The number of kept bodies in each round."""
        sizes: Indices = self.kept.sum(axis=1)
        return sizes

    @cached_property
    def bodies(self) -> list[Indices]:
        """For each round, the graph's numbers of the bodies in that round's layer, OUT first."""
        order = self.graph.by_branching
        is_out = order == 0
        return [order.compress(in_layer) for in_layer in self.kept[:, order] | is_out]

    @cached_property
    def layers(self) -> list[Layer]:
        """The layer of each round, on which the numpy engine does its Bellman backups."""
        node_of = self.graph.nodes.__getitem__
        return linked_layers(tuple(map(node_of, bodies.tolist())) for bodies in self.bodies)


def avatar_track(graph: BodyGraph, exposed: Mask, complete: bool) -> Track:
    """Return the avatar's track. A body is not followed further once it has an escape route.

    Args:
        graph: All bodies that the avatar can reach.
        exposed: An array [round, body] of whether some adversary may be in that body's way.
        complete: Whether `exposed` covers all rounds until the horizon. If it does not, no path is
            known to stay safe until then, so no body has an escape route.
    """
    # Going backwards: a body has a route if it can move to an unexposed body that has one.
    has_route = np.zeros(exposed.shape, bool)
    if complete:
        has_route[-1, 1:] = True
        for round_ in reversed(range(len(has_route) - 1)):
            has_route[round_] = graph.predecessors_of(has_route[round_ + 1] & ~exposed[round_ + 1])
    matters = ~has_route
    matters[:, 0] = False  # OUT has bitten itself, so there is nothing more to follow.

    # Going forwards: keep the start, and the successors of each kept body that matters.
    kept = np.zeros(exposed.shape, bool)
    kept[0] = graph.reachable[0]
    depth = 0
    while depth + 1 < len(kept):
        followed = kept[depth] & matters[depth]
        if not followed.any():
            break
        depth += 1
        kept[depth, graph.successors_of(followed)] = True
    return Track(graph, matters[: depth + 1], kept[: depth + 1])


def may_be_trapped(avatar: Track) -> bool:
    """Return whether the avatar can get into a position in which it must bite itself.

    A trapped avatar is saved if all adversaries leave the board first, because it has then won. So
    in this case even an adversary that never comes near changes the risk.
    """
    can_bite_itself = avatar.kept[:, 0].any()  # Body 0 is OUT, which a bite leads to.
    if not can_bite_itself:
        return False
    can_survive = np.arange(avatar.graph.size) > 0  # In the last round, all bodies but OUT do.
    for round_ in reversed(range(avatar.depth)):
        can_survive = avatar.graph.predecessors_of(can_survive)
        if (avatar.kept[round_, 1:] & ~can_survive[1:]).any():
            return True
    return False


def adversary_track(graph: BodyGraph, spots: Indices, visited: Mask, keep_all: bool) -> Track:
    """Return a near adversary's track. A body that can no longer touch the avatar counts as OUT.

    Args:
        graph: All bodies that the adversary can reach.
        spots: The spot of each of their tiles, as an array [part, body]. See `exposure.Spots`.
        visited: An array [round, spot] of whether the avatar's head may be there.
        keep_all: Whether to keep harmless bodies too, which is needed if the avatar may be trapped.
    """
    rounds = min(graph.depth, len(visited) - 1)
    # A body matters if its head may have run into the avatar's head,
    matters = visited[: rounds + 1].take(spots[0], axis=1)
    if keep_all:
        matters[:] = True
    else:
        # or if the avatar's next move may run into any of its parts,
        matters[:-1] |= visited[1 : rounds + 1].take(spots, axis=1).any(axis=1)
        # or if it leads to a body that matters.
        for round_ in reversed(range(rounds)):
            matters[round_] |= graph.predecessors_of(matters[round_ + 1])
    kept = matters & graph.reachable[: rounds + 1]
    kept[:, 0] = True
    return Track(graph, matters, kept)
