"""Two learners from the same seeds, one of them shielded, and then both without a shield."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from game.learning.qlearning import Episode, Learner
from game.record import Record
from game.rules import score
from game.setup import Setup


class Outcome(NamedTuple):
    reward: int
    crashed: bool

    @classmethod
    def of(cls, record: Record) -> Outcome:
        end = record.rounds[-1].after
        assert end.ending
        return cls(score(end), end.ending.avatar_crashed)


class Batch(NamedTuple):
    """Some games. Only the last is kept whole, to be shown."""

    learner: Learner
    outcomes: list[Outcome]
    last: Episode


@dataclass(frozen=True)
class Contest:
    setup: Setup
    features: str = "danger"
    informed: bool = False
    episodes: int = 400
    trials: int = 200
    """Games without the shield, afterwards."""

    def learners(self) -> tuple[Learner, Learner]:
        """The shielded one first."""
        return (
            Learner.untrained(self.setup.with_shield(True), self.features, self.informed),
            Learner.untrained(self.setup.with_shield(False), self.features),
        )


def train_on(learner: Learner, games: int) -> Batch:
    """It is made for a worker, which gets a copy of the learner and sends it back."""
    episodes = list(learner.train(games))
    return Batch(learner, [Outcome.of(each.record) for each in episodes], episodes[-1])


def play_alone(learner: Learner, trials: range) -> Batch:
    """No shield, no exploring and no learning, from starts that it has not learned from."""
    agent, setup = learner.agent, learner.setup.with_shield(False).with_avatar(learner.agent)
    with setup.shields() as shields:
        records = [setup.match(agent.episodes + each, shields).play_to_end() for each in trials]
    return Batch(learner, list(map(Outcome.of, records)), Episode(agent, records[-1], {0: agent}))
