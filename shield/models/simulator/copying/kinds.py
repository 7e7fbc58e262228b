"""Sorts Python's types by how their objects must be copied."""

from __future__ import annotations

import array
import datetime
import enum
import functools
import logging
import pathlib
import random
import re
import struct
import sys
import types
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, Generic, TypeVar

import numpy as np

from shield.models.simulator.copying.placeholders import UNKNOWN_SEED
from shield.models.simulator.draws.numpy_generators import GeneratorStandIn, RandomStateStandIn
from shield.models.simulator.draws.python_generator import RandomStandIn
from shield.models.simulator.draws.stand_in import StandIn

OWN_RECIPE_TYPES = frozenset({int, str, bytes, type(None)})
"""A value of these types is its own recipe. bool and float are left out, as `1 == True == 1.0`."""

IMMUTABLE_TYPES = (
    *(bool, complex, range, Decimal, Fraction, enum.Enum, np.dtype, np.generic),
    *(datetime.date, datetime.timedelta, pathlib.PurePath, re.Pattern),
)
"""Values of these types need no copying. They are compared by type and value."""

UNCOPIED_TYPES = (type, types.ModuleType, types.CodeType, np.ufunc, logging.Logger)
"""These are parts of the program, not of the state. They are compared by identity."""

_GENERATOR, _RANDOM_STATE, _RANDOM = GeneratorStandIn(), RandomStateStandIn(), RandomStandIn()
STAND_INS: dict[type, StandIn] = {
    np.random.Generator: _GENERATOR,
    np.random.RandomState: _RANDOM_STATE,
    random.Random: _RANDOM,
    random.SystemRandom: _RANDOM,
    GeneratorStandIn: _GENERATOR,
    RandomStateStandIn: _RANDOM_STATE,
    RandomStandIn: _RANDOM,
}
"""The stand-in that replaces each type of random generator."""

SOURCES_OF_RANDOMNESS = (
    *(np.random.Generator, np.random.RandomState, np.random.BitGenerator, np.random.SeedSequence),
    random.Random,
)
"""The base classes of all that can draw. Only the exact types in STAND_INS can be listed."""

REPLACED_ATTRIBUTES: dict[str, Any] = {
    # Gymnasium makes this generator when it is first used, for example by `action_space.sample()`.
    "_np_random": _GENERATOR,
    "_np_random_seed": UNKNOWN_SEED,
    "render_mode": None,
}
"""Gymnasium's attributes that are no part of the state, and their values in every copy."""

_CONTAINERS = (list, deque, set, dict, defaultdict, OrderedDict)

_POINTER_BYTES = struct.calcsize("P")

Answer = TypeVar("Answer")


def cached_by_type(function: Callable[[type], Answer]) -> Callable[[type], Answer]:
    """Make a function of a type remember its answers."""
    return functools.lru_cache(maxsize=1024)(function)


def with_replacements(attributes: dict[str, Any]) -> dict[str, Any]:
    """Return an object's attributes, with those in REPLACED_ATTRIBUTES as a copy has them."""
    replaced = {name: REPLACED_ATTRIBUTES.get(name, value) for name, value in attributes.items()}
    if attributes.get("_np_random") is not None:
        replaced["_np_random"] = attributes["_np_random"]  # it may be any kind of generator
    return replaced


def is_for_display(value: object) -> bool:
    """Say whether a value is a pygame window, image, font or clock, or a collection of those."""
    kind = type(value)
    if kind is list or kind is dict:
        items: Any = value.values() if isinstance(value, dict) else value
        return bool(items) and all(is_display_type(type(item)) for item in items)
    return is_display_type(kind)


@cached_by_type
def is_display_type(kind: type) -> bool:
    """Say whether a type is pygame's class for a window, an image, a font or a clock."""
    return _is_from_pygame(kind, "Surface", "Clock", "Font")


@cached_by_type
def is_number_sequence(kind: type) -> bool:
    """Say whether a type keeps a row of numbers in C, which `value[:]` can read and write."""
    is_geometry = _is_from_pygame(kind, "Rect", "FRect", "Vector2", "Vector3")
    return is_geometry or issubclass(kind, bytearray | array.array)


def _is_from_pygame(kind: type, *names: str) -> bool:
    return str(kind.__module__).partition(".")[0] == "pygame" and kind.__name__ in names


@cached_by_type
def is_plain_class(kind: type) -> bool:
    """Say whether an object of a class consists of its attributes, with no data hidden in C."""
    return all(_is_written_in_python(base) for base in kind.__mro__[:-1])


@cached_by_type
def container_base(kind: type) -> Any:
    """Return the standard container that a class is, or that it extends by attributes alone.

    The result is None for any other class.
    """
    base = next((base for base in kind.__mro__ if base in _CONTAINERS), None)
    if base is None or slots_of(kind):
        return None
    additions = set(kind.__mro__) - set(base.__mro__)
    return base if all(map(_is_written_in_python, additions)) else None


def _is_written_in_python(kind: type) -> bool:
    if kind is Generic:  # This base of `gymnasium.Env` holds no data, but is C from Python 3.12 on.
        return True
    members = vars(kind)
    is_made_at_run_time = bool(kind.__flags__ & 1 << 9)  # CPython's Py_TPFLAGS_HEAPTYPE
    has_constructor_in_c = isinstance(members.get("__new__"), types.BuiltinFunctionType)
    # A `class` statement without a base always makes one of these two members. C need not.
    has_storage = "__dict__" in members or "__slots__" in members
    may_be_class_statement = has_storage or kind.__base__ is not object
    # It adds at most a pointer for each slot, one for `__dict__` and one for weak references.
    added_bytes = kind.__basicsize__ - (kind.__base__ or object).__basicsize__
    has_data_in_c = added_bytes > _POINTER_BYTES * (len(members.get("__slots__", ())) + 2)
    uses_c = has_constructor_in_c or has_data_in_c
    return is_made_at_run_time and may_be_class_statement and not uses_c


def keeps_default(kind: type, method_name: str) -> bool:
    """Say whether a class has `object`'s own `__eq__` or `__hash__`, which go by identity."""
    return getattr(kind, method_name) is getattr(object, method_name)


@cached_by_type
def slots_of(kind: type) -> tuple[Any, ...]:
    """Return the descriptors of the attributes that a class and its bases keep in `__slots__`."""
    return tuple(
        member
        for base in kind.__mro__
        if "__slots__" in vars(base)
        for member in vars(base).values()
        if isinstance(member, types.MemberDescriptorType)
    )


def is_importable(value: Any) -> bool:
    """Say whether a function or the like can be found under its own name in its module."""
    try:
        found: Any = sys.modules[value.__module__]
        for name in value.__qualname__.split("."):
            found = getattr(found, name)
    except Exception:  # An object's own `__getattr__` may raise anything.
        return False
    return found is value
