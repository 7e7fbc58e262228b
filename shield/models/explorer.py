"""The one place that decides when to explore more of a model, and when to forget.

There are three reasons to explore:

1. A verdict needs every state within its horizon: `explore_within`.
2. Training asks for many verdicts, which are much cheaper if a large part of the model is solved
   at once. A verdict is then a *lookup* in the resulting table: `grow_for_lookups`.
3. A budget needs bounds that are tight enough to decide which actions to allow: `bounds_at_start`
   and `bounds_during_run`.

To forget is to begin a new ExploredMDP. Each RiskBounds keeps the MDP that it was made for, because
promises rest on it. So an old MDP stays in memory for as long as a run uses its bounds, or the
explorer offers them to new runs.

The constants below never change the risks within a horizon, and a promise holds for any of their
values. They affect the time that the shield takes, and how much a budget can allow.
tests/long/heuristics.py measures what most of them save, and docs/development.md has the results.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sized
from contextlib import AbstractContextManager, suppress
from threading import RLock
from typing import NamedTuple

from shield.errors import InvalidInput, ModelTooLarge, UnusableModel
from shield.models.explored_mdp import ExploredMDP, Neighbourhood
from shield.models.limits import (
    MEMORY_LIMIT_TEXT,
    MemoryMeter,
    SizeLimits,
    future_too_large,
)
from shield.models.risk_bounds import QBounds, RiskBounds
from shield.models.source import StateSource
from shield.models.sparse_mdp import load_scipy_sparse
from shield.progress import progress_line
from shield.turns import Turns
from shield.warning import warn_user

_GROWTH_FOR_LOOKUPS = 4
"""Before the MDP is solved as a whole, it is made this many times as large. Without that growth,
training keeps coming near the frontier, where no lookup is possible."""

_ROOM_TO_SPARE = 2
"""Growing for lookups is wasted if single verdicts are nearly as large as the whole MDP may be. So
the MDP grows only if the last verdict's transitions, times _GROWTH_FOR_LOOKUPS and times this
number, are within the limit on transitions. This is a rough margin, not a measured one."""

_LARGE_GROWTH = 3
"""The factor by which the MDP grows while a promise without an end is looked for. Such a promise
often needs the whole model. Storm builds all states anew each time, so a few large steps are
cheaper than many small ones."""

_SMALL_GROWTH = 1.5
"""The factor for all other growth under a budget. A run seldom needs much more than it has, and a
timed promise stores many bounds for each state, so small steps waste less."""

_NEAR_STEPS = 15
"""During a run, the MDP grows only if its frontier is within this many steps. In an endless model
an action's bounds may never meet, and the run would otherwise explore until the memory is full."""

_SMALL_MDP_STATES = 2000
"""An MDP of up to this many states may grow even if its frontier is far away. That costs little,
and it lets a run take a long way that leads to a safe place."""

NeedsTighterBounds = Callable[[QBounds], bool]


class FoundBounds(NamedTuple):
    """What a run gets from the explorer."""

    bounds: RiskBounds
    """The bounds of all states, which the run must use from now on."""
    q_bounds: QBounds
    """The bounds of the actions of the run's current state."""


