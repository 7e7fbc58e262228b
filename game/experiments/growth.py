"""What a larger map costs: the offline table of all pairs of bodies, and one online decision."""

from __future__ import annotations

import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from game.experiments.timing import moments_of_play, playing, time_point
from game.placement import Board
from game.setup import Options
from shield import engines
from shield.agent import NextDecision
from shield.arena import Arena
from shield.behaviour import UNIFORM
from shield.engines.numpy import product
from shield.forever.region import all_agents
from shield.situation import Situation
from shield.submdp.bodies import Bodies, bodies_of
from shield.submdp.forecast import Values
from shield.submdp.layer import OUT, Layer
from shield.submdp.unfolding import SubMdp

LENGTH, HORIZON = 10, 15
_CORRIDOR = 5


class Growth(NamedTuple):
    tiles: int
    bodies: int | None
    offline_seconds: float | None
    offline_peak_mb: float | None
    online_mean_seconds: float
    online_peak_mb: float


class Reach(NamedTuple):
    tiles: int
    horizon: int
    mean_seconds: float
    mean_states: float


def lattice(crossings: int) -> list[str]:
    """A square grid of corridors."""
    side = range((crossings - 1) * _CORRIDOR + 1)
    return ["".join("#" if x % _CORRIDOR and y % _CORRIDOR else "." for x in side) for y in side]


def offline_table(arena: Arena, length: int, horizon: int) -> tuple[Layer, Values]:
    """The least risk within the horizon for every pair of bodies, by the engine's own step."""
    bodies, agents = Bodies(arena, UNIFORM), all_agents(arena, length)
    everything = Layer((OUT, *map(bodies.start, agents)))
    for node in everything.nodes:
        bodies.expand(node)
    everything.following = everything
    # The engine takes the first rounds for a start with one body each, so those are left unsolved.
    layers = [everything] * (length + horizon + 1)
    situation = Situation(arena, agents[0], (agents[0],))
    mdp = SubMdp(
        situation, NextDecision(agents[0].head, 0, ()), length + horizon, layers, [layers], 0
    )
    ((_, values),) = islice(product.backwards(mdp), horizon - 1, horizon)
    return everything, values


def growth(offline: Sequence[int], online_only: Sequence[int], count: int) -> Iterator[Growth]:
    for crossings in (*offline, *online_only):
        arena = Arena(lattice(crossings))
        setup = replace(playing(Options(), LENGTH), source=Board(arena, LENGTH))
        moments = moments_of_play(setup, 2 * count)
        online = time_point("numpy", HORIZON, moments[:count], moments[count:]).mean_seconds
        online_peak = 0.0
        for moment in moments[:count]:
            bodies_of.cache_clear()
            solve = partial(engines.solve, "numpy", moment, HORIZON, False)
            online_peak = max(online_peak, _cost(solve)[1])
        bodies = seconds = peak = None
        if crossings in offline:
            bodies = len(all_agents(arena, LENGTH))
            seconds, peak = _cost(partial(offline_table, arena, LENGTH, HORIZON))
        yield Growth(len(arena.exits), bodies, seconds, peak, online, online_peak)


def out_of_reach(count: int) -> Iterator[Reach]:
    """The same moments on the classic map with a small and a huge annex, down a long corridor."""
    moments = moments_of_play(playing(Options(), 15), 2 * count)
    classic = moments[0].arena.rows
    for crossings in 2, 22:
        annex = lattice(crossings)
        rows = [
            (classic[y][:-1] if y < len(classic) else "#" * (len(classic[0]) - 1))
            + ("." if y == 5 else "#") * 50
            + (annex[y] if y < len(annex) else "")
            for y in range(max(len(classic), len(annex)))
        ]
        arena = Arena(rows)
        moved = [replace(moment, arena=arena) for moment in moments]
        for horizon in 15, 29:
            timing = time_point("numpy", horizon, moved[:count], moved[count:])
            yield Reach(len(arena.exits), horizon, timing.mean_seconds, timing.mean_states)


def _cost(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds, and the peak of what it allocates in MB."""
    tracemalloc.start()
    started = time.perf_counter()
    try:
        work()
        return time.perf_counter() - started, tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()
