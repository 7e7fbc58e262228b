"""Fills in the placeholders of a caption, such as {left} for the risk of going left.

A value appears only once it is final. Until then the caption shows an ellipsis in its place.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence

from game.learning.qlearning import EPSILON
from game.ui.drawing.risk_colours import fraction, risk_text
from game.ui.drawing.wording import counted
from game.ui.playback.race import Race, crashes
from shield import InvalidInput, Verdict

_PLACEHOLDER = re.compile(r"\{\{|}}|\{([^{}]*)}")
"""This matches a double brace, or a placeholder. Group 1 is the placeholder's name."""
_SENTENCE = re.compile(r".+?(?:[.?!]\s+|\n\s*|\Z)", re.DOTALL)
NOT_YET_KNOWN = "\u2026"
"""This stands in for a value that is still being computed."""
VERDICT_NAMES = "allowed", "blocked", "horizon", "rounds", "states", "limit"
_TRAINING_CRASH_NAMES = "shielded crashes", "unshielded crashes"
# After their training, both learners are tested without a shield. A caption calls that "alone".
TEST_CRASH_NAMES = tuple(f"{name} alone" for name in _TRAINING_CRASH_NAMES)
LEARNING_NAMES = "games", "trials", "exploring", *_TRAINING_CRASH_NAMES, *TEST_CRASH_NAMES


def names_in(caption: str) -> list[str]:
    """Return the names of a caption's placeholders, in order."""
    return [found[1] for found in _PLACEHOLDER.finditer(caption) if found[1] is not None]


def require_known(caption: str, names: Collection[str]) -> None:
    """Raise InvalidInput if a caption has a placeholder that is not among `names`."""
    for name in names_in(caption):
        if name not in names:
            choices = [*(f"{{{each}}}" for each in names), "{{ and }} for braces"]
            raise InvalidInput(
                f"{{{name[:30]}}} has no value in this step; use {', '.join(choices)}"
            )


def filled(caption: str, values: Mapping[str, object]) -> str:
    """Return a caption with its values. A double brace becomes a single one."""

    def text_for(found: re.Match[str]) -> str:
        name = found[1]
        if name is None:
            return "{" if found[0] == "{{" else "}"
        return str(values.get(name, NOT_YET_KNOWN))

    return _PLACEHOLDER.sub(text_for, caption)


def filled_so_far(caption: str, values: Mapping[str, object]) -> str:
    """Return a caption up to the first sentence that still lacks a value.

    This keeps a conclusion from appearing before the numbers that it rests on.
    """
    for sentence in _SENTENCE.finditer(caption):
        if any(name not in values for name in names_in(sentence[0])):
            return filled(caption[: sentence.start()], values) + NOT_YET_KNOWN
    return filled(caption, values)


def product_of(chances: Sequence[float]) -> str:
    """Write probabilities as a product, such as "1/2 · 1/3"."""
    return " \u00b7 ".join(map(fraction, chances)) or "1"


def values_of_verdict(verdict: Verdict) -> dict[str, object]:
    """Return the caption values that come from the shield's answer."""
    blocked = [task for task in verdict.risk if task not in verdict.allowed]
    return {
        **{task: risk_text(verdict, task, fraction) for task in verdict.risk},
        "allowed": " and ".join(verdict.allowed),
        "blocked": " and ".join(blocked) or "nothing",
        "horizon": verdict.horizon,
        "rounds": verdict.rounds,
        "states": f"{verdict.states:,}",
    }


def values_of_race(race: Race) -> dict[str, object]:
    """Return the caption values of two learners. A count is left out until its games are over."""
    contest = race.contest
    values: dict[str, object] = {"games": contest.episodes, "trials": contest.trials}
    values["exploring"] = f"{EPSILON:.0%}"
    test_has_begun = race.shield_taken
    training_is_over = test_has_begun or not race.games_to_go
    test_is_over = test_has_begun and not race.games_to_go
    for side, training, alone in zip(
        race.sides, _TRAINING_CRASH_NAMES, TEST_CRASH_NAMES, strict=True
    ):
        if training_is_over:
            values[training] = counted(crashes(side.training), "crash")
        if test_is_over:
            values[alone] = counted(crashes(side.alone), "crash")
    return values
