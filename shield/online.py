"""The shield as a library: it checks what callers pass, and then asks and waits."""

from __future__ import annotations

from typing import Self

from shield.asking import WaitingShield
from shield.engines import EngineName, usable_engine
from shield.settings import Settings
from shield.situation import Situation, check_and_warn
from shield.values import flag
from shield.verdict import Verdict


class Shield:
    """Judges the avatar's next decision. `horizon`, `delta` and `threshold` may be changed later.

    With `forever`, tasks that leave the safe region are blocked first. With `lower_horizon`, it
    answers as a game would instead of raising ModelTooLarge. Threads may share one shield.
    """

    def __init__(
        self,
        horizon: int = 15,
        delta: float = 1.0,
        *,
        threshold: float = 0.0,
        engine: EngineName = "numpy",
        forever: bool = False,
        lower_horizon: bool = False,
    ) -> None:
        self.horizon, self.delta, self.threshold = Settings.checked(horizon, delta, threshold)
        forever, lower_horizon = flag("forever", forever), flag("lower_horizon", lower_horizon)
        engine = usable_engine(engine)
        self._shield = WaitingShield(engine, forever=forever, lower_horizon=lower_horizon)

    def verdict(self, situation: Situation) -> Verdict:
        """A lookup if an earlier question foresaw this moment, otherwise a new model."""
        settings = Settings.checked(self.horizon, self.delta, self.threshold)
        check_and_warn(situation)
        return self._shield.ask(situation, settings)

    def close(self) -> None:
        """Stop the worker process, if there is one."""
        self._shield.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
