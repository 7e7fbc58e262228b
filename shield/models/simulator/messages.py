"""Puts states, and the differences between them, into words for error messages."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from shield.models.simulator.copying.states import State
from shield.values import shown

_MOST_NAMES = 6
"""A message names at most this many attributes, so that it can still be read."""


def differing_names(first: State, second: State) -> list[str]:
    """Return the names of the attributes in which two states differ."""
    first_entries = first.snapshot.by_name()
    second_entries = second.snapshot.by_name()
    missing = object()
    return [
        name
        for name in sorted(first_entries.keys() | second_entries.keys())
        if first_entries.get(name, missing) != second_entries.get(name, missing)
    ]


def describe_attributes(copy: Any, names: Sequence[str]) -> str:
    """Return a text such as "x=3, y=1" about some attributes of a copy."""
    attributes = vars(copy)
    texts = [
        f"{name}={shown(attributes[name])}" if name in attributes else f"no {name}"
        for name in names[:_MOST_NAMES]
    ]
    return ", ".join(texts) + (", ..." if len(names) > _MOST_NAMES else "")


def explain_mismatch(
    seen: State, listed: Sequence[State], ignore: Sequence[str], copy_in: Callable[[State], Any]
) -> str:
    """Say how a real step differs from the listed ones, and what the cause may be.

    Args:
        seen: The state that the real step led to.
        listed: The states that the step led to on copies.
        ignore: The names of the ignored attributes.
        copy_in: Returns a copy of the environment in a given state.
    """
    nearest = min(listed, key=lambda state: len(differing_names(seen, state)))
    names = differing_names(seen, nearest)
    real, simulated = (describe_attributes(copy_in(state), names) for state in (seen, nearest))
    if real != simulated:
        difference = (
            f"The real environment has {real}, but the nearest listed outcome has {simulated}."
        )
    elif names:
        difference = f"It differs from the nearest listed outcome somewhere inside {names}."
    else:
        difference = (
            "The attributes are as listed, but the step differs in whether it ends the episode, or "
            "in what the rules make of it."
        )
    causes = [
        "step depends on something outside its attributes",
        "a wrapper or other code changes attributes between steps",
        "render changes an attribute, which then belongs in ignore",
    ]
    if ignore:
        causes.insert(0, f"one of ignore={list(ignore)} does have an effect, and must be taken out")
    return f"{difference} The possible causes are: {'; '.join(causes)}."
