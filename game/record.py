"""The record of a game: its start, and the moves, choices and settings of every round."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from game.rules import AVATAR, State, move, situation_of
from shield import Situation, Verdict
from shield.arena import Direction
from shield.limits import MAX_HORIZON
from shield.settings import Settings

THRESHOLDS = 0.0, 0.01, 0.05, 0.1, 0.25, 0.5
"""The thresholds that the window offers."""


class Controls(NamedTuple):
    """What the user may change in the middle of a game.

    Attributes:
        shielded: The seats whose shield is on. Seat 0 is the avatar.
        settings: The horizon, delta and threshold of those shields.
    """

    shielded: frozenset[int]
    settings: Settings

    def with_shield_toggled(self, seat: int) -> Controls:
        """Return a copy in which this seat's shield is switched the other way."""
        return self._replace(shielded=self.shielded ^ {seat})

    def with_horizon_changed(self, rounds: int) -> Controls:
        """Return a copy with `rounds` added to the horizon, within its limits."""
        horizon = min(max(self.settings.horizon + rounds, 1), MAX_HORIZON)
        return self._replace(settings=self.settings._replace(horizon=horizon))

    def with_delta_changed(self, share: float) -> Controls:
        """Return a copy with the amount `share` added to delta, which stays between 0 and 1."""
        delta = min(max(round(self.settings.delta + share, 9), 0.0), 1.0)
        return self._replace(settings=self.settings._replace(delta=delta))

    def with_next_threshold(self) -> Controls:
        """Return a copy with the next higher of `THRESHOLDS`, or with 0 after the highest."""
        threshold = next((each for each in THRESHOLDS if each > self.settings.threshold), 0.0)
        return self._replace(settings=self.settings._replace(threshold=threshold))


class Choice(NamedTuple):
    """What one agent did on a decision tile.

    Attributes:
        seat: The agent that chose.
        taken: The task that it took.
        blocked: The task that its player wanted most, if the shield blocked that task.
        verdict: What the shield said, if it was asked. A replay's file does not store this.
    """

    seat: int
    taken: Direction
    blocked: Direction | None
    verdict: Verdict | None = None


class PlayedRound(NamedTuple):
    """One round of a game.

    Attributes:
        moves: The move of each seat. It is None if the agent had left the board, or if the game
            ended before its turn.
        choices: The choices of the agents that stood on a decision tile.
        controls: The controls that the round was played with.
        after: The state at the end of the round.
    """

    moves: tuple[Direction | None, ...]
    choices: tuple[Choice, ...]
    controls: Controls
    after: State


@dataclass
class Record:
    """A game, finished or not.

    Attributes:
        start: The state before the first round.
        players: The name of each seat's player.
        forever: Whether the shields also block the tasks that leave the safe region.
        seed: The string that seeds the players' random choices.
        rounds: The rounds that have been played.
    """

    start: State
    players: tuple[str, ...]
    forever: bool
    seed: str
    rounds: list[PlayedRound] = field(default_factory=list)

    def state(self, round_: int) -> State:
        """Return the state at the start of a round. Rounds count from 0."""
        return self.rounds[round_ - 1].after if round_ else self.start

    def situation(self, round_: int, seat: int) -> Situation:
        """Return what a seat's shield saw at that seat's turn, in a round that was played."""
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
        """Return the controls of a round. Past the end, return those of the last round."""
        if not self.rounds:
            return Controls(frozenset(), Settings())
        return self.rounds[min(round_, len(self.rounds) - 1)].controls
