"""Works out what the bar chart of a lesson shows: the risks, the limit, and the limit's reason."""

from __future__ import annotations

import math
from fractions import Fraction

from game.ui.drawing.lesson_bars import Bar, RiskChart
from game.ui.drawing.risk_colours import risk_text
from shield import Verdict
from shield.settings import Settings

_LARGEST_DENOMINATOR = 12
"""A fraction such as 5/12 can be taken in at a glance. One such as 10/57 is shown as a decimal."""


def chart_of(verdict: Verdict, settings: Settings) -> RiskChart:
    """Return the chart for a verdict that the shield gave with these settings, without sliders."""
    bars = tuple(
        Bar(task, risk, risk_text(verdict, task, fraction_and_decimal), task in verdict.allowed)
        for task, risk in verdict.risk.items()
    )
    limit = limit_of(verdict, settings)
    explanation = _explain_limit(_lowest_risk(verdict), settings)
    # A blocked bar within the limit would look like a mistake. Only Forever blocks such a way.
    if verdict.guaranteed and any(not bar.allowed and bar.risk <= limit for bar in bars):
        explanation += " Forever blocks more."
    return RiskChart(bars, limit, explanation, sliders=())


def limit_of(verdict: Verdict, settings: Settings) -> float:
    """Return the highest risk that the shield allows at a verdict's crossing.

    The shield allows a way if `delta * risk <= lowest risk`, or if `risk <= threshold`. This
    function solves that rule for the risk.
    """
    return max(_limit_from_delta(_lowest_risk(verdict), settings.delta), settings.threshold)


def fraction_and_decimal(number: float) -> str:
    """Write a number so that it can be found on the axis: "1/2 = 0.5", or "0.37" alone."""
    decimal, short = _decimal(number), short_number(number)
    if short == decimal:
        return decimal
    return f"{short} {_equals_sign(number, decimal)} {decimal}"


def short_number(number: float) -> str:
    """Write a number as a simple fraction if it is one, and otherwise as a decimal."""
    simple = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    return str(simple) if math.isclose(simple, number, rel_tol=1e-9) else _decimal(number)


def _decimal(number: float) -> str:
    """Round to two digits, but never round a risk below 1 up to 1."""
    is_below_1 = number < 1 - 1e-9
    capped = min(number, 0.99) if is_below_1 else number
    return f"{capped:.2g}"


def _equals_sign(number: float, written: str) -> str:
    is_exact = math.isclose(Fraction(written), number, rel_tol=1e-9)
    return "=" if is_exact else "\u2248"


def _lowest_risk(verdict: Verdict) -> float:
    """Return the risk of the safest way. A way that Forever rules out does not count."""
    return verdict.risk[verdict.safest]


def _limit_from_delta(lowest_risk: float, delta: float) -> float:
    return min(1.0, lowest_risk / delta) if delta else 1.0


def _explain_limit(lowest_risk: float, settings: Settings) -> str:
    delta, lowest = settings.delta, short_number(lowest_risk)
    limit = _limit_from_delta(lowest_risk, delta)
    written = short_number(limit)
    if delta == 0:
        return "With delta 0 there is no limit, so every way is allowed."
    if settings.threshold > limit:
        threshold = f"{settings.threshold:g}"
        return f"Delta gives the limit {written}. The threshold raises it to {threshold}."
    if delta == 1:
        return f"The white line is the limit. It lies at the lowest risk, which is {lowest}."
    division = f"{lowest} \u00f7 {delta:g}"
    if lowest_risk > delta:
        return f"Lowest risk \u00f7 delta = {division} is above 1, so every way is allowed."
    return f"Limit = lowest risk \u00f7 delta = {division} {_equals_sign(limit, written)} {written}"
