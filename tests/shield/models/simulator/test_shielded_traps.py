"""Each trap as a user meets it: through the wrapper, and with an eye on the real environment.

test_traps.py has many variants of each, and tests them on the dynamics alone.
"""

import random
import signal
from types import SimpleNamespace

import gymnasium
import numpy as np
import pytest
from gymnasium.utils import EzPickle

from shield import InvalidInput
from shield.gym import ShieldWrapper, Simulator
from tests.shield.models.simulator.support import Ledge, fell

pytestmark = pytest.mark.parametrize(
    "settings",
    [{"horizon": 3}, {"budget": 1, "timed": True, "steps": 3}],
    ids=["horizon", "budget"],
)


def assert_untouched(env):
    """The real environment must be as `reset(seed=0)` left it."""
    assert env.x == 0
    assert env.np_random.bit_generator.state == np.random.default_rng(0).bit_generator.state


def assert_right_risks(env, settings, **description):
    shielded = ShieldWrapper(env, Simulator(**description), unsafe=fell, **settings)
    assert shielded.reset(seed=0)[1]["risks"] == pytest.approx(Ledge.RISKS_WITHIN_3)
    assert_untouched(env)
    return shielded


def assert_refused(env, settings, message, **description):
    shielded = ShieldWrapper(env, Simulator(**description), unsafe=fell, **settings)
    for _ in range(2):  # A second try must not slip through.
        with pytest.raises(InvalidInput, match=message):
            shielded.reset(seed=0)
        with pytest.raises(gymnasium.error.ResetNeeded):
            shielded.step(0)
    assert_untouched(env)


def test_ezpickle(settings):
    class Pickled(Ledge, EzPickle):
        def __init__(self):
            EzPickle.__init__(self)
            self.x = -100

    assert_right_risks(Pickled(), settings)


def test_a_generator_in_a_nested_object(settings):
    class Nested(Ledge):
        def start(self):
            self.weather = SimpleNamespace(dice=[random.Random(5)])

        def draw(self):
            return self.weather.dice[0].random()

    env = Nested()
    assert_right_risks(env, settings)
    assert env.weather.dice[0].getstate() == random.Random(5).getstate()


def test_a_global_generator_that_is_used_only_in_a_later_state(settings):
    class Global(Ledge):
        def draw(self):
            return random.random() if self.x == 1 else super().draw()

    before = random.getstate()
    assert_refused(Global(), settings, r"global generator.*line \d+: `return random.random\(\)")
    assert random.getstate() == before


def test_a_swallowed_exception(settings):
    class Swallows(Ledge):
        def draw(self):
            try:
                return self.np_random.normal()
            except Exception:
                return 1.0

    assert_refused(Swallows(), settings, r"Generator.normal\(\)")


def test_a_lambda_that_holds_self(settings):
    class Captures(Ledge):
        def __init__(self):
            self.move = lambda action: Ledge.move(self, action)

    assert_right_risks(Captures(), settings).step(1)


def test_a_mutable_class_attribute(settings):
    class Shares(Ledge):
        trail = []  # noqa: RUF012

        def move(self, action):
            self.trail.append(action)

    assert_refused(Shares(), settings, "class attribute Shares.trail")
    assert Shares.trail == []


def test_a_constant_that_step_changes(settings):
    class Wears(Ledge):
        def start(self):
            self.wear = np.zeros(3)

        def move(self, action):
            self.wear[self.x] += 1

    env = Wears()
    assert_refused(env, settings, "'wear'. Take it out of constant", constant=["wear"])
    assert not env.wear.any()


def test_a_wrong_ignore(settings):
    class Fuelled(Ledge):
        def start(self):
            self.fuel = 2

        def move(self, action):
            self.fuel -= 1
            self.x = int(self.fuel == 0)

    env = ShieldWrapper(Fuelled(), Simulator(ignore=["fuel"]), unsafe=fell, **settings)
    env.reset(seed=0)
    env.step(0)
    with pytest.raises(InvalidInput, match=r"ignore=\['fuel'\] does have an effect"):
        env.step(0)


def test_a_rule_that_reads_an_ignored_attribute(settings):
    env = ShieldWrapper(Ledge(), Simulator(ignore=["x"]), unsafe=fell, **settings)
    with pytest.raises(InvalidInput, match="a rule reads the attribute 'x'"):
        env.reset(seed=0)


def test_an_open_file(settings, tmp_path):
    class Logs(Ledge):
        def move(self, action):
            self.log.write("step\n")
            super().move(action)

    env = Logs()
    with (tmp_path / "log").open("w") as env.log:
        assert_refused(env, settings, r"Simulator\(ignore=\['log'\]\)")
        assert_right_risks(env, settings, ignore=["log"]).step(0)
    assert (tmp_path / "log").read_text() == "step\n"


def test_rendering_for_a_human(settings, capsys):
    class Shows(Ledge):
        def __init__(self):
            self.render_mode = "human"

        def move(self, action):
            super().move(action)
            if self.render_mode == "human":
                self.render()

        def render(self):
            print("frame")

    assert_right_risks(Shows(), settings).step(0)
    assert capsys.readouterr().out == "frame\n"


def test_ctrl_c_while_exploring(settings, tmp_path):
    class Interrupted(Ledge):
        def move(self, action):
            super().move(action)
            if self.x == 2 and not (tmp_path / "was pressed").exists():
                (tmp_path / "was pressed").touch()
                signal.raise_signal(signal.SIGINT)

    env = ShieldWrapper(Interrupted(), Simulator(), unsafe=fell, **settings)
    with pytest.raises(KeyboardInterrupt):
        env.reset(seed=0)
    assert_untouched(env.unwrapped)
    assert env.reset(seed=0)[1]["risks"] == pytest.approx(Ledge.RISKS_WITHIN_3)
