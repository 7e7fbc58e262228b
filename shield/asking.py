"""Asking the shield for a verdict.

A solved exact model holds the risks for every round until the avatar reaches its next crossing. So
the last few models are cached, and a new one is solved only if none of them covers the question.
`WaitingShield` waits for the engine, and `BackgroundShield` lets a thread wait, so that a window
can keep drawing.
"""

from __future__ import annotations

import contextlib
import itertools
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol

from shield.agent import next_decision
from shield.arena import DIRECTIONS, Direction, Tile
from shield.computation import Computation
from shield.engines import EngineName
from shield.engines.planning import (
    ProgramText,
    Question,
    plan,
    program_of,
    solve_with,
    warm_engine_up,
)
from shield.errors import EngineFailure, ModelTooLarge, ShieldError
from shield.forever import region_of
from shield.settings import Settings
from shield.situation import Situation
from shield.submdp.forecast import Bounds, Forecast
from shield.verdict import Verdict
from shield.worker.background import Background
from shield.worker.process import lower_priority
from shield.worker.supervisor import InProcess, Worker

ProgressListener = Callable[[Computation], None]

_ANSWERS_KEPT = 3
"""The number of solved models that are cached.

One would be too few: a window asks both about the round on screen and about the round being played.
"""
_CROWD_SIZE = 8
"""With more adversaries than this, those that have left the board are dropped from the situation.

Each adversary is an axis of an array, even after it has left. Dropping one keeps the number of
axes small, but the models solved so far then no longer match.
"""


class AnyShield(Protocol):
    """What a game needs of a shield, whether it waits for its engine or not."""

    def ask(self, situation: Situation, settings: Settings) -> Verdict | None:
        """Return the verdict. A shield that does not wait returns None until it is ready."""
        ...

    def computation(self, situation: Situation, settings: Settings) -> Computation | None:
        """Return the work behind the question that was just asked, if it is known."""
        ...

    def close(self) -> None:
        """Stop the worker process, if there is one."""
        ...


class _Answer(NamedTuple):
    """A solved model, and the work that produced it."""

    forecast: Forecast
    computation: Computation


class _ModelNote(NamedTuple):
    """The note that the engine sends just before it solves a model."""

    number: int
    program: str | None
    seconds_so_far: float


