"""The interface of an environment's dynamics: which steps can happen, and how likely each is.

The dynamics know nothing about safety. `product.py` combines them with the user's rules.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from enum import Enum
from typing import Any, NamedTuple, Protocol


class Unknown(Enum):
    """Marks a part of a transition that a kind of model lacks. A model function has no rewards."""

    UNKNOWN = "unknown"


UNKNOWN = Unknown.UNKNOWN


class Transition(NamedTuple):
    """One way in which an action can turn out."""

    probability: float
    after: Any
    """The state that the environment is in after the step."""
    reward: Any
    terminated: Any
    observation: Any = UNKNOWN
    """Only a Simulator knows the observation and the `info` of a step."""
    info: Any = UNKNOWN


class Dynamics(Protocol):
    """The MDP of an environment, as given by its table, by a function or by a Simulator."""

    def actions(self, state: Any) -> Sequence[Hashable]:
        """Return the actions that are possible in a state."""
        ...

    def transitions(self, state: Any, action: Any) -> Sequence[Transition]:
        """Return every way in which the action can turn out. The probabilities sum to 1."""
        ...

    def identify(self, state: Any, action: Any, seen: Transition) -> Sequence[Transition]:
        """Find the transitions of the model that match a real step.

        `seen` holds what the real step has returned; its probability means nothing. The result has
        several items if the step does not show which of them has happened.

        A table returns no item for a step that it does not have. A function and a Simulator always
        return one. The caller must therefore check that the action can lead to that item's state.
        """
        ...

    def for_rules(self, state: Any) -> Any:
        """Return what a user's rule gets for a state. A Simulator gives a copied environment."""
        ...

    def describe(self, state: Any) -> str:
        """Return a short text about a state, for an error message."""
        ...

    def refresh(self) -> bool:
        """Catch up with the environment after a reset, and say whether the dynamics have changed.

        If they have, the shield forgets everything that it has explored.
        """
        ...
