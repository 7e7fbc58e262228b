"""A copy behaves as the real environment does, and states differ exactly where steps can."""

import array
import dataclasses
import enum
import functools
import logging
import pathlib
import random
import threading
from collections import Counter, OrderedDict, defaultdict, deque, namedtuple
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from shield.errors import UnusableModel
from tests.shield.models.simulator.support import World, distribution, play, refusal, started, world

Pair = namedtuple("Pair", "left right")
Colour = enum.Enum("Colour", "RED GREEN")
MARKER = object()


@dataclasses.dataclass(frozen=True)
class Point:
    x: int


@dataclasses.dataclass(slots=True)
class Slotted:
    x: int


class Other:
    pass


class Stack(list):
    pass


def holding(value):
    env = World()
    env.value = value
    return env


@pytest.mark.parametrize(
    "value",
    [
        *(True, -0.0, float("nan"), 2**80, 1j, "a", b"a", Fraction(1, 3), range(3), slice(1, 2)),
        *(np.uint8(3), np.float32("nan"), np.float64(0.5), np.str_("a"), np.dtype("i2")),
        *(Pair(1, [2]), Colour.RED, MARKER, Point(1), Slotted(1), SimpleNamespace(a=[1])),
        *({3, 1}, frozenset({(1, 2)}), {Point(1): {Point(2)}}, Stack([1]), bytearray(b"a")),
        *(deque([1], 3), defaultdict(list, a=[1]), OrderedDict(a=1), Counter("aab")),
        *(array.array("i", [1]), functools.partial(max, 1), pathlib.Path("a"), len, np.sin, np),
        *(np.zeros((0, 2)), np.array(3), np.arange(6).reshape(2, 3).T, np.array(["a", "bc"])),
        *(np.array([[1], None], dtype=object), np.ma.masked_array([1, 2], [0, 1])),
        *(np.zeros(2, dtype=[("a", int)]), logging.getLogger("world"), np.linalg.norm, str.upper),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_copy_holds_an_equal_value_and_is_in_the_same_state(value):
    dynamics = started(holding(value))
    state = dynamics.current_state()
    copied = dynamics.for_rules(state).value
    assert (type(copied), repr(copied)) == (type(value), repr(value))
    assert [way.after for way in dynamics.transitions(state, 0)] == [state]


def states_with(*values):
    env = holding(None)
    dynamics, states = started(env), []
    for env.value in values:
        states.append(dynamics.current_state())
    return states


def test_equal_values_give_one_state_however_they_were_made():
    word = "".join(["sa", "fe"])
    grown = set(range(100))
    grown -= set(range(100)) - {1, 9, 64}
    first, second = states_with(
        ["safe", "safe", {64, 9, 1}, np.arange(0, 4, 2)[:], float("nan")],
        ["safe", word, grown, np.array([0, 2]), float("nan")],
    )
    assert first == second


def test_values_that_a_step_could_tell_apart_give_different_states():
    row = [0]
    values = [1, 1.0, True, np.int64(1), np.uint8(1), 0.0, -0.0, (1,), (True,), [1], "1", b"1"]
    values += [[row, row], [[0], [0]], {"a": 1, "b": 1}, {"b": 1, "a": 1}, ("float", 1.0)]
    values += [np.zeros(2), np.zeros((2, 1)), np.zeros(2, dtype=int)]
    assert len(set(states_with(*values))) == len(values)


@pytest.mark.parametrize(
    ("make", "change"),
    [
        (lambda: [[1], []], lambda value: value[1].append(value[0].pop())),
        (lambda: {"door": True}, lambda value: value.update(key=value.pop("door"))),
        (lambda: OrderedDict(a=1, b=1), lambda value: value.move_to_end("a")),
        (lambda: [1], lambda value: value.__setitem__(0, True)),
        (lambda: {1}, lambda value: value.add(2)),
        (lambda: deque([1, 2]), lambda value: value.rotate()),
        (lambda: Slotted(1), lambda value: setattr(value, "x", 2)),
        (lambda: (SimpleNamespace(a=1),), lambda value: setattr(value[0], "a", 2)),
        (lambda: Point(1), lambda value: object.__setattr__(value, "__class__", Other)),
        (lambda: np.zeros(2), lambda value: value.fill(1)),
        (lambda: np.zeros(2), lambda value: value.resize((2, 1), refcheck=False)),
        (lambda: np.array([[1], None], dtype=object), lambda value: value[0].append(2)),
        (lambda: bytearray(b"ab"), lambda value: value.reverse()),
    ],
)
def test_a_change_inside_an_attribute_is_noticed(make, change):
    env = world(lambda env: change(env.value), value=make())
    dynamics = started(env)
    before = dynamics.current_state()
    play(env, dynamics, [0])
    assert dynamics.current_state() != before


@pytest.mark.filterwarnings("ignore:Every step moves")
def test_a_change_is_noticed_in_an_attribute_that_was_unchanged_for_long():
    def move(env):
        env.x += 1
        if env.x % 70 == 0:
            env.doors[0].append(env.x)
        if env.x == 139:
            env.held = env.doors[0]

    env = world(move, doors=[[]], walls=[1], held=None)
    dynamics = started(env)
    assert distribution(dynamics, lambda env: tuple(env.held), steps=210) == {(70, 140, 210): 1}
    play(env, dynamics, [0] * 210)


def test_an_attribute_that_changed_in_every_step_may_rest_and_change_again():
    def move(env):
        env.x = (env.x + 1) % 20
        if env.x < 10:
            env.cells[0] = env.x

    env = world(move, cells=[0])
    dynamics = started(env)
    play(env, dynamics, [0] * 45)
    assert distribution(dynamics, lambda env: env.cells[0], steps=17) == {2: 1}


def test_two_attributes_that_share_a_list_share_it_in_a_copy():
    def move(env):
        env.obstacles[0].append(1)
        env.x = len(env.grid["corner"])

    ball = []
    env = world(move, obstacles=[ball], grid={"corner": ball})
    dynamics = started(env)
    assert distribution(dynamics, steps=2) == {2: 1}
    play(env, dynamics, [0, 0])


def test_attributes_may_begin_and_cease_to_share():
    def move(env):
        if env.np_random.random() < 0.5:
            env.held = [] if env.held is env.shelf else env.shelf
        env.held.append(1)
        env.x = len(env.shelf)

    env = world(move, held=[], shelf=[])
    dynamics = started(env)
    assert distribution(dynamics, steps=2) == {0: 0.25, 1: 0.5, 2: 0.25}
    play(env, dynamics, [0] * 20)


def test_a_view_of_an_array_stays_a_view():
    def move(env):
        env.column[1] += 1
        env.x = int(env.board.sum())

    board = np.zeros((2, 3))
    env = world(move, board=board, column=board[:, 2])
    dynamics = started(env)
    assert distribution(dynamics, steps=2) == {2: 1}
    play(env, dynamics, [0, 0])


def test_attributes_may_come_and_go():
    def move(env):
        if hasattr(env, "key"):
            del env.key
        elif env.np_random.integers(2):
            env.key = [1]

    env = world(move)
    dynamics = started(env)
    assert distribution(dynamics, lambda env: hasattr(env, "key"), steps=2) == {
        True: 0.25,
        False: 0.75,
    }
    play(env, dynamics, [0] * 20)


def test_a_marker_or_a_global_object_keeps_its_identity():
    closed = Point(0)

    def move(env):
        env.x = (env.door is closed, env.marker is MARKER)

    assert distribution(started(world(move, door=closed, marker=MARKER))) == {(True, True): 1}


def test_each_transition_keeps_its_own_observation():
    class Shows(World):
        def step(self, action):
            self.seen[0] = self.np_random.integers(3)
            return self.seen, 0, False, False, {"seen": self.seen}

    env = Shows()
    env.seen = np.zeros(1)
    dynamics = started(env)
    ways = dynamics.transitions(dynamics.current_state(), 0)
    assert [(way.observation[0], way.info["seen"][0]) for way in ways] == [(0, 0), (1, 1), (2, 2)]


def test_seeds_and_the_agents_use_of_the_action_space_are_no_part_of_the_state():
    env = World()
    env.action_space = type(World.action_space)(2)
    dynamics = started(env, seed=1)
    state = dynamics.current_state()
    env.action_space.sample()
    env.reset(seed=2)
    assert not dynamics.refresh()
    assert dynamics.current_state() == state


class Connection:
    def __del__(self):
        pass


class LoadedDie(random.Random):
    def random(self):
        return 0.0


def chain_of(length):
    return functools.reduce(lambda rest, _: [rest], range(length), None)


@pytest.mark.parametrize(
    ("make", "what"),
    [
        (threading.Lock, "a lock"),
        (lambda: (n for n in range(3)), "a generator"),
        (Connection, "a Connection"),
        (LoadedDie, "a LoadedDie"),
        (np.random.PCG64, "a PCG64"),
        (lambda: functools.cache(World().move), "a _lru_cache_wrapper"),
        (lambda: chain_of(5000), "objects that are nested too deeply"),
    ],
)
def test_what_cannot_be_copied_is_refused_by_name(make, what):
    with pytest.raises(UnusableModel, match=f"'value' cannot be copied, because it holds {what}"):
        started(holding([make()]))


class Tally(Counter):
    pass


class Trail(deque):
    def __init__(self, length):
        super().__init__([1, 2], maxlen=length)


class Costs(defaultdict):
    def __init__(self, cost):
        super().__init__(lambda: cost)


class Doubling(list):
    def append(self, item):
        super().append(2 * item)


class Visited(set):
    def __init__(self, first, second):
        super().__init__([first, second])


@pytest.mark.parametrize(
    ("make", "read", "expected"),
    [
        (lambda: Tally("aab"), lambda held: held["a"], 2),
        (lambda: Trail(2), lambda held: held.append(5) or held[0], 2),
        (lambda: Costs(7), lambda held: held["new"], 7),
        (lambda: Doubling([3]), sum, 3),
        (lambda: Visited(4, 5), sum, 9),
    ],
)
def test_a_subclass_of_a_container_keeps_its_items_and_its_attributes(make, read, expected):
    held = make()
    held.bonus = 100
    env = world(lambda env: setattr(env, "x", read(env.held) + env.held.bonus), held=held)
    dynamics = started(env)
    assert distribution(dynamics) == {100 + expected: 1}
    play(env, dynamics, [0, 0])


class Room:
    def __init__(self, number):
        self.number, self.doors = number, {}

    def __hash__(self):
        return self.number


class RoomWithDefault(Room):
    number = 0


@pytest.mark.parametrize("kind", [Room, RoomWithDefault])
def test_a_key_that_would_be_hashed_before_it_is_complete_is_refused(kind):
    hall, cellar = kind(1), kind(2)
    hall.doors[cellar] = cellar.doors[hall] = "open"
    message = refusal(world(lambda env: None, room=hall))
    assert "'room' cannot be copied, because it holds an object that the shield cannot" in message


def test_an_object_whose_constructor_fails_in_a_copy_is_refused():
    class Couple(tuple):
        def __new__(cls, first, second):
            return super().__new__(cls, (first, second))

    assert "'pair' cannot be copied" in refusal(world(lambda env: None, pair=Couple(1, 2)))
