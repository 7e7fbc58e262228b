"""The experiments' plots."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from game.experiments import paper
from game.experiments.growth import Growth
from game.experiments.intervals import wilson_interval
from game.experiments.study import ADVERSARIES, EPISODES_PER_POINT, Study
from game.experiments.timing import Timing
from game.formats.output import write_file

COLOURS = {
    "storm": "#0072B2",
    "numpy": "#009E73",
    "paper": "#777777",
    "none": "#D55E00",
    "shield": "#0072B2",
    "forever": "#009E73",
}
SHIELD_MODE_NAMES = {"none": "no shield", "shield": "shield", "forever": "shield, forever"}


def timing(path: Path, timings: Sequence[Timing]) -> None:
    lengths = sorted({row.length for row in timings})
    figure = Figure((max(8, 4 * len(lengths)), 5), layout="constrained")
    row_of_axes = figure.subplots(1, len(lengths), sharey=True, squeeze=False)[0]
    for axes, length in zip(row_of_axes, lengths, strict=True):
        for engine in dict.fromkeys(row.engine for row in timings):
            rows = [row for row in timings if (row.engine, row.length) == (engine, length)]
            horizons, colour = [row.horizon for row in rows], COLOURS[engine]
            axes.plot(
                horizons, [r.mean_seconds for r in rows], ".-", c=colour, label=f"{engine}, mean"
            )
            axes.plot(
                horizons, [r.max_seconds for r in rows], "--", c=colour, label=f"{engine}, maximum"
            )
        if length in paper.MEAN_SECONDS:
            grey, where = COLOURS["paper"], "(another machine, another map)"
            axes.plot(
                paper.HORIZONS,
                paper.MEAN_SECONDS[length],
                "o",
                c=grey,
                ms=4,
                label=f"paper, mean {where}",
            )
            axes.plot(
                paper.HORIZONS,
                paper.MAX_SECONDS[length],
                "x",
                c=grey,
                label=f"paper, maximum {where}",
            )
        axes.set(title=f"length {length}", xlabel="horizon", yscale="log")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    row_of_axes[0].set_ylabel("seconds for one shield computation")
    save_figure(path, figure, columns=3)


def offline(path: Path, grown: Sequence[Growth]) -> None:
    figure = Figure((9, 4), layout="constrained")
    seconds, memory = figure.subplots(1, 2)
    tiles = [row.tiles for row in grown]
    for axes, unit, table, decision in (
        (
            seconds,
            "seconds",
            [r.offline_seconds for r in grown],
            [r.online_mean_seconds for r in grown],
        ),
        (memory, "peak MB", [r.offline_peak_mb for r in grown], [r.online_peak_mb for r in grown]),
    ):
        axes.plot(
            tiles,
            np.array(table, float),
            "s-",
            c=COLOURS["none"],
            label="offline: all pairs of bodies",
        )
        axes.plot(tiles, decision, "o-", c=COLOURS["numpy"], label="online: one decision")
        axes.set(xlabel="floor tiles", ylabel=unit, xscale="log", yscale="log")
    save_figure(path, figure, columns=2)


def rewards(path: Path, study: Study) -> None:
    figure = Figure((13, 4.8), layout="constrained")
    for axes, adversary in zip(
        figure.subplots(1, len(ADVERSARIES), sharey=True), ADVERSARIES, strict=True
    ):
        for mode in dict.fromkeys(training.mode for training in study.trainings):
            runs = [t for t in study.trainings if (t.adversary, t.mode) == (adversary, mode)]
            curves, colour = np.array([run.curve for run in runs]), COLOURS[mode]
            episodes, reward = curves[0, :, 0], curves[:, :, 1]
            label = f"{SHIELD_MODE_NAMES[mode]}: mean and range of {len(runs)} seeds"
            axes.plot(episodes, reward.mean(0), c=colour, label=label)
            axes.fill_between(
                episodes, reward.min(0), reward.max(0), color=colour, alpha=0.18, lw=0
            )
        for name, published in paper.REWARD.items():
            label = f"paper, {SHIELD_MODE_NAMES[name]} (another map)"
            axes.plot(paper.EPISODES, published, "o", mfc="none", c=COLOURS[name], label=label)
        axes.set(title=f"against {adversary}", xlabel="episode")
    figure.axes[0].set_ylabel(f"reward, mean of {EPISODES_PER_POINT} games")
    save_figure(path, figure, columns=3)


def sweeps(path: Path, study: Study) -> None:
    figure = Figure((9, 4), layout="constrained")
    for axes, sweep in zip(figure.subplots(1, 2, sharey=True), ("delta", "horizon"), strict=True):
        rows = {trial.value: tally for trial, tally in study.trials.items() if trial.sweep == sweep}
        for field, colour in ("wins", COLOURS["shield"]), ("crashes", COLOURS["none"]):
            counts = [(getattr(tally, field), tally.games) for tally in rows.values()]
            low, high = zip(*[wilson_interval(*count) for count in counts], strict=True)
            rates, label = [hits / games for hits, games in counts], f"{field}, with 95% interval"
            axes.plot(list(rows), rates, "o-", c=colour, label=label)
            axes.fill_between(list(rows), low, high, color=colour, alpha=0.18, lw=0)
        axes.set(xlabel=sweep)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.axes[0].set_ylabel("games against hungry")
    save_figure(path, figure, columns=2)


def save_figure(path: Path, figure: Figure, columns: int) -> None:
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    handles = figure.axes[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=columns, frameon=False)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110, metadata={"Software": None})
    write_file(path, image.getvalue())
