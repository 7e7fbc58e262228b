"""The part of a model that has been explored so far.

A state is first *met*, as the successor of another state or because a caller asks about it. It
then gets the next free number, and it is known whether it is unsafe. Later it may be *expanded*,
which stores its actions and their outcomes. The safe states that have been met but not expanded
are the *frontier*.

This file only stores. A source (source.py) adds the states, and the explorer (explorer.py) decides
when. Nothing is ever removed, so a state's number stays valid. To forget, the explorer starts a
new ExploredMDP.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shield.models.limits import MAX_KEPT_BYTES, MAX_STATES_TIMES_HORIZON, MemoryMeter, SizeLimits
from shield.models.sparse_mdp import (
    Bools,
    Floats,
    Ints,
    SparseMDP,
    csr_matrix,
    joined_ranges,
    starts_of,
)

Actions = tuple[Hashable, ...]

_BYTES_PER_TRANSITION = 32
"""A transition takes 12 bytes. The spare room of the arrays and a submodel's copy add the rest."""


class Expansions(NamedTuple):
    """The actions and outcomes of several states, in the form in which a source adds them.

    A state in which the run ends has no actions. It still has one row, which leads back to the
    state itself with probability 1. So the algorithms need no special case for it.
    """

    states: Any
    """The numbers of the states."""
    actions: Sequence[Actions]
    """The names of each state's actions."""
    row_lengths: Any
    """The number of outcomes of each row, in the order of the states and their actions."""
    probabilities: Any
    """The probability of each outcome, row after row."""
    successors: Any
    """The number of each outcome's successor."""


class Outcomes(NamedTuple):
    """The outcomes of all actions of one state. Those of action `i` begin at `row_starts[i]`."""

    probabilities: Floats
    successors: Ints
    row_starts: Ints


class Submodel(NamedTuple):
    """A part of the explored MDP, with its states numbered anew for the algorithms."""

    mdp: SparseMDP
    numbers: Ints
    """The number that each state of `mdp` has in the explored MDP."""


class Neighbourhood(NamedTuple):
    """The states within some steps of a start, as far as they are explored and fit the limits."""

    layers: list[Ints]
    """The states that are first reached after 0, 1, 2, ... steps."""
    steps: int
    """For how many steps the search could go on. That is the horizon that was asked for, unless
    the frontier or a limit came first. A verdict with `steps` as its horizon needs no exploring."""
    transitions: int
    unexpanded: Sequence[int] = ()
    """The states that would have to be expanded to go one step further. A start that has not even
    been met has no number, and is listed as -1."""
    exceeded_limit: str | None = None
    """The limit that one step further would exceed."""

    @property
    def state_count(self) -> int:
        """The number of states in all layers."""
        return sum(map(len, self.layers))


