"""A run under a budget: where it is, what its budget is now, and what it may do next.

budget_rule.py has the formulas, and risk_bounds.py the bounds that go into them. `RunState` puts
the two together. `Run` is its public face, which checks what callers pass.
"""

from __future__ import annotations

import time
from collections.abc import Hashable
from typing import Any

from shield.errors import InvalidInput
from shield.models.budget_rule import next_budget, risk_limit
from shield.models.decision import Decision
from shield.models.environment.product import Ended
from shield.models.explorer import Explorer
from shield.models.risk_bounds import QBounds, RiskBounds
from shield.models.user_code import hashable
from shield.models.verdict import ModelVerdict, verdict_of
from shield.values import plain, shown

_Decided = tuple[Decision, QBounds, RiskBounds]
"""A run's decision in its current state, with the bounds that it was made from."""


class RunState:
    """One moment of a run. It never changes: `after` returns the next moment.

    Attributes:
        explorer: The explorer of the model.
        budget: The budget for the rest of the run. A step may raise it or lower it.
        steps: For how many more steps the promise holds, or None if it has no end.
    """

    __slots__ = "_bounds", "_decided", "_pace", "_state", "budget", "explorer", "steps"

    def __init__(
        self,
        explorer: Explorer,
        bounds: RiskBounds,
        state: Hashable,
        budget: float,
        steps: int | None,
        pace: float,
    ) -> None:
        self.explorer, self.budget, self.steps = explorer, budget, steps
        self._bounds, self._state, self._pace = bounds, state, pace
        # The decision is made only when it is asked for. Nobody asks in the state in which an
        # episode has ended, so the model does not have to be able to expand that state.
        self._decided: _Decided | None = None

    def decision(self) -> Decision:
        """Return the risks of the current state's actions, and the actions that are allowed."""
        decision, _, _ = self._decided or self._decide()
        return decision

    def known_states(self) -> int:
        """Return the size of the explored MDP that the decision was made on."""
        _, _, bounds = self._decided or self._decide()
        return len(bounds.mdp)

    def after(self, action: Any, state: Hashable) -> tuple[RunState, bool] | None:
        """Return the run after a step, and whether the step has led to an unsafe state.

        The result is None if the model rules out that the action leads to this state.
        """
        if self.steps == 0:
            raise InvalidInput("the steps of this promise are over; start a new run")
        # The new budget must come from the very bounds that the action was allowed by.
        decision, q_bounds, bounds = self._decided or self._decide()
        if action not in decision.allowed:
            raise InvalidInput(
                f"{shown(action)} is not among the allowed {shown(decision.allowed)}"
            )
        successor = q_bounds.successor(action, state)
        if successor is None:
            return None
        budget = next_budget(self.budget, decision.risk[action], successor.bound)
        steps = None if self.steps is None else self.steps - 1
        next_run = RunState(self.explorer, bounds, state, budget, steps, self._pace)
        return next_run, successor.is_unsafe

    def _decide(self) -> _Decided:
        # With 0 steps left even a fatal action would have the risk 0, so look one step ahead.
        steps_left = 1 if self.steps == 0 else self.steps
        bounds = self._bounds
        # In training, the bounds are usually cached and as tight as they can be.
        q_bounds = bounds.cache.get((self._state, steps_left))
        if q_bounds is None or (q_bounds.loose and self._could_allow_more(q_bounds)):
            with self.explorer.lock():
                bounds, q_bounds = self.explorer.bounds_during_run(
                    bounds, self._state, steps_left, self._could_allow_more
                )
        limit = risk_limit(q_bounds.least_upper, self.budget, self._pace)
        decided = q_bounds.decision(limit), q_bounds, bounds
        # If another thread has decided meanwhile, its decision stands, as it may have been shown.
        self._decided = self._decided or decided
        return self._decided

    def _could_allow_more(self, q_bounds: QBounds) -> bool:
        """Say whether tighter bounds could allow an action that is blocked now.

        If the risk limit is 1, every action is allowed already. An upper bound of 1 is then still
        worth tightening, because the verdict would make a harmless action look fatal.
        """
        limit = risk_limit(q_bounds.least_upper, self.budget, self._pace)
        return any(
            lower <= limit and (upper > limit or upper == 1) for lower, upper in q_bounds.loose
        )


class Run:
    """A promise in progress. A run is not created directly: `ModelShield.start` returns one.

    If the model is right, the probability that the run is ever unsafe is at most its budget,
    whichever of the allowed actions are picked. A run never changes: `after` returns a new one,
    and the old one stays usable. A run may be copied, pickled and shared between threads.
    """

    __slots__ = ("_now",)

    def __init__(self, now: RunState) -> None:
        self._now = now

    @property
    def budget(self) -> float:
        """The budget for the rest of the run. It is 1 once the run has been unsafe.

        A step keeps the budget the same only on average. After an unlucky outcome the budget may
        rise, even above the first one, as it must cover the risk that can no longer be avoided.
        """
        return self._now.budget

    @property
    def steps(self) -> int | None:
        """For how many more steps the promise holds, or None if it has no end."""
        return self._now.steps

    def verdict(self) -> ModelVerdict:
        """Judge the actions of the run's current state.

        Returns:
            A verdict whose risks are upper bounds for the rest of the run. Its `horizon` is the
            number of steps left, or 0 if the promise has no end. After the last step of a timed
            promise, the verdict looks one step ahead, with the `horizon` 1, and promises nothing.
            Its `states` counts all states that the shield remembers for this run, including those
            that it first explored for verdicts or for other runs.

        Raises:
            InvalidInput: The model fails in the current state.
            ModelTooLarge: The current state alone has too many outcomes.
            EngineFailure: More states must be explored, but Storm is missing or has failed, or the
                shield of a PrismModel has been closed.
        """
        started = time.perf_counter()
        return verdict_of(self._now.decision(), self._now.known_states(), started)

    def after(self, action: Any, state: Any) -> Run:
        """Go on by one step.

        Args:
            action: The action that was taken. It must be one that `verdict` allows.
            state: The state that the action has led to.

        Returns:
            The run in that state, with its new budget.

        Raises:
            InvalidInput: The action is not allowed, the model rules out that it leads to this
                state, or the steps of a timed promise are over.
        """
        action = hashable(plain(action), "an action")
        seen = self._now.explorer.source.checked_state(state)
        # The model of a ShieldWrapper marks a successor by wrapping it in `Ended`, if the step to
        # it terminates the episode or is unsafe. The caller gives the bare state, so all three
        # forms are tried. The unsafe form comes last, in case one action can reach the same state
        # by a safe and by an unsafe step. Wrongly taking the step for unsafe would raise the budget
        # to 1, which allows every action.
        for successor in seen, Ended(seen, by_unsafe_step=False), Ended(seen, by_unsafe_step=True):
            step = self._now.after(action, successor)
            if step is not None:
                return Run(step[0])
        raise InvalidInput(f"the model rules out that {shown(action)} leads to {shown(state)} here")

    def __repr__(self) -> str:
        span = "without an end" if self.steps is None else f"for {self.steps} more steps"
        return f"<Run with budget {self.budget:g}, {span}>"
