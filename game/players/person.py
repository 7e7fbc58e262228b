"""Turn a person's key presses into choices at the crossings.

A person presses a key before the snake reaches a crossing, so the press has to be remembered.
A tap is stored as a turn for the coming crossing. A key that is held down counts at every crossing.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple

from game.players import Decision
from shield import Agent, Arena
from shield.agent import next_decision, way_to_decision
from shield.arena import OPPOSITE, Direction, Tile, direction_between

REACH = 10
"""A tap counts only for a crossing within this many tiles. A later turn would be a surprise."""


class Turn(NamedTuple):
    """The wish to leave the crossing on `tile` in the direction `way`."""

    tile: Tile
    way: Direction


class Person:
    """The player who is steered by the keyboard."""

    name = "person"
    own_shield = None

    def __init__(self) -> None:
        self._turns: list[Turn] = []
        """The stored taps: at most one for the coming crossing, and one for the crossing after."""
        self._held: list[Direction] = []
        """The keys that are down, in the order in which they were pressed."""
        self._last_step: Direction | None = None

    def press(self, way: Direction, arena: Arena, agent: Agent, quickly: bool = False) -> None:
        """Take a key press, which either replaces the stored turn or adds a second one.

        Args:
            way: The key's direction.
            arena: The map.
            agent: The person's agent, where it is now.
            quickly: Whether this press closely follows the one before. Two quick presses usually
                mean two turns in a row.
        """
        self.release(way)
        self._held.append(way)
        tile, rounds, tasks = next_decision(arena, agent)
        at_crossing = way_to_decision(arena, agent)[-1]
        stored_way = self._turns[0].way if self._turns else None
        is_open_at_first_crossing = way in tasks

        # A key at a right angle to the stored turn may be meant for the second crossing. It is
        # taken that way if it quickly follows a real turn, or if the first has no such exit.
        # A stored "straight on" is no real turn, so a quick key after it just corrects it.
        if stored_way and way not in (stored_way, OPPOSITE[stored_way]):
            follows_a_turn = quickly and stored_way != self._straight(at_crossing)
            if follows_a_turn or not is_open_at_first_crossing:
                after_stored_turn = at_crossing._replace(move=stored_way)
                second = next_decision(arena, after_stored_turn)
                if way in second.tasks:
                    if rounds + second.rounds <= REACH:
                        self._turns[1:] = [Turn(second.tile, way)]
                    return
        if is_open_at_first_crossing and rounds <= REACH:
            self._turns = [Turn(tile, way)]

    def release(self, way: Direction) -> None:
        """Note that a key is no longer held. A turn that it stored stays."""
        self._held = [other for other in self._held if other != way]

    def forget_turns(self) -> None:
        """Drop the stored turns."""
        self._turns = []

    def release_all(self) -> None:
        """Treat all keys as released."""
        self._held = []

    def stepped(self, way: Direction | None, decided: bool) -> None:
        """Note that the agent has moved one tile. `decided` says whether it left a crossing.

        A crossing uses up the first stored turn. The second is kept only if the first was taken.
        """
        self._last_step = way
        if decided:
            took_first_turn = bool(self._turns) and self._turns[0].way == way
            self._turns = self._turns[1:] if took_first_turn else []

    def wishes(self, tile: Tile, tasks: Sequence[Direction]) -> list[Turn]:
        """Return the turns that the person wants, starting at the coming crossing on `tile`.

        Stored turns come first. Without one, the latest held key that leads into a task counts.
        """
        if self._turns and self._turns[0].tile == tile and self._turns[0].way in tasks:
            return list(self._turns)
        return [Turn(tile, way) for way in reversed(self._held) if way in tasks][:1]

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        """Return the one wanted task. Without a key, that is straight on, if that way is open."""
        agent = decision.state.agent(decision.seat)
        wishes = self.wishes(agent.head, decision.tasks)
        if wishes:
            return [wishes[0].way]
        straight = self._straight(agent)
        return [straight] if straight and straight in decision.tasks else []

    def _straight(self, agent: Agent) -> Direction | None:
        """Return the direction straight ahead. For a robot, that is its last step."""
        body = agent.body
        return direction_between(body[1], body[0]) if len(body) > 1 else self._last_step
