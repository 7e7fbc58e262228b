"""The rules of the game: apples, winning and rewards.

Moving and colliding are defined in the shield's package, so that the game and the shield cannot
disagree about them. No function here changes its arguments: each returns a new state.

An agent's *seat* is its place in the turn order. The avatar has seat 0, and the adversaries have
seats 1, 2 and so on.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

from shield import Behaviour
from shield.agent import Agent, moved
from shield.arena import Arena, Direction, Tile
from shield.situation import Collision, Situation, collision

AVATAR = 0
"""The avatar's seat."""
APPLES = 5
"""The number of apples that each agent must eat to win."""
APPLE_REWARD = 10
WIN_REWARD = 50
CRASH_REWARD = -50


class Ending(NamedTuple):
    """How a game ended.

    Attributes:
        cause: The kind of collision, or "apples" if the winner ate its last apple, or "draw".
        culprit: The seat whose move ended the game, even by winning it, or None for a draw.
        winner: The seat that won, or None for a draw.
        round: The round in which the game ended, counted from 0.
    """

    cause: Collision | Literal["apples", "draw"]
    culprit: int | None
    winner: int | None
    round: int

    @property
    def is_crash(self) -> bool:
        """Whether a collision ended the game, no matter who lost by it."""
        return self.cause not in ("apples", "draw")

    @property
    def avatar_crashed(self) -> bool:
        """Whether the avatar lost by a collision."""
        return self.is_crash and self.winner != AVATAR


class State(NamedTuple):
    """A game at one moment.

    Attributes:
        arena: The map.
        agents: The agent in each seat. An adversary that has left the board is None.
        apples: For each seat, the tiles of the apples that it has yet to eat.
        behaviours: How each adversary chooses at random. The first belongs to seat 1.
        round: The number of rounds that are complete.
        ending: How the game ended, or None while it goes on.
    """

    arena: Arena
    agents: tuple[Agent | None, ...]
    apples: tuple[frozenset[Tile], ...]
    behaviours: tuple[Behaviour, ...]
    round: int = 0
    ending: Ending | None = None

    def agent(self, seat: int) -> Agent:
        """Return the agent in a seat. It must still be on the board."""
        agent = self.agents[seat]
        assert agent is not None
        return agent

    def eaten(self, seat: int) -> int:
        """Return how many apples the agent in a seat has eaten."""
        return APPLES - len(self.apples[seat])


def move(state: State, seat: int, direction: Direction) -> State:
    """Return the state after the agent in `seat` has moved one tile."""
    arena, agents_before, apples, behaviours, round_, _ = state
    mover = moved(arena, state.agent(seat), direction)
    agents = list(agents_before)
    agents[seat] = mover
    ending = None

    # `collision` also reports a mover that has run into its own body.
    if seat == AVATAR:
        for other_seat, other in enumerate(agents_before):
            hit = collision(mover, other) if other and other_seat != AVATAR else None
            if hit:
                ending = Ending(hit, culprit=AVATAR, winner=other_seat, round=round_)
                break
    else:
        # Adversaries pass through each other, so only the avatar is in an adversary's way.
        hit = collision(mover, agents_before[AVATAR])
        if hit == "head-on":  # When two heads meet, the avatar loses, no matter who moved.
            ending = Ending(hit, culprit=seat, winner=seat, round=round_)
        elif hit:
            agents[seat] = None
            if not any(agents[1:]):
                ending = Ending(hit, culprit=seat, winner=AVATAR, round=round_)

    has_survived = ending is None and agents[seat] is not None
    if has_survived and mover.body[0] in apples[seat]:
        apples = (*apples[:seat], apples[seat] - {mover.head}, *apples[seat + 1 :])
        if not apples[seat]:
            ending = Ending("apples", culprit=seat, winner=seat, round=round_)
    return State(arena, tuple(agents), apples, behaviours, round_, ending)


def end_round(state: State, draw_after: int) -> State:
    """Count a round as complete. A game that has lasted `draw_after` rounds ends in a draw."""
    arena, agents, apples, behaviours, round_, ending = state
    if ending is None and round_ + 1 >= draw_after:
        ending = Ending("draw", culprit=None, winner=None, round=round_)
    return State(arena, agents, apples, behaviours, round_ + 1, ending)


def score(state: State, seat: int = AVATAR) -> int:
    """Return the sum of the rewards that a seat has earned so far."""
    total = APPLE_REWARD * state.eaten(seat)
    if state.ending and state.ending.winner == seat:
        return total + WIN_REWARD
    if seat == AVATAR:
        has_crashed = state.ending is not None and state.ending.avatar_crashed
    else:
        has_crashed = state.agents[seat] is None
    return total + CRASH_REWARD if has_crashed else total


def situation_of(state: State, seat: int = AVATAR) -> Situation:
    """Return what the shield of a seat needs to know at that seat's turn.

    For an adversary's shield the roles are swapped. Its only opponent is the avatar, because an
    adversary cannot collide with another adversary.
    """
    if seat == AVATAR:
        return Situation(state.arena, state.agent(AVATAR), state.agents[1:], state.behaviours)
    return Situation(state.arena, state.agent(seat), (state.agents[AVATAR],))
