"""The shield's answer."""

from __future__ import annotations

from dataclasses import dataclass, field

from shield.arena import Direction, Tile
from shield.settings import safest


@dataclass(frozen=True)
class Verdict:
    """What the shield says about the avatar's next decision.

    Attributes:
        tile: The tile on which the decision is taken.
        rounds: The number of rounds until the avatar reaches that tile.
        risk: For each task, the probability of a crash within the horizon if the avatar takes it
            and then plays its best. In a crowd this may be an upper bound. It is never too low.
        allowed: The tasks that the shield allows. There is always at least one.
        horizon: The horizon that was used. It is shorter than the one asked for if the model
            would have been too large.
        states: The number of states of the model that gave these risks. That model may have been
            solved for an earlier question.
        seconds: The time that it took to build and solve that model.
        guaranteed: True if the shield has `forever` on and the avatar is in the safe region. The
            allowed tasks then never lead to a crash.
        risk_at_least: For each task, a lower bound on its risk. It equals `risk` where that is
            exact.
    """

    tile: Tile
    rounds: int
    risk: dict[Direction, float]
    allowed: tuple[Direction, ...]
    horizon: int
    states: int
    seconds: float
    guaranteed: bool
    risk_at_least: dict[Direction, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.risk_at_least:
            object.__setattr__(self, "risk_at_least", dict(self.risk))

    @property
    def safest(self) -> Direction:
        """The allowed task with the lowest risk."""
        return safest(self.risk, self.allowed)
