"""The sentences that explain a risk, a close call and a crash.

An *account* is such an explanation, of one or more sentences. Each function turns plain facts into
one whole account, so that its sentences cannot disagree.

tests/game/ui/accounts.txt lists every account that they can give. Read it after a change here.
"""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

from game.ui.drawing.risk_colours import percent, risk_text
from game.ui.drawing.wording import counted
from shield import Verdict
from shield.arena import Direction
from shield.situation import Collision
from shield.toolkit import CrashPath

Choice = Literal[
    "no crossing",
    "riskier, with the shield off",
    "riskier, within delta",
    "riskier, within the threshold",
    "looked safe",
    "all risky",
    "none known safe",
]
"""How the way that led to a crash compared with the others at its crossing.

It is not `game.record.Choice`, which records a decision.
"""

BlindSpot = Literal["first crossing", "beyond the horizon", "wrong behaviour"]
"""Why the shield did not see a danger in time."""

_UNEXPECTED_MOVE = "a rival then made a move that the shield had been told it never makes"


class Crash(NamedTuple):
    """The facts of a crash, as seen from the crossing that led to it.

    Attributes:
        collision: What the crashed agent's head met.
        rounds: The rounds from that crossing to the crash.
        choice: How the way taken compared with the others.
        taken: The way taken.
        verdict: What the shield said at the crossing. It is None if there was no crossing.
        shielded: Whether the shield was on at the crossing.
        blind_spot: Why the shield did not see the danger in time. It is None if the shield did see
            the danger, and a safer way too.
        horizon: The horizon with which the shield missed the danger.
    """

    collision: Collision
    rounds: int
    choice: Choice
    taken: Direction | None = None
    verdict: Verdict | None = None
    shielded: bool = True
    blind_spot: BlindSpot | None = None
    horizon: int = 0


class Block(NamedTuple):
    """A way that was taken, and that a shield with more foresight would have blocked."""

    way: Direction
    earlier_round: int | None
    """The round in which the way was taken, or None if that was at the crossing on the board."""
    shielded: bool


class Remedies(NamedTuple):
    """What would have helped against a danger that the shield did not see.

    Attributes:
        longest_horizon: The longest horizon that was tried, or 0 if all were too large.
        horizon: The shortest horizon that leads to a safe way, and what it blocks.
        forever: What Forever blocks. It is "too late" if the game began outside the safe region,
            and None if Forever cannot be had in this game.
    """

    longest_horizon: int
    horizon: tuple[int, Block] | None
    forever: Block | Literal["too late"] | None


def explain_risk(verdict: Verdict, way: Direction, path: CrashPath | None) -> str:
    """Explain the risk of one way. `path` is the crash that the board shows, if there is one."""
    at_least, at_most = verdict.risk_at_least[way], verdict.risk[way]
    opening = f"Going {way} has a risk of {risk_text(verdict, way)}"
    if at_most == 0:
        horizon = counted(verdict.horizon, "round")
        safe = f"{opening}: with the best play, no crash comes within {horizon} of the crossing."
        if way in verdict.allowed:
            return safe
        return f"{safe} Forever rules it out all the same, as a rival could force a later crash."

    is_range = not math.isclose(at_least, at_most, rel_tol=1e-9)
    is_certain = _is_certain(verdict, way)
    if is_range:
        opening += ". Too many rivals are near to compute it exactly."
    elif is_certain:
        opening += ": every path ends in a crash, even with the best play."
    else:
        opening += ", even with the best play."
    if path is None:
        return f"{opening} No path is drawn, as the search follows only the nearest few rivals."

    crash = f"a crash in {counted(len(path.rounds), 'round')}"
    if is_range:
        return f"{opening} The board shows one path to {crash}."
    if is_certain:
        return f"{opening} The board shows one of them, with {crash}."
    if path.probability >= at_most * (1 - 1e-9):
        return f"{opening} All of it comes from the path on the board, with {crash}."
    chance = chance_text(path.probability)
    share = "nearly all of it" if chance == percent(at_most) else f"a chance of {chance}"
    return (
        f"{opening} Several paths add up to that risk. "
        f"The one on the board has {share}, and ends with {crash}."
    )


def _is_certain(verdict: Verdict, way: Direction) -> bool:
    return math.isclose(verdict.risk_at_least[way], 1, rel_tol=1e-9)


def chance_text(chance: float) -> str:
    """Write a chance as "17%", as "1 in 300" or as "less than 1 in a million"."""
    if chance >= 0.01:
        return percent(chance)
    return f"1 in {1 / chance:,.0f}" if chance >= 1e-6 else "less than 1 in a million"


def tell_close_call(
    name: str, verdict: Verdict, taken: Direction, blocked: Direction | None, misled: bool
) -> str:
    """Tell what a player did at a dangerous crossing. `explain_risk` then explains the danger.

    `misled` says whether, within the horizon, a rival made a move that its behaviour rules out.
    """
    risk = risk_text(verdict, taken)
    if blocked:
        return (
            f"Here {name} wanted to go {blocked}. "
            f"The shield blocked that way, and steered {taken}, where the risk was {risk}."
        )
    if _is_certain(verdict, taken):
        escape = _UNEXPECTED_MOVE if misled else "the game ended first"
        return f"Here {name} went {taken}, and escaped a crash only because {escape}."
    if verdict.risk[taken]:
        return f"Here {name} took a risk by going {taken}, and no crash came of it."
    return f"Here {name} went {taken} at a risk of {risk}, and passed a dangerous way."


