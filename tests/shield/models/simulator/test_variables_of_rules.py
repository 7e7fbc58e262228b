"""Variables outside the state that only a rule reads. `step` never mentions them."""

import argparse
import functools
import itertools
from collections import defaultdict
from dataclasses import dataclass
from types import MappingProxyType, SimpleNamespace

import gymnasium
import pygame
import pytest

from shield import InvalidInput
from shield.gym import ShieldWrapper, Simulator
from tests.shield.models.simulator.support import World


class Tile:
    """Has no `__eq__`, so a copy of a tile would not equal the original."""


GRASS, LAVA = Tile(), Tile()


class Fork(World):
    """Action 0 leads to x = 1, and action 1 to x = 2, where the lava is."""

    def start(self):
        self.tiles = [GRASS, GRASS, LAVA]

    def move(self, action):
        self.x = 1 + action

    def is_burning(self):
        return self.tiles[self.x] == LAVA


def stands_on(tile, env):
    return env.tiles[env.x] is tile


class StandsOnLava:
    def __call__(self, env):
        return stands_on(LAVA, env)


def shielded(env, **rules):
    return ShieldWrapper(env, Simulator(), horizon=1, **rules)


def risks(env):
    return list(env.reset(seed=0)[1]["risks"])


@pytest.mark.parametrize(
    "rules",
    [
        {"unsafe": Fork.is_burning},
        {"unsafe": lambda env: env.is_burning()},
        {"unsafe": lambda env: env.tiles[env.x] is LAVA},
        {"unsafe": functools.partial(stands_on, LAVA)},
        {"unsafe": StandsOnLava()},
        {"unsafe_step": lambda step: step.after.is_burning()},
        {
            "memory": (False, lambda step: step.after.is_burning()),
            "unsafe_step": lambda step: step.memory,
        },
    ],
)
def test_a_rule_recognises_a_global_object_in_a_copy(rules):
    env = shielded(Fork(), **rules)
    env.shield.horizon = 2  # The rule with a memory fires one step later.
    assert risks(env) == [0, 1]


@pytest.mark.parametrize(
    "rule",
    [
        lambda env: env.x in env.lava,
        lambda env: any(env.x in getattr(env, name) for name in ["lava"]),
    ],
)
def test_a_class_attribute_that_a_reset_refills_is_followed(rule):
    class Moving(Fork):
        lava = [1]  # noqa: RUF012

        def start(self):
            self.lava[0] = 3 - self.lava[0]

    env = shielded(Moving(), unsafe=rule)
    assert [risks(env), risks(env), risks(env)] == [[0, 1], [1, 0], [0, 1]]


def test_a_variable_of_a_rule_may_change_between_episodes():
    lava = 2
    env = shielded(Fork(), unsafe=lambda env: env.x == lava)
    assert risks(env) == [0, 1]
    lava = 1
    assert risks(env) == [1, 0]


class Trainer:
    """Holds the environment, a rule, the rule's setting, and things that change all the time."""

    def __init__(self, config):
        self.config, self.episodes, self.questions = config, [], Questions()
        self.env = shielded(Fork(), unsafe=self.is_unsafe)

    def is_unsafe(self, env):
        self.questions.note()
        return env.x == self.config.lava

    def play(self):
        found = risks(self.env)
        self.config.epsilon /= 2
        self.episodes.append(self.env.step(0))
        return found


class Questions:
    """Counts a rule's calls in a place where the shield does not look."""

    def __init__(self):
        self.note = itertools.count().__next__


@dataclass
class Config:
    lava: int
    epsilon: float


@dataclass(slots=True)
class ConfigWithSlots:
    lava: int
    epsilon: float


class ConfigWithDefault:
    lava = 2

    def __init__(self, lava, epsilon):
        self.epsilon = epsilon


@pytest.mark.parametrize(
    "make_config", [Config, ConfigWithSlots, ConfigWithDefault, SimpleNamespace, argparse.Namespace]
)
def test_only_the_fields_that_a_rule_mentions_make_the_shield_forget(make_config):
    trainer = Trainer(make_config(lava=2, epsilon=1.0))
    assert trainer.play() == [0, 1]
    calls = trainer.questions.note()
    assert trainer.play() == [0, 1]
    assert trainer.questions.note() == calls + 1
    trainer.config.lava = 1
    assert trainer.play() == [1, 0]


@dataclass
class Place:
    x: int

    def __int__(self):
        return self.x

    @property
    def column(self):
        return self.x


class Surveyed(Fork):
    def is_at(self, place):
        return self.x == place.x


