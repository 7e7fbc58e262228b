"""The steps of the proof in docs/promises.md, on numbers drawn by chance."""

import random

import pytest

from shield.models.budget_rule import next_budget, risk_limit


def test_the_limit_lies_between_the_least_risk_and_the_budget():
    limits = [risk_limit(0.01, 0.05, pace) for pace in (0, 0.5, 1)]
    assert limits == pytest.approx([0.01, 0.03, 0.05])
    assert limits[-1] <= 0.05
    assert risk_limit(0.05 + 1e-17, 0.05, 1) == 0.05 + 1e-17


def test_a_step_keeps_the_expected_budget_and_covers_each_bound():
    rng = random.Random(0)
    for _ in range(200):
        weights, bounds = [rng.random() for _ in range(3)], [0, rng.random(), 1]
        chances = [weight / sum(weights) for weight in weights]
        risk = sum(p * bound for p, bound in zip(chances, bounds, strict=True))
        budget = rng.uniform(risk, 1)
        after = [next_budget(budget, risk, bound) for bound in bounds]
        assert sum(p * b for p, b in zip(chances, after, strict=True)) == pytest.approx(budget)
        assert all(bound <= b <= 1 for bound, b in zip(bounds, after, strict=True))
    assert next_budget(1, 0.5, 0) == 1
