"""Has Storm parse a PRISM program, and offers the parts of it that the shield needs.

A PRISM program is a set of *modules*. Each has variables and *commands*:

    module robot
      x : [0..9] init 0;
      [go] x<9 -> 0.9 : (x'=x+1) + 0.1 : true;
    endmodule

This command has the *action label* `go` and the *guard* `x<9`. Where the guard is true, the command
can run, and takes one of its two *updates* with the given probability. Modules that share an action
label synchronise: each of them runs one command with that label, in the same step. A *state label*,
such as `label "home" = x=0;`, is something else: it names a condition on the state.

`Program` holds the result of parsing, with every constant and formula replaced by its definition.
From it, `faults.py` and `unsafe.py` make their conditions, and `building.py` builds states.
Storm's objects have no type annotations, and so appear as `Any`. This runs in the worker process.
"""

from __future__ import annotations

import math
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
    EXACT_INTEGER_LIMIT,
    Box,
    balanced,
    conjuncts,
    negated,
    require_defined_constants,
    taken_apart,
)
from shield.models.prism.dialect import Translation, advice_on
from shield.models.prism.residues import with_original_probability
from shield.models.prism.user_input import Constant, PrismInput, State, Variable, listed, unknown
from shield.values import shown

_SYNTAX_ERROR = re.compile(r"Parsing error at (?P<line>\d+):\d+:(?P<cause>.*?)here:", re.DOTALL)
_MAY_BE_UNDEFINED = re.compile(r"[*^/]|\d{9}|floor|ceil|log")
"""Matches the text of each expression that may have an undefined part without variables.

It saves time, because an expression that does not match need not be analysed. Such an expression
can only add, subtract and compare numbers of at most 8 digits. To reach 53 bits, a sum of these
needs 90 million terms, which is more than `MAX_SYMBOLS` in `expansion.py` allows.
"""
_FORMULA_LABEL = "_shield_formula_"
"""The start of the name of each state label that `_parse` adds."""
_RANGE_OF_INT = -(2**31), 2**31 - 1
"""The range of a variable that is declared as `x : int`. Storm stores it in 32 bits."""


class Command(NamedTuple):
    """One command of the program."""

    label: str
    """The action label. It is empty for a command that starts with `[]`."""
    module: str
    """The name of the module that has the command."""
    number: int
    """The command's position in its module, counted from 1."""
    storm: Any
    """Storm's object for the command, which has the guard and the updates."""

    @property
    def place(self) -> str:
        """The command's name for the user, such as "robot.2" for the second one of `robot`."""
        return f"{self.module}.{self.number}"


