import os
import shutil

import pytest
from hypothesis import settings

from game.cli import run
from shield import Shield
from tests.screen import virtual_display

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def storm_shield():
    with Shield(engine="storm") as shield:
        yield shield


@pytest.fixture(params=["storm", "numpy"])
def shield(request):
    """Storm's worker is shared among the tests, as starting one takes a second."""
    shield = request.getfixturevalue("storm_shield") if request.param == "storm" else Shield()
    shield.horizon, shield.delta, shield.threshold = 15, 1.0, 0.0
    return shield


@pytest.fixture(scope="session")
def display():
    if missing := [tool for tool in ("Xvfb", "xdotool", "setxkbmap") if not shutil.which(tool)]:
        reason = f"window tests need {' and '.join(missing)}: apt install xvfb xdotool"
        if os.environ.get("CI"):
            pytest.fail(f"{reason}. CI is set, so they may not be skipped.", pytrace=False)
        pytest.skip(reason)
    with virtual_display() as name:
        yield name


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs a command in this process, in an empty folder: (status, output, errors)."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    # Whether a progress line appears depends on the machine's speed, and no test may.
    monkeypatch.setattr("shield.progress._Line.draw_if_due", lambda _: None)

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture(autouse=True)
def settings_folder(monkeypatch, tmp_path_factory):
    """No test reads or changes what the user's start screen remembers."""
    monkeypatch.setenv("XDG_CONFIG_HOME", str(folder := tmp_path_factory.mktemp("settings")))
    return folder / "shielded-snake"
