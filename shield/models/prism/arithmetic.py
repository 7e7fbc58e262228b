"""Finds the range of an expression, and the states in which Storm computes it correctly.

Storm computes with doubles and never reports an arithmetic error. At x=0, each of `mod(3, x)`,
`x/x` and `log(x-1, 2)` gives NaN (not a number), and a comparison with NaN is false. A whole number
of more than 53 bits is rounded. Either could make an unsafe state look safe. We call such a value
*undefined*. An infinite quotient is defined, as it is in PRISM: `1/x > 0` is true at x=0.

Testing every expression in every state would be slow. So `analysis_of` uses interval arithmetic:
from the ranges of the variables, it computes a range for each part of the expression.

    With x in 0..3,  x+1        lies in 1..4, and is always defined.
    With x in 1..3,  mod(3, x)  is always defined.
    With x in 0..3,  mod(3, x)  may be undefined.

Only in the last case does it build a *check*: a condition on the state that is true exactly where
the expression is defined. `faults.py` and `unsafe.py` have Storm evaluate the checks.

The expressions here are Storm's objects, parsed from respelled text (see `respelling.py`). So a mod
arrives as `a - b*floor(a/b)`, and a quotient is wrapped in powers of 1.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from operator import add, mul, truediv
from typing import Any, NamedTuple

from stormpy.developer.storage import Expression

from shield.errors import InvalidInput

EXACT_INTEGER_LIMIT = 2**53
"""The limit of exact arithmetic: a double holds every whole number up to this one exactly."""
NO_VALUE_MESSAGE = (
    "a value is out of range: a mod by less than 1, a result that is no number (such as 0/0, or a "
    "log or a root of a negative number), or a whole number past 53 bits"
)
"""The message for an undefined value."""
MAX_CHECK_SYMBOLS = 5_000_000
"""The most symbols that the check of one expression may have. About this many fill Storm's memory.

We found the value by measuring. The limits in `expansion.py` do not cover the checks: a check holds
copies of parts of its expression, and so can be far larger than the program.
"""

Interval = tuple[float, float]
"""The lowest and the highest value, both included."""
Box = dict[str, Interval]
"""The interval of each integer variable, by its name."""

_UNKNOWN = -math.inf, math.inf
"""The interval of a value that may be anything, even NaN. A truth value also has this interval."""
_EXTREME_AT_CORNERS: dict[str | None, Callable[[float, float], float]] = {
    "PLUS": add,
    "TIMES": mul,
    "DIVIDE": truediv,
    "MIN": min,
    "MAX": max,
}
"""The operators that take their lowest and highest values at the ends of the operands' ranges."""
_PASSING_NAN_ON = {"PLUS", "MINUS", "TIMES", "DIVIDE", "FLOOR", "CEIL", "OTHER"}
"""The operators whose result is NaN if an operand is. "OTHER" is `log`."""
_MIRRORED = {
    "EQUAL": "EQUAL",
    "NOT_EQUAL": "NOT_EQUAL",
    "LESS": "GREATER",
    "LESS_OR_EQUAL": "GREATER_OR_EQUAL",
    "GREATER": "LESS",
    "GREATER_OR_EQUAL": "LESS_OR_EQUAL",
}
"""What each comparison becomes when its sides are swapped: `3 < x` means `x > 3`."""


class Analysis(NamedTuple):
    """The result of analysing an expression: what is known about its value in all states."""

    interval: Interval
    """The interval holds every defined result. It may be wider than necessary."""
    defined: Any = None
    """The check: a Storm expression that is true in the states where this expression is defined.

    It is None if no check is needed, because the expression is defined in every state.
    """
    size: int = 1
    """The number of symbols in the expression."""
    check_size: int = 0
    """About how many symbols the check has. It contains copies of parts of the expression."""
    is_constant: bool = False
    """Whether the expression has no variable."""
    may_be_nan: bool = False
    """Whether the expression may be NaN even where its check holds. A truth value never is.

    Most operators pass a NaN on. So it is checked for only where it would get lost, as in a
    comparison. A long sum then needs one check, and not one for each of its partial sums.
    """


def analysis_of(expression: Any, box: Box) -> Analysis:
    """Analyse an expression, given the intervals in which its variables lie.

    Raises:
        InvalidInput: A part without variables is undefined, or the check would be too large.
    """
    value = _analyse(expression, box)
    if value.check_size > MAX_CHECK_SYMBOLS:
        raise InvalidInput(
            "checking that an expression has a value would exceed the limit of "
            f"{MAX_CHECK_SYMBOLS:,} symbols; give its variables ranges that keep each divisor "
            "above 0 and each whole number within 53 bits"
        )
    return value


def require_defined_constants(expression: Any) -> None:
    """Raise InvalidInput if a part of the expression that has no variables is undefined."""
    _analyse(expression, box={})


