"""A game so far: its start, and every round with who chose what under which controls."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from game.rules import AVATAR, State, move, situation_of
from shield import Situation, Verdict
from shield.arena import Direction
from shield.limits import MAX_HORIZON
from shield.settings import Settings

THRESHOLDS = 0.0, 0.01, 0.05, 0.1, 0.25, 0.5


class Controls(NamedTuple):
    """What may be changed in the middle of a game."""

    shielded: frozenset[int]
    """The seats whose shield is on."""
    settings: Settings

    def with_shield_toggled(self, seat: int) -> Controls:
        return self._replace(shielded=self.shielded ^ {seat})

    def with_horizon_changed(self, rounds: int) -> Controls:
        horizon = min(max(self.settings.horizon + rounds, 1), MAX_HORIZON)
        return self._replace(settings=self.settings._replace(horizon=horizon))

    def with_delta_changed(self, share: float) -> Controls:
        delta = min(max(round(self.settings.delta + share, 9), 0.0), 1.0)
        return self._replace(settings=self.settings._replace(delta=delta))

    def with_next_threshold(self) -> Controls:
        threshold = next((each for each in THRESHOLDS if each > self.settings.threshold), 0.0)
        return self._replace(settings=self.settings._replace(threshold=threshold))


class Choice(NamedTuple):
    seat: int
    taken: Direction
    blocked: Direction | None
    """What the player wanted most, if the shield stepped in."""
    verdict: Verdict | None = None


class PlayedRound(NamedTuple):
    moves: tuple[Direction | None, ...]
    """By seat. None for who has left the board, or did not get to move."""
    choices: tuple[Choice, ...]
    controls: Controls
    after: State


@dataclass
class Record:
    start: State
    players: tuple[str, ...]
    forever: bool
    seed: str
    rounds: list[PlayedRound] = field(default_factory=list)

    def state(self, round_: int) -> State:
        return self.rounds[round_ - 1].after if round_ else self.start

    def situation(self, round_: int, seat: int) -> Situation:
        """What a seat's shield saw at that seat's turn in a round that was played."""
        state = self.state(round_)
        for earlier, way in enumerate(self.rounds[round_].moves[:seat]):
            state = move(state, earlier, way) if way else state
        return situation_of(state, seat)

    def round_of_crash(self, seat: int) -> int | None:
        """Return the round in which this seat crashed, or None if it did not."""
        for round_, played in enumerate(self.rounds):
            ending = played.after.ending
            has_left_the_board = played.after.agents[seat] is None
            if has_left_the_board or (seat == AVATAR and ending and ending.avatar_crashed):
                return round_
        return None

    def controls(self, round_: int) -> Controls:
        """Those that a round was played with. After the last round, that one's."""
        if not self.rounds:
            return Controls(frozenset(), Settings())
        return self.rounds[min(round_, len(self.rounds) - 1)].controls
