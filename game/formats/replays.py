"""Reads and writes replays. A replay holds the start of a game and every move.

The file holds no later state. Reading plays the moves again by the rules, which gives the states
back and shows that the file describes a possible game. A *seat* is an agent's number: the avatar
has seat 0, and the adversaries follow.
"""

from __future__ import annotations

import random
from pathlib import Path
from typing import Annotated

from pydantic import Field, TypeAdapter

from game import rules
from game.formats.documents import Document, read_document, write_document
from game.formats.located import located
from game.formats.scenarios import ScenarioDocument, document_from_state, scenario_from_document
from game.match import DRAW_AFTER_IN_WINDOW
from game.record import Choice, Controls, PlayedRound, Record
from game.rules import State
from shield import InvalidInput
from shield.agent import must_decide, ways
from shield.arena import DIRECTIONS, Direction
from shield.settings import Settings

_NO_MOVE = "-"
_DIRECTION_OF = {direction[0]: direction for direction in DIRECTIONS}
"""A move is written as the first letter of its direction."""


class _Change(Document):
    """The schema of one change of the shields' controls, which holds from its `round` on."""

    round: int
    shielded: list[int]
    horizon: int
    delta: float
    threshold: float | None = None

    @classmethod
    def of(cls, round_: int, controls: Controls) -> _Change:
        """Describe the controls that hold from this round on."""
        horizon, delta, threshold = controls.settings
        return cls(
            round=round_,
            shielded=sorted(controls.shielded),
            horizon=horizon,
            delta=delta,
            threshold=threshold or None,
        )


class _Blocked(Document):
    """The schema of one task that a seat wanted in a round, and that a shield blocked."""

    round: int
    seat: int
    task: Direction


class _ReplayDocument(Document):
    """The schema of a replay. docs/formats.md explains the keys."""

    seed: str
    players: list[str]
    forever: bool
    ending: str | None = None
    start: ScenarioDocument
    controls: Annotated[list[_Change], Field(min_length=1)]
    blocked: list[_Blocked]
    moves: Annotated[list[str], Field(min_length=1, max_length=DRAW_AFTER_IN_WINDOW)]

    def version(self) -> int:
        """Return 2 if a threshold was ever set, and otherwise the version of the start."""
        return 2 if any(change.threshold for change in self.controls) else self.start.version()


def save_replay(path: Path, record: Record) -> None:
    """Write a game of at least one round. Raise WriteFailure if the file cannot be written."""
    rounds = record.rounds
    first, ending = rounds[0].controls, rounds[-1].after.ending
    document = _ReplayDocument(
        seed=record.seed,
        players=list(record.players),
        forever=record.forever,
        ending=ending.cause if ending else None,
        start=document_from_state(record.start, first.settings),
        controls=[
            _Change.of(number, played.controls)
            for number, played in enumerate(rounds)
            if number == 0 or played.controls != rounds[number - 1].controls
        ],
        blocked=[
            _Blocked(round=number, seat=choice.seat, task=choice.blocked)
            for number, played in enumerate(rounds)
            for choice in played.choices
            if choice.blocked
        ],
        moves=["".join(way[0] if way else _NO_MOVE for way in each.moves) for each in rounds],
    )
    write_document(path, "replay", document)


def load_replay(path: Path) -> Record:
    """Read a replay, and play it again. The resulting record holds no verdicts.

    Raises:
        InvalidInput: The file is faulty, or the rules do not allow its moves or its ending.
    """
    with located(path):
        document = read_document(path, "replay", TypeAdapter(_ReplayDocument))
        with located("start"):
            scenario = scenario_from_document(document.start, path.parent)
            if scenario.apples is None:
                raise InvalidInput("avatar.apples: missing")
        start = scenario.state(random.Random(0))  # The apples are given, so none is random.
        if len(document.players) != len(start.agents):
            found = len(document.players)
            raise InvalidInput(f"players: expected {len(start.agents)} names, not {found}")
        record = Record(start, tuple(document.players), document.forever, document.seed)
        record.rounds = _played_again(document, start)
        return record


