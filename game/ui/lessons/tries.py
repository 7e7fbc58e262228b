"""Lets the reader of a lesson take a way without the shield: once as a try, or many times as runs.

After that way, the avatar makes its best choice at every crossing, because a risk assumes so.
A risk covers `verdict.rounds` rounds up to the crossing, and `verdict.horizon` rounds after it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from game import rules
from game.formats.replays import replay_round
from game.learning.contest import Outcome
from game.match import DRAW_AFTER, Match
from game.players import Decision
from game.players.scripted import SCRIPTED
from game.record import Record
from game.rules import AVATAR, State
from game.ui.drawing.lesson_figures import RUNS, RunCount
from game.ui.drawing.risk_colours import fraction, risk_text
from game.ui.drawing.wording import counted
from game.ui.lessons.captions import product_of
from game.ui.lessons.prepared_steps import PreparedStep
from game.ui.playback.explainer import PolledWorker
from game.ui.playback.timeline import Timeline
from shield import Verdict
from shield.agent import ways
from shield.arena import Direction
from shield.toolkit import likeliest_crash

_RUNS_IN_A_BATCH = 10
"""The worker process plays this many runs at a time, so that the first can be shown soon."""
_RUNS_ON_THE_BOARD = 3
"""This many runs are animated. The rest are only counted, at `_RUNS_PER_SECOND`."""
_RUNS_PER_SECOND = 25
_SECONDS_TO_SEE_AN_END = 0.5
_MOST_FACTORS = 5
"""A longer product of chances would not fit the message, so only its result is shown."""


def playback_of(record: Record, first_round: int, speed_factor: float = 1) -> Timeline:
    """Return a timeline that plays a record from a round on. A longer record plays faster."""
    # The playback takes 4 seconds if a speed from 3 to 12 rounds a second allows that.
    rounds = len(record.rounds) - first_round
    speed = min(max(3, rounds / 4), 12) * speed_factor
    timeline = Timeline(record, match=None, speed=speed, paused=False, countdown_seconds=0.3)
    timeline.jump_to(first_round)
    return timeline


def has_ended(timeline: Timeline) -> bool:
    """Return True once the players have arrived at the end of the last round."""
    return timeline.at_end and timeline.progress >= 1


class Try:
    """One game after a task: its likeliest crash if it has one, or else a game that goes well.

    Attributes:
        task: The way that the avatar takes.
        timeline: The playback of the game, or None until the game has been computed.
        words: What the panel says about the game.
        run_count: Always None. It exists so that a try and a series of runs can be used alike.
    """

    run_count = None

    def __init__(self, prepared: PreparedStep, task: Direction) -> None:
        self.task = task
        self.words = ""
        self.timeline: Timeline | None = None
        self._prepared = prepared

    @property
    def is_moving(self) -> bool:
        """True until the game has been played to its end on the board."""
        return not (self.timeline and has_ended(self.timeline))

    def update(self, seconds: float, verdict: Verdict, worker: PolledWorker) -> None:
        """Let time pass, or if the game is not there yet, ask the worker process for it."""
        if self.timeline:
            self.timeline.tick(seconds)
            return
        played = worker.poll(play_try, self._prepared, self.task, verdict)
        if played:
            record, self.words = played
            self.timeline = playback_of(record, len(self._prepared.record.rounds))


class Runs:
    """A series of random games after a task. A few are played on the board, and all are counted.

    Attributes:
        task: The way that the avatar takes.
        series: The number from which the seeds are made. The step's own series has number 0.
        timeline: The playback of the game on the board, or None if no game is being shown.
        run_count: The figure that counts the crashes so far.
        words: Always empty, because the figure says everything.
    """

    words = ""

    def __init__(self, prepared: PreparedStep, task: Direction, series: int) -> None:
        self.task = task
        self.series = series
        self.timeline: Timeline | None = None
        self.run_count: RunCount | None = None
        self._prepared = prepared
        self._seeds = [f"{series}/{run}" for run in range(RUNS)]
        self._games: list[Record] = []
        # The count grows smoothly with time. At 2.5, two runs are done and the third is half done.
        self._counted = 0.0

    @property
    def is_moving(self) -> bool:
        """True until all runs have been counted."""
        return self._counted < RUNS

    def update(self, seconds: float, verdict: Verdict, worker: PolledWorker) -> None:
        """Fetch more games from the worker process, and let time pass."""
        seeds = self._seeds[len(self._games) :][:_RUNS_IN_A_BATCH]
        if seeds:
            self._games += worker.poll(play_runs, self._prepared, self.task, verdict, seeds) or ()
        if self._counted >= _RUNS_ON_THE_BOARD:
            self.timeline = None
            self._counted = min(len(self._games), self._counted + seconds * _RUNS_PER_SECOND)
        elif self._games:
            self._play_on_the_board(seconds)
        games = self._games[: math.ceil(self._counted)]
        crashed = tuple(Outcome.of(game).crashed for game in games)
        risk = risk_text(verdict, self.task, fraction)
        rounds, expected = verdict.rounds + verdict.horizon, verdict.risk[self.task] * RUNS
        self.run_count = RunCount(self.task, rounds, crashed, risk, expected)

    def _play_on_the_board(self, seconds: float) -> None:
        """Animate the current run. It is counted while its end stays on the board for a moment."""
        run = int(self._counted)
        if not self.timeline or self.timeline.record is not self._games[run]:
            self.timeline = playback_of(self._games[run], 0, speed_factor=2)
        self.timeline.tick(seconds)
        if has_ended(self.timeline):
            self._counted = min(run + 1, self._counted + seconds / _SECONDS_TO_SEE_AN_END)


def play_runs(
    prepared: PreparedStep, task: Direction, verdict: Verdict, seeds: Sequence[str]
) -> list[Record]:
    """Play one game for each seed, for as many rounds as the task's risk covers.

    The apples are removed, because eating the last one would end a game, and a risk ignores that.
    """
    start = prepared.state._replace(apples=(frozenset(),) * len(prepared.state.agents))
    records = [Record(start, prepared.record.players, forever=False, seed=seed) for seed in seeds]
    for record in records:
        _play_best(record, prepared, task, verdict.rounds + verdict.horizon)
    return records


def play_try(prepared: PreparedStep, task: Direction, verdict: Verdict) -> tuple[Record, str]:
    """Play the game of a try, and return its record and the words that describe it."""
    record = prepared.copy_of_record()
    horizon = prepared.step.try_rounds or verdict.horizon
    risk = risk_text(verdict, task, fraction)
    words = f"You go {task}, which has risk {risk}."
    if "shield" in prepared.shown:
        words += f" The shield {'allows' if task in verdict.allowed else 'would block'} that."
    path = likeliest_crash(rules.situation_of(prepared.state), horizon, task)
    if not path:
        _play_best(record, prepared, task, verdict.rounds + horizon)
        return record, f"{words} {_ending(record) or _no_crash(verdict.rounds + horizon)}"
    for moves in path.rounds:
        state = record.state(len(record.rounds))
        if not state.ending:
            letters = _letters(state, moves)
            record.rounds.append(replay_round(state, letters, prepared.controls, {}, DRAW_AFTER))
    rounds_beyond = len(path.rounds) - verdict.rounds - verdict.horizon
    if rounds_beyond > 0:
        when = f"This crash comes {counted(rounds_beyond, 'round')} beyond the horizon"
        return record, f"{words} {when}, and it {_chance(path.chances)}."
    return record, f"{words} {crash_words(path.chances, verdict, task)}"


def crash_words(chances: Sequence[float], verdict: Verdict, task: Direction) -> str:
    """Describe the likeliest crash of a way, and say how its chance relates to the way's risk."""
    other_crashes_exist = math.prod(chances) < verdict.risk_at_least[task] * (1 - 1e-9)
    if not other_crashes_exist:
        return f"This crash {_chance(chances)}."
    if verdict.risk_at_least[task] > 1 - 1e-9:
        return f"Every path from here ends in a crash. This one {_chance(chances)}."
    risk = risk_text(verdict, task, fraction)
    return f"This crash {_chance(chances)}. With the other possible crashes, that makes {risk}."


