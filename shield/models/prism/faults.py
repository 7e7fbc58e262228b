"""Finds the states in which a PRISM program is faulty, so that they never count as safe.

A state is *faulty* if a guard is undefined there (see `arithmetic.py`), or if a command that can
run there breaks one of these requirements:

- Each probability lies between 0 and 1, and together they sum to 1. Both allow for rounding
  (see `SUM_TOLERANCE` and `residues.py`).
- Each update that can happen gives its variables defined values within their ranges.

For example, with `x : [0..3]` and the command `[] true -> (x'=x+1)`, the state x=3 is faulty.

By default Storm takes any numbers for probabilities, and wraps a value that leaves its range.
Its own optional checks are too strict: they refuse 0.7 + 0.2 + 0.1, whose rounded sum is not 1.
So we write "no fault" as one condition on the state, here `true => 0 <= x+1 & x+1 <= 3`.
`building.py` tells Storm not to explore past a state in which that condition is false.

This module runs in the worker process.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import stormpy
from stormpy.developer.storage import Expression

from shield.errors import InvalidInput
from shield.models.limits import SUM_TOLERANCE
from shield.models.prism.arithmetic import (
    EXACT_INTEGER_LIMIT,
    NO_VALUE_MESSAGE,
    analysis_of,
    balanced,
    narrowed,
)
from shield.models.prism.program import Command, Program
from shield.models.prism.user_input import State, state_text


class _Requirement(NamedTuple):
    """The requirement that one expression of a command is defined and lies within a range."""

    expression: Any
    """The expression: a probability, a sum of probabilities, or a variable's new value."""
    low: float
    high: float
    """The range includes both ends, and never NaN. It does not apply to a truth value."""
    complaint: str
    """The message for a value outside the range, with {} in the place of the value."""
    probability: Any = None
    """The probability of the update, if the expression is a variable's new value.

    In a state where it is 0 the update cannot happen, and so the requirement counts as met.
    """
    defined: Any = None
    """The condition under which the expression is defined. It is None if it always is."""

    def condition(self) -> Any:
        """Return the condition that is true in the states that meet the requirement."""
        manager = self.expression.manager
        parts = [] if self.defined is None else [self.defined]
        if not self.expression.has_boolean_type():
            low = manager.rational(stormpy.Rational(self.low))
            high = manager.rational(stormpy.Rational(self.high))
            parts += [Expression.Leq(low, self.expression), Expression.Leq(self.expression, high)]
        met = balanced(Expression.And, parts)
        if self.probability is None or not self.probability.contains_variables():
            return met
        return Expression.Or(Expression.Eq(self.probability, manager.integer(0)), met)

    def complaint_at(self, valuation: dict[Any, Any]) -> str | None:
        """Say how one state breaks the requirement. Return None if the state meets it."""
        if self.probability is not None and _number(self.probability, valuation) == 0:
            return None
        if not _holds(self.defined, valuation):
            return NO_VALUE_MESSAGE
        if self.expression.has_boolean_type():
            return None
        number = _number(self.expression, valuation)
        if self.low <= number <= self.high:
            return None
        # Twelve digits hide rounding noise, as in 0.30000000000000004. Whole numbers have none.
        is_exact_integer = number.is_integer() and abs(number) < EXACT_INTEGER_LIMIT
        return self.complaint.format(int(number) if is_exact_integer else f"{number:.12g}")


