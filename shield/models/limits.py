"""How much of a model a shield may hold. docs/model-reference.md lists these limits for users."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

import psutil

from shield.errors import ModelTooLarge
from shield.values import whole

DEFAULT_MAX_STATES = 250_000
MAX_MODEL_HORIZON = 100_000

MAX_STATES_TIMES_HORIZON = 10**9
"""Limits the time for one verdict, as value iteration visits every state once for each step."""

MAX_TIMED_BOUNDS = 25_000_000
"""A promise for a number of steps stores a bound for each state and step, up to this many."""

MAX_BYTES = 3 * 2**29
"""Answering one call may take 1.5 GB of memory."""

MAX_KEPT_BYTES = MAX_BYTES // 2
"""If the explored states take more than this between two calls, they are forgotten."""

MEMORY_LIMIT_TEXT = f"{MAX_BYTES / 2**30} GB of memory, or what the system gives"
"""Names the limit after a MemoryError. The error comes from our own check of MAX_BYTES, or earlier
from the operating system if it has less memory to give, and the two are not told apart."""

SUM_TOLERANCE = 1e-6
"""How far the probabilities of an action may be from summing to 1."""

_TRANSITIONS_PER_STATE = 20


class SizeLimits(NamedTuple):
    """The limits that follow from the user's `max_states`."""

    states: int
    transitions: int

    @classmethod
    def from_max_states(cls, max_states: object) -> SizeLimits:
        """Check the user's argument, and derive the limit on transitions from it."""
        states = whole("max_states", max_states, 1, 10**8)
        # A larger `max_states` raises the limit on transitions, but a smaller one does not lower
        # it. A model of 100 states may well have 10,000 transitions, and `max_states=100` should
        # not refuse it.
        return cls(states, _TRANSITIONS_PER_STATE * max(states, DEFAULT_MAX_STATES))

    def exceeded_by(self, states: int, transitions: int, horizon: int) -> str | None:
        """Name the limit that this many states and transitions exceed, or return None."""
        if states > self.states:
            return f"{self.states:,} states"
        if transitions > self.transitions:
            return f"{self.transitions:,} transitions"
        if states * horizon > MAX_STATES_TIMES_HORIZON:
            return f"{MAX_STATES_TIMES_HORIZON:,} states times the horizon"
        return None


def future_too_large(prefix: str, horizon: int, limit: str, fits: int) -> ModelTooLarge:
    """Make the error for too many states within a horizon. `fits` is one that fits, or 0."""
    fault = f"the future at horizon {horizon} exceeds the limit of {limit}"
    remedy = f"horizon {fits} fits" if fits else "no horizon fits"
    return ModelTooLarge(f"{prefix}{fault}; {remedy}", fits)


class MemoryGuard:
    """Stops one search that takes more memory than one call may."""

    _STATES_BETWEEN_CHECKS = 128
    """Asking the system for the memory in use takes as long as expanding several states."""

    def __init__(self) -> None:
        self._states = 0
        self._max_resident_bytes = resident_bytes() + MAX_BYTES

    def count_state(self) -> None:
        """Note that the search has met a new state. Raise MemoryError if it has taken too much."""
        self._states += 1
        is_time_to_check = self._states % self._STATES_BETWEEN_CHECKS == 0
        if is_time_to_check and resident_bytes() > self._max_resident_bytes:
            raise MemoryError


class MemoryMeter:
    """Estimates the memory that a shield's stored states take.

    A state can be any Python object, so counting states does not tell their size. The meter
    watches how much the process grows while the shield explores.
    """

    def __init__(self, bytes_per_state: float = 0.0) -> None:
        self._bytes_per_state = bytes_per_state
        self._growth = 0
        self._has_run_out = False

    @contextmanager
    def measuring(self) -> Iterator[None]:
        """Add what the process grows by inside the `with` block, and note a MemoryError."""
        before = resident_bytes()
        try:
            yield
        except MemoryError:
            self._has_run_out = True
            raise
        finally:
            self._growth += max(0, resident_bytes() - before)

    def is_over_limit(self, states: int) -> bool:
        """Say whether this many stored states take more memory than a shield may keep."""
        estimate = max(self._growth, states * self._bytes_per_state)
        return self._has_run_out or estimate > MAX_KEPT_BYTES

    def after_forgetting(self, states: int) -> MemoryMeter:
        """Return the meter to go on with, once this many states have been forgotten.

        New states reuse the freed memory, so the process does not grow and the new meter would
        see nothing. So if the old states had filled the memory, the new meter assumes
        that each new state is as large as an old one.
        """
        if self._growth > MAX_KEPT_BYTES:
            return MemoryMeter(self._growth / max(states, 1))
        return MemoryMeter(self._bytes_per_state)


def resident_bytes() -> int:
    """Return how much memory this process is using."""
    return _process(os.getpid()).memory_info().rss


@lru_cache(1)
def _process(process_id: int) -> psutil.Process:
    """Return psutil's handle on a process. It is cached, because it is slow to create."""
    return psutil.Process(process_id)
