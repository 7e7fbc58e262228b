"""Confidence intervals, at 95%."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import fmean, stdev

import numpy as np


def wilson_interval(hits: int, trials: int) -> tuple[float, float]:
    """The 95% confidence interval of a rate. Unlike the usual one it holds near 0 and 1."""
    z, rate = 1.959964, hits / trials
    middle = rate + z * z / (2 * trials)
    spread = z * math.sqrt(rate * (1 - rate) / trials + z * z / (4 * trials * trials))
    low, high = ((middle + sign * spread) / (1 + z * z / trials) for sign in (-1, 1))
    return max(0.0, low), min(1.0, high)


def mean_and_margin(values: Sequence[float]) -> tuple[float, float]:
    """Student's interval of a mean over seeds. One seed has none."""
    if len(values) < 2:
        return fmean(values), math.nan
    return fmean(values), _student(len(values) - 1) * stdev(values) / math.sqrt(len(values))


def _student(degrees: int) -> float:
    """The 97.5% quantile. With t = sqrt(degrees) tan(angle), the density is a power of a cosine."""
    edges = np.linspace(0, math.pi / 2, 20_001)
    mass = np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (degrees - 1))
    return math.sqrt(degrees) * math.tan(np.interp(0.95 * mass[-1], mass, edges[1:]))
