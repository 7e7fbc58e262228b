"""The online shield: look the risks up if that is possible, else wait for a new forecast."""

from __future__ import annotations

import time
from functools import partial

from shield import engines
from shield.agent import next_decision
from shield.arena import Direction
from shield.asking.answers import Answer, Answers
from shield.engines import EngineName
from shield.errors import EngineFailure
from shield.forever.region import region_of
from shield.settings import Settings
from shield.situation import Situation
from shield.verdict import Verdict
from shield.worker.supervisor import InProcess, Worker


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
        self._engine, self._forever, self._lower = engine, forever, lower_horizon
        self._computer = computer or (
            Worker(partial(engines.warm_engine_up, engine)) if engine == "storm" else InProcess()
        )
        self._answers = Answers()

    def ask(self, situation: Situation, settings: Settings) -> Verdict:
        return self.recall(situation, settings) or self._compute(situation, settings)

    def recall(self, situation: Situation, settings: Settings) -> Verdict | None:
        """The verdict, if an earlier question foresaw this moment."""
        found = self._answers.find(situation, settings)
        return self._judge(situation, settings, *found) if found else None

    def close(self) -> None:
        self._computer.close()

    def _compute(self, situation: Situation, settings: Settings) -> Verdict:
        if self._forever:
            region_of(situation)
        self._computer.start()
        started = time.perf_counter()
        solve = partial(engines.solve_with, self._engine, situation, settings.horizon, self._lower)
        answer = Answer(self._computer.call(solve), settings, time.perf_counter() - started)
        if not (risk := answer.risks(situation, settings)):
            raise EngineFailure(f"the {self._engine} engine left out the risk of a task")
        self._answers.add(answer)
        return self._judge(situation, settings, answer, risk)

    def _judge(
        self, situation: Situation, settings: Settings, by: Answer, risk: dict[Direction, float]
    ) -> Verdict:
        tile, rounds, tasks = next_decision(situation.arena, situation.avatar)
        guaranteed = self._forever and region_of(situation).contains(situation)
        if guaranteed and (staying := region_of(situation).staying_tasks(situation)):
            tasks = tuple(task for task in tasks if task in staying)
        allowed = settings.allowed(risk, tasks)
        horizon, states = by.forecast.horizon, by.forecast.states
        return Verdict(tile, rounds, risk, allowed, horizon, states, by.seconds, guaranteed)
