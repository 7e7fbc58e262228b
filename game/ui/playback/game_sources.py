"""Where the game screen gets its games: dealt from a setup, or read from a replay."""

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
_SECONDS_TO_WAIT_FOR_A_CHOICE = (
    0.003  # nearly all choices take less, and so cost no frame of their own
)


@dataclass(frozen=True)
class Presentation:
    speed: float = DEFAULT_SPEED
    looks: tuple[Look, Look] = LOOKS[0], LOOKS[1]
    record_to: Path | None = None


class NewGames:
    """One new game after another. A start is drawn off the window's thread, unless it is given."""

    def __init__(
        self, setup: Setup, presentation: Presentation, first: State | None = None
    ) -> None:
        self.engine: EngineName = setup.options.engine
        self.arena, self.forever = setup.arena, setup.options.forever
        self.players: tuple[Player, ...] = setup.players
        self._setup, self._presentation, self._first = setup, presentation, first
        self._starts, self._choice_thread = Background[State](), _ChoiceThread()
        self._saved: PlayedRound | None = None

    def timeline_of(self, number: int, shields: Mapping[int, AnyShield]) -> Timeline | None:
        """None while it is being prepared. Seats without one of `shields` get one on numpy."""
        from_scenario = self._setup.options.scenario is not None
        given = self._first if number == 0 else None
        start = given or self._starts.poll(number, lambda: self._setup.start(number))
        if start is None:
            return None
        unseen = dict.fromkeys(self._setup.controls.shielded, WaitingShield())
        match = self._setup.match(number, {**unseen, **shields}, start)
        match.draw_after, match.run_choice = DRAW_AFTER_IN_WINDOW, self._choice_thread
        self._choice_thread.forget()
        has_people = any(isinstance(player, Person) for player in self.players)
        countdown_seconds = COUNTDOWN_SECONDS if has_people else 1.0
        return Timeline(
            match.record, match, self._presentation.speed, from_scenario, countdown_seconds
        )

    def is_first_ever(self, number: int) -> bool:
        """Tell whether this is a person's very first game, which is the one with a given start."""
        return number == 0 and self._first is not None

    def save_replay(self, record: Record) -> str | None:
        """Save a replay and say where, if one is wanted and the game is not saved as it stands."""
        folder = self._presentation.record_to
        if folder is None or not record.rounds or record.rounds[-1] is self._saved:
            return None
        self._saved = record.rounds[-1]
        save_replay(path := next(unused_paths(folder, "game")), record)
        return f"Recorded {path}."

    def close(self) -> None:
        self._starts.close()
        self._choice_thread.close()


class _ChoiceThread:
    """Players that shield themselves choose on a thread, so that no frame waits for long."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._choices: dict[Hashable, Future[Choice | None]] = {}

    def __call__(self, key: Hashable, choose: Callable[[], Choice | None]) -> Choice | None:
        """None while it is late. A round that waits asks for all its choices again."""
        if key not in self._choices:
            if len(self._choices) > MAX_ADVERSARIES:
                del self._choices[next(iter(self._choices))]
            self._choices[key] = self._thread.submit(choose)
        try:
            return self._choices[key].result(_SECONDS_TO_WAIT_FOR_A_CHOICE)
        except TimeoutError:
            return None
        except Exception:
            del self._choices[key]  # so that it can be tried again
            raise

    def forget(self) -> None:
        self._choices = {}

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)


class RecordedGame:
    """The same recorded game, again and again."""

    players: tuple[Player, ...] = ()

    def __init__(self, record: Record, engine: EngineName, speed: float) -> None:
        self.engine, self.arena, self.forever = engine, record.start.arena, record.forever
        self._record, self._speed = record, speed

    def timeline_of(self, number: int, shields: Mapping[int, AnyShield]) -> Timeline:
        return Timeline(self._record, None, self._speed, paused=False)

    def is_first_ever(self, number: int) -> bool:
        """Return False, because nobody plays a replay."""
        return False

    def save_replay(self, record: Record) -> None:
        """It is kept already."""

    def close(self) -> None:
        """It holds nothing."""
