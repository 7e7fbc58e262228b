"""Look into the wrappers that lie between the shield and the environment.

A table or a Simulator describes the bare environment. A wrapper in between may change the action
on its way in, or the reward on its way out. The shield must know what really happened, so it can
record the calls that reach the bare environment during a step.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import gymnasium
from gymnasium import wrappers

from shield.models.environment.episode import StepResult
from shield.values import plain, shown

Env = gymnasium.Env[Any, Any]

_HARMLESS_WRAPPERS = wrappers.OrderEnforcing, wrappers.PassiveEnvChecker, wrappers.TimeLimit
"""`gymnasium.make` adds these. They change neither actions, nor rewards, nor termination."""

# These are known by name, as not every version of Gymnasium has them.
_REPEAT_ACTIONS = "RepeatAction", "MaxAndSkipObservation"


class InnerStep(NamedTuple):
    """One call of `step` that has reached the environment that the model describes."""

    action: Any
    result: StepResult


def layers(env: Env) -> Iterator[Any]:
    """Yield the environment's wrappers from the outside in, and last the bare environment."""
    while isinstance(env, gymnasium.Wrapper):
        yield env
        env = env.env
    yield env


def wrappers_around(inner: Env, env: Env) -> list[Any]:
    """Return the layers of `env` that lie outside `inner`."""
    found = []
    for layer in layers(env):
        if layer is inner:
            break
        found.append(layer)
    return found


def find_wrapper(env: Env, kind: type[Any]) -> Any:
    """Return the outermost wrapper of a kind, or None."""
    return next((layer for layer in layers(env) if isinstance(layer, kind)), None)


def time_limit(env: Env) -> int | None:
    """Return the number of steps after which a TimeLimit ends the episode, if there is one."""
    limits = (
        layer._max_episode_steps for layer in layers(env) if isinstance(layer, wrappers.TimeLimit)
    )
    return min(limits, default=None)


def table_owner(env: Env) -> Any:
    """Return the innermost layer that has a table `P`, or None."""
    # `unwrapped` is usually the innermost layer, but an adapter may make it another object.
    candidates = env.unwrapped, *reversed(list(layers(env)))
    return next((layer for layer in candidates if getattr(layer, "P", None) is not None), None)


def changes_actions(wrapper: Any) -> bool:
    """Say whether a wrapper is of a kind that is known to change or to repeat actions."""
    return isinstance(wrapper, gymnasium.ActionWrapper) or repeats_actions(wrapper)


def repeats_actions(wrapper: Any) -> bool:
    """Say whether a wrapper is of a kind that executes an action more often than it was chosen."""
    return isinstance(wrapper, wrappers.StickyAction) or type(wrapper).__name__ in _REPEAT_ACTIONS


def may_change_steps(inner: Env, env: Env) -> bool:
    """Say whether a step of `env` could differ from the step of `inner` that it causes."""
    return any(type(each) not in _HARMLESS_WRAPPERS for each in wrappers_around(inner, env))


class RecordedStep(NamedTuple):
    """A step of a wrapped environment, with the steps that it has caused in an inner layer."""

    result: StepResult
    inner_steps: list[InnerStep]

    def interference(self, number: int, name: Hashable) -> str | None:
        """Describe how a wrapper has changed the step, if it has in a way that voids a verdict.

        The inner layer must have been given the action's number, or the model's name for it.
        """
        if len(self.inner_steps) != 1:
            change = f"turned one step into {len(self.inner_steps)}"
        elif plain(self.inner_steps[0].action) not in (number, name):
            change = f"turned action {number} into {shown(self.inner_steps[0].action)}"
        elif _has_terminated(self.inner_steps[0].result) and not _has_ended(self.result):
            change = "went on with an episode that the environment had ended"
        else:
            return None
        return f"a wrapper inside the shield {change}; put that wrapper outside the shield"


def _has_terminated(result: StepResult) -> bool:
    _, _, terminated, _, _ = result
    return terminated


def _has_ended(result: StepResult) -> bool:
    _, _, terminated, truncated, _ = result
    return terminated or truncated


def recorded_step(env: Env, action: int, inner: Any) -> RecordedStep:
    """Step `env`, and record the steps that `inner` takes meanwhile.

    For the length of this call, `inner.step` is monkey-patched with a function that records.
    """
    inner_steps: list[InnerStep] = []
    real_step = inner.step
    had_attribute = "step" in vars(inner)

    def step_and_record(action: Any) -> StepResult:
        result: StepResult = real_step(action)
        inner_steps.append(InnerStep(action, result))
        return result

    inner.step = step_and_record
    try:
        return RecordedStep(env.step(action), inner_steps)
    finally:
        if had_attribute:
            inner.step = real_step
        else:
            del inner.step
