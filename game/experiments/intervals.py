"""Confidence intervals at the level of 95%."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import fmean

from scipy import stats


def wilson_interval(hits: int, trials: int) -> tuple[float, float]:
    """Return Wilson's interval for a rate. Unlike the normal one, it holds near 0 and 1 too."""
    interval = stats.binomtest(hits, trials).proportion_ci(0.95, method="wilson")
    return float(interval.low), float(interval.high)


def mean_and_margin(values: Sequence[float]) -> tuple[float, float]:
    """Return the mean, and half the width of its Student's t-interval.

    A single value has no interval, so its margin is NaN.
    """
    if len(values) < 2:
        return fmean(values), math.nan
    return fmean(values), float(stats.t.ppf(0.975, len(values) - 1) * stats.sem(values))
