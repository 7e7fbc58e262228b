"""Each listed draw has the distribution, the argument rules and the result of its library."""

import bisect
import copy
import math
import random
from collections import Counter, defaultdict
from fractions import Fraction

import numpy as np
import pytest

from shield.errors import UnusableModel
from shield.models.simulator.copying.kinds import STAND_INS
from shield.models.simulator.draws.branching import every_way

MAKE = {
    "Generator": np.random.default_rng,
    "RandomState": np.random.RandomState,
    "Random": random.Random,
}
BOTH_OF_NUMPY = [
    "rng.choice(3)",
    "rng.choice(np.int64(3), p=[0.2, 0, 0.8])",
    "rng.choice(3, size=())",
    "rng.choice(3, size=0)",
    "rng.choice([5, 5, 7])",
    "rng.choice([5, 7], size=())",
    "rng.choice(['a', 'bc'], 2)",
    "rng.choice([None, 1.5])",
    "rng.choice(np.array([1, 2], dtype=np.uint8), size=(2, 1), p=[0.3, 0.7])",
    "rng.choice(range(4), 2, False)",
    "rng.choice(4, size=3, replace=False, p=[0.6, 0.3, 0.1, 0])",
    "rng.choice(3, p=np.array([0.1, 0.2, 0.7], dtype=np.float32))",
    "rng.permutation(3)",
    "rng.permutation([4, 4, 6])",
    "rng.permutation(np.arange(6).reshape(3, 2))",
    "rng.permutation([])",
    "shuffled(rng, [1, 'b', None])",
    "shuffled(rng, np.arange(6.0).reshape(3, 2))",
    "rng.binomial(3, 0.3)",
    "rng.binomial(3, 1), rng.binomial(3, 0), rng.binomial(0, 0.5)",
    "rng.binomial([1, 2], 0.4)",
    "rng.binomial(1, [0.1, 0.8], size=(2, 2))",
    "rng.random() < 0.3",
    "0.3 >= rng.random()",
    "rng.random() < np.float64(0.3)",
    "np.float32(0.25) > rng.random()",
    "rng.random() < Fraction(1, 3)",
    "rng.random() < np.array(0.3)",
    "rng.random() < 0, rng.random() <= 1, rng.random() == 0.5, rng.random() != 0.5",
    "rng.random() < np.nan, rng.random() > np.nan, rng.random() != np.nan",
    "rng.random() < np.inf, rng.random() > -np.inf, rng.random() >= np.inf",
    "0.2 < rng.random() < 0.7",
    "np.cumsum([0.2, 0, 0.5, 0.3]) > rng.random()",
    "np.less(rng.random(), [[0.2], [0.7]])",
    "bisect.bisect([0.1, 0.5, 0.9], rng.random())",
    "isinstance(rng.random(), float), isinstance(rng.random(2), np.ndarray)",
    "rng.random(2) < 0.3",
    "rng.random(size=(2, 1)) > np.array([0.3, 0.6])",
    "[0.2, 0.9] < rng.random(2)",
    "rng.random(()) < 0.3",
    "rng.random(3)[1] < 0.3",
    "[number < 0.3 for number in rng.random(2)], len(rng.random(3)), rng.random((2, 3)).shape",
    "rng.uniform() < 0.3",
    "rng.uniform(-1, 3) > 0",
    "rng.uniform(2, 2) <= 2, rng.uniform(2, 2) < 2",
    "rng.uniform([0, 1], 4) < 2",
    "rng.uniform(high=2, size=2) < 0.5",
]
CALLS = {
    "Generator": [
        *BOTH_OF_NUMPY,
        "rng.integers(3)",
        "rng.integers(-1, 1, endpoint=True)",
        "rng.integers(2, endpoint=True, dtype=np.uint8)",
        "rng.integers(2, dtype=bool), rng.integers(2, dtype=int)",
        "rng.integers(2, size=(1, 2))",
        "rng.integers(2, size=())",
        "rng.integers([0, 5], [[2], [7]][1])",
        "rng.integers([2, 3])",
        "rng.integers(np.array([1]), 3, size=2)",
        "rng.integers(2**64 - 2, 2**64, dtype=np.uint64, size=1)",
        "rng.choice([(0, 1), (1, 0), (2, 2)])",
        "rng.choice(np.arange(6).reshape(2, 3), size=2, axis=1, replace=False)",
        "rng.choice(np.arange(6).reshape(2, 3), axis=-1)",
        "rng.choice(3, shuffle=False)",
        "rng.permutation(np.arange(6).reshape(2, 3), axis=1)",
        "shuffled(rng, np.arange(6).reshape(2, 3), axis=1)",
        "isinstance(rng, np.random.Generator), hasattr(rng, 'randint')",
    ],
    "RandomState": [
        *BOTH_OF_NUMPY,
        "rng.randint(3)",
        "rng.randint(1, 3, size=2, dtype=np.int8)",
        "rng.randint([1, 2], 4)",
        "rng.rand() < 0.3, rng.random_sample() < 0.5",
        "rng.rand(1, 2) < 0.3",
        "isinstance(rng, np.random.RandomState), hasattr(rng, 'integers')",
    ],
    "Random": [
        "rng.random() < 0.3",
        "rng.uniform(3, -1) < 0",
        "rng.uniform(np.float64(0), 2) < 0.5",
        "rng.randint(1, 3)",
        "rng.randrange(3), rng.randrange(1, 3)",
        "rng.randrange(10, 0, -4)",
        "rng.getrandbits(2), rng.getrandbits(0)",
        "rng.choice('aab')",
        "rng.choices('ab', k=2)",
        "rng.choices('abc', iter([1, 0, 3]), k=2)",
        "rng.choices('abc', cum_weights=[1, 2, 6])",
        "rng.sample('abcd', 2)",
        "rng.sample(range(30), 1)",
        "rng.sample('ab', counts=[1, 3], k=2)",
        "shuffled(rng, [1, 2, 3])",
        "isinstance(rng, random.Random)",
    ],
}