class WaitingShield:
    """A shield whose `ask` waits for the engine. It does not check its arguments.

    Args:
        engine: What solves the models.
        forever: Also block the tasks that leave the safe region.
        lower_horizon: Whether the shield may answer with bounds or a shorter horizon if the exact
            model is too large. Otherwise it raises ModelTooLarge.
        runner: Where the engine runs. By default Storm runs in a worker process, and numpy in
            the caller's process.
        on_progress: Is called each time a computation reaches a new stage, maybe on another thread.
    """

    def __init__(
        self,
        engine: EngineName = "numpy",
        *,
        forever: bool = False,
        lower_horizon: bool = True,
        runner: Worker | InProcess | None = None,
        on_progress: ProgressListener | None = None,
    ) -> None:
        self._engine, self._forever, self._lower_horizon = engine, forever, lower_horizon
        self._runner = runner or (
            Worker(partial(warm_engine_up, engine)) if engine == "storm" else InProcess()
        )
        self._on_progress = on_progress or _ignore
        # This cache needs no lock, because the tuple is only ever replaced whole. If two threads
        # replace it at once, one answer is not cached, and is computed again when it is needed.
        self._answers: tuple[_Answer, ...] = ()

    def ask(self, situation: Situation, settings: Settings) -> Verdict:
        """Return the verdict, from an earlier model if one foresaw this moment.

        Raises:
            ModelTooLarge: No model of this moment fits the limits.
            EngineFailure: The engine gave no usable answer.
        """
        recalled = self.recall(situation, settings)
        return recalled[0] if recalled else self._compute(_without_departed(situation), settings)

    def recall(
        self, situation: Situation, settings: Settings
    ) -> tuple[Verdict, Computation] | None:
        """Return the verdict and the work behind it, if an earlier model foresaw this moment."""
        situation = _without_departed(situation)
        for forecast, computation in self._answers:
            risks = _look_up(forecast, computation.settings, situation, settings)
            if risks:
                assert computation.verdict
                question = self._question(situation, settings)
                verdict = self._judge(question, forecast, risks, computation.verdict.seconds)
                return verdict, computation
        return None

    def computation(self, situation: Situation, settings: Settings) -> Computation | None:
        """Return the work behind the verdict for this moment, if its model is still kept."""
        recalled = self.recall(situation, settings)
        return recalled[1] if recalled else None

    def program(self, situation: Situation, settings: Settings) -> ProgramText:
        """Write a model that starts at this moment as a PRISM program, without solving it."""
        question = self._question(_without_departed(situation), settings)
        return self._runner.call(partial(program_of, self._engine, question))

    def close(self) -> None:
        """Stop the worker process, if there is one."""
        self._runner.close()

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_answers": ()}

    def _compute(self, situation: Situation, settings: Settings) -> Verdict:
        """Solve a new model, keep it for later lookups, and return its verdict."""
        question = self._question(situation, settings)
        if self._engine == "storm" and not self._lower_horizon:
            # If the model is too large, this raises at once, without waiting for a worker to start.
            plan(self._engine, question)
        self._runner.start()
        work = Computation(self._engine, situation, settings, "writing")
        self._on_progress(work)

        def note_model(model: _ModelNote) -> None:
            nonlocal work
            # A replaced worker starts again from model number 0.
            programs = *work.programs[: model.number], model.program
            seconds = work.writing_seconds if model.number else model.seconds_so_far
            work = Computation(self._engine, situation, settings, "solving", programs, seconds)
            self._on_progress(work)

        started = time.perf_counter()
        solve = partial(_solve_and_report, self._engine, question)
        forecast = self._runner.call_with_notes(solve, note_model)
        seconds = time.perf_counter() - started

        risks = _look_up(forecast, settings, situation, settings)
        if not risks:
            raise EngineFailure(f"the {self._engine} engine left out the risk of a task")
        verdict = self._judge(question, forecast, risks, seconds)
        work = work._replace(stage="done", verdict=verdict)
        self._on_progress(work)
        self._answers = (_Answer(forecast, work), *self._answers)[:_ANSWERS_KEPT]
        return verdict

    def _question(self, situation: Situation, settings: Settings) -> Question:
        return Question(situation, settings, self._lower_horizon, self._staying_tasks(situation))

    def _staying_tasks(self, situation: Situation) -> tuple[Direction, ...] | None:
        """Return the tasks that stay in the safe region. None outside it, or without `forever`."""
        if not self._forever:
            return None
        region = region_of(situation)
        if not region.contains(situation):
            return None
        staying = region.staying_tasks(situation)
        return tuple(way for way in DIRECTIONS if way in staying)

    def _judge(
        self, question: Question, forecast: Forecast, risk: Bounds, seconds: float
    ) -> Verdict:
        """Return the verdict for these risks. The settings decide which tasks are allowed."""
        situation, settings = question.situation, question.settings
        staying = question.candidates  # The result of `_staying_tasks`.
        tile, rounds, tasks = next_decision(situation.arena, situation.avatar)
        allowed = settings.allowed_by_bounds(*risk, staying or tasks)
        if not allowed:
            raise EngineFailure(f"the {self._engine} engine's bounds do not settle the tasks")
        return Verdict(
            tile,
            rounds,
            risk.at_most,
            allowed,
            forecast.horizon,
            forecast.states,
            seconds,
            guaranteed=staying is not None,
            risk_at_least=risk.at_least,
        )


def _ignore(_computation: Computation) -> None:
    """Do nothing. Unlike a lambda, this default listener can be pickled."""


def _solve_and_report(
    engine: EngineName, question: Question, send: Callable[[_ModelNote], None]
) -> Forecast:
    """Solve the question, and send a note before each model. This runs where the engine runs."""
    started, numbers = time.perf_counter(), itertools.count()

    def announce(program: str | None) -> None:
        send(_ModelNote(next(numbers), program, time.perf_counter() - started))

    return solve_with(engine, question, announce)


def _look_up(
    forecast: Forecast, solved_with: Settings, situation: Situation, settings: Settings
) -> Bounds | None:
    """Return the risks, if the forecast covers exactly this moment and these settings."""
    is_exact_at_full_horizon = forecast.tables and forecast.horizon == solved_with.horizon
    if is_exact_at_full_horizon:
        # Exact risks do not depend on delta or the threshold.
        is_reusable = settings.horizon == solved_with.horizon
    else:
        # Any other forecast answers only its own question. Its bounds may be too loose for another
        # delta or threshold. And if its horizon was lowered, the full one may fit a round later.
        is_reusable = settings == solved_with and forecast.is_of(situation)
    return forecast.lookup(situation) if is_reusable else None


