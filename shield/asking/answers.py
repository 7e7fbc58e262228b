"""The last few forecasts, and which later questions they answer."""

from __future__ import annotations

from typing import NamedTuple

from shield.agent import must_decide
from shield.arena import Direction
from shield.settings import Settings
from shield.situation import Situation
from shield.submdp.forecast import Forecast

_KEPT = 3  # a window asks about the moment that it draws and the one that it plays


class Answer(NamedTuple):
    forecast: Forecast
    asked: Settings
    seconds: float

    def risks(self, situation: Situation, settings: Settings) -> dict[Direction, float] | None:
        """It takes the whole moment and the horizon to match, so an answer cannot be stale."""
        # A horizon that was lowered on the way may fit at the decision. Asking again there also
        # keeps the verdict independent of when the first question came.
        serves = self.asked.horizon == settings.horizon and (
            self.forecast.horizon == settings.horizon
            or self.forecast.situation == situation
            or not must_decide(situation.arena, situation.avatar)
        )
        return self.forecast.lookup(situation) if serves else None


class Answers:
    """Threads may share it: the tuple is replaced whole, and a lost answer is computed again."""

    def __init__(self) -> None:
        self._latest: tuple[Answer, ...] = ()

    def add(self, answer: Answer) -> None:
        self._latest = (answer, *self._latest)[:_KEPT]

    def find(
        self, situation: Situation, settings: Settings
    ) -> tuple[Answer, dict[Direction, float]] | None:
        for answer in self._latest:
            if risks := answer.risks(situation, settings):
                return answer, risks
        return None

    def __reduce__(self) -> tuple[object, ...]:
        return Answers, ()