def shuffled(rng, items, **options):
    return rng.shuffle(items, **options), items


def caller_of(call):
    names = {"np": np, "bisect": bisect, "copy": copy, "math": math, "random": random}
    return eval(f"lambda rng: ({call})", {**names, "Fraction": Fraction, "shuffled": shuffled})


def signature(value):
    """Describe a result in full: its type, shape and contents."""
    if isinstance(value, np.ndarray):
        return np.ndarray, value.dtype, value.shape, repr(value.tolist())
    if isinstance(value, list | tuple):
        return type(value), *map(signature, value)
    return type(value), value


def listed(kind, call, describe=signature):
    stand_in, caller = STAND_INS[type(MAKE[kind](0))], caller_of(call)
    probabilities = defaultdict(float)
    for probability, result in every_way(lambda: caller(stand_in)):
        probabilities[describe(result)] += probability
    return dict(probabilities)


def cases(calls):
    return [(kind, call) for kind, some in calls.items() for call in some]


@pytest.mark.parametrize(("kind", "call"), cases(CALLS))
def test_a_draw_has_the_results_and_frequencies_of_the_real_generator(kind, call):
    samples, rng, caller = 600, MAKE[kind](1), caller_of(call)
    seen = Counter(signature(caller(rng)) for _ in range(samples))
    probabilities = listed(kind, call)
    assert math.fsum(probabilities.values()) == pytest.approx(1, abs=1e-12)
    assert seen.keys() <= probabilities.keys()
    for result, p in probabilities.items():
        deviation = math.sqrt(samples * p * abs(1 - p))
        assert abs(seen[result] - samples * p) <= 4 * deviation + 1


@pytest.mark.parametrize(
    ("kind", "call", "expected"),
    [
        ("Generator", "rng.random() < 1e-300", {True: 1e-300, False: 1}),
        ("Generator", "rng.random() < 1e-200 and rng.random() < 1e-200", {True: 5e-324, False: 1}),
        ("Generator", "rng.binomial(200, 0.99) == 0", {True: 5e-324, False: 1}),
        ("Generator", "rng.binomial(2, 0.1)", {0: 0.81, 1: 0.18, 2: 0.01}),
        (
            "Generator",
            "rng.choice(3, 2, False, [0.5, 0.3, 0.2])[1] == 2",
            {True: 2 / 7, False: 5 / 7},
        ),
        # numpy rounds the draw to the shorter type before it compares.
        ("Generator", "rng.random() < np.float32(1)", {True: 1 - 2**-25, False: 2**-25}),
        ("Generator", "np.float16(0.5) >= rng.random()", {True: 0.5 + 2**-12, False: 0.5 - 2**-12}),
        ("Generator", "rng.integers(10_000) < 1", {True: 1e-4, False: 0.9999}),
        ("Random", "rng.sample('ab', counts=[1, 3], k=2) == ['b', 'b']", {True: 0.5, False: 0.5}),
    ],
)
def test_probabilities_worked_out_by_hand(kind, call, expected):
    assert listed(kind, call, lambda result: result) == pytest.approx(expected, rel=1e-9, abs=0)


