"""Environments that a careless copy would get wrong. Each gives right probabilities or an error."""

import heapq
import os
import random
import signal
import sys
import time
from types import SimpleNamespace

import gymnasium
import numpy as np
import pytest
from gymnasium.utils import EzPickle

from shield.errors import InvalidInput, UnusableModel
from shield.models.simulator import Simulator
from tests.shield.models.simulator.support import World, distribution, play, refusal, started, world

MODULE_GENERATOR = np.random.default_rng(0)
VISITS = []
WIND = 1
total_steps = 0


class Walker(World, EzPickle):
    def __init__(self, stride=1):
        EzPickle.__init__(self, stride)
        self.stride, self.x = stride, 0

    def move(self, action):
        self.x += self.stride


def test_an_ezpickle_environment_is_copied_as_it_is_now():
    env = Walker(stride=2)
    dynamics = started(env)
    env.step(0)
    assert distribution(dynamics) == {4: 1}


def test_an_ezpickle_object_inside_the_environment_is_copied_as_it_is_now():
    env = world(lambda env: env.inner.step(0), inner=Walker())
    dynamics = started(env)
    env.step(0)
    assert distribution(dynamics, lambda env: env.inner.x) == {2: 1}


@pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState, random.Random])
def test_a_generator_in_a_nested_object_is_listed_and_not_used_up(make):
    def move(env):
        env.x = (env.game.parts["dice"][0].random() < 0.25) + (env.draw() < 0.5)

    rng = make(3)
    env = world(move, game=SimpleNamespace(parts={"dice": [rng]}), draw=rng.random)
    assert distribution(started(env)) == {0: 0.375, 1: 0.5, 2: 0.125}
    assert rng.random() == make(3).random()


def test_a_sample_of_the_environments_own_space_is_listed():
    env = world(lambda env: setattr(env, "x", env.wind.sample()), wind=gymnasium.spaces.Discrete(4))
    dynamics = started(env)
    assert distribution(dynamics) == dict.fromkeys(range(4), 0.25)
    play(env, dynamics, [0] * 5)


@pytest.mark.parametrize("nested", [False, True])
def test_a_sample_of_a_multi_discrete_space_is_refused_at_the_users_line(nested):
    space = gymnasium.spaces.MultiDiscrete([2, 3])
    wind = gymnasium.spaces.Tuple([space]) if nested else space
    message = refusal(world(lambda env: env.wind.sample(), wind=wind))
    assert "write `space.start + self.np_random.integers(space.nvec)`" in message
    assert f"(at {__file__}, line" in message


def test_the_advised_replacement_for_a_multi_discrete_sample_is_listed():
    def move(env):
        env.x = tuple(env.wind.start + env.np_random.integers(env.wind.nvec))

    env = world(move, wind=gymnasium.spaces.MultiDiscrete([2, 3], start=[5, -1]))
    expected = {(first, second): 1 / 6 for first in (5, 6) for second in (-1, 0, 1)}
    assert distribution(started(env)) == pytest.approx(expected)


@pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState])
def test_a_generator_that_is_passed_to_default_rng_is_refused_with_a_remedy(make):
    message = refusal(world(lambda env: np.random.default_rng(env.rng).integers(2), rng=make(0)))
    assert "`np.random.default_rng(self.np_random)`, write `self.np_random`" in message
    assert f"(at {__file__}, line" in message


def test_default_rng_of_np_random_is_refused_even_if_step_catches_errors():
    def move(env):
        try:
            env.x = np.random.default_rng(env.np_random).integers(2)
        except Exception:
            env.x = 0

    assert "Draw from the generator itself" in refusal(world(move))


def global_states():
    numpy_state = np.random.get_state()
    return (
        random.getstate(),
        numpy_state[1].tolist(),
        numpy_state[2:],
        MODULE_GENERATOR.bit_generator.state,
    )


@pytest.mark.parametrize(
    ("draw", "source"),
    [
        (lambda env: np.random.rand(), "the global generator of `numpy.random`"),
        (lambda env: np.random.normal(), "the global generator of `numpy.random`"),
        (lambda env: random.choice("ab"), "the global generator of Python's module `random`"),
        (lambda env: random.gauss(0, 1), "the global generator of Python's module `random`"),
        (lambda env: MODULE_GENERATOR.integers(2), "the global variable 'MODULE_GENERATOR'"),
        (lambda env: np.random.default_rng().random(), "makes a new random generator"),
        (lambda env: np.random.RandomState().rand(), "makes a new random generator"),
        (lambda env: random.Random().random(), "makes a new random generator"),
        (lambda env: random.SystemRandom().random(), "asks the operating system"),
        (lambda env: os.urandom(1), "asks the operating system"),
    ],
)
def test_randomness_from_outside_the_attributes_is_refused_with_its_line(draw, source):
    # Normal numbers are made in pairs. The second of a pair leaves the stream of bits untouched.
    np.random.seed(0), np.random.normal(), random.seed(0), random.gauss(0, 1)
    before, urandom = global_states(), os.urandom
    message = refusal(world(draw))
    assert source in message
    assert f"{__file__}, line {draw.__code__.co_firstlineno}: `(lambda env: " in message
    assert global_states() == before
    assert os.urandom is urandom


