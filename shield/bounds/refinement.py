"""Refinement: a series of bounded models of one situation, each with more near adversaries.

The adversaries are ranked by how much they threaten the avatar. The first model counts only the
most threatening ones as near, and each later model adds more. So the bounds get tighter and the
models get larger. The caller stops as soon as the bounds determine the allowed tasks.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from shield.agent import next_decision
from shield.arena import Direction
from shield.behaviour import UNIFORM
from shield.bounds.bounded_mdp import (
    BoundedMdp,
    Product,
    Track,
    adversary_track,
    avatar_track,
    may_be_trapped,
)
from shield.bounds.escape import Escapes
from shield.bounds.exposure import Crowd, Spots, Table
from shield.limits import BoundsLimit
from shield.situation import Situation
from shield.submdp.bodies import body_cache
from shield.submdp.body_graph import BodyGraph
from shield.submdp.layer import Node

# After a model has been solved, the next one to be solved may be about this many times as large.
# A smaller factor solves more models in vain. A larger one more often solves a model that is much
# larger than necessary. The bounds are valid for any factor, but changing it changes seeded
# games.
_GROWTH = 8


class Refinement:
    """Builds the bounded models of one situation, for any horizon up to `horizon`.

    The search for the longest horizon asks for several horizons in turn. One object serves them
    all, so that the free tiles of `Escapes` and the agents' graphs are computed only once.
    """

    def __init__(self, situation: Situation, horizon: int, limit: BoundsLimit) -> None:
        self.situation = situation
        self.limit = limit
        self.decision = next_decision(situation.arena, situation.avatar)
        self.escapes = Escapes(situation, self.decision, horizon)
        self.rounds = self.decision.rounds + horizon
        self._reach_by_tasks: dict[tuple[Direction, ...], _AvatarReach] = {}

    def models(self, horizon: int) -> Iterator[BoundedMdp]:
        """Yield models of this horizon, from the smallest to the largest that fits the limit."""
        routes = self.escapes.routes(horizon)
        tasks = tuple(task for task in self.decision.tasks if task not in routes)
        if not tasks:
            yield BoundedMdp(self.situation, self.decision, horizon, routes, None)
            return
        if tasks not in self._reach_by_tasks:
            self._reach_by_tasks[tasks] = _AvatarReach(self, tasks)
        rounds = self.decision.rounds + horizon
        for product in _ProductsOfHorizon(self._reach_by_tasks[tasks], rounds):
            yield BoundedMdp(self.situation, self.decision, horizon, routes, product)

    def by_threat(self, task: Direction) -> list[int]:
        """Return the adversaries that can change one task's risk, the most threatening first."""
        return _ProductsOfHorizon(_AvatarReach(self, (task,)), self.rounds).by_threat()


class _AvatarReach:
    """Where the avatar can go if it takes one of some tasks, and whom it may meet there.

    Attributes:
        graph: The graph of the avatar's bodies, with one start node for each of `tasks`.
        spots: A numbering of the tiles that the avatar's head can reach.
        heads: The spot of each body's head.
        rounds: The number of rounds to follow. It is less than was asked for if the graph was cut
            short, or if the avatar is certain to have bitten itself by then.
        crowd: The adversaries that are in reach.
        exposed: An array [round, body] of whether any of them may be in that body's way.
    """

    def __init__(self, refinement: Refinement, tasks: tuple[Direction, ...]) -> None:
        situation, decision = refinement.situation, refinement.decision
        self.situation = situation
        self.limit = refinement.limit
        self.tasks = tasks
        cache = body_cache(situation.arena, UNIFORM)

        def make_starts() -> list[Node]:
            copies = cache.one_copy_per_task(situation.avatar, decision).nodes[1:]
            return [copies[decision.tasks.index(task)] for task in tasks]

        key = situation.avatar, tasks
        self.graph = cache.graph(key, make_starts, refinement.rounds, self.limit.bodies)
        self.spots = Spots(self.graph.tiles[0])
        self.heads = self.spots.of(self.graph.tiles[0])
        rounds_alive = int(self.graph.reachable[:, 1:].any(axis=1).sum())
        self.rounds = min(rounds_alive, self.graph.depth)
        self.crowd = Crowd(situation, refinement.escapes.in_reach, self.spots, self.rounds)
        self.exposed = (self.crowd.exposure(self.rounds) > 0).take(self.heads, axis=1)

    def adversary_graph(self, index: int) -> BodyGraph:
        """Return the graph of one adversary's bodies, for as many rounds as the avatar's."""
        adversary = self.situation.adversaries[index]
        assert adversary
        cache = body_cache(self.situation.arena, self.situation.behaviour(index))
        return cache.graph_of([adversary], self.rounds, self.limit.bodies)


