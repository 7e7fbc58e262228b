"""The dynamics of an environment, as its own `step` shows them on copies."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from shield.errors import UnusableModel
from shield.models.environment.dynamics import Transition
from shield.models.simulator import messages
from shield.models.simulator.context import Context
from shield.models.simulator.copying.states import State, Store
from shield.models.simulator.description import Simulator, require_named_attributes
from shield.models.simulator.guards.rule_variables import RuleVariables
from shield.models.simulator.hints import Hints


class SimulatedDynamics:
    """The `Dynamics` of an environment that serves as its own model.

    Call `refresh` after every reset of the environment, before any other method.

    Args:
        simulator: The user's description of the environment's attributes.
        env: The unwrapped environment. This class only reads it.
        actions: For each action's name, the number that `env.step` takes.
        rules: The user's functions that will be given copies of the environment.
    """

    def __init__(
        self,
        simulator: Simulator,
        env: Any,
        actions: Mapping[Hashable, int],
        rules: Sequence[Any] = (),
    ) -> None:
        self._simulator = simulator
        self._env = env
        self._rules = rules
        self._rule_variables: RuleVariables | None = None
        self._code_count_for_rules = 0
        self._action_numbers = dict(actions)
        self._action_names = tuple(actions)
        self._store = Store()
        self._hints = Hints()
        self._known_code: dict[Any, Any] = {}
        self._context: Context | None = None
        self._transitions_are_outdated = False
        self._has_stepped_copies = False

    def __reduce__(self) -> tuple[Any, ...]:
        """Copy or pickle only the arguments, since all else depends on the objects' identities."""
        return SimulatedDynamics, (self._simulator, self._env, self._action_numbers, self._rules)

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
        context = self._checked_context()
        self._has_stepped_copies = True
        places_before = len(context.stepper.places_drawn_from)
        try:
            transitions = context.stepper.transitions(state, self._action_numbers[action])
            if len(context.stepper.places_drawn_from) > places_before:
                context.require_independent_generators()
        except BaseException:
            self._context = None  # the copy and its constants may be half changed
            raise
        if self._hints.is_studying:
            successors = [transition.after.snapshot for transition in transitions]
            self._hints.study_simulated_step(state.snapshot, successors, context.real.tracker)
        return transitions

    def current_state(self) -> State:
        """Return the state that the real environment is in.

        Raises:
            UnusableModel: An attribute cannot be copied, or a constant attribute has changed.
        """
        context = self._checked_context()
        try:
            self._check_constants(context)
            replaced = context.constants.replaced_in_real()
            if replaced is not None:
                raise UnusableModel(
                    f"the constant attribute {replaced!r} has changed during an episode. It may "
                    "change only at a reset. Take it out of constant"
                )
            state = context.real.read()
        except BaseException:
            self._context = None  # the tracker may be half updated
            raise
        if self._hints.is_studying:
            self._hints.count_real_step(context.real.tracker)
        return state

    def refresh(self) -> bool:
        """Catch up with a reset, and say whether the transitions listed so far may be outdated.

        Raises:
            UnusableModel: The environment lacks a named attribute, or it cannot be copied.
        """
        require_named_attributes(self._simulator, self._env)
        context, self._context = self._context, None
        if self._rule_variables and self._rule_variables.has_changed():
            self._rule_variables = None
        if context is not None:
            self._check_constants(context)
            if self._rule_variables and context.survives_reset():
                self._context = context
        self._current_context().require_independent_generators()  # The reset may have seeded them.
        are_outdated, self._transitions_are_outdated = self._transitions_are_outdated, False
        if are_outdated:
            self._store.forget_states()
        return are_outdated

    def _current_context(self) -> Context:
        return self._context or self._new_context()

    def _checked_context(self) -> Context:
        """Return the context during an episode, in which no global variable may change."""
        context = self._current_context()
        if not context.global_state.has_changed():
            return context
        new_context = self._new_context()
        # A variable that was only given an equal value does no harm.
        if new_context.global_state.contents != context.global_state.contents:
            raise UnusableModel(
                f"{context.global_state.describe_change()} has changed during an episode, and step "
                "or a rule may depend on it. Change it only before a reset, or make it an "
                "attribute of the environment"
            )
        return new_context

    def _new_context(self) -> Context:
        """Make a context whose guards cover all the code that the attributes hold.

        A context finds that code only when it reads the attributes, after its guards were set up.
        If it finds new code, another context is made.
        """
        self._context, self._transitions_are_outdated = None, True
        while True:
            rules = self._current_rule_variables()
            context = Context(self._env, self._simulator, rules, self._store, self._known_code)
            if context.covers_all_code():
                self._context = context
                return context

    def _current_rule_variables(self) -> RuleVariables:
        """Return the rules' variables. They are searched again if more code has become known."""
        if self._rule_variables is None or self._code_count_for_rules != len(self._known_code):
            self._rule_variables = RuleVariables(self._env, self._rules, self._known_code.values())
            self._code_count_for_rules = len(self._known_code)
        return self._rule_variables

    def _check_constants(self, context: Context) -> None:
        """Make the slow check of the constants, if a copy has made a step since the last one."""
        if self._has_stepped_copies:
            self._has_stepped_copies = False
            context.constants.require_read_only_unchanged()

    def for_rules(self, state: State) -> Any:
        """Return a copy of the environment in a state. Its ignored attributes cannot be used."""
        return self._current_context().copy_in(state)

    def identify(self, state: State, action: Hashable, seen: Transition) -> Sequence[Transition]:
        """Return the real step itself, since it shows everything that a simulated one does."""
        return (seen,)

    def describe(self, state: State) -> str:
        """Return a short text about a state. It gives the attributes that steps have changed."""
        copy = self._current_context().copy_in(state)
        attributes = messages.describe_attributes(copy, self._hints.changed_attributes())
        return f"{type(self._env).__name__}({attributes})"

    def advice(self) -> str:
        """Return a suggestion for `ignore` or `constant`, or an empty string if there is none."""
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
        copy_in = self._current_context().copy_in
        return messages.explain_mismatch(seen_state, listed, self._simulator.ignore, copy_in)
