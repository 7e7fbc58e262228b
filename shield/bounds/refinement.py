"""Ever larger models of one moment, each with more of the adversaries as near ones."""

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

_GROWTH = 8


class Refinement:
    """It keeps what the horizons up to `horizon` have in common."""

    def __init__(self, situation: Situation, horizon: int, limit: BoundsLimit) -> None:
        self.situation, self.limit = situation, limit
        self.decision = next_decision(situation.arena, situation.avatar)
        self.escapes = Escapes(situation, self.decision, horizon)
        self.rounds = self.decision.rounds + horizon
        self._reach_by_tasks: dict[tuple[Direction, ...], _AvatarReach] = {}

    def models(self, horizon: int) -> Iterator[BoundedMdp]:
        """Those of this horizon that fit the limit, the smallest first."""
        routes = self.escapes.routes(horizon)
        tasks = tuple(task for task in self.decision.tasks if task not in routes)
        if not tasks:
            yield BoundedMdp(self.situation, self.decision, horizon, routes, None)
            return
        if tasks not in self._reach_by_tasks:
            self._reach_by_tasks[tasks] = _AvatarReach(self, tasks)
        for product in _ProductsOfHorizon(
            self._reach_by_tasks[tasks], self.decision.rounds + horizon
        ):
            yield BoundedMdp(self.situation, self.decision, horizon, routes, product)

    def by_threat(self, task: Direction) -> list[int]:
        """The adversaries that bear on one task, the most threatening first."""
        return _ProductsOfHorizon(_AvatarReach(self, (task,)), self.rounds).by_threat()


class _AvatarReach:
    """Where the avatar can get through some tasks, and how exposed it is there."""

    def __init__(self, of: Refinement, tasks: tuple[Direction, ...]) -> None:
        self.situation, self.limit, self.tasks = of.situation, of.limit, tasks
        bodies = body_cache(of.situation.arena, UNIFORM)

        def starts() -> list[Node]:
            copies = bodies.one_copy_per_task(of.situation.avatar, of.decision).nodes[1:]
            return [copies[of.decision.tasks.index(task)] for task in tasks]

        self.avatar = bodies.graph((of.situation.avatar, tasks), starts, of.rounds, of.limit.bodies)
        self.spots = Spots(self.avatar.tiles[0])
        self.heads = self.spots.of(self.avatar.tiles[0])
        self.rounds = int(self.avatar.reachable[:, 1:].any(1).sum().clip(max=self.avatar.depth))
        """No body of the avatar lasts longer."""
        self.crowd = Crowd(of.situation, of.escapes.in_reach, self.spots, self.rounds)
        self.exposed = (self.crowd.exposure(self.rounds) > 0).take(self.heads, 1)

    def graph_of(self, index: int) -> BodyGraph:
        adversary = self.situation.adversaries[index]
        assert adversary
        bodies = body_cache(self.situation.arena, self.situation.behaviour(index))
        return bodies.graph_of([adversary], self.rounds, self.limit.bodies)


class _ProductsOfHorizon:
    """The products of one horizon."""

    def __init__(self, around: _AvatarReach, rounds: int) -> None:
        self._around = around
        exposed = around.exposed[: rounds + 1]
        self._avatar = avatar_track(around.avatar, exposed, complete=len(exposed) > rounds)
        self._may_be_trapped = may_be_trapped(self._avatar)

    def __iter__(self) -> Iterator[Product]:
        """A product is passed over unless the next is much larger, as all have a fixed cost."""
        near: dict[int, Track] = {}
        limit, spots = self._around.limit, self._around.spots
        step = limit.small
        for index in self.by_threat():
            graph = self._around.graph_of(index)
            track = adversary_track(
                graph, spots.of(graph.tiles), self._presence > 0, self._may_be_trapped
            )
            states = self._states(near | {index: track})
            if states > limit.states:
                break
            if near and states > step:
                yield self._product(near)
                step = limit.small and _GROWTH * states
            near = near | {index: track}
        yield self._product(near)

    @cached_property
    def _presence(self) -> Table:
        """How likely an avatar that goes at random is on each spot. Above 0 wherever it may be."""
        avatar, around = self._avatar, self._around
        graph = avatar.graph
        presence = np.zeros((avatar.depth + 1, around.spots.count))
        mass = avatar.kept[0] * 1.0
        for round_ in range(avatar.depth):
            mass = graph.next_distribution(mass * avatar.matters[round_])
            presence[round_ + 1] = np.bincount(around.heads, mass, around.spots.count)
        presence[:, 0] = 0
        return presence

    def by_threat(self) -> list[int]:
        threats = self._around.crowd.threats(self._presence)
        ranked = sorted((i for i in threats if threats[i] > 0), key=lambda i: -threats[i])
        if self._may_be_trapped:
            # However far off, each one that stays keeps a trapped avatar from winning.
            alive = [i for i, agent in enumerate(self._around.situation.adversaries) if agent]
            return list(dict.fromkeys(ranked + alive))
        return ranked

    def _states(self, near: dict[int, Track]) -> int:
        tracks = self._avatar, *near.values()
        rows = 1 + min(track.depth for track in tracks)
        return int(np.prod([track.sizes[:rows] for track in tracks], 0, float).sum())

    def _product(self, near: dict[int, Track]) -> Product:
        around, depth = self._around, min(t.depth for t in (self._avatar, *near.values()))
        exposure = around.crowd.exposure(depth, without=near).take(around.heads, 1)
        alive = sum(agent is not None for agent in around.situation.adversaries)
        can_win = self._may_be_trapped and 0 < alive == len(near)
        avatar, states, forgets = self._avatar, self._states(near), not self._may_be_trapped
        is_exact = (
            not exposure[avatar.kept[: depth + 1]].any()
            and not (avatar.kept[depth] & avatar.matters[depth]).any()
            and (can_win or forgets)
        )
        return Product(
            around.tasks, avatar, near, exposure, depth, forgets, can_win, states, is_exact
        )
