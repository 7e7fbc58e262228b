"""The ModelShield inside a ShieldWrapper, with the few extra methods that the wrapper needs."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

from shield.models.decision import Decision
from shield.models.depth_first import DepthFirstSolver
from shield.models.environment.product import Product
from shield.models.explorer import Explorer
from shield.models.finite_horizon import ValueIterationSolver
from shield.models.model_shield import ModelShield
from shield.models.promise import Terms, make_promise
from shield.models.run import RunState
from shield.models.source import StateSource


class EnvironmentShield(ModelShield):
    """A ModelShield with extra methods for the wrapper. Users rely only on the inherited ones.

    The wrapper needs an answer at every step, and ModelShield's `verdict` and `start` are too slow
    for that: they check their arguments, and make a new result object. The methods here take
    states that have been checked already, and return the shield's cached objects.
    """

    _depth_first_product: Product | None = None

    def use_depth_first_solver(self, product: Product) -> None:
        """Answer verdicts within a horizon by depth-first search. The product is the model."""
        self._depth_first_product = product
        self.forget()

    def forget(self) -> None:
        """Forget everything that has been explored, because the environment has changed."""
        self._explorer = Explorer(self._explorer.source, self._explorer.limits)
        if self._depth_first_product is None:
            self._solver = ValueIterationSolver(self._explorer)
        else:
            self._solver = DepthFirstSolver(self._depth_first_product, self._explorer.limits)

    @property
    def source(self) -> StateSource:
        """The model, which checks states and describes them."""
        return self._explorer.source

    def decision(self, state: Hashable) -> Decision:
        """Judge the actions of a state within the horizon."""
        return self._solver.answer(state, self._settings()).decision

    def look_up_step(self, state: Any, action: Hashable, successor: Hashable) -> bool | None:
        """Return None if the model has no such step, or else whether its successor is unsafe."""
        return self._solver.look_up_step(state, action, successor)

    def start_run(
        self, state: Hashable, terms: Terms, describe_state: Callable[[], str]
    ) -> RunState:
        """Begin a run, as ModelShield's `start` does."""
        return make_promise(self._explorer, state, terms, describe_state)