class ExploredMDP:
    """Numbered states, and a growing CSR matrix with a row for each action of an expanded state.

    Attributes:
        limits: How large this MDP may become.
        memory: The estimate of the memory that its states take.
        numbers: The number of each state that has been met.
        states: The state that has each number.
        actions: The action names of each expanded state, by its number.
        faulty: The numbers of the states in which the model has failed, so that they could not be
            expanded. They stay on the frontier.
    """

    def __init__(self, limits: SizeLimits, memory: MemoryMeter) -> None:
        self.limits = limits
        self.memory = memory
        self.numbers: dict[Hashable, int] = {}
        self.states: list[Any] = []
        self.actions: dict[int, Actions] = {}
        self.faulty: set[int] = set()
        self._unsafe = bytearray()

        # The arrays are longer than their contents, so that adding to them seldom copies them.
        # By state. A state that is not expanded has 0 rows.
        self._first_row = np.zeros(0, np.intp)
        self._rows_of_state = np.zeros(0, np.intp)
        # The three arrays of the CSR form. scipy would copy indices that are not 32 bits wide.
        self._row_count = 0
        self._row_starts = np.zeros(1, np.int32)
        self._probabilities = np.zeros(0)
        self._successors = np.zeros(0, np.int32)

    def __len__(self) -> int:
        """Return the number of states that have been met."""
        return len(self.numbers)

    @property
    def expanded_count(self) -> int:
        """The number of states that have been expanded."""
        return len(self.actions)

    @property
    def transitions(self) -> int:
        """The number of stored outcomes."""
        return int(self._row_starts[self._row_count])

    @property
    def must_be_forgotten(self) -> bool:
        """Whether this MDP is too large to keep between questions."""
        too_many_states = len(self) > self.limits.states
        matrix_is_too_large = self.transitions * _BYTES_PER_TRANSITION > MAX_KEPT_BYTES
        return too_many_states or matrix_is_too_large or self.memory.is_over_limit(len(self))

    @property
    def may_grow(self) -> bool:
        """Whether states may be explored before an answer needs them.

        If not, the MDP is called *full*. A full MDP may still be small enough to keep.
        """
        limits = self.limits
        at_limit = len(self) >= limits.states or self.transitions >= limits.transitions
        return not at_limit and not self.must_be_forgotten

    @property
    def has_frontier(self) -> bool:
        """Whether any safe state is still to be expanded."""
        self._make_room_for_states()
        return bool(np.any(~self._unsafe_by_state() & (self._rows_of_state[: len(self)] == 0)))

    def is_unsafe(self, number: int) -> bool:
        """Say whether the state with this number is unsafe."""
        return bool(self._unsafe[number])

    def is_expanded(self, state: Hashable) -> bool:
        """Say whether a state, given as itself and not by its number, has been expanded."""
        return self.numbers.get(state) in self.actions

    # Adding. The data is written before anything refers to it, so Ctrl-C leaves no half a state.

    def add_states(self, states: Sequence[Hashable], unsafe: bytes) -> None:
        """Give numbers to new states. `unsafe` holds 1 for each unsafe one, and otherwise 0."""
        size = len(self)
        self.states[size:] = states
        self._unsafe[size:] = unsafe
        self.numbers.update(zip(states, range(size, size + len(states)), strict=True))

    def add_expansions(self, new: Expansions) -> None:
        """Store the actions and outcomes of states that have been met and not yet expanded."""
        first_row, first_outcome = self._row_count, self.transitions
        row_starts = first_outcome + starts_of(new.row_lengths)
        self._row_starts = _written(self._row_starts, first_row, row_starts)
        self._probabilities = _written(self._probabilities, first_outcome, new.probabilities)
        self._successors = _written(self._successors, first_outcome, new.successors)
        self._row_count += len(new.row_lengths)

        self._make_room_for_states()
        rows_of_state = [len(actions) or 1 for actions in new.actions]
        self._first_row[new.states] = first_row + starts_of(rows_of_state)[:-1]
        self._rows_of_state[new.states] = rows_of_state
        self.actions.update(zip(new.states, new.actions, strict=True))

    def _make_room_for_states(self) -> None:
        if len(self._rows_of_state) < len(self):
            self._first_row = np.pad(self._first_row, (0, len(self)))
            self._rows_of_state = np.pad(self._rows_of_state, (0, len(self)))

    # Reading one expanded state.

    def outcomes(self, number: int) -> Outcomes:
        """Return the outcomes of all actions of the state with this number."""
        first_row = self._first_row[number]
        row_starts = self._row_starts[first_row : first_row + self._rows_of_state[number] + 1]
        first, end = row_starts[0], row_starts[-1]
        probabilities, successors = self._probabilities[first:end], self._successors[first:end]
        return Outcomes(probabilities, successors, row_starts[:-1] - first)

    def successors(self, number: int) -> list[int]:
        """Return the number of every outcome's successor, for all actions of a state."""
        first_row = self._first_row[number]
        first = self._row_starts[first_row]
        end = self._row_starts[first_row + self._rows_of_state[number]]
        numbers: list[int] = self._successors[first:end].tolist()
        return numbers

    def find_outcome(self, number: int, action: Hashable, successor: Hashable) -> int | None:
        """Return the position in `outcomes(number)` at which the action leads to the successor.

        The result is None if the action cannot lead there, or if the state has no such action.
        """
        if action not in self.actions[number]:
            return None
        first_row = self._first_row[number]
        row = first_row + self.actions[number].index(action)
        first, end = self._row_starts[row], self._row_starts[row + 1]
        try:
            position_in_row = self._successors[first:end].tolist().index(self.numbers[successor])
        except (KeyError, ValueError):
            return None
        return int(first - self._row_starts[first_row] + position_in_row)

    # Reading many states.

    def neighbourhood(self, start: Hashable, horizon: int) -> Neighbourhood:
        """Search breadth first from a state, until the horizon, the frontier or a limit."""
        if not self.is_expanded(start):
            return Neighbourhood([], 0, 0, unexpanded=[self.numbers.get(start, -1)])
        layers = [np.array([self.numbers[start]])]
        states, transitions = 1, 0
        for step in self._breadth_first_search(self.numbers[start]):
            states += len(step.new_states)
            transitions += step.transitions
            exceeded_limit = self.limits.exceeded_by(states, transitions, len(layers))
            if exceeded_limit or len(step.unexpanded):
                unexpanded = step.unexpanded.tolist()
                return Neighbourhood(
                    layers, len(layers) - 1, transitions, unexpanded, exceeded_limit
                )
            layers.append(step.new_states)
            if len(layers) > horizon:
                break
        # All states within the horizon are known. Value iteration on them may still take too long,
        # if the horizon is much longer than the search was.
        steps = min(horizon, MAX_STATES_TIMES_HORIZON // states)
        exceeded_limit = self.limits.exceeded_by(states, transitions, horizon)
        return Neighbourhood(layers, steps, transitions, exceeded_limit=exceeded_limit)

    def frontier_within(self, start: int, steps: int | None) -> Iterator[int]:
        """Yield the frontier states that are fewer than `steps` steps from a state, nearest first.

        With None, they may be any number of steps away.
        """
        for step in islice(self._breadth_first_search(start), steps):
            yield from step.unexpanded.tolist()

    def reachable_from(self, start: int) -> Ints:
        """Return the numbers of all states that can be reached from a state, itself first."""
        layers = [step.new_states for step in self._breadth_first_search(start)]
        return np.concatenate([np.array([start]), *layers])

    def submodel_below(self, numbers: Ints, limit: int) -> Submodel:
        """Do as `submodel`, but leave out every state whose number is `limit` or more.

        A state with such a successor loses its rows, as if it had not been expanded yet.
        """
        if len(self) <= limit:
            return self.submodel(numbers)
        numbers = numbers[numbers < limit]
        keeps_rows = np.array(
            [n in self.actions and max(self.successors(n)) < limit for n in numbers.tolist()], bool
        )
        return self.submodel(numbers[keeps_rows], leaves=numbers[~keeps_rows])

    def submodel(self, numbers: Ints, leaves: Ints | None = None) -> Submodel:
        """Cut out the states with these numbers, in the form that the algorithms take.

        Each of `numbers` keeps its rows, if it is safe and expanded. Each of `leaves` loses them.
        The two together must include every successor of the rows that are kept.
        """
        self._make_room_for_states()
        unsafe = self._unsafe_by_state()
        has_rows = ~unsafe[numbers] & (self._rows_of_state[numbers] > 0)
        inner = numbers[has_rows]
        ordered = np.concatenate([inner, numbers[~has_rows], *([] if leaves is None else [leaves])])
        new_number = np.empty(len(self), np.int32)
        new_number[ordered] = np.arange(len(ordered))

        rows = self._matrix()[joined_ranges(self._first_row[inner], self._rows_of_state[inner])]
        matrix = csr_matrix(rows.data, new_number.take(rows.indices), rows.indptr, len(ordered))
        first_row = starts_of(self._rows_of_state[inner])
        return Submodel(SparseMDP(matrix, first_row, unsafe[ordered]), ordered)

    def _breadth_first_search(self, start: int) -> Iterator[_SearchStep]:
        """Go one step further from the start with each item. Unsafe states lead nowhere."""
        self._make_room_for_states()
        unsafe = self._unsafe_by_state()
        marks = np.zeros(len(self), np.int32)  # A state that has been reached has a mark above 0.
        marks[start] = 1
        layer = np.array([start])
        while len(layer):
            layer = layer[~unsafe[layer]]
            first_rows, row_counts = self._first_row[layer], self._rows_of_state[layer]
            firsts, ends = self._row_starts[first_rows], self._row_starts[first_rows + row_counts]
            successors = self._successors.take(joined_ranges(firsts, ends - firsts))

            # The next four lines remove duplicates, faster than np.unique does. Each position in
            # the list writes its own number as its state's mark. If a state is listed twice, one
            # write replaces the other, so only one position finds its own number there afterwards.
            new_states = successors[marks.take(successors) == 0]
            own_marks = np.arange(1, len(new_states) + 1, dtype=np.int32)
            marks[new_states] = own_marks
            new_states = new_states[marks.take(new_states) == own_marks]
            yield _SearchStep(new_states, len(successors), unexpanded=layer[row_counts == 0])
            layer = new_states

    def _unsafe_by_state(self) -> Bools:
        return np.frombuffer(self._unsafe[: len(self)], np.bool_)

    def _matrix(self) -> Any:
        """Return all rows, in the order in which they were added, as a scipy matrix."""
        probabilities = self._probabilities[: self.transitions]
        successors = self._successors[: self.transitions]
        row_starts = self._row_starts[: self._row_count + 1]
        return csr_matrix(probabilities, successors, row_starts, len(self))


class _SearchStep(NamedTuple):
    """What a breadth-first search finds when it goes one step further."""

    new_states: Ints
    transitions: int
    """How many outcomes it has followed."""
    unexpanded: Ints
    """The frontier states from which it could not go on."""


def _written(array: NDArray[Any], start: int, values: Any) -> NDArray[Any]:
    """Write values into an array from a position on. If it is too short, use a longer copy."""
    end = start + len(values)
    if end > len(array):
        longer = np.empty(max(end, 2 * len(array)), array.dtype)
        longer[:start] = array[:start]
        array = longer
    array[start:end] = values
    return array
