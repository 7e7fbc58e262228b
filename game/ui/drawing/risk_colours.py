"""Where a corridor gets its colour and its percentage."""

from __future__ import annotations

from game.ui.drawing.theme import Colour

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
