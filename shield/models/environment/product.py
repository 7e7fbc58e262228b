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
from typing import Any, NamedTuple

from shield.models.environment.dynamics import UNKNOWN, Dynamics, Transition
from shield.models.environment.rules import Rules, Step
from shield.models.user_code import ask_rule
from shield.values import shown


@dataclass(frozen=True, slots=True)
class Ended:
    """A state of the product that has no actions: the shield looks no further than this.

    After an unsafe step, the real episode may go on all the same, as it does on CliffWalking.
    """

    state: Hashable
    """The ordinary state of the product that the step has led to."""
    by_unsafe_step: bool


NO_SUCCESSOR = object()
"""Stands for a real step that the model does not have. No action leads to it."""


class FollowedStep(NamedTuple):
    """A real step in terms of the product."""

    successor: Hashable
    """The outcome of the model that has happened. It may be Ended, or NO_SUCCESSOR."""
    next_state: Hashable
    """The state in which the next action is chosen. It is the successor without its `Ended`."""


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
        state = _without_end(state)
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
        if stands_for_unsafe_step(state):
            return True
        if self.rules.unsafe is None:
            return False
        return ask_rule(self.rules.unsafe, self.dynamics.for_rules(self.env_state(state)))

    def successor(self, state: Any, action: Hashable, transition: Transition) -> Hashable:
        """Return the state of the product that one transition of the environment leads to."""
        rules, after, step_is_unsafe = self.rules, transition.after, False
        if rules.reads_steps:
            memory = state[1] if rules.has_memory else None
            step = Step(self.dynamics, self.env_state(state), action, transition, memory)
            step_is_unsafe, memory = rules.judge(step)
            if rules.has_memory:
                after = after, memory
        terminated = transition.terminated is not UNKNOWN and transition.terminated
        return Ended(after, step_is_unsafe) if terminated or step_is_unsafe else after

    def follow(self, state: Hashable, action: Hashable, seen: Transition) -> FollowedStep:
        """Translate a real step into the product.

        The successor is NO_SUCCESSOR if the dynamics have no such step, or if several of their
        transitions match it and lead to different memories.
        """
        candidates = self.dynamics.identify(self.env_state(state), action, seen)
        if len(candidates) == 1:  # This is the usual case, and training is faster for a short cut.
            successor = self.successor(state, action, candidates[0])
            return FollowedStep(successor, _without_end(successor))
        # Even if no transition matches, the rules must see the step to update their memory.
        successors = [self.successor(state, action, each) for each in candidates or [seen]]
        next_state = _without_end(successors[0])
        if not candidates or any(_without_end(each) != next_state for each in successors[1:]):
            return FollowedStep(NO_SUCCESSOR, next_state)
        # The matching transitions may differ in whether the rules call them unsafe. The step has
        # already happened, so the choice among them affects only the budget from here on. An unsafe
        # step would start a new run with a full budget. A safe step grants no new budget, so it is
        # the cautious choice.
        safe_successors = [each for each in successors if not stands_for_unsafe_step(each)]
        return FollowedStep((safe_successors or successors)[0], next_state)

    def is_certainly_safe(self, env_states: Iterable[Hashable]) -> bool:
        """Say whether it is certain that no step from these states can become unsafe.

        The wrapper then warns that its rules block nothing. The result is False if the rules have a
        memory, because the answer would then depend on the past.
        """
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
            return f"{text} with the memory {shown(_without_end(state)[1])}"
        return text


def stands_for_unsafe_step(successor: Hashable) -> bool:
    """Say whether a state of the product stands for a step that the rules call unsafe."""
    return isinstance(successor, Ended) and successor.by_unsafe_step


def _without_end(state: Hashable) -> Any:
    return state.state if isinstance(state, Ended) else state
