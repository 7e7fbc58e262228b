"""Reads from a function's bytecode which parts of its variables it uses.

A *path* is a variable followed by attributes and literal keys. The function

    lambda env: env.speed > config.limits["road"] or env.tile in hazards

has the paths `env.speed`, `config.limits["road"]`, `env.tile` and `hazards`. It may do anything
with the value at the end of a path. Of the values on the way, it uses only the part that is named.

A path ends at any instruction that this module does not know. If a new version of Python reads an
attribute in another way, the path becomes shorter, which only makes the shield watch more.
"""

from __future__ import annotations

import dis
import functools
import re
import types
from typing import NamedTuple

_LOADS_A_VARIABLE = re.compile(r"LOAD_(GLOBAL|NAME|DEREF|CLASSDEREF|FAST|FROM_DICT)")


class Access(NamedTuple):
    """One step of a path: `.name`, or `["name"]` if `is_key`."""

    name: str
    is_key: bool


class Path(NamedTuple):
    """A variable, and the attributes and keys that follow it."""

    variable: str
    is_global: bool
    accesses: tuple[Access, ...]


@functools.lru_cache(maxsize=1024)
def paths_in(code: types.CodeType) -> frozenset[Path]:
    """Return the paths of a function, with those of its inner functions and comprehensions."""
    instructions = [each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG"]
    paths: set[Path] = set()
    for index, instruction in enumerate(instructions):
        if _LOADS_A_VARIABLE.search(instruction.opname):
            is_global = instruction.opname.endswith(("GLOBAL", "GLOBALS", "NAME"))
            # From Python 3.13 on, one instruction can load two variables.
            names = instruction.argval
            *others, last = names if isinstance(names, tuple) else [names]
            paths.update(Path(name, is_global, ()) for name in others)
            paths.add(Path(last, is_global, _accesses_from(instructions, index + 1)))
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            paths |= paths_in(constant)
    return frozenset(paths)


def _accesses_from(instructions: list[dis.Instruction], index: int) -> tuple[Access, ...]:
    accesses = []
    while index + 1 < len(instructions):
        first, second = instructions[index : index + 2]
        # From Python 3.14 on, a subscript is a BINARY_OP with the operator "[]".
        is_subscript = second.opname == "BINARY_SUBSCR" or second.argrepr == "[]"
        if first.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            accesses.append(Access(first.argval, is_key=False))
            index += 1
        elif first.opname == "LOAD_CONST" and isinstance(first.argval, str) and is_subscript:
            accesses.append(Access(first.argval, is_key=True))
            index += 2
        else:
            break
    return tuple(accesses)
