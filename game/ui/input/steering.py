"""Which keys steer whom."""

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


class Steering:
    """One person has all keys. Of two, the first has WASD and the second arrows and keypad."""

    def __init__(self, players: Sequence[Player]) -> None:
        self._people = {seat: one for seat, one in enumerate(players) if isinstance(one, Person)}
        self.seats = tuple(self._people)
        self._seat_of = dict(zip(("left", "right"), self.seats[:1] + self.seats[-1:], strict=False))
        self._pressed_at = dict.fromkeys(self.seats, -math.inf)

    def press(self, event: Event, state: State) -> bool:
        """Whether the key steers somebody."""
        if not (steered := self._steered(event)):
            return False
        seat, way = steered
        before, self._pressed_at[seat] = self._pressed_at[seat], time.monotonic()
        if (agent := state.agents[seat]) and not state.ending:
            quickly = self._pressed_at[seat] - before < _QUICK_SECONDS
            self._people[seat].press(way, state.arena, agent, quickly)
        return True

    def release(self, event: Event) -> None:
        if steered := self._steered(event):
            self._people[steered[0]].release(steered[1])

    def note(self, played: PlayedRound) -> None:
        for seat, person in self._people.items():
            decided = any(choice.seat == seat for choice in played.choices)
            person.stepped(played.moves[seat], decided)

    def forget_turns(self) -> None:
        for person in self._people.values():
            person.forget_turns()

    def let_go(self) -> None:
        """For when the release of a held key may never arrive."""
        for person in self._people.values():
            person.let_go()

    def wishes(self, state: State) -> dict[int, list[tuple[Tile, Direction]]]:
        wishes: dict[int, list[tuple[Tile, Direction]]] = {}
        for seat, person in self._people.items():
            if (agent := state.agents[seat]) and not state.ending:
                tile, _, tasks = next_decision(state.arena, agent)
                if turns := person.wishes(tile, tasks):
                    wishes[seat] = list(turns)
        return wishes

    def keys_of_two(self) -> dict[int, str]:
        """If two people play, return the name of each one's keys, by seat."""
        if len(self.seats) < 2:
            return {}
        return dict(zip(self.seats, (keys.steering_caps(), "arrows"), strict=True))

    def _steered(self, event: Event) -> tuple[int, Direction] | None:
        steering = keys.STEERING.get(layout.position_of(event))
        return (self._seat_of[steering[0]], steering[1]) if steering and self.seats else None
