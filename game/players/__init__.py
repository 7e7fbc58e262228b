"""Who chooses. A player ranks the tasks, and the match takes the first that the shield allows."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from game.rules import State
from shield import Verdict
from shield.arena import Direction
from shield.settings import Settings


class Decision(NamedTuple):
    state: State
    seat: int
    tasks: tuple[Direction, ...]
    allowed: tuple[Direction, ...]
    """All tasks, if the seat's shield is off."""
    verdict: Verdict | None


class Player(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def own_shield(self) -> Settings | None:
        """How it shields itself while its seat's shield is off. No control changes that."""
        ...

    def rank(self, decision: Decision, rng: random.Random) -> Sequence[Direction]:
        """Best first. If none of these is allowed, the shield picks its safest."""
        ...
