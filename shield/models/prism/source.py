"""A user's PRISM file, constants and states, as plain values that travel to the worker and back."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from shield.errors import InvalidInput
from shield.text_files import plain_spaces, read_text
from shield.values import as_float, as_int, plain, shown, whole

MAX_COMMANDS = 150_000

Constant = bool | Fraction
State = tuple[int, ...]
"""A value for each variable, in the order of the program."""


class PrismInput(NamedTuple):
    text: str
    constants: tuple[tuple[str, Constant], ...]


class Variable(NamedTuple):
    name: str
    bounds: tuple[int, int] | None
    """None for a boolean."""
    initial: int | None
    """None if the program leaves it open."""

    def admit(self, value: object) -> int:
        if self.bounds:
            if type(value) is int and self.bounds[0] <= value <= self.bounds[1]:
                return value
            return whole(self.name, value, *self.bounds)
        if type(truth := value) is not bool and not isinstance(truth := plain(value), bool):
            raise InvalidInput(f"{self.name} must be true or false, not {shown(value)}")
        return truth

    def typed(self, number: int) -> int:
        return number if self.bounds else bool(number)


def number_type(variables: tuple[Variable, ...]) -> str:
    """The smallest that holds every variable, in the letter that numpy and struct share."""
    largest = max((abs(end) for each in variables for end in each.bounds or ()), default=1)
    return next(letter for letter in "bhiq" if largest <= np.iinfo(letter).max)


def read_program(path: str) -> str:
    """Without comments, however it was saved. Every line keeps its number."""
    # Outside its comments a PRISM program is ASCII, so the comments may be in any code page.
    text = plain_spaces(read_text(path, replace_undecodable=True))
    if text.lstrip().startswith("{") and '"jani-version"' in text:
        raise InvalidInput("this is a JANI file; the shield reads only the PRISM language")
    text = re.sub(r"[^\S\n]", " ", re.sub(r"//.*", "", text))
    if odd := re.search(r"[^ -~\n]", text):
        line = text.count("\n", 0, odd.start()) + 1
        raise InvalidInput(f"syntax error in line {line}: {odd[0]!r} is no character of PRISM")
    if not text.strip():
        raise InvalidInput("the file is empty, or has only comments")
    if (commands := text.count("->")) > MAX_COMMANDS:
        raise InvalidInput(f"the file has {commands:,} commands; the limit is {MAX_COMMANDS:,}")
    return text.rstrip()


def constants_of(given: object) -> tuple[tuple[str, Constant], ...]:
    values = _named("constants", {} if given is None else given)
    return tuple((name, _constant(name, plain(value))) for name, value in values.items())


def state_of(given: object, variables: tuple[Variable, ...]) -> State:
    # Training asks with whole states, a hundred thousand times.
    if type(given) is dict and len(given) == len(variables):
        with suppress(KeyError):
            return tuple([v.admit(given[v.name]) for v in variables])
    values, names = _named("the state", given), [variable.name for variable in variables]
    for name in values.keys() - names:
        raise unknown("variable", name, names)
    if unset := [v.name for v in variables if v.initial is None and v.name not in values]:
        raise InvalidInput(f"the state must give {listed(unset)}: init...endinit fixes no value")
    return tuple(v.admit(values.get(v.name, v.initial)) for v in variables)


def state_text(state: State, variables: tuple[Variable, ...]) -> str:
    pairs = zip(variables, state, strict=True)
    return listed(f"{each.name}={str(each.typed(value)).lower()}" for each, value in pairs)


def unknown(what: str, name: str, known: Iterable[str]) -> InvalidInput:
    return InvalidInput(f"unknown {what} {shown(name)}; the model has {listed(known) or 'none'}")


def listed(names: Iterable[str], most: int = 20) -> str:
    names = list(names)
    return ", ".join(names[:most] + ["..."] * (len(names) > most))


def _named(what: str, given: object) -> dict[str, object]:
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise InvalidInput(f"{what} must be a mapping from names to values, not {shown(given)}")
    return {str(name): value for name, value in given.items()}


def _constant(name: str, value: object) -> Constant:
    if isinstance(value, bool):
        return value
    number = as_float(value)
    if number is None or not math.isfinite(number):
        raise InvalidInput(f"the constant {name} must be a number or a boolean, not {shown(value)}")
    # 0.1 means a tenth, as it would in the file.
    return Fraction(repr(number) if (exact := as_int(value)) is None else exact)
