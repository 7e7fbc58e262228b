"""Classes, functions and enums are shared by all copies, yet they can change or hold data."""

import array
import enum
import functools
from dataclasses import dataclass
from typing import NamedTuple

import pygame
import pytest

from shield.errors import UnusableModel
from tests.shield.models.simulator.support import World, distribution, refusal, started, world


class Walking:
    stride = 1


class Running:
    stride = 2


def has_changed_at_reset(env, dynamics):
    env.reset()
    return dynamics.refresh()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (Walking, Running),
        (staticmethod(lambda: Walking), staticmethod(lambda: Running)),
        (property(lambda env: Walking), property(lambda env: Running)),
    ],
)
def test_code_in_a_class_attribute_may_be_swapped_between_episodes_only(first, second):
    class Swapped(World):
        gait = first

        def move(self, action):
            self.x += self.gait().stride

    env = Swapped()
    dynamics = started(env)
    assert distribution(dynamics) == {1: 1}
    assert not has_changed_at_reset(env, dynamics)
    Swapped.gait = second
    assert has_changed_at_reset(env, dynamics)
    assert distribution(dynamics) == {2: 1}
    Swapped.gait = first
    with pytest.raises(UnusableModel, match=r"Swapped\.gait has changed during an episode"):
        dynamics.current_state()


def test_a_step_that_swaps_a_class_is_refused_and_undone():
    class Swapping(World):
        gait = Walking

        def move(self, action):
            Swapping.gait = Running

    assert "step changes the class attribute Swapping.gait" in refusal(Swapping())
    assert Swapping.gait is Walking


def test_the_methods_and_attributes_of_an_enum_are_guarded():
    bonus = 0

    class Ground(enum.Enum):
        ICE = 1

        def __init__(self, value):
            self.slide = value

        def stride(self):
            return self.slide + bonus

    # The step does not mention the enum, which is found only through the attribute.
    env = world(lambda env: setattr(env, "x", env.ground.stride()), ground=Ground.ICE)
    dynamics = started(env)
    assert distribution(dynamics) == {1: 1}
    assert not has_changed_at_reset(env, dynamics)
    bonus = 10
    assert has_changed_at_reset(env, dynamics)
    Ground.ICE.slide = 2
    assert has_changed_at_reset(env, dynamics)
    assert distribution(dynamics) == {12: 1}


def test_flags_may_be_combined_in_a_step():
    class Side(enum.Flag):
        LEFT = 1
        RIGHT = 2

    def move(env):
        env.x = (~getattr(env, "side", None) | Side.LEFT).value

    env = world(move, side=Side.LEFT)
    assert distribution(started(env)) == {3: 1}


@pytest.mark.parametrize("decorate", [functools.cache, functools.lru_cache(maxsize=8)])
def test_a_cached_method_is_refused_unless_its_object_is_hashed_by_value(decorate):
    class Cached(World):
        @decorate
        def next_x(self):
            return self.x + 1

        def move(self, action):
            self.x = self.next_x()

    @dataclass(frozen=True)
    class Stride:
        length: int

        @decorate
        def after(self, x):
            return x + self.length

    assert "Cached.next_x has a cache" in refusal(Cached())
    env = world(lambda env: setattr(env, "x", env.stride.after(env.x)), stride=Stride(3))
    assert distribution(started(env), steps=2) == {6: 1}


def test_a_global_named_tuple_is_the_same_object_in_a_copy():
    class Tile(NamedTuple):
        name: str

    lava = Tile("lava")
    env = world(lambda env: setattr(env, "x", env.tile is lava), tile=lava)
    assert distribution(started(env)) == {True: 1}


@pytest.mark.parametrize("make", [bytearray, functools.partial(array.array, "i"), pygame.Vector2])
def test_a_write_to_a_global_buffer_is_refused_and_undone(make):
    visits = make([0, 0])

    def move(env):
        visits[0] += 1

    assert "step changes the variable 'visits'" in refusal(world(move))
    assert list(visits) == [0, 0]


def test_a_cached_property_may_be_ignored_and_can_be_made_constant():
    class Lazy(World):
        @functools.cached_property
        def strides(self):
            return [3]

        def move(self, action):
            self.x += self.strides[0]

    class Eager(Lazy):
        def start(self):
            self.strides = self.strides

    assert distribution(started(Lazy(), ignore=["strides"])) == {3: 1}
    assert "`self.strides = self.strides`" in refusal(Lazy(), constant=["strides"])
    assert distribution(started(Eager(), constant=["strides"])) == {3: 1}


@pytest.mark.parametrize("name", ["render", "close"])
def test_data_under_the_name_of_a_method_that_copies_lack_is_refused(name):
    message = f"the attribute {name!r} hides Gymnasium's method"
    assert message in refusal(world(lambda env: None, **{name: False}))
    assert message in refusal(world(lambda env: setattr(env, name, False)))


def test_a_finalizer_is_refused_unless_it_only_calls_close():
    released = []

    class Closing(World):
        def close(self):
            released.append("by close")

        def __del__(self):
            self.close()

    class Releasing(World):
        def __del__(self):
            released.append("by __del__")

    closing, releasing = Closing(), Releasing()
    assert distribution(started(closing)) == {0: 1}
    assert "Releasing.__del__ would run for each copy" in refusal(releasing)
    assert released == []


def test_the_dict_of_an_object_is_guarded_without_that_object():
    gait = Walking()
    gait.stride, gait.bonus = 1, [0]
    settings = vars(gait)
    env = world(lambda env: setattr(env, "x", settings["stride"] + settings["bonus"][0]))
    dynamics = started(env)
    gait.stride = 2
    assert has_changed_at_reset(env, dynamics)
    gait.bonus[0] = 10
    assert has_changed_at_reset(env, dynamics)
    assert distribution(dynamics) == {12: 1}
