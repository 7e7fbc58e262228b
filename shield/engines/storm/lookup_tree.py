"""A table as one PRISM expression: a balanced tree of `?:`.

Storm tries every command's guard in every state, so a command for each tile is slow. A tree
answers in a few comparisons, and neighbouring keys with one value share a leaf.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby


def lookup_tree(variable: str, table: Mapping[int, str]) -> str:
    """An expression with the value `table[variable]`. Any value may come for a key not listed."""
    runs = [(next(keys), value) for value, keys in groupby(sorted(table), table.__getitem__)]

    def tree(first: int, end: int) -> str:
        if end - first == 1:
            return runs[first][1]
        middle = (first + end) // 2
        return f"({variable}<{runs[middle][0]} ? {tree(first, middle)} : {tree(middle, end)})"

    return tree(0, len(runs))