def test_a_global_draw_in_a_rare_branch_is_refused():
    def move(env):
        if env.np_random.random() > 0.999:
            env.x = np.random.randint(2)

    assert "`env.x = np.random.randint(2)`" in refusal(world(move))


def test_an_input_that_no_guard_can_see_is_refused_when_a_step_is_repeated():
    env = world(lambda env: setattr(env, "x", time.perf_counter_ns()))
    assert "run again from the same state" in refusal(env)


def test_a_generator_in_a_class_attribute_is_refused():
    class Shared(World):
        wind = gymnasium.spaces.Discrete(4, seed=1)

        def move(self, action):
            self.x = self.wind.sample()

    assert "draws from the class attribute Shared.wind" in refusal(Shared())


def test_a_generator_that_step_seeds_for_later_is_refused():
    env = world(lambda env: setattr(env, "rng", np.random.default_rng(7)))
    assert "a random generator that step has made" in refusal(env)


def test_a_step_that_seeds_gymnasiums_generator_is_refused():
    env = world(lambda env: env.reset(seed=7))
    assert "step seeds or replaces np_random" in refusal(env)


def test_the_agent_may_use_the_global_generators_between_steps():
    dynamics = started(Walker())
    for _ in range(3):
        np.random.rand(), random.random()
        assert distribution(dynamics) == {1: 1}


@pytest.mark.parametrize("caught", [Exception, BaseException])
def test_a_refusal_stands_if_the_environment_catches_it_and_tries_again(caught):
    def move(env):
        while True:
            try:
                env.x = env.np_random.normal() + env.np_random.random()
            except caught:
                continue
            return

    message = refusal(world(move))
    assert "Generator.normal()" in message
    assert "`env.x = env.np_random.normal() + env.np_random.random()`" in message


def test_an_exception_that_the_environment_catches_for_itself_is_part_of_its_step():
    def move(env):
        try:
            env.x = 6 // int(env.np_random.integers(3))
        except ZeroDivisionError:
            env.x = -1

    assert distribution(started(world(move))) == pytest.approx({-1: 1 / 3, 6: 1 / 3, 3: 1 / 3})


def test_an_exception_of_step_is_reported_with_its_line():
    message = refusal(world(lambda env: 1 / 0))
    assert "step(0) raised ZeroDivisionError" in message
    assert "1 / 0" in message


def test_a_continuous_draw_that_is_kept_or_paid_is_refused():
    class Pays(World):
        def step(self, action):
            return 0, self.np_random.random(), False, False, {}

    assert "reward of Pays.step is a continuous" in refusal(Pays())
    keeps = world(lambda env: setattr(env, "x", [env.np_random.random()]))
    assert "'x' cannot be copied, because it holds a continuous" in refusal(keeps)


class Callbacks(World):
    def __init__(self):
        calls = 0

        def count():
            nonlocal calls
            calls += 1
            return calls

        self.effects = [
            lambda: setattr(self, "x", self.x + 1),
            lambda env=self: setattr(env, "x", env.x + 10),
            self.add_hundred,
            lambda: setattr(self, "x", self.x + 1000 * count()),
        ]

    def add_hundred(self):
        self.x += 100

    def move(self, action):
        for effect in self.effects:
            effect()


def test_a_lambda_that_holds_self_steps_the_copy():
    env = Callbacks()
    dynamics = started(env)
    assert distribution(dynamics, steps=2) == {3222: 1}
    assert env.x == 0
    play(env, dynamics, [0, 0])
    assert env.x == 3222


def test_code_that_holds_the_real_environment_is_refused():
    env = world(lambda _copy: setattr(env, "x", 1))
    assert "'env' that" in refusal(env)
    assert env.x == 0


