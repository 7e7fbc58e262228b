"""Looking back on a finished game, to find its closest call or the crossing that led to its crash.

This asks shields and waits for them, so the window runs it in a worker. It finds only the facts.
The sentences are in accounts.py.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from game.record import Controls, Record
from game.rules import AVATAR
from game.ui.drawing.game_scene import Explanation, Overlay
from game.ui.playback.accounts import BlindSpot, Choice, Crash
from shield import Situation, Verdict
from shield.agent import moved, ways
from shield.arena import Direction
from shield.settings import Settings
from shield.situation import Collision, collision
from shield.toolkit import CrashPath, WaitingShield, likeliest_crash


class Crossing(NamedTuple):
    """A choice that was made, and what the shield said or would have said about it."""

    round: int
    seat: int
    situation: Situation
    verdict: Verdict
    controls: Controls
    taken: Direction
    blocked: Direction | None

    @property
    def shielded(self) -> bool:
        """Whether the shield was on."""
        return self.seat in self.controls.shielded

    @property
    def overlay(self) -> Overlay:
        """The colours that the board shows for this crossing."""
        return Overlay(self.situation, self.verdict, self.shielded)

    @property
    def riskiest(self) -> Direction:
        """The way with the highest risk."""
        return max(self.verdict.risk, key=self.verdict.risk.__getitem__)


class CloseCall(NamedTuple):
    """The most dangerous crossing of a game without a crash, and its dangerous way."""

    crossing: Crossing
    way: Direction
    path: CrashPath | None
    """The likeliest crash on that way."""
    misled: bool
    """Whether, within the horizon, a rival made a move that its behaviour rules out."""


class Trap(NamedTuple):
    """What is needed to find a remedy for a danger that the shield saw too late.

    Attributes:
        safe_crossings: The crossings up to the last one at which the way taken showed no risk,
            the latest first.
        all_crossings: All crossings before the crash, the latest first.
        until: A shield must look as far as this round to see the danger.
        shown_round: The round of the crossing that the board shows.
    """

    safe_crossings: tuple[Crossing, ...]
    all_crossings: tuple[Crossing, ...]
    until: int
    shown_round: int


class CrashReport(NamedTuple):
    """How a crash came about.

    Attributes:
        crossing: The crossing that led to the crash, or None if the crash came before the first.
        facts: What the account of the crash says.
        rival: The seat of the other agent in the collision.
        moves: What really happened from that crossing on, to be drawn on the board.
        trap: It is given if more foresight might have helped.
    """

    crossing: Crossing | None
    facts: Crash
    rival: int
    moves: Explanation
    trap: Trap | None = None


def look_back(record: Record, seats: Sequence[int]) -> CrashReport | CloseCall | None:
    """Report the crash of one of these seats, or else their closest call, if there was one."""
    crossings = _crossings(record, seats)
    for seat in seats:
        crash_round = record.round_of_crash(seat)
        if crash_round is not None:
            own_crossings = [each for each in crossings if each.seat == seat]
            return _report(record, seat, own_crossings, crash_round)
    return _closest_call(record, crossings)


def _crossings(record: Record, seats: Sequence[int]) -> list[Crossing]:
    """List the seats' choices. Verdicts that the record lacks, as in a replay, are computed."""
    shield, crossings = WaitingShield(forever=record.forever), []
    for round_, played in enumerate(record.rounds):
        for seat, taken, blocked, verdict in played.choices:
            if seat in seats:
                situation, controls = record.situation(round_, seat), played.controls
                if seat not in controls.shielded:  # A player's own shield is not the one shown.
                    blocked = verdict = None
                verdict = verdict or shield.ask(situation, controls.settings)
                crossings.append(
                    Crossing(round_, seat, situation, verdict, controls, taken, blocked)
                )
    return crossings


def _closest_call(record: Record, crossings: list[Crossing]) -> CloseCall | None:
    """Find the riskiest way that was wanted or taken, or else the riskiest that was passed by."""

    def closeness(crossing: Crossing) -> tuple[float, bool, float]:
        risk, wanted = crossing.verdict.risk, crossing.blocked or crossing.taken
        return risk[wanted], bool(crossing.blocked), risk[crossing.riskiest]

    call = max(reversed(crossings), key=closeness, default=None)
    if call is None or not any(closeness(call)):
        return None  # No way had a risk, and none was blocked.
    risk = call.verdict.risk
    way = call.blocked or (call.taken if risk[call.taken] else call.riskiest)
    path = likeliest_crash(call.situation, call.verdict.horizon, way) if risk[way] else None
    until = min(call.round + call.verdict.horizon, len(record.rounds))
    return CloseCall(call, way, path, _rival_broke_its_behaviour(record, call, until))


