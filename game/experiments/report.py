"""The study's results as CSV files, plots and a page of Markdown and of HTML."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from game.experiments import paper, plots
from game.experiments.bench import explain_times, timing_tables
from game.experiments.intervals import wilson_interval
from game.experiments.pages import as_html, as_text, table
from game.experiments.plots import SHIELD_MODE_NAMES
from game.experiments.simulation import Tally, total
from game.experiments.study import Study
from game.experiments.timing import Timing
from game.formats.output import write_csv, write_file
from game.setup import Setup


def write_study(out: Path, study: Study) -> None:
    write_csv(
        out / "rewards.csv",
        [
            {
                "adversary": t.adversary,
                "shield": t.mode,
                "seed": t.seed,
                "episode": episode,
                "mean_reward": reward,
            }
            for t in study.trainings
            for episode, reward in t.curve
        ],
    )
    write_csv(
        out / "training.csv",
        [
            {
                "adversary": t.adversary,
                "shield": t.mode,
                "seed": t.seed,
                "weight": t.agent.weights["apple_closeness"],
            }
            | _columns(t.tally)
            for t in study.trainings
        ],
    )
    write_csv(
        out / "evaluation.csv",
        [trial._asdict() | _columns(tally) for trial, tally in study.trials.items()],
    )
    plots.rewards(out / "rewards.png", study)
    plots.sweeps(out / "sweeps.png", study)


def write_report(
    out: Path,
    setup: Setup,
    study: Study,
    timings: Sequence[Timing],
    repeats: int,
    beyond: Sequence[str],
) -> None:
    """As report.md and report.html. `beyond` are the paragraphs that the paper has no part in."""
    seeds = sorted({training.seed for training in study.trainings})
    lowered = total([*study.trials.values(), *(t.tally for t in study.trainings)]).lowered_decisions
    horizon, delta, threshold = setup.controls.settings
    parts = [
        "# Online shielding: the paper's evaluation, repeated",
        f"Map {as_text(setup.options.map_name)}, horizon {horizon}, delta {delta:g}, "
        f"threshold {threshold:g}, seeds {seeds[0]} to {seeds[-1]}, "
        f"{study.trainings[0].agent.episodes} episodes each. {lowered:,} decisions had a lowered "
        "horizon. The paper's figures are from another map and machine.",
        "## Learning\n\n![Reward by episode](rewards.png)",
        _training_table(study),
        "## After training\n\nNo exploring. Intervals are Wilson's, at 95%.",
        _trial_table(study),
        "## Delta and horizon\n\n![Wins and crashes](sweeps.png)",
        "## One shield computation on the classic map\n\n![Seconds by horizon](timing.png)",
        explain_times(repeats),
        *(f"{title}:\n\n{text}" for title, text in timing_tables(timings).items()),
    ]
    write_file(out / "report.md", text := "\n\n".join([*parts, *beyond]) + "\n")
    write_file(out / "report.html", as_html(text, out))


def _training_table(study: Study) -> str:
    rows = []
    for adversary, mode in dict.fromkeys(training[:2] for training in study.trainings):
        runs = [training for training in study.trainings if training[:2] == (adversary, mode)]
        tally, weights = (
            total(run.tally for run in runs),
            [run.agent.weights["apple_closeness"] for run in runs],
        )
        published = "none" if mode == "shield" else ""
        spread, reward = f"{min(weights):.1f} to {max(weights):.1f}", f"{tally.mean_reward:.1f}"
        rows.append(
            (
                adversary,
                SHIELD_MODE_NAMES[mode],
                tally.games,
                tally.crashes,
                published,
                reward,
                spread,
            )
        )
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
    return table((*header, "by apples", "by its crash", "own crashes"), rows)


def _columns(tally: Tally) -> dict[str, object]:
    low, high = wilson_interval(tally.wins, tally.games)
    names = "games", "wins", "apple_wins", "adversary_crashes", "losses", "draws", "crashes"
    counts = {name: getattr(tally, name) for name in (*names, "mean_reward", "lowered_decisions")}
    return counts | {"win_rate_low": low, "win_rate_high": high}
