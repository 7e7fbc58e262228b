"""Two benchmarks on how the cost of shielding depends on the size of the map.

`growth` compares offline shielding, which computes a table of all positions in advance, with one
online decision. `out_of_reach` shows that tiles beyond the horizon cost an online shield nothing.
A *moment* is a position from a real game at which the shield is timed.
"""

from __future__ import annotations

import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from game.experiments.repeats import Spread, empty_caches, repeat_in_turns
from game.experiments.running import busy
from game.experiments.timing import Point, moments_and_warm_up, setup_for_timing, time_points
from game.placement import Board
from game.setup import Options
from shield import Agent, Arena, Situation
from shield.settings import Settings
from shield.toolkit import (
    OUT,
    UNIFORM,
    BodyCache,
    Layer,
    Question,
    all_agents,
    bellman_backup,
    solve_with,
)

LENGTH = 10
HORIZON = 15
_CORRIDOR = 5
"""The steps from one crossing of a lattice to the next. The classic map's mean is 4.9."""


class Growth(NamedTuple):
    """The costs on one map, and a row of offline.csv.

    Attributes:
        tiles: The number of floor tiles.
        bodies: The number of ways in which one snake can lie on the map.
        offline_seconds: The time to compute the offline table.
        offline_peak_mb: The most memory allocated for the table. This value and the two above are
            None on a map that is too large for the table.
        online_mean_seconds: The mean warm time of one online decision.
        online_peak_mb: The most memory allocated for one cold online decision.
        online_cold_mean_seconds: The mean cold time of one online decision.
    """

    tiles: int
    bodies: int | None
    offline_seconds: Spread | None
    offline_peak_mb: float | None
    online_mean_seconds: Spread
    online_peak_mb: float
    online_cold_mean_seconds: Spread | None


class OutOfReach(NamedTuple):
    """The cost of the same moments on a map with `tiles` floor tiles, and a row of reach.csv."""

    tiles: int
    horizon: int
    mean_seconds: Spread
    mean_states: float
    cold_mean_seconds: Spread | None


def lattice(crossings: int) -> list[str]:
    """Return the rows of a square grid of corridors, with `crossings` crossings along each side."""
    side = range((crossings - 1) * _CORRIDOR + 1)
    return ["".join("#" if x % _CORRIDOR and y % _CORRIDOR else "." for x in side) for y in side]


def offline_table(
    arena: Arena, length: int, horizon: int
) -> tuple[dict[Agent | None, int], NDArray[np.float64]]:
    """Compute what an offline shield needs: the least risk for every pair of bodies.

    This is value iteration with the numpy engine's own Bellman backup.

    Returns:
        The index of each body, and the table. The avatar's index selects the table's row, and the
        adversary's index selects its column.
    """
    bodies = BodyCache(arena, UNIFORM)
    # One layer holds every possible body. Its first node, OUT, is an agent that has left the board.
    everything = Layer((OUT, *map(bodies.start, all_agents(arena, length))))
    bodies.successors_of(everything.nodes)  # This call gives each body its moves.
    everything.next_layer = everything  # Every move leads to a body of the same layer.
    both_agents = everything, everything
    values = np.zeros((everything.size, everything.size))
    for _ in range(horizon):
        values = bellman_backup(values, both_agents, both_agents)
        values[:, 0] = 0.0  # In column 0, the adversary has left the board.
    return everything.indices(), values


def growth(
    offline: Sequence[int], online_only: Sequence[int], moments: int, repeats: int
) -> list[Growth]:
    """Measure offline and online shielding on lattices of growing size.

    Args:
        offline: The sizes, in crossings along a side, at which both are measured.
        online_only: Further sizes, at which only the online shield is measured.
        moments: The number of online decisions to time on each map.
        repeats: How often each measurement is repeated.
    """
    arenas = [Arena(lattice(crossings)) for crossings in (*offline, *online_only)]
    points = [_point_on(arena, moments) for arena in arenas]
    online_timings = time_points(points, repeats, "online on growing maps")
    tables = [partial(offline_table, arena, LENGTH, HORIZON) for arena in arenas[: len(offline)]]
    offline_times = repeat_in_turns(
        [partial(_seconds, table) for table in tables], repeats, "offline on growing maps"
    )

    rows = []
    # Tracing memory slows the work down, so memory is measured apart from time.
    with busy("measuring memory"):
        for index, (arena, timing) in enumerate(zip(arenas, online_timings, strict=True)):
            has_table = index < len(offline)
            row = Growth(
                tiles=len(arena.exits),
                bodies=len(all_agents(arena, LENGTH)) if has_table else None,
                offline_seconds=Spread.of(offline_times[index]) if has_table else None,
                offline_peak_mb=_peak_megabytes(tables[index]) if has_table else None,
                online_mean_seconds=timing.mean_seconds,
                online_peak_mb=max(map(_online_peak_megabytes, points[index].moments)),
                online_cold_mean_seconds=timing.cold_mean_seconds,
            )
            rows.append(row)
    return rows


def out_of_reach(moments: int, repeats: int) -> list[OutOfReach]:
    """Time the same moments on the classic map, with a small or a large lattice joined far away."""
    timed, warm_up = moments_and_warm_up(setup_for_timing(Options(), length=15), moments)
    points = []
    for crossings in 2, 22:
        arena = _with_annex(timed[0].arena.rows, lattice(crossings))
        timed_there = [replace(moment, arena=arena) for moment in timed]
        warm_up_there = [replace(moment, arena=arena) for moment in warm_up]
        points += [Point("numpy", horizon, timed_there, warm_up_there) for horizon in (15, 29)]
    timings = time_points(points, repeats, "tiles out of reach")
    return [
        OutOfReach(
            tiles=len(point.moments[0].arena.exits),
            horizon=point.horizon,
            mean_seconds=timing.mean_seconds,
            mean_states=timing.mean_states,
            cold_mean_seconds=timing.cold_mean_seconds,
        )
        for point, timing in zip(points, timings, strict=True)
    ]


def _point_on(arena: Arena, moments: int) -> Point:
    setup = replace(setup_for_timing(Options(), LENGTH), source=Board(arena, LENGTH))
    return Point("numpy", HORIZON, *moments_and_warm_up(setup, moments))


def _with_annex(main: Sequence[str], annex: Sequence[str]) -> Arena:
    """Join two maps side by side, by a corridor in row 5 that is longer than any horizon here."""
    corridor_row, corridor_length = 5, 50
    rows = []
    for y in range(max(len(main), len(annex))):
        left = main[y] if y < len(main) else "#" * len(main[0])
        between = ("." if y == corridor_row else "#") * corridor_length
        right = annex[y] if y < len(annex) else ""
        rows.append(left[:-1] + between + right)  # The main map loses its right wall.
    return Arena(rows)


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _online_peak_megabytes(moment: Situation) -> float:
    empty_caches()
    question = Question(moment, Settings(HORIZON), lower_horizon=False)
    return _peak_megabytes(partial(solve_with, "numpy", question))


def _peak_megabytes(work: Callable[[], object]) -> float:
    """Return the most memory that `work` has allocated at one time."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()