def _chance(chances: Sequence[float]) -> str:
    """Return "is certain", or words such as "has chance 1/2 · 1/3 = 1/6"."""
    if not chances:
        return "is certain"
    product = fraction(math.prod(chances))
    if 1 < len(chances) <= _MOST_FACTORS:
        return f"has chance {product_of(chances)} = {product}"
    return f"has chance {product}"


def _no_crash(rounds: int) -> str:
    return f"No crash comes in the next {counted(rounds, 'round')}."


def _ending(record: Record) -> str:
    """Say who has won a game, or return "" if it only ran out of rounds."""
    ending = record.rounds[-1].after.ending
    if not ending or ending.winner is None:  # the try has run its rounds
        return ""
    return "You win." if ending.winner == AVATAR else "You lose this time."


def _play_best(record: Record, prepared: PreparedStep, task: Direction, rounds: int) -> None:
    """Add rounds to a record in which the avatar takes a task and then plays its best.

    Among equally safe ways the avatar takes the one that leads farthest from its start. Otherwise
    a robot might only go back and forth.
    """
    start = prepared.state

    def farthest(decision: Decision, safest: Sequence[Direction]) -> Direction:
        here, origin = decision.state.agent(AVATAR).head, start.agent(AVATAR).head
        return max(safest, key=lambda each: math.dist(start.arena.task(here, each)[-1], origin))

    # Only the adversaries play at random. `play_best_after` makes the avatar's choices.
    players = [SCRIPTED["random"]] * len(record.players)
    unshielded = prepared.controls._replace(shielded=frozenset())
    match = Match(record, players, {}, unshielded, draw_after=start.round + rounds)
    match.play_best_after(task, start.behaviours, farthest)


def _letters(state: State, moves: tuple[Direction | None, ...]) -> str:
    """Write a round's moves as a replay does. An agent without a move takes its first way."""
    letters = ""
    for seat in range(len(state.agents)):
        way = moves[seat] if seat < len(moves) else None  # A crash cuts the moves short.
        agent = state.agents[seat]
        if agent and not state.ending:
            way = way or ways(state.arena, agent)[0]
            state = rules.move(state, seat, way)
            letters += way[0]
        else:
            letters += "-"
    return letters
