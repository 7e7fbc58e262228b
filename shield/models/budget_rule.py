"""The rule that keeps a risk budget. docs/promises.md has an example, and the proof in full.

    b          the budget for the rest of the run
    bound(t)   an upper bound on the risk of the state t
    Q          an action's risk: the expected value of bound(t) over its successors t
    m          the least Q among the actions of the current state
    pace       the share of the spare budget `b - m` that one action may spend, from 0 to 1

A run starts only if `m <= b`. The proof then makes four claims, which the comments below refer to:

1. Some action is allowed, and every allowed action has `Q <= b`.
2. In the next state, `m <= b` holds again.
3. The expected value of the next budget is b.
4. Once the run has been unsafe, its budget is 1 for ever.

By 3 and 4, the probability that the run is ever unsafe is at most its first budget.

Claim 3 is only about the average. The budget can rise in a step that leads to a risky state, and
the other outcomes of that action then get less.
"""

from __future__ import annotations

START_ROUNDING_FACTOR = 1 + 1e-12
"""A budget that equals the risk is accepted, even if rounding has put the risk a little above. This
factor weakens the promise, so it is kept as close to 1 as rounding errors permit."""

_TIE_ROUNDING_FACTOR = 1 + 1e-9
"""Two actions with the same risk are both allowed, even if rounding has made the risks differ. This
factor never takes the limit above the budget, so it can be more generous."""


def can_promise(least_risk: float, budget: float) -> bool:
    """Say whether a run may start: `m <= b`."""
    return least_risk <= budget * START_ROUNDING_FACTOR


def risk_limit(least_risk: float, budget: float, pace: float) -> float:
    """Return the largest Q that an action may have to be allowed: `m + pace * (b - m)`."""
    limit = (least_risk + pace * (budget - least_risk)) * _TIE_ROUNDING_FACTOR
    # Claim 1: no allowed action has a Q above the budget ...
    if limit > budget:
        limit = budget
    # ... and the safest action is always allowed. Only rounding can put its Q above the budget.
    if limit < least_risk:
        limit = least_risk
    return limit


def next_budget(budget: float, action_risk: float, successor_bound: float) -> float:
    """Return the budget after an action: `bound(t) + (1 - bound(t)) * (b - Q) / (1 - Q)`.

    Claim 2 holds because the result is at least bound(t). Claim 3 holds because the expected value
    of bound(t) is Q. An unsafe state has the bound 1, which makes the result 1.
    """
    if budget >= 1:
        return 1.0  # Claim 4.
    unspent_share = (budget - action_risk) / (1 - action_risk) if action_risk < budget else 0.0
    return successor_bound + (1 - successor_bound) * unspent_share
