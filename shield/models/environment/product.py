"""The product of an environment's MDP and the automaton of the user's rules.

A shield knows only unsafe *states*. The user's rules may also call a *step* unsafe, and may keep a
memory of the past. The product turns both into states, so that the shield needs no special case.
A state of the product is one of these:

- the environment's state, if the rules have no memory;
- the pair `(state, memory)`, if they have one;
- `Ended(...)` around either, if the episode has terminated or the step to it was unsafe.

For example, on CliffWalking a step off the cliff leads back to the start, tile 36. In the product
it leads to `Ended(36, by_unsafe_step=True)`, which is an unsafe state.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from shield.models.environment.dynamics import UNKNOWN, Dynamics, Transition
from shield.models.environment.rules import Rules, Step
from shield.values import shown


@dataclass(frozen=True, slots=True)
class Ended:
    """A state of the product that has no actions, so that a run ends in it."""

    state: Hashable
    """Where the episode is. It goes on from there if the environment has not terminated."""
    by_unsafe_step: bool


class Product:
    """An environment's dynamics and the user's rules as one model.

    Attributes:
        dynamics: The environment's steps and their probabilities.
        rules: What is unsafe.
    """

    def __init__(self, dynamics: Dynamics, rules: Rules) -> None:
        self.dynamics, self.rules = dynamics, rules

    def first_state(self, env_state: Hashable) -> Hashable:
        """Return the product's state at the start of an episode."""
        return (env_state, self.rules.first_memory) if self.rules.has_memory else env_state

    def moved_to(self, state: Any, env_state: Hashable) -> Hashable:
        """Return the product's state with another state of the environment, and the same memory."""
        return (env_state, state[1]) if self.rules.has_memory else env_state

    def env_state(self, state: Any) -> Hashable:
        """Return the environment's part of a state of the product."""
        if isinstance(state, Ended):
            state = state.state
        env_state: Hashable = state[0] if self.rules.has_memory else state
        return env_state

    def actions(self, state: Hashable) -> Sequence[Hashable]:
        """Return the actions of a state of the product."""
        return () if isinstance(state, Ended) else self.dynamics.actions(self.env_state(state))

    def outcomes(self, state: Hashable, action: Hashable) -> list[tuple[float, Hashable]]:
        """Return the probability and the successor of each way in which an action can turn out."""
        return [
            (transition.probability, self.successor(state, action, transition))
            for transition in self.dynamics.transitions(self.env_state(state), action)
        ]

    def as_model(self, state: Hashable) -> dict[Hashable, list[tuple[float, Hashable]]]:
        """Return all actions of a state with their outcomes, as a user's model function would."""
        return {action: self.outcomes(state, action) for action in self.actions(state)}

    def is_unsafe(self, state: Hashable) -> bool:
        """Say whether a state of the product is unsafe."""
        if isinstance(state, Ended) and state.by_unsafe_step:
            return True
        if not self.rules.judges_states:
            return False
        return self.rules.is_unsafe_state(self.dynamics.for_rules(self.env_state(state)))

    def successor(self, state: Any, action: Hashable, transition: Transition) -> Hashable:
        """Return the state of the product that one transition of the environment leads to."""
        rules, after, is_unsafe_step = self.rules, transition.after, False
        if rules.judges_steps:
            memory = state[1] if rules.has_memory else None
            step = Step(self.dynamics, self.env_state(state), action, transition, memory)
            is_unsafe_step, memory = rules.judge(step)
            if rules.has_memory:
                after = after, memory
        terminated = transition.terminated is not UNKNOWN and transition.terminated
        return Ended(after, is_unsafe_step) if terminated or is_unsafe_step else after

    def successor_of_real_step(
        self, state: Hashable, action: Hashable, candidates: Sequence[Transition]
    ) -> Hashable | None:
        """Return the state that a real step has led to, given the transitions it may have been.

        The result is None if there is no candidate, or if the candidates disagree on the memory.
        """
        if len(candidates) == 1:
            return self.successor(state, action, candidates[0])
        successors = [self.successor(state, action, each) for each in candidates]
        if len({goes_on_from(successor) for successor in successors}) != 1:
            return None
        # If it is unclear whether the step was unsafe, it counts as safe. An unsafe step ends the
        # promise and earns a new budget, so the opposite mistake would make the budget void.
        return min(successors, key=lambda each: isinstance(each, Ended) and each.by_unsafe_step)

    def has_no_danger(self, env_states: Iterable[Hashable]) -> bool:
        """Say whether no step leads from a safe one of these states to anything unsafe."""
        if self.rules.has_memory:
            return False
        # If a rule fails here, the failure is reported later, when a verdict depends on it.
        with suppress(Exception):
            return not any(
                self.is_unsafe(successor)
                for state in env_states
                if not self.is_unsafe(state)
                for outcomes in self.as_model(state).values()
                for _, successor in outcomes
            )
        return False

    def describe(self, state: Any) -> str:
        """Return a short text about a state of the product, for an error message."""
        text = self.dynamics.describe(self.env_state(state))
        if self.rules.has_memory:
            return f"{text} with the memory {shown(goes_on_from(state)[1])}"
        return text


def goes_on_from(state: Hashable) -> Any:
    """Return the state from which an episode goes on, even if the product's run has ended."""
    return state.state if isinstance(state, Ended) else state
