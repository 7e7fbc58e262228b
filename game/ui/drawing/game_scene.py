"""Everything that one picture shows, as plain data."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from game import rules
from game.match import Controls, PlayedRound, Record
from game.rules import AVATAR, State
from game.ui.drawing.theme import Look
from shield.agent import must_decide, ways
from shield.arena import Direction, Tile
from shield.explain import CrashPath
from shield.situation import Situation
from shield.verdict import Verdict

SEATS_WITH_OVERLAY = (0, 1)


class Overlay(NamedTuple):
    situation: Situation
    verdict: Verdict | None
    """None while the answer is late."""


class Explanation(NamedTuple):
    seat: int
    situation: Situation
    path: CrashPath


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


def shield_view(record: Record, round_: int, seat: int) -> Situation | None:
    """The latest moment that a seat's shield can judge, at the start of a round."""
    state = record.state(round_)
    if state.ending or state.agents[seat] is None:
        return None
    if seat == AVATAR:
        return rules.situation_of(state)
    possible = ways(state.arena, state.agent(AVATAR))
    if not must_decide(state.arena, state.agent(AVATAR)):
        state = rules.move(state, AVATAR, possible[0])
        return None if state.ending else rules.situation_of(state, seat)
    if round_ == 0:
        return None
    # The avatar's choice is not known yet, so this is the seat's turn in the round before.
    moves = record.rounds[round_ - 1].moves
    way = moves[AVATAR]
    assert way
    earlier = rules.situation_of(rules.move(record.state(round_ - 1), AVATAR, way), seat)
    if must_decide(state.arena, earlier.avatar):
        return Situation(
            state.arena, earlier.avatar._replace(move=moves[seat]), earlier.adversaries
        )
    return earlier
