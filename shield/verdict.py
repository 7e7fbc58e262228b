"""From risks and delta to the tasks that the shield allows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from shield.arena import Direction, Tile

# Relative only: engines round differently, but a risk of 1e-12 is not 0.
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Verdict:
    """What the shield says about the avatar's next decision."""

    tile: Tile
    """Where the decision is taken."""
    rounds: int
    """How many rounds away it is."""
    risk: dict[Direction, float]
    allowed: tuple[Direction, ...]
    """Never empty."""
    horizon: int
    """The horizon really used."""
    states: int
    seconds: float
    """What the model that gave these risks took to build and solve."""
    guaranteed: bool
    """With `forever`: the avatar is in the safe region, so allowed tasks never lead to a crash."""

    @property
    def safest(self) -> Direction:
        return allowed_tasks(self.risk, self.allowed, 1.0)[0]


def allowed_tasks(
    risk: Mapping[Direction, float], candidates: Iterable[Direction], delta: float
) -> tuple[Direction, ...]:
    """The paper's rule: a task passes if delta times its risk is at most the least risk."""
    tasks = tuple(candidates)
    least = min(risk[task] for task in tasks)
    return tuple(task for task in tasks if delta * risk[task] <= least * (1 + _TOLERANCE))