class _ProductsOfHorizon:
    """The series of products for one number of rounds. Iterating over this object yields them."""

    def __init__(self, reach: _AvatarReach, rounds: int) -> None:
        self._reach = reach
        exposed = reach.exposed[: rounds + 1]
        reaches_the_horizon = len(exposed) == rounds + 1
        self._avatar = avatar_track(reach.graph, exposed, complete=reaches_the_horizon)
        self._may_be_trapped = may_be_trapped(self._avatar)

    def __iter__(self) -> Iterator[Product]:
        """Add one near adversary at a time, and yield a product before each large step in size.

        Solving even a tiny product has a fixed cost, so not every product is worth yielding. The
        largest one that fits the limit is always yielded.
        """
        limit = self._reach.limit
        near: dict[int, Track] = {}
        next_size_to_yield = limit.small
        for index in self.by_threat():
            with_one_more = near | {index: self._adversary_track(index)}
            states = self._states(with_one_more)
            if states > limit.states:
                break
            if near and states > next_size_to_yield:
                yield self._product(near)
                # The tests set `small` to 0 in order to get every product.
                next_size_to_yield = _GROWTH * states if limit.small else 0
            near = with_one_more
        yield self._product(near)

    def by_threat(self) -> list[int]:
        """Return the adversaries that can change a risk, the most threatening first."""
        threats = self._reach.crowd.threats(self._presence)
        threatening = [index for index, threat in threats.items() if threat > 0]
        ranked = sorted(threatening, key=lambda index: -threats[index])
        if self._may_be_trapped:
            # A trapped avatar wins only if every adversary leaves, so even the farthest counts.
            adversaries = self._reach.situation.adversaries
            on_board = [index for index, adversary in enumerate(adversaries) if adversary]
            return list(dict.fromkeys(ranked + on_board))
        return ranked

    @cached_property
    def _presence(self) -> Table:
        """The chance that the avatar's head is on each spot in each round, if it moves at random.

        It is summed over the tasks, and is above 0 wherever the avatar's track can be.
        """
        avatar, reach = self._avatar, self._reach
        presence = np.zeros((avatar.depth + 1, reach.spots.count))
        distribution = avatar.kept[0].astype(float)
        for round_ in range(avatar.depth):
            distribution = avatar.graph.next_distribution(distribution * avatar.matters[round_])
            presence[round_ + 1] = np.bincount(reach.heads, distribution, reach.spots.count)
        presence[:, 0] = 0
        return presence

    def _adversary_track(self, index: int) -> Track:
        graph = self._reach.adversary_graph(index)
        spots = self._reach.spots.of(graph.tiles)
        return adversary_track(graph, spots, self._presence > 0, keep_all=self._may_be_trapped)

    def _states(self, near: dict[int, Track]) -> int:
        """Return the number of states in the product with these near adversaries."""
        tracks = self._avatar, *near.values()
        depth = min(track.depth for track in tracks)
        sizes = [track.sizes[: depth + 1] for track in tracks]
        return int(np.prod(sizes, axis=0, dtype=float).sum())  # Integers could overflow.

    def _product(self, near: dict[int, Track]) -> Product:
        """Return the product with these near adversaries. All others are far."""
        reach, avatar = self._reach, self._avatar
        depth = min(track.depth for track in (avatar, *near.values()))
        exposure = reach.crowd.exposure(depth, without=near).take(reach.heads, axis=1)
        on_board = sum(adversary is not None for adversary in reach.situation.adversaries)
        # Winning lowers the risk only for an avatar that may be trapped by its own body. Any other
        # avatar is safe once no adversary can touch it, so its model may forget harmless ones. OUT
        # then no longer means that an adversary has left, and so it must not count as a win.
        forgets = not self._may_be_trapped
        all_are_near = 0 < on_board == len(near)
        can_win = all_are_near and not forgets

        # The two bounds can differ for three reasons. Without any of them the product is exact.
        pays_exposure = exposure[avatar.kept[: depth + 1]].any()
        ends_in_danger = (avatar.kept[depth] & avatar.matters[depth]).any()
        only_lower_bound_wins = self._may_be_trapped and not all_are_near
        return Product(
            tasks=reach.tasks,
            avatar=avatar,
            near=near,
            exposure=exposure,
            depth=depth,
            forgets=forgets,
            can_win=can_win,
            states=self._states(near),
            is_exact=not (pays_exposure or ends_in_danger or only_lower_bound_wins),
        )
