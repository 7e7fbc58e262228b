"""Everything that one picture shows, as plain data."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from game.record import Controls, PlayedRound, Record
from game.rules import State
from game.ui.drawing.theme import Look
from shield import Verdict
from shield.arena import Direction, Tile
from shield.situation import Situation


class Overlay(NamedTuple):
    situation: Situation
    verdict: Verdict | None
    """None while the answer is late."""


class Explanation(NamedTuple):
    seat: int
    situation: Situation
    rounds: tuple[tuple[Direction | None, ...], ...]
    """The moves that lead to the crash, the shielded agent's first."""
    probability: float


@dataclass
class Scene:
    record: Record
    round: int
    """The picture is on its way from the round before to the start of this one."""
    progress: float
    controls: Controls
    looks: tuple[Look, ...]
    engine: str
    overlays: dict[int, Overlay] = field(default_factory=dict)
    last_verdict: Verdict | None = None
    wishes: dict[int, tuple[Tile, Direction]] = field(default_factory=dict)
    selected: tuple[int, Direction] | None = None
    explanation: Explanation | None = None
    whereabouts: dict[Tile, float] = field(default_factory=dict)
    status: str = ""
    message: str = ""
    keys: tuple[tuple[str, str], ...] = ()
    next_step: str = ""
    """What the result card offers."""

    @property
    def verdict(self) -> Verdict | None:
        """That of the first seat which has one."""
        return next((each.verdict for each in self.overlays.values() if each.verdict), None)

    @property
    def state(self) -> State:
        return self.record.state(self.round)

    @property
    def before(self) -> State:
        return self.record.state(max(0, self.round - 1))

    @property
    def played(self) -> PlayedRound | None:
        return self.record.rounds[self.round - 1] if self.round else None

    @property
    def shown(self) -> State:
        """Apples and the outcome change when the heads arrive, not when they set off."""
        return self.state if self.progress > 0.6 else self.before
