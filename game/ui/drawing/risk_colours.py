"""Where a corridor gets its colour and its percentage."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from game.ui.drawing.theme import Colour
from shield import Verdict
from shield.arena import Direction

# Each is darker than the one before, so the order survives a grey projector or colour blindness.
GREEN: Colour = (184, 255, 206)
YELLOW: Colour = (240, 206, 44)
ORANGE: Colour = (250, 136, 28)
RED: Colour = (226, 40, 56)
UNKNOWN: Colour = (58, 62, 76)


def risk_colour(risk: float) -> Colour:
    if risk == 0:
        return GREEN
    # The margin keeps a quarter or a half in its class, however an engine has rounded it.
    return YELLOW if risk <= 0.25 + 1e-9 else ORANGE if risk <= 0.5 + 1e-9 else RED


def percent(risk: float) -> str:
    """Rounding never makes a risk look certain either way."""
    if 0 < risk < 0.01:
        return "<1%"
    return ">99%" if 0.99 < risk < 1 - 1e-9 else f"{risk:.0%}"


def fraction(risk: float) -> str:
    """As a simple fraction if it is one, else as a percentage."""
    simple = Fraction(risk).limit_denominator(64)
    return str(simple) if math.isclose(simple, risk, rel_tol=1e-9) else percent(risk)


def risk_text(verdict: Verdict, task: Direction, exact: Callable[[float], str] = percent) -> str:
    """A risk that is only bounded is a range, rounded outwards."""
    low, high = verdict.risk_at_least[task], verdict.risk[task]
    if math.isclose(low, high, rel_tol=1e-9):
        return exact(high)
    return f"{math.floor(100 * low + 1e-9)}\u2013{max(1, math.ceil(100 * high - 1e-9))}%"
