"""What a larger map costs: the offline table of all pairs of bodies, and one online decision."""

from __future__ import annotations

import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from game.experiments.timing import moments_of_play, setup_for_timing, time_point
from game.placement import Board
from game.setup import Options
from shield import Agent, Arena
from shield.settings import Settings
from shield.toolkit import (
    OUT,
    UNIFORM,
    BodyCache,
    Layer,
    Question,
    all_agents,
    bellman_backup,
    forget_bodies,
    solve_with,
)

LENGTH, HORIZON = 10, 15
_CORRIDOR = 5


class Growth(NamedTuple):
    tiles: int
    bodies: int | None
    offline_seconds: float | None
    offline_peak_mb: float | None
    online_mean_seconds: float
    online_peak_mb: float


class OutOfReach(NamedTuple):
    tiles: int
    horizon: int
    mean_seconds: float
    mean_states: float


def lattice(crossings: int) -> list[str]:
    """A square grid of corridors."""
    side = range((crossings - 1) * _CORRIDOR + 1)
    return ["".join("#" if x % _CORRIDOR and y % _CORRIDOR else "." for x in side) for y in side]


def offline_table(
    arena: Arena, length: int, horizon: int
) -> tuple[dict[Agent | None, int], NDArray[np.float64]]:
    """What online shielding avoids: the least risk of every pair of bodies, by the engine's step.

    It comes after the row, and the column, of each body.
    """
    bodies = BodyCache(arena, UNIFORM)
    everything = Layer((OUT, *map(bodies.start, all_agents(arena, length))))
    bodies.successors_of(everything.nodes)  # so that each knows its moves
    everything.next_layer, pair = everything, (everything, everything)
    values = np.zeros((everything.size, everything.size))
    for _ in range(horizon):
        values = bellman_backup(values, pair, pair)
        values[:, 0] = 0.0  # the adversary has left
    return everything.indices(), values


def growth(offline: Sequence[int], online_only: Sequence[int], count: int) -> Iterator[Growth]:
    for crossings in (*offline, *online_only):
        arena = Arena(lattice(crossings))
        setup = replace(setup_for_timing(Options(), LENGTH), source=Board(arena, LENGTH))
        moments = moments_of_play(setup, 2 * count)
        online = time_point("numpy", HORIZON, moments[:count], moments[count:]).mean_seconds
        online_peak = 0.0
        for moment in moments[:count]:
            forget_bodies()
            solve = partial(solve_with, "numpy", Question(moment, Settings(HORIZON), False))
            online_peak = max(online_peak, _cost(solve)[1])
        bodies = seconds = peak = None
        if crossings in offline:
            bodies = len(all_agents(arena, LENGTH))
            seconds, peak = _cost(partial(offline_table, arena, LENGTH, HORIZON))
        yield Growth(len(arena.exits), bodies, seconds, peak, online, online_peak)


def out_of_reach(count: int) -> Iterator[OutOfReach]:
    """The same moments on the classic map with a small and a huge annex, down a long corridor."""
    moments = moments_of_play(setup_for_timing(Options(), 15), 2 * count)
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
            yield OutOfReach(len(arena.exits), horizon, timing.mean_seconds, timing.mean_states)


def _cost(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds, and the peak of what it allocates in MB."""
    tracemalloc.start()
    started = time.perf_counter()
    try:
        work()
        return time.perf_counter() - started, tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()