def _analyse(expression: Any, box: Box) -> Analysis:
    """Analyse an expression recursively. A variable that is not in the box may have any value."""
    if expression.is_variable():
        return Analysis(box.get(expression.get_identifier(), _UNKNOWN))
    operator, operands = taken_apart(expression)
    if operator == "ITE":  # Storm's name for "if, then, else"
        return _conditional(operands, box)
    if operator in ("AND", "OR"):
        return _connective(operator, list(_chained(operator, expression)), box)
    if operator == "IMPLIES":
        return _connective(operator, operands, box)
    values = [_analyse(each, box) for each in operands]
    if any(value.may_be_nan for value in values) and not _passes_nan_on(operator, values):
        values = list(map(_checked_for_nan, operands, values))
    return _operation(expression, operator, values)


def _passes_nan_on(operator: str | None, operands: list[Analysis]) -> bool:
    """Tell whether the result is NaN if an operand is. `max(1, NaN)` and `pow(NaN, 0)` are 1."""
    if any(operand.interval == (0, 0) for operand in operands):
        return False  # Storm's evaluator replaces `0*a` and `0/a` by 0, without computing a.
    return operator in _PASSING_NAN_ON or _is_power_of_1(operator, operands)


def _checked_for_nan(expression: Any, value: Analysis) -> Analysis:
    """Return the analysis of an expression, with a check that also fails where it is NaN."""
    if not value.may_be_nan:
        return value
    is_number = Expression.Eq(expression, expression)  # NaN does not equal itself.
    defined = is_number if value.defined is None else Expression.And(value.defined, is_number)
    check_size = value.check_size + 2 * value.size
    return value._replace(defined=defined, check_size=check_size, may_be_nan=False)


def _operation(expression: Any, operator: str | None, operands: list[Analysis]) -> Analysis:
    """Analyse a literal, or an operator that needs the values of all its operands."""
    size, is_constant = 1, True
    checks, check_size = [], 0
    for operand in operands:
        size += operand.size
        is_constant = is_constant and operand.is_constant
        if operand.defined is not None:
            checks.append(operand.defined)
            check_size += operand.check_size
    if expression.has_boolean_type():
        return Analysis(_UNKNOWN, _all_of(checks), size, check_size, is_constant)

    if not is_constant:
        interval = _interval(operator, [operand.interval for operand in operands])
    elif operator == "DIVIDE" and operands[1].interval[0] == 0:
        raise InvalidInput("there is a division by a constant that is 0, or a mod by less than 1")
    else:
        number = expression.evaluate_as_double()
        interval = _UNKNOWN if math.isnan(number) else (number, number)

    own_checks = []
    may_be_nan = interval == _UNKNOWN and (is_constant or _may_give_nan(operator, operands))
    if may_be_nan and operator == "DIVIDE" and operands[0].interval == (0, 0):
        # Storm's evaluator replaces `0/a` by 0, so this 0/0 would not show as NaN.
        own_checks.append(Expression.Neq(expression.get_operand(1), expression.manager.integer(0)))
    if _may_exceed_53_bits(expression, operator, operands, interval):
        # NaN fails these comparisons too, so they also find a mod by less than 1.
        may_be_nan = False
        own_checks.append(
            Expression.Less(expression.manager.integer(-EXACT_INTEGER_LIMIT), expression)
        )
        own_checks.append(
            Expression.Less(expression, expression.manager.integer(EXACT_INTEGER_LIMIT))
        )
        # Where these checks hold, the value is within 53 bits. With this narrower interval, an
        # enclosing operator such as `max` needs no check of its own.
        interval = (
            max(interval[0], 1 - EXACT_INTEGER_LIMIT),
            min(interval[1], EXACT_INTEGER_LIMIT - 1),
        )
    if is_constant and (own_checks or may_be_nan):
        raise InvalidInput(f"{str(expression)[:80]}: {NO_VALUE_MESSAGE}")
    checks += own_checks
    check_size += len(own_checks) * size
    return Analysis(interval, _all_of(checks), size, check_size, is_constant, may_be_nan)


def _interval(operator: str | None, operands: list[Interval]) -> Interval:
    """Return an interval that holds the result of an operator, given those of its operands."""
    (left_low, left_high), (right_low, right_high) = operands[0], operands[-1]
    if not all(map(math.isfinite, (left_low, left_high, right_low, right_high))):
        return _UNKNOWN
    if operator == "MINUS" and len(operands) == 1:
        return -left_high, -left_low
    if operator == "MINUS":
        return left_low - right_high, left_high - right_low
    if operator == "FLOOR":
        return math.floor(left_low), math.floor(left_high)
    if operator == "CEIL":
        return math.ceil(left_low), math.ceil(left_high)
    if operator == "POWER":
        return _interval_of_power(operands[0], operands[1])
    may_divide_by_0 = operator == "DIVIDE" and right_low <= 0 <= right_high
    if may_divide_by_0 or operator not in _EXTREME_AT_CORNERS:
        return _UNKNOWN
    function = _EXTREME_AT_CORNERS[operator]
    corners = [function(left, right) for left in operands[0] for right in operands[1]]
    return min(corners), max(corners)