def test_a_mutable_class_attribute_that_step_changes_is_refused_and_restored():
    class Trail(World):
        cells = {"visited": [0]}  # noqa: RUF012

        def move(self, action):
            self.cells["visited"].append(1)

    message = refusal(Trail())
    assert "step changes the class attribute Trail.cells" in message
    assert '`self.cells["visited"].append(1)`' in message
    assert Trail.cells == {"visited": [0]}


def test_a_class_attribute_of_a_nested_object_is_guarded_too():
    class Ball:
        bounces = 0

        def bounce(self):
            type(self).bounces += 1

    assert "Ball.bounces" in refusal(world(lambda env: env.ball.bounce(), ball=Ball()))
    assert Ball.bounces == 0


def test_a_new_class_attribute_is_refused_and_removed():
    env = world(lambda env: setattr(type(env), "was_stepped", True))
    assert "Custom.was_stepped" in refusal(env)
    assert not hasattr(env, "was_stepped")


def count_step(env):
    global total_steps
    total_steps += 1


def test_a_global_variable_that_step_changes_is_refused_and_restored():
    assert "the global variable 'total_steps'" in refusal(world(count_step))
    assert "the global variable 'VISITS'" in refusal(world(lambda env: VISITS.append(env.x)))
    assert (total_steps, VISITS) == (0, [])


def test_a_global_variable_may_change_between_episodes(monkeypatch):
    env = world(lambda env: setattr(env, "x", WIND))
    dynamics = started(env)
    assert not dynamics.refresh()
    monkeypatch.setattr(sys.modules[__name__], "WIND", 2)
    assert dynamics.refresh()
    assert distribution(dynamics) == {2: 1}


def test_a_global_variable_that_changes_during_an_episode_is_noticed(monkeypatch):
    env = world(lambda env: setattr(env, "x", WIND))
    dynamics = started(env)
    monkeypatch.setattr(sys.modules[__name__], "WIND", 2)
    with pytest.raises(UnusableModel, match=r"'WIND' of .* has changed during an episode"):
        dynamics.current_state()


def test_the_agent_may_seed_and_sample_an_action_space_that_is_a_class_attribute():
    class Checks(World):
        action_space = gymnasium.spaces.Discrete(2)

        def move(self, action):
            assert self.action_space.contains(action)

    env = Checks()
    dynamics = started(env)
    play(env, dynamics, [env.action_space.sample()])
    env.action_space.seed(1)
    play(env, dynamics, [env.action_space.sample()])


def test_np_random_may_be_a_random_state():
    env = world(lambda env: setattr(env, "x", env.np_random.randint(2)))
    env.np_random = np.random.RandomState(0)
    assert distribution(started(env, seed=None)) == {0: 0.5, 1: 0.5}


def table_of(size):
    return {"rows": [[0] for _ in range(size)], "cells": np.zeros(size), "box": SimpleNamespace()}


@pytest.mark.parametrize("size", [2, 2000], ids=["small", "large"])
@pytest.mark.parametrize(
    "change",
    [
        lambda env: env.table["rows"][0].append(1),
        lambda env: env.table.pop("rows"),
        lambda env: env.table["cells"].fill(1),
        lambda env: setattr(env.table["box"], "lid", 1),
        lambda env: setattr(env, "table", None),
        lambda env: env.row.append(1),
        lambda env: env.window.fill(1),
        lambda env: heapq.heappush(env.table["rows"][0], 1),
    ],
)
def test_a_constant_that_step_changes_is_refused_and_the_real_one_is_unharmed(change, size):
    table = table_of(size)
    env = world(change, table=table, row=table["rows"][1], window=table["cells"][:1])
    with pytest.raises(UnusableModel, match="out of constant"):
        distribution(started(env, constant=["table"]))
    assert env.table is table
    assert repr(table) == repr(table_of(size))


@pytest.mark.parametrize("size", [2, 2000], ids=["small", "large"])
def test_a_constant_may_be_read_copied_and_referred_to(size):
    def move(env):
        env.row = env.table["rows"][env.np_random.integers(2)]
        env.x = tuple(sorted(env.row + env.table["rows"][0].copy()))

    env = world(move, table=table_of(size), row=None)
    env.table["rows"][1][0] = 5
    dynamics = started(env, constant=["table"])
    assert distribution(dynamics) == {(0, 0): 0.5, (0, 5): 0.5}
    play(env, dynamics, [0] * 5)


def test_a_constant_may_change_at_a_reset_only():
    env = world(lambda env: setattr(env, "x", env.table[0]), table=[1])
    dynamics = started(env, constant=["table"])
    env.table = [1]
    assert not dynamics.refresh()
    env.table[0] = 2
    assert dynamics.refresh()
    assert distribution(dynamics) == {2: 1}
    env.table = [3]
    with pytest.raises(UnusableModel, match="'table' has changed during an episode"):
        dynamics.current_state()


