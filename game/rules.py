"""Apples, turns and the outcome, on top of the shield's move-and-collide rule. It is all pure."""

from __future__ import annotations

from typing import Literal, NamedTuple

from shield import Behaviour
from shield.agent import Agent, moved
from shield.arena import Arena, Direction, Tile
from shield.situation import Collision, Situation, collision

AVATAR = 0
"""An agent's seat is its place in the turn order."""
APPLES = 5
APPLE_REWARD, WIN_REWARD, CRASH_REWARD = 10, 50, -50


class Ending(NamedTuple):
    cause: Collision | Literal["apples", "draw"]
    culprit: int | None
    """Whose move ended the game."""
    winner: int | None
    round: int

    @property
    def is_crash(self) -> bool:
        return self.cause not in ("apples", "draw")

    @property
    def avatar_crashed(self) -> bool:
        return self.is_crash and self.winner != AVATAR


class State(NamedTuple):
    arena: Arena
    agents: tuple[Agent | None, ...]
    """By seat. An adversary that has left the board is None."""
    apples: tuple[frozenset[Tile], ...]
    behaviours: tuple[Behaviour, ...]
    """By adversary: the one in seat 1 has the first."""
    round: int = 0
    ending: Ending | None = None

    def agent(self, seat: int) -> Agent:
        agent = self.agents[seat]
        assert agent is not None
        return agent

    def eaten(self, seat: int) -> int:
        return APPLES - len(self.apples[seat])


def move(state: State, seat: int, direction: Direction) -> State:
    """The state after one agent's step."""
    arena, before, apples, behaviours, round_, _ = state
    agents, ending = list(before), None
    agents[seat] = mover = moved(arena, state.agent(seat), direction)
    if seat == AVATAR:
        for rival, other in enumerate(before):
            if rival and other and (hit := collision(mover, other)):
                ending = Ending(hit, AVATAR, rival, round_)
                break
    elif (hit := collision(mover, before[AVATAR])) == "head-on":
        ending = Ending(hit, seat, seat, round_)
    elif hit:
        agents[seat] = None
        ending = None if any(agents[1:]) else Ending(hit, seat, AVATAR, round_)
    if not ending and agents[seat] and mover.body[0] in apples[seat]:
        apples = (*apples[:seat], apples[seat] - {mover.head}, *apples[seat + 1 :])
        ending = None if apples[seat] else Ending("apples", seat, seat, round_)
    return State._make((arena, tuple(agents), apples, behaviours, round_, ending))


def end_round(state: State, draw_after: int) -> State:
    played = state.round + 1
    draw = Ending("draw", None, None, state.round) if played >= draw_after else None
    return State._make((*state[:4], played, state.ending or draw))


def score(state: State, seat: int = AVATAR) -> int:
    """The reward so far."""
    total = APPLE_REWARD * state.eaten(seat)
    if state.ending and state.ending.winner == seat:
        return total + WIN_REWARD
    crashed = (
        state.ending and state.ending.avatar_crashed if seat == AVATAR else not state.agents[seat]
    )
    return total + (CRASH_REWARD if crashed else 0)


def situation_of(state: State, seat: int = AVATAR) -> Situation:
    """What a seat's shield sees at that seat's turn. An adversary can only hit the avatar."""
    if seat == AVATAR:
        return Situation(state.arena, state.agent(AVATAR), state.agents[1:], state.behaviours)
    return Situation(state.arena, state.agent(seat), (state.agents[AVATAR],))
