"""Which keys steer whom."""

from __future__ import annotations

from collections.abc import Sequence

import pygame

from game.players import Player
from game.players.person import Person
from game.record import PlayedRound
from game.rules import State
from game.ui.drawing.theme import Look
from shield.agent import next_decision
from shield.arena import DIRECTIONS, Direction, Tile

_WASD = dict(zip((pygame.K_w, pygame.K_d, pygame.K_s, pygame.K_a), DIRECTIONS, strict=True))
_ARROWS = dict(
    zip((pygame.K_UP, pygame.K_RIGHT, pygame.K_DOWN, pygame.K_LEFT), DIRECTIONS, strict=True)
)


class Steering:
    """One person has both sets of keys. Of two, the first has WASD and the second the arrows."""

    def __init__(self, players: Sequence[Player]) -> None:
        self._people = {seat: one for seat, one in enumerate(players) if isinstance(one, Person)}
        seats = list(self._people)
        self._keys = {
            key: (seat, direction)
            for keys, seat in zip((_WASD, _ARROWS), seats[:1] + seats[-1:], strict=False)
            for key, direction in keys.items()
        }

    @property
    def has_people(self) -> bool:
        return bool(self._people)

    def press(self, key: int, state: State) -> bool:
        """Whether the key steers somebody."""
        if key not in self._keys:
            return False
        seat, direction = self._keys[key]
        if agent := state.agents[seat]:
            self._people[seat].press(direction, next_decision(state.arena, agent).tasks)
        return True

    def release(self, key: int) -> None:
        if key in self._keys:
            seat, direction = self._keys[key]
            self._people[seat].release(direction)

    def note(self, played: PlayedRound) -> None:
        for seat, person in self._people.items():
            person.stepped(played.moves[seat], any(each.seat == seat for each in played.choices))

    def forget_taps(self) -> None:
        for person in self._people.values():
            person.stepped(None, decided=True)

    def wishes(self, state: State) -> dict[int, tuple[Tile, Direction]]:
        wishes = {}
        for seat, person in self._people.items():
            if (agent := state.agents[seat]) and not state.ending:
                tile, _, tasks = next_decision(state.arena, agent)
                if wish := person.wish(tasks):
                    wishes[seat] = tile, wish
        return wishes

    def hints(self, looks: Sequence[Look]) -> tuple[tuple[str, str], ...]:
        names = [looks[seat].name for seat in self._people]
        return tuple(
            zip(
                ("WASD", "Arrows"),
                names if len(names) > 1 else ["steer"] * 2 * len(names),
                strict=False,
            )
        )
