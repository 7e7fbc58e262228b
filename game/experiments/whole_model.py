"""The benchmark that compares one online verdict with Storm's check of a whole PRISM model.

The model is assets/models/patrol.nm, whose constant SIZE is the width of a square floor.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

from game.data import MODELS
from game.experiments.repeats import Spread, repeat_in_turns
from shield import ModelShield, PrismModel
from shield.toolkit import Worker

PATROL = MODELS / "patrol.nm"
UNSAFE = "caught"
HORIZON = 5


class Comparison(NamedTuple):
    """Both methods at one size, and a row of whole_model.csv.

    Each risk is that of the safest action in the initial state, so the two should be equal.
    """

    size: int
    whole_states: int
    whole_seconds: Spread
    whole_risk: float
    online_states: int
    online_seconds: Spread
    online_risk: float


class _Check(NamedTuple):
    """The result of one method. Its time leaves out parsing."""

    states: int
    seconds: float
    risk: float


def compare(sizes: Sequence[int], repeats: int) -> list[Comparison]:
    """Check the model in both ways at each size, `repeats` times."""
    measurements = [partial(_check_both_ways, size) for size in sizes]
    results = repeat_in_turns(measurements, repeats, "online and whole model")
    rows = []
    for size, pairs in zip(sizes, results, strict=True):
        whole, online = zip(*pairs, strict=True)
        rows.append(Comparison(size, *_summarise(whole), *_summarise(online)))
    return rows


def _summarise(checks: Sequence[_Check]) -> tuple[int, Spread, float]:
    return checks[0].states, Spread.of(check.seconds for check in checks), checks[0].risk


def _check_both_ways(size: int) -> tuple[_Check, _Check]:
    with closing(Worker()) as worker:
        whole = worker.call(partial(_check_whole_model, size))
    with ModelShield(PrismModel(PATROL, {"SIZE": size}), UNSAFE, HORIZON) as shield:
        verdict = shield.verdict()
    return whole, _Check(verdict.states, verdict.seconds, min(verdict.risk.values()))


def _check_whole_model(size: int) -> _Check:
    """Run plain Storm. Call this in a worker process, because Storm logs to standard output."""
    import stormpy

    program = stormpy.parse_prism_program(PATROL)
    manager = program.expression_manager
    program = program.define_undefined_constants(
        {manager.get_variable("SIZE"): manager.integer(size)}
    )
    reaching = stormpy.parse_property(f'Pmin=? [F<={HORIZON} "{UNSAFE}"]', program)
    started = time.perf_counter()
    model = stormpy.build_model(program, [reaching])
    risk = stormpy.model_checking(model, reaching).get_value(model.initial_states[0])
    return _Check(model.nr_states, time.perf_counter() - started, risk)
