"""The parts of the `bench` command.

Each part measures one thing, writes its CSV files and plots into a folder, and returns its
Markdown tables. docs/benchmarks.md shows the results.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from game.experiments import bench_plots, bench_tables, crowds, growth, whole_model
from game.experiments.crowds import CrowdSizes
from game.experiments.repeats import csv_columns
from game.experiments.running import busy
from game.experiments.timing import (
    Point,
    Timing,
    moments_and_warm_up,
    setup_for_timing,
    time_points,
)
from game.formats.output import write_csv, write_file
from game.setup import Options
from shield.toolkit import EngineName

Tables = dict[str, str]
"""Markdown tables by their titles."""


@dataclass(frozen=True)
class BenchPlan:
    """How much the benchmarks measure.

    Attributes:
        moments: The number of game positions over which a timing is averaged.
        horizons: The horizons of the paper's timing experiment.
        lengths: The snake lengths of that experiment.
        offline_maps: The sizes of the maps, in crossings along a side, on which both offline and
            online shielding are measured.
        online_maps: The sizes of larger maps, on which only online shielding is measured.
        model_sizes: The values of SIZE at which the PRISM model `patrol` is checked.
        crowds: The sizes of the benchmarks with many adversaries.
        repeats: How often each measurement is repeated. With three, the median ignores an outlier.
    """

    moments: int = 200
    horizons: Sequence[int] = range(10, 30)
    lengths: Sequence[int] = (10, 15, 20)
    offline_maps: Sequence[int] = (3, 5, 7, 9)
    online_maps: Sequence[int] = (17, 33)
    model_sizes: Sequence[int] = (6, 9, 12, 16, 20, 24, 28)
    crowds: CrowdSizes = field(default_factory=CrowdSizes)
    repeats: int = 3


SHORT = BenchPlan(
    moments=20,
    horizons=(10, 15, 20, 25, 29),
    lengths=(10, 15),
    offline_maps=(3, 5),
    online_maps=(17,),
    model_sizes=(6, 9, 12, 16),
    crowds=crowds.SHORT,
)


def run_timing(
    options: Options, engines: Sequence[EngineName], plan: BenchPlan, out: Path
) -> list[Timing]:
    """Run the paper's timing experiment, and return its rows. See also `timing_tables`."""
    points = []
    with busy("playing the games to time"):
        for length in plan.lengths:
            moments, warm_up = moments_and_warm_up(setup_for_timing(options, length), plan.moments)
            points += [
                Point(engine, horizon, moments, warm_up)
                for engine in engines
                for horizon in plan.horizons
            ]
    timings = time_points(points, plan.repeats, "timing")
    _write_rows(out / "timing.csv", timings)
    bench_plots.timing(out / "timing.png", timings)
    return timings


def timing_tables(timings: Sequence[Timing]) -> Tables:
    """Return the tables for the result of `run_timing`."""
    return {
        "Mean time of one shield computation": bench_tables.mean_times(timings),
        "Slowest shield computation": bench_tables.slowest_times(timings),
    }


def run_map_sizes(plan: BenchPlan, out: Path) -> Tables:
    """Measure online against offline shielding, and the cost of tiles that are out of reach."""
    grown = growth.growth(plan.offline_maps, plan.online_maps, plan.moments, plan.repeats)
    _write_rows(out / "offline.csv", grown)
    bench_plots.offline(out / "offline.png", grown)
    reach_rows = growth.out_of_reach(plan.moments, plan.repeats)
    _write_rows(out / "reach.csv", reach_rows)
    return {
        "Online against offline": bench_tables.offline(grown),
        "Tiles out of reach": bench_tables.out_of_reach(reach_rows),
    }


def run_crowd_outcomes(plan: BenchPlan, out: Path, processes: int = 1) -> Tables:
    """Count the crashes and the horizons used among many adversaries. Nothing is timed."""
    outcomes = crowds.outcomes(plan.crowds, processes)
    _write_rows(out / "crowds.csv", outcomes)
    bench_plots.crowds(out / "crowds.png", outcomes)
    return {"Horizons and crashes in a crowd": bench_tables.crowd_outcomes(outcomes)}


def run_crowd_times(plan: BenchPlan, out: Path) -> Tables:
    """Time decisions among many adversaries, both near and out of reach."""
    times = crowds.times(plan.crowds, plan.repeats)
    _write_rows(out / "crowd_times.csv", times)
    far_off = crowds.far_off(plan.crowds.moments, plan.repeats)
    _write_rows(out / "far_off.csv", far_off)
    return {
        "Time of a decision in a crowd": bench_tables.crowd_times(times),
        "Adversaries out of reach": bench_tables.far_off(far_off),
    }


def run_whole_model(plan: BenchPlan, out: Path) -> Tables:
    """Compare an online verdict with Storm's check of a whole PRISM model. This needs Storm."""
    comparisons = whole_model.compare(plan.model_sizes, plan.repeats)
    _write_rows(out / "whole_model.csv", comparisons)
    bench_plots.whole_model(out / "whole_model.png", comparisons)
    return {"Online against the whole model": bench_tables.whole_model(comparisons)}


def write_tables(path: Path, tables: Tables, repeats: int) -> None:
    """Write the tables as one Markdown page."""
    sections = [f"## {title}\n\n{table}" for title, table in tables.items()]
    write_file(path, "\n\n".join(["# Benchmarks", explain_times(repeats), *sections]) + "\n")


def explain_times(repeats: int) -> str:
    """Return the sentences that tell a reader how to read the times in a table."""
    return (
        f"Each time is the median of {repeats} repeat{'s' * (repeats > 1)}, with the lowest and "
        "the highest in brackets. A cold time starts with empty caches, and a warm time follows "
        "other decisions on the same map."
    )


def _write_rows(path: Path, rows: Sequence[NamedTuple]) -> None:
    write_csv(path, [csv_columns(row._asdict()) for row in rows])