class FaultFinder:
    """Tells which states of one program are faulty, and why.

    Attributes:
        no_fault: Storm's expression that is false exactly in the faulty states.
    """

    def __init__(self, program: Program) -> None:
        """Build the condition. Raise InvalidInput if a part without variables is undefined."""
        self._program = program
        guard_checks = [self._guard_defined(command) for command in program.commands.values()]
        conditions = [check for check in guard_checks if check is not None]
        for label, commands in program.commands_by_label.items():
            command_conditions = list(self._conditions_of(commands))
            if not command_conditions:
                continue
            condition = program.all_of(command_conditions)
            if label:
                # A command with an action label runs only if the other modules can join it.
                condition = Expression.Implies(program.enabled(label), condition)
            conditions.append(condition)
        self.no_fault = program.all_of(conditions)

    def fault(self, state: State) -> InvalidInput:
        """Return the error for a faulty state. It names the command and the cause."""
        valuation = self._program.valuation(state)
        where = state_text(state, self._program.variables)
        for command in self._program.commands.values():
            complaint = self._complaint(command, valuation)
            if complaint:
                return InvalidInput(
                    f"{complaint}, in the command [{command.label}] {command.place}, at {where}"
                )
        # Storm's builder found a fault, but we found none. That can happen because the builder has
        # an evaluator of its own, which may round differently from `_number`.
        return InvalidInput(f"a probability or a variable goes out of range at {where}")

    def _complaint(self, command: Command, valuation: dict[Any, Any]) -> str | None:
        """Say what is wrong with one command in one state. Return None if nothing is."""
        if not _holds(self._guard_defined(command), valuation):
            return NO_VALUE_MESSAGE
        guard_is_true = _holds(command.storm.guard_expression, valuation)
        can_run = guard_is_true and _holds(self._program.enabled(command.label), valuation)
        if not can_run:
            return None
        for requirement in self._unproven_requirements(command):
            complaint = requirement.complaint_at(valuation)
            if complaint:
                return complaint
        return None

    def _guard_defined(self, command: Command) -> Any:
        """Return the condition under which a command's guard is defined, or None for always."""
        return analysis_of(command.storm.guard_expression, self._program.box).defined

    def _conditions_of(self, commands: list[Command]) -> Iterator[Any]:
        """Yield `guard => requirements` for each command that has an unproven requirement."""
        for command in commands:
            conditions = [each.condition() for each in self._unproven_requirements(command)]
            if conditions:
                guard = command.storm.guard_expression
                yield Expression.Implies(guard, self._program.all_of(conditions))

    def _unproven_requirements(self, command: Command) -> Iterator[_Requirement]:
        """Yield those requirements of a command that interval arithmetic cannot prove.

        Storm tests the condition in every state that it builds, so we leave out what we can. For
        example, the guard `x<3` proves that `x+1` stays within 0..3.
        """
        box = narrowed(self._program.box, command.storm.guard_expression)
        for requirement in self._requirements(command):
            analysis = analysis_of(requirement.expression, box)
            low, high = analysis.interval
            stays_in_range = requirement.low <= low and high <= requirement.high
            if analysis.defined is not None or not stays_in_range:
                yield requirement._replace(defined=analysis.defined)

    def _requirements(self, command: Command) -> Iterator[_Requirement]:
        """Yield every requirement of a command, as the module's docstring lists them."""
        updates = command.storm.updates
        probabilities = [update.probability_expression for update in updates]
        for probability in probabilities:
            yield _Requirement(
                probability, 0, 1 + SUM_TOLERANCE, "a probability is {}, not from 0 to 1"
            )
        total = balanced(Expression.Plus, probabilities)
        yield _Requirement(
            total, 1 - SUM_TOLERANCE, 1 + SUM_TOLERANCE, "the probabilities sum to {}, not 1"
        )
        for probability, update in zip(probabilities, updates, strict=True):
            never_happens = not probability.contains_variables() and _number(probability, {}) == 0
            if never_happens:
                continue
            for variable, value in update.get_as_variable_to_expression_map().items():
                # A boolean variable is not in the box. Its new value only has to be defined.
                low, high = self._program.box.get(variable.name, (-math.inf, math.inf))
                complaint = f"{variable.name} becomes {{}}, out of its range {low}..{high}"
                yield _Requirement(value, low, high, complaint, probability)


def _number(expression: Any, valuation: dict[Any, Any]) -> float:
    """Return the value of a numeric expression in the state that the valuation describes."""
    return float(expression.substitute(valuation).evaluate_as_double())


def _holds(condition: Any, valuation: dict[Any, Any]) -> bool:
    """Tell whether a condition is true in a state. None stands for a condition that always is."""
    return condition is None or bool(condition.substitute(valuation).evaluate_as_bool())
