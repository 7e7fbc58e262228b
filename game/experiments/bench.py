"""`bench`: runs the timing experiments and writes their tables and plots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from game.experiments import growth, plots
from game.experiments.running import progress
from game.experiments.timing import Timing, playing, timings
from game.formats.output import write_csv
from game.setup import Options
from shield.toolkit import EngineName


@dataclass(frozen=True)
class Plan:
    moments: int = 200
    horizons: Sequence[int] = range(10, 30)
    lengths: Sequence[int] = (10, 15, 20)
    offline_maps: Sequence[int] = (3, 5, 7, 9)
    """Crossings along a side."""
    online_maps: Sequence[int] = (17, 33)


SHORT = Plan(20, (10, 15, 20, 25, 29), (10, 15), (3, 5), (17,))


def bench(options: Options, engines: Sequence[EngineName], plan: Plan, out: Path) -> list[Timing]:
    for length in plan.lengths:
        playing(options, length)  # refuse a length now, not after the points before it
    points = len(engines) * len(plan.lengths) * len(plan.horizons)
    measuring = timings(options, engines, plan.lengths, plan.horizons, plan.moments)
    measured = list(progress(measuring, "timing", points))
    write_csv(out / "timing.csv", [row._asdict() for row in measured])
    plots.timing(out / "timing.png", measured)

    if maps := len(plan.offline_maps) + len(plan.online_maps):
        growing = growth.growth(plan.offline_maps, plan.online_maps, plan.moments)
        grown = list(progress(growing, "online and offline", maps))
        write_csv(out / "offline.csv", [row._asdict() for row in grown])
        plots.offline(out / "offline.png", grown)
        write_csv(out / "reach.csv", [row._asdict() for row in growth.out_of_reach(plan.moments)])
    return measured
