"""Where callers' values enter: each becomes a plain, immutable Python value, or is refused.

A numpy integer wraps around and a list can be edited later, so neither may reach a cache.
"""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from numbers import Real
from typing import Any, NoReturn, TypeVar

import numpy as np

from shield.errors import InvalidInput

Key = TypeVar("Key")
Value = TypeVar("Value")

_MOST_ITEMS = 100_000


class FrozenDict(dict[Key, Value]):
    """Unlike a mapping proxy it is still a dict: as fast, and it pickles."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("this mapping cannot be changed; make a new object from a copy of it")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[object, ...]:
        return FrozenDict, (dict(self),)


def shown(value: object) -> str:
    """A value for a message, of bounded length."""
    try:
        return reprlib.repr(plain(value))
    except ValueError:  # an integer of thousands of digits
        return "a number that long"


def plain(value: object) -> object:
    """A numpy scalar, or an array without axes, as the Python value that it holds."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        if np.ma.is_masked(value) or value.dtype.kind in "mM":
            return None
        return value.item()
    return value


def as_float(value: object) -> float | None:
    """None for what is no real number. A number is never rounded to 0."""
    value = plain(value)
    if not isinstance(value, Real | Decimal):
        return None
    try:
        number = float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf
    except ValueError:  # a signalling NaN
        return None
    return math.copysign(math.ulp(0), number) if number == 0 and value != 0 else number


def as_int(value: object) -> int | None:
    """None for what is no whole number."""
    if type(value) is int:
        return value
    value = plain(value)
    if hasattr(value, "__index__") and not isinstance(value, np.ndarray):
        return int(value.__index__())
    number = as_float(value)
    return int(number) if number is not None and number.is_integer() and number == value else None


def whole(name: str, value: object, low: int, high: int) -> int:
    number = None if isinstance(plain(value), bool) else as_int(value)
    if number is None or not low <= number <= high:
        raise InvalidInput(
            f"{name} must be a whole number from {low} to {high}, not {shown(value)}"
        )
    return number


def share(name: str, value: object) -> float:
    number = as_float(value)
    if number is None or not 0 <= number <= 1:
        raise InvalidInput(f"{name} must be a number from 0 to 1, not {shown(value)}")
    return number


def flag(name: str, value: object) -> bool:
    number = 0 if value is None else as_int(value)
    if number not in (0, 1):
        raise InvalidInput(f"{name} must be True or False, not {shown(value)}")
    return number == 1


def one_of(name: str, value: object, choices: Iterable[Value]) -> Value:
    text, choices = plain(value), tuple(choices)
    for choice in choices:
        if isinstance(text, str) and text == choice:
            return choice
    raise InvalidInput(f"{name} must be {' or '.join(map(str, choices))}, not {shown(value)}")


def in_order(what: str, value: object) -> tuple[Any, ...]:
    """The items of a list, tuple, array or iterator. `what` says what was expected."""
    if type(value) is tuple:
        return value
    if isinstance(plain(value), Iterable) and not isinstance(value, str | bytes | Mapping | Set):
        assert isinstance(value, Iterable)
        # A matrix's rows are matrices again, and an iterator may be endless.
        items = np.asarray(value) if isinstance(value, np.matrix) else value
        taken = tuple(item for item, _ in zip(items, range(_MOST_ITEMS + 1), strict=False))
        if len(taken) <= _MOST_ITEMS:
            return taken
    raise InvalidInput(f"{what}, not {shown(value)}")


def tile_of(value: object) -> tuple[int, int]:
    if type(value) is tuple and len(value) == 2:
        x, y = value
        if type(x) is type(y) is int and abs(x) + abs(y) < 2**63:
            return value
    what = "a tile is a pair of whole numbers such as (1, 3)"
    match [as_int(number) for number in in_order(what, value)]:
        case int(x), int(y) if abs(x) + abs(y) < 2**63:
            return x, y
    raise InvalidInput(f"{what}, not {shown(value)}")


def action_number(action: object, first: int, last: int) -> int:
    """A discrete action, which policies also give as a boolean or as an array of one."""
    if isinstance(action, int | np.integer) and first <= action <= last:
        return int(action)
    if isinstance(action, np.ndarray) and action.size == 1:
        action = action.reshape(())
    number = as_int(action)
    return whole("the action", action if number is None else number, first, last)