def _interval_of_power(base: Interval, exponent: Interval) -> Interval:
    """Return an interval that holds a power.

    The result is `_UNKNOWN` unless the exponent is one fixed whole number, 0 or more.
    """
    degree = exponent[0]
    if exponent == (1, 1):
        return base
    if exponent[1] != degree or degree < 0 or degree % 1 != 0:
        return _UNKNOWN
    # We widen the base's interval to whole numbers, whose powers are exact. For a fraction, Storm's
    # repeated multiplication may round differently from Python's power.
    low, high = math.floor(base[0]), math.ceil(base[1])
    if degree * max(abs(low), abs(high)).bit_length() > EXACT_INTEGER_LIMIT.bit_length():
        return _UNKNOWN
    nearest_to_0 = min(max(low, 0), high)
    results = [each ** int(degree) for each in (low, nearest_to_0, high)]
    return min(results), max(results)


def _may_give_nan(operator: str | None, operands: list[Analysis]) -> bool:
    """Tell whether an operator may give NaN, if no interval is known for its result."""
    if operator != "POWER":
        # Every other operator is suspect, as in 0/0, log(-1, 2) and infinity minus infinity.
        return operator not in ("MIN", "MAX")
    base, exponent = operands[0].interval, operands[1].interval
    exponent_is_whole = exponent[0] == exponent[1] and exponent[0] % 1 == 0
    may_be_root_of_negative = base[0] < 0 and not exponent_is_whole
    return may_be_root_of_negative or operands[0].may_be_nan


def _is_power_of_1(operator: str | None, operands: list[Analysis]) -> bool:
    """Tell whether an expression is `pow(a, 1)`, in which a quotient and its operands arrive."""
    return operator == "POWER" and operands[1].interval == (1, 1)


def _may_exceed_53_bits(
    expression: Any, operator: str | None, operands: list[Analysis], interval: Interval
) -> bool:
    """Tell whether an expression is a whole number that may exceed 53 bits."""
    if interval[0] > -EXACT_INTEGER_LIMIT and interval[1] < EXACT_INTEGER_LIMIT:
        return False
    # Storm gives a quotient of whole numbers the type int, although it is a fraction. The same
    # holds for the power of 1 in which a quotient is wrapped.
    is_quotient = operator == "DIVIDE" or _is_power_of_1(operator, operands)
    return not is_quotient and bool(expression.has_integer_type())


def _conditional(operands: list[Any], box: Box) -> Analysis:
    """Analyse `condition ? then : otherwise`. The branch that is not taken may be undefined."""
    condition, then, otherwise = operands
    test = _analyse(condition, box)
    if test.defined is None and test.is_constant:
        taken, skipped = (then, otherwise) if condition.evaluate_as_bool() else (otherwise, then)
        value = _analyse(taken, box)
        return value._replace(is_constant=value.is_constant and not skipped.contains_variables())
    if_true, if_false = _analyse(then, narrowed(box, condition)), _analyse(otherwise, box)
    checks = [] if test.defined is None else [test.defined]
    check_size = test.check_size
    if if_true.defined is not None:
        checks.append(Expression.Implies(condition, if_true.defined))
        check_size += test.size + if_true.check_size
    if if_false.defined is not None:
        checks.append(Expression.Or(condition, if_false.defined))
        check_size += test.size + if_false.check_size
    low = min(if_true.interval[0], if_false.interval[0])
    high = max(if_true.interval[1], if_false.interval[1])
    size = 1 + test.size + if_true.size + if_false.size
    may_be_nan = if_true.may_be_nan or if_false.may_be_nan
    return Analysis((low, high), _all_of(checks), size, check_size, may_be_nan=may_be_nan)


