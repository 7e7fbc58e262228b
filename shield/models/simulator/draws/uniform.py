"""A uniform random number that has no value yet, and can only be compared.

`rng.random()` has too many values to list, but `rng.random() < 0.3` has only two. So the stand-in
for the number is the interval in which it lies, at first from 0 to 1. The comparison makes a
choice: with probability 0.3 the interval shrinks to (0, 0.3), and otherwise to (0.3, 1). A later
comparison of the same number splits what is left. Any other use of the number is refused.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from shield.models.simulator.draws.branching import choose_by_weight, choose_first_of_two, refuse
from shield.models.simulator.locations import is_inside_space_method

Comparison = Callable[[Any, Any], Any]

# For each of numpy's comparisons: the same one, and the one with its two sides exchanged.
_COMPARISONS: dict[np.ufunc, tuple[Comparison, Comparison]] = {
    np.less: (operator.lt, operator.gt),
    np.less_equal: (operator.le, operator.ge),
    np.greater: (operator.gt, operator.lt),
    np.greater_equal: (operator.ge, operator.le),
    np.equal: (operator.eq, operator.eq),
    np.not_equal: (operator.ne, operator.ne),
}


class Interval:
    """All that is known about one uniform number: it lies between `low` and `high`."""

    def __init__(self, low: float, high: float) -> None:
        self.low = min(low, high)
        self.high = max(low, high)

    def _split_at(self, thresholds: Iterable[float]) -> None:
        """Cut the interval at the thresholds, and shrink it to the piece that this run chooses."""
        cuts = sorted({value for value in thresholds if self.low < value < self.high})
        if cuts:
            pieces = list(pairwise([self.low, *cuts, self.high]))
            self.low, self.high = pieces[choose_by_weight([high - low for low, high in pieces])]

    def compare(self, comparison: Comparison, threshold: float) -> bool:
        """Compare the number with a threshold."""
        if self.low < threshold < self.high:
            if choose_first_of_two(threshold - self.low, self.high - threshold):
                self.high = threshold
            else:
                self.low = threshold
        if self.low == self.high or math.isinf(threshold):
            return bool(comparison(self.low, threshold))
        # The whole interval is now on one side of the threshold. So any number on that side gives
        # the answer. Infinity is used, because the interval's middle could round to the threshold.
        return bool(comparison(math.inf if threshold <= self.low else -math.inf, threshold))

    def compare_with_each(self, comparison: Comparison, thresholds: NDArray[Any]) -> list[bool]:
        """Compare the number with each element of an array of floats."""
        values = thresholds.ravel().tolist()
        self._split_at(values)
        return [self.compare(comparison, value) for value in values]


class Uniform:
    """The stand-in for one uniform number, or for an array of them.

    Args:
        intervals: An array of Interval objects. It has no axes for a single number.
        real_type: What the real draw returns: float, numpy.float64 or numpy.ndarray.
        call: The name of the draw, for messages.
    """

    def __init__(self, intervals: NDArray[Any], real_type: type, call: str) -> None:
        self._intervals = intervals
        self._real_type = real_type
        self._call = call

    @classmethod
    def between(cls, low: float, high: float, call: str) -> Uniform:
        """Return the stand-in for a Python float that is uniform between two numbers."""
        intervals = np.empty((), object)
        intervals[()] = Interval(low, high)
        return cls(intervals, float, call)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Make `isinstance` answer as it does for the real draw."""
        return self._real_type

    def _compare(self, comparison: Comparison, other: Any) -> Any:
        if type(other) is Uniform:
            self.refuse_use()
        if self._real_type is float and type(other) in (float, int, bool, Fraction):
            return self._intervals.item().compare(comparison, float(other))
        is_one_number = not self._intervals.shape
        if is_one_number and type(other) is np.ndarray and other.ndim == 1 and other.dtype == float:
            # This is the usual way to draw from a list of probabilities, so it has a short cut.
            return np.array(self._intervals.item().compare_with_each(comparison, other), bool)
        # The same comparison with real numbers gives the result's type and shape, or its error.
        shape = self._intervals.shape
        real_draw = np.zeros(shape) if self._real_type is np.ndarray else self._real_type(0)
        example = comparison(real_draw, other)
        thresholds = np.asarray(other)
        if thresholds.dtype.kind not in "biuf" or type(example) not in (bool, np.bool_, np.ndarray):
            self.refuse_use()
        if self._real_type is float and thresholds.dtype in (np.float32, np.float16):
            thresholds = self._thresholds_before_rounding(comparison, thresholds)
        if not is_one_number:
            pairs: Iterable[Any] = np.broadcast(self._intervals, thresholds)
            answers = [interval.compare(comparison, float(value)) for interval, value in pairs]
        else:
            answers = self._intervals.item().compare_with_each(comparison, thresholds.astype(float))
        if isinstance(example, np.ndarray):
            return np.array(answers, dtype=bool).reshape(example.shape).copy()
        return type(example)(answers[0])

    def _thresholds_before_rounding(self, comparison: Comparison, thresholds: NDArray[Any]) -> Any:
        """Return the values at which a comparison with float32 or float16 changes its answer.

        numpy first rounds a Python float to the type of the other side. So `u < np.float32(1)` is
        false for all `u` above the middle between 1 and the next smaller float32.
        """
        if comparison in (operator.eq, operator.ne):
            self.refuse_use()
        direction = -math.inf if comparison in (operator.lt, operator.ge) else math.inf
        neighbours = np.nextafter(thresholds, direction)
        return np.asarray((thresholds.astype(float) + neighbours.astype(float)) / 2)

    def __lt__(self, other: Any) -> Any:
        return self._compare(operator.lt, other)

    def __le__(self, other: Any) -> Any:
        return self._compare(operator.le, other)

    def __gt__(self, other: Any) -> Any:
        return self._compare(operator.gt, other)

    def __ge__(self, other: Any) -> Any:
        return self._compare(operator.ge, other)

    def __eq__(self, other: Any) -> Any:
        return self._compare(operator.eq, other)

    def __ne__(self, other: Any) -> Any:
        return self._compare(operator.ne, other)

    def __array_ufunc__(self, function: np.ufunc, method: str, *sides: Any, **options: Any) -> Any:
        """Answer numpy, which calls this for `array > number` and for its own functions."""
        if function not in _COMPARISONS or method != "__call__" or options:
            self.refuse_use()
        comparison, exchanged = _COMPARISONS[function]
        left, right = sides
        if left is self:
            return self._compare(comparison, np.asarray(right))
        return self._compare(exchanged, np.asarray(left))

    def __len__(self) -> int:
        return len(self._intervals)

    def __getitem__(self, index: Any) -> Uniform:
        if not self._intervals.shape:
            self.refuse_use()
        selected = np.asarray(self._intervals[index])
        return Uniform(selected, np.ndarray if selected.shape else np.float64, self._call)

    def __iter__(self) -> Iterator[Uniform]:
        return iter([self[index] for index in range(len(self))])

    def __getattr__(self, name: str) -> Any:
        if not hasattr(self._real_type, name) or name.startswith("__array"):
            raise AttributeError(f"{self._real_type.__name__!r} object has no attribute {name!r}")
        if name in ("shape", "ndim", "size"):
            return getattr(self._intervals, name)
        return self.refuse_use()

    def refuse_use(self, *_arguments: Any, **_options: Any) -> NoReturn:
        """Refuse the environment, because it needs the value of the number."""
        if is_inside_space_method("MultiDiscrete.sample"):
            refuse(
                "MultiDiscrete.sample() rounds continuous random numbers, so its outcomes cannot "
                "be listed. In place of `space.sample()`, write "
                "`space.start + self.np_random.integers(space.nvec)`"
            )
        refuse(
            f"the result of {self._call}() is used as a number, so its outcomes cannot be listed. "
            f"Only compare it with a fixed number or array, as in `{self._call}() < 0.1`, or draw "
            "from a list of values with choice()"
        )


_BINARY_OPERATIONS = ("add", "sub", "mul", "truediv", "floordiv", "mod", "divmod", "pow", "matmul")
_OTHER_OPERATIONS = (
    *("neg", "pos", "abs", "round", "floor", "ceil", "trunc", "setitem", "contains"),
    *("bool", "int", "float", "complex", "index", "hash", "str", "repr", "format"),
    *("array", "array_function", "reduce_ex"),
)
for _name in (
    *_BINARY_OPERATIONS,
    *(f"r{name}" for name in _BINARY_OPERATIONS),
    *_OTHER_OPERATIONS,
):
    setattr(Uniform, f"__{_name}__", Uniform.refuse_use)
