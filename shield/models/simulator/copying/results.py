"""Copies the observation, the reward and the `info` that a simulated step has returned.

The rules look at these only after the copy has made further steps. A step may return one of the
environment's own arrays, which those further steps would change.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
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
from shield.models.simulator.copying.kinds import keeps_default
from shield.models.simulator.copying.placeholders import Unusable
from shield.models.simulator.copying.thawing import Thawer


def copy_of_result(value: Any, shared: Mapping[int, Recipe]) -> Any:
    """Return a copy of something that a step has returned.

    What cannot be copied becomes a placeholder, which is an error only if a rule uses it. In a
    dict, each entry becomes a copy or a placeholder by itself.

    Args:
        value: The observation, the reward or the `info`.
        shared: The global objects, which are not copied. See `Surroundings.shared`.
    """
    try:
        return _copy(value, shared)
    except CannotCopy as error:
        return _Uncopied(
            f"a rule uses {error} that step has returned, which the shield cannot copy. Let the "
            "rule read step.after, or let step return numbers, names, lists or arrays"
        )


def _copy(value: Any, shared: Mapping[int, Recipe]) -> Any:
    kind = type(value)
    if kind in SCALAR_RECIPES or id(value) in shared:
        return value
    if kind is np.ndarray and not value.dtype.hasobject:
        return value.copy()
    if kind is dict:
        copy = {key: copy_of_result(item, shared) for key, item in value.items()}
        return _DictWithPlaceholders(copy) if _Uncopied in map(type, copy.values()) else copy
    if kind is list or kind is tuple:
        return kind([_copy(item, shared) for item in value])
    with suppress(CannotCopy, UnusableModel):
        freezer = Freezer(Surroundings(None, shared))
        recipes = freezer.freeze([value])
        # The copy of an object without `__eq__` would not equal the one in `step.after`.
        if not any(keeps_default(type(each), "__eq__") for each in freezer.objects):
            return Thawer(env=None).thaw_attributes(["the result of step"], recipes)[0]
    raise CannotCopy(f"a {kind.__name__}")


class _Uncopied(Unusable):
    """Takes the place of a result that could not be copied."""

    __class__ = property(Unusable.refuse_use)  # `isinstance` reads this attribute.


class _DictWithPlaceholders(dict[Any, Any]):
    """A dict that raises the error as soon as a rule reads an entry that is a placeholder.

    The placeholder itself cannot notice a comparison such as `info["tile"] is LAVA`.
    """

    def __getitem__(self, key: Any) -> Any:
        item = super().__getitem__(key)
        return item.refuse_use() if type(item) is _Uncopied else item

    def get(self, key: Any, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401 (this is `get`)

    def items(self) -> Any:
        return [(key, self[key]) for key in self]

    def values(self) -> Any:
        return [self[key] for key in self]
