"""A PRISM program as a source of states. Storm builds them in a worker process.

Storm cannot stop at a depth, and cannot skip the states that the shield already has. All that it
can do is to build a *ball*: a given number of states, breadth first from one of them. So this
source guesses how large a ball must be to cover a horizon, and tries a larger one if it was not.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from shield.errors import EngineFailure, InvalidInput
from shield.models.explored_mdp import ExploredMDP, Neighbourhood
from shield.models.prism.ball import add_ball
from shield.models.prism.user_input import PrismInput, Variable, number_type, state_of, state_text
from shield.models.prism.worker_calls import (
    build_ball,
    call,
    call_that_parses,
    errors_about,
    prepare_builder,
    raise_fault,
)
from shield.worker.supervisor import Worker

Result = TypeVar("Result")

# A ball that is too small is wasted, and one that is too large costs time in proportion. These
# constants trade the one loss against the other. tests/long/heuristics.py measures what they save.

_GUESS_MARGIN = 1.1
"""The first ball is this much larger than the guess, as neighbouring futures differ a little."""

_GROWTH_FOR_SEVERAL_STEPS = 4
"""If a ball ends several steps short of the horizon, the next is this many times as large."""

_GROWTH_FOR_THE_LAST_STEP = 1.6
"""If a ball ends only one step short, this smaller factor usually suffices."""

_LEAST_GROWTH = 1.2
"""Each new ball is at least this many times as large as the last, so that the search ends. It is
also the margin by which a ball aims to exceed the limit on transitions."""

_FINISH_WITHIN_FACTOR = 8
"""If the whole model is at most this many times as large as a ball, it is built at once. The
explorer would otherwise ask for it in another step or two, and the ball would be wasted."""


def _states_worth_one_build(command_count: int) -> int:
    """Estimate how many states take Storm as long as the fixed cost of a build does.

    The unit of cost is the test of one command's guard in one state. The numbers are rough, and
    affect only the speed.
    """
    fixed_cost, cost_of_a_state, least_states = 250_000, 50 + command_count, 400
    return max(least_states, fixed_cost // cost_of_a_state)


class StormSource:
    """The StateSource for a PrismModel. shield/models/source.py describes the methods.

    A state is stored as the values of the program's variables, packed into bytes.
    """

    def __init__(
        self,
        path: str,
        prism_input: PrismInput,
        variables: tuple[Variable, ...],
        unsafe: str,
        worker: Worker,
    ) -> None:
        self._path, self._prism_input, self._variables = path, prism_input, variables
        self._unsafe, self._worker, self._is_closed = unsafe, worker, False
        self._packing = f"{len(variables)}{number_type(variables)}"
        # Only a boolean variable has no bounds.
        ranges = (variable.bounds or (0, 1) for variable in variables)
        self._most_possible_states = math.prod(high - low + 1 for low, high in ranges)
        # The horizon of the last search, and how many new states it found after 0, 1, 2, ... steps.
        self._last_horizon = 0
        self._last_layer_sizes: list[int] = []

        self.message_prefix = f"{path}: "
        self.smallest_batch = _states_worth_one_build(command_count=prism_input.text.count("->"))
        with errors_about(path):
            call_that_parses(worker, partial(prepare_builder, prism_input, unsafe))

    def checked_state(self, state: object) -> bytes:
        """Check `{variable: value}`, and return the packed values."""
        try:
            return struct.pack(self._packing, *state_of(state, self._variables))
        except InvalidInput:
            # Training comes here at every step, so `errors_about` is entered only for an error.
            with errors_about(self._path):
                raise

    def describe(self, state: bytes) -> str:
        """Return a text such as `x=1, y=2`."""
        return state_text(struct.unpack(self._packing, state), self._variables)

    def explore_within(self, mdp: ExploredMDP, state: bytes, horizon: int) -> int:
        """Build larger and larger balls, until one covers the horizon or exceeds a limit.

        A ball that exceeds a limit proves that the states within the horizon are too many. So the
        last ball is made just large enough for that. The result is the transitions of all balls.
        """
        near = mdp.neighbourhood(state, horizon)
        state_count = self._first_guess(near, horizon)
        all_transitions = 0
        while near.unexpanded and not near.exceeded_limit:
            faulty = mdp.faulty.intersection(near.unexpanded)
            if faulty:
                self._ask(raise_fault, mdp.states[min(faulty)])  # This raises the model's error.
            if 2 * state_count > mdp.limits.states:
                # One ball at the limit costs less than this ball and then another at the limit.
                state_count = mdp.limits.states + 1
            transitions = self._add_ball(mdp, state, int(state_count))
            all_transitions += transitions

            near = mdp.neighbourhood(state, horizon)
            one_step_is_missing = near.steps == horizon - 1
            growth = _GROWTH_FOR_THE_LAST_STEP if one_step_is_missing else _GROWTH_FOR_SEVERAL_STEPS
            most_useful_growth = _LEAST_GROWTH * mdp.limits.transitions / transitions
            state_count *= max(_LEAST_GROWTH, min(growth, most_useful_growth))
        if near.steps == horizon:
            self._last_horizon = horizon
            self._last_layer_sizes = [len(layer) for layer in near.layers]
        return all_transitions

    def explore_ahead(self, mdp: ExploredMDP, state: bytes, state_count: int) -> None:
        """Build one ball of `state_count` states, or the whole model if that is nearly as small."""
        if mdp.actions and self._most_possible_states <= _FINISH_WITHIN_FACTOR * state_count:
            transitions = self._most_possible_states * mdp.transitions // mdp.expanded_count
            # Only the size matters here, so the horizon is the least possible.
            if not mdp.limits.exceeded_by(self._most_possible_states, transitions, horizon=1):
                # Storm stops expanding once it has met `state_count` states, so ask for one more.
                state_count = self._most_possible_states + 1
        self._add_ball(mdp, state, state_count)

    def require_open(self) -> None:
        """Raise EngineFailure if the source has been closed."""
        if self._is_closed:
            raise EngineFailure("the shield is closed")

    def close(self) -> None:
        """Stop the worker process."""
        self._is_closed = True
        self._worker.close()

    def __getstate__(self) -> dict[str, object]:
        """A copied Worker starts its own process, so a copy is open even if this is closed."""
        return vars(self) | {"_is_closed": False}

    def _first_guess(self, known: Neighbourhood, horizon: int) -> float:
        """Guess how many states lie within the horizon.

        Suppose that the first three steps are known and have 100 states. If the last search found
        50 states in its first three steps and 400 in all, then the guess is 800.
        """
        if horizon != self._last_horizon:
            return self.smallest_batch
        last_sizes = self._last_layer_sizes
        all_per_known = sum(last_sizes) / sum(last_sizes[: known.steps + 1])
        return max(self.smallest_batch, _GUESS_MARGIN * all_per_known * max(known.state_count, 1))

    def _add_ball(self, mdp: ExploredMDP, centre: bytes, state_count: int) -> int:
        """Have Storm build a ball, add it to the MDP, and return its number of transitions."""
        # With a limit of one state, Storm would not even expand the centre.
        ball = self._ask(build_ball, centre, max(state_count, 2))
        if ball is None:
            raise MemoryError
        add_ball(mdp, ball)
        return len(ball.matrix.successors)

    def _ask(self, function: Callable[..., Result], state: bytes, *arguments: object) -> Result:
        values = struct.unpack(self._packing, state)
        with errors_about(self._path):
            return call(
                self._worker, partial(function, self._prism_input, self._unsafe, values, *arguments)
            )
