"""What a shield has decided about one state. Callers get it as a verdict or an action mask."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False, slots=True)
class Decision:
    """The risks of a state's actions, and which of the actions are allowed.

    A shield caches its decisions, so a state that comes again gets the same object. Decisions are
    compared and hashed by identity, so that the Gymnasium wrapper can cache the mask of each.
    """

    risk: dict[Any, float]
    """Shared by everyone who gets this decision, so it must not be changed."""
    allowed: tuple[Any, ...]
    horizon: int
    """How many steps the risks cover. This is never really 0, so 0 stands for an infinite horizon.
    It goes into `info` as it is, where a vector environment needs a number."""
