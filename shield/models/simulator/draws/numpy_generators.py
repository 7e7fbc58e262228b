"""The stand-ins for numpy's `Generator` and `RandomState`. The parameter names are numpy's."""

from __future__ import annotations

import math
from collections.abc import Callable, MutableSequence
from typing import Any, NoReturn

import numpy as np

from shield.models.simulator.draws.branching import (
    choose_by_weight,
    choose_distinct,
    choose_evenly,
    refuse,
    was_refused,
)
from shield.models.simulator.draws.stand_in import StandIn, choose_binomial, listed_draw
from shield.models.simulator.draws.uniform import Interval, Uniform


class _NumpyStandIn(StandIn):
    """The draws that both of numpy's generators have."""

    @property
    def capsule(self) -> NoReturn:
        """Refuse `default_rng(stand_in)`, which begins by looking for this attribute.

        numpy checks the argument's type in C, so it would not accept a stand-in as a generator.
        """
        refuse(
            "step passes a random generator to np.random.default_rng(), where the shield cannot "
            "follow it. Draw from the generator itself: in place of "
            "`np.random.default_rng(self.np_random)`, write `self.np_random`"
        )

    @listed_draw
    def uniform(self, example: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Uniform:
        return _uniform_like(example, low, high, "uniform")

    @listed_draw
    def binomial(self, example: Any, n: Any, p: Any, size: Any = None) -> Any:
        return _fill_like(example, lambda n, p: choose_binomial(int(n), float(p)), n, p)

    @listed_draw
    def choice(
        self,
        example: Any,
        a: Any,
        size: Any = None,
        replace: Any = True,
        p: Any = None,
        axis: int = 0,
        shuffle: Any = True,
    ) -> Any:
        if not replace and not shuffle:
            # numpy does not say in which order such a sample comes.
            self.refuse_draw("choice(replace=False, shuffle=False)")
        population = np.asarray(a)
        option_count = population.shape[axis] if population.ndim else int(population.item())
        shape = () if size is None else np.empty(size, dtype=bool).shape
        chosen = _choose_indices(option_count, math.prod(shape), replace, p)
        indices = np.array(chosen, dtype=np.intp).reshape(shape)
        if population.ndim == 0:
            return _as_type_of(example, indices)
        taken = population.take(indices, axis=axis)
        if size is not None and isinstance(example, np.ndarray) and example.ndim == 0:
            holder = np.empty_like(example)  # size=() asks for an array without axes
            holder[()] = taken
            return holder
        return taken

    @listed_draw
    def permutation(self, example: Any, x: Any, axis: int = 0) -> Any:
        items = np.arange(x) if isinstance(x, int | np.integer) else np.asarray(x)
        if type(example) is not np.ndarray:
            self.refuse_draw(f"permutation() of a {type(x).__name__}")
        length = items.shape[axis]
        return items.take(choose_distinct(length, length), axis=axis)

    def shuffle(self, x: Any, *arguments: Any, **options: Any) -> None:
        is_array = isinstance(x, np.ndarray)
        before: Any = x.copy() if is_array else list(x)
        self.spare.shuffle(x, *arguments, **options)  # checks the arguments
        if was_refused():
            return
        if options.keys() - {"axis"} or not (is_array or isinstance(x, MutableSequence)):
            self.refuse_draw(f"shuffle() of a {type(x).__name__} with these arguments")
        if is_array:
            axis = arguments[0] if arguments else options.get("axis", 0)
            x[...] = before.take(choose_distinct(x.shape[axis], x.shape[axis]), axis=axis)
        else:
            for position, source in enumerate(choose_distinct(len(x), len(x))):
                x[position] = before[source]


class GeneratorStandIn(_NumpyStandIn):
    """The stand-in for a `numpy.random.Generator`."""

    shared_spare = np.random.default_rng(0)

    @listed_draw
    def integers(
        self,
        example: Any,
        low: Any,
        high: Any = None,
        size: Any = None,
        dtype: Any = None,
        endpoint: Any = False,
    ) -> Any:
        return _integers_like(example, low, high, include_high=bool(endpoint))

    @listed_draw
    def random(
        self, example: Any, size: Any = None, dtype: Any = np.float64, out: Any = None
    ) -> Uniform:
        if out is not None:
            self.refuse_draw("random(out=...)")
        if np.dtype(dtype) != np.float64:
            # Such a number has so few digits that its probabilities differ from a uniform one's.
            self.refuse_draw(f"random(dtype={np.dtype(dtype)})")
        return _uniform_like(example, 0.0, 1.0, "random")


class RandomStateStandIn(_NumpyStandIn):
    """The stand-in for a `numpy.random.RandomState`."""

    shared_spare = np.random.RandomState(0)

    @listed_draw
    def randint(
        self, example: Any, low: Any, high: Any = None, size: Any = None, dtype: Any = None
    ) -> Any:
        return _integers_like(example, low, high, include_high=False)

    @listed_draw
    def random_integers(self, example: Any, low: Any, high: Any = None, size: Any = None) -> Any:
        if high is None:
            low, high = 1, low
        return _integers_like(example, low, high, include_high=True)

    @listed_draw
    def rand(self, example: Any, *shape: int) -> Uniform:
        return _uniform_like(example, 0.0, 1.0, "rand")

    @listed_draw
    def random(self, example: Any, size: Any = None) -> Uniform:
        return _uniform_like(example, 0.0, 1.0, "random")

    @listed_draw
    def random_sample(self, example: Any, size: Any = None) -> Uniform:
        return _uniform_like(example, 0.0, 1.0, "random_sample")


def _as_type_of(example: Any, values: Any) -> Any:
    """Return the values as an array of the example's type and shape, or as a number like it."""
    if isinstance(example, np.ndarray):
        return np.array(values, dtype=example.dtype).reshape(example.shape).copy()
    return type(example)(np.asarray(values).item())


def _fill_like(example: Any, draw: Callable[[Any, Any], Any], first: Any, second: Any) -> Any:
    """Call `draw(first, second)` for each element of the example, with numpy's broadcasting."""
    if not isinstance(example, np.ndarray):
        return type(example)(draw(first, second))
    return _as_type_of(example, [draw(*pair) for pair in _broadcast(example, first, second)])


def _broadcast(example: Any, first: Any, second: Any) -> list[tuple[Any, Any]]:
    """Return the two parameters that belong to each element of the example."""
    columns = []
    for parameter in (first, second):
        values = np.asarray(parameter)
        # numpy accepts a parameter with one element, whatever its number of axes.
        values = values.reshape(()) if values.size == 1 else values
        columns.append(np.broadcast_to(values, example.shape).ravel().tolist())
    return list(zip(*columns, strict=True))


def _integers_like(example: Any, low: Any, high: Any, include_high: bool) -> Any:
    def draw(low: Any, high: Any) -> int:
        if low != int(low) or high != int(high):
            refuse("the bounds of a random whole number must be whole numbers; round them first")
        return int(low) + choose_evenly(int(high) - int(low) + include_high)

    return (
        _fill_like(example, draw, 0, low) if high is None else _fill_like(example, draw, low, high)
    )


def _uniform_like(example: Any, low: Any, high: Any, call: str) -> Uniform:
    if not isinstance(example, np.ndarray):
        return Uniform.between(float(low), float(high), call)
    bounds = _broadcast(example, low, high)
    intervals = np.array([Interval(float(low), float(high)) for low, high in bounds], dtype=object)
    return Uniform(intervals.reshape(example.shape), np.ndarray, call)


def _choose_indices(option_count: int, how_many: int, replace: Any, p: Any) -> list[int]:
    """Return this run's sample of indices, as `choice` draws it."""
    if p is None:
        if replace:
            return [choose_evenly(option_count) for _ in range(how_many)]
        return choose_distinct(option_count, how_many)
    probabilities = np.asarray(p, dtype=float)
    possible = np.flatnonzero(probabilities).tolist()
    weights = probabilities[possible].tolist()
    chosen = []
    for _ in range(how_many):
        position = choose_by_weight(weights)
        chosen.append(possible[position])
        if not replace:
            weights[position] = 0.0
    return chosen
