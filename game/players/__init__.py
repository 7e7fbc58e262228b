"""The players, which choose an agent's task at each decision tile.

A *task* is the corridor from one decision tile to the next, named by its first direction. A player
ranks the tasks, and the match takes the first one that the shield allows.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from game.rules import State
from shield import Verdict
from shield.arena import Direction
from shield.settings import Settings


class Decision(NamedTuple):
    """A choice that one agent has to make now.

    Attributes:
        state: The game at the agent's turn.
        seat: The agent's place in the turn order.
        tasks: The tasks that are open to the agent.
        allowed: The tasks that its shield allows. If the shield is off, these are all tasks.
        verdict: The shield's risks, or None if no shield was asked.
    """

    state: State
    seat: int
    tasks: tuple[Direction, ...]
    allowed: tuple[Direction, ...]
    verdict: Verdict | None


class Player(Protocol):
    """What a match needs from a person or a computer player."""

    @property
    def name(self) -> str:
        """The name that the command line and replays use."""
        ...

    @property
    def own_shield(self) -> Settings | None:
        """The settings of a shield that is part of this player, or None if it has none.

        The user cannot change this shield. Each seat also has a shield that the user can switch on
        and off. While the seat's shield is on, it replaces the player's own.
        """
        ...

    def rank(self, decision: Decision, rng: random.Random) -> Sequence[Direction]:
        """Return tasks, the most wanted first. If none is allowed, the shield picks its safest."""
        ...
