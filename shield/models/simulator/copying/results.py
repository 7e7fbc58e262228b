"""Copies the observation, the reward and the `info` that a simulated step has returned.

The rules look at these only after the copy has made further steps. A step may return one of the
environment's own arrays, which those further steps would change.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from shield.errors import UnusableModel
from shield.models.simulator.copying.freezing import (
    SCALAR_RECIPES,
    CannotCopy,
    Freezer,
    Recipe,
    Surroundings,
)
from shield.models.simulator.copying.placeholders import Unusable
from shield.models.simulator.copying.thawing import Thawer


def copy_of_result(value: Any, shared: Mapping[int, Recipe]) -> Any:
    """Return a copy of something that a step has returned.

    A part that cannot be copied becomes a placeholder, which is an error only if a rule uses it.

    Args:
        value: The observation, the reward or the `info`, or a tuple of them.
        shared: The global objects, which are not copied. See `Surroundings.shared`.
    """
    kind = type(value)
    if kind in SCALAR_RECIPES or id(value) in shared:
        return value
    if kind is np.ndarray and not value.dtype.hasobject:
        return value.copy()
    if kind is dict:
        return {key: copy_of_result(item, shared) for key, item in value.items()}
    if kind is list or kind is tuple:
        return kind([copy_of_result(item, shared) for item in value])
    try:
        recipes = Freezer(Surroundings(None, shared)).freeze([value])
        return Thawer(env=None).thaw_attributes(["the result of step"], recipes)[0]
    except (CannotCopy, UnusableModel):
        return Unusable(
            f"a rule uses a {kind.__name__} that step has returned, which the shield cannot copy. "
            "Return a list, a dict or an array in its place, or let the rule read step.after"
        )
