"""What the engines answer with bounds: they hold for one moment only."""

from __future__ import annotations

import math
from dataclasses import dataclass

from shield.bounds.model import Bounds
from shield.situation import Situation


@dataclass(frozen=True)
class BoundedForecast:
    situation: Situation
    horizon: int
    bounds: Bounds
    states: int

    def lookup(self, now: Situation) -> Bounds | None:
        if now is not (then := self.situation) and (now.avatar != then.avatar or now != then):
            return None
        at_least, at_most = self.bounds
        if math.isnan(sum(at_least.values()) + sum(at_most.values())):
            return None
        # Rounding must not cross the bounds.
        return Bounds({t: min(at_least[t], at_most[t]) for t in at_most}, dict(at_most))
