"""What a player can see of the other agents down a corridor, without any shield."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from game.rules import AVATAR, State
from shield.arena import Arena, Direction

_corridor = lru_cache(maxsize=4096)(Arena.task)
"""Returns the tiles of the corridor that leaves a tile in a direction."""


class Dangers(NamedTuple):
    """Two signs of danger along one task. Each is from 0 to 1, and higher for a nearer danger.

    Attributes:
        body: 1/s, where s is the number of steps to the first body in the corridor. It is 0 if the
            corridor is clear. The agent's own body counts too.
        rival: 1/(1+m), where m is the Manhattan distance from the corridor's end to the nearest
            rival's head.
    """

    body: float
    rival: float


def dangers(state: State, seat: int, tasks: Iterable[Direction]) -> list[Dangers]:
    """Return the dangers along each task of the agent in `seat`.

    An adversary's only rival is the avatar, because adversaries pass through each other.
    """
    own_body = state.agent(seat).body
    rivals = state.agents[1:] if seat == AVATAR else state.agents[:1]
    rival_bodies = [rival.body for rival in rivals if rival]
    rival_heads = [tiles[0] for tiles in rival_bodies]
    occupied = set(own_body).union(*rival_bodies)
    result = []
    for task in tasks:
        corridor = _corridor(state.arena, own_body[0], task)
        body = 0.0
        if not occupied.isdisjoint(corridor):
            body = next(1 / steps for steps, tile in enumerate(corridor, 1) if tile in occupied)
        x, y = corridor[-1]
        gap = min([abs(x - head_x) + abs(y - head_y) for head_x, head_y in rival_heads])
        result.append(Dangers(body, 1 / (1 + gap)))
    return result
