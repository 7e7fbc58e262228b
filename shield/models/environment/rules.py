"""What the user calls unsafe: a state, a step, or a step together with a memory of the past."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from typing import Any

from shield.errors import InvalidInput, UnusableModel
from shield.models.environment.dynamics import UNKNOWN, Dynamics, Transition
from shield.models.user_code import Rule, ask_rule, error_from, hashable
from shield.values import plain, shown
from shield.warning import warn_user


class Step:
    """One step of an environment, as `unsafe_step` and the memory's update function are given it.

    Attributes:
        state: The state before the step. With a Simulator, it is a copy of the environment.
        action: The model's name for the action.
        after: The state after the step.
        reward: The reward of the table, or of the unwrapped environment with a Simulator.
        memory: The rule's memory as it was before the step, or None if the rule has none.
        terminated: Whether the step ends the episode. A table and a Simulator know this.
        observation: The observation that the step returns. Only a Simulator knows this.
        info: The `info` that the step returns. Only a Simulator knows this.

    A part that the model does not know reads as None, and its name is put into `unknown_part`.
    """

    __slots__ = "_dynamics", "_state", "_transition", "action", "memory", "unknown_part"

    def __init__(
        self, dynamics: Dynamics, state: Any, action: Any, transition: Transition, memory: Any
    ) -> None:
        self._dynamics, self._state, self._transition = dynamics, state, transition
        self.action, self.memory = action, memory
        self.unknown_part: str | None = None

    # These are properties because a Simulator's copy of the environment is costly to make, and
    # because the shield must notice when a rule reads a part that is unknown.

    @property
    def state(self) -> Any:
        return self._dynamics.for_rules(self._state)

    @property
    def after(self) -> Any:
        return self._dynamics.for_rules(self._transition.after)

    @property
    def reward(self) -> Any:
        return self._if_known("reward", self._transition.reward)

    @property
    def terminated(self) -> Any:
        return self._if_known("terminated", self._transition.terminated)

    @property
    def observation(self) -> Any:
        return self._if_known("observation", self._transition.observation)

    @property
    def info(self) -> Any:
        return self._if_known("info", self._transition.info)

    def __iter__(self) -> Iterator[Any]:
        """Allow `state, action, after, reward, memory = step`. This counts as reading them all."""
        return iter((self.state, self.action, self.after, self.reward, self.memory))

    def __repr__(self) -> str:
        state, after = map(self._dynamics.describe, (self._state, self._transition.after))
        return f"Step({state}, {shown(self.action)}, {after})"

    def _if_known(self, name: str, value: Any) -> Any:
        if value is UNKNOWN:
            self.unknown_part = name
            return None
        return value


Memory = tuple[Hashable, Callable[[Step], Hashable]]
"""The argument `memory`: the memory's first value, and the function that returns its next value.
Together they are an automaton that reads the steps of an episode."""


class Rules:
    """The wrapper's arguments `unsafe`, `unsafe_step` and `memory`, checked.

    Attributes:
        unsafe: The rule about states, or None.
        reads_steps: Whether anything needs a Step: `unsafe_step` or the memory.
        has_memory: Whether there is a memory.
        first_memory: The memory at the start of an episode.
        functions: All the functions that the user has given.
    """

    def __init__(
        self, unsafe: Rule | None, unsafe_step: Rule | None, memory: Memory | None, strict: bool
    ) -> None:
        """With `strict`, a rule that reads an unknown part of a step is an error, not a warning."""
        if unsafe is not None and not callable(unsafe):
            raise InvalidInput(f"unsafe must be a function of the state, not {shown(unsafe)}")
        if unsafe_step is not None and not callable(unsafe_step):
            raise InvalidInput(
                f"unsafe_step must be a function of the step, not {shown(unsafe_step)}"
            )
        self.first_memory: Hashable = None
        self._update_memory: Callable[[Step], Hashable] | None = None
        match memory:
            case None:
                pass
            case (start, update) if callable(update):
                self.first_memory, self._update_memory = hashable(plain(start), "a memory"), update
            case _:
                raise InvalidInput(f"memory must be (start, update), not {shown(memory)}")
        self.unsafe, self._unsafe_step = unsafe, unsafe_step
        self._strict, self._has_warned = strict, False
        self.has_memory = memory is not None
        self.reads_steps = unsafe_step is not None or self.has_memory
        given = unsafe, unsafe_step, self._update_memory
        self.functions = tuple(function for function in given if function is not None)

    def judge(self, step: Step) -> tuple[bool, Hashable]:
        """Return whether a step is unsafe, and the memory after it."""
        try:
            memory = self._next_memory(step)
            if self._unsafe_step is None:
                return False, memory
            return ask_rule(self._unsafe_step, step, "unsafe_step"), memory
        finally:
            # This also runs if the rule has raised, as an unknown part is then the likely cause.
            if step.unknown_part:
                self._report_unknown(step.unknown_part)

    def _next_memory(self, step: Step) -> Hashable:
        if self._update_memory is None:
            return None
        try:
            memory = self._update_memory(step)
        except Exception as error:
            raise error_from("the memory's update", step, error) from error
        return hashable(plain(memory), "a memory")

    def _report_unknown(self, part: str) -> None:
        message = (
            f"a rule reads step.{part}, which this model does not have. It reads as None, so the "
            "rule may never block anything. Write the rule with step.state, step.action and "
            "step.after, or use a Simulator as the model"
        )
        if self._strict:
            raise UnusableModel(message)
        if not self._has_warned:
            self._has_warned = True
            warn_user(message)
