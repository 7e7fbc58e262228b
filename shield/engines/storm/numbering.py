"""How agents, tiles and headings become the program's names and integers."""

from __future__ import annotations

from string import ascii_lowercase

from shield.agent import Agent
from shield.arena import DIRECTIONS, Arena, Tile, direction_between


def agent_name(seat: int) -> str:
    """a is the avatar, and b, c, ..., z, aa, bb, ... are the adversaries."""
    repeats, letter = divmod(seat, len(ascii_lowercase))
    return ascii_lowercase[letter] * (repeats + 1)


class Numbering:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        # Powers of ten keep numbers readable. Spare rows keep a step off the grid from wrapping.
        self.column: int = 10 ** len(str(arena.height))
        self.places: int = self.column * 10 ** len(str(arena.width))
        self.off_board = -self.column

    def tile(self, tile: Tile) -> int:
        return tile[0] * self.column + tile[1]

    def body(self, agent: Agent | None, length: int) -> list[int]:
        return [self.tile(tile) for tile in agent.body] if agent else [self.off_board] * length

    def heading(self, agent: Agent | None, round_: int) -> int:
        """NONE, UP, RIGHT, DOWN, LEFT or START, as the template numbers them."""
        if round_ == 0:
            return len(DIRECTIONS) + 1
        if agent is None:
            return 0
        way = agent.move if self._arena.robots else direction_between(agent.body[1], agent.head)
        return DIRECTIONS.index(way) + 1 if way else 0

    def place(self, agent: Agent, round_: int) -> int:
        return self.heading(agent, round_) * self.places + self.tile(agent.head)
