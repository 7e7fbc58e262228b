"""Lists the transitions of a state and an action, by calling `step` on a copy under the guards."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any

from shield.errors import UnusableModel
from shield.models.environment.dynamics import Transition
from shield.models.simulator.copying.copies import TrackedEnvironment
from shield.models.simulator.copying.results import copy_of_result
from shield.models.simulator.copying.states import State
from shield.models.simulator.draws.branching import NOT_REPEATABLE, every_way
from shield.models.simulator.draws.uniform import Uniform
from shield.models.simulator.guards.constants import Constants
from shield.models.simulator.guards.culprit import line_that_changes
from shield.models.simulator.guards.global_state import GlobalState
from shield.models.simulator.guards.randomness import GlobalGenerators, NoSystemRandomness
from shield.models.simulator.locations import raising_line
from shield.values import shown

_REPEAT_FIRST, _REPEAT_EVERY = 20, 100
"""The first 20 calls of `transitions`, and later one in 100, do their work twice. If the results
differ, step has an input that no guard can see. This check costs about 1% of the time."""

_Way = tuple[float, tuple[State, Any, bool, Any, Any]]
"""A probability, and the other fields of a Transition."""


class _GlobalsChanged(Exception):
    """Ends the listing, because a step has changed a class attribute or a global variable."""


class Stepper:
    """Calls `step` on one copy again and again. After an exception it must not be used again.

    Args:
        make_copy: Returns a new, blank copy of the environment.
        constants: The constant attributes that the copy holds.
        global_state: The variables that the copy shares with the real environment.

    Attributes:
        places_drawn_from: The generators that steps have drawn from so far. Each is given by its
            *place*: the attribute that holds it, and its index among that attribute's generators.
    """

    def __init__(
        self,
        make_copy: Callable[[], TrackedEnvironment],
        constants: Constants,
        global_state: GlobalState,
    ) -> None:
        self._make_copy = make_copy
        self._copy = make_copy()
        self._constants = constants
        self._global_state = global_state
        self._generators = GlobalGenerators(global_state.generators)
        self._listings = 0
        self.places_drawn_from: set[tuple[str, int]] = set()

    def transitions(self, state: State, action: int) -> list[Transition]:
        """Return one transition for each way in which the step's random draws can fall.

        However this method ends, the global variables and generators are as they were before.

        Raises:
            UnusableModel: The step cannot be listed exactly, or it raised an exception.
        """
        generators = self._generators
        generators.note_states()
        try:
            ways = self._every_way(state, action)
            self._listings += 1
            if self._listings <= _REPEAT_FIRST or self._listings % _REPEAT_EVERY == 0:
                _require_same_ways(ways, self._every_way(state, action))
                self._constants.require_read_only_unchanged()
            if generators.has_changed():
                raise _GlobalsChanged
        except BaseException as error:
            drawn_from, changed = generators.undo(), self._global_state.describe_change()
            self._global_state.undo()
            if isinstance(error, Exception) and (drawn_from or changed):
                line = self._line_that_changes_globals(state, action)
                raise _refusal_of_globals(drawn_from, changed, line) from None
            raise
        return [Transition(probability, *outcome) for probability, outcome in ways]

    def _every_way(self, state: State, action: int) -> list[_Way]:
        with NoSystemRandomness():
            return every_way(lambda: self._step_once(state, action))

    def _step_once(self, state: State, action: int) -> tuple[State, Any, bool, Any, Any]:
        """Return the fields of a Transition that follow its probability."""
        self._copy.write(state, self._constants.objects)
        env = self._copy.env
        stand_in = vars(env)["_np_random"]
        try:
            result = env.step(action)
        except Exception as error:
            raise _refusal_of_exception(error, action) from error
        if self._global_state.has_changed():
            raise _GlobalsChanged
        if vars(env)["_np_random"] is not stand_in:
            raise UnusableModel(
                "step seeds or replaces np_random, so its later draws are not independent of the "
                "state. Seed the generator only in reset"
            )
        changed_constant = self._constants.changed_in(env)
        if changed_constant is not None:
            raise UnusableModel(f"step changes {changed_constant}. Take it out of constant")
        if not isinstance(result, tuple | list) or len(result) != 5:
            raise UnusableModel(
                "step must return observation, reward, terminated, truncated and info, "
                f"not {shown(result)}"
            )
        observation, reward, terminated, _truncated, info = result
        if type(reward) is Uniform:
            raise UnusableModel(
                f"the reward of {type(env).__name__}.step is a continuous random number, so its "
                "outcomes cannot be listed. Draw it from a list of values with choice()"
            )
        # With np_random alone, no two generators can have the same seed.
        if self._copy.has_generators_beside_np_random() or self._constants.real_generators:
            self.places_drawn_from.update(
                self._copy.places_drawn_from(), self._constants.places_drawn_from()
            )
        after = self._copy.read()
        shared = self._global_state.references
        observation, info = copy_of_result(observation, shared), copy_of_result(info, shared)
        return after, copy_of_result(reward, shared), bool(terminated), observation, info

    def _line_that_changes_globals(self, state: State, action: int) -> str:
        self._copy = self._make_copy()
        try:
            return line_that_changes(
                lambda: self._every_way(state, action),
                lambda: self._generators.has_changed() or self._global_state.has_changed(),
            )
        finally:
            self._generators.undo()
            self._global_state.undo()


def _require_same_ways(first: list[_Way], second: list[_Way]) -> None:
    """Refuse a step whose two listings differ in where they lead."""

    def destinations(ways: list[_Way]) -> Counter[tuple[float, State, bool]]:
        return Counter(
            (probability, after, terminated) for probability, (after, _, terminated, _, _) in ways
        )

    if destinations(first) != destinations(second):
        raise UnusableModel(NOT_REPEATABLE)


def _refusal_of_globals(drawn_from: str | None, changed: str | None, line: str) -> UnusableModel:
    if drawn_from is not None:
        return UnusableModel(
            f"step draws from {drawn_from}. The shield can list only the draws of a generator "
            f"among the environment's attributes. Draw from self.np_random instead (at {line})"
        )
    return UnusableModel(
        f"step changes {changed}, which is not part of the state, and which copies share with the "
        f"real environment. Make it an attribute of the instance, set in __init__ (at {line})"
    )


def _refusal_of_exception(error: Exception, action: int) -> UnusableModel:
    message = f"step({action}) raised {type(error).__name__} on a copy of the environment: {error}"
    if "read-only" in str(error):
        message += (
            ". An array is read-only in a copy if it shares memory with a global variable, or with "
            "an attribute that is declared constant. Give it memory of its own with copy(), or "
            "take that attribute out of constant"
        )
    return UnusableModel(f"{message} (at {raising_line(error)})")
