import csv

import pytest
from PIL import Image

from game.experiments import whole_model


def test_the_near_future_gives_the_whole_models_risk(tmp_path, monkeypatch):
    monkeypatch.setattr(whole_model, "SHORT_SIZES", (10,))
    whole_model.run(tmp_path, short=True)
    (row,) = csv.DictReader((tmp_path / "whole_model.csv").read_text().splitlines())
    assert float(row["online_risk"]) == pytest.approx(float(row["whole_risk"]))
    assert float(row["online_risk"]) > 0
    assert int(row["online_states"]) < int(row["whole_states"]) / 2
    with Image.open(tmp_path / "whole_model.png") as plot:
        assert plot.format == "PNG"
