"""The examples of the README and the pages on models, in a small form."""

import re
import runpy
from collections import Counter
from types import SimpleNamespace

import pytest

from shield import ModelShield
from tests.test_docs import DOCS, blocks


def example(name):
    return SimpleNamespace(**runpy.run_path(str(DOCS / "examples" / f"{name}.py")))


def test_a_budget_bounds_the_worst_agent_on_the_lake_and_a_threshold_does_not():
    lake = example("frozen_lake")
    shields = {}, {"threshold": 0}, {"threshold": 0.2}
    holes = [lake.experiment(each, seeds=1, episodes=20, tests=1)[0]["hole"] for each in shields]
    assert 0 == holes[1] < holes[2] < holes[0]
    assert min(lake.worst_risk({"threshold": 0.05})) > 0.5
    at_least, at_most = lake.worst_risk({"budget": 0.2}, levels=50)
    assert 0.1 < at_least <= min(0.2, at_most)


def test_the_readmes_shield_blocks_the_step_into_lava():
    exec(blocks("../README.md", "python")[0], names := {})
    env, forward = names["env"], 2
    env.reset(seed=0)
    steps = [env.step(forward) for _ in range(8)]
    assert any(info["corrected"] for *_, info in steps)
    assert not any(terminated for _, _, terminated, _, _ in steps)


def test_the_shield_keeps_the_factorys_robot_working_when_a_lane_closes():
    factory = example("factory")
    shield = ModelShield(factory.factory, factory.collided, horizon=8)
    shielded, unshielded = (list(factory.shift(each, 400, seed=0)) for each in (shield, None))
    assert all(half["inspections"] > 0 for half in shielded)
    assert 4 * sum(shielded, Counter())["collisions"] < sum(unshielded, Counter())["collisions"]

    at_the_hub = factory.State((("hub",), ("dock",), ("lathe",)))
    assert "weld" in shield.verdict(at_the_hub).risk
    assert "weld" not in shield.verdict(at_the_hub._replace(closed=factory.REPAIRS)).risk


def test_minigrid_never_crashes_under_the_shield():
    obstacles = example("dynamic_obstacles")
    assert obstacles.random_play(shielded=False, episodes=3)["crash"] == 3
    assert obstacles.random_play(shielded=True, episodes=3)["crash"] == 0


def test_minigrid_crashes_as_often_as_the_model_says():
    for risk, frequency in example("dynamic_obstacles").risks_and_frequencies(2, 400, steps=2):
        assert 0 < risk < 1
        assert frequency == pytest.approx(risk, abs=4 * (risk * (1 - risk) / 400) ** 0.5)


@pytest.mark.parametrize("page", ["models.md", "promises.md"])
def test_the_manuals_code_prints_what_its_comments_say(page, capsys, monkeypatch):
    monkeypatch.chdir(DOCS.parent)
    code = "\n".join(blocks(page, "python"))
    exec(code, {})
    expected = re.findall(r"^ *print\(.*  # (.*)", code, re.MULTILINE)
    assert expected
    assert capsys.readouterr().out.splitlines() == expected
