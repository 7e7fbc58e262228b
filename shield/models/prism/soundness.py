"""The states in which every enabled command has a distribution and keeps its variables in range.

Unchecked, Storm takes any numbers for probabilities and wraps a value that leaves its range. Its
own checks also refuse a sum that is 1 but for rounding, as in 0.7 + 0.2 + 0.1. So the program gets
one more condition, and a state that breaks it is not explored.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import stormpy
from stormpy.developer.storage import Expression

from shield.errors import InvalidInput
from shield.models.graph import ROUNDING
from shield.models.prism.arithmetic import UNDEFINED, balanced, narrowed, value_of
from shield.models.prism.program import Command, Program
from shield.models.prism.source import State, state_text


class _Demand(NamedTuple):
    """That a value exists, and lies between two numbers unless it is true or false."""

    value: Any
    low: float
    high: float
    complaint: str
    chance: Any = None
    """The demand is void where this probability is 0."""
    defined: Any = None

    def condition(self) -> Any:
        manager = self.value.manager
        parts = [] if self.defined is None else [self.defined]
        if not self.value.has_boolean_type():
            low, high = (manager.rational(stormpy.Rational(n)) for n in (self.low, self.high))
            parts += Expression.Leq(low, self.value), Expression.Leq(self.value, high)
        met = balanced(Expression.And, parts)
        if self.chance is None or not self.chance.contains_variables():
            return met
        return Expression.Or(Expression.Eq(self.chance, manager.integer(0)), met)


class Soundness:
    def __init__(self, program: Program) -> None:
        self._program = program
        conditions = [
            defined
            for command in program.commands.values()
            if (defined := self._guard_defined(command)) is not None
        ]
        for label, commands in program.by_label.items():
            if kept := list(self._conditions(commands)):
                everything = program.all_of(kept)
                conditions += [
                    Expression.Implies(program.enabled(label), everything) if label else everything
                ]
        self.condition = program.all_of(conditions)

    def fault(self, state: State) -> InvalidInput:
        """Of a state that breaks the condition."""
        valuation = self._program.valuation(state)
        where = state_text(state, self._program.variables)
        for command in self._program.commands.values():
            if complaint := self._complaint(command, valuation):
                return InvalidInput(
                    f"{complaint}, in the command [{command.label}] {command.place}, at {where}"
                )
        return InvalidInput(f"a probability or a variable goes out of range at {where}")

    def _complaint(self, command: Command, valuation: dict[Any, Any]) -> str | None:
        if not _holds(self._guard_defined(command), valuation):
            return UNDEFINED
        runs = command.storm.guard_expression, self._program.enabled(command.label)
        for demand in self._demands(command) if all(_holds(c, valuation) for c in runs) else ():
            if demand.chance is None or _number(demand.chance, valuation) != 0:
                if not _holds(demand.defined, valuation):
                    return UNDEFINED
                if not demand.low <= (number := _number(demand.value, valuation)) <= demand.high:
                    return demand.complaint.format(f"{number:.12g}")
        return None

    def _guard_defined(self, command: Command) -> Any:
        return value_of(command.storm.guard_expression, self._program.box).defined

    def _conditions(self, commands: list[Command]) -> Iterator[Any]:
        for command in commands:
            if demands := [demand.condition() for demand in self._demands(command)]:
                guard = command.storm.guard_expression
                yield Expression.Implies(guard, self._program.all_of(demands))

    def _demands(self, command: Command) -> Iterator[_Demand]:
        """Those that the text alone does not settle, as each one slows every build."""
        chances = [update.probability_expression for update in command.storm.updates]
        demands = [
            _Demand(chance, 0, 1 + ROUNDING, "a probability is {}, not from 0 to 1")
            for chance in chances
        ]
        total = balanced(Expression.Plus, chances)
        demands += [
            _Demand(total, 1 - ROUNDING, 1 + ROUNDING, "the probabilities sum to {}, not 1")
        ]
        for chance, update in zip(chances, command.storm.updates, strict=True):
            if chance.contains_variables() or _number(chance, {}) != 0:
                for variable, value in update.get_as_variable_to_expression_map().items():
                    low, high = self._program.box.get(variable.name, (-math.inf, math.inf))
                    complaint = f"{variable.name} becomes {{}}, out of its range {low}..{high}"
                    demands += [_Demand(value, low, high, complaint, chance)]
        box = narrowed(self._program.box, command.storm.guard_expression)
        for demand in demands:
            analysis = value_of(demand.value, box)
            (low, high), defined = analysis.interval, analysis.defined
            if defined is not None or not (demand.low <= low and high <= demand.high):
                yield demand._replace(defined=defined)


def _number(expression: Any, valuation: dict[Any, Any]) -> float:
    return float(expression.substitute(valuation).evaluate_as_double())


def _holds(condition: Any, valuation: dict[Any, Any]) -> bool:
    return condition is None or bool(condition.substitute(valuation).evaluate_as_bool())
