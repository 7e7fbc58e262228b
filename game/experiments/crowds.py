"""The benchmarks with many adversaries.

The paper's model, the *whole product*, holds every combination of the agents' bodies. In a crowd it
only fits at a short horizon. Our shield then uses bounds on the risk (see docs/bounds.md).
`outcomes` and `times` compare the two methods. `far_off` measures the time that is spent on
adversaries too far away to reach the avatar within the horizon.
"""

from __future__ import annotations

import random
import time
from collections.abc import Sequence
from functools import partial
from statistics import median
from typing import NamedTuple

from game.experiments.repeats import Spread, repeat_in_turns
from game.experiments.running import in_parallel, progress
from game.experiments.timing import moments_and_warm_up
from game.rules import AVATAR
from game.setup import Options, set_up
from shield import Agent, Arena, ModelTooLarge, Shield, Situation, Verdict
from shield.limits import game_limit
from shield.settings import Settings
from shield.toolkit import WaitingShield, unfold

HORIZON = 15
METHODS = "bounds", "whole product"
_MAX_ROUNDS = 300
_FAR_OFF_ADVERSARIES = 1, 10, 100, 200


class CrowdSizes(NamedTuple):
    """How much the crowd benchmarks measure.

    Attributes:
        games: How many games `outcomes` plays for each crowd and method.
        adversaries: Each map's name, with the numbers of adversaries to try on it.
        moments: The decisions that `far_off` times.
        timed_games: How many games `times` plays for each. They are few, as they are repeated.
    """

    games: int = 40
    adversaries: Sequence[tuple[str, Sequence[int]]] = (
        ("classic", (1, 2, 4, 8, 12)),
        ("warehouse", (1, 2, 4, 8, 19, 40)),
    )
    moments: int = 200
    timed_games: int = 3


SHORT = CrowdSizes(2, (("classic", (1, 4, 8)), ("warehouse", (1, 8))), 20, 1)


class CrowdOutcome(NamedTuple):
    """How one method did in one crowd, and a row of crowds.csv. The seed fixes every value.

    `at_full_horizon` is the share of the decisions that were judged at the horizon asked for.
    """

    map: str
    adversaries: int
    method: str
    games: int
    crashes: int
    decisions: int
    at_full_horizon: float
    median_horizon: float


class CrowdTime(NamedTuple):
    """The mean time of one method's decision in one crowd, and a row of crowd_times.csv."""

    map: str
    adversaries: int
    method: str
    mean_cpu_seconds: Spread


class FarOff(NamedTuple):
    """The mean time of a decision if all adversaries but one are out of reach."""

    adversaries: int
    mean_cpu_seconds: Spread


class _Condition(NamedTuple):
    map: str
    adversaries: int
    method: str


class _Games(NamedTuple):
    """The totals of the games in one condition. `horizons` has an entry for each decision."""

    crashes: int
    horizons: list[int]
    cpu_seconds: float


def outcomes(sizes: CrowdSizes, processes: int = 1) -> list[CrowdOutcome]:
    """Count the crashes and the horizons used, for each crowd and each method.

    Nothing is timed here, so the games may be played in several `processes` at once.
    """
    conditions = _conditions(sizes)
    jobs = [partial(_play, condition, sizes.games) for condition in conditions]
    # The largest crowds take longest. If they start first, no process is left working alone.
    results = list(progress(in_parallel(jobs[::-1], processes), "crowds", len(jobs)))[::-1]
    rows = []
    for condition, (crashes, horizons, _) in zip(conditions, results, strict=True):
        row = CrowdOutcome(
            *condition,
            games=sizes.games,
            crashes=crashes,
            decisions=len(horizons),
            at_full_horizon=horizons.count(HORIZON) / len(horizons),
            median_horizon=median(horizons),
        )
        rows.append(row)
    return rows


def times(sizes: CrowdSizes, repeats: int) -> list[CrowdTime]:
    """Time the shield's decisions, for each crowd and each method."""
    conditions = _conditions(sizes)
    measurements = [partial(_play, condition, sizes.timed_games) for condition in conditions]
    results = repeat_in_turns(measurements, repeats, "timing crowds")
    return [
        CrowdTime(*condition, Spread.of(each.cpu_seconds / len(each.horizons) for each in result))
        for condition, result in zip(conditions, results, strict=True)
    ]


