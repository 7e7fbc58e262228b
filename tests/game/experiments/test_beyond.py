"""The experiments on learned behaviours, and the helpers of the report."""

from statistics import fmean

import pytest

from game.experiments.calibration import run_calibration
from game.experiments.intervals import mean_and_margin
from game.experiments.pages import as_html, as_text
from game.setup import Options


def test_a_learned_behaviour_predicts_crashes_better_than_the_uniform_one():
    predictions = run_calibration(Options(map="fork"), games=60, tries=250, processes=1)
    uniform, learned = (
        fmean((p.risk - p.crashed) ** 2 for p in predictions if p[:2] == ("habits", model))
        for model in ("uniform", "learned")
    )
    assert learned < uniform


@pytest.mark.parametrize(("values", "margin"), [([0, 2], 12.706), ([1, 2, 3, 4, 5], 1.9632)])
def test_students_interval(values, margin):
    assert mean_and_margin(values) == pytest.approx((fmean(values), margin), rel=1e-3)


def test_a_maps_name_stays_text_in_the_page(tmp_path):
    page = as_html(f"Map {as_text('<script>![](x.png)')}", tmp_path)
    assert "Map &lt;script&gt;![](x.png)" in page
