"""The work behind a verdict, so that a window can show it while it happens."""

from __future__ import annotations

from typing import Literal, NamedTuple

from shield.settings import Settings
from shield.situation import Situation
from shield.verdict import Verdict

Stage = Literal["starting", "writing", "solving", "done"]


class Computation(NamedTuple):
    """One run of an engine. Its model may also answer for the later rounds up to the crossing.

    Attributes:
        engine: "storm" or "numpy".
        situation: The moment at which the model starts.
        settings: The settings that the model was built for.
        stage: How far the work is. It is "starting" while the worker process starts or finishes
            earlier work, "writing" while the model is described, and "solving" while it is solved.
        programs: For each model so far, the PRISM program that Storm got, or None for numpy.
            Usually there is one model. There is none if numpy found an escape route from every
            task, and one for each adversary in a crowd that is too dense for a joint model.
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
