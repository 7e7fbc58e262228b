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
        self._last_call: tuple[Hashable, dict[Hashable, Distribution]] | None = None

    def actions(self, state: Hashable) -> Sequence[Hashable]:
        """Return the actions that the function lists."""
        return list(self._distributions(state))

    def transitions(self, state: Hashable, action: Hashable) -> Sequence[Transition]:
        """Return the outcomes that the function lists for an action."""
        return [
            Transition(probability, plain(after), UNKNOWN, UNKNOWN)
            for probability, after in zip(*self._distributions(state)[action], strict=True)
        ]

    def identify(self, state: Hashable, action: Hashable, seen: Transition) -> Sequence[Transition]:
        """Return the real step without the parts that a function does not know.

        The function is not called again. Whether it lists this successor is checked afterwards,
        against the states that the shield has stored.
        """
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

    def _distributions(self, state: Hashable) -> dict[Hashable, Distribution]:
        if self._last_call is None or self._last_call[0] is not state:
            self._last_call = state, ask_model(self._model, state, self._max_outcomes)
        return self._last_call[1]
