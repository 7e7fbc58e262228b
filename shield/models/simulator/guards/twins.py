"""Notices two generators that were given the same seed.

The shield multiplies the probabilities of a step's draws, which is right only if the draws are
independent. Two generators with one seed return the same numbers. If each causes a slip one time
in ten, both slip at once one time in ten, and not one time in a hundred.
"""

from __future__ import annotations

import random
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from shield.errors import UnusableModel


def refuse_twins(generators: Iterable[tuple[str, Any]]) -> None:
    """Raise UnusableModel if two different real generators have the same seed.

    Args:
        generators: The generators that `step` draws from, each with the attribute that holds it.
    """
    first_with_seed: dict[Hashable, tuple[str, Any]] = {}
    for name, generator in generators:
        first_name, first = first_with_seed.setdefault(_seed_of(generator), (name, generator))
        if first is not generator:
            raise UnusableModel(
                f"step draws from two generators that have the same seed, in {first_name!r} and in "
                f"{name!r}, so their draws are not independent. Use one generator, or seed the "
                "second with a draw of the first"
            )


def _seed_of(generator: Any) -> Hashable:
    """Return a value that two generators share if they were given the same seed.

    Only numpy's Generator remembers its seed. For the other kinds, the value is their internal
    table of numbers, which is renewed every few hundred draws. So two of them with the same seed
    are noticed only while they have made about the same number of draws.
    """
    kind = type(generator)
    if kind is np.random.Generator and generator.bit_generator.seed_seq is not None:
        return tuple(generator.bit_generator.seed_seq.generate_state(4))
    if kind is np.random.RandomState:
        state = generator.get_state(legacy=False)["state"]
        return state["key"].tobytes() if "key" in state else repr(state)
    if kind is random.Random:
        return hash(generator.getstate()[1][:-1])
    return id(generator)