class Explorer:
    """Owns the explored part of one model. A copy or a pickle of an explorer starts empty.

    Attributes:
        source: The model.
        limits: How much of it may be held.
        mdp: What has been explored since the explorer last forgot.
    """

    def __init__(self, source: StateSource, limits: SizeLimits) -> None:
        load_scipy_sparse()  # Otherwise its import would count as the time of the first verdict.
        self.source, self.limits = source, limits
        self.mdp = ExploredMDP(limits, MemoryMeter())
        self._turns = Turns()  # A lock that survives a fork.
        # This turns false for good once the model has proved too large to be solved as a whole.
        self._lookups_are_possible = True
        self._work_since_growing = 0
        self._last_verdicts_transitions = 0
        self._infinite_horizon_bounds: RiskBounds | None = None
        self._timed_bounds: RiskBounds | None = None
        self._a_run_has_fallen_back = False

    def __reduce__(self) -> tuple[object, ...]:
        return Explorer, (self.source, self.limits)

    def lock(self) -> RLock:
        """Return the lock that a thread must hold while it calls any other method."""
        return self._turns.mine()

    # Forgetting.

    def forget_if_over_limit(self) -> None:
        """Forget the explored MDP if it holds more than a shield may keep between questions."""
        # Too many transitions rule out lookups, but the MDP is kept while they fit into memory.
        if self.mdp.must_be_forgotten or self.mdp.transitions > self.limits.transitions:
            self._lookups_are_possible = False
        if self.mdp.must_be_forgotten:
            self._forget()

    def _forget(self) -> None:
        self.mdp = self._replacement_for(self.mdp)
        self._work_since_growing = 0

    def _replacement_for(self, old: ExploredMDP) -> ExploredMDP:
        """Return an empty MDP to take the place of an old one."""
        return ExploredMDP(self.limits, old.memory.after_forgetting(len(old)))

    # Exploring for verdicts within a horizon.

    def explore_within(self, state: Hashable, horizon: int) -> Neighbourhood:
        """Expand every state that a verdict needs, and return those states.

        Raises:
            ModelTooLarge: The states within the horizon exceed a limit.
            InvalidInput: The model fails in one of them.
        """
        near = self.mdp.neighbourhood(state, horizon)
        while near.unexpanded and not near.exceeded_limit:
            try:
                with self.mdp.memory.measuring():
                    self._work_since_growing += self.source.explore_within(self.mdp, state, horizon)
            except ModelTooLarge:  # A single state has too many outcomes.
                limit = f"{self.limits.transitions:,} transitions"
                raise self._too_large(state, horizon, limit) from None
            except MemoryError:
                raise self._too_large(state, horizon, MEMORY_LIMIT_TEXT) from None
            near = self.mdp.neighbourhood(state, horizon)
        if near.exceeded_limit:
            raise self._too_large(state, horizon, near.exceeded_limit)

        # Solving a stored transition costs about a quarter of what building a new one does.
        self._work_since_growing += near.transitions // 4
        self._last_verdicts_transitions = near.transitions
        return near

    def grow_for_lookups(self, state: Hashable) -> bool:
        """Enlarge the MDP if the time has come, and return whether to solve it as a whole now.

        A verdict that is solved alone costs work that a lookup would have saved. The time has
        come when that work adds up to the size of the MDP. So exploring ahead never costs more
        than a fixed multiple of the work that was needed anyway.
        """
        if not self._lookups_are_possible or self._work_since_growing <= self.mdp.transitions:
            return False
        self._work_since_growing = 0
        # A lookup needs a state's whole future. If a few futures reach the limit on transitions,
        # then a table could answer for few states, and growing would be wasted.
        grown_future = _GROWTH_FOR_LOOKUPS * self._last_verdicts_transitions
        has_room = _ROOM_TO_SPARE * grown_future <= self.limits.transitions
        if self.mdp.has_frontier and has_room:
            self._grow(self.mdp, state, _GROWTH_FOR_LOOKUPS)
        return True

    def expand(self, mdp: ExploredMDP, state: Hashable) -> int:
        """Expand one state, even if the MDP is full, and return its number."""
        if not mdp.is_expanded(state):
            try:
                with mdp.memory.measuring():
                    self.source.explore_within(mdp, state, 1)
            except MemoryError:
                message = f"{self.source.message_prefix}one step fills the memory"
                raise ModelTooLarge(message) from None
        return mdp.numbers[state]

    def _too_large(self, state: Hashable, horizon: int, limit: str) -> ModelTooLarge:
        horizon_that_fits = 0
        with suppress(MemoryError):
            horizon_that_fits = min(self.mdp.neighbourhood(state, horizon).steps, horizon - 1)
        return future_too_large(self.source.message_prefix, horizon, limit, horizon_that_fits)

    # Exploring for a budget.

    def bounds_at_start(
        self, state: Hashable, steps: int | None, needs_tighter: NeedsTighterBounds
    ) -> FoundBounds:
        """Explore from a run's start until the bounds are tight enough, or a limit is reached.

        Args:
            state: The start.
            steps: The length of the promise, or None for a promise without an end.
            needs_tighter: Says whether the start's bounds are still too loose for the caller.
        """
        found = self._bounds_without_forgetting(state, steps, needs_tighter)
        if found is not None:
            if found.bounds.may_explore_more or not needs_tighter(found.q_bounds):
                return found
            # A size limit has stopped the search. If the MDP was explored only for this start and
            # this number of steps, a new search would stop at the same place. Otherwise forgetting
            # helps, because it frees the memory that other questions have used.
            if found.bounds.explored_only_from(state) and found.bounds.steps == steps:
                return found
        del found  # The old and the new tables together could exceed the memory for one call.
        self._forget()
        return self._tighten(self._new_bounds(steps), state, steps, needs_tighter, at_start=True)

    def try_infinite_horizon_bounds(
        self, state: Hashable, needs_tighter: NeedsTighterBounds
    ) -> FoundBounds | None:
        """Look for infinite-horizon bounds, for a caller that can fall back on a timed promise.

        This works like `bounds_at_start` until some run has had to fall back. From then on, the
        explorer forgets nothing for this search, and returns None if the MDP is too full for the
        start. In a huge model it would otherwise fill the memory again at every start, in vain.
        """
        if self._a_run_has_fallen_back:
            return self._bounds_without_forgetting(state, None, needs_tighter)
        return self.bounds_at_start(state, None, needs_tighter)

    def note_fallback(self) -> None:
        """Note that `try_infinite_horizon_bounds` has not led to a promise."""
        self._a_run_has_fallen_back = True

    def bounds_during_run(
        self,
        bounds: RiskBounds,
        state: Hashable,
        steps_left: int | None,
        needs_tighter: NeedsTighterBounds,
    ) -> FoundBounds:
        """Explore around a run's current state, for as long as that could allow more actions."""
        if not _may_expand(bounds, state):
            # The state is on the frontier of a full MDP, so the run goes on with an empty MDP and
            # new bounds. No promise depends on the old bounds any more. While a promise has steps
            # left, a frontier state has the upper bound 1. So the rule in budget_rule.py has
            # already paid for this state as if failure were certain, whatever the run does next.
            bounds = RiskBounds(self._replacement_for(bounds.mdp), bounds.steps)
        return self._tighten(bounds, state, steps_left, needs_tighter, at_start=False)

    def nearest_model_error(
        self, mdp: ExploredMDP, number: int, steps: int | None
    ) -> InvalidInput | ModelTooLarge | None:
        """Return the error of the nearest faulty state that a run of `steps` steps could act in.

        The run begins in the state with this number. If `steps` is None, it has no end.
        """
        if not mdp.faulty:
            return None
        faulty = next((n for n in mdp.frontier_within(number, steps) if n in mdp.faulty), None)
        if faulty is None:
            return None
        # The MDP stores only where the model has failed. Expanding there raises the error again.
        try:
            self.expand(mdp, mdp.states[faulty])
        except UnusableModel:
            raise
        except (InvalidInput, ModelTooLarge) as error:
            return error
        return None

    def _bounds_without_forgetting(
        self, state: Hashable, steps: int | None, needs_tighter: NeedsTighterBounds
    ) -> FoundBounds | None:
        """Tighten the bounds that earlier starts have used, or return None if they have no room."""
        bounds = self._timed_bounds if steps else self._infinite_horizon_bounds
        # Timed bounds also serve for a shorter promise, but not for a longer one.
        if bounds is None or (bounds.steps or 0) < (steps or 0):
            bounds = self._new_bounds(steps)
        if not _may_expand(bounds, state):
            return None
        return self._tighten(bounds, state, steps, needs_tighter, at_start=True)

    def _new_bounds(self, steps: int | None) -> RiskBounds:
        """Begin bounds on the current MDP, which later starts will use too."""
        bounds = RiskBounds(self.mdp, steps)
        if steps:
            self._timed_bounds = bounds
        else:
            self._infinite_horizon_bounds = bounds
        return bounds

    def _tighten(
        self,
        bounds: RiskBounds,
        state: Hashable,
        steps_left: int | None,
        needs_tighter: NeedsTighterBounds,
        at_start: bool,
    ) -> FoundBounds:
        """Solve and grow in turns, until the state's bounds will do or nothing more can be done."""
        with exploring_progress(bounds.mdp):
            if not bounds.mdp.is_expanded(state):
                self._grow_for_bounds(bounds, state, _SMALL_GROWTH)
            # Growing has usually expanded the state. It has not if the MDP is full, or if the model
            # fails there. `expand` then expands this one state, or raises the model's error.
            number = self.expand(bounds.mdp, state)
            q_bounds = bounds.q_bounds(number, steps_left)
            while needs_tighter(q_bounds) and (number, at_start) not in bounds.given_up:
                if not self._tighten_once(bounds, number, at_start):
                    bounds.given_up.add((number, at_start))
                q_bounds = bounds.q_bounds(number, steps_left)
        return FoundBounds(bounds, q_bounds)

    def _tighten_once(self, bounds: RiskBounds, number: int, at_start: bool) -> bool:
        """Do the cheapest thing that could tighten a state's bounds, or return False to give up.

        The explorer gives up if nothing could tighten them. During a run it also gives up if the
        MDP could grow, but only far from the state.
        """
        mdp = bounds.mdp
        # 1. Use the states that have been explored since the bounds were computed.
        if not bounds.is_up_to_date(number):
            return self._solve(bounds, number, thoroughly=not bounds.may_explore_more)
        # 2. Explore more states.
        if bounds.may_explore_more:
            if not at_start and not self._growing_could_help_a_run(mdp, number):
                return False
            factor = _LARGE_GROWTH if at_start and bounds.steps is None else _SMALL_GROWTH
            if self._grow_for_bounds(bounds, mdp.states[number], factor):
                return self._solve(bounds, number, thoroughly=False)
        # 3. The MDP cannot grow, so get the tightest bounds that it can give.
        if bounds.is_solved_thoroughly(number):
            return False
        return self._solve(bounds, number, thoroughly=True)

    def _solve(self, bounds: RiskBounds, number: int, thoroughly: bool) -> bool:
        """Compute the bounds anew and return True, or return False if that would not help."""
        # A timed promise stores a bound for each state and each step. For many steps, its table can
        # hold only the MDP's first states. Solving those helps only if they are the ones nearest to
        # this state, which is so if the MDP was explored from this state alone.
        mdp = bounds.mdp
        if len(mdp) > bounds.max_table_states and not bounds.explored_only_from(mdp.states[number]):
            return False
        self._warn_of_model_error(bounds, number)
        bounds.solve_from(number, thoroughly)
        return True

    @staticmethod
    def _growing_could_help_a_run(mdp: ExploredMDP, number: int) -> bool:
        """Say whether the MDP is small, or a state that can still be expanded is near."""
        if len(mdp) <= _SMALL_MDP_STATES:
            return True
        return any(each not in mdp.faulty for each in mdp.frontier_within(number, _NEAR_STEPS))

    def _warn_of_model_error(self, bounds: RiskBounds, number: int) -> None:
        """Warn, once, if a state can reach one in which the model fails, which counts as unsafe."""
        if bounds.has_warned:
            return
        error = self.nearest_model_error(bounds.mdp, number, steps=None)
        if error:
            bounds.has_warned = True
            warn_user(f"{error}; a run counts that state as unsafe")

    # Growing, for lookups and for a budget.

    def _grow_for_bounds(self, bounds: RiskBounds, state: Hashable, factor: float) -> bool:
        """Do as `_grow`, and note in the bounds from which state their MDP has grown."""
        expanded_before = bounds.mdp.expanded_count
        has_grown = self._grow(bounds.mdp, state, factor)
        bounds.expanded_from[state] += bounds.mdp.expanded_count - expanded_before
        return has_grown

    def _grow(self, mdp: ExploredMDP, state: Hashable, factor: float) -> bool:
        """Make the MDP about `factor` times as large, and say whether any state was expanded."""
        if not mdp.may_grow:
            return False
        expanded_before = mdp.expanded_count
        wanted = min(max(int(factor * len(mdp)), self.source.smallest_batch), self.limits.states)
        if expanded_before:
            # The new states will have about as many transitions each as the old ones.
            wanted = min(wanted, len(mdp) * self.limits.transitions // mdp.transitions)
        with suppress(MemoryError), mdp.memory.measuring():
            self.source.explore_ahead(mdp, state, max(wanted, len(mdp) + 1))
        return mdp.expanded_count > expanded_before


def exploring_progress(states: Sized) -> AbstractContextManager[None]:
    """Show the number of states on standard error, if the work inside the block takes long."""
    return progress_line(lambda: f"shield: exploring the model, {len(states):,} states")


def _may_expand(bounds: RiskBounds, state: Hashable) -> bool:
    """Say whether the state is expanded already, or there is still room to expand it."""
    return bounds.may_explore_more or bounds.mdp.is_expanded(state)
