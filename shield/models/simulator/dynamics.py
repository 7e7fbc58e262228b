"""The dynamics of an environment, as its own `step` shows them on copies."""

from __future__ import annotations

import difflib
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from shield.errors import UnusableModel
from shield.models.environment.dynamics import Transition
from shield.models.simulator import messages
from shield.models.simulator.copying.copies import TrackedEnvironment, blank_copy, fill
from shield.models.simulator.copying.freezing import Surroundings
from shield.models.simulator.copying.placeholders import IgnoredValue
from shield.models.simulator.copying.states import State, Store
from shield.models.simulator.description import Simulator
from shield.models.simulator.guards.constants import Constants
from shield.models.simulator.guards.global_state import GlobalState
from shield.models.simulator.hints import Hints
from shield.models.simulator.stepping import Stepper


class _Setting:
    """All that copies share with the real environment, and the objects that are built on it.

    A transition stays valid for as long as the constants and the global variables are unchanged.
    When they change, the dynamics make a new setting.
    """

    def __init__(self, env: Any, simulator: Simulator, store: Store, code: dict[Any, Any]) -> None:
        self._env = env
        self._simulator = simulator
        self._store = store
        self._code = code
        self.code_count = len(code)
        self.global_state = GlobalState(env, code.values())
        self._global_recipes = self.global_state.recipes()
        self.constants = Constants(
            simulator.constant, Surroundings(env, self._global_recipes, code)
        )
        self._recipes_for_copies = self._global_recipes | self.constants.recipes_for_copies()
        self.track_real_anew()
        self.stepper = Stepper(self._blank_copy, self.constants, self.global_state)

    def track_real_anew(self) -> None:
        """Start to track the real environment, with the objects that its constants have now."""
        shared = self._global_recipes | self.constants.recipes_for_real()
        surroundings = Surroundings(self._env, shared, self._code)
        self.real = TrackedEnvironment(surroundings, self._simulator, self._store)

    def _blank_copy(self) -> TrackedEnvironment:
        copy = blank_copy(self._env, self.constants.values)
        surroundings = Surroundings(copy, self._recipes_for_copies, is_copy=True)
        return TrackedEnvironment(surroundings, self._simulator, self._store)

    def copy_in(self, state: State) -> Any:
        """Return a new copy of the environment in a state, without its ignored attributes."""
        copy = blank_copy(self._env, self.constants.values)
        fill(copy, state.snapshot, self.constants.objects)
        vars(copy).update({name: IgnoredValue(name) for name in state.ignored.names})
        return copy