def tell_first_save(verdict: Verdict, taken: Direction, blocked: Direction) -> str:
    """Say in one sentence what the shield does at the crossing at which the game has stopped."""
    if _is_certain(verdict, blocked):
        danger = "ends in a crash, as your pale ghost shows"
    else:
        danger = f"has a {risk_text(verdict, blocked)} risk of a crash like your pale ghost's"
    return f"Going {blocked} {danger}, so the shield steers you {taken} instead."


def tell_crash(crash: Crash, name: str, rival: str) -> tuple[str, str]:
    """Tell what happened, and why the shield did not prevent it."""
    collided = {
        "head-on": f"{name} and {rival} met head-on",
        "body": f"{name} ran into {rival}",
        "itself": f"{name} ran into itself",
    }[crash.collision]
    if crash.verdict is None or crash.taken is None:
        return (
            f"{collided} after {counted(crash.rounds, 'round')}, as the board shows.",
            f"A shield acts only at crossings, and {name} had not passed one yet.",
        )
    happened = (
        f"At this crossing {name} went {crash.taken}. "
        f"The board shows what followed: {counted(crash.rounds, 'round')} later, {collided}."
    )
    if crash.blind_spot is None:
        return happened, _why_it_was_allowed(crash, crash.verdict, crash.taken)
    off = "" if crash.shielded else "The shield was off here, but no way looked safer. "
    return happened, off + _why_it_was_not_seen(crash, crash.verdict, crash.taken)


def _why_it_was_allowed(crash: Crash, verdict: Verdict, taken: Direction) -> str:
    best = min(verdict.risk, key=verdict.risk.__getitem__)
    risks = (
        f"That way had a risk of {risk_text(verdict, taken)}, "
        f"and going {best} had {risk_text(verdict, best)}."
    )
    if crash.choice == "riskier, with the shield off":
        return f"{risks} The shield was off here, so it blocked nothing."
    if crash.choice == "riskier, within the threshold":
        return f"{risks} The shield allowed it, because that risk is within the threshold."
    return f"{risks} The shield allowed it, because a delta below 1 lets riskier ways through."


def _why_it_was_not_seen(crash: Crash, verdict: Verdict, taken: Direction) -> str:
    if crash.blind_spot == "wrong behaviour":
        blind = _UNEXPECTED_MOVE
    else:
        blind = f"the shield looked only {counted(crash.horizon, 'round')} past each crossing"
    if crash.choice == "looked safe":
        return f"That way showed a risk of 0%, but {blind}."
    all_risky = crash.choice == "all risky"
    trapped = "Every way already had a risk" if all_risky else "No way was known to be safe"
    trapped += f", and this one had {risk_text(verdict, taken)}."
    if crash.blind_spot == "first crossing":
        return f"{trapped} It was the first crossing, so the shield had no earlier chance."
    return f"{trapped} At the crossing before, the way to here had shown 0%, but {blind}."


def tell_remedies(crash: Crash, remedies: Remedies) -> str:
    """Tell what would have helped. The result is empty if nothing is worth saying."""
    sentences, blocked_by_horizon = [], None
    # A longer horizon would rest on the same wrong behaviour, so it promises nothing then.
    if crash.blind_spot != "wrong behaviour":
        sentences.append(_what_a_longer_horizon_does(remedies))
        blocked_by_horizon = remedies.horizon[1] if remedies.horizon else None

    if isinstance(remedies.forever, Block):
        is_the_same = remedies.forever == blocked_by_horizon
        deed = "done the same" if is_the_same else _blocking(remedies.forever)
        sentences.append(
            f"With the setting Forever, which looks ahead without limit, the shield would have "
            f"{deed}. No rival could have forced a crash then."
        )
    elif remedies.forever == "too late" and blocked_by_horizon:
        sentences.append("That would avoid this crash, but a perfect rival could force another.")
    elif remedies.forever == "too late":
        sentences.append("From the first crossing on, a perfect rival could force a crash.")
    return " ".join(sentences)


def _what_a_longer_horizon_does(remedies: Remedies) -> str:
    if remedies.horizon:
        horizon, block = remedies.horizon
        return (
            f"With horizon {horizon}, the shield would already have seen a risk, "
            f"and {_blocking(block)}."
        )
    if remedies.longest_horizon:
        return f"No horizon up to {remedies.longest_horizon} would have led to a safe way."
    return "A longer horizon is too large to try here."


def _blocking(block: Block) -> str:
    """Return words such as "blocked that way" or "blocked the way up in round 12"."""
    is_on_the_board = block.earlier_round is None
    way = "that way" if is_on_the_board else f"the way {block.way} in round {block.earlier_round}"
    return f"blocked {way}" if block.shielded else f"blocked {way}, if it had been on"
