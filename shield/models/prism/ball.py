"""The part of a PRISM model that Storm has built, as arrays that can leave the worker."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shield.models.graph import Actions, Ints, Rows


class Ball(NamedTuple):
    """The states that Storm has built around the first. `rows` numbers them by their place here."""

    states: NDArray[Any]
    unsafe: NDArray[np.bool_]
    unsound: NDArray[np.bool_]
    rows: Rows
    expanded: Ints
    """The states whose rows are real."""
    actions: list[Actions]
    """Of those."""

    def rows_of(self, states: Ints) -> Rows:
        """Storm's order of outcomes depends on where it started, and a sum's last bit on that."""
        rows, rank = self.rows.take(states), np.argsort(np.lexsort(self.states.T))
        choice = np.repeat(np.arange(len(rows.totals)) * len(rank), np.diff(rows.first_outcome))
        order = np.argsort(choice + rank[rows.successors], kind="stable")
        counts = np.diff(rows.first_action), np.diff(rows.first_outcome)
        return Rows.of(states, *counts, rows.probabilities[order], rows.successors[order])
