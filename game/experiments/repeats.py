"""Repeat timing measurements, and summarise each as a median with its range.

One timing on a shared machine can be off by a factor of two. So every benchmark takes each of its
measurements several times, and reports how far the repeats were apart.
"""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import median
from typing import NamedTuple, TypeVar

from game.experiments.running import progress
from shield.toolkit import forget_bodies, storm_problem

Result = TypeVar("Result")


class Spread(NamedTuple):
    """The median, the lowest and the highest value among the repeats of one measurement."""

    median: float
    low: float
    high: float

    @classmethod
    def of(cls, values: Iterable[float]) -> Spread:
        """Summarise one or more values."""
        ordered = sorted(values)
        return cls(median(ordered), ordered[0], ordered[-1])


def repeat_in_turns(
    measurements: Sequence[Callable[[], Result]], repeats: int, what: str
) -> list[list[Result]]:
    """Take each measurement `repeats` times, and return the list of results for each.

    The measurements take turns, in the order A, B, C, A, B, C. A slow minute on the machine then
    affects one repeat of several measurements, not all repeats of one. Each repeat starts with
    empty caches and without garbage, so the one before does not affect its time.
    `what` labels the progress bar.
    """
    results: list[list[Result]] = [[] for _ in measurements]
    for index in progress(list(range(len(measurements))) * repeats, what):
        empty_caches()
        gc.collect()
        results[index].append(measurements[index]())
    return results


def empty_caches() -> None:
    """Make the shield forget all that it keeps between questions, as in a new process.

    The caches are found by a search, because a list of them would miss the next one that is added.
    """
    forget_bodies()
    for name, module in list(sys.modules.items()):
        if name.startswith("shield."):
            for value in vars(module).values():
                # Keep the check that Storm is installed: it is slow, and is not what we time.
                if hasattr(type(value), "cache_clear") and value is not storm_problem:
                    value.cache_clear()


def csv_columns(row: Mapping[str, object]) -> dict[str, object]:
    """Flatten a row whose times are `Spread` values, so that it fits a CSV file.

    A time is a value whose name ends in `_seconds`. The column of that name gets the median, and
    `NAME_low` and `NAME_high` follow at the end. A time that is None leaves all three empty.
    """
    columns = dict(row)
    for name, time in row.items():
        if name.endswith("_seconds"):
            values = time if isinstance(time, Spread) else (None, None, None)
            columns[name], columns[f"{name}_low"], columns[f"{name}_high"] = values
    return columns
