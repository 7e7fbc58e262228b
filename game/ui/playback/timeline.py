"""Time in the window: gliding, waiting for the shield, pausing, and stepping either way."""

from __future__ import annotations

from collections.abc import Callable

from game.match import Match
from game.record import PlayedRound, Record
from game.rules import State

_LONGEST_FRAME = 0.1
"""After a longer frame the game falls behind the clock, so that no snake jumps."""


class Timeline:
    """The round that the window shows, as a position in a game's record.

    Args:
        record: The game.
        match: Plays the next round when the position reaches the record's end. A replay has none.
        speed: The rounds shown in a second.
        paused: Whether to begin paused.
        countdown_seconds: The wait before the first round, unless the timeline begins paused.

    Attributes:
        round: The agents are on their way to where they stand at the start of this round.
        progress: How much of that way they have come, from 0 to 1.
        waiting: Whether the next round is due, but a shield's verdict is late.
        controls: The controls for the next round.
    """

    def __init__(
        self,
        record: Record,
        match: Match | None,
        speed: float,
        paused: bool,
        countdown_seconds: float = 1.0,
    ) -> None:
        self.record, self.match, self.speed, self.paused = record, match, speed, paused
        self.controls = match.controls if match else record.controls(0)
        self.round = 0
        self.progress = 1.0
        self.waiting = False
        self.countdown_seconds = 0.0 if paused else countdown_seconds
        """Seconds until the first round."""
        self.stop_once_before: Callable[[PlayedRound], bool] | None = None
        """A running game pauses, once, just before it shows a round for which this is true."""
        self._step_wanted = False

    @property
    def state(self) -> State:
        """The state at the start of the current round."""
        return self.record.state(self.round)

    @property
    def at_end(self) -> bool:
        """Whether the game, or the replay, has no further round."""
        if self.match:
            return self.state.ending is not None
        return self.round == len(self.record.rounds)

    def tick(self, seconds: float) -> range:
        """Let time pass, and return the numbers of the rounds that began in it."""
        seconds, first = min(seconds, _LONGEST_FRAME), self.round
        if not self.paused:
            self.countdown_seconds -= seconds
        self.progress += seconds * self.speed
        self.waiting = False
        while self.progress >= 1 and self._wants_to_go_on():
            self.waiting = not self._ensure_next_round()
            if self.waiting or self._stops_here():
                break
            self.round += 1
            self._follow_recorded_controls()
            self.progress = 0.0 if self._step_wanted else self.progress - 1
            self._step_wanted = False
        self.progress = min(self.progress, 1.0)
        return range(first, self.round)

    def toggle_pause(self) -> None:
        """Pause, or go on. Going on from an earlier round plays the later ones anew."""
        self.paused, self.countdown_seconds = not self.paused, 0.0
        if not self.paused:
            self.forget_future()

    def resume(self) -> None:
        """End a pause, and keep the rounds that have been played but not shown."""
        self.paused = False

    def go(self) -> None:
        """Skip the countdown before the first round. This does not end a pause."""
        self.countdown_seconds = 0.0

    def halt(self) -> None:
        """Pause, and cancel a step that is still waiting for a shield."""
        self.paused, self._step_wanted = True, False

    def step_forward(self) -> None:
        """Pause, and show one more round as soon as it can be played."""
        self.paused, self.progress, self._step_wanted = True, 1.0, not self.at_end
        self.countdown_seconds = 0.0

    def step_back(self) -> None:
        """Pause, and go back by one round."""
        self.halt()
        self.jump_to(max(0, self.round - 1))

    def jump_to(self, round_: int) -> None:
        """Show the start of a round that is on record."""
        self.round, self.progress = round_, 1.0
        self._follow_recorded_controls()

    def forget_future(self) -> None:
        """Drop the later rounds, so that they are played anew. A replay keeps them."""
        if self.match:
            del self.record.rounds[self.round :]

    def _wants_to_go_on(self) -> bool:
        running = not self.paused and self.countdown_seconds <= 0
        return (running or self._step_wanted) and not self.at_end

    def _ensure_next_round(self) -> bool:
        """Play the next round, unless it is on record already. Return False if a shield is late."""
        if self.match is None:
            return True
        future = self.record.rounds[self.round : self.round + 1]
        if future and future[0].controls == self.controls:
            return True
        self.forget_future()
        self.match.controls = self.controls
        return self.match.play_round()

    def _stops_here(self) -> bool:
        stop = self.stop_once_before
        if self.paused or stop is None or not stop(self.record.rounds[self.round]):
            return False
        self.paused, self.stop_once_before = True, None
        return True

    def _follow_recorded_controls(self) -> None:
        if not self.match:
            self.controls = self.record.controls(self.round)
