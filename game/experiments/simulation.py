"""Games without a window, and their tally."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass
from functools import partial
from itertools import chain

from game.experiments.running import in_parallel
from game.record import Record
from game.rules import AVATAR, score
from game.setup import Setup

_GAMES_PER_JOB = 25


@dataclass(frozen=True)
class Tally:
    games: int = 0
    wins: int = 0
    losses: int = 0
    draws: int = 0
    crashes: int = 0
    adversary_crashes: int = 0
    """Games won because the last adversary crashed. The other wins are apple races."""
    reward: int = 0
    decisions: int = 0
    risky_decisions: int = 0
    lowered_decisions: int = 0
    horizons: int = 0
    """The sum over the decisions that a shield has judged."""

    @classmethod
    def of(cls, record: Record) -> Tally:
        end = record.rounds[-1].after
        assert end.ending
        choices = [c for played in record.rounds for c in played.choices if c.seat == AVATAR]
        verdicts = [choice.verdict for choice in choices if choice.verdict]
        won, drawn = end.ending.winner == AVATAR, end.ending.winner is None
        return cls(
            games=1,
            wins=int(won),
            losses=int(not won and not drawn),
            draws=int(drawn),
            crashes=int(end.ending.avatar_crashed),
            adversary_crashes=int(won and end.ending.is_crash),
            reward=score(end),
            decisions=len(choices),
            risky_decisions=sum(min(verdict.risk.values()) > 0 for verdict in verdicts),
            lowered_decisions=sum(
                v.horizon < record.rounds[0].controls.settings.horizon for v in verdicts
            ),
            horizons=sum(verdict.horizon for verdict in verdicts),
        )

    def __add__(self, other: Tally) -> Tally:
        return Tally(*map(sum, zip(astuple(self), astuple(other), strict=True)))

    @property
    def mean_reward(self) -> float:
        return self.reward / self.games

    @property
    def mean_horizon(self) -> float | None:
        return self.horizons / self.decisions if self.horizons else None

    @property
    def apple_wins(self) -> int:
        return self.wins - self.adversary_crashes


def total(tallies: Iterable[Tally]) -> Tally:
    return sum(tallies, Tally())


def play(setup: Setup, games: range, *, observe: bool = False) -> Iterator[Record]:
    with setup.shields() as shields:
        for game in games:
            match = setup.match(game, shields)
            match.observe = observe
            yield match.play_to_end()


def simulate(
    setup: Setup, games: int, processes: int, keep_records: bool
) -> Iterator[tuple[Tally, Record | None]]:
    """Game by game, in the same order for any number of processes."""
    if processes == 1:
        return _outcomes(setup, range(games), keep_records)
    size = min(_GAMES_PER_JOB, math.ceil(games / processes))
    parts = [range(games)[first : first + size] for first in range(0, games, size)]
    jobs = [partial(_all_outcomes, setup, part, keep_records) for part in parts]
    return chain.from_iterable(in_parallel(jobs, processes))


def _outcomes(setup: Setup, games: range, keep: bool) -> Iterator[tuple[Tally, Record | None]]:
    for record in play(setup, games, observe=True):
        yield Tally.of(record), record if keep else None


def _all_outcomes(setup: Setup, games: range, keep: bool) -> list[tuple[Tally, Record | None]]:
    return list(_outcomes(setup, games, keep))
