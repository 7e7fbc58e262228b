"""The paper's experiments as commands. They import matplotlib late, as it is slow to load."""

from __future__ import annotations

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


def _parse_numbers(
    _context: click.Context, _option: click.Parameter, text: str | None
) -> list[int] | None:
    if text is None:
        return None
    numbers: list[int] = []
    for part in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,4})\s*(?:-\s*([0-9]{1,4})\s*)?", part)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else ()
        if not span:
            raise click.BadParameter(f"expected numbers such as 10,15 or 10-29, not {text!r}")
        numbers += span
    return sorted(set(numbers))


def _engines_to_time(asked: EngineName | None) -> list[EngineName]:
    first = engine_to_use(asked, "storm")
    return [first] if asked or first == "numpy" else [first, "numpy"]


@click.command()
@click.option("--out", type=FOLDER, default="results", show_default=True, help="For CSV and plots.")
@click.option("--short", is_flag=True, help="20 moments at a few points.")
@click.option("--moments", type=COUNT, help="For each point.  [default: 200]")
@click.option(
    "--horizons", "--horizon", callback=_parse_numbers, help="Such as 10,15.  [default: 10-29]"
)
@click.option("--lengths", "--length", callback=_parse_numbers, help="[default: 10,15,20]")
@click.option("--offline/--no-offline", default=True, help="Also measure growing maps and models.")
@click.option(
    "--crowds/--no-crowds",
    default=None,
    help="Also measure growing crowds.  [default: as --offline]",
)
@shared("map", "walls", "adversaries", "behaviour", "engine", seed=0)
def bench(
    out: Path,
    short: bool,
    moments: int | None,
    horizons: list[int] | None,
    lengths: list[int] | None,
    offline: bool,
    crowds: bool | None,
    **values: Any,
) -> None:
    """Time the shield as the paper does. Both engines run, unless --engine names one."""
    from game.experiments import bench as benchmark
    from game.experiments import crowds as crowding
    from game.experiments import whole_model
    from game.experiments.report import timing_table

    plan = benchmark.SHORT if short else benchmark.BenchPlan()
    plan = replace(
        plan,
        moments=moments or plan.moments,
        horizons=horizons or plan.horizons,
        lengths=lengths or plan.lengths,
    )
    if not offline:
        plan = replace(plan, offline_maps=(), online_maps=())
    for horizon in plan.horizons:
        whole("horizon", horizon, 1, MAX_HORIZON)
    engines = _engines_to_time(values["engine"])
    require_folder(out)
    options = options_of(values, "numpy")
    for notice in load_map(options.map_name, walls=options.walls).notices:
        notify(notice)
    click.echo(timing_table(benchmark.bench(options, engines, plan, out)))
    if offline if crowds is None else crowds:
        crowding.run(out, crowding.SHORT if short else crowding.CrowdSizes())
    if offline and "storm" in engines:
        whole_model.run(out, short)
    notify(f"The tables and plots are in {out}.")


@click.command()
@click.option("--out", type=FOLDER, required=True, help="For CSV, plots and the report.")
@click.option(
    "--seeds", type=COUNT, default=5, show_default=True, help="Agents for each condition."
)
@click.option("--episodes", type=COUNT, default=800, show_default=True, help="For each agent.")
@click.option("--games", type=COUNT, default=1000, show_default=True, help="For each win rate.")
@click.option("--moments", type=COUNT, default=20, show_default=True, help="For each timing.")
@shared(*BOARD, "horizon", "delta", "threshold", "engine", seed=0, jobs=-1)
def reproduce(
    out: Path, seeds: int, episodes: int, games: int, moments: int, jobs: int, **values: Any
) -> None:
    """Run the paper's whole evaluation, and two experiments beyond it, and write a report."""
    from game.experiments import bench as benchmark
    from game.experiments import beyond, calibration, report, study, teaching

    setup, engines = setup_of(values, "numpy"), _engines_to_time(None)
    require_folder(out)
    with busy("preparing"):
        modes = study.possible_shield_modes(setup.options)
    if "forever" not in modes:
        notify("The runs with --forever are left out: this game has no safe region to use.")
    sizes, workers, observed = (
        study.StudySizes(seeds, episodes, games),
        processes(jobs),
        -(-games // 5),
    )
    results = study.run_study(setup.options, sizes, workers)
    report.write_study(out, results)
    more = beyond.write_teaching(out, teaching.run_teaching(setup.options, sizes, workers))
    predictions = calibration.run_calibration(setup.options, observed, 2 * games, workers)
    more += beyond.write_calibration(out, predictions, observed)
    # Timed alone, after the parallel work, and on the map of every benchmark.
    plan = replace(benchmark.SHORT, moments=moments)
    timings = benchmark.bench(Options(seed=setup.options.seed), engines, plan, out)
    report.write_report(out, setup, results, timings, more)
    notify(f"The report is also one page, {out / 'report.html'}.")
    click.echo(out / "report.md")
