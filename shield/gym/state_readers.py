"""The ways to read the model's state from an environment.

The wrapper reads the state after every reset and step. It reads it again just before each step,
because the user may have set it in between, as in `env.unwrapped.s = 14`.
"""

from __future__ import annotations

import copy
import operator
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from shield.models.user_code import error_from

StateFunction = Callable[[Any, Any], Any]

UNCHANGED = object()
"""What `read_again` returns if it has no sign that the state has changed."""

_WHOLE_NUMBERS = int, np.integer


class StateReader(Protocol):
    """Reads the state of one environment."""

    def read(self, observation: Any, is_start: bool) -> Any:
        """Return the state after a reset (`is_start`) or a step that has given this observation."""
        ...

    def read_again(self) -> Any:
        """Return the state as it is now, or UNCHANGED."""
        ...


class TableStateReader:
    """The default for a table: the attribute `s` if there is one, or else the observation.

    Gymnasium's own tables keep their state in `s`, whatever a wrapper makes of the observation. If
    the table is kept on a wrapper, its owner usually has no `s`, and the observation is read as for
    a model function.
    """

    def __init__(self, table_owner: Any, unwrapped_env: Any) -> None:
        self._owner = table_owner
        self._observations = ObservationReader(unwrapped_env)

    def read(self, observation: Any, is_start: bool) -> Any:
        try:
            return self._owner.s
        except AttributeError:
            return self._observations.read(observation, is_start)

    def read_again(self) -> Any:
        try:
            return self._owner.s
        except AttributeError:
            return self._observations.read_again()


class ObservationReader:
    """The default for a model function or a PRISM model: the state is the observation.

    An observation cannot be asked for again. But if it equals the environment's attribute `s`, as
    in Gymnasium's toy environments, then a change of `s` is a change of the state.
    """

    def __init__(self, env: Any) -> None:
        self._env = env
        self._observation_equals_s = False

    def read(self, observation: Any, is_start: bool) -> Any:
        s = getattr(self._env, "s", None)
        are_numbers = isinstance(s, _WHOLE_NUMBERS) and isinstance(observation, _WHOLE_NUMBERS)
        self._observation_equals_s = are_numbers and s == observation
        return observation

    def read_again(self) -> Any:
        return self._env.s if self._observation_equals_s else UNCHANGED


class FunctionReader:
    """Calls a function of the environment and the observation: the user's, or a Simulator's.

    That function may be slow, so `read_again` calls it in two cases only:

    - before an episode's first step, which is when users set up a start of their own;
    - if an attribute of the environment has been assigned to since the last step.

    So an edit in place in the middle of an episode, as in `env.position[0] = 3`, is noticed only
    after the next step.
    """

    def __init__(self, env: Any, function: StateFunction) -> None:
        self._env, self._function = env, function
        self._observation: Any = None
        # The environment's attributes at the last read. None means that there is no step yet.
        self._attribute_values: list[Any] | None = None

    def read(self, observation: Any, is_start: bool) -> Any:
        state = self._function(self._env, observation)
        # `read_again` needs the observation, and the user may edit it in place before then. Only
        # the first observation is copied, because `read_again` seldom needs a later one.
        self._observation = observation
        if is_start:
            with suppress(Exception):  # An observation may be of a type that cannot be copied.
                self._observation = copy.deepcopy(observation)
        self._attribute_values = None if is_start else list(vars(self._env).values())
        return state

    def read_again(self) -> Any:
        old, new = self._attribute_values, vars(self._env).values()
        if old is not None and len(old) == len(new) and all(map(operator.is_, old, new)):
            return UNCHANGED
        return self._function(self._env, self._observation)


def call_state_function(function: StateFunction, env: Any, observation: Any) -> Any:
    """Call the user's `state` function, and turn its exception into an InvalidInput."""
    try:
        return function(env, observation)
    except Exception as error:
        raise error_from("state", observation, error) from error
