"""The commands `bench` and `reproduce`.

They import the experiments only when they run, because matplotlib is slow to load.
"""

from __future__ import annotations

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from game.cli.options import (
    BOARD,
    COUNT,
    FOLDER,
    engine_to_use,
    notify,
    options_of,
    processes,
    setup_of,
    shared,
)
from game.experiments.running import busy
from game.formats.maps import load_map
from game.formats.output import require_folder
from game.setup import Options
from shield.limits import MAX_HORIZON
from shield.toolkit import EngineName
from shield.values import whole

_NUMBER_OR_RANGE = re.compile(r"\s*(?P<first>[0-9]{1,4})\s*(?:-\s*(?P<last>[0-9]{1,4})\s*)?")


def _parse_numbers(
    _context: click.Context, _option: click.Parameter, text: str | None
) -> list[int] | None:
    """Turn an option's text such as "5,10-12" into the sorted numbers 5, 10, 11 and 12."""
    if text is None:
        return None
    numbers: set[int] = set()
    for part in text.split(","):
        found = _NUMBER_OR_RANGE.fullmatch(part)
        span = range(int(found["first"]), int(found["last"] or found["first"]) + 1) if found else ()
        if not span:
            raise click.BadParameter(f"expected numbers such as 10,15 or 10-29, not {text!r}")
        numbers.update(span)
    return sorted(numbers)


def _engines_to_time(asked: EngineName | None) -> list[EngineName]:
    """Return the engine that was asked for, or else every engine that can run here."""
    first = engine_to_use(asked, "storm")
    return [first] if asked or first == "numpy" else [first, "numpy"]


@click.command()
@click.option(
    "--out",
    type=FOLDER,
    default="results",
    show_default=True,
    help="The folder for the tables, CSV files and plots.",
)
@click.option("--short", is_flag=True, help="Measure much less, for a first look.")
@click.option(
    "--repeats",
    type=click.IntRange(1, 1000),
    default=3,
    show_default=True,
    help="How often each measurement is repeated. The tables give the median and the range.",
)
@click.option(
    "--moments",
    type=COUNT,
    help="The number of game positions over which a timing is averaged.  [default: 200]",
)
@click.option(
    "--horizons",
    "--horizon",
    callback=_parse_numbers,
    help="The horizons to time, such as 10,15 or 10-20.  [default: 10-29]",
)
@click.option(
    "--lengths",
    "--length",
    callback=_parse_numbers,
    help="The snake lengths to time.  [default: 10,15,20]",
)
@click.option(
    "--offline/--no-offline",
    default=True,
    help="Also compare online with offline shielding, on growing maps and PRISM models.  "
    "[default: offline]",
)
@click.option(
    "--crowds/--no-crowds",
    default=None,
    help="Also measure games with many adversaries.  [default: on, unless --no-offline is given]",
)
@shared("map", "walls", "adversaries", "behaviour", "engine", seed=0)
def bench(
    out: Path,
    short: bool,
    repeats: int,
    moments: int | None,
    horizons: list[int] | None,
    lengths: list[int] | None,
    offline: bool,
    crowds: bool | None,
    **values: Any,
) -> None:
    """Time the shield, as the paper does.

    Both engines are timed, unless --engine names one. All of it takes most of an hour; try --short
    first.
    """
    from game.experiments import bench as benchmarks

    plan = benchmarks.SHORT if short else benchmarks.BenchPlan()
    plan = replace(
        plan,
        moments=moments or plan.moments,
        horizons=horizons or plan.horizons,
        lengths=lengths or plan.lengths,
        repeats=repeats,
    )
    for horizon in plan.horizons:
        whole("horizon", horizon, 1, MAX_HORIZON)
    engines = _engines_to_time(values["engine"])
    require_folder(out)
    options = options_of(values, "numpy")
    for notice in load_map(options.map_name, walls=options.walls).notices:
        notify(notice)

    tables = benchmarks.timing_tables(benchmarks.run_timing(options, engines, plan, out))
    for title, table in tables.items():
        click.echo(f"{title}\n\n{table}\n")
    click.echo(benchmarks.explain_times(repeats))
    if offline:
        tables |= benchmarks.run_map_sizes(plan, out)
    measures_crowds = offline if crowds is None else crowds
    if measures_crowds:
        tables |= benchmarks.run_crowd_outcomes(plan, out)
        tables |= benchmarks.run_crowd_times(plan, out)
    if offline and "storm" in engines:
        tables |= benchmarks.run_whole_model(plan, out)
    benchmarks.write_tables(out / "tables.md", tables, repeats)
    notify(f"All tables are in {out / 'tables.md'}, beside the CSV files and plots.")


@click.command()
@click.option(
    "--out", type=FOLDER, required=True, help="The folder for the report, CSV files and plots."
)
@click.option(
    "--seeds",
    type=COUNT,
    default=5,
    show_default=True,
    help="How many agents to train in each condition, each with a seed of its own.",
)
@click.option(
    "--episodes",
    type=COUNT,
    default=800,
    show_default=True,
    help="How many games each agent learns from.",
)
@click.option(
    "--games",
    type=COUNT,
    default=1000,
    show_default=True,
    help="The number of evaluation games for each win rate.",
)
@click.option(
    "--moments",
    type=COUNT,
    default=20,
    show_default=True,
    help="The number of game positions over which a timing is averaged.",
)
@shared(*BOARD, "horizon", "delta", "threshold", "engine", seed=0, jobs=-1)
def reproduce(
    out: Path, seeds: int, episodes: int, games: int, moments: int, jobs: int, **values: Any
) -> None:
    """Repeat the paper's evaluation and write a report.

    The report also has two experiments that go beyond the paper. All of it takes a few minutes.
    """
    from game.experiments import bench as benchmarks
    from game.experiments import beyond, calibration, report, study, teaching

    setup = setup_of(values, "numpy")
    engines = _engines_to_time(None)
    require_folder(out)
    with busy("preparing"):
        modes = study.possible_shield_modes(setup.options)
    if "forever" not in modes:
        notify("The runs with --forever are left out: this game has no safe region to use.")
    sizes = study.StudySizes(seeds, episodes, games)
    workers = processes(jobs)

    results = study.run_study(setup.options, sizes, workers)
    report.write_study(out, results)

    beyond_paragraphs = beyond.write_teaching(
        out, teaching.run_teaching(setup.options, sizes, workers)
    )
    # The calibration grows with --games. By default it observes 200 games and tests 2,000 tasks.
    observed_games, tries = math.ceil(games / 5), 2 * games
    predictions = calibration.run_calibration(setup.options, observed_games, tries, workers)
    beyond_paragraphs += beyond.write_calibration(out, predictions, observed_games)

    # The timings come last, when no other process competes for the cores. They always use the
    # classic map, so that they can be compared with those in docs/benchmarks.md.
    plan = replace(benchmarks.SHORT, moments=moments)
    timings = benchmarks.run_timing(Options(seed=setup.options.seed), engines, plan, out)
    benchmarks.run_map_sizes(plan, out)

    report.write_report(out, setup, results, timings, plan.repeats, beyond_paragraphs)
    notify(f"The report is also one page, {out / 'report.html'}.")
    click.echo(out / "report.md")
