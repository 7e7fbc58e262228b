"""Limits how large a PRISM program becomes when Storm writes its formulas out.

Storm replaces each use of a formula or a constant by its definition, and shares nothing between the
copies. So a short program can stand for a huge one:

    formula f1 = x + x;      // 3 symbols
    formula f2 = f1 + f1;    // 7 symbols when written out
    formula f3 = f2 + f2;    // 15 symbols, and f30 would have two billion

A *symbol* is a name, a number or an operator. *Reading* a program means that Storm parses it and
we analyse its expressions. The time and the memory for that grow with the number of symbols in the
written-out program. This module computes that number without writing anything out, so that a
program that is too large is refused at once.
"""

from __future__ import annotations

import re

from shield.errors import InvalidInput

BASE_SYMBOLS = 1_000_000
"""The limit on the written-out size starts at this value, and grows with the file's length.

A larger value admits more programs, and lets a short file keep the user waiting for longer. We
measured about 5 seconds of CPU time for reading a million symbols in guards.
"""
_EXTRA_PER_SYMBOL_IN_FILE = 100
"""Each symbol in the file raises the limit by this much, as many commands may share a formula."""
MAX_SYMBOLS = 20_000_000
"""No file gets a higher limit. A lower value would refuse programs that can be read.

Just below this limit, we measured 10 seconds of CPU time and 160 MB if the symbols are in unused
labels, and about 100 seconds and 540 MB if they are in guards. So on a slow or busy machine, such a
program may still exceed the worker's deadline.
"""
FORMULA_WEIGHT = 0.1
"""A formula's definition adds its size times this weight to the total. Each use adds its full size.

A use costs more because our Python code analyses it. The definition is handled only by Storm, which
is about ten times as fast.
"""

_SYMBOL = re.compile(r'"\w+"|\w+|[^\w\s(),;]')


class Expansion:
    """Adds up the written-out size of one program, statement by statement.

    Attributes:
        limit: The most symbols that the written-out program may have.
        total: The symbols that have been added so far.
    """

    def __init__(self, program_text: str) -> None:
        """Start at a total of 0, and compute the limit from the number of symbols in the text."""
        symbols_in_file = len(_SYMBOL.findall(program_text))
        self.limit = min(BASE_SYMBOLS + _EXTRA_PER_SYMBOL_IN_FILE * symbols_in_file, MAX_SYMBOLS)
        self.total = 0
        self._sizes: dict[str, int] = {}

    def size_of(self, text: str) -> int:
        """Return the number of symbols in a text, with each name defined so far written out."""
        return sum(self._sizes.get(symbol, 1) for symbol in _SYMBOL.findall(text))

    def define(self, name: str, size: int) -> None:
        """Record the written-out size of a formula, a constant, or a label with its quotes."""
        self._sizes[name] = size

    def add(self, size: float) -> None:
        """Add symbols to the total, and raise InvalidInput if the total exceeds the limit."""
        self.total += round(size)
        if self.total > self.limit:
            raise too_large(self.limit)


def too_large(limit: int) -> InvalidInput:
    """Return the error for a program or an expression that exceeds its limit."""
    return InvalidInput(
        f"written out in full, this exceeds the limit of {limit:,} symbols. Storm copies a formula "
        "to each of its uses, and each mod needs two copies of its operands; nest them less "
        "deeply, or keep an intermediate result in a variable"
    )
