"""What every kind of model answers, and how large its future may be. See docs/models.md."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple, Protocol

from shield.errors import ModelTooLarge

MAX_HORIZON = 100_000
DEFAULT_MAX_STATES = 250_000
MAX_STATES_TIMES_HORIZON = 10**9
MAX_BYTES = 3 * 2**29
OUT_OF_MEMORY = f"{MAX_BYTES / 2**30} GB of memory, or what the system gives"
ROUNDING = 1e-6
"""How far the probabilities of an action may be from summing to 1."""


class Risks(NamedTuple):
    of_action: dict[Any, float]
    states: int
    """How many lie within the horizon."""


class Checker(Protocol):
    def admit(self, state: object) -> Hashable:
        """A caller's state, checked, in the form that `risks` takes."""
        ...

    def risks(self, state: Any, horizon: int) -> Risks: ...

    def close(self) -> None: ...


class FutureLimit(NamedTuple):
    states: int

    @property
    def transitions(self) -> int:
        return 20 * max(self.states, DEFAULT_MAX_STATES)

    def excess(self, states: int, transitions: int, horizon: int) -> str | None:
        """What a future of this size has too much of, if anything."""
        if states > self.states:
            return f"{self.states:,} states"
        if transitions > self.transitions:
            return f"{self.transitions:,} transitions"
        if states * horizon > MAX_STATES_TIMES_HORIZON:
            return f"{MAX_STATES_TIMES_HORIZON:,} states times steps"
        return None


def too_large(horizon: int, excess: str, fits: int) -> ModelTooLarge:
    remedy = f"horizon {fits} fits" if fits else "no horizon fits"
    return ModelTooLarge(
        f"the future at horizon {horizon} passes the limit of {excess}; {remedy}", fits
    )