def test_a_wrong_ignore_is_named_when_a_real_step_is_not_listed():
    def move(env):
        env.fuel -= 1
        env.x = int(env.fuel == 0)

    env = world(move, fuel=2)
    dynamics = started(env, ignore=["fuel"])
    state = dynamics.current_state()
    env.step(0), env.step(0)
    explanation = dynamics.explain_mismatch(state, 0, dynamics.current_state())
    assert "has x=1, but the nearest listed outcome has x=0" in explanation
    assert "ignore=['fuel'] does have an effect" in explanation


@pytest.mark.parametrize("rule", [lambda env: env.fuel < 1, lambda env: not env.fuel])
def test_a_rule_that_reads_an_ignored_attribute_is_refused(rule):
    dynamics = started(world(lambda env: None, fuel=2), ignore=["fuel"])
    with pytest.raises(UnusableModel, match="a rule reads the attribute 'fuel'"):
        distribution(dynamics, rule)


def test_a_name_that_the_environment_lacks_is_refused():
    assert "no attribute 'strid' of its own; did you mean 'stride'?" in refusal(
        Walker(), ignore=["strid"]
    )


@pytest.mark.parametrize(
    "arguments",
    [{"ignore": "x"}, {"constant": [1]}, {"ignore": None}, {"ignore": ["x"], "constant": ["x"]}],
)
def test_a_wrong_description_is_refused_at_once(arguments):
    with pytest.raises(InvalidInput):
        Simulator(**arguments)


def test_an_open_file_is_refused_unless_ignored_and_copies_never_write_to_it(tmp_path):
    def move(env):
        env.x += 1
        if env.log:
            print("step", file=env.log, flush=True)

    with (tmp_path / "log").open("w") as log:
        env = world(move, log=log)
        assert "'log' cannot be copied, because it holds a TextIOWrapper" in refusal(env)
        play(env, started(env, ignore=["log"]), [0, 1])
        reads = world(lambda env: setattr(env, "x", int(env.log.tell())), log=log)
        assert "step reads from an attribute that is in ignore" in refusal(reads, ignore=["log"])
    assert (tmp_path / "log").read_text() == "step\nstep\n"


@pytest.mark.parametrize(
    ("name", "ignore"),
    [
        ("FrozenLake-v1", []),
        ("minigrid:MiniGrid-DistShift1-v0", ["step_count"]),
        ("CartPole-v1", []),
    ],
)
def test_only_the_real_environment_renders(name, ignore, monkeypatch):
    pygame = pytest.importorskip("pygame")
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setenv("SDL_AUDIODRIVER", "dummy")
    frames = []
    monkeypatch.setattr(pygame.display, "update", lambda: frames.append(1))
    monkeypatch.setattr(pygame.display, "flip", lambda: frames.append(1))
    with gymnasium.make(name, render_mode="human") as env:
        monkeypatch.setitem(env.metadata, "render_fps", 1000)
        play(env, started(env, ignore=ignore), [0, 0])
    assert len(frames) == 3  # the reset and two steps


def test_a_picture_that_render_adds_is_no_part_of_the_state(monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setenv("SDL_AUDIODRIVER", "dummy")
    with gymnasium.make("CartPole-v1", render_mode="rgb_array") as env:
        dynamics = started(env)
        state = dynamics.current_state()
        env.render()
        assert dynamics.current_state() is state
        play(env, dynamics, [0, 1])
        state = dynamics.current_state()
        env.unwrapped.surf = 5
        assert "['surf']" in dynamics.explain_change(state, dynamics.current_state())


def test_ctrl_c_while_exploring_leaves_everything_usable(monkeypatch):
    def move(env):
        env.trail.append(int(env.np_random.integers(2)))
        if env.trail[-1] == 1 and os.environ.get("INTERRUPT"):
            random.random()
            signal.raise_signal(signal.SIGINT)

    env = world(move, trail=[])
    dynamics = started(env)
    before = global_states(), env.np_random.bit_generator.state, os.urandom
    monkeypatch.setenv("INTERRUPT", "yes")
    with pytest.raises(KeyboardInterrupt):
        distribution(dynamics)
    monkeypatch.delenv("INTERRUPT")
    assert (global_states(), env.np_random.bit_generator.state, os.urandom) == before
    assert env.trail == []
    assert distribution(dynamics, lambda env: tuple(env.trail)) == {(0,): 0.5, (1,): 0.5}
