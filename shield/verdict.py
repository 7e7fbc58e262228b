"""The shield's answer.

The *avatar* is the agent that the shield protects, and the other agents are its *adversaries*. An
agent chooses only on a *decision tile*, also called a crossing. It chooses a *task*: the corridor
to the next decision tile, named by its first direction. docs/rules.md lists the other terms.
"""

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
            and then plays its best. If the exact model is too large, as with many adversaries
            nearby, this may be an upper bound. It is never too low.
        allowed: The tasks that the shield allows. There is always at least one.
        horizon: The number of rounds after the decision that the risks cover. It is less than the
            horizon that was asked for if the model would have been too large.
        states: The number of states of the model that gave these risks. That model may have been
            solved for an earlier question.
        seconds: The time that it took to build and solve that model.
        guaranteed: True if the allowed tasks never lead to a crash. That needs the shield's option
            `forever`, and an avatar in the *safe region*: the situations from which a crash can be
            avoided for ever.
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
