"""The online shield: when to compute a forecast, and when to look the risks up in one."""

from __future__ import annotations

import time
from functools import partial
from typing import NamedTuple, Self

from shield import engines
from shield.agent import must_decide, next_decision
from shield.arena import Direction
from shield.engines import ENGINES, EngineName
from shield.errors import EngineFailure
from shield.forever.region import region_of
from shield.settings import Settings
from shield.situation import Situation, admit
from shield.submdp.forecast import Forecast
from shield.values import flag, one_of
from shield.verdict import Verdict
from shield.worker.supervisor import Worker


class _Answer(NamedTuple):
    forecast: Forecast
    asked_horizon: int
    seconds: float

    def serves(self, situation: Situation, horizon: int) -> bool:
        # A horizon that was lowered on the way may fit at the decision. Asking again there also
        # keeps the verdict independent of when the first question came.
        return self.asked_horizon == horizon and (
            self.forecast.horizon == horizon
            or self.forecast.situation == situation
            or not must_decide(situation.arena, situation.avatar)
        )


class Shield:
    """Judges the avatar's next decision. `horizon` and `delta` may be changed at any time.

    With `forever`, tasks that leave the safe region are blocked first. With `lower_horizon`, a
    model that is too large gets a shorter horizon instead of raising ModelTooLarge.
    """

    def __init__(
        self,
        horizon: int = 15,
        delta: float = 1.0,
        *,
        engine: EngineName = "numpy",
        forever: bool = False,
        lower_horizon: bool = False,
    ) -> None:
        Settings.checked(horizon, delta)
        engine, forever = one_of("engine", engine, ENGINES), flag("forever", forever)
        if engine == "storm" and (problem := engines.storm_problem()):
            raise EngineFailure(f"{problem}, or take the numpy engine")
        self.horizon, self.delta = horizon, delta
        self._engine, self._forever, self._lower = engine, forever, lower_horizon
        self._worker = Worker(partial(engines.warm_up, engine))
        self._uses_worker = engine == "storm"
        self._answers: tuple[_Answer, ...] = ()

    def verdict(self, situation: Situation) -> Verdict:
        """A lookup if an earlier question foresaw this moment, otherwise a new model."""
        self.horizon, self.delta, _ = Settings.checked(self.horizon, self.delta)
        admit(situation)
        self._compute(situation, self.horizon)
        verdict = self._recall(situation)
        assert verdict is not None
        return verdict

    def close(self) -> None:
        """Stop the worker process, if there is one."""
        self._worker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _compute(self, situation: Situation, horizon: int) -> None:
        """Make sure that there is an answer for this moment."""
        if self._find(situation, horizon):
            return
        if self._forever:
            region_of(situation)
        if self._uses_worker:
            self._worker.start()
        solve = partial(engines.solve, self._engine, situation, horizon, self._lower)
        started = time.perf_counter()
        forecast = self._worker.call(solve) if self._uses_worker else solve()
        if forecast.lookup(situation) is None:
            raise EngineFailure(f"the {self._engine} engine left out the risk of a task")
        # A few are kept, as a window asks about the moment it draws and the one it plays.
        answer = _Answer(forecast, horizon, time.perf_counter() - started)
        self._answers = (answer, *self._answers[:2])

    def _recall(self, situation: Situation) -> Verdict | None:
        found = self._find(situation, self.horizon)
        return self._judge(situation, *found) if found else None

    def _find(
        self, situation: Situation, horizon: int
    ) -> tuple[dict[Direction, float], _Answer] | None:
        """An answer is found by the whole moment and the horizon, so it cannot be stale."""
        for answer in self._answers:
            if answer.serves(situation, horizon) and (risk := answer.forecast.lookup(situation)):
                return risk, answer
        return None

    def _judge(self, situation: Situation, risk: dict[Direction, float], by: _Answer) -> Verdict:
        tile, rounds, tasks = next_decision(situation.arena, situation.avatar)
        guaranteed = self._forever and region_of(situation).contains(situation)
        if guaranteed and (staying := region_of(situation).staying_tasks(situation)):
            tasks = tuple(task for task in tasks if task in staying)
        allowed = Settings(delta=self.delta).allowed(risk, tasks)
        horizon, states = by.forecast.horizon, by.forecast.states
        return Verdict(tile, rounds, risk, allowed, horizon, states, by.seconds, guaranteed)