@pytest.mark.parametrize(
    "make_rule",
    [
        lambda lava, config: lambda env: env.is_at(lava),
        lambda lava, config: lambda env: Place(env.x) == lava,
        lambda lava, config: lambda env: env.x == int(lava),
        lambda lava, config: lambda env: env.x == lava.column,
        lambda lava, config: lambda env: env.x == getattr(lava, "x", None),
        lambda lava, config: lambda env: any(env.x == lava.x for _ in "once"),
        lambda lava, config: lambda env, place=lava: env.x == place.x,
        lambda lava, config: lambda env: env.x == config.env["lava"].x,
        lambda lava, config: lambda env: env.x == config.env.get("lava").x,
        lambda lava, config: functools.partial(Surveyed.is_at, place=lava),
    ],
)
def test_a_change_is_followed_however_the_rule_uses_the_object(make_rule):
    lava = Place(2)
    config = SimpleNamespace(env={"lava": lava})
    env = shielded(Surveyed(), unsafe=make_rule(lava, config))
    assert risks(env) == [0, 1]
    lava.x = 1
    assert risks(env) == [1, 0]


def test_a_rule_may_be_a_method_of_a_wrapper_and_unwrap_its_argument():
    class Guarded(gymnasium.Wrapper):
        lava = 2

        def is_unsafe(self, env):
            return env.unwrapped.x == self.lava

    inner = Guarded(Fork())
    assert risks(shielded(inner, unsafe=inner.is_unsafe)) == [0, 1]


def test_a_rule_may_fill_a_cache_and_use_getattr():
    class Rendered(Fork):
        pictures = []  # noqa: RUF012

    is_lava = defaultdict(bool, {2: True})
    env = shielded(Rendered(), unsafe=lambda env: is_lava[getattr(env, "x", None)])
    assert risks(env) == [0, 1]
    Rendered.pictures.append("drawn by render")
    assert env.step(1)[4]["executed_action"] == 0


def test_a_global_object_in_a_constant_attribute_is_recognised():
    env = ShieldWrapper(Fork(), Simulator(constant=["tiles"]), unsafe=StandsOnLava(), horizon=1)
    assert risks(env) == [0, 1]


def test_a_rule_follows_a_rectangle_that_is_moved_between_episodes():
    lava = pygame.Rect(2, 0, 1, 1)
    env = shielded(Fork(), unsafe=lambda env: lava.collidepoint(env.x, 0))
    assert risks(env) == [0, 1]
    lava.move_ip(-1, 0)
    assert risks(env) == [1, 0]


def test_a_rule_that_reads_the_real_environment_is_refused():
    env = shielded(Fork(), unsafe=lambda _: env.unwrapped.is_burning())
    with pytest.raises(InvalidInput, match="only through its argument"):
        env.reset()


class Reporting(Fork):
    """Returns its tile, and a live view of the places that it has visited."""

    def reset(self, *, seed=None, options=None):
        self.visited = {}
        return MappingProxyType({}), super().reset(seed=seed)[1]

    def step(self, action):
        self.move(action)
        self.visited[self.x] = True
        return 0, 0.0, False, False, {"tile": self.tiles[self.x], "seen": self.visited.keys()}


def test_a_global_object_in_the_info_is_the_same_object():
    burns = {GRASS: False, LAVA: True}
    env = shielded(Reporting(), unsafe_step=lambda step: burns[step.info["tile"]])
    assert risks(env) == [0, 1]


def test_a_result_that_cannot_be_copied_is_refused_if_a_rule_uses_it():
    env = shielded(Reporting(), unsafe_step=lambda step: 2 in step.info["seen"])
    with pytest.raises(InvalidInput, match="a rule uses a dict_keys that step has returned"):
        env.reset()


@pytest.mark.parametrize(
    "rule",
    [
        lambda step: step.info["tile"] in step.after.tiles[2:],
        lambda step: step.info["tile"] is step.after.tiles[2],
        lambda step: step.info.get("tile") is step.after.tiles[2],
        lambda step: any(each is step.after.tiles[2] for each in step.info.values()),
        lambda step: isinstance({**step.info}["tile"], Tile),
    ],
)
def test_a_result_that_would_not_equal_its_twin_in_the_state_is_refused(rule):
    class OwnTiles(Reporting):
        def start(self):
            self.tiles = [Tile(), Tile(), Tile()]

    with pytest.raises(InvalidInput, match="a rule uses a Tile that step has returned"):
        shielded(OwnTiles(), unsafe_step=rule).reset()
