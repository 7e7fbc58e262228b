"""Sharing that is hard to see: of memory, of seeds and of global objects."""

import contextvars
import functools
import itertools
import random
import sys
import threading
import weakref
from types import SimpleNamespace

import gymnasium
import numpy as np
import pytest

from shield.errors import UnusableModel
from tests.shield.models.simulator.support import World, distribution, play, refusal, started, world


@pytest.mark.parametrize(
    "make",
    [
        lambda: np.zeros((2, 3)).T,
        lambda: np.zeros((2, 3), order="F"),
        lambda: np.zeros((2, 3), object, order="F"),
        lambda: np.zeros((4, 4))[1:-1, 1:-1],
        lambda: np.zeros((2, 3))[::-1, ::-1],
    ],
)
def test_ravel_gives_a_view_in_a_copy_exactly_if_it_does_in_the_real_array(make):
    def move(env):
        env.cells.ravel()[1] += 1
        env.cells.T.ravel()[1] += 10
        env.cells.reshape(-1)[2] += 100

    alone = SimpleNamespace(cells=make())
    move(alone), move(alone)
    env = world(move, cells=make())
    dynamics = started(env)
    listed = distribution(dynamics, lambda env: str(env.cells.tolist()), steps=2)
    assert listed == {str(alone.cells.tolist()): 1}
    play(env, dynamics, [0, 0])


@pytest.mark.parametrize(
    "make",
    [
        lambda: np.arange(9).reshape(3, 3),
        lambda: np.arange(9).reshape(3, 3).T,
        lambda: np.arange(25).reshape(5, 5)[1:-1, 1:-1],
        lambda: np.arange(9).reshape(3, 3)[::-1],
    ],
)
def test_a_view_that_a_step_takes_of_a_view_overlaps_it_in_a_copy_too(make):
    def move(env):
        if env.x:
            env.window += 100
        env.window = env.grid[env.x : env.x + 2, ::-1]
        env.x += 1

    alone = SimpleNamespace(x=0, grid=make())
    move(alone), move(alone), move(alone)
    env = world(move, grid=make())
    dynamics = started(env)
    listed = distribution(dynamics, lambda env: str(env.grid.tolist()), steps=3)
    assert listed == {str(alone.grid.tolist()): 1}
    play(env, dynamics, [0, 0, 0, 0])


@pytest.mark.parametrize(
    ("owner", "alias", "what"),
    [
        (World(), lambda env: vars(env.owner), "its __dict__"),
        (SimpleNamespace(), lambda env: vars(env.owner), "its __dict__"),
        (bytearray(2), lambda env: np.frombuffer(env.owner, np.uint8), "its buffer"),
        (None, vars, "the __dict__ of the environment"),
        (None, weakref.proxy, "a ProxyType"),
    ],
)
def test_an_alias_that_a_copy_would_lose_is_refused(owner, alias, what):
    env = world(lambda env: None, owner=owner)
    env.alias = alias(env)
    assert what in refusal(env)


def test_an_array_that_shares_memory_with_a_constant_cannot_be_changed():
    cells = np.zeros(2)
    env = world(lambda env: env.cells.fill(1), cells=cells, first=cells[:1])
    assert "out of constant" in refusal(env, constant=["first"])


def test_a_dict_whose_keys_are_attributes_is_copied():
    class Config(dict):
        __getattr__ = dict.__getitem__

    env = world(lambda env: setattr(env, "x", env.config.stride), config=Config(stride=3))
    assert distribution(started(env)) == {3: 1}


def test_a_step_that_reads_the_seed_is_refused():
    assert "reads np_random_seed" in refusal(world(lambda env: env.np_random_seed % 3))


class TwoDice(World):
    """Rolls two dice. `make_dice(env)` makes them at each reset."""

    def __init__(self, make_dice):
        self.make_dice = make_dice

    def start(self):
        self.first, self.second = self.make_dice(self)

    def move(self, action):
        self.x = sum(die.random() < 0.5 for die in (self.first, self.second))


@pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState, random.Random])
def test_two_generators_with_one_seed_are_refused(make):
    assert "the same seed, in 'first' and in 'second'" in refusal(
        TwoDice(lambda env: (make(1), make(1)))
    )
    for make_dice in lambda env: (make(1), make(2)), lambda env: [make(1)] * 2:
        assert distribution(started(TwoDice(make_dice))) == {0: 0.25, 1: 0.5, 2: 0.25}


@pytest.mark.parametrize("constant", [["second"], ["first", "second"]])
def test_a_twin_in_a_constant_attribute_is_refused(constant):
    env = TwoDice(lambda env: (random.Random(1), random.Random(1)))
    assert "the same seed" in refusal(env, constant=constant)
    env = TwoDice(lambda env: (env.np_random, np.random.default_rng(0)))
    assert "the same seed" in refusal(env, constant=["second"])


def test_a_twin_that_comes_with_a_later_seed_is_refused():
    env = TwoDice(lambda env: (env.np_random, np.random.default_rng(1)))
    dynamics = started(env, seed=0)
    distribution(dynamics)
    env.reset(seed=1)
    with pytest.raises(UnusableModel, match="the same seed"):
        dynamics.refresh()


def test_a_space_with_the_environments_seed_is_refused_only_if_step_draws_from_both():
    def make(move):
        return world(move, wind=gymnasium.spaces.Discrete(2, seed=0))

    for draw in lambda env: env.wind.sample(), lambda env: env.np_random.integers(2):
        env = make(lambda env, draw=draw: setattr(env, "x", draw(env)))
        assert distribution(started(env, seed=0)) == {0: 0.5, 1: 0.5}
    assert "the same seed" in refusal(
        make(lambda env: env.wind.sample() + env.np_random.integers(2))
    )


GENERATOR = random.Random(0)
PER_THREAD = threading.local()
PER_THREAD.generator = GENERATOR
IN_CONTEXT = contextvars.ContextVar("generator")
TICKS = itertools.count()


@functools.cache
def cached_generator():
    return random.Random(0)


@functools.singledispatch
def dispatched_generator(value):
    raise NotImplementedError


dispatched_generator.register(int, lambda value: GENERATOR)


def imported_generator():
    from weather import gusts

    return gusts


@pytest.mark.parametrize(
    "fetch",
    [
        lambda: PER_THREAD.generator,
        lambda: IN_CONTEXT.get(),
        cached_generator,
        lambda: dispatched_generator(1),
        imported_generator,
    ],
)
def test_a_global_generator_is_found_wherever_it_is_kept(fetch, monkeypatch):
    weather = type(sys)("weather")
    weather.gusts = GENERATOR
    monkeypatch.setitem(sys.modules, "weather", weather)
    IN_CONTEXT.set(GENERATOR)
    before = fetch().getstate()
    assert "step draws from" in refusal(world(lambda env: fetch().random()))
    assert fetch().getstate() == before


def test_a_global_iterator_is_refused_before_it_is_advanced():
    assert "holds an iterator" in refusal(world(lambda env: next(TICKS)))
    assert repr(TICKS) == "count(0)"


def test_an_object_in_a_weak_registry_is_guarded():
    class Ghost:
        everyone = weakref.WeakSet()  # noqa: RUF012

        def move(self):
            self.crowd = len(self.everyone)

    ghost = Ghost()
    Ghost.everyone.add(ghost)
    assert "Ghost.everyone" in refusal(world(lambda env: env.ghost.move(), ghost=ghost))
    assert vars(ghost) == {}
