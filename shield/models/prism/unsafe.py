"""Turns the user's text for "which states are unsafe" into one of Storm's expressions.

The text is either the name of a label, such as `crashed`, or a condition on the program's
variables, constants, formulas and quoted labels, such as `x=3 & !"docked"`.

The text is never pasted into a property such as `Pmin=? [F ...]`. There, a text like `x=1] // `
would change the question, and a variable named `F` would be read as an operator. Instead it is
parsed as an expression by itself. This module runs in the worker process.
"""

from __future__ import annotations

import re
from typing import Any

from stormpy.developer import storage
from stormpy.developer.storage import Expression

from shield.errors import InvalidInput
from shield.models.prism.arithmetic import analysis_of
from shield.models.prism.program import Program
from shield.models.prism.user_input import listed, unknown
from shield.values import shown

# A quoted label or a name. It skips true, false, a function as in `max(`, and the e3 of `1e3`.
_NAME = re.compile(r'"\w+"|(?<![\w.])(?!true\b|false\b)[A-Za-z_]\w*\b(?!\s*\()')
_CHARACTERS_OF_AN_EXPRESSION = re.compile(r'[\w\s".,()+\-*/^%=<>!&|?:]+', re.ASCII)


def unsafe_expression(program: Program, text: str) -> Any:
    """Return the condition that is true in the unsafe states of a program.

    A state is also unsafe if the user's condition is undefined there, as `mod(3, x)=1` is at x=0.
    Storm would evaluate the condition as false there, and so count the state as safe.

    Raises:
        InvalidInput: The text is neither a label nor a condition, uses an unknown name, or is too
            large.
    """
    labels = _labels(program, text)
    name = text.strip()
    condition = labels[name] if _is_label(program, name) else _parse(program, labels, text)
    defined = analysis_of(condition, program.box).defined
    # `defined => condition` is true where the condition is undefined, and where it is true.
    return condition if defined is None else Expression.Implies(defined, condition)


def _is_label(program: Program, name: str) -> bool:
    """Tell whether a word without quotes names a label.

    The word `deadlock` names the built-in label, unless the program uses that name itself.
    """
    if name in program.labels:
        return True
    return name == "deadlock" and not program.manager.has_variable(name)


def _labels(program: Program, text: str) -> dict[str, Any]:
    """Return the program's labels, with those of PRISM's built-in ones that the text mentions."""
    labels = dict(program.labels)
    if "deadlock" in text and "deadlock" not in labels:
        labels["deadlock"] = program.deadlock()
    if '"init"' in text:
        labels["init"] = program.initial
    return labels


def _parse(program: Program, labels: dict[str, Any], text: str) -> Any:
    """Parse a text as a condition, or raise InvalidInput."""
    not_a_condition_error = InvalidInput(
        f"unsafe must be a label, or an expression that is true or false, not {shown(text)}"
    )
    # Storm would skip the rest of the text after //, as a comment.
    if not _CHARACTERS_OF_AN_EXPRESSION.fullmatch(text) or "//" in text:
        raise not_a_condition_error
    try:
        respelled = program.translation.expression(text)
    except InvalidInput as error:
        raise InvalidInput(f"unsafe: {error}") from None

    # Storm's expression parser knows no quoted labels. So every name is replaced by a placeholder,
    # as in `name0=3 & !name1`, and the parser is told what each placeholder stands for.
    meanings: dict[str, Any] = {}

    def placeholder_for(name: re.Match[str]) -> str:
        """Record the meaning of a name, and return the placeholder that replaces it."""
        placeholder = f"name{len(meanings)}"
        meanings[placeholder] = _meaning(program, labels, name[0])
        return f" {placeholder} "

    with_placeholders = _NAME.sub(placeholder_for, respelled)
    parser = storage.ExpressionParser(program.manager)
    parser.set_identifier_mapping(meanings)
    try:
        expression = parser.parse_from_string(with_placeholders)
    except RuntimeError:
        raise not_a_condition_error from None
    if not expression.has_boolean_type():
        raise not_a_condition_error
    return expression


def _meaning(program: Program, labels: dict[str, Any], name: str) -> Any:
    """Return the expression for a quoted label, a variable, a constant or a formula."""
    if name.startswith('"'):
        label = name.strip('"')
        if label not in labels:
            raise unknown("label", label, labels)
        return labels[label]
    variables = [variable.name for variable in program.variables]
    if name in variables:
        return program.manager.get_variable(name).get_expression()
    if name in program.definitions:
        return program.definitions[name]
    if name in labels:
        raise InvalidInput(f'within an expression, write the label {name} as "{name}"')
    raise InvalidInput(
        f"unsafe: unknown label or variable {shown(name)}; "
        f"labels: {listed(labels) or 'none'}; variables: {listed(variables)}"
    )
