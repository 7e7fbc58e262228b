"""What a shield has decided about one state. A ModelVerdict or a mask is made from this."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False, slots=True)
class Decision:
    """The risks of a state's actions, and which of the actions are allowed.

    A shield caches its decisions, so a state that comes again gets the same object. Decisions are
    compared and hashed by identity, which lets the wrapper cache what it derives from each.
    """

    risk: dict[Any, float]
    """Shared by everyone who gets this decision, so it must not be changed."""
    allowed: tuple[Any, ...]
    horizon: int
    """How many steps the risks cover, or 0 for an infinite horizon."""
