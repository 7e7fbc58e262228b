"""The commands `risk`, `simulate` and `train`, which need no window."""

from __future__ import annotations

import json as json_format
from collections import Counter
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from game.cli.options import (
    BOARD,
    COUNT,
    FILE,
    FOLDER,
    SHIELD,
    notify,
    options_of,
    processes,
    setup_of,
    shared,
)
from game.experiments import simulation
from game.experiments.running import busy, progress
from game.experiments.simulation import Tally
from game.formats.agents import save_agent
from game.formats.located import located
from game.formats.output import require_folder, unused_paths, write_file
from game.formats.replays import save_replay
from game.learning.qlearning import Learner
from game.setup import notices_of, scenario_with_options
from shield import ModelTooLarge, Verdict
from shield.arena import Direction
from shield.toolkit import WaitingShield


@click.command()
@click.argument("files", nargs=-1, required=True)
@click.option(
    "--prism", type=FOLDER, help="Save the PRISM program of each scenario in this folder."
)
@click.option(
    "--lower-horizon",
    is_flag=True,
    help="If the model is too large, do not refuse. Give bounds on the risks or lower the "
    "horizon, as a game does.",
)
@shared("map", "walls", "behaviour", *SHIELD, "json")
def risk(
    files: tuple[str, ...], prism: Path | None, lower_horizon: bool, json: bool, **values: Any
) -> None:
    """Print the risk of each way in saved positions.

    Each of FILES is a scenario's file, or the name of a built-in scenario such as gridworld or
    recalculation. The output also says which ways the shield allows.
    """
    options = options_of(values, "storm")
    stems: Counter[str] = Counter()
    shield = WaitingShield(options.engine, forever=options.forever, lower_horizon=lower_horizon)
    with closing(shield):
        for file in files:
            with busy("preparing"):
                scenario = scenario_with_options(file, options)
            now = scenario.situation
            for notice in notices_of(now.arena, now.behaviours, scenario.settings.horizon):
                notify(f"{file}: {notice}")
            with located(file), busy("checking"):
                verdict = shield.ask(now, scenario.settings)
            if prism:
                # Files in different folders may have the same name.
                stem = Path(file).stem
                stems[stem] += 1
                suffix = f" ({stems[stem]})" if stems[stem] > 1 else ""
                try:
                    program = shield.program(now, scenario.settings)
                except ModelTooLarge as error:
                    notify(f"{file}: there is no program to save: {error}")
                else:
                    write_file(prism / f"{stem}{suffix}.prism", program.text)
            click.echo(_as_json(verdict, options.forever) if json else _as_text(file, verdict))


def _as_json(verdict: Verdict, forever: bool) -> str:
    keys = ["tile", "rounds", "risk", "allowed", "states", "seconds"]
    if forever:
        keys.append("guaranteed")
    keys += ["horizon", "risk_at_least"]
    return json_format.dumps({key: getattr(verdict, key) for key in keys})


def _as_text(file: str, verdict: Verdict) -> str:
    when = f"in {verdict.rounds} round{'s' * (verdict.rounds > 1)}" if verdict.rounds else "now"
    lines = [f"{click.format_filename(file)}: the avatar decides on {list(verdict.tile)} {when}"]
    risks = {task: _risk_text(verdict, task) for task in verdict.risk}
    width = max(11, *map(len, risks.values()))
    lines += [
        f"  {task:<6}{risk:<{width}} {'allowed' if task in verdict.allowed else 'blocked'}"
        for task, risk in risks.items()
    ]
    if verdict.guaranteed:
        lines.append("  inside the safe region")
    lines += [
        f"  horizon {verdict.horizon}, {verdict.states:,} states, {verdict.seconds * 1000:.1f} ms"
    ]
    return "\n".join(lines)


def _risk_text(verdict: Verdict, task: Direction) -> str:
    """Write a risk as one number, or as a range if only bounds on it are known."""
    lower, upper = f"{verdict.risk_at_least[task]:.6g}", f"{verdict.risk[task]:.6g}"
    return upper if lower == upper else f"{lower} to {upper}"


@click.command()
@click.option("--games", type=COUNT, default=100, show_default=True, help="How many games to play.")
@shared(
    *BOARD, *SHIELD, "shield", "record", "json", avatar="random", adversary="random", seed=0, jobs=1
)
def simulate(games: int, record: Path | None, json: bool, jobs: int, **values: Any) -> None:
    """Play games without a window and count the outcomes."""
    setup = setup_of(values, "numpy")
    if record:
        require_folder(record)
    tally = Tally()
    paths = unused_paths(record or Path(), "game")
    outcomes = simulation.simulate(setup, games, processes(jobs), keep_records=record is not None)
    for outcome, played in progress(outcomes, "games", games):
        tally += outcome
        if played:
            save_replay(next(paths), played)
    _note_lowered(tally)
    if json:
        counts = {key: n for key, n in asdict(tally).items() if key not in ("reward", "horizons")}
        means = {"mean_reward": tally.mean_reward, "mean_horizon": tally.mean_horizon}
        click.echo(json_format.dumps(counts | means))
    else:
        click.echo(_summary(tally))
        click.echo(f"decisions    {tally.decisions:,} ({tally.risky_decisions:,} risky)")


@click.command()
@click.option(
    "--episodes", type=COUNT, default=800, show_default=True, help="How many games to learn from."
)
@click.option("--out", type=FILE, required=True, help="The file to save the agent in.")
@shared(*BOARD, *SHIELD, "shield", "informed", adversary="random", seed=0, features="apple")
def train(episodes: int, out: Path, features: str, informed: bool, **values: Any) -> None:
    """Train an agent by approximate Q-learning.

    Ctrl-C stops the training and saves what was learned so far. To see the agent play, pass its
    file to `watch --avatar`.
    """
    learner = Learner.untrained(setup_of(values, "numpy"), features, informed)
    require_folder(out.parent)
    agent, tally = None, Tally()
    try:
        with closing(learner.train(episodes)) as learning:
            for learned, played, _ in progress(learning, "episodes", episodes):
                agent = learned
                tally += Tally.of(played)
    finally:
        if agent:
            save_agent(out, agent)
            notify(f"Saved {out} after {agent.episodes:,} episodes.")
    _note_lowered(tally)
    click.echo(_summary(tally))


def _note_lowered(tally: Tally) -> None:
    """Tell the user if some decisions were judged at a lower horizon than was asked for."""
    if tally.lowered_decisions:
        notify(
            f"The horizon was lowered for {tally.lowered_decisions:,} of {tally.decisions:,} "
            "decisions, because their models were too large. "
            f"The mean horizon was {tally.mean_horizon:.1f}."
        )


def _summary(tally: Tally) -> str:
    return (
        f"games        {tally.games:,}\n"
        f"wins         {tally.wins:,} ({tally.apple_wins:,} by apples, "
        f"{tally.adversary_crashes:,} by the adversary's crash)\n"
        f"losses       {tally.losses:,} ({tally.crashes:,} by a crash)\n"
        f"draws        {tally.draws:,}\n"
        f"mean reward  {tally.mean_reward:.1f}"
    )
