"""The interface through which a shield reads a model.

A source adds states to an ExploredMDP when it is asked to. There are two: function.py calls a
Python function, and prism/storm_source.py has the model checker Storm build the states of a PRISM
program.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Protocol

from shield.models.explored_mdp import ExploredMDP


class StateSource(Protocol):
    """A model that can be explored from any state.

    Both ways of exploring go breadth first, and do not go on from an unsafe state. They always
    try to expand the state at which they begin, even if it is unsafe or the MDP is full. A state
    in which the model fails is added to `mdp.faulty`.
    """

    message_prefix: str
    """What error messages about this model begin with, such as the name of its file."""

    smallest_batch: int
    """Exploring fewer states than this at once would save little time."""

    def checked_state(self, state: object) -> Hashable:
        """Check a state that a caller has given, and return it in the form that the MDP stores."""
        ...

    def describe(self, state: Any) -> str:
        """Return a short text about a stored state, for an error message."""
        ...

    def explore_within(self, mdp: ExploredMDP, state: Any, horizon: int) -> int:
        """Expand the states that are fewer than `horizon` steps away.

        The source stops early, without an error, once these states exceed a limit of the MDP.

        Returns:
            The work that exploring ahead could have saved, as a number of transitions. Storm
            cannot reuse what it has built, so that source returns all transitions that this call
            has built. A function is asked about each state only once, so that source returns 0.

        Raises:
            InvalidInput: The model fails in one of these states.
            ModelTooLarge: A single state has more outcomes than the limit on transitions.
            MemoryError: The states do not fit into the memory.
        """
        ...

    def explore_ahead(self, mdp: ExploredMDP, state: Any, state_count: int) -> None:
        """Expand the states nearest to `state`, until the MDP has about `state_count` states.

        No answer needs these states yet, so a state in which the model fails is only noted. An
        error is still raised if `unsafe` fails on `state` itself, or if it is an UnusableModel.
        """
        ...

    def require_open(self) -> None:
        """Raise EngineFailure if the source has been closed."""
        ...

    def close(self) -> None:
        """Stop the worker process, if there is one."""
        ...