def _conditions(sizes: CrowdSizes) -> list[_Condition]:
    return [
        _Condition(name, count, method)
        for name, counts in sizes.adversaries
        for count in counts
        for method in METHODS
    ]


def _play(condition: _Condition, games: int) -> _Games:
    """Let `greedy` play against a crowd of `random` adversaries."""
    setup = set_up(
        Options(condition.map, adversaries=condition.adversaries, avatar="greedy", horizon=HORIZON)
    )
    shield = _RecordingShield(with_bounds=condition.method == "bounds")
    crashes = 0
    with setup.shields() as shields:
        for game in range(games):
            match = setup.match(game, shields | {AVATAR: shield})
            match.draw_after = _MAX_ROUNDS
            ending = match.play_to_end().rounds[-1].after.ending
            crashes += bool(ending and ending.avatar_crashed)
    return _Games(crashes, shield.horizons, shield.cpu_seconds)


class _RecordingShield(WaitingShield):
    """A shield that records the horizon of each verdict, and adds up its CPU time.

    Without bounds, it uses the longest horizon at which the whole product fits.
    """

    def __init__(self, with_bounds: bool) -> None:
        super().__init__()
        self._with_bounds = with_bounds
        self.horizons: list[int] = []
        self.cpu_seconds = 0.0

    def ask(self, situation: Situation, settings: Settings) -> Verdict:
        """Return the verdict, and record its horizon and its CPU time."""
        started = time.process_time()
        if not self._with_bounds:
            settings = settings._replace(horizon=_fitting_horizon(situation, settings.horizon))
        verdict = super().ask(situation, settings)
        self.cpu_seconds += time.process_time() - started
        self.horizons.append(verdict.horizon)
        return verdict


def _fitting_horizon(situation: Situation, horizon: int) -> int:
    """Return the longest horizon, up to `horizon`, at which the whole product fits."""
    try:
        return unfold(situation, horizon, game_limit("numpy", horizon)).horizon
    except ModelTooLarge as refusal:
        return refusal.fits or 1


def far_off(moments: int, repeats: int) -> list[FarOff]:
    """Time the same moments in the factory, with ever more robots in a hall that is far away."""
    setup = set_up(Options(map="factory", adversaries=1, avatar="hungry"))
    timed, warm_up = moments_and_warm_up(setup, moments)
    corridor_length, hall_width = 80, 30
    rows = [
        row[:-1] + ("." if y == 1 else "#") * corridor_length + "." * hall_width
        for y, row in enumerate(timed[0].arena.rows)
    ]
    arena = Arena(rows, robots=True)
    hall = sorted((x, y) for x, y in arena.exits if x > arena.width - hall_width)
    robots = [Agent([tile]) for tile in random.Random(0).sample(hall, max(_FAR_OFF_ADVERSARIES))]

    def with_robots(moments: Sequence[Situation], count: int) -> list[Situation]:
        added = robots[: count - 1]
        return [Situation(arena, now.avatar, [*now.adversaries, *added]) for now in moments]

    measurements = [
        partial(_mean_cpu_seconds, with_robots(timed, count), with_robots(warm_up, count))
        for count in _FAR_OFF_ADVERSARIES
    ]
    results = repeat_in_turns(measurements, repeats, "adversaries out of reach")
    return [
        FarOff(count, Spread.of(result))
        for count, result in zip(_FAR_OFF_ADVERSARIES, results, strict=True)
    ]


def _mean_cpu_seconds(moments: Sequence[Situation], warm_up: Sequence[Situation]) -> float:
    """Time the library's `verdict`. Each moment gets a new shield, so no answer is looked up."""
    for moment in warm_up:
        Shield(HORIZON, lower_horizon=True).verdict(moment)
    started = time.process_time()
    for moment in moments:
        Shield(HORIZON, lower_horizon=True).verdict(moment)
    return (time.process_time() - started) / len(moments)
