"""Everything that copies share with the real environment, and the objects that depend on it."""

from __future__ import annotations

from typing import Any

from shield.models.simulator.copying.copies import TrackedEnvironment, blank_copy, fill
from shield.models.simulator.copying.freezing import Surroundings
from shield.models.simulator.copying.placeholders import ignored_value
from shield.models.simulator.copying.states import State, Store
from shield.models.simulator.description import Simulator
from shield.models.simulator.guards.constants import Constants
from shield.models.simulator.guards.global_state import GlobalState
from shield.models.simulator.guards.rule_variables import RuleVariables
from shield.models.simulator.guards.twins import refuse_twins
from shield.models.simulator.stepping import Stepper


class Context:
    """The constant attributes and global variables of an environment, as they were at one time.

    These values are not part of a state, but `step` and the rules may read them. So what the shield
    has explored is valid only while the values are unchanged. When they change, `SimulatedDynamics`
    makes a new context.

    Args:
        env: The real environment.
        simulator: The user's description of its attributes.
        rules: The variables that the user's rules read.
        store: The store for states.
        known_code: The classes and functions that have been met among the real attributes. Their
            code is searched for global variables. Reading the real state adds to this dict. See
            `Surroundings.code`.

    Attributes:
        global_state: The guard of the global variables and class attributes.
        constants: The guard of the constant attributes.
        real: Reads the state of the real environment.
        stepper: Calls `step` on a copy.
    """

    def __init__(
        self,
        env: Any,
        simulator: Simulator,
        rules: RuleVariables,
        store: Store,
        known_code: dict[Any, Any],
    ) -> None:
        self._env = env
        self._simulator = simulator
        self._store = store
        self._known_code = known_code
        self._rules = rules
        self._searched_counts = len(known_code), len(rules.shared)
        self.global_state = GlobalState(env, known_code.values(), rules.shared)
        self.constants = Constants(
            simulator.constant, Surroundings(env, self.global_state.references, known_code)
        )
        self.real = self._track_real()
        self.stepper = Stepper(self._track_new_copy, self.constants, self.global_state)

    def survives_reset(self) -> bool:
        """Say whether the context is still valid, now that the environment has been reset."""
        if self.global_state.has_changed():
            return False
        if not self.constants.real_is_untouched():
            if not self.constants.real_is_equal():
                return False
            self.real = self._track_real()  # The constants are equal, but they are new objects.
        return self.covers_all_code()

    def covers_all_code(self) -> bool:
        """Say whether the search for global variables has started from all that it should have.

        That is each class and function among the real attributes, and each object among them that
        a rule can reach through a variable. Both collections only grow, so their sizes tell.
        """
        self.real.read()  # This adds the code that it meets to `_known_code`.
        self._rules.note_shared(self._is_among_attributes, self._known_code)
        return (len(self._known_code), len(self._rules.shared)) == self._searched_counts

    def _is_among_attributes(self, value: Any) -> bool:
        return self.real.tracker.holds(value) or self.constants.real_holds(value)

    def require_independent_generators(self) -> None:
        """Raise UnusableModel if steps have drawn from two generators that have the same seed."""
        places = self.stepper.places_drawn_from
        if len(places) > 1:
            real = self.real.generators() | self.constants.real_generators
            refuse_twins((place[0], real[place]) for place in sorted(places) if place in real)

    def copy_in(self, state: State) -> Any:
        """Return a new copy of the environment in a state. Its ignored attributes are unusable."""
        copy = blank_copy(self._env, self.constants.values)
        fill(copy, state.snapshot, self.constants.objects)
        vars(copy).update({name: ignored_value(name) for name in state.ignored.names})
        return copy

    def _track_real(self) -> TrackedEnvironment:
        shared = self.global_state.references | self.constants.recipes_for_real()
        surroundings = Surroundings(self._env, shared, self._known_code, self.constants.real_memory)
        return TrackedEnvironment(surroundings, self._simulator, self._store)

    def _track_new_copy(self) -> TrackedEnvironment:
        shared = self.global_state.references | self.constants.recipes_for_copies()
        copy = blank_copy(self._env, self.constants.values)
        surroundings = Surroundings(copy, shared, is_copy=True)
        return TrackedEnvironment(surroundings, self._simulator, self._store)
