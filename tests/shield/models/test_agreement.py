"""Random small models, as a function and in PRISM, against each other and the definition."""

import random
from fractions import Fraction
from functools import cache

import pytest

from shield import ModelShield

MODELS, STATES = 20, 7


def random_model(rng):
    """With cycles, dead ends, impossible outcomes and several ways to one successor."""

    def outcomes():
        weights = [rng.randint(1, 9), *(rng.randint(0, 9) for _ in range(rng.randint(0, 3)))]
        return [(Fraction(weight, sum(weights)), rng.randrange(STATES)) for weight in weights]

    moves = [
        {action: outcomes() for action in rng.sample("abc", rng.choice([0, 1, 2, 2, 3, 3]))}
        for _ in range(STATES)
    ]
    return moves, set(rng.sample(range(STATES), rng.randint(1, 2)))


def as_prism(models):
    """All in one program, where `m` says which model it is."""
    commands = [
        f"[{action}] m={m} & s={s} -> {' + '.join(f'{p} : (s{chr(39)}={t})' for p, t in outcomes)};"
        for m, (moves, _) in enumerate(models)
        for s, actions in enumerate(moves)
        for action, outcomes in actions.items()
    ]
    bad = " | ".join(f"m={m} & s={s}" for m, (_, unsafe) in enumerate(models) for s in unsafe)
    return "\n".join(
        [
            f"mdp module all m : [0..{len(models)}]; s : [0..{STATES}];",
            *commands,
            f'endmodule label "bad" = {bad};',
        ]
    )


def defined_risks(moves, unsafe):
    @cache
    def risks(state, steps):
        return {
            action: 1 if state in unsafe else sum(p * least(t, steps - 1) for p, t in outcomes)
            for action, outcomes in moves[state].items()
        }

    def least(state, steps):
        return 1 if state in unsafe else steps and min(risks(state, steps).values(), default=0)

    return risks


def test_function_storm_and_definition_agree(prism):
    rng = random.Random(0)
    models, risky = [random_model(rng) for _ in range(MODELS)], 0
    with ModelShield(prism(as_prism(models)), "bad") as storm:
        for m, (moves, unsafe) in enumerate(models):
            function = ModelShield(moves.__getitem__, unsafe.__contains__)
            for state in range(STATES):
                storm.horizon = function.horizon = horizon = rng.choice([1, 2, 3, 5, 12])
                exact = defined_risks(moves, unsafe)(state, horizon)
                ours, theirs = function.verdict(state), storm.verdict({"m": m, "s": state})
                expected = pytest.approx({a: float(r) for a, r in exact.items()}, 1e-12, 0)
                assert ours.risk == expected
                assert theirs.risk == expected
                assert (set(ours.allowed), ours.states) == (set(theirs.allowed), theirs.states)
                risky += any(0 < risk < 1 for risk in exact.values())
    assert risky > MODELS
