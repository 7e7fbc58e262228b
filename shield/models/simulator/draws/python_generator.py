"""The stand-in for Python's `random.Random`. The parameter names are Python's."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from random import Random
from typing import Any

import numpy as np

from shield.models.simulator.draws.branching import (
    choose_by_weight,
    choose_distinct,
    choose_evenly,
    was_refused,
)
from shield.models.simulator.draws.stand_in import StandIn, choose_binomial, listed_draw
from shield.models.simulator.draws.uniform import Interval, Uniform


class RandomStandIn(StandIn):
    """The stand-in for a `random.Random`."""

    shared_spare = Random(0)

    @listed_draw
    def random(self, example: float) -> Uniform:
        return Uniform.between(0.0, 1.0, "random")

    @listed_draw
    def uniform(self, example: Any, a: Any, b: Any) -> Uniform:
        if not isinstance(example, float):
            self.refuse_draw(f"uniform() that returns a {type(example).__name__}")
        return Uniform(np.array(Interval(float(a), float(b))), type(example), "uniform")

    @listed_draw
    def randint(self, example: int, a: Any, b: Any) -> int:
        return int(a) + choose_evenly(int(b) - int(a) + 1)

    @listed_draw
    def randrange(self, example: int, start: Any, stop: Any = None, step: Any = 1) -> int:
        numbers = range(int(start)) if stop is None else range(int(start), int(stop), int(step))
        count = (numbers[-1] - numbers[0]) // numbers.step + 1  # `len` fails on a huge range
        return numbers[choose_evenly(count)]

    @listed_draw
    def getrandbits(self, example: int, k: int) -> int:
        return choose_evenly(2 ** int(k))

    @listed_draw
    def binomialvariate(self, example: int, n: int = 1, p: float = 0.5) -> int:
        return choose_binomial(int(n), float(p))

    @listed_draw
    def choice(self, example: Any, seq: Any) -> Any:
        return seq[choose_evenly(len(seq))]

    def choices(
        self, population: Any, weights: Any = None, *, cum_weights: Any = None, k: int = 1
    ) -> list[Any]:
        if isinstance(weights, Iterator):
            weights = list(weights)  # The spare generator would use up the iterator.
        example: list[Any] = self.spare.choices(population, weights, cum_weights=cum_weights, k=k)
        if was_refused():
            return example
        if cum_weights is not None:
            weights = [after - before for before, after in pairwise([0, *cum_weights])]
        if weights is None:
            return [population[choose_evenly(len(population))] for _ in range(k)]
        weights = [float(weight) for weight in weights]
        if min(weights) < 0:
            self.refuse_draw("choices() with a negative weight")
        return [population[choose_by_weight(weights)] for _ in range(k)]

    def sample(self, population: Any, k: int, *, counts: Any = None) -> list[Any]:
        if isinstance(counts, Iterator):
            counts = list(counts)  # The spare generator would use up the iterator.
        example: list[Any] = self.spare.sample(population, k, counts=counts)
        if was_refused():
            return example
        if counts is None:
            return [population[index] for index in choose_distinct(len(population), k)]
        remaining = [int(count) for count in counts]
        if min(remaining, default=0) < 0:
            self.refuse_draw("sample() with a negative count")
        chosen = []
        for _ in range(k):
            index = choose_by_weight(remaining)
            remaining[index] -= 1
            chosen.append(population[index])
        return chosen

    def shuffle(self, x: Any) -> None:
        if was_refused():
            self.spare.shuffle(x)
            return
        # The Fisher-Yates shuffle, with the same exchanges of items as Python makes.
        for last in reversed(range(1, len(x))):
            other = choose_evenly(last + 1)
            x[last], x[other] = x[other], x[last]
