"""Where a corridor gets its colour and its percentage."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from game.ui.drawing.theme import INK, TEXT, Colour
from shield import Verdict
from shield.arena import Direction

QUIET_GREEN: Colour = (24, 104, 66)
"""The colour of a safe corridor. It is dark, so that a risky corridor draws the eye."""
GREEN: Colour = (184, 255, 206)
"""The green for words and figures that say "safe", where the quiet one would be hard to read."""
YELLOW: Colour = (208, 182, 48)
ORANGE: Colour = (238, 124, 24)
RED: Colour = (250, 44, 62)
UNKNOWN: Colour = (40, 44, 56)

_TOLERANCE = 1e-9
"""A difference this small is taken for an engine's floating-point error."""


def risk_colour(risk: float) -> Colour:
    """Return green for a risk of exactly 0, yellow up to 25%, orange up to 50%, and else red."""
    if risk == 0:
        return QUIET_GREEN
    # The margin keeps a quarter or a half in its class, however an engine has rounded it.
    if risk <= 0.25 + _TOLERANCE:
        return YELLOW
    return ORANGE if risk <= 0.5 + _TOLERANCE else RED


def ink_on(colour: Colour) -> Colour:
    """Return the colour in which words and crosses can be read on a risk's colour."""
    return TEXT if colour in (QUIET_GREEN, RED, UNKNOWN) else INK


def percent(risk: float) -> str:
    """Write a risk as a percentage. Rounding never turns it into "0%" or "100%"."""
    if 0 < risk < 0.01:
        return "<1%"
    return ">99%" if 0.99 < risk < 1 - _TOLERANCE else f"{risk:.0%}"


def fraction(risk: float) -> str:
    """Write a risk as a simple fraction if it is one, and else as a percentage."""
    simple = Fraction(risk).limit_denominator(64)
    return str(simple) if math.isclose(simple, risk, rel_tol=_TOLERANCE) else percent(risk)


def risk_text(verdict: Verdict, task: Direction, exact: Callable[[float], str] = percent) -> str:
    """Write a task's risk. If only bounds are known, write their range, rounded outwards.

    `exact` is the function that writes a risk which is known exactly.
    """
    low, high = verdict.risk_at_least[task], verdict.risk[task]
    if math.isclose(low, high, rel_tol=_TOLERANCE):
        return exact(high)
    low_percent = math.floor(100 * low + _TOLERANCE)
    high_percent = max(1, math.ceil(100 * high - _TOLERANCE))
    return f"{low_percent}\u2013{high_percent}%"
