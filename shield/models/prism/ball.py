"""A *ball* is the part of a PRISM model that Storm builds around one state, breadth first.

Storm's objects cannot leave the worker process, so building.py copies a ball into plain arrays.
`add_ball` then adds those arrays to the shield's explored MDP.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shield.models.explored_mdp import Actions, Expansions, ExploredMDP
from shield.models.sparse_mdp import Bools, Floats, Ints, csr_matrix, joined_ranges


class StormMatrix(NamedTuple):
    """Storm's transition matrix in CSR form. It has one row for each action of each state."""

    first_row: Ints
    """State `s` owns the rows from `first_row[s]` up to `first_row[s + 1]`."""
    row_starts: Ints
    """Row `r` has the outcomes from `row_starts[r]` up to `row_starts[r + 1]`."""
    probabilities: Floats
    successors: Ints


class Ball(NamedTuple):
    """The states that Storm has built, numbered as Storm numbers them. State 0 is the centre."""

    states: NDArray[Any]
    """One row for each state, with the value of each of the program's variables."""
    unsafe: Bools
    faulty: Bools
    """Whether each state is faulty (see faults.py), for example by an update out of range."""
    matrix: StormMatrix
    expanded: Ints
    """The states whose successors Storm has built. Every other state has a placeholder loop."""
    actions: list[Actions]
    """The action names of each expanded state. A deadlock has no names, and one row with a loop."""


def add_ball(mdp: ExploredMDP, ball: Ball) -> None:
    """Add the states and the rows of a ball that the explored MDP does not have yet."""
    states = [values.tobytes() for values in ball.states]
    unmet = [in_ball for in_ball, state in enumerate(states) if state not in mdp.numbers]
    mdp.add_states([states[in_ball] for in_ball in unmet], ball.unsafe[unmet].tobytes())
    number_in_mdp = np.array([mdp.numbers[state] for state in states])
    mdp.faulty.update(number_in_mdp[ball.faulty].tolist())

    expanded_numbers = number_in_mdp[ball.expanded].tolist()
    # These are positions in `ball.expanded` and `ball.actions`.
    new = [index for index, number in enumerate(expanded_numbers) if number not in mdp.actions]
    row_lengths, probabilities, successors = _sorted_rows(ball, ball.expanded[new])
    mdp.add_expansions(
        Expansions(
            [expanded_numbers[index] for index in new],
            [ball.actions[index] for index in new],
            row_lengths,
            probabilities,
            number_in_mdp[successors],
        )
    )


def _sorted_rows(ball: Ball, states: Ints) -> tuple[Ints, Floats, Ints]:
    """Return the row lengths, probabilities and successors of some states' rows.

    Storm's order of a row's outcomes depends on the centre of the ball, and the last bit of a sum
    depends on that order. So the outcomes are sorted by the variables of their successors. A
    state then has the same risks, whichever ball it came from.
    """
    first_row, row_starts, probabilities, successors = ball.matrix
    # Number the states by their rank in the order of their variables. scipy can then sort each row
    # by its column numbers. Afterwards, the ranks are turned back into Storm's numbers.
    state_of_rank = np.lexsort(ball.states.T)
    rank_of_state = np.argsort(state_of_rank)
    matrix = csr_matrix(probabilities, rank_of_state[successors], row_starts, len(ball.states))
    rows = matrix[joined_ranges(starts=first_row[states], lengths=np.diff(first_row)[states])]
    rows.sort_indices()
    return np.diff(rows.indptr), rows.data, state_of_rank[rows.indices]