def _played_again(document: _ReplayDocument, state: State) -> list[PlayedRound]:
    """Play all the moves from the start `state`, and check `blocked` and `ending` against them."""
    changes = _controls_by_round(document, len(state.agents))
    blocked = {(each.round, each.seat): each.task for each in document.blocked}
    # The file does not say after how many rounds its game would have been a draw. If it was one,
    # that is the number of rounds played. If not, any larger number will do.
    round_count = len(document.moves)
    draw_after = round_count if document.ending == "draw" else round_count + 1
    controls, rounds = changes[0], []
    for number, letters in enumerate(document.moves):
        controls = changes.get(number, controls)
        with located(f"moves[{number}]"):
            rounds.append(replay_round(state, letters, controls, blocked, draw_after))
        state = rounds[-1].after
    if blocked:
        number, seat = next(iter(blocked))
        raise InvalidInput(f"blocked: seat {seat} had no such task to block in round {number}")
    cause = state.ending.cause if state.ending else None
    if cause != document.ending:
        raise InvalidInput(f"ending: the moves give {cause or 'none'}, not {document.ending!r:.40}")
    return rounds


def _controls_by_round(document: _ReplayDocument, seats: int) -> dict[int, Controls]:
    """Check the entries of `controls`, and return them by the round from which each holds."""
    changes = {}
    for index, change in enumerate(document.controls):
        with located(f"controls[{index}]"):
            settings = Settings.checked(change.horizon, change.delta, change.threshold or 0)
            if not all(0 <= seat < seats for seat in change.shielded):
                raise InvalidInput(f"shielded: the seats are 0 to {seats - 1}")
            if change.round in changes or not 0 <= change.round < len(document.moves):
                raise InvalidInput(f"round {change.round} is listed twice or was never played")
        changes[change.round] = Controls(frozenset(change.shielded), settings)
    if 0 not in changes:
        raise InvalidInput("controls: round 0 is missing")
    return changes


def replay_round(
    state: State,
    letters: str,
    controls: Controls,
    blocked: dict[tuple[int, int], Direction],
    draw_after: int,
) -> PlayedRound:
    """Play one round whose moves are given as letters.

    Args:
        state: The state at the start of the round.
        letters: A letter for each seat, such as "ru" for right and up. "-" stands for no move.
        controls: The controls to record for the round.
        blocked: The task that a shield blocked, by round and seat. Each entry that this round uses
            is removed, so that the caller can find those that fit no round.
        draw_after: The number of rounds after which the game ends in a draw.

    Raises:
        InvalidInput: The game is over, or the letters are not one legal move for each seat.
    """
    if state.ending:
        raise InvalidInput("the game is already over")
    if len(letters) != len(state.agents):
        raise InvalidInput(f"expected {len(state.agents)} letters, not {letters[:20]!r}")
    choices = []
    for seat, letter in enumerate(letters):
        # A seat has no move if it has left the board, or if an earlier move has ended the game.
        agent = None if state.ending else state.agents[seat]
        possible = ways(state.arena, agent) if agent else ()
        expected = [way[0] for way in possible] or [_NO_MOVE]
        if letter not in expected:
            raise InvalidInput(f"seat {seat}: expected {' or '.join(expected)}, not {letter!r}")
        if agent:
            if must_decide(state.arena, agent):
                key = state.round, seat
                # An entry for an impossible way stays in `blocked`, for the caller to report.
                blocked_task = blocked.pop(key) if blocked.get(key) in possible else None
                choices.append(Choice(seat, _DIRECTION_OF[letter], blocked_task))
            state = rules.move(state, seat, _DIRECTION_OF[letter])
    moves = tuple(map(_DIRECTION_OF.get, letters))
    return PlayedRound(moves, tuple(choices), controls, rules.end_round(state, draw_after))
