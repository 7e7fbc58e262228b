"""Checks what the user gives for a PRISM model: the file, the constants and the states.

Storm runs in a worker process, and its objects cannot be sent between processes. So the user's
input is checked here, in the user's process, and turned into plain values that can be pickled:

    the file          "mdp module ... // a comment"  ->  its text without comments
    the constants     {"SLIP": 0.1}                  ->  (("SLIP", Fraction(1, 10)),)
    a state           {"x": 3, "fallen": False}      ->  (3, False)

Both processes import this module, so it must not load Storm.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from shield.errors import InvalidInput
from shield.text_files import plain_spaces, read_text
from shield.values import as_float, as_int, plain, shown, whole

MAX_COMMANDS = 150_000
"""The most commands that a program may have. This bounds Storm's time and memory for parsing."""

Constant = bool | Fraction
"""The value of a constant. A number is kept as an exact fraction."""
State = tuple[int, ...]
"""A value for each of the program's variables, in the order of `Program.variables`."""


class PrismInput(NamedTuple):
    """All that the worker needs to parse a program. It is hashable, to be the key of a cache."""

    text: str
    """The program's text, as `read_program` returns it."""
    constants: tuple[tuple[str, Constant], ...]
    """The name and the value of each constant that the file leaves open, such as `const int N;`."""


class Variable(NamedTuple):
    """A variable of the program, such as `x : [0..9] init 3`."""

    name: str
    bounds: tuple[int, int] | None
    """The lowest and the highest value of an integer variable. A boolean variable has None."""
    initial: int | None
    """The initial value. It is None if an `init ... endinit` block does not state one."""

    def admit(self, value: object) -> int:
        """Return a user's value as an int or a bool. Raise InvalidInput if it does not fit."""
        if self.bounds:
            low, high = self.bounds
            # This is the usual case, and testing it first is faster than calling `whole`.
            if type(value) is int and low <= value <= high:
                return value
            return whole(self.name, value, low, high)
        truth = value if type(value) is bool else plain(value)
        if not isinstance(truth, bool):
            raise InvalidInput(f"{self.name} must be true or false, not {shown(value)}")
        return truth

    def typed(self, number: int) -> int:
        """Return a stored number in the variable's type: for a boolean, 0 and 1 become bools."""
        return number if self.bounds else bool(number)


def read_program(path: str) -> str:
    """Return the text of a PRISM file without its comments. Every line keeps its number.

    Raises:
        InvalidInput: The file cannot be read, is empty or too large, or has a character that PRISM
            does not use, such as a curled quote. Or it is in JANI, a JSON format for models.
    """
    # Bytes that cannot be decoded are replaced, so that a comment may be in any encoding. Outside
    # the comments only ASCII is allowed, so a replacement there is still refused below.
    text = plain_spaces(read_text(path, replace_undecodable=True))
    if text.lstrip().startswith("{") and '"jani-version"' in text:
        raise InvalidInput("this is a JANI file; the shield reads only the PRISM language")
    text = re.sub(r"//.*", "", text)
    text = re.sub(r"[^\S\n]", " ", text)  # Tabs and all other blanks become spaces.
    not_ascii = re.search(r"[^ -~\n]", text)
    if not_ascii:
        line = text.count("\n", 0, not_ascii.start()) + 1
        raise InvalidInput(f"syntax error in line {line}: {not_ascii[0]!r} is not allowed in PRISM")
    if not text.strip():
        raise InvalidInput("the file is empty, or has only comments")
    commands = text.count("->")
    if commands > MAX_COMMANDS:
        raise InvalidInput(f"the file has {commands:,} commands; the limit is {MAX_COMMANDS:,}")
    return text.rstrip()


def constants_of(given: object) -> tuple[tuple[str, Constant], ...]:
    """Turn a user's mapping of constants, or None, into the pairs that `PrismInput` holds.

    Raises:
        InvalidInput: The argument is not a mapping, or a value is neither a finite number nor a
            boolean.
    """
    values = _as_mapping("constants", {} if given is None else given)
    return tuple((name, _constant(name, plain(value))) for name, value in values.items())


def state_of(given: object, variables: tuple[Variable, ...]) -> State:
    """Turn a user's mapping from names to values into a state.

    A variable that the mapping leaves out takes its initial value.

    Raises:
        InvalidInput: The argument is not a mapping, names an unknown variable, has a value that
            does not fit, or leaves out a variable that has no initial value.
    """
    # This is the fast path: a learning agent's loop gives a dict of all variables at every step.
    if type(given) is dict and len(given) == len(variables):
        try:
            return tuple([variable.admit(given[variable.name]) for variable in variables])
        except KeyError:
            pass  # A name is misspelt, which the code below reports.
    values = _as_mapping("the state", given)
    names = [variable.name for variable in variables]
    for name in values:
        if name not in names:
            raise unknown("variable", name, names)
    missing = [each.name for each in variables if each.initial is None and each.name not in values]
    if missing:
        raise InvalidInput(
            f"the state must give {listed(missing)}, as the init block gives no single value"
        )
    return tuple(each.admit(values.get(each.name, each.initial)) for each in variables)


def state_text(state: State, variables: tuple[Variable, ...]) -> str:
    """Write a state for a message, as in "x=3, fallen=false"."""
    pairs = zip(variables, state, strict=True)
    return listed(f"{each.name}={str(each.typed(value)).lower()}" for each, value in pairs)


def number_type(variables: tuple[Variable, ...]) -> str:
    """Return an integer type that can hold every variable, to store states compactly.

    It is the smallest signed type that holds the absolute value of each bound. The result is a
    letter that both numpy and `struct` understand: "b", "h", "i" or "q", for 1, 2, 4 or 8 bytes.
    """
    largest = max((abs(end) for each in variables for end in each.bounds or ()), default=1)
    return next(letter for letter in "bhiq" if largest <= np.iinfo(letter).max)


def unknown(what: str, name: str, known: Iterable[str]) -> InvalidInput:
    """Return an error such as "unknown variable 'z'; the model has x, y"."""
    return InvalidInput(f"unknown {what} {shown(name)}; the model has {listed(known) or 'none'}")


def listed(names: Iterable[str], most: int = 20) -> str:
    """Join names with commas for a message. After `most` names, the list ends in "..."."""
    names = list(names)
    if len(names) > most:
        names = [*names[:most], "..."]
    return ", ".join(names)


def _as_mapping(what: str, given: object) -> dict[str, object]:
    """Return a mapping whose keys are strings as a dict. `what` names it in the error."""
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise InvalidInput(f"{what} must be a mapping from names to values, not {shown(given)}")
    return {str(name): value for name, value in given.items()}


def _constant(name: str, value: object) -> Constant:
    """Return a user's value for a constant as a boolean or an exact fraction."""
    if isinstance(value, bool):
        return value
    number = as_float(value)
    if number is None or not math.isfinite(number):
        raise InvalidInput(f"the constant {name} must be a number or a boolean, not {shown(value)}")
    whole_number = as_int(value)
    if whole_number is not None:
        return Fraction(whole_number)
    # We go through the decimal text, so that 0.1 means exactly a tenth, as it would in the file.
    return Fraction(repr(number))
