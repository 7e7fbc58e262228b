"""Write the results of `reproduce`: CSV files, plots, and a report in Markdown and in HTML."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from pathlib import Path

from game.experiments import paper, plots
from game.experiments.bench import explain_times, timing_tables
from game.experiments.intervals import wilson_interval
from game.experiments.pages import as_html, as_text, table
from game.experiments.plots import SHIELD_MODE_NAMES
from game.experiments.simulation import Tally, total
from game.experiments.study import ADVERSARIES, Study, Training
from game.experiments.timing import Timing
from game.formats.output import write_csv, write_file
from game.setup import Setup


def write_study(out: Path, study: Study) -> None:
    """Write the CSV files and the plots of the learning experiment into the folder `out`."""
    curves = [
        _condition(training) | {"episode": episode, "mean_reward": reward}
        for training in study.trainings
        for episode, reward in training.curve
    ]
    trainings = [
        _condition(training) | {"weight": _apple_weight(training)} | _columns(training.tally)
        for training in study.trainings
    ]
    trials = [trial._asdict() | _columns(tally) for trial, tally in study.trials.items()]
    write_csv(out / "rewards.csv", curves)
    write_csv(out / "training.csv", trainings)
    write_csv(out / "evaluation.csv", trials)
    plots.rewards(out / "rewards.png", study)
    plots.sweeps(out / "sweeps.png", study)


def _condition(training: Training) -> dict[str, object]:
    return {"adversary": training.adversary, "shield": training.mode, "seed": training.seed}


def _apple_weight(training: Training) -> float:
    return training.agent.weights["apple_closeness"]


def write_report(
    out: Path,
    setup: Setup,
    study: Study,
    timings: Sequence[Timing],
    repeats: int,
    beyond: Sequence[str],
) -> None:
    """Write report.md and report.html. The plots must already be in the folder.

    Args:
        out: The folder.
        setup: The games of the learning experiment.
        study: That experiment's result.
        timings: The result of the timing experiment.
        repeats: How often each time was taken.
        beyond: The paragraphs on the experiments that go beyond the paper.
    """
    seeds = sorted({training.seed for training in study.trainings})
    tallies = [*study.trials.values(), *(training.tally for training in study.trainings)]
    lowered = total(tallies).lowered_decisions
    horizon, delta, threshold = setup.controls.settings
    parts = [
        "# Online shielding: the paper's evaluation, repeated",
        f"Map {as_text(setup.options.map_name)}, horizon {horizon}, delta {delta:g}, "
        f"threshold {threshold:g}, seeds {seeds[0]} to {seeds[-1]}, "
        f"{study.trainings[0].agent.episodes} episodes each. {lowered:,} decisions had a lowered "
        "horizon. The paper's figures are from another map and machine.",
        "## Learning\n\n![Reward by episode](rewards.png)",
        _training_table(study),
        "## After training\n\nThe trained agents play new games, without exploring. "
        "The brackets give Wilson's confidence interval at 95%.",
        _trial_table(study),
        "## Delta and horizon\n\n![Wins and crashes](sweeps.png)",
        "## One shield computation on the classic map\n\n![Seconds by horizon](timing.png)",
        explain_times(repeats),
        *(f"{title}:\n\n{text}" for title, text in timing_tables(timings).items()),
    ]
    text = "\n\n".join([*parts, *beyond]) + "\n"
    write_file(out / "report.md", text)
    write_file(out / "report.html", as_html(text, out))


def _training_table(study: Study) -> str:
    rows = []
    for adversary, mode in product(ADVERSARIES, study.modes):
        runs = study.trainings_of(adversary, mode)
        tally = total(run.tally for run in runs)
        weights = [_apple_weight(run) for run in runs]
        crashes_in_paper = "none" if mode == "shield" else ""
        row = (
            adversary,
            SHIELD_MODE_NAMES[mode],
            tally.games,
            tally.crashes,
            crashes_in_paper,
            f"{tally.mean_reward:.1f}",
            f"{min(weights):.1f} to {max(weights):.1f}",
        )
        rows.append(row)
    header = "adversary", "trained with", "games", "crashes", "paper", "mean reward", "weights"
    return table(header, rows)


def _trial_table(study: Study) -> str:
    rows = []
    for trial, tally in study.trials.items():
        if not trial.sweep:
            low, high = wilson_interval(tally.wins, tally.games)
            published = paper.WIN_RATE.get(trial.run) if trial.run == trial.trained else None
            rows.append(
                (
                    trial.adversary,
                    SHIELD_MODE_NAMES[trial.trained],
                    SHIELD_MODE_NAMES[trial.run],
                    tally.games,
                    f"{tally.wins / tally.games:.1%} ({low:.1%} to {high:.1%})",
                    f"{published:.0%}" if published else "",
                    tally.apple_wins,
                    tally.adversary_crashes,
                    tally.crashes,
                )
            )
    header = "adversary", "trained with", "run with", "games", "wins", "paper"
    return table((*header, "by apples", "by the adversary's crash", "own crashes"), rows)


def _columns(tally: Tally) -> dict[str, object]:
    """Return the CSV columns for the outcomes of some games."""
    low, high = wilson_interval(tally.wins, tally.games)
    names = "games", "wins", "apple_wins", "adversary_crashes", "losses", "draws", "crashes"
    counts = {name: getattr(tally, name) for name in (*names, "mean_reward", "lowered_decisions")}
    return counts | {"win_rate_low": low, "win_rate_high": high}
