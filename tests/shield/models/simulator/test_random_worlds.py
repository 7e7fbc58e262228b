"""Small environments, built at random from the listed draws, against exact fractions.

A world's step applies some moves to a number x. Each kind of move is written twice: as code that
draws, and as the distribution that this code has by the library's documentation.
"""

import functools
import itertools
import math
import random
from collections import defaultdict
from fractions import Fraction

import numpy as np
import pytest

from shield.gym import ShieldWrapper, Simulator
from tests.shield.models.simulator.support import World, distribution, play, started

SIZE = 7


def evenly(values):
    values = list(values)
    return [(Fraction(1, len(values)), value) for value in values]


def shares(maker, count):
    weights = [maker.randint(1, 4), *(maker.randint(0, 4) for _ in range(count - 1))]
    maker.shuffle(weights)
    return [Fraction(weight, sum(weights)) for weight in weights]


def whole_number(maker):
    low = maker.randint(-2, 2)
    draw = maker.choice(
        [
            lambda env, high: env.np_random.integers(low, high + 1),
            lambda env, high: env.np_random.integers(low, high, endpoint=True),
            lambda env, high: env.legacy.randint(low, high + 1),
            lambda env, high: env.python.randint(low, high),
            lambda env, high: env.python.choice(range(low, high + 1)),
        ]
    )
    return (
        lambda env, x: x + draw(env, low + x % 3),
        lambda x: evenly(range(x + low, x + low + x % 3 + 1)),
    )


def weighted_choice(maker):
    exact = shares(maker, 3)
    p = np.array(exact, dtype=float)
    draw = maker.choice(
        [
            lambda env: env.np_random.choice(3, p=p),
            lambda env: env.legacy.choice([0, 1, 2], p=p),
            lambda env: env.python.choices([0, 1, 2], weights=p)[0],
            lambda env: (np.cumsum(p)[:-1] <= env.np_random.random()).sum(),
        ]
    )
    return lambda env, x: x * draw(env) + 1, lambda x: [(exact[k], x * k + 1) for k in range(3)]


def one_number_compared_twice(maker):
    first, second = (Fraction(maker.randint(0, 8), 8) for _ in range(2))
    draw = maker.choice(
        [
            lambda env: env.np_random.random(),
            lambda env: env.legacy.rand(2)[1],
            lambda env: env.python.uniform(0, 1),
        ]
    )

    def move(env, x):
        number = draw(env)
        return x + (number < float(first)) + 2 * (float(second) <= number)

    def outcomes(x):
        middles = [Fraction(2 * eighth + 1, 16) for eighth in range(8)]
        return evenly(x + (middle < first) + 2 * (second <= middle) for middle in middles)

    return move, outcomes


def second_draw_depends_on_first(maker):
    p = Fraction(maker.randint(0, 5), 5)
    return (
        lambda env, x: env.python.randrange(2) if env.np_random.uniform(0, 5) < 5 * p else x,
        lambda x: [(p / 2, 0), (p / 2, 1), (1 - p, x)],
    )


def binomial(maker):
    p, generator = Fraction(maker.randint(0, 10), 10), maker.choice(["np_random", "legacy"])

    def outcomes(x):
        n = x % 4
        return [(math.comb(n, k) * p**k * (1 - p) ** (n - k), x + k) for k in range(n + 1)]

    return lambda env, x: x + getattr(env, generator).binomial(x % 4, float(p)), outcomes


def shuffle(maker):
    generator = maker.choice(["np_random", "legacy", "python"])

    def move(env, x):
        items = [x, 1, 3]
        getattr(env, generator).shuffle(items)
        return items[0] + 2 * items[1]

    return move, lambda x: evenly(a + 2 * b for a, b in itertools.permutations([x, 1, 3], 2))


def sample_without_replacement(maker):
    weights = [maker.randint(1, 4) for _ in range(3)]
    exact = [Fraction(weight, sum(weights)) for weight in weights]
    generator = maker.choice(["np_random", "legacy"])

    def move(env, x):
        a, b = getattr(env, generator).choice(3, 2, replace=False, p=np.array(exact, dtype=float))
        return x + a + 3 * b

    def outcomes(x):
        pairs = itertools.permutations(range(3), 2)
        return [(exact[a] * exact[b] / (1 - exact[a]), x + a + 3 * b) for a, b in pairs]

    return move, outcomes


MOVES = [
    *(whole_number, weighted_choice, one_number_compared_twice, second_draw_depends_on_first),
    *(binomial, shuffle, sample_without_replacement),
]


class RandomWorld(World):
    def __init__(self, moves):
        self.moves = moves
        self.legacy = np.random.RandomState(0)
        self.python = random.Random(0)

    def move(self, action):
        for move in self.moves[action]:
            self.x = int(move(self, self.x)) % SIZE


def exact_distribution(start, all_outcomes):
    probabilities = {start: Fraction(1)}
    for outcomes in all_outcomes:
        before, probabilities = probabilities, defaultdict(Fraction)
        for x, probability in before.items():
            for share, after in outcomes(x):
                if share:
                    probabilities[after % SIZE] += probability * share
    return {x: float(probability) for x, probability in probabilities.items()}


@pytest.mark.parametrize("seed", range(40))
def test_a_random_world_has_the_probabilities_of_its_definition(seed):
    maker = random.Random(seed)
    programs = [[kind(maker) for kind in maker.choices(MOVES, k=length)] for length in (2, 3)]
    env = RandomWorld([[move for move, _ in program] for program in programs])
    dynamics = started(env, seed)
    for action, program in enumerate(programs):
        expected = exact_distribution(env.x, [outcomes for _, outcomes in program])
        assert distribution(dynamics, action=action) == pytest.approx(expected, rel=1e-12, abs=0)
        play(env, dynamics, [0])


@pytest.mark.parametrize("seed", range(100, 115))
def test_a_shielded_random_world_has_the_risks_of_its_definition(seed):
    maker = random.Random(seed)
    programs = [[kind(maker) for kind in maker.choices(MOVES, k=length)] for length in (1, 2)]
    pit = maker.randrange(1, SIZE)

    @functools.cache
    def risk(x, action, steps):
        successors = exact_distribution(x, [outcomes for _, outcomes in programs[action]])
        return sum(p * least_risk(after, steps - 1) for after, p in successors.items())

    def least_risk(x, steps):
        if x == pit or steps == 0:
            return x == pit
        return min(risk(x, action, steps) for action in (0, 1))

    world = RandomWorld([[move for move, _ in program] for program in programs])
    env = ShieldWrapper(world, Simulator(), unsafe=lambda copy: copy.x == pit, horizon=3)
    _, info = env.reset(seed=seed)
    for _ in range(5):
        expected = [1 if world.x == pit else risk(world.x, action, 3) for action in (0, 1)]
        assert info["risks"] == pytest.approx(expected, rel=1e-12, abs=0)
        *_, info = env.step(maker.randrange(2))
