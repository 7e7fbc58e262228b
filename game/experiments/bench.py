"""`bench`: runs the timing experiments and writes their tables and plots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from game.experiments import growth, plots
from game.experiments.running import progress
from game.experiments.timing import Timing, setup_for_timing, timings
from game.formats.output import write_csv
from game.setup import Options
from shield.toolkit import EngineName


@dataclass(frozen=True)
class BenchPlan:
    moments: int = 200
    horizons: Sequence[int] = range(10, 30)
    lengths: Sequence[int] = (10, 15, 20)
    offline_maps: Sequence[int] = (3, 5, 7, 9)
    """Crossings along a side."""
    online_maps: Sequence[int] = (17, 33)


SHORT = BenchPlan(20, (10, 15, 20, 25, 29), (10, 15), (3, 5), (17,))


def bench(
    options: Options, engines: Sequence[EngineName], points: BenchPlan, out: Path
) -> list[Timing]:
    for length in points.lengths:
        setup_for_timing(options, length)  # refuse a length now, not after the points before it
    count = len(engines) * len(points.lengths) * len(points.horizons)
    measuring = timings(options, engines, points.lengths, points.horizons, points.moments)
    measured = list(progress(measuring, "timing", count))
    write_csv(out / "timing.csv", [row._asdict() for row in measured])
    plots.timing(out / "timing.png", measured)

    if maps := len(points.offline_maps) + len(points.online_maps):
        growing = growth.growth(points.offline_maps, points.online_maps, points.moments)
        grown = list(progress(growing, "online and offline", maps))
        write_csv(out / "offline.csv", [row._asdict() for row in grown])
        plots.offline(out / "offline.png", grown)
        write_csv(out / "reach.csv", [row._asdict() for row in growth.out_of_reach(points.moments)])
    return measured
