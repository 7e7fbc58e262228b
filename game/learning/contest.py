"""The experiment that the command `learn` shows.

Two learners train on the same games, one with a shield and one without. Afterwards both play new
games without a shield, which shows what each has learned about avoiding crashes.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from game.learning.qlearning import Episode, Learner
from game.record import Record
from game.rules import score
from game.setup import Setup


class Outcome(NamedTuple):
    """The avatar's total reward in one game, and whether it crashed."""

    reward: int
    crashed: bool

    @classmethod
    def of(cls, record: Record) -> Outcome:
        """Return the outcome of a finished game."""
        end = record.rounds[-1].after
        assert end.ending
        return cls(score(end), end.ending.avatar_crashed)


class Batch(NamedTuple):
    """The result of several games in a row.

    Attributes:
        learner: The learner after these games.
        outcomes: The outcome of each game.
        last: The whole last game, so that the window can show it.
    """

    learner: Learner
    outcomes: list[Outcome]
    last: Episode


@dataclass(frozen=True)
class Contest:
    """The settings of the experiment.

    Attributes:
        setup: The games that both learners play.
        features: The name of the feature set that both use.
        informed: Whether the shielded learner also learns from the tasks that its shield blocks.
        episodes: The number of games that each learns from.
        trials: The number of games that each then plays without a shield.
    """

    setup: Setup
    features: str = "danger"
    informed: bool = False
    episodes: int = 400
    trials: int = 200

    def learners(self) -> tuple[Learner, Learner]:
        """Return two untrained learners: first the shielded one, then the unshielded one."""
        return (
            Learner.untrained(self.setup.with_shield(True), self.features, self.informed),
            Learner.untrained(self.setup.with_shield(False), self.features),
        )


def train_on(learner: Learner, games: int) -> Batch:
    """Train the learner for some more games.

    The result includes the learner, because a worker process only has a copy of it.
    """
    episodes = list(learner.train(games))
    return Batch(learner, [Outcome.of(each.record) for each in episodes], episodes[-1])


def play_unshielded(learner: Learner, trials: range) -> Batch:
    """Let the learner's agent play without a shield. It neither explores nor learns.

    `trials` holds the numbers of the games to play, counted from the end of the training. So their
    starts are new to the agent.
    """
    agent = learner.agent
    setup = learner.setup.with_shield(False).with_avatar(agent)
    with setup.shields() as shields:
        records = [setup.match(agent.episodes + each, shields).play_to_end() for each in trials]
    return Batch(learner, list(map(Outcome.of, records)), Episode(agent, records[-1], {0: agent}))
