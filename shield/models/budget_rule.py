"""The rule that keeps a risk budget. docs/promises.md proves it, with the same letters.

    b          the budget that is left
    Q          an upper bound on the risk of an action
    m          the least Q among the actions of the current state
    bound(t)   an upper bound on the risk of the successor t

Q is the expected value of bound(t) over the action's successors. A run keeps `m <= b` true at
every step, and the comments below name the step of the proof that each line serves.
"""

from __future__ import annotations

START_ROUNDING_FACTOR = 1 + 1e-12
"""A budget that equals the risk is accepted, even if rounding has put the risk a little above."""

_TIE_ROUNDING_FACTOR = 1 + 1e-9
"""Two actions with the same risk are both allowed, even if rounding has made the risks differ."""


def can_promise(least_risk: float, budget: float) -> bool:
    """Say whether a run may start, which is the proof's assumption `m <= b`."""
    return least_risk <= budget * START_ROUNDING_FACTOR


def risk_limit(least_risk: float, budget: float, pace: float) -> float:
    """Return the largest Q that an action may have to be allowed: `m + pace * (b - m)`."""
    limit = (least_risk + pace * (budget - least_risk)) * _TIE_ROUNDING_FACTOR
    # Step 1: no allowed action has a Q above the budget ...
    if limit > budget:
        limit = budget
    # ... and the safest action is always allowed. Only rounding can put its Q above the budget.
    if limit < least_risk:
        limit = least_risk
    return limit


def next_budget(budget: float, action_risk: float, successor_bound: float) -> float:
    """Return the budget after a step: `bound(t) + (1 - bound(t)) * (b - Q) / (1 - Q)`."""
    # Step 4: a budget of 1 promises nothing, and it stays 1.
    if budget >= 1:
        return 1.0
    # Step 3: what the action has left unspent is shared out so that the expected result is b.
    unspent = (budget - action_risk) / (1 - action_risk) if action_risk < budget else 0.0
    # Step 2: the successor gets at least its own bound, so that `m <= b` holds there too.
    return successor_bound + (1 - successor_bound) * unspent
