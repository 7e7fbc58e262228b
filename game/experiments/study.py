"""The paper's learning experiment, with more opponents and more settings than the paper has.

First, agents are trained against each adversary in each shield mode, one agent for each seed.
Then the trained agents play new games without exploring. We call such an evaluation a *trial*.
"""

from __future__ import annotations

import math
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
"""The avatar plays unshielded, under the paper's shield, or with `--forever`."""

ADVERSARIES = "random", "hungry", "careful"
EPISODES_PER_POINT = 50
"""Each point of a learning curve is the mean over this many episodes, as in the paper."""


@dataclass(frozen=True)
class StudySizes:
    """How much the experiment trains and plays.

    Attributes:
        seeds: The number of agents for each adversary and shield mode.
        episodes: The number of games that each agent learns from.
        games: The number of games in each trial. They are shared among the seeds' agents.
        deltas: The values of delta at which the shield is tried.
        horizons: The horizons at which the shield is tried.
    """

    seeds: int = 5
    episodes: int = 800
    games: int = 1000
    deltas: Sequence[float] = (0.0, 0.25, 0.5, 0.75, 1.0)
    horizons: Sequence[int] = (1, 3, 5, 10, 15, 20, 25)


class Training(NamedTuple):
    """The training of one agent.

    Attributes:
        adversary: The name of its opponent.
        mode: The shield under which it trained.
        seed: Its seed.
        agent: The agent at the end.
        tally: The outcomes of all its games.
        curve: Its learning curve. Each point is an episode's number, and the mean reward of the
            episodes since the point before.
    """

    adversary: str
    mode: ShieldMode
    seed: int
    agent: TrainedAgent
    tally: Tally
    curve: list[tuple[int, float]]


class Trial(NamedTuple):
    """One condition in which the trained agents are evaluated.

    Attributes:
        adversary: The opponent, both in training and now.
        trained: The shield under which the agents trained.
        run: The shield under which they play now.
        sweep: The name of the one setting that differs from the options, or "" if none does.
        value: The value of that setting.
    """

    adversary: str
    trained: ShieldMode
    run: ShieldMode
    sweep: Literal["", "delta", "horizon"] = ""
    value: float | None = None


class Study(NamedTuple):
    """The result of the experiment: every training, and the outcomes of every trial."""

    trainings: list[Training]
    trials: dict[Trial, Tally]

    def trainings_of(self, adversary: str, mode: ShieldMode) -> list[Training]:
        """Return the training of each seed in one condition."""
        return [each for each in self.trainings if (each.adversary, each.mode) == (adversary, mode)]

    @property
    def modes(self) -> list[ShieldMode]:
        """The shield modes in which agents were trained."""
        return list(dict.fromkeys(training.mode for training in self.trainings))


def possible_shield_modes(options: Options) -> list[ShieldMode]:
    """Return the shield modes that work with these options. Not every game has a safe region."""
    set_up(options)  # Any fault that is not about `forever` raises here.
    try:
        set_up(replace(options, forever=True))
    except InvalidInput:
        return ["none", "shield"]
    return ["none", "shield", "forever"]


def run_study(options: Options, sizes: StudySizes, processes: int) -> Study:
    """Train all agents and run all trials. The result does not depend on `processes`."""
    modes = possible_shield_modes(options)
    training_jobs = [
        partial(_train, options, adversary, mode, seed, sizes.episodes)
        for adversary in ADVERSARIES
        for mode in modes
        for seed in range(options.seed, options.seed + sizes.seeds)
    ]
    trained = progress(in_parallel(training_jobs, processes), "training", len(training_jobs))
    study = Study(list(trained), dict.fromkeys(_trials(modes, sizes), Tally()))

    # These games are numbered after the episodes, so that their starts are new to the agents.
    games = range(sizes.episodes, sizes.episodes + math.ceil(sizes.games / sizes.seeds))
    pairs = [
        (trial, training)
        for trial in study.trials
        for training in study.trainings_of(trial.adversary, trial.trained)
    ]
    trial_jobs = [partial(_evaluate, options, trial, training, games) for trial, training in pairs]
    tallies = progress(in_parallel(trial_jobs, processes), "evaluating", len(trial_jobs))
    for (trial, _), tally in zip(pairs, tallies, strict=True):
        study.trials[trial] += tally
    return study


def _trials(modes: Sequence[ShieldMode], sizes: StudySizes) -> list[Trial]:
    as_trained = [Trial(adversary, mode, mode) for adversary in ADVERSARIES for mode in modes]
    shield_removed = [Trial(adversary, "shield", "none") for adversary in ADVERSARIES]
    by_delta = [Trial("hungry", "shield", "shield", "delta", each) for each in sizes.deltas]
    by_horizon = [Trial("hungry", "shield", "shield", "horizon", each) for each in sizes.horizons]
    return [*as_trained, *shield_removed, *by_delta, *by_horizon]


def _options_for(options: Options, adversary: str, mode: ShieldMode, seed: int) -> Options:
    shield, forever = mode != "none", mode == "forever"
    return replace(options, adversary=adversary, shield=shield, forever=forever, seed=seed)


def _train(
    options: Options, adversary: str, mode: ShieldMode, seed: int, episodes: int
) -> Training:
    learner = Learner.untrained(set_up(_options_for(options, adversary, mode, seed)))
    tallies = [Tally.of(episode.record) for episode in learner.train(episodes)]
    curve = []
    for first in range(0, episodes, EPISODES_PER_POINT):
        end = min(first + EPISODES_PER_POINT, episodes)
        curve.append((end, total(tallies[first:end]).mean_reward))
    return Training(adversary, mode, seed, learner.agent, total(tallies), curve)


def _evaluate(options: Options, trial: Trial, training: Training, games: range) -> Tally:
    options = _options_for(options, trial.adversary, trial.run, training.seed)
    if trial.sweep == "delta":
        options = replace(options, delta=trial.value)
    elif trial.sweep == "horizon" and trial.value:
        options = replace(options, horizon=int(trial.value))
    setup = set_up(options).with_avatar(training.agent)
    return total(map(Tally.of, play(setup, games)))
