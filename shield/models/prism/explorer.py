"""Has Storm build ever more states, until none within the horizon is cut off."""

from __future__ import annotations

import resource
from contextlib import suppress
from functools import lru_cache
from itertools import islice, pairwise
from typing import Any, NamedTuple

from shield.models.prism.future import Conditions, Future
from shield.models.prism.program import Program, program_of
from shield.models.prism.soundness import Soundness
from shield.models.prism.source import Source, State
from shield.models.prism.unsafe import unsafe_expression
from shield.models.risks import MAX_BYTES, OUT_OF_MEMORY, FutureLimit, Risks, too_large

_FEWEST_STATES = 1000  # a smaller build saves little, as each compiles the commands anew
_GROWTH = 4


class _Reach(NamedTuple):
    """How far a future reaches from one of its states, up to the horizon and within the limit."""

    future: Future
    start: int
    steps: int = 0
    states: int = 1
    acting: Any = None
    """The states in which a step is taken."""
    excess: str | None = None
    """Of one step more."""


class Explorer:
    def __init__(self, program: Program, unsafe: Any, limit: FutureLimit) -> None:
        self._program, self._soundness, self._limit = program, Soundness(program), limit
        # Storm labels states with a condition's text. A bare `unexplored` would hide its own label.
        unsafe = program.all_of([unsafe, program.manager.boolean(True)])
        self._conditions = Conditions(self._soundness.condition, unsafe)
        self._latest: Future | None = None
        self._states_at_horizon: dict[int, int] = {}
        # Storm's first build is its slowest, and may refuse the program.
        any_state = tuple(v.bounds[0] if v.bounds else False for v in program.variables)
        Future(program, self._conditions, any_state, 1)

    def risks(self, state: State, horizon: int) -> Risks:
        reach = self._recall(state, horizon) or self._explore(state, horizon, self._conditions)
        self._latest = reach.future
        if reach.future.unsafe[reach.start]:
            # Storm lists no action there, unless it is told that nothing is unsafe.
            never = self._conditions._replace(unsafe=self._program.manager.boolean(False))
            return Risks(dict.fromkeys(self._solve(self._explore(state, 1, never)), 1.0), 1)
        self._states_at_horizon[horizon] = reach.states
        return Risks(self._solve(reach), reach.states)

    def _recall(self, state: State, horizon: int) -> _Reach | None:
        if self._latest and (start := self._latest.number(state)) is not None:
            reach = self._reach(self._latest, start, horizon)
            if reach.steps == horizon:
                return reach
        self._latest = None  # its memory is needed for a new one
        return None

    def _explore(self, state: State, horizon: int, conditions: Conditions) -> _Reach:
        most, fits = max(_FEWEST_STATES, 1.5 * self._states_at_horizon.get(horizon, 0)), 0
        with suppress(MemoryError):
            while True:
                if 2 * most > self._limit.states:
                    most = self._limit.states + 1
                reach = self._reach(Future(self._program, conditions, state, int(most)), 0, horizon)
                if (fits := reach.steps) == horizon:
                    return reach
                built = reach.future.model
                excess = self._limit.excess(built.nr_states, built.nr_transitions, 1)
                if excess := reach.excess or excess:
                    raise too_large(horizon, excess, fits)
                most *= min(_GROWTH, 1.5 * self._limit.transitions / built.nr_transitions)
                del reach, built  # their memory is needed for the next
        raise too_large(horizon, OUT_OF_MEMORY, fits)

    def _reach(self, future: Future, start: int, horizon: int) -> _Reach:
        reach = _Reach(future, start)
        spread = islice(future.spread(start), horizon + 1)
        for steps, (acting, within) in enumerate(pairwise(spread), 1):
            states = within.get_number_of_set_bits()
            if excess := self._limit.excess(states, 0, steps):
                return reach._replace(excess=excess)
            reach = _Reach(future, start, steps, states, acting)
        return reach

    def _solve(self, reach: _Reach) -> dict[str, float]:
        """A fault counts only within the horizon, so it does not matter how much more was built."""
        future = reach.future
        for number in reach.acting & ~(future.sound | future.unsafe):
            raise self._soundness.fault(future.state(number))
        return future.risks(reach.start, reach.steps)


@lru_cache(1)
def explorer_of(source: Source, unsafe: str, limit: FutureLimit) -> Explorer:
    _cap_memory()
    program = program_of(source)
    return Explorer(program, unsafe_expression(program, unsafe), limit)


def _cap_memory() -> None:
    """A single state can have a billion successors, and Storm counts only between states."""
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    if soft == resource.RLIM_INFINITY or soft > MAX_BYTES:
        with suppress(ValueError):  # macOS may refuse
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_BYTES, hard))
