"""A wheel built here works outside the checkout, with its maps, templates, models and assets."""

import json
import os
import subprocess
import sys

from tests.screen import RunningGame
from tests.support import ROOT


def test_the_wheel_checks_with_storm_and_plays(display, tmp_path):
    site, env = tmp_path / "site", os.environ | {"PYTHONPATH": str(tmp_path / "site")}

    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True)

    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    where = "import game.data, shield; print(game.data.MAPS, shield.__file__)"
    assert run(sys.executable, "-c", where).split() == [
        f"{site}/game/maps",
        f"{site}/shield/__init__.py",
    ]

    program = site / "bin" / "shielded-snake"
    wheel_version = wheel.name.split("-")[1]
    assert run(program, "--version") == f"shielded-snake {wheel_version}\n"
    verdict = json.loads(run(program, "risk", "gridworld", "--engine", "storm", "--json"))
    assert verdict["allowed"] == ["down"]
    patrol = run(program, "check", "patrol", "--unsafe", "caught", "--const", "SIZE=9", "--json")
    assert set(json.loads(patrol)["risk"]) == {"up", "right", "down", "left"}
    watch = ["watch", "--scenario", "recalculation", "--seed", 0]
    with RunningGame(display, watch, tmp_path, [program], env={"PYTHONPATH": str(site)}) as game:
        game.wait_for_title("paused, round 0")
        game.step_to(1, 5)  # past a decision, which waits for Storm
        assert game.quit() == (0, "")
