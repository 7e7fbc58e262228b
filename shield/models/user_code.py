"""Call the functions that a user has written, and check what they return.

A shield must fail closed. So an exception or an odd result of a user's function becomes an
InvalidInput that names the function and the state, and is never taken to mean "safe".
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from shield.errors import InvalidInput, ModelTooLarge, UnusableModel
from shield.models.limits import SUM_TOLERANCE
from shield.values import as_float, as_int, shown

ModelFunction = Callable[[Any], Mapping[Any, Iterable[tuple[float, Any]]]]
"""Takes a state, and returns `{action: [(probability, successor), ...]}`."""

Rule = Callable[[Any], object]
"""Takes a state, or a step of an environment, and returns whether it is unsafe."""

Distribution = tuple[list[float], list[Hashable]]
"""The probabilities of an action's outcomes, and the successor of each."""


def error_from(function_name: str, argument: object, error: Exception) -> Exception:
    """Return the error to raise when a user's function has raised `error` for this argument."""
    if isinstance(error, MemoryError):
        return MemoryError()
    if isinstance(error, UnusableModel):  # This is our own error, passing through the user's code.
        return UnusableModel(str(error))
    kind = type(error).__name__
    return InvalidInput(f"{function_name} raised {kind} for {shown(argument)}: {error}")


def hashable(value: object, what: str = "a state") -> Hashable:
    """Return the value if it can be a dictionary key. `what` names it in the error."""
    try:
        hash(value)
    except TypeError:
        raise InvalidInput(f"{what} must be hashable, like a tuple, not {shown(value)}") from None
    return value


def ask_rule(rule: Rule, argument: object, rule_name: str = "unsafe") -> bool:
    """Return a rule's answer about a state or a step."""
    try:
        answer = rule(argument)
    except Exception as error:
        raise error_from(rule_name, argument, error) from error
    if type(answer) is bool or type(answer) is np.bool_:
        return bool(answer)
    # A rule that has forgotten its `return` must not make every state safe.
    if as_int(answer) not in (0, 1):
        raise InvalidInput(
            f"{rule_name} must return True or False, not {shown(answer)} for {shown(argument)}"
        )
    return bool(answer)


def ask_model(
    model: ModelFunction, state: Hashable, max_outcomes: int
) -> dict[Hashable, Distribution]:
    """Return the distribution of each action of a state, without outcomes of probability 0."""
    distributions = {}
    for action, outcomes in _listed_outcomes(model, state, max_outcomes).items():
        try:
            distributions[action] = _distribution(outcomes)
        except InvalidInput as error:
            raise InvalidInput(f"state {shown(state)}, action {shown(action)}: {error}") from None
    return distributions


def _listed_outcomes(
    model: ModelFunction, state: Hashable, max_outcomes: int
) -> dict[Hashable, object]:
    """Call the model, and turn its outcomes into lists. They may be generators, even endless."""
    listed: dict[Hashable, object] = {}
    room = max_outcomes
    try:
        actions = model(state)
        if not isinstance(actions, Mapping):
            raise InvalidInput(
                "the model must return {action: [(probability, successor), ...]}, or {} where the "
                f"run ends, not {shown(actions)} for {shown(state)}"
            )
        for action, outcomes in actions.items():
            if type(outcomes) is not list and _could_hold_pairs(outcomes):
                outcomes = list(islice(outcomes, room + 1))
            listed[action] = outcomes
            room -= len(outcomes) if type(outcomes) is list else 1
            if room < 0:
                break
    except (InvalidInput, ModelTooLarge):
        raise  # These are our own errors, which already say what has failed.
    except Exception as error:
        raise error_from("the model", state, error) from error
    if room < 0:
        raise ModelTooLarge(f"the outcomes in {shown(state)} exceed the limit of transitions")
    return listed


def _could_hold_pairs(outcomes: object) -> bool:
    return isinstance(outcomes, Iterable) and not isinstance(outcomes, Mapping | str | bytes)


def _distribution(outcomes: object) -> Distribution:
    """Check that the outcomes are pairs whose probabilities sum to 1."""
    if type(outcomes) is not list:
        raise InvalidInput(f"expected a list of (probability, successor), not {shown(outcomes)}")
    probabilities, successors = [], []
    for outcome in outcomes:
        try:
            given, successor = outcome
        except (TypeError, ValueError):
            raise InvalidInput(f"expected (probability, successor), not {shown(outcome)}") from None
        probability = given if type(given) is float else as_float(given)
        if probability is None or not 0 <= probability <= 1 + SUM_TOLERANCE:
            raise InvalidInput(f"a probability must be a number from 0 to 1, not {shown(given)}")
        if probability:
            probabilities.append(probability)
            successors.append(successor)
    total = math.fsum(probabilities)
    if abs(total - 1) > SUM_TOLERANCE:
        raise InvalidInput(f"the probabilities sum to {total:.9g}, not 1")
    return probabilities, successors
