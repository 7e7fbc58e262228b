"""The shield for any model. This file checks what callers pass, and hands the work on."""

from __future__ import annotations

import sys
import time
from functools import partial
from typing import Any, Self

from shield.errors import InvalidInput
from shield.models.explorer import Explorer
from shield.models.finite_horizon import HorizonSolver, ValueIterationSolver
from shield.models.function import FunctionSource
from shield.models.limits import DEFAULT_MAX_STATES, MAX_MODEL_HORIZON, SizeLimits
from shield.models.prism.model import PrismModel
from shield.models.promise import Terms, make_promise, require_steps_if_timed
from shield.models.run import Run
from shield.models.source import StateSource
from shield.models.user_code import ModelFunction, Rule
from shield.models.verdict import ModelVerdict, verdict_of
from shield.settings import Settings
from shield.values import FrozenDict, flag, plain, share, shown, whole

_INITIAL_STATE = FrozenDict[str, int]()
"""The default state. It names no variable, so for a PrismModel it is the initial state."""


class ModelShield:
    """A shield for any Markov decision process: it says which actions of a state are safe enough.

    `verdict` judges one state within a horizon. `start` begins a run whose whole risk stays within
    a budget. The shield explores only as much of the model as its answers need, and remembers it.
    Threads may share one shield. Use it in a `with` block, or call `close` when you are done.

    Args:
        model: A function that takes a state and returns
            `{action: [(probability, successor), ...]}`, or `{}` where the run ends. States and
            actions may be any hashable values. The model may also be a PrismModel.
        unsafe: A function that takes a state and returns True or False. For a PrismModel, it is
            the name of a label or an expression. The results of both functions are remembered,
            so they may depend on nothing but the state.
        horizon: How many steps `verdict` looks ahead, from 1 to 100,000.
        delta: `verdict` allows an action if `delta` times its risk is at most the least risk. So
            1 allows only the safest actions, and 0.5 also allows those up to twice as risky.
        threshold: `verdict` also allows every action whose risk is at most this.
        max_states: The largest number of states that the shield explores for one answer, and
            that it remembers.

    Attributes:
        horizon: As above. It may be changed at any time, as may the next two.
        delta: As above.
        threshold: As above.

    Raises:
        InvalidInput: An argument is of the wrong kind, or out of its range.
        EngineFailure: The model is a PrismModel, and Storm is missing or has failed.
    """

    def __init__(
        self,
        model: ModelFunction | PrismModel,
        unsafe: Rule | str,
        horizon: int = 15,
        delta: float = 1.0,
        *,
        threshold: float = 0.0,
        max_states: int = DEFAULT_MAX_STATES,
    ) -> None:
        self._checked_settings = Settings.checked(horizon, delta, threshold, MAX_MODEL_HORIZON)
        self.horizon, self.delta, self.threshold = self._checked_settings
        self._last_checked_values = self.horizon, self.delta, self.threshold
        limits = SizeLimits.from_max_states(max_states)
        self._explorer = Explorer(_source_of(model, unsafe), limits)
        self._solver: HorizonSolver = ValueIterationSolver(self._explorer)

    def verdict(self, state: Any = _INITIAL_STATE) -> ModelVerdict:
        """Judge the actions of a state within the horizon.

        The risk of an action is the probability of reaching an unsafe state within `horizon`
        steps, if that action comes first and the safest actions follow.

        Args:
            state: The state to judge. For a PrismModel it is `{variable: value}`, and a variable
                that is left out has its initial value.

        Returns:
            The exact risk of each action, and the actions that `delta` and `threshold` allow.

        Raises:
            InvalidInput: The state or a setting is not valid, or the model fails within the
                horizon.
            ModelTooLarge: The states within the horizon exceed a limit.
            EngineFailure: Storm is missing or has failed, or the shield of a PrismModel has been
                closed. A closed shield may still repeat a verdict that it has given before.
        """
        started = time.perf_counter()
        settings = self._settings()
        decision, states = self._solver.answer(self._explorer.source.checked_state(state), settings)
        return verdict_of(decision, states, started)

    def start(
        self,
        state: Any = _INITIAL_STATE,
        budget: float = 0.0,
        steps: int | None = None,
        pace: float = 0.5,
        *,
        timed: bool = False,
    ) -> Run:
        """Begin a run that becomes unsafe with probability at most `budget`.

        The shield first tries to keep the budget for ever. If it cannot, it keeps it for the next
        `steps` steps. The run's attribute `steps` tells which it was. `horizon`, `delta` and
        `threshold` play no part in a run.

        Args:
            state: The state in which the run starts, given as for `verdict`.
            budget: The largest acceptable probability that the run is ever unsafe.
            steps: The length of the run, if it has one.
            pace: The share of the spare budget that one step may spend. The spare budget is what
                the budget has above the least risk.
            timed: If true, the promise covers only `steps`, and the shield does not try for one
                without an end. Risks that lie after the last step then do not count.

        Returns:
            The run in its first state.

        Raises:
            NoPromise: The budget cannot be promised. The error's `least` is one that can.
            InvalidInput: An argument is not valid, `timed` is true without `steps`, or the model
                fails in a state that the promise depends on.
            ModelTooLarge: A single state that the promise depends on has too many outcomes.
            EngineFailure: Storm is missing or has failed, or the shield of a PrismModel has been
                closed.
        """
        budget, pace = checked_probability("budget", budget), checked_probability("pace", pace)
        steps, timed = checked_steps(steps), flag("timed", timed)
        require_steps_if_timed(timed, steps, "give steps as well")
        state = self._explorer.source.checked_state(state)
        describe_state = partial(self._explorer.source.describe, state)
        terms = Terms(budget, steps, pace, timed)
        return Run(make_promise(self._explorer, state, terms, describe_state))

    def close(self) -> None:
        """Stop Storm's worker process, if there is one."""
        self._explorer.source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _settings(self) -> Settings:
        """Return the settings. Checking them is slow, so it is done only after a change."""
        horizon, delta, threshold = self._last_checked_values
        # `==` would not do: the horizon True equals the horizon 1, but it must be refused.
        if not (self.horizon is horizon and self.delta is delta and self.threshold is threshold):
            values = self.horizon, self.delta, self.threshold
            self._checked_settings = Settings.checked(*values, MAX_MODEL_HORIZON)
            self._last_checked_values = values
        return self._checked_settings


def checked_probability(name: str, value: object) -> float:
    """Check a budget or a pace. True is refused, as it would be a budget of 1."""
    if isinstance(plain(value), bool):
        raise InvalidInput(f"{name} must be a number from 0 to 1, not {shown(value)}")
    return share(name, value)


def checked_steps(steps: object) -> int | None:
    """Check the length of a run, which may be None."""
    return None if steps is None else whole("steps", steps, 1, sys.maxsize)


def _source_of(model: object, unsafe: object) -> StateSource:
    if isinstance(model, PrismModel):
        if not isinstance(unsafe, str):
            raise InvalidInput(f"unsafe must be a label or an expression, not {shown(unsafe)}")
        return model.new_source(str(unsafe))
    if not callable(model):
        raise InvalidInput(f"the model must be a function or a PrismModel, not {shown(model)}")
    if not callable(unsafe):
        raise InvalidInput(f"unsafe must be a function of the state, not {shown(unsafe)}")
    return FunctionSource(model, unsafe)
