"""The paper's timing experiment: how long one shield computation takes."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from game.experiments.simulation import play
from game.rules import AVATAR, situation_of
from game.setup import Options, Setup, set_up
from shield.settings import Settings
from shield.situation import Situation
from shield.toolkit import (
    EngineName,
    Question,
    Worker,
    forget_bodies,
    solve_with,
    warm_engine_up,
)


class Timing(NamedTuple):
    engine: str
    length: int
    horizon: int
    moments: int
    mean_seconds: float
    max_seconds: float
    cold_mean_seconds: float | None
    """numpy only: the mean over the warm-up moments, which start with no body numbered."""
    mean_states: float
    worker_peak_mb: float | None


def moments_of_play(setup: Setup, count: int) -> list[Situation]:
    """Moments at which the shield starts to compute: the avatar has just left a decision tile."""
    moments = (
        situation_of(played.after)
        for record in play(setup, range(10**9))
        for played in record.rounds
        if not played.after.ending and any(choice.seat == AVATAR for choice in played.choices)
    )
    return list(islice(moments, count))


def setup_for_timing(options: Options, length: int) -> Setup:
    """Who plays the games that the moments come from."""
    return set_up(
        replace(options, length=length, engine="numpy", avatar="hungry", adversary="random")
    )


def timings(
    options: Options,
    engine_names: Sequence[EngineName],
    lengths: Sequence[int],
    horizons: Sequence[int],
    count: int,
) -> Iterator[Timing]:
    for length in lengths:
        moments = moments_of_play(setup_for_timing(options, length), 2 * count)
        for engine in engine_names:
            for horizon in horizons:
                yield time_point(engine, horizon, moments[:count], warm_up=moments[count:])


def time_point(
    engine: EngineName, horizon: int, moments: list[Situation], warm_up: list[Situation]
) -> Timing:
    """Each point starts afresh: Storm in a new worker, numpy with nothing remembered."""
    cold = peak = None
    if engine == "numpy":
        forget_bodies()
        cold = fmean(_timed(lambda solve: solve(), engine, horizon, warm_up)[0])
        seconds, states = _timed(lambda solve: solve(), engine, horizon, moments)
    else:
        worker = Worker(partial(warm_engine_up, engine))
        try:
            worker.start()
            seconds, states = _timed(worker.call, engine, horizon, moments)
            peak = _peak_megabytes(worker.pid)
        finally:
            worker.close()
    length, mean = len(moments[0].avatar.body), fmean(seconds)
    return Timing(
        engine, length, horizon, len(moments), mean, max(seconds), cold, fmean(states), peak
    )


def _timed(
    call: Callable[[Callable[[], Any]], Any],
    engine: EngineName,
    horizon: int,
    moments: list[Situation],
) -> tuple[list[float], list[int]]:
    seconds, states = [], []
    for moment in moments:
        started = time.perf_counter()
        forecast = call(partial(solve_with, engine, Question(moment, Settings(horizon), False)))
        forecast.lookup(moment)
        seconds.append(time.perf_counter() - started)
        states.append(forecast.states)
    return seconds, states


def _peak_megabytes(pid: int | None) -> float | None:
    status = Path(f"/proc/{pid}/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else None
