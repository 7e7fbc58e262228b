"""A range check is left out where an interval settles it, so an interval must miss no value."""

import random
from itertools import product

import pytest
from stormpy.developer import storage

from shield.models.prism.arithmetic import analysis_of, narrowed

VALUES = range(-2, 4)


def term(rng, depth):
    if not depth:
        return rng.choice(["x", "y", "x", "y", "1", "2", "(-1)", "0.5"])
    a, b = term(rng, depth - 1), term(rng, rng.randrange(depth))
    forms = f"({a}+{b})", f"({a}-{b})", f"min({a},{b})", f"max({a},{b})", f"({a}*{b})", f"(-{a})"
    forms += f"floor({a}/2)", f"ceil({a}/-3)", f"pow(1*{a},{rng.randrange(4)})"
    return rng.choice([*forms, f"({condition(rng)} ? {a} : {b})"])


def condition(rng):
    relations = "=", "!=", "<", "<=", ">", ">="
    a, b = (f"{term(rng, 0)}{rng.choice(relations)}{term(rng, 0)}" for _ in range(2))
    return f"({a} {rng.choice('&&|')} {b})"


def test_an_interval_holds_every_value_that_the_guard_admits():
    rng, manager = random.Random(0), storage.ExpressionManager()
    variables = [manager.declare_integer_variable(name) for name in "xy"]
    parser = storage.ExpressionParser(manager)
    parser.set_identifier_mapping({each.name: each.get_expression() for each in variables})
    valuations = [
        dict(zip(variables, map(manager.integer, values), strict=True))
        for values in product(VALUES, repeat=2)
    ]
    box, tight = dict.fromkeys("xy", (VALUES[0], VALUES[-1])), 0
    for _ in range(600):
        guard, value = map(parser.parse_from_string, (condition(rng), term(rng, rng.randrange(3))))
        admitted = [each for each in valuations if guard.substitute(each).evaluate_as_bool()]
        if results := [value.substitute(each).evaluate_as_double() for each in admitted]:
            low, high = analysis_of(value, narrowed(box, guard)).interval
            assert low <= min(results) <= max(results) <= high, f"{value} where {guard}"
            tight += (low, high) == (min(results), max(results))
    assert tight > 150


@pytest.mark.parametrize(
    ("guard", "interval"),
    [
        ("x!=2.5 & x>=2.5", (3, 5)),
        ("x!=2.5 & x<=2.5", (0, 2)),
        ("x>0.5 & x<3.5", (1, 3)),
        ("x>1 & x<4", (2, 3)),
        ("x!=0 & x!=5", (1, 4)),
        ("x=2.5", (0, 5)),
        ("x>log(0, 2)", (0, 5)),
    ],
)
def test_a_guard_narrows_a_range_to_whole_numbers(guard, interval):
    manager = storage.ExpressionManager()
    parser = storage.ExpressionParser(manager)
    parser.set_identifier_mapping({"x": manager.declare_integer_variable("x").get_expression()})
    assert narrowed({"x": (0, 5)}, parser.parse_from_string(guard)) == {"x": interval}
