"""Every account that the window can give of a risk, a close call, a crash or a result.

accounts.txt lists them, so that each can be read as a whole. After a change of wording, renew it
with `python -m tests.game.ui.test_accounts`, and read the lines that changed.
"""

from itertools import product
from pathlib import Path
from typing import get_args

import pytest

from game.rules import Ending
from game.ui.drawing.wording import outcome, summary
from game.ui.playback import accounts
from game.ui.playback.accounts import Block, Crash, Remedies
from shield import Verdict
from shield.situation import Collision
from shield.toolkit import CrashPath

LISTING = Path(__file__).with_name("accounts.txt")


def verdict(left, down=0.0, at_least=None, allowed=("down",)):
    risk = {"left": left, "down": down}
    lower = risk | ({} if at_least is None else {"left": at_least})
    return Verdict((0, 0), 0, risk, allowed, 4, 1, 0, False, lower)


def path(chance):
    return CrashPath((("left",),) * 3, (chance,))


RISKS = [
    (verdict(0, allowed=("left", "down")), None),
    (verdict(0), None),
    *((verdict(1), each) for each in (path(0.5), None)),
    *((verdict(0.5), each) for each in (path(0.5), path(0.499), path(0.25), path(0.001), None)),
    (verdict(2e-20), path(1e-20)),
    *((verdict(0.08, at_least=0.02), each) for each in (path(0.02), None)),
]


def risks():
    return [accounts.explain_risk(given, "left", crash) for given, crash in RISKS]


def close_calls():
    """The way that is explained has a risk, unless Forever blocked it."""
    calls = {}
    for taken, blocked in ("down", "left"), ("left", None), ("down", None):
        for (given, crash), misled in product(RISKS[1:] if blocked else RISKS[2:], (False, True)):
            told = accounts.tell_close_call("Green", given, taken, blocked, misled)
            calls[f"{told} {accounts.explain_risk(given, 'left', crash)}"] = None
    return list(calls)


def first_saves():
    return [accounts.tell_first_save(verdict(risk), "down", "left") for risk in (1, 0.5)]


def crash_facts():
    """A collision's kind changes only its own clause, so all kinds are listed just once."""
    for collision in get_args(Collision):
        yield Crash(collision, 3, "no crossing")
        yield Crash(collision, 3, "riskier, within delta", "left", verdict(0.5, 0.25))
    yield Crash("body", 3, "riskier, with the shield off", "left", verdict(1), shielded=False)
    yield Crash("body", 3, "riskier, within the threshold", "left", verdict(0.1))
    unseen = {
        "looked safe": verdict(0),
        "all risky": verdict(0.5, 1),
        "none known safe": verdict(0.08, 1, at_least=0),
    }
    for choice, blind_spot, shielded in product(
        unseen, get_args(accounts.BlindSpot), (True, False)
    ):
        # A way that looked safe was judged by a horizon or a behaviour, at the first crossing too.
        if (choice, blind_spot) != ("looked safe", "first crossing"):
            rounds = 3 if blind_spot == "wrong behaviour" else 10
            yield Crash("body", rounds, choice, "left", unseen[choice], shielded, blind_spot, 4)


def remedies_for(crash):
    """A way that had a risk was the best at its crossing, so a remedy lies at an earlier one."""
    blocks = [Block("up", 12, True), Block("down", 8, False)]
    if crash.choice == "looked safe":
        blocks.append(Block("left", None, crash.shielded))
    horizons = [(0, None), (10, None), *((10, (7, block)) for block in blocks)]
    for (longest, horizon), forever in product(horizons, [None, "too late", *blocks]):
        yield Remedies(longest, horizon, forever)


def crashes():
    """Each account is listed with all its possible last paragraphs, indented below it."""
    for crash in crash_facts():
        yield " ".join(accounts.tell_crash(crash, "Green", "Purple"))
        if crash.blind_spot not in (None, "first crossing"):
            endings = (accounts.tell_remedies(crash, each) for each in remedies_for(crash))
            yield from (f"    {ending}" for ending in dict.fromkeys(endings) if ending)


ENDINGS = [
    (Ending("draw", culprit=None, winner=None, round=9), None),
    (Ending("apples", culprit=0, winner=0, round=9), None),
    (Ending("apples", culprit=1, winner=1, round=9), None),
    (Ending("body", culprit=1, winner=0, round=9), "Purple"),
    (Ending("itself", culprit=1, winner=0, round=9), "Purple"),
    (Ending("head-on", culprit=1, winner=1, round=9), "Green"),
    (Ending("body", culprit=0, winner=1, round=9), "Green"),
    (Ending("itself", culprit=0, winner=1, round=9), "Green"),
]
"""Each way in which a game can end, with the player who crashed."""


def summaries(crashed):
    """Green is a person, or else the player that is watched. Purple may be a second person."""
    alone = {}, {"Green": 0}, {"Green": 2}
    together = {"Green": 1, "Purple": 0}, {"Green": 1, "Purple": 3}
    for saves, blocks, shielded in product((*alone, *together), (0, 3), (True, False)):
        is_told = crashed == "Green" or crashed in saves
        crash = (crashed, shielded) if is_told else None
        yield summary(saves, blocks, crash, names=len(saves) > 1)


def results():
    """Each result is listed with all its possible second paragraphs, indented below it."""
    for ending, crashed in ENDINGS:
        yield ": ".join(outcome(ending, ["Green", "Purple"], 20_000))
        yield from (f"    {words}" for words in dict.fromkeys(summaries(crashed)))


def listing():
    parts = risks, first_saves, close_calls, results, crashes
    return "\n".join(f"# {part.__name__}\n" + "".join(f"{a}\n" for a in part()) for part in parts)


def test_the_listing_holds_every_account():
    assert listing() == LISTING.read_text(encoding="utf-8")
    assert {crash.choice for crash in crash_facts()} == set(get_args(accounts.Choice))


def test_a_certain_crash_is_never_given_a_second_probability():
    for account in *risks(), *close_calls():
        if "left has a risk of 100%" in account:
            assert "every path ends in a crash" in account
            assert "chance" not in account
            assert "no crash came" not in account


def test_after_a_crash_the_result_never_says_that_the_shield_was_not_needed():
    for saves, blocks, shielded in product((0, 1), (0, 1), (True, False)):
        words = summary({"Green": saves}, blocks, ("Green", shielded), names=False)
        assert "crash" in words
        assert "never had to" not in words


@pytest.mark.parametrize(
    ("chance", "words"),
    [
        (1 / 6, "17%"),
        (1 / 300, "1 in 300"),
        (1e-6, "1 in 1,000,000"),
        (1e-20, "less than 1 in a million"),
        (0.0, "less than 1 in a million"),  # A long product of tiny chances underflows.
    ],
)
def test_a_small_chance_is_never_misstated(chance, words):
    assert accounts.chance_text(chance) == words


if __name__ == "__main__":
    LISTING.write_text(listing(), encoding="utf-8")
