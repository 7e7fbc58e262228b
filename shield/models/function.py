"""A Python function as a source of states. It is explored by a breadth-first search."""

from __future__ import annotations

from array import array
from collections.abc import Hashable

from shield.errors import InvalidInput, ModelTooLarge, UnusableModel
from shield.models.explored_mdp import Actions, Expansions, ExploredMDP
from shield.models.limits import MemoryGuard
from shield.models.user_code import ModelFunction, Rule, ask_model, ask_rule, hashable
from shield.values import plain, shown


class FunctionSource:
    """The StateSource for a model function and an `unsafe` function. source.py has the methods."""

    message_prefix = ""
    smallest_batch = 500

    def __init__(self, model: ModelFunction, unsafe: Rule) -> None:
        self._model, self._unsafe = model, unsafe

    def checked_state(self, state: object) -> Hashable:
        """Return the state as a plain Python value. It must be hashable."""
        return state if type(state) is int else hashable(plain(state))

    def describe(self, state: Hashable) -> str:
        """Return a short text about a state."""
        return shown(state)

    def explore_within(self, mdp: ExploredMDP, state: Hashable, horizon: int) -> int:
        """Expand the states fewer than `horizon` steps away. None is expanded twice."""
        self._search(mdp, state, horizon, state_count=None)
        return 0

    def explore_ahead(self, mdp: ExploredMDP, state: Hashable, state_count: int) -> None:
        """Expand the states nearest to `state`, until the MDP has `state_count` states."""
        self._search(mdp, state, horizon=None, state_count=state_count)

    def require_open(self) -> None:
        """Do nothing, as a function cannot be closed."""

    def close(self) -> None:
        """Do nothing, as a function has no worker process."""

    def _search(
        self, mdp: ExploredMDP, state: Hashable, horizon: int | None, state_count: int | None
    ) -> None:
        """Search breadth first, either up to a horizon or until the MDP has so many states."""
        batch = _Batch(self._model, self._unsafe, mdp)
        start = batch.number_of(state)
        queue, distance, transitions = [start], {start: 0}, 0
        states_are_needed = horizon is not None
        try:
            for number in queue:  # The loop appends to the list that it runs over.
                if distance[number] == horizon:
                    return
                if mdp.is_unsafe(number) and number != start:
                    continue
                try:
                    successors = batch.successors_of(number)
                except (InvalidInput, ModelTooLarge) as error:
                    mdp.faulty.add(number)
                    if states_are_needed or isinstance(error, UnusableModel):
                        raise
                    if isinstance(error, ModelTooLarge):
                        return  # Its neighbours are likely to be as large, and each takes seconds.
                    continue
                for successor in successors:
                    if successor not in distance:
                        distance[successor] = distance[number] + 1
                        queue.append(successor)

                transitions += len(successors)
                exceeded_limit = (
                    len(queue) > mdp.limits.states or transitions > mdp.limits.transitions
                )
                has_enough = state_count is not None and len(mdp) >= state_count
                if exceeded_limit or has_enough:
                    return
                if mdp.is_unsafe(start):
                    return  # Every action has risk 1, so only the actions' names were needed.
        finally:
            mdp.add_expansions(batch.expansions())


class _Batch:
    """The states that one search expands. They go into the MDP together, which is much faster."""

    def __init__(self, model: ModelFunction, unsafe: Rule, mdp: ExploredMDP) -> None:
        self._model, self._unsafe, self._mdp = model, unsafe, mdp
        self._memory_guard = MemoryGuard()
        self._actions: dict[int, Actions] = {}
        self._row_lengths: list[int] = []
        self._probabilities, self._successors = array("d"), array("i")
        # Most states have the same actions, so they share one tuple of names.
        self._distinct_actions: dict[Actions, Actions] = {}

    def number_of(self, state: Hashable) -> int:
        """Return a state's number. A new state gets one, and `unsafe` is asked about it."""
        number = self._mdp.numbers.get(hashable(state))
        if number is None:
            number = len(self._mdp)
            self._mdp.add_states([state], bytes([ask_rule(self._unsafe, state)]))
            self._memory_guard.count_state()
        return number

    def successors_of(self, number: int) -> list[int]:
        """Return the numbers of a state's successors. A new state is expanded first."""
        mdp = self._mdp
        if number in mdp.actions:
            return mdp.successors(number)
        state = mdp.states[number]
        distributions = ask_model(self._model, state, mdp.limits.transitions)
        # A state without actions is stored with one row that leads back to the state itself.
        rows = list(distributions.values()) if distributions else [([1.0], [state])]
        states = [successor for _, successors in rows for successor in successors]
        try:
            numbers = [mdp.numbers[successor] for successor in states]  # Often all are known.
        except (KeyError, TypeError):
            numbers = [self.number_of(successor) for successor in states]

        for probabilities, _ in rows:
            self._row_lengths.append(len(probabilities))
            self._probabilities.extend(probabilities)
        self._successors.extend(numbers)
        actions = tuple(distributions)
        self._actions[number] = self._distinct_actions.setdefault(actions, actions)
        return numbers

    def expansions(self) -> Expansions:
        """Return the states that have been expanded, without one that Ctrl-C has left half done."""
        actions = list(self._actions.values())
        row_lengths = self._row_lengths[: sum(len(names) or 1 for names in actions)]
        outcome_count = sum(row_lengths)
        return Expansions(
            list(self._actions),
            actions,
            row_lengths,
            self._probabilities[:outcome_count],
            self._successors[:outcome_count],
        )
