"""Start a run with a budget, or explain why the budget cannot be promised."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from decimal import ROUND_CEILING, Context
from functools import partial
from typing import NamedTuple

from shield.errors import InvalidInput, NoPromise
from shield.models.algorithms import prob0e, prob1a
from shield.models.budget_rule import START_ROUNDING_FACTOR, can_promise
from shield.models.explorer import Explorer
from shield.models.limits import MAX_MODEL_HORIZON, MAX_TIMED_BOUNDS
from shield.models.risk_bounds import QBounds, RiskBounds, is_loose
from shield.models.run import RunState


class Terms(NamedTuple):
    """What a caller asks to be promised: the arguments of `ModelShield.start`, already checked."""

    budget: float
    steps: int | None
    pace: float
    timed: bool


def make_promise(
    explorer: Explorer, start: Hashable, terms: Terms, describe_start: Callable[[], str]
) -> RunState:
    """Begin a run, or raise a NoPromise whose message names the start.

    The shield first tries to keep the budget for ever, unless `timed` forbids that. If it cannot,
    it tries to keep the budget for the next `steps` steps.
    """
    budget, steps, pace, timed = terms
    can_be_timed = steps is not None and steps <= MAX_MODEL_HORIZON
    has_timed_fallback = can_be_timed and not timed
    least = 1.0  # The least budget that could be promised, of either kind.
    with explorer.lock():
        explorer.source.require_open()
        if has_timed_fallback:
            found = explorer.try_infinite_horizon_bounds(start, partial(_is_undecided, budget))
            if found is not None:
                least = min(least, found.q_bounds.least_upper)
                if can_promise(found.q_bounds.least_upper, budget):
                    return RunState(explorer, found.bounds, start, budget, None, pace)
            explorer.note_fallback()

        length = steps if can_be_timed else None
        needs_tighter = partial(_is_undecided_or_least_is_unknown, budget)
        bounds, q_bounds = explorer.bounds_at_start(start, length, needs_tighter)
        if can_promise(q_bounds.least_upper, budget):
            return RunState(explorer, bounds, start, budget, length, pace)

        if can_promise(q_bounds.least_lower, budget):
            # If the run can reach a state in which the model fails, that may be the only obstacle.
            model_error = explorer.nearest_model_error(bounds.mdp, q_bounds.number, length)
            if model_error:
                raise model_error
        least = min(least, q_bounds.least_upper)
        refusal = _refusal(budget, least, steps, bounds, q_bounds)
        message = f"{explorer.source.message_prefix}from the start {describe_start()}, {refusal}"
        raise NoPromise(message, least)


def require_steps_if_timed(timed: bool, steps: int | None, how_to_give_steps: str) -> None:
    """Raise InvalidInput if a timed promise has no number of steps, or too large a one."""
    if timed and steps is None:
        raise InvalidInput(f"a timed promise needs a number of steps: {how_to_give_steps}")
    if timed and steps is not None and steps > MAX_MODEL_HORIZON:
        raise InvalidInput(
            f"a timed promise covers at most {MAX_MODEL_HORIZON:,} steps, not {steps:,}"
        )


def _is_undecided(budget: float, q_bounds: QBounds) -> bool:
    """Say whether the budget lies between the bounds, so that it may or may not be enough."""
    may_be_enough = can_promise(q_bounds.least_lower, budget)
    return may_be_enough and not can_promise(q_bounds.least_upper, budget)


def _is_undecided_or_least_is_unknown(budget: float, q_bounds: QBounds) -> bool:
    """Say whether to go on exploring in the last attempt at a promise.

    If that attempt fails, the refusal names the least budget that could be promised. So knowing
    that the budget is too small is no reason to stop: the bounds must also be close together.
    """
    if can_promise(q_bounds.least_upper, budget):
        return False
    return _is_undecided(budget, q_bounds) or is_loose(q_bounds.least_lower, q_bounds.least_upper)


def _refusal(
    budget: float, least: float, steps: int | None, bounds: RiskBounds, q_bounds: QBounds
) -> str:
    """Say that the budget cannot be promised, and what could help. `q_bounds` are the start's."""
    span = f"{steps:,} step{'s' * (steps > 1)}" if steps else "a run without an end"
    parts = [f"a budget of {budget:g} cannot be promised for {span}"]
    if bounds.mdp.is_unsafe(q_bounds.number):
        return f"{parts[0]}, as the start is unsafe already"

    if least < 1:
        # The figure is rounded up, so that a caller who copies it gets a promise.
        rounding_up = Context(prec=4, rounding=ROUND_CEILING)
        enough = rounding_up.create_decimal(least / START_ROUNDING_FACTOR)
        parts.append(f"a budget of {float(enough):g} could be promised")
    if is_loose(q_bounds.least_lower, q_bounds.least_upper):
        parts.append(_why_bounds_are_loose(bounds, q_bounds.number))

    risk_looks_certain = q_bounds.least_lower == 1
    if bounds.steps is None:
        if risk_looks_certain and _surely_becomes_unsafe(bounds, q_bounds.number):
            parts.append("every run from here becomes unsafe sooner or later")
        if steps is None:
            parts.append("a limit on the steps may help")
        else:
            parts.append(
                "only a promise without an end was tried, as a timed promise covers at most "
                f"{MAX_MODEL_HORIZON:,} steps"
            )
    else:
        if risk_looks_certain:
            parts.append("the risk is 1, or too close to 1 for floating-point numbers to tell")
        if steps != 1:
            parts.append("fewer steps may help")
    return "; ".join(parts)


def _why_bounds_are_loose(bounds: RiskBounds, start_number: int) -> str:
    """Say why the true risk may be lower than the least budget that the shield could promise."""
    mdp = bounds.mdp
    if not bounds.table_may_grow:
        return (
            "a timed promise stores a bound for each state and each step, and the limit of "
            f"{MAX_TIMED_BOUNDS:,} bounds leaves room for "
            f"{MAX_TIMED_BOUNDS // len(mdp):,} steps with the {len(mdp):,} states met so far"
        )
    if not mdp.submodel(mdp.reachable_from(start_number)).mdp.frontier.any():
        return (
            "the true risk may be lower, but it depends on events that are too rare for "
            "floating-point numbers to tell"
        )
    if mdp.memory.is_over_limit(len(mdp)):
        return "the memory is full, and the states that could not be explored count as unsafe"
    if not mdp.may_grow:
        return "a larger max_states may help, as the states that were not explored count as unsafe"
    return "the states in which the model fails count as unsafe"


def _surely_becomes_unsafe(bounds: RiskBounds, start_number: int) -> bool:
    """Decide from the graph alone, without rounding, whether every run ends up unsafe."""
    part = bounds.mdp.submodel(bounds.mdp.reachable_from(start_number)).mdp
    return bool(prob1a(part, havens=prob0e(part) | part.frontier)[0])  # The start comes first.
