"""What a player can see of the other agents down a corridor, without any shield."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from game.rules import State
from shield.arena import Arena, Direction

_corridor = lru_cache(maxsize=4096)(Arena.task)


class Dangers(NamedTuple):
    body: float
    """1/s, with s the steps to the first body in the corridor; 0 if it is clear."""
    rival: float
    """1/(1+m), with m the Manhattan distance from the corridor's end to a rival's head."""


def dangers(state: State, seat: int, tasks: Iterable[Direction]) -> list[Dangers]:
    """An adversary's only rival is the avatar, as adversaries pass through each other."""
    own = state.agent(seat).body
    rivals = [each.body for each in (state.agents[:1] if seat else state.agents[1:]) if each]
    occupied, seen = set(own).union(*rivals), []
    for task in tasks:
        corridor, body = _corridor(state.arena, own[0], task), 0.0
        if not occupied.isdisjoint(corridor):
            body = next(1 / steps for steps, tile in enumerate(corridor, 1) if tile in occupied)
        x, y = corridor[-1]
        gap = min([abs(x - rival[0][0]) + abs(y - rival[0][1]) for rival in rivals])
        seen.append(Dangers(body, 1 / (1 + gap)))
    return seen
