"""The rule that turns risks into allowed choices."""

import pytest

from shield import Shield
from shield.settings import Settings
from tests.support import case_named


@pytest.mark.parametrize(
    ("delta", "allowed"),
    [
        (1, ("up",)),
        (0.5, ("up", "left")),
        (0.25, ("up", "left", "down")),
        (0, ("up", "left", "down")),
    ],
)
def test_the_delta_rule(delta, allowed):
    risk = {"up": 0.1, "left": 0.2, "down": 0.4}
    assert Settings(delta=delta).allowed(risk, risk) == allowed


def test_rounding_does_not_break_a_tie():
    risk = {"up": 0.1 + 0.2, "left": 0.3}
    assert Settings().allowed(risk, risk) == ("up", "left")


@pytest.mark.parametrize(
    ("threshold", "allowed"), [(0.05, ("up",)), (0.3, ("up", "left")), (1, ("up", "left", "down"))]
)
def test_a_threshold_allows_more_and_never_deadlocks(threshold, allowed):
    risk = {"up": 0.1, "left": 0.1 + 0.2, "down": 0.4}
    assert Settings(threshold=threshold).allowed(risk, risk) == allowed


def test_forever_blocks_before_the_threshold_allows():
    moment = case_named("recalculation-after-up").situation
    assert Shield(threshold=1).verdict(moment).allowed == ("right", "down")
    assert Shield(threshold=1, forever=True).verdict(moment).allowed == ("down",)
