"""Notices randomness that does not come from a generator among the environment's attributes.

A stand-in cannot replace such a source. One call of `step` would show one of its outcomes, and the
shield would treat that outcome as certain. There are two kinds:

- A global generator, such as the one behind `np.random.rand()`. A draw changes its state.
- The operating system, which seeds each new generator, as in `np.random.default_rng()`.
"""

from __future__ import annotations

import ctypes
import os
import random
import threading
from collections.abc import Iterable
from typing import Any

import numpy as np

from shield.models.simulator.copying.kinds import cached_by_type
from shield.models.simulator.draws.branching import is_running, refuse, was_refused

_BUILT_IN_GENERATORS = (
    (random.random.__self__, "the global generator of Python's module `random`"),  # type: ignore[attr-defined]
    (np.random.rand.__self__, "the global generator of `numpy.random`"),  # type: ignore[attr-defined]
)

_HEADER_BYTES = object.__basicsize__
"""The start of every object. It holds the reference count, which changes all the time."""


class GlobalGenerators:
    """Notices and undoes draws from the global generators.

    Args:
        others: The generators in the environment's global variables, each with a description.
    """

    def __init__(self, others: Iterable[tuple[Any, str]]) -> None:
        self._described = [
            (generator, description)
            for generator, description in (*_BUILT_IN_GENERATORS, *others)
            # These two have no state. NoSystemRandomness notices the draws of a SystemRandom.
            if not isinstance(generator, random.SystemRandom | np.random.SeedSequence)
        ]
        self._generators = [generator for generator, _ in self._described]
        self._fingerprints: list[Any] = [None] * len(self._generators)
        self._states: list[Any] = [None] * len(self._generators)

    def note_states(self) -> None:
        """Note the generators' present states. The other methods compare with these."""
        for index, generator in enumerate(self._generators):
            fingerprint = _fingerprint_of(generator)
            if fingerprint != self._fingerprints[index]:
                self._states[index] = _state_of(generator)
                self._fingerprints[index] = fingerprint

    def has_changed(self) -> bool:
        """Say whether any of the generators has made a draw."""
        return list(map(_fingerprint_of, self._generators)) != self._fingerprints

    def undo(self) -> str | None:
        """Put each generator back. Return the description of one that had made a draw."""
        changed = None
        for index, (generator, description) in enumerate(self._described):
            if _fingerprint_of(generator) != self._fingerprints[index]:
                _set_state(generator, self._states[index])
                self._fingerprints[index] = _fingerprint_of(generator)
                changed = changed or description
        return changed


def _fingerprint_of(generator: Any) -> Any:
    """Return a value that changes with every draw.

    numpy needs longer to report a RandomState's state than most environments need for a step. So
    this reads the bytes of the generator's object, which CPython keeps at the address `id`.
    """
    if isinstance(generator, random.Random):
        return _bytes_of(generator), generator.gauss_next  # type: ignore[attr-defined]
    if isinstance(generator, np.random.RandomState):
        return _bytes_of(generator), _bytes_of(generator._bit_generator)
    return _bytes_of(getattr(generator, "bit_generator", generator))


def _bytes_of(value: Any) -> Any:
    return _body_type(type(value)).from_address(id(value) + _HEADER_BYTES).raw


@cached_by_type
def _body_type(kind: type) -> Any:
    """Return the C array type that covers an object of a class, without its header."""
    return ctypes.c_char * (kind.__basicsize__ - _HEADER_BYTES)


def _state_of(generator: Any) -> Any:
    if isinstance(generator, random.Random):
        return generator.getstate()
    if isinstance(generator, np.random.RandomState):
        return generator.get_state(legacy=False)
    return getattr(generator, "bit_generator", generator).state


def _set_state(generator: Any, state: Any) -> None:
    if isinstance(generator, random.Random):
        generator.setstate(state)
    elif isinstance(generator, np.random.RandomState):
        generator.set_state(state)
    else:
        getattr(generator, "bit_generator", generator).state = state


class NoSystemRandomness:
    """A context in which a step is refused if it asks the operating system for randomness.

    Python offers no hook for this, so three functions are replaced while the context lasts. They
    work as before in other threads.
    """

    _lock = threading.RLock()

    def __enter__(self) -> None:
        self._lock.acquire()
        self._originals = (os.urandom, vars(random)["_urandom"], random.Random.seed)
        _install(_guarded_urandom, _guarded_urandom, _guarded_seed)

    def __exit__(self, *_exception: object) -> None:
        try:
            _install(*self._originals)
        finally:
            self._lock.release()


def _install(os_urandom: Any, random_urandom: Any, seed: Any) -> None:
    os.urandom = os_urandom
    vars(random)["_urandom"] = random_urandom  # numpy and `secrets` call this one
    random.Random.seed = seed  # type: ignore[method-assign]


_real_urandom = os.urandom
_real_seed = random.Random.seed


def _guarded_urandom(size: int) -> bytes:
    _refuse_inside_run()
    return _real_urandom(size)


def _guarded_seed(self: random.Random, a: Any = None, version: int = 2) -> None:
    if a is None:
        _refuse_inside_run()
    _real_seed(self, a, version)


def _refuse_inside_run() -> None:
    if is_running() and not was_refused():
        refuse(
            "step makes a new random generator, or asks the operating system for random bytes. "
            "The shield cannot list those draws. Draw from self.np_random instead"
        )
