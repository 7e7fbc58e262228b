"""Write the files and the report's paragraphs for the two experiments that go beyond the paper.

`teaching` measures what a learner takes from its shield. `calibration` compares predicted risks
with the frequency of real crashes.
"""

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
"""Predictions are grouped by their risk, and these are the risks at which a group ends."""


class _Bin(NamedTuple):
    """A group of predictions with similar risks, and a row of calibration.csv."""

    opponent: str
    model: str
    mean_risk: float
    tries: int
    crashes: int


def write_teaching(out: Path, results: Sequence[LearnerResult]) -> list[str]:
    """Write teaching.csv and teaching.png, and return the report's paragraphs."""
    write_csv(
        out / "teaching.csv",
        [
            {"trained_with": each.teacher, "seed": each.seed, "episodes": each.training.games}
            | {"games": each.alone.games}
            | {name.replace(" ", "_"): rate(each) for name, rate in _RATES.items()}
            | dict(each.agent.weights)
            for each in results
        ],
    )
    groups = {
        teacher: [each for each in results if each.teacher == teacher] for teacher in TEACHERS
    }
    rates = {
        teacher: [mean_and_margin([rate(result) for result in group]) for rate in _RATES.values()]
        for teacher, group in groups.items()
    }
    _plot_teaching(out / "teaching.png", rates)
    first = results[0]
    features = list(first.agent.weights)
    rate_rows = [(teacher, *map(_with_margin, rates[teacher])) for teacher in groups]
    weight_rows = [
        (teacher, *(_mean_weight(group, feature) for feature in features))
        for teacher, group in groups.items()
    ]
    return [
        "## Beyond the paper: what a shield teaches",
        f"The features are `danger`, and the opponent is {ADVERSARY}. Each agent learns from "
        f"{first.training.games} games, and then plays {first.alone.games} with a shield and "
        f"{first.alone.games} without. Each cell is the mean over the seeds, with Student's "
        "confidence interval at 95%.",
        "![Crashes and wins by how the agent was trained](teaching.png)",
        table(("trained with", *_RATES), rate_rows),
        table(("mean weights", *features), weight_rows),
    ]


def write_calibration(out: Path, predictions: Sequence[Prediction], games: int) -> list[str]:
    """Write calibration.csv and calibration.png, and return the report's paragraphs.

    `games` is the number of games from which the behaviours were learned.
    """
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
            f"{_calibration_error(bins[key]):.1%}",
            f"{_brier_score(group):.3f}",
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
        f"The learned model of the opponent comes from {games} games. In later games the avatar is "
        "made to take a risky task, and then makes the choices that are safest under the model. "
        "A lower calibration error or Brier score means better predictions.",
        "![Crash frequency by predicted risk](calibration.png)",
        table(header, rows),
    ]


def _mean_weight(results: Sequence[LearnerResult], feature: str) -> str:
    return f"{fmean(result.agent.weights[feature] for result in results):.1f}"


def _calibration_error(bins: Sequence[_Bin]) -> float:
    """Return the mean gap between risk and crash frequency, with each bin weighted by its size."""
    gaps = sum(abs(each.mean_risk * each.tries - each.crashes) for each in bins)
    return gaps / sum(each.tries for each in bins)


def _brier_score(predictions: Sequence[Prediction]) -> float:
    """Return the mean squared error of a prediction, where a crash is 1 and no crash is 0."""
    return fmean((each.risk - each.crashed) ** 2 for each in predictions)


def _with_margin(rate: tuple[float, float]) -> str:
    mean, margin = rate
    return f"{mean:.1%}" if math.isnan(margin) else f"{mean:.1%} \u00b1 {100 * margin:.1f}"


def _bins(group: list[Prediction]) -> Iterator[_Bin]:
    for index in range(len(_BIN_EDGES) + 1):
        members = [each for each in group if bisect_left(_BIN_EDGES, each.risk) == index]
        if members:
            risk = fmean(each.risk for each in members)
            crashes = sum(each.crashed for each in members)
            yield _Bin(members[0].opponent, members[0].model, risk, len(members), crashes)


def _plot_teaching(path: Path, rates: dict[Teacher, list[tuple[float, float]]]) -> None:
    figure = Figure((10, 4), layout="constrained")
    axes = figure.subplots()
    colours = [COLOURS[key] for key in ("none", "shield", "forever")]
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