WRONG_ARGUMENTS = {
    "Generator": [
        "rng.integers(3, 3)",
        "rng.integers(300, dtype=np.uint8)",
        "rng.integers(3, colour=1)",
        "rng.choice([])",
        "rng.choice(2, p=[0.5, 0.6])",
        "rng.choice(2, 3, replace=False)",
        "rng.binomial(2, 1.5)",
        "rng.shuffle((1, 2))",
        "rng.random() < [0.5]",
        "rng.random(2) < np.zeros(3)",
        "rng.randint(3)",
    ],
    "RandomState": ["rng.choice([[1, 2], [3, 4]])", "rng.choice(2, axis=0)", "rng.randint(0)"],
    "Random": [
        "rng.randint(2, 1)",
        "rng.choice([])",
        "rng.sample('a', 2)",
        "rng.choices('a', [0])",
    ],
}


@pytest.mark.parametrize(("kind", "call"), cases(WRONG_ARGUMENTS))
def test_a_wrong_argument_raises_what_the_library_raises(kind, call):
    with pytest.raises((ValueError, TypeError, IndexError, AttributeError)) as real:
        caller_of(call)(MAKE[kind](0))
    with pytest.raises(real.type) as simulated:
        listed(kind, call)
    assert str(simulated.value) == str(real.value)


@pytest.mark.parametrize(
    ("kind", "call", "reason"),
    [
        ("Generator", "rng.normal()", r"Generator\.normal\(\)"),
        ("Generator", "rng.geometric(0.5)", "geometric"),
        ("Generator", "rng.bit_generator.state", "bit_generator"),
        ("Generator", "rng.spawn(1)", "spawn"),
        ("Generator", "copy.deepcopy(rng)", "copies a random generator"),
        ("Generator", "rng.random(out=np.zeros(2))", "out="),
        ("Generator", "rng.random(dtype=np.float32)", "float32"),
        ("Generator", "rng.choice(3, 2, replace=False, shuffle=False)", "shuffle=False"),
        ("Generator", "rng.integers(2.5)", "must be whole numbers"),
        ("Generator", "rng.integers(10_001)", "more than 10,000 ways"),
        ("Generator", "rng.integers(2**62)", "more than 10,000 ways"),
        ("Generator", "rng.permutation(8)", "more than 10,000 ways"),
        ("Generator", "rng.binomial(10**9, 0.5)", "more than 10,000 ways"),
        ("Generator", "next(n for n in iter(lambda: rng.integers(2), 2) if n)", "10,000 ways"),
        ("RandomState", "rng.seed(1)", r"RandomState\.seed"),
        ("RandomState", "rng.randn()", "randn"),
        ("Random", "rng.gauss(0, 1)", r"Random\.gauss"),
        ("Random", "rng.getstate()", "getstate"),
        ("Random", "rng.randrange(2**80)", "more than 10,000 ways"),
        ("Random", "rng.choices('ab', [-1, 2])", "negative weight"),
    ],
)
def test_a_draw_that_cannot_be_listed_is_refused(kind, call, reason):
    with pytest.raises(UnusableModel, match=reason):
        listed(kind, call)


@pytest.mark.parametrize(
    "use",
    [
        *("{} + 1", "1 - {}", "np.ones(2) * {}", "-{}", "abs({})", "round({})", "int({})"),
        *("float({})", "bool({})", "str({})", "hash({})", "math.floor({})", "math.sin({})"),
        *("np.sin({})", "np.array([{}])", "np.searchsorted([0.5], {})", "np.zeros(1).fill({})"),
        *("{} < rng.random()", "rng.random() < np.array([{}], dtype=object)", "{}.hex()"),
        *("copy.copy({})", "rng.binomial(1, {})", "np.argmax(rng.random(2)), {}"),
    ],
)
def test_a_uniform_number_that_is_not_only_compared_is_refused(use):
    with pytest.raises(UnusableModel, match=r"random\(\) is used as a number"):
        listed("Generator", use.format("rng.random()"))
