"""Where the game screen gets its games. They are either played now, or read from a replay."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from game.formats.output import unused_paths
from game.formats.replays import save_replay
from game.match import DRAW_AFTER_IN_WINDOW
from game.players import Player
from game.players.person import Person
from game.record import Choice, PlayedRound, Record
from game.rules import State
from game.setup import Setup
from game.ui.drawing.theme import LOOKS, Look
from game.ui.playback.timeline import Timeline
from shield.limits import MAX_ADVERSARIES
from shield.toolkit import AnyShield, Background, EngineName, WaitingShield

DEFAULT_SPEED, TOP_SPEED = 6.0, 60.0
COUNTDOWN_SECONDS = 3.0
_SECONDS_TO_WAIT_FOR_A_CHOICE = 0.003
"""Nearly all choices take less than this, so they are ready within the same frame."""


@dataclass(frozen=True)
class Presentation:
    """The choices that change how a game is shown, but not how it goes.

    Attributes:
        speed: The tiles that an agent moves in a second.
        looks: The looks of the first two seats.
        record_to: The folder in which each game is saved as a replay, if there is one.
    """

    speed: float = DEFAULT_SPEED
    looks: tuple[Look, Look] = LOOKS[0], LOOKS[1]
    record_to: Path | None = None


class NewGames:
    """Starts one new game after another. A thread picks each random start, which can be slow.

    Args:
        setup: The map, the players and the settings of every game.
        presentation: How the games are shown and recorded.
        first: The start of the first game. It is given only for a person's very first game.
    """

    def __init__(
        self, setup: Setup, presentation: Presentation, first: State | None = None
    ) -> None:
        self.engine: EngineName = setup.options.engine
        self.arena, self.forever = setup.arena, setup.options.forever
        self.players: tuple[Player, ...] = setup.players
        self._setup, self._presentation, self._first = setup, presentation, first
        self._starts, self._choice_thread = Background[State](), _ChoiceThread()
        self._last_saved_round: PlayedRound | None = None

    def timeline_of(self, number: int, shields: Mapping[int, AnyShield]) -> Timeline | None:
        """Return the timeline of the game with this number, or None until its start is ready.

        A shielded seat that has none of the `shields` gets a shield that uses numpy.
        """
        from_scenario = self._setup.options.scenario is not None
        given = self._first if number == 0 else None
        start = given or self._starts.poll(number, lambda: self._setup.start(number))
        if start is None:
            return None
        numpy_shields = dict.fromkeys(self._setup.controls.shielded, WaitingShield())
        match = self._setup.match(number, {**numpy_shields, **shields}, start)
        match.draw_after = DRAW_AFTER_IN_WINDOW  # After this many rounds, nobody has won.
        match.run_choice = self._choice_thread
        self._choice_thread.forget()
        has_people = any(isinstance(player, Person) for player in self.players)
        countdown_seconds = COUNTDOWN_SECONDS if has_people else 1.0
        return Timeline(
            match.record,
            match,
            self._presentation.speed,
            paused=from_scenario,
            countdown_seconds=countdown_seconds,
        )

    def is_first_ever(self, number: int) -> bool:
        """Tell whether this is a person's very first game, which is the one with a given start."""
        return number == 0 and self._first is not None

    def save_replay(self, record: Record) -> str | None:
        """Save the game as a replay, if games are being recorded and this one has new rounds.

        Returns:
            A notice that names the file, or None if nothing was saved.
        """
        folder = self._presentation.record_to
        if folder is None or not record.rounds or record.rounds[-1] is self._last_saved_round:
            return None
        self._last_saved_round = record.rounds[-1]
        path = next(unused_paths(folder, "game"))
        save_replay(path, record)
        return f"Recorded {path}."

    def close(self) -> None:
        """Stop the threads."""
        self._starts.close()
        self._choice_thread.close()


class _ChoiceThread:
    """Runs the slow choices, such as those of self-shielding players, outside the frame."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._choices: dict[Hashable, Future[Choice | None]] = {}

    def __call__(self, key: Hashable, choose: Callable[[], Choice | None]) -> Choice | None:
        """Return the choice, or None while it is late.

        A round that had to wait asks for all its choices again, so the recent ones are kept.
        """
        if key not in self._choices:
            if len(self._choices) > MAX_ADVERSARIES:
                del self._choices[next(iter(self._choices))]
            self._choices[key] = self._thread.submit(choose)
        try:
            return self._choices[key].result(_SECONDS_TO_WAIT_FOR_A_CHOICE)
        except TimeoutError:
            return None
        except Exception:
            del self._choices[key]  # The next call then tries again.
            raise

    def forget(self) -> None:
        self._choices = {}

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)


class RecordedGame:
    """Shows one recorded game again and again. It has the same methods as `NewGames`."""

    players: tuple[Player, ...] = ()

    def __init__(self, record: Record, engine: EngineName, speed: float) -> None:
        self.engine, self.arena, self.forever = engine, record.start.arena, record.forever
        self._record, self._speed = record, speed

    def timeline_of(self, number: int, shields: Mapping[int, AnyShield]) -> Timeline:
        """Return a new timeline at the start of the recorded game."""
        return Timeline(self._record, None, self._speed, paused=False)

    def is_first_ever(self, number: int) -> bool:
        """Return False, because nobody plays a replay."""
        return False

    def save_replay(self, record: Record) -> None:
        """Do nothing, because the game is a replay already."""

    def close(self) -> None:
        """Do nothing, because there is no thread to stop."""