class Program:
    """A parsed PRISM program whose constants all have values.

    Attributes:
        translation: The text that Storm has parsed. It can translate further expressions.
        definitions: The expression that each constant and each formula stands for, by name.
        storm: Storm's object for the program, with the constants and formulas written out.
        manager: Storm's expression manager, which knows the variables and makes literals.
        labels: The condition of each state label, by name.
        variables: The variables, in the order in which a `State` lists their values.
        box: The range of each integer variable, by name.
        commands: The commands, by the index that Storm gives them.
        commands_by_label: The commands of each action label. Those without one are under "".
        initial: The condition that is true in the initial states.
    """

    def __init__(self, prism_input: PrismInput) -> None:
        """Parse a program, and raise InvalidInput if it or its constants are wrong."""
        self.translation = Translation(prism_input.text)
        parsed = _with_constants(
            _parse(prism_input.text, self.translation), dict(prism_input.constants)
        )
        definitions = _definitions(parsed)
        _refuse_undefined_constant_parts(parsed, definitions)
        self.definitions = {variable.name: value for variable, value in definitions.items()}
        self.storm = _written_out(parsed)
        self.manager = self.storm.expression_manager
        self.labels = dict(_user_labels(self.storm))
        self.variables = tuple(_variables(self.storm))
        self.box: Box = {each.name: each.bounds for each in self.variables if each.bounds}
        self.commands = {
            command.global_index: Command(command.action_name, module.name, number, command)
            for module in self.storm.modules
            for number, command in enumerate(module.commands, 1)
        }
        self.commands_by_label: dict[str, list[Command]] = defaultdict(list)
        for command in self.commands.values():
            self.commands_by_label[command.label].append(command)
        self.initial = self.storm.initial_states_expression

    def enabled(self, label: str) -> Any:
        """Return the condition under which the program can take a step with this action label.

        Every module that uses the label needs a command with that label whose guard is true.
        Commands without a label do not synchronise, so for the label "" one true guard is enough.
        """
        groups = defaultdict(list)
        for command in self.commands_by_label[label]:
            group = command.module if label else "all modules"
            groups[group].append(command.storm.guard_expression)
        return self.all_of([balanced(Expression.Or, guards) for guards in groups.values()])

    def deadlock(self) -> Any:
        """Return the condition under which the program can take no step at all."""
        return self.all_of([negated(self.enabled(label)) for label in self.commands_by_label])

    def valuation(self, state: State) -> dict[Any, Any]:
        """Return a state as a mapping from Storm's variables to literals, for `substitute`."""
        return {
            self.manager.get_variable(variable.name): _literal(self.manager, variable.typed(value))
            for variable, value in zip(self.variables, state, strict=True)
        }

    def is_at(self, state: State) -> Any:
        """Return the condition that is true in this state alone, such as `x=3 & y=0`."""
        equations = []
        for variable, value in self.valuation(state).items():
            equals = Expression.Iff if value.has_boolean_type() else Expression.Eq
            equations.append(equals(variable.get_expression(), value))
        return self.all_of(equations)

    def stand_in(self, name: str) -> Any:
        """Return a boolean variable that is no part of the program, to serve as a placeholder.

        A *property* is a question for Storm, such as `Pmin=? [a U b]`. Storm makes one only from
        text, but our conditions are objects. So a property is parsed with placeholders in it, and
        the conditions are then substituted for them.
        """
        reserved_name = f"_shield_{name}"
        if not self.manager.has_variable(reserved_name):
            self.manager.declare_boolean_variable(reserved_name)
        return self.manager.get_variable(reserved_name)

    def all_of(self, conditions: list[Any]) -> Any:
        """Return the conjunction of the conditions, which is `true` if there are none."""
        return balanced(Expression.And, conditions) if conditions else self.manager.boolean(True)


@lru_cache(1)
def parsed_program(prism_input: PrismInput) -> Program:
    """Return the parsed program. A worker serves one model, so it parses the text only once."""
    # A generated expression may be thousands of operators deep, and we analyse it recursively.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 50_000))
    return Program(prism_input)


@contextmanager
def storm_errors(user_text: str = "") -> Iterator[None]:
    """Turn Storm's complaints about a program into InvalidInput, with a tidied message.

    Args:
        user_text: The program as the user wrote it. A syntax error quotes its line from this text,
            because Storm's own message quotes the respelled line.
    """
    try:
        yield
    except RuntimeError as error:
        # Remove the name of the C++ exception, and that of the temporary file that Storm read.
        message = re.sub(r"^\w+Exception: | in (file )?'?/dev/fd/\d+'?", "", str(error))
        message = with_original_probability(message)
        syntax_error = _SYNTAX_ERROR.search(message)
        if syntax_error:
            number, lines = int(syntax_error["line"]), user_text.split("\n")
            line = lines[number - 1] if number <= len(lines) else ""
            cause = advice_on(line) or syntax_error["cause"]
            message = f"syntax error in line {number}: {cause} in: {line}"
        if "not properly parsed by ExprTk" in message:  # ExprTk is Storm's evaluator.
            message = "an expression is nested too deeply for Storm; group it with brackets"
        raise InvalidInput(" ".join(message.split())[:500]) from None


# The steps of parsing, in the order in which `Program` takes them.


