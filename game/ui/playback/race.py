"""Runs a contest of two learners for the window.

Each learner plays whole games in its own worker process. The window then plays those games back.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from game.learning.contest import Batch, Contest, Outcome, play_unshielded, train_on
from game.learning.qlearning import Learner
from game.players.trained import FEATURES, TrainedAgent
from game.rules import AVATAR
from game.ui.drawing.game_scene import Scene
from game.ui.drawing.learning_view import LearningScene, SideScene, Weight
from game.ui.drawing.theme import looks_by_seat
from game.ui.playback.timeline import Timeline
from shield import ShieldError
from shield.arena import Tile
from shield.toolkit import Worker, lower_priority

FULL_SPEED = math.inf
"""At this speed the games are not played back, but only counted as soon as they arrive."""
SPEEDS = 2, 4, 8, 15, 30, 60, 250, FULL_SPEED
"""The speeds of the playback that the user can choose, in tiles a second."""
NORMAL_SPEED = SPEEDS[2]

_GAMES_IN_A_FAST_BATCH = 5
"""At full speed a worker plays this many games at a time. More would update the counts less often,
and fewer would leave the workers waiting for the next frame."""
_ROUNDS_BETWEEN_GAMES = 6
"""A finished game stays on the board for the time of this many rounds, to show how it ended."""
_WISE_SIGN = {"apple_closeness": 1, "body_in_corridor": -1, "rival_closeness": -1}
"""The sign that a good weight has: 1 for a feature worth seeking, and -1 for a danger."""


def crashes(outcomes: Sequence[Outcome]) -> int:
    """Count the games in which the learner crashed."""
    return sum(outcome.crashed for outcome in outcomes)


class Side:
    """One learner and its board.

    A game is counted only after it has been shown, so that no number gives away how it ends.

    Attributes:
        learner: The learner as it is after the games that have been shown.
        training: The outcomes of its training games so far.
        alone: The outcomes of its test games, which have no shield.
        timeline: The playback of the game on the board.
    """

    def __init__(self, learner: Learner) -> None:
        self.learner = learner
        self.training: list[Outcome] = []
        self.alone: list[Outcome] = []
        self.timeline = Timeline(learner.setup.match(0, {}).record, None, 0, paused=True)
        self._showing: tuple[Batch, list[Outcome]] | None = None
        """The batch being played back, and the list for its outcomes: `training` or `alone`."""

    @property
    def is_showing(self) -> bool:
        """True while a game is being played back."""
        return self._showing is not None

    def show(self, batch: Batch, alone: bool) -> None:
        """Start to play back a batch's last game. `alone` is True for a batch of test games."""
        self.timeline = Timeline(batch.last.record, None, 0, paused=False, countdown_seconds=0)
        self._showing = batch, self.alone if alone else self.training

    def play(self, seconds: float, speed: float, paused: bool) -> None:
        """Let time pass on the board, and count the batch once its last game has ended."""
        timeline = self.timeline
        # A timeline needs a finite speed, because 0 seconds times infinity is not a number.
        timeline.speed, timeline.paused = min(speed, 1e6), paused
        if speed == FULL_SPEED and not paused:
            timeline.jump_to(len(timeline.record.rounds))
        timeline.tick(seconds)
        if self._showing and timeline.at_end:
            (batch, outcomes), self._showing = self._showing, None
            self.learner = batch.learner
            outcomes.extend(batch.outcomes)

    def scene(self, name: str, shield_taken: bool) -> SideScene:
        """Return what this side shows now, under the heading `name`."""
        now, looks = self.timeline, looks_by_seat(len(self.timeline.state.agents))
        weights = self._agent_on_the_board().weights.items()
        return SideScene(
            name,
            Scene(now.record, now.round, now.progress, now.controls, looks, ""),
            self._blocked_corridors() if AVATAR in now.controls.shielded else None,
            [Weight(FEATURES[key].about, value, _WISE_SIGN.get(key, 0)) for key, value in weights],
            [outcome.reward for outcome in self.training + self.alone],
            len(self.training),
            crashes(self.training),
            crashes(self.alone) if shield_taken else None,
        )

    def _agent_on_the_board(self) -> TrainedAgent:
        """Return the agent with the weights that it had in the round that is being shown."""
        if not self._showing:
            return self.learner.agent
        batch, _ = self._showing
        history = batch.last.history  # The agent after each update, by round.
        return history[max(round_ for round_ in history if round_ <= self.timeline.round)]

    def _blocked_corridors(self) -> list[Sequence[Tile]]:
        """Return the corridors that the shield has blocked so far in the game on the board."""
        record = self.timeline.record
        verdicts = [
            choice.verdict
            for played in record.rounds[: self.timeline.round + 1]
            for choice in played.choices
            if choice.seat == AVATAR and choice.verdict
        ]
        return [
            record.start.arena.task(verdict.tile, task)
            for verdict in verdicts
            for task in verdict.risk
            if task not in verdict.allowed
        ]


