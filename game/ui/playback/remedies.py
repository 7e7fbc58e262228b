"""What would have helped against a crash that the shield saw too late.

This solves several large models, so the window runs it in a worker.
"""

from __future__ import annotations

from typing import Literal

from game.ui.playback.accounts import Block, Remedies
from game.ui.playback.closest_call import Crossing, Trap
from shield import InvalidInput, ModelTooLarge, Verdict
from shield.limits import MAX_HORIZON
from shield.toolkit import WaitingShield, region_of

_CROSSINGS_TO_TRY = 6
"""How far back a longer horizon is tried. Each crossing further back needs a larger model."""


def what_would_have_helped(trap: Trap) -> Remedies:
    """Try longer horizons, and Forever, at the crossings before the crash."""
    longest_tried, helpful = _longer_horizon(trap)
    return Remedies(longest_tried, helpful, _what_forever_blocks(trap))


def _longer_horizon(trap: Trap) -> tuple[int, tuple[int, Block] | None]:
    """Return the longest horizon that was tried, and the shortest that helps, if any does.

    A horizon helps if it blocks a way that was taken, and allows only ways that have risk 0 as far
    as the danger.
    """
    shield, longest_tried = WaitingShield(), 0
    for crossing in trap.safe_crossings[:_CROSSINGS_TO_TRY]:
        full_horizon = max(trap.until - crossing.round, crossing.verdict.horizon)
        full_verdict = _verdict_at(shield, crossing, full_horizon)
        if full_verdict is None:
            break
        safe_ways = {way for way, risk in full_verdict.risk.items() if risk == 0}
        if not safe_ways and not all(full_verdict.risk_at_least.values()):
            break  # The bounds do not tell whether a way is safe.
        longest_tried = max(longest_tried, full_horizon)
        if not safe_ways or crossing.taken in safe_ways:
            continue
        for horizon in range(crossing.verdict.horizon, full_horizon + 1):
            verdict = _verdict_at(shield, crossing, horizon)
            if verdict and safe_ways.issuperset(verdict.allowed):
                return longest_tried, (horizon, _block_at(crossing, trap))
    return longest_tried, None


def _verdict_at(shield: WaitingShield, crossing: Crossing, horizon: int) -> Verdict | None:
    """Return the verdict at another horizon, or None if that model is too large."""
    settings = crossing.controls.settings._replace(horizon=min(horizon, MAX_HORIZON))
    try:
        verdict = shield.ask(crossing.situation, settings)
    except ModelTooLarge:
        return None
    return verdict if verdict.horizon == horizon else None


def _what_forever_blocks(trap: Trap) -> Block | Literal["too late"] | None:
    """Find the way that left the safe region. It was taken at the last crossing inside it."""
    try:
        region = region_of(trap.all_crossings[0].situation)
    except InvalidInput:
        return None
    inside = (each for each in trap.all_crossings if region.contains(each.situation))
    last_inside = next(inside, None)
    return _block_at(last_inside, trap) if last_inside else "too late"


def _block_at(crossing: Crossing, trap: Trap) -> Block:
    earlier_round = None if crossing.round == trap.shown_round else crossing.round
    return Block(crossing.taken, earlier_round, crossing.shielded)