def _parse(text: str, translation: Translation) -> Any:
    """Have Storm parse the translation of a text, and return Storm's program.

    The user's `unsafe` may name a formula, but stormpy gives no access to formulas. It does give
    access to state labels. So for each formula f we add a label with the condition `f = f`, which
    is valid whether f is a number or a truth value. `_definitions` reads its left side back.
    """
    added_labels = "".join(
        f'\nlabel "{_FORMULA_LABEL}{name}" = {name} = {name};'
        for name in re.findall(r"\bformula\s+(\w+)", text)
    )
    with storm_errors(text):
        return parse_text(translation.text + added_labels)


def _with_constants(storm_program: Any, given: dict[str, Constant]) -> Any:
    """Give the user's values to the constants that the file leaves open, as in `const int N;`.

    Raises:
        InvalidInput: An open constant has no fitting value, or a value is for any other name.
    """
    needed = {constant.name: constant for constant in storm_program.get_undefined_constants()}
    for name in given:
        if name in needed:
            continue
        if storm_program.has_constant(name):
            raise InvalidInput(f"the constant {name} already has a value in the file")
        raise unknown("open constant", name, needed)
    missing = [name for name in needed if name not in given]
    if missing:
        noun = "constants" if len(missing) > 1 else "constant"
        raise InvalidInput(f"no value for the {noun} {listed(missing)}")
    values = {
        constant.expression_variable: _literal_for(constant, given[name], storm_program)
        for name, constant in needed.items()
    }
    with storm_errors():
        return storm_program.define_undefined_constants(values)


def _literal_for(constant: Any, value: Constant, storm_program: Any) -> Any:
    """Return the user's value as a literal of the constant's type, or raise InvalidInput."""
    manager = storm_program.expression_manager
    if constant.type.is_boolean:
        wanted = "true or false"
        if isinstance(value, bool):
            return manager.boolean(value)
    elif constant.type.is_integer:
        wanted = "a whole number of at most 53 bits"
        if (
            not isinstance(value, bool)
            and value.denominator == 1
            and abs(value) < EXACT_INTEGER_LIMIT
        ):
            return manager.integer(int(value))
    else:
        wanted = "a number"
        if not isinstance(value, bool):
            return manager.rational(stormpy.Rational(str(value)))
    if isinstance(value, bool):
        given = str(value).lower()
    else:
        given = shown(int(value) if value.denominator == 1 else float(value))
    raise InvalidInput(f"the constant {constant.name} must be {wanted}, not {given}")


def _definitions(storm_program: Any) -> dict[Any, Any]:
    """Map Storm's variable for each constant and each formula to its written-out definition.

    Raises:
        InvalidInput: A constant is undefined in the sense of `arithmetic.py`, as 1/0 is.
    """
    definitions: dict[Any, Any] = {}
    for constant in storm_program.constants:
        definition = constant.definition.substitute(definitions)
        require_defined_constants(definition)
        definitions[constant.expression_variable] = definition
    with storm_errors():
        labels = storm_program.substitute_formulas().labels
    for label in labels:
        if label.name.startswith(_FORMULA_LABEL):
            name = label.name.removeprefix(_FORMULA_LABEL)
            definition = label.expression.get_operand(0).substitute(definitions)
            definitions[storm_program.expression_manager.get_variable(name)] = definition
    return definitions


def _refuse_undefined_constant_parts(storm_program: Any, definitions: dict[Any, Any]) -> None:
    """Raise InvalidInput if a part without variables is undefined, as `pow(N, 64)` is for N=2.

    "Undefined" is meant as in `arithmetic.py`, and has nothing to do with open constants.

    This must come before `_written_out`. There Storm computes such parts with 64-bit integers,
    which overflow silently and would leave a wrong number that looks harmless.
    """
    for expression in _expressions(storm_program):
        written_out = expression.substitute(definitions)
        if _MAY_BE_UNDEFINED.search(str(written_out)):
            require_defined_constants(written_out)


def _written_out(storm_program: Any) -> Any:
    """Replace the formulas and constants by their definitions, and gather the initial values.

    With its initial values in one `init ... endinit` condition, the program can later be started
    in any state by replacing that condition.
    """
    with storm_errors():
        storm_program = storm_program.substitute_formulas().substitute_constants()
        if storm_program.has_initial_states_expression:
            return storm_program
        return storm_program.replace_variable_initialization_by_init_expression()


