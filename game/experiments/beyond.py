"""The report's part beyond the paper: what a shield teaches, and learned behaviours."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from game.experiments.calibration import OPPONENTS, Prediction
from game.experiments.intervals import mean_and_margin, wilson_interval
from game.experiments.pages import table
from game.experiments.plots import COLOURS, save_figure
from game.experiments.teaching import ADVERSARY, TEACHERS, LearnerResult, Teacher
from game.formats.output import write_csv

_RATES: dict[str, Callable[[LearnerResult], float]] = {
    "crashes in training": lambda each: each.training.crashes / each.training.games,
    "wins with a shield": lambda each: each.with_shield.wins / each.with_shield.games,
    "crashes with a shield": lambda each: each.with_shield.crashes / each.with_shield.games,
    "wins without": lambda each: each.alone.wins / each.alone.games,
    "crashes without": lambda each: each.alone.crashes / each.alone.games,
}
_MODELS = {"uniform": COLOURS["none"], "learned": COLOURS["shield"]}
_BIN_EDGES = 0.05, 0.15, 0.3, 0.45, 0.6, 0.8


class _Bin(NamedTuple):
    opponent: str
    model: str
    mean_risk: float
    tries: int
    crashes: int


def write_teaching(out: Path, pupils: Sequence[LearnerResult]) -> list[str]:
    """The files, and the report's paragraphs."""
    write_csv(
        out / "teaching.csv",
        [
            {"trained_with": each.teacher, "seed": each.seed, "episodes": each.training.games}
            | {"games": each.alone.games}
            | {name.replace(" ", "_"): rate(each) for name, rate in _RATES.items()}
            | dict(each.agent.weights)
            for each in pupils
        ],
    )
    groups = {teacher: [each for each in pupils if each.teacher == teacher] for teacher in TEACHERS}
    rates = {t: [mean_and_margin(list(map(r, groups[t]))) for r in _RATES.values()] for t in groups}
    _plot_teaching(out / "teaching.png", rates)
    first, names = pupils[0], list(pupils[0].agent.weights)
    weights = [
        (t, *(f"{fmean(p.agent.weights[n] for p in groups[t]):.1f}" for n in names)) for t in groups
    ]
    return [
        "## Beyond the paper: what a shield teaches",
        f"The features are `danger`, and the opponent is {ADVERSARY}. Each agent learns from "
        f"{first.training.games} games, and then plays {first.alone.games} with a shield and "
        f"{first.alone.games} without. Means over the seeds, with Student's interval at 95%.",
        "![Crashes and wins by how the agent was trained](teaching.png)",
        table(("trained with", *_RATES), [(t, *map(_with_margin, rates[t])) for t in rates]),
        table(("mean weights", *names), weights),
    ]


def write_calibration(out: Path, predictions: Sequence[Prediction], games: int) -> list[str]:
    heading = "## Beyond the paper: learned behaviours"
    if not predictions:
        return [heading, "The held-out games had no task with a risk between 0 and 1."]
    groups: dict[tuple[str, str], list[Prediction]] = {}
    for each in predictions:
        groups.setdefault((each.opponent, each.model), []).append(each)
    bins = {key: list(_bins(group)) for key, group in groups.items()}
    write_csv(
        out / "calibration.csv", [each._asdict() for group in bins.values() for each in group]
    )
    _plot_calibration(out / "calibration.png", bins)
    rows = [
        (
            *key,
            len(group),
            f"{fmean(each.risk for each in group):.1%}",
            f"{fmean(each.crashed for each in group):.1%}",
            f"{sum(abs(b.mean_risk * b.tries - b.crashes) for b in bins[key]) / len(group):.1%}",
            f"{fmean((each.risk - each.crashed) ** 2 for each in group):.3f}",
        )
        for key, group in groups.items()
    ]
    header = (
        "opponent",
        "model",
        "tries",
        "mean risk",
        "crashes",
        "calibration error",
        "Brier score",
    )
    return [
        heading,
        f"`observe` learns from {games} games. In later games the avatar is made to take a risky "
        "task, and then plays its model's best to the horizon. Lower scores are better.",
        "![Crash frequency by predicted risk](calibration.png)",
        table(header, rows),
    ]


def _with_margin(rate: tuple[float, float]) -> str:
    mean, margin = rate
    return f"{mean:.1%}" if math.isnan(margin) else f"{mean:.1%} \u00b1 {100 * margin:.1f}"


def _bins(group: list[Prediction]) -> Iterator[_Bin]:
    for index in range(len(_BIN_EDGES) + 1):
        if own := [each for each in group if bisect_left(_BIN_EDGES, each.risk) == index]:
            risk, crashes = fmean(each.risk for each in own), sum(each.crashed for each in own)
            yield _Bin(own[0].opponent, own[0].model, risk, len(own), crashes)


def _plot_teaching(path: Path, rates: dict[Teacher, list[tuple[float, float]]]) -> None:
    figure = Figure((10, 4), layout="constrained")
    axes, colours = figure.subplots(), (COLOURS[key] for key in ("none", "shield", "forever"))
    for index, (teacher, colour) in enumerate(zip(rates, colours, strict=True)):
        means, margins = zip(*rates[teacher], strict=True)
        places = [column + 0.27 * (index - 1) for column in range(len(_RATES))]
        axes.bar(places, means, 0.25, yerr=margins, color=colour, label=f"trained with {teacher}")
    axes.set(xticks=range(len(_RATES)), xticklabels=list(_RATES), ylabel="games", ylim=(0, 1.05))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    save_figure(path, figure, columns=3)


def _plot_calibration(path: Path, bins: dict[tuple[str, str], list[_Bin]]) -> None:
    figure = Figure((9, 4.6), layout="constrained")
    for axes, opponent in zip(figure.subplots(1, 2, sharey=True), OPPONENTS, strict=True):
        axes.plot([0, 1], [0, 1], "--", c=COLOURS["paper"], label="a perfect model")
        for model, colour in _MODELS.items():
            own = bins.get((opponent, model), [])
            risks = [each.mean_risk for each in own]
            ends = [wilson_interval(each.crashes, each.tries) for each in own]
            axes.plot(risks, [b.crashes / b.tries for b in own], "o-", c=colour, label=model)
            axes.vlines(risks, [low for low, _ in ends], [high for _, high in ends], colour)
        axes.set(title=f"against {opponent}", xlabel="predicted risk")
    figure.axes[0].set_ylabel("crash frequency, with 95% interval")
    save_figure(path, figure, columns=3)
