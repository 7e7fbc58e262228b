"""The work behind a verdict, so that a window can show it while it happens."""

from __future__ import annotations

from typing import Literal, NamedTuple

from shield.settings import Settings
from shield.situation import Situation
from shield.verdict import Verdict

Stage = Literal["starting", "writing", "solving", "done"]


class Computation(NamedTuple):
    """One run of an engine, which builds a model of the next rounds and solves it for the risks.

    The same model may also give the verdicts of later rounds, until the avatar's next decision.

    Attributes:
        engine: "storm" or "numpy".
        situation: The moment at which the model starts.
        settings: The settings that the model was built for.
        stage: How far the work is. It is "starting" while the worker process starts or finishes
            earlier work, "writing" while the model is described, and "solving" while it is solved.
        programs: For each model so far, the PRISM program that Storm got, or None for numpy.
            Usually there is one model. The tuple is empty if numpy needed no model, because every
            task has a path that no adversary can reach in time. If too many adversaries are near
            to fit in one model, each gets a model of its own.
        writing_seconds: The time until the first model was ready to be solved.
        verdict: The answer for `situation`, once the stage is "done".
    """

    engine: str
    situation: Situation
    settings: Settings
    stage: Stage = "starting"
    programs: tuple[str | None, ...] = ()
    writing_seconds: float = 0.0
    verdict: Verdict | None = None

    @property
    def solving_seconds(self) -> float:
        """The time from the first model being ready to the verdict. It is 0 until then."""
        return self.verdict.seconds - self.writing_seconds if self.verdict else 0.0