class Race:
    """Two learners that train side by side, and are then tested without a shield.

    A race repeats four things: it requests games from both workers, waits until both have
    answered, plays the games back, and leaves their ends on the boards for a moment.

    Attributes:
        contest: The games that the learners play.
        sides: The learner with a shield, and the one without.
        speed: The speed of the playback, which is one of `SPEEDS`.
        paused: True while the user has stopped the playback.
        shield_taken: True once the training has ended and the test has begun.
        problem: The message of an error that has stopped the race, or "" if there was none.
    """

    def __init__(self, contest: Contest) -> None:
        self.speed: float = NORMAL_SPEED
        self.paused = False
        self._workers = [Worker(lower_priority) for _ in range(2)]
        self._threads = ThreadPoolExecutor(2)
        self.restart(contest)

    def restart(self, contest: Contest) -> None:
        """Start a contest with two untrained learners. Games still being played are dropped."""
        self.contest, self.sides = contest, tuple(map(Side, contest.learners()))
        self.shield_taken, self.problem = False, ""
        self._pending: list[Future[Batch]] = []
        self._rounds_to_wait = 0.0

    @property
    def games_to_go(self) -> int:
        """The number of games left in the training, or in the test once that has begun."""
        if self.shield_taken:
            return self.contest.trials - min(len(side.alone) for side in self.sides)
        return self.contest.episodes - min(len(side.training) for side in self.sides)

    def take_the_shield_away(self) -> None:
        """End the training after the games that are on the boards, and begin the test."""
        if not self.shield_taken:
            for side in self.sides:
                side.play(0, FULL_SPEED, paused=False)  # Skip to the game's end, and count it.
            self.shield_taken, self._pending, self.paused = True, [], False

    def change_speed(self, steps: int) -> None:
        """Move up in `SPEEDS` by some steps, or down if `steps` is negative."""
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + steps, 0), len(SPEEDS) - 1)]

    def step(self) -> None:
        """Pause, and show one more round on both boards. Between games, start the next one."""
        self.paused = True
        for side in self.sides:
            side.timeline.step_forward()
        if not (self._pending or self._is_showing):
            self._request_games()

    def update(self, seconds: float) -> None:
        """Let time pass, and request the next games when it is time for them."""
        if self._pending:
            self._collect_games()
        for side in self.sides:
            side.play(seconds, self.speed, self.paused)
        if self._pending or self._is_showing or self.paused:
            return
        if self.speed == FULL_SPEED:
            self._rounds_to_wait = 0
        else:
            self._rounds_to_wait -= seconds * self.speed
        if self._rounds_to_wait <= 0:
            self._request_games()

    def scene(self, message: str) -> LearningScene:
        """Return what both sides show now, with a message below them."""
        contest, taken = self.contest, self.shield_taken
        conditions = (
            "with an informed shield" if contest.informed else "under a shield",
            "without a shield",
        )
        sides = tuple(
            side.scene(f"Trained {condition}" if taken else condition.capitalize(), taken)
            for side, condition in zip(self.sides, conditions, strict=True)
        )
        games = (sides[0].trained if taken else contest.episodes) + contest.trials
        return LearningScene(sides, games, self._status(), self.problem or message)

    def close(self) -> None:
        """Stop the worker processes."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()

    @property
    def _is_showing(self) -> bool:
        return any(side.is_showing for side in self.sides)

    def _status(self) -> str:
        if not self.games_to_go:
            return "finished"
        if self.paused:
            return "paused"
        return "at full speed" if self.speed == FULL_SPEED else f"{self.speed:g} tiles a second"

    def _request_games(self) -> None:
        if self.problem or not self.games_to_go:
            return
        fast = self.speed == FULL_SPEED and not self.paused
        games = min(_GAMES_IN_A_FAST_BATCH if fast else 1, self.games_to_go)
        for side, worker in zip(self.sides, self._workers, strict=True):
            trials = range(len(side.alone), len(side.alone) + games)
            job = (
                partial(play_unshielded, side.learner, trials)
                if self.shield_taken
                else partial(train_on, side.learner, games)
            )
            self._pending.append(self._threads.submit(worker.call, job))

    def _collect_games(self) -> None:
        """Show the workers' games once both have arrived, so that the boards start together."""
        if not all(future.done() for future in self._pending):
            return
        futures, self._pending = self._pending, []
        self._rounds_to_wait = _ROUNDS_BETWEEN_GAMES
        try:
            batches = [future.result() for future in futures]
        except ShieldError as error:
            self.problem = f"Stopped: {error}."
            return
        for side, batch in zip(self.sides, batches, strict=True):
            side.show(batch, self.shield_taken)