class SimulatedDynamics:
    """The `Dynamics` of an environment that serves as its own model.

    Call `refresh` after every reset of the environment, before any other method.

    Args:
        simulator: The user's description of the environment's attributes.
        env: The unwrapped environment. This class only reads it.
        actions: For each action's name, the number that `env.step` takes.
    """

    def __init__(self, simulator: Simulator, env: Any, actions: Mapping[Hashable, int]) -> None:
        self._simulator = simulator
        self._env = env
        self._action_numbers = dict(actions)
        self._action_names = tuple(actions)
        self._store = Store()
        self._hints = Hints()
        self._code: dict[Any, Any] = {}
        self._setting: _Setting | None = None
        self._must_forget = False
        self._has_stepped_copies = False

    def __reduce__(self) -> tuple[Any, ...]:
        """Copy or pickle only the arguments, since all else depends on the objects' identities."""
        return SimulatedDynamics, (self._simulator, self._env, self._action_numbers)

    @property
    def stored_bytes(self) -> int:
        """An estimate of the memory that is taken by all states that are still referred to."""
        return self._store.size

    def actions(self, state: State) -> Sequence[Hashable]:
        """Return the names of all actions. Every action is possible in every state."""
        return self._action_names

    def transitions(self, state: State, action: Hashable) -> Sequence[Transition]:
        """Return one transition for each way in which the step's random draws can fall.

        Raises:
            UnusableModel: The step cannot be listed exactly, or it raised an exception.
        """
        setting = self._checked_setting()
        self._has_stepped_copies = True
        try:
            transitions = setting.stepper.transitions(state, self._action_numbers[action])
        except BaseException:
            self._setting = None  # the copy and its constants may be half changed
            raise
        if self._hints.is_studying:
            successors = [transition.after.snapshot for transition in transitions]
            self._hints.study_simulated_step(state.snapshot, successors, setting.real.tracker)
        return transitions

    def current_state(self) -> State:
        """Return the state that the real environment is in.

        Raises:
            UnusableModel: An attribute cannot be copied, or a constant attribute has changed.
        """
        setting = self._checked_setting()
        try:
            self._check_constants(setting)
            replaced = setting.constants.replaced_in_real()
            if replaced is not None:
                raise UnusableModel(
                    f"the constant attribute {replaced!r} has changed during an episode. It may "
                    "change only at a reset. Take it out of constant"
                )
            state = setting.real.read()
        except BaseException:
            self._setting = None  # the tracker may be half updated
            raise
        if self._hints.is_studying:
            self._hints.count_real_step(setting.real.tracker)
        return state

    def refresh(self) -> bool:
        """Catch up with a reset, and say whether the transitions listed so far may be outdated.

        Raises:
            UnusableModel: The environment lacks a named attribute, or it cannot be copied.
        """
        self._check_names()
        setting, self._setting = self._setting, None
        if setting is not None:
            self._check_constants(setting)
            if self._still_holds(setting):
                self._setting = setting
        self._current_setting()
        must_forget, self._must_forget = self._must_forget, False
        if must_forget:
            self._store.forget_states()
        return must_forget

    def _still_holds(self, setting: _Setting) -> bool:
        """Say whether a reset has left the constants and the global variables as they were."""
        if setting.global_state.has_changed():
            return False
        if not setting.constants.real_is_untouched():
            if not setting.constants.real_is_equal():
                return False
            setting.track_real_anew()
        return not self._finds_new_code(setting)

    def _finds_new_code(self, setting: _Setting) -> bool:
        """Say whether the attributes hold a class or function that the setting has not searched."""
        setting.real.read()
        return len(self._code) > setting.code_count

    def _current_setting(self) -> _Setting:
        return self._setting or self._new_setting()

    def _checked_setting(self) -> _Setting:
        """Return the setting during an episode, in which no global variable may change."""
        setting = self._current_setting()
        if not setting.global_state.has_changed():
            return setting
        new_setting = self._new_setting()
        if new_setting.global_state.contents != setting.global_state.contents:
            raise UnusableModel(
                f"{setting.global_state.describe_change()} has changed during an episode, and step "
                "may depend on it. Change it only before a reset, or make it an attribute"
            )
        return new_setting

    def _new_setting(self) -> _Setting:
        self._setting, self._must_forget = None, True
        while True:
            setting = _Setting(self._env, self._simulator, self._store, self._code)
            if not self._finds_new_code(setting):
                self._setting = setting
                return setting

    def _check_names(self) -> None:
        attributes = vars(self._env)
        for name in (*self._simulator.ignore, *self._simulator.constant):
            # A class can give the first value of an attribute that step then sets on the instance.
            default = getattr(type(self._env), name, None)
            has_default = hasattr(type(self._env), name) and not hasattr(default, "__get__")
            if name not in attributes and not (has_default and name in self._simulator.ignore):
                similar = difflib.get_close_matches(name, attributes, n=1)
                suggestion = f"; did you mean {similar[0]!r}?" if similar else ""
                raise UnusableModel(
                    f"ignore and constant must name attributes of the unwrapped environment, and "
                    f"this {type(self._env).__name__} has no attribute {name!r} of its own"
                    f"{suggestion}"
                )

    def _check_constants(self, setting: _Setting) -> None:
        """Make the slow check of the constants, if a copy has made a step since the last one."""
        if self._has_stepped_copies:
            self._has_stepped_copies = False
            if setting.constants.read_only_has_changed():
                raise UnusableModel(
                    f"step changes {setting.constants.describe()}. Take it out of constant"
                )

    def for_rules(self, state: State) -> Any:
        """Return a copy of the environment in a state. Its ignored attributes cannot be used."""
        return self._current_setting().copy_in(state)

    def identify(self, state: State, action: Hashable, seen: Transition) -> Sequence[Transition]:
        """Return the transitions that a real step may have been. Here it is known in full."""
        return (seen,)

    def describe(self, state: State) -> str:
        """Return a short text about a state. It gives the attributes that steps have changed."""
        copy = self._current_setting().copy_in(state)
        attributes = messages.describe_attributes(copy, self._hints.changed_attributes())
        return f"{type(self._env).__name__}({attributes})"

    def advice(self) -> str:
        """Return a suggestion for `ignore` or `constant`, or an empty text if there is none."""
        return self._hints.advice()

    def explain_change(self, before: State, after: State) -> str:
        """Say which attributes were changed without a step, and what to do about it."""
        names = messages.differing_names(before, after)
        return (
            f"The attributes that changed are {names}. If render changes them, and they have no "
            "effect on what is unsafe, add them to ignore"
        )

    def explain_mismatch(self, state: State, action: Hashable, seen_state: State) -> str:
        """Say how a real step differs from the listed ones, and what the cause may be."""
        listed: list[Any] = [transition.after for transition in self.transitions(state, action)]
        copy_in = self._current_setting().copy_in
        return messages.explain_mismatch(seen_state, listed, self._simulator.ignore, copy_in)
