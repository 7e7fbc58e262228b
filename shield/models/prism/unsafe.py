"""The user's text for what is unsafe becomes an expression, never a part of a property's text."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from stormpy import developer
from stormpy.developer import storage

from shield.errors import InvalidInput
from shield.models.prism.program import Program, storm_errors
from shield.models.prism.source import listed, unknown
from shield.values import shown

_NAME = re.compile(r'"\w+"|(?<![\w.])(?!true\b|false\b)[A-Za-z_]\w*\b(?!\s*\()')
_EXPRESSION = re.compile(r'[\w\s".,()+\-*/^%=<>!&|?:]+', re.ASCII)


def unsafe_expression(program: Program, text: str) -> Any:
    """A label's name, or a condition on variables, constants, formulas and "labels"."""
    labels = {label.name: label.expression for label in program.storm.labels}
    if text.strip() in labels:
        return labels[text.strip()]
    meanings: dict[str, Any] = {}

    def renamed(name: re.Match[str]) -> str:
        meanings[plain_name := f"name{len(meanings)}"] = _meaning(program, labels, name[0])
        return f" {plain_name} "

    if _EXPRESSION.fullmatch(text) and "//" not in text:
        bare, parser = _NAME.sub(renamed, text), storage.ExpressionParser(program.manager)
        parser.set_identifier_mapping(meanings)
        with suppress(RuntimeError):
            if (expression := parser.parse_from_string(bare)).has_boolean_type():
                return expression
    raise InvalidInput(
        f"unsafe must be a label, or an expression that is true or false, not {shown(text)}"
    )


def _meaning(program: Program, labels: dict[str, Any], name: str) -> Any:
    variables = [variable.name for variable in program.variables]
    if name.startswith('"'):
        if name[1:-1] not in labels:
            raise unknown("label", name[1:-1], labels)
        return labels[name[1:-1]]
    if name in variables:
        return program.manager.get_variable(name).get_expression()
    if program.storm.has_constant(name):
        return program.storm.get_constant(name).definition
    if program.manager.has_variable(name):
        return _formula(program, name)
    if name in labels:
        raise InvalidInput(f'within an expression, write the label {name} as "{name}"')
    raise InvalidInput(
        f"unsafe: unknown label or variable {shown(name)}; "
        f"labels: {listed(labels) or 'none'}; variables: {listed(variables)}"
    )


def _formula(program: Program, name: str) -> Any:
    """Only the parser of properties expands a formula, and only inside a condition."""
    is_boolean = program.manager.get_variable(name).has_boolean_type()
    other = program.stand_in("other").name
    text = f"{name} = {other}" if is_boolean else f"{name} = ({other} ? 0 : 1)"
    with storm_errors():
        (parsed,) = developer.parse_properties_for_prism_program(text, program.with_formulas)
        return parsed.get_raw_formula().get_expression().get_operand(0)
