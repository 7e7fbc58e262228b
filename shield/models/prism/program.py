"""A parsed PRISM program, with its constants, variables and commands."""

from __future__ import annotations

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple

import stormpy
from stormpy.developer.storage import Expression

from shield.engines.storm.solver import parse_text
from shield.errors import InvalidInput
from shield.models.prism.arithmetic import (
    EXACT,
    Box,
    balanced,
    conjuncts,
    negated,
    taken_apart,
    value_of,
)
from shield.models.prism.dialect import Translation, advice_on
from shield.models.prism.source import Constant, PrismInput, State, Variable, listed, unknown

_SYNTAX_ERROR = re.compile(r"Parsing error at (\d+):\d+:(.*?)here:", re.DOTALL)
_GROWS = re.compile(r"[*^/]|\d{15}|floor|ceil")
_FORMULA_LABEL = "_shield_formula_"
_UNBOUNDED = -(2**31), 2**31 - 1  # Storm keeps 32 bits of an `int`


class Command(NamedTuple):
    label: str
    module: str
    number: int
    storm: Any

    @property
    def place(self) -> str:
        """Such as robot.2, for the second command of the module robot."""
        return f"{self.module}.{self.number}"


class Program:
    def __init__(self, source: PrismInput) -> None:
        self.translation = Translation(source.text)
        parsed = _with_constants(_parsed(source.text, self.translation), dict(source.constants))
        self.meanings = _meanings(parsed)
        """Of the constants and formulas, by name."""
        self.storm = program = _expanded(parsed)
        self.manager = program.expression_manager
        self.labels = {
            label.name: label.expression
            for label in program.labels
            if not label.name.startswith(_FORMULA_LABEL)
        }
        self.variables = tuple(_variables(program))
        self.box: Box = {each.name: each.bounds for each in self.variables if each.bounds}
        self.commands = {
            command.global_index: Command(command.action_name, module.name, number, command)
            for module in program.modules
            for number, command in enumerate(module.commands, 1)
        }
        self.by_label: dict[str, list[Command]] = defaultdict(list)
        for command in self.commands.values():
            self.by_label[command.label].append(command)
        self.initial = program.initial_states_expression

    def enabled(self, label: str) -> Any:
        """Each module that knows the label has a command for it. Without a label, one will do."""
        guards = defaultdict(list)
        for command in self.by_label[label]:
            guards[label and command.module].append(command.storm.guard_expression)
        return self.all_of([balanced(Expression.Or, each) for each in guards.values()])

    def deadlock(self) -> Any:
        return self.all_of([negated(self.enabled(label)) for label in self.by_label])

    def valuation(self, state: State) -> dict[Any, Any]:
        return {
            self.manager.get_variable(variable.name): _literal(self.manager, variable.typed(value))
            for variable, value in zip(self.variables, state, strict=True)
        }

    def stand_in(self, name: str) -> Any:
        """A boolean variable to parse in the place of an expression, which then replaces it."""
        if not self.manager.has_variable(name := f"_shield_{name}"):
            self.manager.declare_boolean_variable(name)
        return self.manager.get_variable(name)

    def is_at(self, state: State) -> Any:
        equations = [
            (Expression.Iff if value.has_boolean_type() else Expression.Eq)(
                variable.get_expression(), value
            )
            for variable, value in self.valuation(state).items()
        ]
        return self.all_of(equations)

    def all_of(self, conditions: list[Any]) -> Any:
        return balanced(Expression.And, conditions) if conditions else self.manager.boolean(True)


@lru_cache(1)
def parsed_program(source: PrismInput) -> Program:
    # A generated label may be a chain of thousands of alternatives, and is walked by recursion.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 50_000))
    return Program(source)


@contextmanager
def storm_errors(source: str = "") -> Iterator[None]:
    """What Storm finds wrong with a program is bad input, in Storm's words."""
    try:
        yield
    except RuntimeError as error:
        message = re.sub(r"^\w+Exception: | in (file )?'?/dev/fd/\d+'?", "", str(error))
        if syntax := _SYNTAX_ERROR.search(message):
            # Storm quotes the line as it was respelled.
            line = "".join(source.split("\n")[int(syntax[1]) - 1 :][:1])
            message = f"syntax error in line {syntax[1]}: {advice_on(line) or syntax[2]} in: {line}"
        if "not properly parsed by ExprTk" in message:
            message = "an expression is nested too deeply for Storm; group it with brackets"
        raise InvalidInput(" ".join(message.split())[:500]) from None


def _parsed(text: str, translation: Translation) -> Any:
    # stormpy shows a formula only inside a label.
    shown = "".join(
        f'\nlabel "{_FORMULA_LABEL}{name}" = {name} = {name};'
        for name in re.findall(r"\bformula\s+(\w+)", text)
    )
    with storm_errors(text):
        return parse_text(translation.text + shown)


