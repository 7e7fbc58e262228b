"""The benchmarks: how they repeat, and what they write. No test here looks at a measured time."""

import csv
from functools import partial

import pytest
from PIL import Image

from game.experiments import bench, timing
from game.experiments.bench_tables import mean_times, slowest_times, spread_text
from game.experiments.crowds import CrowdSizes
from game.experiments.repeats import Spread, csv_columns, repeat_in_turns
from game.setup import Options
from shield.settings import Settings
from shield.submdp.bodies import body_cache
from shield.toolkit import WaitingShield
from tests.support import case_named


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_measurements_take_turns():
    order = []

    def measure(name):
        order.append(name)
        return len(order)

    results = repeat_in_turns([partial(measure, "a"), partial(measure, "b")], 3, "test")
    assert ("".join(order), results) == ("ababab", [[1, 3, 5], [2, 4, 6]])


def test_each_repeat_starts_with_empty_caches():
    def measure():
        before = body_cache.cache_info().currsize
        WaitingShield().ask(case_named("paper-gridworld-h4").situation, Settings(4))
        return before, body_cache.cache_info().currsize > 0

    assert repeat_in_turns([measure], 2, "test") == [[(0, True), (0, True)]]


def test_a_spread_in_a_table_and_in_a_csv_file():
    spread = Spread.of([1.5, 0.0004, 0.002])
    assert spread_text(spread, 1000) == "2.0 (0.40 to 1,500)"
    assert csv_columns({"a_seconds": spread, "b_seconds": None, "states": 7}) == {
        **{"a_seconds": 0.002, "a_seconds_low": 0.0004, "a_seconds_high": 1.5, "states": 7},
        **{"b_seconds": None, "b_seconds_low": None, "b_seconds_high": None},
    }


def test_cold_and_warm_times_are_of_the_same_moments(monkeypatch):
    first, second, other = timing.moments_of_play(timing.setup_for_timing(Options(), 10), 3)
    solved_since_emptying = []

    def compute(moment, _horizon):
        """A moment takes 8 ms or 16 ms, and half as long for each one that came before it."""
        seconds = (0.008 if moment is first else 0.016) / 2 ** len(solved_since_emptying)
        solved_since_emptying.append(moment)
        return timing._Computation(seconds, states=1)

    monkeypatch.setattr(timing, "_compute", compute)
    monkeypatch.setattr(timing, "empty_caches", solved_since_emptying.clear)
    rows = timing.time_points([timing.Point("numpy", 15, [first, second], [other])], 2, "test")
    assert mean_times(rows).endswith("| 10 | 15 | 187 | 12 (12 to 12) | 4.0 (4.0 to 4.0) |")
    assert slowest_times(rows).endswith("| 10 | 15 | 435 | 16 (16 to 16) | 4.0 (4.0 to 4.0) |")


def test_bounds_keep_a_horizon_that_the_whole_product_loses(tmp_path):
    plan = bench.BenchPlan(crowds=CrowdSizes(games=2, adversaries=(("classic", (1, 8)),)))
    (table,) = bench.run_crowd_outcomes(plan, tmp_path).values()
    horizons = [float(row["median_horizon"]) for row in rows_of(tmp_path / "crowds.csv")]
    assert horizons[:3] == [15, 15, 15]
    assert horizons[3] < 10
    assert "| `classic` | 1 | 100.0% / 100.0% | 15 / 15 |" in table


def test_crowds_are_timed_with_both_methods_and_far_off(tmp_path):
    sizes = CrowdSizes(adversaries=(("classic", (2,)),), moments=2, timed_games=1)
    bench.run_crowd_times(bench.BenchPlan(crowds=sizes, repeats=1), tmp_path)
    methods = [row["method"] for row in rows_of(tmp_path / "crowd_times.csv")]
    assert methods == ["bounds", "whole product"]
    counts = [int(row["adversaries"]) for row in rows_of(tmp_path / "far_off.csv")]
    assert counts == [1, 10, 100, 200]


def test_the_near_future_gives_the_whole_models_risk(tmp_path):
    bench.run_whole_model(bench.BenchPlan(model_sizes=(10,), repeats=1), tmp_path)
    (row,) = rows_of(tmp_path / "whole_model.csv")
    assert float(row["online_risk"]) == pytest.approx(float(row["whole_risk"]))
    assert float(row["online_risk"]) > 0
    assert int(row["online_states"]) < int(row["whole_states"]) / 2
    with Image.open(tmp_path / "whole_model.png") as plot:
        assert plot.format == "PNG"
