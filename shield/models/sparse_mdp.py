"""A finite Markov decision process (MDP) as a sparse matrix. The algorithms work on this form.

The states are numbered from 0. The matrix has one row for each pair of a state and one of its
actions, and one column for each state. An entry is the probability that the row's action leads to
the column's state. In this example, state 0 has two actions and state 1 has one:

                          to 0   to 1   to 2   to 3
    state 0, action "a"    0.9    0      0.1    0
    state 0, action "b"    0      1      0      0
    state 1, action "a"    0      0      0.5    0.5

States 2 and 3 have no rows. A state without rows is called a leaf, and leaves always have the
highest numbers. A leaf is either unsafe, so that its future does not matter, or it is on the
frontier, which means that it is safe but its actions have not been explored.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Matrix = Any
"""A `scipy.sparse.csr_array`. scipy has no type annotations."""


class SparseMDP:
    """An MDP in the form that the module's docstring describes.

    Attributes:
        matrix: The probabilities, in compressed sparse row (CSR) form. A row may list the same
            column twice. The two probabilities then add up. No 0 is stored, as the sources
            leave out every outcome of probability 0.
        first_row: State `s` owns the rows from `first_row[s]` up to, but not including,
            `first_row[s + 1]`. Leaves have no entry. Every other state has at least one row.
        unsafe: Whether each state is unsafe. Only leaves can be.
        frontier: Whether each state is on the frontier.
        inner_count: The number of inner states, which are the states that have rows.
        row_sums: The sum of each row. A model's probabilities may miss 1 by a rounding error. The
            algorithms divide by these sums, so that missing probability never counts as safe.
    """

    def __init__(self, matrix: Matrix, first_row: Ints, unsafe: Bools) -> None:
        self.matrix = matrix
        self.first_row = first_row
        self.unsafe = unsafe
        self.inner_count = len(first_row) - 1
        self.frontier = ~unsafe
        self.frontier[: self.inner_count] = False
        self.row_sums: Floats = matrix @ np.ones(len(unsafe))

    @property
    def state_count(self) -> int:
        """The number of states, leaves included."""
        return len(self.unsafe)

    @cached_property
    def state_of_row(self) -> Ints:
        """The state that owns each row."""
        return np.repeat(np.arange(self.inner_count), np.diff(self.first_row))

    @cached_property
    def least_probability(self) -> float:
        """The smallest probability that the matrix stores."""
        return float(self.matrix.data.min(initial=1.0))


def csr_matrix(probabilities: Floats, columns: Ints, row_starts: Ints, column_count: int) -> Matrix:
    """Make a scipy matrix from the three arrays of the CSR form.

    Row `r` has the entries from position `row_starts[r]` up to position `row_starts[r + 1]` of
    `probabilities` and `columns`.
    """
    shape = len(row_starts) - 1, column_count
    return load_scipy_sparse().csr_array((probabilities, columns, row_starts), shape=shape)


def load_scipy_sparse() -> Any:
    """Import `scipy.sparse` on first use, so that `import shield` stays quick."""
    import scipy.sparse

    return scipy.sparse


def starts_of(lengths: Any) -> Ints:
    """Return where each piece starts if pieces of these lengths are laid end to end.

    The result ends with the total length. For example, [2, 1, 3] gives [0, 2, 3, 6].
    """
    starts = np.zeros(len(lengths) + 1, np.intp)
    np.cumsum(lengths, out=starts[1:])
    return starts


def joined_ranges(starts: Ints, lengths: Ints) -> Ints:
    """Return several ranges of whole numbers in one array.

    For example, the starts [10, 4] with the lengths [2, 3] give [10, 11, 4, 5, 6].
    """
    positions = starts_of(lengths)
    return np.arange(positions[-1]) + np.repeat(starts - positions[:-1], lengths)
