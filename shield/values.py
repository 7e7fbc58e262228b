"""Converting the values that callers pass: each becomes a plain Python value, or is refused.

Callers pass numpy scalars, arrays, fractions, lists and more. Such values must not be stored as
they are. A small numpy integer wraps around in arithmetic, and a list can be edited after it has
become the key of a cache. Either could silently change a verdict.

The functions whose names start with `as_` return None for a value that they cannot convert. The
other converters raise InvalidInput, with a message that names the argument.
"""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from itertools import islice
from numbers import Real
from typing import Any, NoReturn, TypeVar

import numpy as np

from shield.errors import InvalidInput

Key = TypeVar("Key")
Value = TypeVar("Value")

# `in_order` stops reading here, so that an endless iterator is refused. No valid list is this long.
_MOST_ITEMS = 100_000

# A tile beyond this is refused at once, as Python cannot even print the largest integers.
_LARGEST_COORDINATES = 2**63


class FrozenDict(dict[Key, Value]):
    """A dict that cannot be changed. Unlike MappingProxyType, it can be pickled."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("this mapping cannot be changed; make a new object from a copy of it")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[object, ...]:
        return FrozenDict, (dict(self),)


def shown(value: object) -> str:
    """Return a short text that shows a value in an error message, however large the value is."""
    try:
        return reprlib.repr(plain(value))
    except ValueError:  # Python refuses to print an integer with thousands of digits.
        return "a number that long"


def plain(value: object) -> object:
    """Return the Python value in a numpy scalar or an array without axes. Others stay as they are.

    A masked value, a date and a duration become None, so that they cannot pass as numbers.
    """
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        is_date_or_duration = value.dtype.kind in "mM"
        if np.ma.is_masked(value) or is_date_or_duration:
            return None
        return value.item()
    return value


def as_float(value: object) -> float | None:
    """Return a real number as a float, or None for any other value.

    A number that is too large for a float becomes infinite. One that is too small becomes the
    smallest float and not 0, because a probability of 0 would mean that something cannot happen.
    """
    value = plain(value)
    if not isinstance(value, Real | Decimal):
        return None
    try:
        number = float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf
    except ValueError:  # Decimal("sNaN") cannot be converted.
        return None
    has_underflowed = number == 0 and value != 0
    return math.copysign(math.ulp(0), number) if has_underflowed else number


def as_int(value: object) -> int | None:
    """Return a whole number such as 3, 3.0 or True as an int, or None for any other value."""
    if type(value) is int:
        return value
    value = plain(value)
    if hasattr(value, "__index__") and not isinstance(value, np.ndarray):
        return int(value.__index__())
    number = as_float(value)
    if number is None or not number.is_integer():
        return None
    # A Fraction or Decimal that is not whole can still round to a whole float, so compare them.
    return int(number) if number == value else None


def whole(name: str, value: object, low: int, high: int) -> int:
    """Return the argument `name` as an int from `low` to `high`. True and False are refused."""
    number = None if isinstance(plain(value), bool) else as_int(value)
    if number is None or not low <= number <= high:
        raise InvalidInput(
            f"{name} must be a whole number from {low} to {high}, not {shown(value)}"
        )
    return number


def share(name: str, value: object) -> float:
    """Return the argument `name` as a float from 0 to 1."""
    number = as_float(value)
    if number is None or not 0 <= number <= 1:
        raise InvalidInput(f"{name} must be a number from 0 to 1, not {shown(value)}")
    return number


def flag(name: str, value: object) -> bool:
    """Return the argument `name` as a bool. 1 counts as true, and 0 and None count as false."""
    number = 0 if value is None else as_int(value)
    if number not in (0, 1):
        raise InvalidInput(f"{name} must be True or False, not {shown(value)}")
    return number == 1


def one_of(name: str, value: object, choices: Iterable[Value]) -> Value:
    """Return the one of `choices`, which are strings, that equals the argument `name`."""
    text, choices = plain(value), tuple(choices)
    for choice in choices:
        if isinstance(text, str) and text == choice:
            return choice
    raise InvalidInput(f"{name} must be {' or '.join(map(str, choices))}, not {shown(value)}")


def in_order(what: str, value: object) -> tuple[Any, ...]:
    """Return the items of a list, tuple, array or iterator as a tuple.

    Text, mappings and sets are refused: they can be iterated, but are not meant as ordered lists.
    `what` starts the error message, and says what was expected.
    """
    if type(value) is tuple:
        return value
    if isinstance(plain(value), Iterable) and not isinstance(value, str | bytes | Mapping | Set):
        assert isinstance(value, Iterable)
        # Each row of a np.matrix is again a matrix with two axes, so convert it to an array first.
        items = np.asarray(value) if isinstance(value, np.matrix) else value
        taken = tuple(islice(items, _MOST_ITEMS + 1))
        if len(taken) <= _MOST_ITEMS:
            return taken
    raise InvalidInput(f"{what}, not {shown(value)}")


def tile_of(value: object) -> tuple[int, int]:
    """Return a pair of whole numbers as a tile `(x, y)`."""
    if type(value) is tuple and len(value) == 2:  # This is only a shortcut for the usual case.
        x, y = value
        if type(x) is type(y) is int and abs(x) + abs(y) < _LARGEST_COORDINATES:
            return value
    what = "a tile is a pair of whole numbers such as (1, 3)"
    match [as_int(number) for number in in_order(what, value)]:
        case int(x), int(y) if abs(x) + abs(y) < _LARGEST_COORDINATES:
            return x, y
    raise InvalidInput(f"{what}, not {shown(value)}")


def action_number(action: object, first: int, last: int) -> int:
    """Return an action of Gymnasium's Discrete space as an int from `first` to `last`.

    Policies also return an action as a boolean or as an array with one entry, so both are accepted.
    """
    if isinstance(action, int | np.integer) and first <= action <= last:
        return int(action)
    if isinstance(action, np.ndarray) and action.size == 1:
        action = action.reshape(())
    number = as_int(action)
    return whole("the action", action if number is None else number, first, last)
