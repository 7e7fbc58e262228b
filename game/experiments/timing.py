"""The paper's timing experiment: how long one shield computation takes.

A *moment* is a position from a real game at which the shield starts to compute. A *point* is one
engine at one horizon, timed on a list of moments.

The numpy engine caches how each agent can move, so it is timed in two ways on the same moments.
*Cold* means that the caches are emptied before every moment. *Warm* means that the engine has
just solved an equal number of other moments, so its caches are filled as after a few games.
"""

from __future__ import annotations

import re
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from game.experiments.repeats import Spread, empty_caches, repeat_in_turns
from game.experiments.simulation import play
from game.rules import AVATAR, situation_of
from game.setup import Options, Setup, set_up
from shield.settings import Settings
from shield.situation import Situation
from shield.toolkit import EngineName, Question, Worker, solve_with, warm_engine_up


class Point(NamedTuple):
    """What to time.

    Attributes:
        engine: The engine that solves the moments.
        horizon: The horizon at which it solves them.
        moments: The moments that are timed.
        warm_up: Other moments, which the numpy engine solves first for its warm times.
    """

    engine: EngineName
    horizon: int
    moments: Sequence[Situation]
    warm_up: Sequence[Situation]


class Timing(NamedTuple):
    """The result of one point, and a row of timing.csv.

    Attributes:
        engine: The engine's name.
        length: The avatar's length.
        horizon: The horizon.
        moments: The number of moments that were timed.
        mean_seconds: The mean time of a moment. For numpy, this is the warm time.
        max_seconds: The time of the slowest moment. For numpy, this is the warm time.
        cold_mean_seconds: The mean cold time. It is None for Storm.
        mean_states: The mean size of a model.
        worker_peak_mb: The most memory that Storm's process used. It is None for numpy, and where
            the system does not tell.
        cold_max_seconds: The cold time of the slowest moment. It is None for Storm.
    """

    engine: str
    length: int
    horizon: int
    moments: int
    mean_seconds: Spread
    max_seconds: Spread
    cold_mean_seconds: Spread | None
    mean_states: float
    worker_peak_mb: float | None
    cold_max_seconds: Spread | None


class _Computation(NamedTuple):
    seconds: float
    states: int


class _Repeat(NamedTuple):
    """One pass over the moments of a point."""

    computations: list[_Computation]
    cold_computations: list[_Computation]
    worker_peak_mb: float | None


def setup_for_timing(options: Options, length: int) -> Setup:
    """Set up the games that the moments come from: `hungry` plays against `random`."""
    return set_up(
        replace(options, length=length, engine="numpy", avatar="hungry", adversary="random")
    )


def moments_of_play(setup: Setup, count: int) -> list[Situation]:
    """Play games, and return the first `count` moments just after a decision of the avatar."""
    moments = (
        situation_of(played.after)
        for record in play(setup, range(10**9))
        for played in record.rounds
        if not played.after.ending and any(choice.seat == AVATAR for choice in played.choices)
    )
    return list(islice(moments, count))


def moments_and_warm_up(setup: Setup, count: int) -> tuple[list[Situation], list[Situation]]:
    """Return `count` moments to time, and as many later ones to warm the caches with."""
    moments = moments_of_play(setup, 2 * count)
    return moments[:count], moments[count:]


def time_points(points: Sequence[Point], repeats: int, what: str) -> list[Timing]:
    """Time each point `repeats` times. `what` labels the progress bar."""
    measurements = [
        partial(_time_numpy if point.engine == "numpy" else _time_storm, point) for point in points
    ]
    results = repeat_in_turns(measurements, repeats, what)
    return [_summarise(point, result) for point, result in zip(points, results, strict=True)]


def _time_numpy(point: Point) -> _Repeat:
    cold = []
    for moment in point.moments:
        empty_caches()
        cold.append(_compute(moment, point.horizon))
    empty_caches()
    for moment in point.warm_up:
        _compute(moment, point.horizon)
    warm = [_compute(moment, point.horizon) for moment in point.moments]
    return _Repeat(warm, cold, worker_peak_mb=None)


def _time_storm(point: Point) -> _Repeat:
    """Time the moments in a new worker process. Starting the process is not timed."""
    with closing(Worker(partial(warm_engine_up, "storm"))) as worker:
        worker.start()
        computations = [_compute(moment, point.horizon, worker) for moment in point.moments]
        return _Repeat(computations, [], _peak_megabytes(worker.pid))


def _compute(moment: Situation, horizon: int, worker: Worker | None = None) -> _Computation:
    """Solve the paper's whole model for one moment: with Storm in `worker`, or else with numpy."""
    started = time.perf_counter()
    question = Question(moment, Settings(horizon), lower_horizon=False)
    if worker:
        forecast = worker.call(partial(solve_with, "storm", question))
    else:
        forecast = solve_with("numpy", question)
    forecast.lookup(moment)
    return _Computation(time.perf_counter() - started, forecast.states)


def _summarise(point: Point, repeats: Sequence[_Repeat]) -> Timing:
    times = [[each.seconds for each in repeat.computations] for repeat in repeats]
    cold_times = [[each.seconds for each in repeat.cold_computations] for repeat in repeats]
    has_cold_times = point.engine == "numpy"
    peaks = [repeat.worker_peak_mb for repeat in repeats if repeat.worker_peak_mb is not None]
    return Timing(
        engine=point.engine,
        length=len(point.moments[0].avatar.body),
        horizon=point.horizon,
        moments=len(point.moments),
        mean_seconds=Spread.of(map(fmean, times)),
        max_seconds=Spread.of(map(max, times)),
        cold_mean_seconds=Spread.of(map(fmean, cold_times)) if has_cold_times else None,
        mean_states=fmean(each.states for each in repeats[0].computations),
        worker_peak_mb=max(peaks, default=None),
        cold_max_seconds=Spread.of(map(max, cold_times)) if has_cold_times else None,
    )


def _peak_megabytes(pid: int | None) -> float | None:
    """Return the most resident memory that a process has had, or None except on Linux."""
    status = Path(f"/proc/{pid}/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else None