# The functions below read parts out of Storm's program.


def _user_labels(storm_program: Any) -> Iterator[tuple[str, Any]]:
    """Yield the name and the condition of each state label that `_parse` did not add."""
    for label in storm_program.labels:
        if not label.name.startswith(_FORMULA_LABEL):
            yield label.name, label.expression


def _expressions(storm_program: Any) -> Iterator[Any]:
    """Yield the expressions of the state labels, initial values, ranges and commands."""
    for _, condition in _user_labels(storm_program):
        yield condition
    if storm_program.has_initial_states_expression:
        yield storm_program.initial_states_expression
    for variable in _declarations(storm_program):
        if not storm_program.has_initial_states_expression:
            yield variable.initial_value_expression
        if _has_range(variable):
            yield variable.lower_bound_expression
            yield variable.upper_bound_expression
    for module in storm_program.modules:
        for command in module.commands:
            yield command.guard_expression
            for update in command.updates:
                yield update.probability_expression
                yield from update.get_as_variable_to_expression_map().values()


def _variables(storm_program: Any) -> Iterator[Variable]:
    """Yield each variable with its range and its initial value."""
    initial = dict(_stated_values(storm_program.initial_states_expression))
    for variable in _declarations(storm_program):
        yield Variable(variable.name, _bounds(variable), initial.get(variable.name))


def _declarations(storm_program: Any) -> Iterator[Any]:
    """Yield Storm's object for each variable: first the global ones, then each module's."""
    yield from storm_program.global_integer_variables
    yield from storm_program.global_boolean_variables
    for module in storm_program.modules:
        yield from module.integer_variables
        yield from module.boolean_variables


def _has_range(variable: Any) -> bool:
    """Tell whether a variable is declared with a range like `[0..9]`, and not as int or bool."""
    if variable.expression_variable.has_boolean_type():
        return False
    # stormpy has no test for a missing bound. But the text of a missing bound has this word.
    return "notinitialized" not in str(variable.lower_bound_expression)


def _bounds(variable: Any) -> tuple[int, int] | None:
    """Return the lowest and the highest value of an integer variable, or None for a boolean."""
    if variable.expression_variable.has_boolean_type():
        return None
    if not _has_range(variable):
        return _RANGE_OF_INT
    low = variable.lower_bound_expression.evaluate_as_int()
    high = variable.upper_bound_expression.evaluate_as_int()
    if max(abs(low), abs(high)) >= EXACT_INTEGER_LIMIT:
        raise InvalidInput(f"the range of {variable.name} exceeds 53 bits, where Storm would round")
    return low, high


def _stated_values(initial_states: Any) -> Iterator[tuple[str, int]]:
    """Yield the name and the value of each variable whose value the initial condition states.

    Only parts of a conjunction like `x=1`, `b` and `!c` count. So `x=1 & b & !c & y<3` gives values
    for x, b and c, but not for y. No equation is solved: `x+1=2` gives nothing.
    """
    for part in conjuncts(initial_states):
        operator, operands = taken_apart(part)
        if part.is_variable():
            yield part.get_identifier(), True
        elif operator == "NOT" and operands[0].is_variable():
            yield operands[0].get_identifier(), False
        elif operator in ("EQUAL", "IFF"):
            left, right = operands
            for variable, value in (left, right), (right, left):
                if variable.is_variable() and not value.contains_variables():
                    yield variable.get_identifier(), _evaluate(value)


def _evaluate(expression: Any) -> int:
    """Return the value of an expression without variables, as a bool or an int."""
    if expression.has_boolean_type():
        return bool(expression.evaluate_as_bool())
    number = expression.evaluate_as_double()
    if math.isinf(number):
        raise InvalidInput(f"the initial value {str(expression)[:80]} is infinite")
    return int(number)


def _literal(manager: Any, value: int) -> Any:
    """Return a bool or an int as one of Storm's expressions."""
    return manager.boolean(value) if isinstance(value, bool) else manager.integer(value)
