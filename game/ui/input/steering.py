"""Passing the steering keys on to the persons who play."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

from pygame.event import Event

from game.players import Player
from game.players.person import Person
from game.record import PlayedRound
from game.rules import State
from game.ui.input import keys, layout
from shield.agent import next_decision
from shield.arena import Direction, Tile

_QUICK_SECONDS = 0.4
"""A key that follows another within this time asks for a second turn, not for a different one."""


class Steering:
    """Decides whom a key steers.

    A single person has all the steering keys. Of two persons, the first has WASD, and the second
    has the arrows and the keypad.
    """

    def __init__(self, players: Sequence[Player]) -> None:
        self._people = {seat: one for seat, one in enumerate(players) if isinstance(one, Person)}
        self.seats = tuple(self._people)
        self._seat_of_hand = {"left": self.seats[0], "right": self.seats[-1]} if self.seats else {}
        """The seat that each hand's keys steer. WASD is the left hand."""
        self._pressed_at = dict.fromkeys(self.seats, -math.inf)

    def press(self, event: Event, state: State) -> bool:
        """Pass a key press on to its person. Return whether the key steers anybody."""
        steered = self._steered(event)
        if not steered:
            return False
        seat, way = steered
        before = self._pressed_at[seat]
        self._pressed_at[seat] = time.monotonic()
        agent = state.agents[seat]
        if agent and not state.ending:
            quickly = self._pressed_at[seat] - before < _QUICK_SECONDS
            self._people[seat].press(way, state.arena, agent, quickly)
        return True

    def release(self, event: Event) -> None:
        """Tell a key's person that the key is no longer held."""
        steered = self._steered(event)
        if steered:
            seat, way = steered
            self._people[seat].release(way)

    def note(self, played: PlayedRound) -> None:
        """Tell each person which move their agent made in a round."""
        for seat, person in self._people.items():
            decided = any(choice.seat == seat for choice in played.choices)
            person.stepped(played.moves[seat], decided)

    def forget_turns(self) -> None:
        """Drop the turns that the persons have asked for."""
        for person in self._people.values():
            person.forget_turns()

    def release_all(self) -> None:
        """Treat all keys as released. After a loss of focus, the real release never arrives."""
        for person in self._people.values():
            person.release_all()

    def wishes(self, state: State) -> dict[int, list[tuple[Tile, Direction]]]:
        """Return the turns that each person has asked for, by seat."""
        wishes: dict[int, list[tuple[Tile, Direction]]] = {}
        for seat, person in self._people.items():
            agent = state.agents[seat]
            if agent and not state.ending:
                tile, _, tasks = next_decision(state.arena, agent)
                turns = person.wishes(tile, tasks)
                if turns:
                    wishes[seat] = list(turns)
        return wishes

    def keys_of_two(self) -> dict[int, str]:
        """If two people play, return the name of each one's keys, by seat."""
        if len(self.seats) < 2:
            return {}
        return dict(zip(self.seats, (keys.steering_caps(), "arrows"), strict=True))

    def _steered(self, event: Event) -> tuple[int, Direction] | None:
        steering = keys.STEERING.get(layout.position_of(event))
        return (self._seat_of_hand[steering[0]], steering[1]) if steering and self.seats else None
