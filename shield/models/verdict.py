"""The answer that a ModelShield or a Run gives its caller."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

from shield.models.decision import Decision
from shield.settings import safest


class _LazyCount:
    """A dataclass field that reads as an int, but may be set to a function that computes the int.

    The function is called when the field is first read. This is a *descriptor-typed field*, in the
    terms of the `dataclasses` documentation. It looks like a default value, but it is none.
    """

    def __get__(self, verdict: ModelVerdict | None, _owner: object) -> int:
        if verdict is None:
            raise AttributeError("states")  # This tells `dataclass` that the field has no default.
        stored = vars(verdict)
        if callable(stored["states"]):
            stored["states"] = stored["states"]()
        return int(stored["states"])

    def __set__(self, verdict: ModelVerdict, count: int | Callable[[], int]) -> None:
        vars(verdict)["states"] = count


@dataclass(frozen=True)
class ModelVerdict:
    """What a shield says about the actions of one state.

    Attributes:
        risk: The risk of each action, from 0 to 1. It is empty if the state has no action.
        allowed: The actions that may be taken. It is empty only if the state has no action.
        horizon: How many steps the risks cover. For a run whose promise has no end, it is 0.
        states: The number of states within the horizon. For a run, and with a Simulator, it is the
            number of all states that the shield remembered when it computed the verdict.
        seconds: How long this verdict took.
    """

    risk: dict[Any, float]
    allowed: tuple[Any, ...]
    horizon: int
    states: _LazyCount = _LazyCount()
    seconds: float  # type: ignore[misc]  # mypy takes the field above to have a default.

    @property
    def safest(self) -> Any:
        """The first of the allowed actions with the least risk, or None if there is no action."""
        return safest(self.risk, self.allowed) if self.allowed else None

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the number of states, not the function that would count them."""
        return ModelVerdict, tuple(getattr(self, field.name) for field in fields(self))


def verdict_of(decision: Decision, states: int | Callable[[], int], started: float) -> ModelVerdict:
    """Make a verdict with its own copy of the risks. `started` is from `time.perf_counter`."""
    seconds = time.perf_counter() - started
    return ModelVerdict(dict(decision.risk), decision.allowed, decision.horizon, states, seconds)