def _meanings(program: Any) -> dict[str, Any]:
    """Huge constants are refused here, before Storm folds them in 64 bits, which wrap round."""
    values: dict[Any, Any] = {}
    for constant in program.constants:
        values[constant.expression_variable] = constant.definition.substitute(values)
        value_of(values[constant.expression_variable], {})
    with storm_errors():
        labels = program.substitute_formulas().labels
    for label in labels:
        if (name := label.name.removeprefix(_FORMULA_LABEL)) != label.name:
            formula = label.expression.get_operand(0).substitute(values)
            values[program.expression_manager.get_variable(name)] = formula
    for expression in _expressions(program):
        if _GROWS.search(str(expression := expression.substitute(values))):
            value_of(expression, {})
    return {variable.name: value for variable, value in values.items()}


def _expressions(program: Any) -> Iterator[Any]:
    for label in program.labels:
        if not label.name.startswith(_FORMULA_LABEL):
            yield label.expression
    for variable in _declared(program):
        if _has_range(variable):
            yield from (variable.lower_bound_expression, variable.upper_bound_expression)
    for command in (command for module in program.modules for command in module.commands):
        yield command.guard_expression
        for update in command.updates:
            yield update.probability_expression
            yield from update.get_as_variable_to_expression_map().values()


def _expanded(program: Any) -> Any:
    with storm_errors():
        program = program.substitute_formulas().substitute_constants()
        if program.has_initial_states_expression:
            return program
        return program.replace_variable_initialization_by_init_expression()


def _with_constants(program: Any, given: dict[str, Constant]) -> Any:
    needed = {constant.name: constant for constant in program.get_undefined_constants()}
    for name in given.keys() - needed.keys():
        if program.has_constant(name):
            raise InvalidInput(f"the constant {name} already has a value in the file")
        raise unknown("open constant", name, needed)
    if missing := [name for name in needed if name not in given]:
        raise InvalidInput(f"no value for the constant{'s' * (len(missing) > 1)} {listed(missing)}")
    manager, values = program.expression_manager, {}
    for name, constant in needed.items():
        values[constant.expression_variable] = _constant(manager, constant, given[name])
    with storm_errors():
        return program.define_undefined_constants(values)


def _constant(manager: Any, constant: Any, value: Constant) -> Any:
    if constant.type.is_boolean:
        wanted = "true or false"
        if isinstance(value, bool):
            return manager.boolean(value)
    elif constant.type.is_integer:
        wanted = "a whole number of at most 53 bits"
        if not isinstance(value, bool) and value.denominator == 1 and abs(value) < EXACT:
            return manager.integer(int(value))
    else:
        wanted = "a number"
        if not isinstance(value, bool):
            return manager.rational(stormpy.Rational(str(value)))
    given = str(value).lower() if isinstance(value, bool) else f"{float(value):g}"
    raise InvalidInput(f"the constant {constant.name} must be {wanted}, not {given}")


def _literal(manager: Any, value: int) -> Any:
    return manager.boolean(value) if isinstance(value, bool) else manager.integer(value)


def _declared(program: Any) -> Iterator[Any]:
    yield from (*program.global_integer_variables, *program.global_boolean_variables)
    for module in program.modules:
        yield from (*module.integer_variables, *module.boolean_variables)


def _variables(program: Any) -> Iterator[Variable]:
    initial = dict(_fixed_values(program.initial_states_expression))
    for variable in _declared(program):
        yield Variable(variable.name, _bounds(variable), initial.get(variable.name))


def _has_range(variable: Any) -> bool:
    return "notinitialized" not in str(
        getattr(variable, "lower_bound_expression", "notinitialized")
    )


def _bounds(variable: Any) -> tuple[int, int] | None:
    if not _has_range(variable):
        return None if variable.expression_variable.has_boolean_type() else _UNBOUNDED
    low, high = variable.lower_bound_expression, variable.upper_bound_expression
    bounds = low.evaluate_as_int(), high.evaluate_as_int()
    if max(map(abs, bounds)) >= EXACT:
        raise InvalidInput(f"the range of {variable.name} passes 53 bits, where Storm would round")
    return bounds


def _fixed_values(initial_states: Any) -> Iterator[tuple[str, int]]:
    """From the parts of a conjunction that are like `x=1`, `b` or `!b`."""
    for part in conjuncts(initial_states):
        operator, operands = taken_apart(part)
        if part.is_variable():
            yield part.get_identifier(), True
        elif operator == "NOT" and operands[0].is_variable():
            yield operands[0].get_identifier(), False
        elif operator in ("EQUAL", "IFF"):
            for name, value in operands, operands[::-1]:
                if name.is_variable() and not value.contains_variables():
                    yield name.get_identifier(), _evaluated(value)


def _evaluated(expression: Any) -> int:
    if expression.has_boolean_type():
        return bool(expression.evaluate_as_bool())
    return int(expression.evaluate_as_double())
