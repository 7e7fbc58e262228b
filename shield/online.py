"""`Shield`, the public class for agents in corridors.

This shield is online: it computes risks when it is asked, for the near future only, and not in
advance for the whole arena. The class checks the values that a caller passes. The work is then done
by `shield.asking.WaitingShield`, which is so named because its calls block until they are answered.
"""

from __future__ import annotations

from typing import Self

from shield.asking import WaitingShield
from shield.engines import EngineName, usable_engine
from shield.settings import Settings
from shield.situation import Situation, check_and_warn
from shield.values import flag
from shield.verdict import Verdict


class Shield:
    """Computes the risk of each task at the avatar's next decision, and allows the safest tasks.

    A task is the way from one decision tile to the next, and is named by its first direction. Its
    risk is the probability that the avatar crashes within the horizon, if it takes that task and
    makes the best choice at every later decision.

    A shield is a context manager that calls `close` at the end. Threads may share one shield.

    Args:
        horizon: How many rounds after the decision the shield looks ahead, from 1 to 200.
        delta: How strict the shield is, from 0 to 1. A task is allowed if `delta` times its risk is
            at most the least risk. So 1 allows only the safest tasks, 0.5 allows twice their risk,
            and 0 allows all tasks.
        threshold: A risk from 0 to 1. A task whose risk is at most this is allowed too.
        engine: What computes the risks. "numpy" runs in this process. "storm" has the model checker
            Storm compute the same risks in a worker process.
        forever: If true, the shield first blocks every task after which the adversary could force
            a crash, however late. This needs exactly one adversary.
        lower_horizon: Whether the shield may approximate if the exact model is too large. If false,
            `verdict` raises ModelTooLarge. If true, it uses bounds on the risks, and lowers the
            horizon if those do not determine the allowed tasks. More than a few adversaries need
            this.

    Attributes:
        horizon: As above. It may be changed between verdicts.
        delta: As above. It may be changed between verdicts.
        threshold: As above. It may be changed between verdicts.

    Raises:
        InvalidInput: An argument has the wrong type or is out of range.
        EngineFailure: The engine is "storm", and Storm cannot run on this machine.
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
        forever = flag("forever", forever)
        lower_horizon = flag("lower_horizon", lower_horizon)
        engine = usable_engine(engine)
        self._shield = WaitingShield(engine, forever=forever, lower_horizon=lower_horizon)

    def verdict(self, situation: Situation) -> Verdict:
        """Judge the avatar's next decision.

        If a recently solved model already contains the situation, its risks are looked up there.
        Otherwise a new model is solved. The risks are the same either way.

        Args:
            situation: All agents at the start of a round. The avatar may stand on a decision tile,
                or be on its way to one.

        Returns:
            The risk of each task at that decision, and the tasks that are allowed. At least one
            task is always allowed.

        Raises:
            InvalidInput: The situation breaks the rules, or `horizon`, `delta` or `threshold` was
                set to a wrong value. With `forever`, also if there is not exactly one adversary or
                the map is too large.
            ModelTooLarge: The model exceeds the size limit. The error's `fits` is the longest
                horizon that would not. With `lower_horizon`, this only happens if the avatar is so
                far from its decision that not even horizon 1 fits.
            EngineFailure: Storm's worker failed three times in a row, or memory ran out. With
                Storm, also if a new model is needed after `close`.

        Warns:
            UserWarning: A behaviour has an entry that can have no effect in this arena.
        """
        settings = Settings.checked(self.horizon, self.delta, self.threshold)
        check_and_warn(situation)
        return self._shield.ask(situation, settings)

    def close(self) -> None:
        """Stop Storm's worker process. With the numpy engine there is nothing to stop."""
        self._shield.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
