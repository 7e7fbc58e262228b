"""Play games without a window, and count their outcomes."""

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
"""Larger jobs send the setup to a process less often, but make the progress bar jump."""


@dataclass(frozen=True)
class Tally:
    """Counts over some games, from the avatar's side. Tallies can be added with `+`.

    Attributes:
        games: The number of games.
        wins: The games that the avatar won.
        losses: The games that it lost.
        draws: The games that reached the limit of rounds.
        crashes: The games that it lost by a crash.
        adversary_crashes: The games that it won because the last adversary crashed.
        reward: The sum of its rewards.
        decisions: The number of its decisions.
        risky_decisions: The decisions at which no task was known to have risk 0.
        lowered_decisions: The decisions that were judged at a lower horizon than was asked for.
        horizons: The sum of the horizons of all decisions that a shield has judged.
    """

    games: int = 0
    wins: int = 0
    losses: int = 0
    draws: int = 0
    crashes: int = 0
    adversary_crashes: int = 0
    reward: int = 0
    decisions: int = 0
    risky_decisions: int = 0
    lowered_decisions: int = 0
    horizons: int = 0

    @classmethod
    def of(cls, record: Record) -> Tally:
        """Return the tally of one finished game."""
        end = record.rounds[-1].after
        assert end.ending
        choices = [c for played in record.rounds for c in played.choices if c.seat == AVATAR]
        verdicts = [choice.verdict for choice in choices if choice.verdict]
        won = end.ending.winner == AVATAR
        drawn = end.ending.winner is None
        asked_horizon = record.rounds[0].controls.settings.horizon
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
            lowered_decisions=sum(verdict.horizon < asked_horizon for verdict in verdicts),
            horizons=sum(verdict.horizon for verdict in verdicts),
        )

    def __add__(self, other: Tally) -> Tally:
        return Tally(*map(sum, zip(astuple(self), astuple(other), strict=True)))

    @property
    def mean_reward(self) -> float:
        """The mean reward of a game."""
        return self.reward / self.games

    @property
    def mean_horizon(self) -> float | None:
        """The mean horizon of a decision, or None if no shield has judged any."""
        return self.horizons / self.decisions if self.horizons else None

    @property
    def apple_wins(self) -> int:
        """The games that the avatar won by eating all its apples."""
        return self.wins - self.adversary_crashes


def total(tallies: Iterable[Tally]) -> Tally:
    """Return the sum of the tallies."""
    return sum(tallies, Tally())


def play(setup: Setup, games: range, *, observe: bool = False) -> Iterator[Record]:
    """Play the games with these numbers, and yield the record of each.

    With `observe`, the avatar's risks are computed and recorded even if its shield is off.
    """
    with setup.shields() as shields:
        for game in games:
            match = setup.match(game, shields)
            match.observe = observe
            yield match.play_to_end()


def simulate(
    setup: Setup, games: int, processes: int, keep_records: bool
) -> Iterator[tuple[Tally, Record | None]]:
    """Play `games` games, and yield the tally of each, in the same order for any `processes`.

    With `keep_records`, each tally comes with the game's record. Otherwise it comes with None.
    """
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
    """Return `_outcomes` as a list, because a process cannot send a generator back."""
    return list(_outcomes(setup, games, keep))
