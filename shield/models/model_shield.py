"""The shield for any model: what callers pass is checked here, and what they get is made."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, fields
from typing import Any, Self

from shield.errors import InvalidInput
from shield.models.budget import Promises, Prospects, Prover
from shield.models.function import FunctionSource, ModelFunction, Rule, hashable
from shield.models.graph import DEFAULT_MAX_STATES, MAX_MODEL_HORIZON, Limit, Source
from shield.models.horizon import Solver
from shield.models.prism.model import PrismModel, PrismSource
from shield.models.world import End
from shield.settings import Settings, safest
from shield.values import FrozenDict, plain, share, shown, whole

_INITIAL_STATE = FrozenDict[str, int]()


class _Count:
    """A field that may be given as a function, which is called when the field is first read."""

    def __get__(self, verdict: ModelVerdict | None, _owner: object) -> int:
        if verdict is None:
            raise AttributeError("states")  # so that the field has no default
        if callable(count := vars(verdict)["states"]):
            count = vars(verdict)["states"] = count()
        return int(count)

    def __set__(self, verdict: ModelVerdict, count: int | Callable[[], int]) -> None:
        vars(verdict)["states"] = count


@dataclass(frozen=True)
class ModelVerdict:
    """What the shield says about the actions of one state."""

    risk: dict[Any, float]
    allowed: tuple[Any, ...]
    """Empty only where the state has no action."""
    horizon: int
    states: _Count = _Count()
    """How many lie within the horizon."""
    seconds: float  # type: ignore[misc]
    """What this question took."""

    @property
    def safest(self) -> Any:
        """None where the state has no action."""
        return safest(self.risk, self.allowed) if self.allowed else None

    def __reduce__(self) -> tuple[object, ...]:
        return ModelVerdict, tuple(getattr(self, field.name) for field in fields(self))


class Run:
    """A promise in progress, from ModelShield.start. It never changes: `after` gives a new one.

    If the model is right, then whatever is picked among the allowed actions, the probability of
    ever being unsafe is at most the budget.
    """

    __slots__ = "_budget", "_decision", "_pace", "_prover", "_state", "_steps"

    def __init__(
        self, prover: Prover, state: Hashable, budget: float, steps: int | None, pace: float
    ) -> None:
        self._prover, self._state = prover, state
        self._budget, self._steps, self._pace = budget, steps, pace
        self._decision: tuple[Prover, Prospects, tuple[Any, ...]] | None = None

    @property
    def budget(self) -> float:
        """What is left. It is 1 once the run has been unsafe."""
        return self._budget

    @property
    def steps(self) -> int | None:
        """For how many more steps the promise holds. None if it has no end."""
        return self._steps

    def verdict(self) -> ModelVerdict:
        """Its horizon is 0 if the promise has no end, and its states are all that are known."""
        started = time.perf_counter()
        risk, allowed, horizon = self._advise()
        states, seconds = len(self._decide()[0].graph), time.perf_counter() - started
        return ModelVerdict(dict(risk), allowed, horizon, states, seconds)

    def after(self, action: Any, state: Any) -> Run:
        """The run once this allowed action has led to this state."""
        action = hashable(plain(action), "an action")
        seen = self._prover.graph.source.admit(state)
        # A wrapper's shield marks where a table's episode ends, and where a step is unsafe.
        for successor in seen, End(seen, broken=False), End(seen, broken=True):
            if run := self._after(action, successor):
                return run
        raise InvalidInput(f"the model rules out that {shown(action)} leads to {shown(state)} here")

    def __repr__(self) -> str:
        span = "without an end" if self._steps is None else f"for {self._steps} more steps"
        return f"<Run with budget {self._budget:g}, {span}>"

    def _advise(self) -> tuple[dict[Any, float], tuple[Any, ...], int]:
        _, prospects, allowed = self._decide()
        return prospects.risk, allowed, self._horizon() or 0

    def _after(self, action: Any, state: Hashable) -> Run | None:
        # The table was taken before this state was seen. A newer one would break the proof.
        prover, prospects, allowed = self._decision or self._decide()
        if self._steps == 0:
            raise InvalidInput("the steps of this promise are over; start a new run")
        if action not in allowed:
            raise InvalidInput(f"{shown(action)} is not among the allowed {shown(allowed)}")
        if (bound := prospects.bound_of(prover.graph, action, state)) is None:
            return None
        risk = prospects.risk[action]
        if (budget := self._budget) < 1:
            slack = (budget - risk) / (1 - risk) if risk < budget else 0.0
            budget = bound + (1 - bound) * slack
        return Run(prover, state, budget, self._steps and self._steps - 1, self._pace)

    def _decide(self) -> tuple[Prover, Prospects, tuple[Any, ...]]:
        """Made when first needed, and then kept: the model need not know where a run has ended."""
        if not self._decision:
            prover, steps = self._prover, self._horizon()
            if not (prospects := prover.settled(self._state, steps)):
                prover = prover.with_room_for(self._state)
                prospects = prover.prospects(self._state, steps, self._in_doubt, near=True)
            most = self._most_risk(prospects)
            self._decision = (
                prover,
                prospects,
                tuple([a for a, r in prospects.risk.items() if r <= most]),
            )
        return self._decision

    def _horizon(self) -> int | None:
        """Past the last step it judges one more, so that no danger reads as safe."""
        return None if self._steps is None else self._steps or 1

    def _most_risk(self, prospects: Prospects) -> float:
        """Rounding breaks no tie, as long as the budget covers it."""
        least, budget = prospects.least, self._budget
        most = (least + self._pace * (budget - least)) * (1 + 1e-9)
        return least if budget < least else most if most < budget else budget

    def _in_doubt(self, prospects: Prospects) -> bool:
        """More exploring could allow another action, or show one to be less than fatal."""
        most = self._most_risk(prospects)
        return any(low <= most and (most < high or high == 1) for low, high in prospects.loose)


class ModelShield:
    """Judges the actions of a state. `horizon`, `delta` and `threshold` may be changed later.

    The model is a function from a state to `{action: [(probability, successor), ...]}`, and
    `unsafe` a function of the state. What they return is remembered, so it may depend on the state
    alone. Or it is a PrismModel, and `unsafe` a label's name or an expression.
    Threads may share one shield.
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
        settings = Settings.checked(horizon, delta, threshold, MAX_MODEL_HORIZON)
        self.horizon, self.delta, self.threshold = self._checked = settings
        limit = Limit.checked(max_states)
        self._solver = Solver(_source_of(model, unsafe), limit)
        self._promises = Promises(self._solver)

    def verdict(self, state: Any = _INITIAL_STATE) -> ModelVerdict:
        """For a PrismModel, `{variable: value}`; a variable left out keeps its initial value."""
        started = time.perf_counter()
        settings = self._settings()
        risk, allowed, states = self._solver.answer(self._admit(state), settings)
        seconds = time.perf_counter() - started
        return ModelVerdict(dict(risk), allowed, settings.horizon, states, seconds)

    def start(
        self,
        state: Any = _INITIAL_STATE,
        budget: float = 0.0,
        steps: int | None = None,
        pace: float = 0.5,
    ) -> Run:
        """Promise a risk for the whole run from this state, or raise NoPromise.

        The promise has no end where that can be had, and is otherwise for `steps`. One step may
        spend the share `pace` of what the budget has above the least risk.
        """
        budget, pace = probability("budget", budget), probability("pace", pace)
        steps = None if steps is None else whole("steps", steps, 1, sys.maxsize)
        return self._start(self._admit(state), budget, steps, pace)

    def close(self) -> None:
        """Stop the worker process, if there is one."""
        self._solver.source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # The wrapper asks at every step, so it admits a state once, and skips the ModelVerdict.

    def _admit(self, state: object) -> Hashable:
        return self._solver.source.admit(state)

    def _advise(self, state: Hashable) -> tuple[dict[Any, float], tuple[Any, ...], int]:
        answer = self._solver.answer(state, settings := self._settings())
        return answer.risk, answer.allowed, settings.horizon

    def _start(self, state: Hashable, budget: float, steps: int | None, pace: float) -> Run:
        prover = self._promises.prover_for(state, budget, steps)
        return Run(prover, state, budget, prover.steps and steps, pace)

    def _settings(self) -> Settings:
        """Checking them costs more than a lookup, so it is done only after a change."""
        horizon, delta, threshold = last = self._checked
        if self.horizon is horizon and self.delta is delta and self.threshold is threshold:
            return last
        self._checked = now = Settings.checked(
            self.horizon, self.delta, self.threshold, MAX_MODEL_HORIZON
        )
        return now


def probability(name: str, value: object) -> float:
    """True would be a budget of 1, which promises nothing."""
    if isinstance(plain(value), bool):
        raise InvalidInput(f"{name} must be a number from 0 to 1, not {shown(value)}")
    return share(name, value)


def _source_of(model: object, unsafe: object) -> Source:
    if isinstance(model, PrismModel):
        if not isinstance(unsafe, str):
            raise InvalidInput(f"unsafe must be a label or an expression, not {shown(unsafe)}")
        return PrismSource(model, str(unsafe))
    if not callable(model):
        raise InvalidInput(f"the model must be a function or a PrismModel, not {shown(model)}")
    if not callable(unsafe):
        raise InvalidInput(f"unsafe must be a function of the state, not {shown(unsafe)}")
    return FunctionSource(model, unsafe)
