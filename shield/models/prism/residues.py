"""Keeps a probability that rounding has pushed just below 0 from counting as negative.

In floating-point numbers, `1-p-q` is -2.8e-17 for p=0.9 and q=0.1. We call such a value a
*residue*. The program is correct, so it should not be refused. But Storm must not compute with the
residue either: Storm adds up the outcomes that have the same successor, so a residue could cancel a
small risk. Each probability that may be a residue is therefore rewritten before Storm sees it:

    1-p-q : (x'=0)    ->    (1-p-q < 0 & 1-p-q >= -1e-15 ? 5e-17 : 1-p-q) : (x'=0)

The residue does not become 0, because the exact value may be a tiny positive number. A probability
that is further below 0 keeps its value, and so is still refused.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from shield.models.prism.respelling import on_one_line

MAX_RESIDUE = 1e-15
"""How far below 0 a probability may be. Subtracting 0.01 from 1 a hundred times gives -7.5e-16.

A larger value would admit longer computations, but could hide a mistake in the program.
"""
REPLACEMENT = 5e-17
"""The probability that takes a residue's place.

It is about the largest number that vanishes when it is added to a double between 0.5 and 1. A
larger one would raise the sum of the probabilities, and so lower the share of each other outcome.
"""

_LANDMARK = re.compile(r"[()+]|(?P<colon>:(?=\s*(?:\(\s*\w+\s*'|true\s*(?:\+|\Z))))")
"""Matches a bracket, a plus, or the colon between a probability and its update.

That colon is followed by `(x'` or by the empty update `true`. The colon of `a ? b : c` is not.
"""
_PLAIN_NUMBERS = re.compile(r"(?:[\d\s.*/()]|(?<=\d)[eE][-+]?)*")
"""Matches a text such as `0.5`, `1e-3` or `1/3`, whose value cannot be negative."""
_QUOTED_BY_STORM = re.compile(r"'\(.* >= -1/\d+\)\) \? 1/\d+ : (?P<probability>.*)\)'")
"""Matches a rewritten probability as Storm quotes it in a message."""


def without_residues(statement: str) -> str:
    """Rewrite the probabilities of a command. Any other statement is returned unchanged."""
    parts, copied_up_to = [], 0
    for start, end in _probability_spans(statement):
        probability = statement[start:end]
        if _PLAIN_NUMBERS.fullmatch(probability):
            continue
        copy = f"({on_one_line(probability)})"  # Every line must keep its number.
        is_residue = f"{copy}<0 & {copy}>=-{MAX_RESIDUE}"
        parts.append(statement[copied_up_to:start])
        parts.append(f" ({is_residue} ? {REPLACEMENT} : ({probability})) ")
        copied_up_to = end
    return "".join(parts) + statement[copied_up_to:]


def with_original_probability(message: str) -> str:
    """Undo the rewriting in a message of Storm's that quotes a probability."""
    return _QUOTED_BY_STORM.sub(r"'\g<probability>'", message)


def _probability_spans(statement: str) -> Iterator[tuple[int, int]]:
    """Yield where each probability of a command starts and ends in its text."""
    if "->" not in statement:
        return
    start = statement.index("->") + len("->")
    depth, is_in_update = 0, False
    for landmark in _LANDMARK.finditer(statement, start):
        if landmark[0] == "(":
            depth += 1
        elif landmark[0] == ")":
            depth -= 1
        elif depth == 0 and landmark["colon"] and not is_in_update:
            yield start, landmark.start()
            is_in_update = True
        elif depth == 0 and landmark[0] == "+" and is_in_update:
            start, is_in_update = landmark.end(), False