def _without_departed(situation: Situation) -> Situation:
    """Drop the adversaries that have left the board, if there were more than `_CROWD_SIZE`.

    If all have left, the first one's None is kept. It shows that the avatar has won.
    """
    if len(situation.adversaries) <= _CROWD_SIZE or all(situation.adversaries):
        return situation
    return situation.among([i for i, agent in enumerate(situation.adversaries) if agent] or [0])


class BackgroundShield:
    """A shield that never waits. A worker process computes, and a thread waits for the worker.

    Args:
        engine: What solves the models. Both engines run in the worker.
        forever: Also block the tasks that leave the safe region.
        worker: A worker from `start_worker`, which this shield will close. Without one, a worker
            starts with the first question.
        on_progress: Is called each time a computation reaches a new stage, on another thread.
    """

    def __init__(
        self,
        engine: EngineName,
        *,
        forever: bool = False,
        worker: Worker | None = None,
        on_progress: ProgressListener | None = None,
    ) -> None:
        self._engine = engine
        self._worker = worker or Worker(partial(_warm_up_at_low_priority, engine))
        self._shield = WaitingShield(
            engine, forever=forever, runner=self._worker, on_progress=self._note_progress
        )
        self._on_progress = on_progress or _ignore
        self._background = Background[None]()
        self._under_way: Computation | None = None
        # A window asks the same question in every frame, so the last one is kept with its answer.
        self._asked: tuple[Situation, Settings] | None = None
        self._verdict: Verdict | None = None
        self._computation: Computation | None = None

    @property
    def worker_pid(self) -> int | None:
        """The worker's process id, or None if no worker is running."""
        return self._worker.pid

    def ask(self, situation: Situation, settings: Settings) -> Verdict | None:
        """Return the verdict, or None while it is being computed.

        Raises:
            EngineFailure: The engine failed on this question. It is raised again until `retry`.
        """
        asked = situation, settings
        if self._asked == asked and self._verdict:
            return self._verdict
        self._asked = asked
        self._verdict, self._computation = self._shield.recall(*asked) or (None, None)
        if self._verdict is None:
            # The thread puts its answer in the cache, where a later call's `recall` finds it.
            # If the model is too large now, it may still fit nearer to the crossing.
            with contextlib.suppress(ModelTooLarge):
                self._background.poll(asked, partial(self._answer, *asked))
                self._computation = self._work_towards(*asked)
        return self._verdict

    def computation(self, situation: Situation, settings: Settings) -> Computation | None:
        """Return the work, finished or not, behind the question that `ask` was just given.

        The result is None if no verdict is coming, because the engine failed or refused.
        """
        return self._computation if self._asked == (situation, settings) else None

    def retry(self) -> None:
        """Let a question that failed be computed again."""
        self._background.forget()

    def close(self) -> None:
        """Stop the thread and the worker."""
        self._background.close()
        self._shield.close()

    def _answer(self, situation: Situation, settings: Settings) -> None:
        try:
            self._shield.ask(situation, settings)
        finally:
            self._under_way = None
        # If the worker is due to be replaced, do that now, so that the next question need not wait.
        self._worker.start()

    def _note_progress(self, computation: Computation) -> None:
        self._under_way = computation
        self._on_progress(computation)

    def _work_towards(self, situation: Situation, settings: Settings) -> Computation:
        """Return the computation under way, unless it is for another crossing or other settings."""
        work = self._under_way
        if work and work.settings == settings and _crossing(work.situation) == _crossing(situation):
            return work
        return Computation(self._engine, situation, settings)


def _crossing(situation: Situation) -> Tile:
    return next_decision(situation.arena, situation.avatar).tile


def start_worker(engine: EngineName) -> Worker:
    """Start a worker for a `BackgroundShield` that will be made later. This returns at once."""
    worker = Worker(partial(_warm_up_at_low_priority, engine))

    def start() -> None:
        # If the start fails, the first real question fails too, and reports why.
        with contextlib.suppress(ShieldError):
            worker.start()

    threading.Thread(target=start, daemon=True).start()
    return worker


def _warm_up_at_low_priority(engine: EngineName) -> None:
    lower_priority()
    warm_engine_up(engine)