def _connective(operator: str, operands: list[Any], box: Box) -> Analysis:
    """Analyse a conjunction `a & b & ...`, a disjunction `a | b | ...`, or `a => b`.

    An operand *decides* the result if it is false in a conjunction, or true in a disjunction. In
    `a => b`, a false `a` or a true `b` decides. The result is defined if all operands are defined,
    or if a defined operand decides it. For example, `y>0 & mod(x,y)=0` is defined at y=0.
    """
    values = [_analyse(operand, box) for operand in operands]
    size = len(values) - 1 + sum(value.size for value in values)
    is_constant = all(value.is_constant for value in values)
    if all(value.defined is None for value in values):
        return Analysis(_UNKNOWN, None, size, 0, is_constant)

    # The rule above mentions each operand's check twice, which would double the check at each level
    # of nesting. So we arrange the rule to mention the largest check only once. Call the operand
    # that has this check "the largest". The result is defined if
    #     another operand is defined and decides,
    #     or the largest is defined, and (it decides, or all the others are defined).
    if operator == "IMPLIES":
        deciders = [negated(operands[0]), operands[1]]
    else:
        deciders = [operand if operator == "OR" else negated(operand) for operand in operands]
    *others, (largest, largest_decides) = sorted(
        zip(values, deciders, strict=True), key=lambda pair: pair[0].check_size
    )
    alternatives = [
        decides if other.defined is None else Expression.And(other.defined, decides)
        for other, decides in others
    ]
    others_defined = _all_of([other.defined for other, _ in others if other.defined is not None])
    if others_defined is None:
        alternatives.append(largest.defined)
    else:
        rest = Expression.Or(largest_decides, others_defined)
        alternatives.append(Expression.And(largest.defined, rest))
    check_size = largest.check_size + sum(other.size + 2 * other.check_size for other, _ in others)
    check_size += 0 if others_defined is None else largest.size
    return Analysis(_UNKNOWN, balanced(Expression.Or, alternatives), size, check_size, is_constant)


def _all_of(checks: list[Any]) -> Any:
    """Return the conjunction of the checks, or None if there are none."""
    return balanced(Expression.And, checks) if checks else None


def narrowed(box: Box, condition: Any) -> Box:
    """Return the box, shrunk by what a condition says about single variables.

    With x in 0..9, the condition `x<5 & y>x` shrinks x to 0..4. Only those parts of a conjunction
    are used that compare a variable with a constant.
    """
    box = dict(box)
    for part in conjuncts(condition):
        relation, sides = taken_apart(part)
        if relation not in _MIRRORED:
            continue
        left, right = sides
        readings = (left, relation, right), (right, _MIRRORED[relation], left)
        for variable, comparison, bound in readings:
            name = variable.get_identifier() if variable.is_variable() else ""
            if name in box and not bound.contains_variables():
                box[name] = _restricted(box[name], comparison, bound.evaluate_as_double())
    return box


def _restricted(integers: Interval, relation: str, bound: float) -> Interval:
    """Shrink an interval of whole numbers to those that stand in the relation to the bound.

    The ends of the result are whole numbers again. If no number is left, the interval is returned
    unchanged, because the rest of this module cannot compute with an empty one.
    """
    if not math.isfinite(bound):
        return integers
    low, high = integers
    if relation == "NOT_EQUAL":
        low, high = (low + 1 if low == bound else low), (high - 1 if high == bound else high)
    if relation == "LESS":
        high = min(high, math.ceil(bound) - 1)
    if relation == "GREATER":
        low = max(low, math.floor(bound) + 1)
    if relation in ("EQUAL", "LESS_OR_EQUAL"):
        high = min(high, math.floor(bound))
    if relation in ("EQUAL", "GREATER_OR_EQUAL"):
        low = max(low, math.ceil(bound))
    return (low, high) if low <= high else integers


# The functions below take Storm's expressions apart and put them together.


def taken_apart(expression: Any) -> tuple[str | None, list[Any]]:
    """Return the name of an expression's outermost operator, such as "PLUS", and its operands.

    A variable or a literal gives None and no operands.
    """
    if not expression.is_function_application:
        return None, []
    operands = [expression.get_operand(index) for index in range(expression.arity)]
    try:
        return expression.operator.name, operands
    except (ValueError, RuntimeError):  # stormpy has no name for some operators, such as log.
        return "OTHER", operands


def conjuncts(condition: Any) -> Iterator[Any]:
    """Yield the parts of `a & b & c`, from right to left. Any other condition yields itself."""
    return _chained("AND", condition)


def _chained(operator: str, expression: Any) -> Iterator[Any]:
    """Yield the operands of a chain of one operator from right to left, however it is bracketed."""
    pending = [expression]
    while pending:
        part = pending.pop()
        outermost, operands = taken_apart(part)
        if outermost == operator:
            pending += operands
        else:
            yield part


def negated(condition: Any) -> Any:
    """Return `!condition`. It is written as `condition => false`, as stormpy has no negation."""
    return Expression.Implies(condition, condition.manager.boolean(False))


def balanced(operator: Callable[[Any, Any], Any], operands: list[Any]) -> Any:
    """Join one or more operands as a balanced tree, such as `(a & b) & (c & d)`.

    A plain chain of thousands of operands would be too deep for Storm's evaluator.
    """
    if len(operands) == 1:
        return operands[0]
    half = len(operands) // 2
    return operator(balanced(operator, operands[:half]), balanced(operator, operands[half:]))
