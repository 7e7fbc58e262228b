"""The plots of the learning experiment, and the colours and saving that all plots share."""

from __future__ import annotations

import io
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from game.experiments import paper
from game.experiments.intervals import wilson_interval
from game.experiments.study import ADVERSARIES, EPISODES_PER_POINT, Study
from game.formats.output import write_file

# The colours are from the Okabe-Ito palette, which colour-blind readers can tell apart.
COLOURS = {
    "storm": "#0072B2",
    "numpy": "#009E73",
    "paper": "#777777",
    "none": "#D55E00",
    "shield": "#0072B2",
    "forever": "#009E73",
}
SHIELD_MODE_NAMES = {"none": "no shield", "shield": "shield", "forever": "shield, forever"}


def rewards(path: Path, study: Study) -> None:
    """Plot the learning curves beside the paper's, with a panel for each adversary."""
    figure = Figure((13, 4.8), layout="constrained")
    panels = figure.subplots(1, len(ADVERSARIES), sharey=True)
    for axes, adversary in zip(panels, ADVERSARIES, strict=True):
        for mode in study.modes:
            runs = study.trainings_of(adversary, mode)
            colour = COLOURS[mode]
            curves = np.array([run.curve for run in runs])  # The axes are seed, point and (x, y).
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
    """Plot the rates of wins and crashes, by delta and by horizon."""
    figure = Figure((9, 4), layout="constrained")
    for axes, sweep in zip(figure.subplots(1, 2, sharey=True), ("delta", "horizon"), strict=True):
        rows = {trial.value: tally for trial, tally in study.trials.items() if trial.sweep == sweep}
        for field, colour in ("wins", COLOURS["shield"]), ("crashes", COLOURS["none"]):
            counts = [(getattr(tally, field), tally.games) for tally in rows.values()]
            low, high = zip(*[wilson_interval(*count) for count in counts], strict=True)
            rates = [hits / games for hits, games in counts]
            label = f"{field}, with 95% interval"
            axes.plot(list(rows), rates, "o-", c=colour, label=label)
            axes.fill_between(list(rows), low, high, color=colour, alpha=0.18, lw=0)
        axes.set(xlabel=sweep)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.axes[0].set_ylabel("games against hungry")
    save_figure(path, figure, columns=2)


def save_figure(path: Path, figure: Figure, columns: int) -> None:
    """Write a figure as PNG. The first panel's legend goes below it, in `columns` columns."""
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    handles = figure.axes[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=columns, frameon=False)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110, metadata={"Software": None})
    write_file(path, image.getvalue())
