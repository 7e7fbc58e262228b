"""The dynamics of an environment whose model the user has written as a Python function."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from shield.models.environment.dynamics import UNKNOWN, Transition
from shield.models.user_code import Distribution, ModelFunction, ask_model
from shield.values import plain, shown


class FunctionDynamics:
    """Asks a model function. dynamics.py describes the methods.

    A model function gives only probabilities and successors. So the reward of each transition is
    unknown, and so is whether it ends the episode.
    """

    def __init__(self, model: ModelFunction, max_outcomes: int) -> None:
        self._model, self._max_outcomes = model, max_outcomes
        # One call of the function answers for all actions of a state, so its result is kept.
        self._last_state: Hashable = UNKNOWN
        self._last_result: dict[Hashable, Distribution] = {}

    def actions(self, state: Hashable) -> Sequence[Hashable]:
        """Call the function, and return the actions that it lists."""
        self._last_result = ask_model(self._model, state, self._max_outcomes)
        self._last_state = state
        return list(self._last_result)

    def transitions(self, state: Hashable, action: Hashable) -> Sequence[Transition]:
        """Return the outcomes that the function lists for an action."""
        if state is not self._last_state:
            self.actions(state)
        return [
            Transition(probability, plain(after), UNKNOWN, UNKNOWN)
            for probability, after in zip(*self._last_result[action], strict=True)
        ]

    def identify(self, state: Hashable, action: Hashable, seen: Transition) -> Sequence[Transition]:
        """Return the real step without the parts that a function does not know."""
        return [Transition(seen.probability, seen.after, UNKNOWN, UNKNOWN)]

    def for_rules(self, state: Hashable) -> Hashable:
        """Return the state as it is."""
        return state

    def describe(self, state: Hashable) -> str:
        """Return a short text about a state."""
        return shown(state)

    def refresh(self) -> bool:
        """Return False. A model function must depend on the state alone, so it cannot change."""
        return False
