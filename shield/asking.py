"""Asking the shield: a lookup in the last few answers, or else a new model.

A caller either waits for that, or keeps drawing while a thread does.
"""

from __future__ import annotations

import contextlib
import time
from functools import partial
from typing import NamedTuple, Protocol

from shield.agent import next_decision
from shield.arena import DIRECTIONS, Direction
from shield.engines import EngineName
from shield.engines.planning import (
    ProgramText,
    Question,
    plan,
    program_of,
    solve_with,
    warm_engine_up,
)
from shield.errors import EngineFailure, ModelTooLarge
from shield.forever import region_of
from shield.settings import Settings
from shield.situation import Situation
from shield.submdp.forecast import Bounds, Forecast
from shield.verdict import Verdict
from shield.worker.background import Background
from shield.worker.process import be_polite
from shield.worker.supervisor import InProcess, Worker

_KEPT = 3  # a window asks about the moment that it draws and the one that it plays
_FEW = 8  # up to so many adversaries, one that has left keeps its axis, and lookups go on


class AnyShield(Protocol):
    def ask(self, situation: Situation, settings: Settings) -> Verdict | None:
        """None only from a shield that does not wait, while its answer is late."""
        ...

    def close(self) -> None: ...


class _Answer(NamedTuple):
    forecast: Forecast
    asked: Settings
    seconds: float

    def risks(self, situation: Situation, settings: Settings) -> Bounds | None:
        """It takes the whole moment and the settings to match, so an answer cannot be stale."""
        forecast, asked = self.forecast, self.asked
        if forecast.tables and forecast.horizon == asked.horizon:
            serves = settings.horizon == asked.horizon
        else:
            # Bounds were only made as tight as these settings need, and a horizon that had to be
            # lowered may fit a round later.
            serves = settings == asked and forecast.is_of(situation)
        return forecast.lookup(situation) if serves else None


class WaitingShield:
    """It trusts its arguments. `computer` runs the engine: by default, a worker only for Storm."""

    def __init__(
        self,
        engine: EngineName = "numpy",
        *,
        forever: bool = False,
        lower_horizon: bool = True,
        computer: Worker | InProcess | None = None,
    ) -> None:
        self._engine, self._forever, self._lower_horizon = engine, forever, lower_horizon
        self._computer = computer or (
            Worker(partial(warm_engine_up, engine)) if engine == "storm" else InProcess()
        )
        # Threads may share it: the tuple is replaced whole, and a lost answer is computed again.
        self._answers: tuple[_Answer, ...] = ()

    def ask(self, situation: Situation, settings: Settings) -> Verdict:
        return self.recall(situation, settings) or self._compute(_compact(situation), settings)

    def recall(self, situation: Situation, settings: Settings) -> Verdict | None:
        """The verdict, if an earlier question foresaw this moment."""
        situation = _compact(situation)
        for answer in self._answers:
            if risks := answer.risks(situation, settings):
                return self._judge(self._question(situation, settings), answer, risks)
        return None

    def program(self, situation: Situation, settings: Settings) -> ProgramText:
        """The model behind the verdict, in the PRISM language."""
        question = self._question(_compact(situation), settings)
        return self._computer.call(partial(program_of, self._engine, question))

    def close(self) -> None:
        self._computer.close()

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_answers": ()}

    def _compute(self, situation: Situation, settings: Settings) -> Verdict:
        question = self._question(situation, settings)
        if self._engine == "storm" and not self._lower_horizon:
            plan(self._engine, question)  # so that a refusal does not wait for the worker to start
        self._computer.start()
        started = time.perf_counter()
        forecast = self._computer.call(partial(solve_with, self._engine, question))
        answer = _Answer(forecast, settings, time.perf_counter() - started)
        if not (bounds := answer.risks(situation, settings)):
            raise EngineFailure(f"the {self._engine} engine left out the risk of a task")
        verdict = self._judge(question, answer, bounds)
        self._answers = (answer, *self._answers)[:_KEPT]
        return verdict

    def _question(self, situation: Situation, settings: Settings) -> Question:
        return Question(situation, settings, self._lower_horizon, self._staying(situation))

    def _staying(self, situation: Situation) -> tuple[Direction, ...] | None:
        """With `forever` and inside the safe region, the tasks that stay there."""
        if not (self._forever and (region := region_of(situation)).contains(situation)):
            return None
        staying = region.staying_tasks(situation)
        return tuple(way for way in DIRECTIONS if way in staying)

    def _judge(self, question: Question, by: _Answer, risk: Bounds) -> Verdict:
        situation, settings, staying = question.situation, question.settings, question.candidates
        tile, rounds, tasks = next_decision(situation.arena, situation.avatar)
        allowed = settings.allowed_by_bounds(*risk, staying or tasks)
        if not allowed:
            raise EngineFailure(f"the {self._engine} engine's bounds do not settle the tasks")
        return Verdict(
            tile,
            rounds,
            risk.at_most,
            allowed,
            by.forecast.horizon,
            by.forecast.states,
            by.seconds,
            guaranteed=staying is not None,
            risk_at_least=risk.at_least,
        )


def _compact(situation: Situation) -> Situation:
    """Each adversary is an axis of an array, so those that have left a crowd are dropped."""
    if len(situation.adversaries) <= _FEW or all(situation.adversaries):
        return situation
    return situation.among([i for i, agent in enumerate(situation.adversaries) if agent] or [0])


class BackgroundShield:
    """A thread does the waiting, and a worker process the computing, whichever the engine."""

    def __init__(self, engine: EngineName, *, forever: bool = False) -> None:
        self._worker = Worker(partial(_warm_up_politely, engine))
        self._shield = WaitingShield(engine, forever=forever, computer=self._worker)
        self._background = Background[None](first=self._worker.start)
        self._last: tuple[object, Verdict | None] = None, None

    @property
    def worker_pid(self) -> int | None:
        return self._worker.pid

    def ask(self, situation: Situation, settings: Settings) -> Verdict | None:
        """The verdict, or None while it is being computed. Raises EngineFailure until `retry`."""
        asked = situation, settings
        if self._last[0] != asked or self._last[1] is None:
            self._last = asked, self._shield.recall(*asked)
        if self._last[1] is None:
            # Too far from the decision, perhaps; nearer to it the model will fit.
            with contextlib.suppress(ModelTooLarge):
                self._background.poll(asked, partial(self._answer, *asked))
        return self._last[1]

    def retry(self) -> None:
        self._background.forget()

    def close(self) -> None:
        self._background.close()
        self._shield.close()

    def _answer(self, situation: Situation, settings: Settings) -> None:
        self._shield.ask(situation, settings)
        self._worker.start()  # if it is due to retire, now is when nobody waits for it


def _warm_up_politely(engine: EngineName) -> None:
    be_polite()
    warm_engine_up(engine)