def _report(record: Record, seat: int, crossings: list[Crossing], crash_round: int) -> CrashReport:
    """Find the crossing that led to a crash.

    The search goes back from the crash, over the crossings at which the way taken had a risk. It
    stops at one that had a safer way. Otherwise the earliest of them is where the trap had closed.
    If even the last way taken had no risk, the shield never saw the crash coming.
    """
    hit, rival = _collision_of(record, seat, crash_round)

    def report(at: Crossing | None, facts: Crash, trap: Trap | None = None) -> CrashReport:
        first_round = at.round if at else 0
        moves = _moves_until_crash(record, seat, rival, range(first_round, crash_round + 1))
        if (facts.choice, facts.blind_spot) == ("looked safe", "beyond the horizon"):
            moves = moves._replace(horizon=facts.horizon)
        return CrashReport(at, facts, rival, moves, trap)

    def facts_at(at: Crossing, choice: Choice) -> Crash:
        return Crash(hit, crash_round + 1 - at.round, choice, at.taken, at.verdict, at.shielded)

    if not crossings:
        return report(None, Crash(hit, crash_round + 1, "no crossing"))
    earlier, first_risky = list(crossings), None
    while earlier and earlier[-1].verdict.risk[earlier[-1].taken]:
        first_risky = earlier.pop()
        if _had_a_safer_way(first_risky):
            return report(first_risky, facts_at(first_risky, _why_allowed(first_risky)))

    # The shield knew of no safer way. `at` is the crossing to show, `danger_seen` is the round in
    # which the danger came to light, and `until` is the round that a shield would have had to see.
    if first_risky:
        at, danger_seen = first_risky, first_risky.round
        all_risky = all(at.verdict.risk_at_least.values())
        facts = facts_at(at, "all risky" if all_risky else "none known safe")
        until = at.round + at.verdict.horizon
    else:
        at, danger_seen = earlier[-1], crash_round + 1
        facts, until = facts_at(at, "looked safe"), crash_round + 1
    if not earlier:
        return report(at, facts._replace(blind_spot="first crossing"))
    misled = _rival_broke_its_behaviour(record, earlier[-1], danger_seen)
    blind_spot: BlindSpot = "wrong behaviour" if misled else "beyond the horizon"
    facts = facts._replace(blind_spot=blind_spot, horizon=earlier[-1].verdict.horizon)
    return report(at, facts, Trap(tuple(earlier[::-1]), tuple(crossings[::-1]), until, at.round))


def _collision_of(record: Record, seat: int, crash_round: int) -> tuple[Collision, int]:
    """Return what the seat's head met in its crash, and the seat of the other agent."""
    played = record.rounds[crash_round]
    ending = played.after.ending
    if seat == AVATAR:
        assert ending
        assert ending.cause in ("head-on", "body", "itself")
        assert ending.winner is not None
        return ending.cause, ending.winner
    before, way = record.situation(crash_round, seat), played.moves[seat]
    assert way
    hit = collision(moved(before.arena, before.avatar, way), before.adversaries[0])
    assert hit
    return hit, AVATAR


def _moves_until_crash(record: Record, seat: int, rival: int, rounds: range) -> Explanation:
    """Collect what the two agents of a collision did, in the order in which the seat saw it."""
    played = [record.rounds[round_].moves for round_ in rounds]
    moves: list[tuple[Direction | None, ...]]
    if seat == AVATAR:
        moves = [
            tuple(way if each in (seat, rival) else None for each, way in enumerate(round_))
            for round_ in played
        ]
    else:
        # For a rival, a round runs from its own move to the avatar's move of the next round.
        avatar_moves = [*(round_[AVATAR] for round_ in played[1:]), None]
        moves = [(round_[seat], way) for round_, way in zip(played, avatar_moves, strict=True)]
    return Explanation(seat, record.situation(rounds[0], seat), tuple(moves), ())


def _had_a_safer_way(crossing: Crossing) -> bool:
    """Tell whether the strictest shield would have blocked the risky way that was taken."""
    least = min(crossing.verdict.risk.values())
    return least == 0 or not Settings().passes(
        crossing.verdict.risk_at_least[crossing.taken], least
    )


def _why_allowed(crossing: Crossing) -> Choice:
    if not crossing.shielded:
        return "riskier, with the shield off"
    # With delta 1 and a least risk of 0, only the threshold can let a risky way pass.
    threshold_alone = crossing.controls.settings._replace(delta=1.0)
    if threshold_alone.passes(crossing.verdict.risk[crossing.taken], 0.0):
        return "riskier, within the threshold"
    return "riskier, within delta"


def _rival_broke_its_behaviour(record: Record, since: Crossing, until: int) -> bool:
    """Tell whether a rival took a way to which its behaviour gives probability 0."""
    if since.seat != AVATAR:
        return False  # Only the avatar's shield is told about behaviours.
    for round_ in range(since.round, until):
        state = record.state(round_)
        for seat, taken, _, _ in record.rounds[round_].choices:
            if seat != AVATAR:
                rival = state.agent(seat)
                open_ways = ways(state.arena, rival)
                if taken not in state.behaviours[seat - 1].distribution(rival.head, open_ways):
                    return True
    return False
