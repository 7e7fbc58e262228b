"""A person's steering: from presses and releases of direction keys to a choice at the crossing."""

from __future__ import annotations

import random
from collections.abc import Sequence

from game.players import Decision
from shield.arena import Direction, direction_between


class Person:
    name = "person"
    own_shield = None

    def __init__(self) -> None:
        self._tapped: Direction | None = None
        self._held: list[Direction] = []
        self._last_step: Direction | None = None

    def press(self, direction: Direction, tasks: Sequence[Direction]) -> None:
        """`tasks` are those of the coming crossing; turning back is never among a snake's."""
        self.release(direction)
        self._held.append(direction)
        if direction in tasks:
            self._tapped = direction

    def release(self, direction: Direction) -> None:
        self._held = [other for other in self._held if other != direction]

    def stepped(self, direction: Direction | None, decided: bool) -> None:
        """A tap is used up by a crossing; a held key is not."""
        self._last_step = direction
        if decided:
            self._tapped = None

    def wish(self, tasks: Sequence[Direction]) -> Direction | None:
        keys = [self._tapped, *reversed(self._held)]
        return next((key for key in keys if key in tasks), None)

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        body = decision.state.agent(decision.seat).body
        straight = direction_between(body[1], body[0]) if len(body) > 1 else self._last_step
        choice = self.wish(decision.tasks) or straight
        return [choice] if choice and choice in decision.tasks else []
