"""The paper's learning experiment, and the runs that put it in context."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

from game.experiments.running import in_parallel, progress
from game.experiments.simulation import Tally, play, total
from game.learning.qlearning import Learner
from game.players.trained import TrainedAgent
from game.setup import Options, set_up
from shield import InvalidInput

ShieldMode = Literal["none", "shield", "forever"]

ADVERSARIES = "random", "hungry", "careful"
EPISODES_PER_POINT = 50
"""Episodes behind each point of a learning curve."""


@dataclass(frozen=True)
class StudySizes:
    seeds: int = 5
    episodes: int = 800
    games: int = 1000
    """For each row of results, shared among the seeds' agents."""
    deltas: Sequence[float] = (0.0, 0.25, 0.5, 0.75, 1.0)
    horizons: Sequence[int] = (1, 3, 5, 10, 15, 20, 25)


class Training(NamedTuple):
    adversary: str
    mode: ShieldMode
    seed: int
    agent: TrainedAgent
    tally: Tally
    curve: list[tuple[int, float]]
    """The mean reward of the episodes up to each point."""


class Trial(NamedTuple):
    """Trained agents at play, without exploring."""

    adversary: str
    trained: ShieldMode
    run: ShieldMode
    sweep: Literal["", "delta", "horizon"] = ""
    value: float | None = None


class Study(NamedTuple):
    trainings: list[Training]
    trials: dict[Trial, Tally]


def possible_shield_modes(options: Options) -> list[ShieldMode]:
    set_up(options)
    try:
        set_up(replace(options, forever=True))
    except InvalidInput:
        return ["none", "shield"]
    return ["none", "shield", "forever"]


def run_study(options: Options, sizes: StudySizes, processes: int) -> Study:
    modes, seeds = possible_shield_modes(options), range(options.seed, options.seed + sizes.seeds)
    learning = [
        partial(_train, options, adversary, mode, seed, sizes.episodes)
        for adversary in ADVERSARIES
        for mode in modes
        for seed in seeds
    ]
    trainings = list(progress(in_parallel(learning, processes), "training", len(learning)))

    trials = [Trial(adversary, mode, mode) for adversary in ADVERSARIES for mode in modes]
    trials += [Trial(adversary, "shield", "none") for adversary in ADVERSARIES]
    trials += [Trial("hungry", "shield", "shield", "delta", delta) for delta in sizes.deltas]
    trials += [Trial("hungry", "shield", "shield", "horizon", value) for value in sizes.horizons]
    # Numbered after the episodes, so that no agent is tried on a start that it learned from.
    games = range(sizes.episodes, sizes.episodes + -(-sizes.games // sizes.seeds))
    pairs = [
        (trial, training)
        for trial in trials
        for training in trainings
        if (training.adversary, training.mode) == (trial.adversary, trial.trained)
    ]
    playing = [partial(_evaluate, options, trial, training, games) for trial, training in pairs]
    tallies = dict.fromkeys(trials, Tally())
    results = progress(in_parallel(playing, processes), "evaluating", len(playing))
    for (trial, _), tally in zip(pairs, results, strict=True):
        tallies[trial] += tally
    return Study(trainings, tallies)


def _options_for(options: Options, adversary: str, mode: ShieldMode, seed: int) -> Options:
    shield, forever = mode != "none", mode == "forever"
    return replace(options, adversary=adversary, shield=shield, forever=forever, seed=seed)


def _train(
    options: Options, adversary: str, mode: ShieldMode, seed: int, episodes: int
) -> Training:
    setup = set_up(_options_for(options, adversary, mode, seed))
    steps = [(agent, Tally.of(game)) for agent, game, _ in Learner.untrained(setup).train(episodes)]
    tallies = [tally for _, tally in steps]
    curve = [
        (
            min(first + EPISODES_PER_POINT, episodes),
            total(tallies[first : first + EPISODES_PER_POINT]).mean_reward,
        )
        for first in range(0, episodes, EPISODES_PER_POINT)
    ]
    return Training(adversary, mode, seed, steps[-1][0], total(tallies), curve)


def _evaluate(options: Options, trial: Trial, training: Training, games: range) -> Tally:
    options = _options_for(options, trial.adversary, trial.run, training.seed)
    if trial.sweep == "delta":
        options = replace(options, delta=trial.value)
    elif trial.sweep == "horizon" and trial.value:
        options = replace(options, horizon=int(trial.value))
    setup = set_up(options).with_avatar(training.agent)
    return total(map(Tally.of, play(setup, games)))
