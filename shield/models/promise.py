"""Start a run with a budget, or explain why the budget cannot be promised."""

from __future__ import annotations

from collections.abc import Hashable
from decimal import ROUND_CEILING, Context
from functools import partial

from shield.errors import InvalidInput, NoPromise
from shield.models.algorithms import prob0e, prob1a
from shield.models.budget_rule import START_ROUNDING_FACTOR, can_promise
from shield.models.explorer import Explorer
from shield.models.limits import MAX_MODEL_HORIZON, MAX_TIMED_BOUNDS
from shield.models.risk_bounds import QBounds, RiskBounds, is_loose
from shield.models.run import RunState


def make_promise(
    explorer: Explorer, start: Hashable, budget: float, steps: int | None, pace: float, timed: bool
) -> RunState:
    """Begin a run. The arguments are those of `ModelShield.start`, already checked.

    The shield first tries to keep the budget for ever, unless `timed` forbids that. If it cannot,
    it tries to keep the budget for the next `steps` steps.
    """
    lengths: list[int | None] = [] if timed else [None]
    if steps is not None and steps <= MAX_MODEL_HORIZON:
        lengths.append(steps)

    least = 1.0
    with explorer.lock():
        explorer.source.require_open()
        for length in lengths:
            is_last_try = length == lengths[-1]
            needs_tighter = partial(_is_undecided, budget, is_last_try)
            found = explorer.bounds_at_start(start, length, needs_tighter, not is_last_try)
            if found is None:
                continue
            bounds, q_bounds = found
            if can_promise(q_bounds.least_upper, budget):
                return RunState(explorer, bounds, start, budget, length, pace)
            least = min(least, q_bounds.least_upper)

        if bounds.model_error and can_promise(q_bounds.least_lower, budget):
            # Without the state in which the model fails, the budget might have been kept.
            raise bounds.model_error.with_traceback(None)
        source = explorer.source
        refusal = _refusal(budget, least, steps, bounds, q_bounds)
        message = f"{source.message_prefix}from the start {source.describe(start)}, {refusal}"
        raise NoPromise(message, least)


def require_steps_if_timed(timed: bool, steps: int | None, how_to_give_steps: str) -> None:
    """Raise InvalidInput if a timed promise has no number of steps, or too large a one."""
    if timed and steps is None:
        raise InvalidInput(f"a timed promise needs a number of steps: {how_to_give_steps}")
    if timed and steps is not None and steps > MAX_MODEL_HORIZON:
        raise InvalidInput(
            f"a timed promise covers at most {MAX_MODEL_HORIZON:,} steps, not {steps:,}"
        )


def _is_undecided(budget: float, is_last_try: bool, start: QBounds) -> bool:
    """Say whether the start's bounds are too loose to accept the budget or to refuse it."""
    if can_promise(start.least_upper, budget):
        return False
    if can_promise(start.least_lower, budget):
        return True
    # The budget is out of reach. The last try goes on until it can tell which budget would do.
    return is_last_try and is_loose(start.least_lower, start.least_upper)


def _refusal(
    budget: float, least: float, steps: int | None, bounds: RiskBounds, start: QBounds
) -> str:
    """Say that the budget cannot be promised, and what could help."""
    span = f"{steps:,} step{'s' * (steps > 1)}" if steps else "a run without an end"
    parts = [f"a budget of {budget:g} cannot be promised for {span}"]
    if bounds.mdp.is_unsafe(start.number):
        return f"{parts[0]}, as the start is unsafe already"

    if least < 1:
        # The figure is rounded up, so that a caller who copies it gets a promise.
        enough = Context(prec=4, rounding=ROUND_CEILING).create_decimal(
            least / START_ROUNDING_FACTOR
        )
        parts.append(f"a budget of {float(enough):g} could be promised")
    if is_loose(start.least_lower, start.least_upper):
        parts.append(_why_bounds_are_loose(bounds, start.number))

    if bounds.steps is None:
        is_hopeless = start.least_lower == 1 and _surely_becomes_unsafe(bounds, start.number)
        reason = "every run from here becomes unsafe, so only " if is_hopeless else ""
        longest = f"a limit of at most {MAX_MODEL_HORIZON:,} steps"
        remedy = longest if steps else "a limit on the steps"
        parts.append(f"{reason}{remedy} may help")
    else:
        if start.least_lower == 1:
            parts.append("the risk is 1, or too close to 1 for floating-point numbers to tell")
        if steps != 1:
            parts.append("fewer steps may help")
    return "; ".join(parts)


def _why_bounds_are_loose(bounds: RiskBounds, start: int) -> str:
    """Say why the true risk may be lower than the least budget that the shield could promise."""
    mdp = bounds.mdp
    if bounds.table_is_full:
        return (
            "a timed promise stores a bound for each state and each step, and the limit of "
            f"{MAX_TIMED_BOUNDS:,} bounds leaves room for "
            f"{MAX_TIMED_BOUNDS // len(mdp):,} steps with the {len(mdp):,} states met so far"
        )
    if not mdp.submodel(mdp.reachable_from(start)).mdp.frontier.any():
        return (
            "the true risk may be lower, but it depends on events that are too rare for "
            "floating-point numbers to tell"
        )
    if mdp.memory.is_over_limit(len(mdp)):
        return "the memory is full, and the states that could not be explored count as unsafe"
    if mdp.is_full:
        return "a larger max_states may help, as the states that were not explored count as unsafe"
    return "the states in which the model fails count as unsafe"


def _surely_becomes_unsafe(bounds: RiskBounds, start: int) -> bool:
    """Decide from the graph alone, without rounding, whether every run ends up unsafe."""
    part = bounds.mdp.submodel(bounds.mdp.reachable_from(start)).mdp
    return bool(prob1a(part, havens=prob0e(part) | part.frontier)[0])
