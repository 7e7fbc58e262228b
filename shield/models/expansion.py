"""Where a caller's functions are called, and what they return is checked."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import islice
from typing import Any, NamedTuple

from shield.errors import InvalidInput
from shield.models.risks import ROUNDING
from shield.values import as_float, as_int, shown

ModelFunction = Callable[[Any], Mapping[Any, Iterable[tuple[float, Any]]]]
Rule = Callable[[Any], object]


class Expansion(NamedTuple):
    """A state's actions, with the outcomes of one after those of the other."""

    actions: tuple[Hashable, ...]
    outcome_counts: tuple[int, ...]
    probabilities: tuple[float, ...]


class TooManyOutcomes(Exception):
    """They may be endless."""


def raised(who: str, state: object, error: Exception) -> Exception:
    if isinstance(error, MemoryError):
        return MemoryError()
    return InvalidInput(f"{who} raised {type(error).__name__} for {shown(state)}: {error}")


def hashable(state: object) -> Hashable:
    try:
        hash(state)
    except TypeError:
        raise InvalidInput(f"a state must be hashable, like a tuple, not {shown(state)}") from None
    return state


def is_unsafe(rule: Rule, state: Hashable) -> bool:
    try:
        answer = rule(state)
    except Exception as error:
        raise raised("unsafe", state, error) from error
    # A rule that forgot to return must not make every state safe.
    if type(answer) is not bool and as_int(answer) not in (0, 1):
        raise InvalidInput(
            f"unsafe must return True or False, not {shown(answer)} for {shown(state)}"
        )
    return bool(answer)


def expand(model: ModelFunction, state: Hashable, most: int) -> tuple[Expansion, list[Hashable]]:
    """With a successor for each probability. Outcomes of probability 0 are left out."""
    actions, counts, probabilities, successors = [], [], [], []
    for action, outcomes in _call(model, state, most).items():
        try:
            chances, afters = _distribution(outcomes)
        except InvalidInput as error:
            raise InvalidInput(f"state {shown(state)}, action {shown(action)}: {error}") from None
        actions.append(action)
        counts.append(len(chances))
        probabilities += chances
        successors += afters
    return Expansion(tuple(actions), tuple(counts), tuple(probabilities)), successors


def _call(model: ModelFunction, state: Hashable, most: int) -> dict[Hashable, object]:
    """Generators are run here, as they are the model's code too."""
    listed: dict[Hashable, object] = {}
    try:
        actions = model(state)
        for action, outcomes in actions.items() if isinstance(actions, Mapping) else ():
            if type(outcomes) is not list and _may_be_pairs(outcomes):
                outcomes = list(islice(outcomes, most + 1))
            listed[action] = outcomes
            if (most := most - (len(outcomes) if type(outcomes) is list else 1)) < 0:
                break
    except Exception as error:
        raise raised("the model", state, error) from error
    if not isinstance(actions, Mapping):
        raise InvalidInput(
            "the model must return {action: [(probability, successor), ...]}, or {} where the run "
            f"ends, not {shown(actions)} for {shown(state)}"
        )
    if most < 0:
        raise TooManyOutcomes
    return listed


def _may_be_pairs(outcomes: object) -> bool:
    return isinstance(outcomes, Iterable) and not isinstance(outcomes, Mapping | str | bytes)


def _distribution(outcomes: object) -> tuple[list[float], list[Hashable]]:
    if type(outcomes) is not list:
        raise InvalidInput(f"expected a list of (probability, successor), not {shown(outcomes)}")
    chances, successors = [], []
    for outcome in outcomes:
        try:
            given, after = outcome
        except (TypeError, ValueError):
            raise InvalidInput(f"expected (probability, successor), not {shown(outcome)}") from None
        chance = given if type(given) is float else as_float(given)
        if chance is None or not 0 <= chance <= 1 + ROUNDING:
            raise InvalidInput(f"a probability must be a number from 0 to 1, not {shown(given)}")
        if chance:
            chances.append(chance)
            successors.append(after)
    total = math.fsum(chances)
    if abs(total - 1) > ROUNDING:
        raise InvalidInput(f"the probabilities sum to {total:.9g}, not 1")
    return chances if total == 1 else [chance / total for chance in chances], successors
