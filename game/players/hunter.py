"""An opponent that wants the avatar to crash."""

from __future__ import annotations

import random

from game import rules
from game.players import Decision
from game.players.computer import RandomPlayer, best_first, should_break_loop
from game.players.routes import steps_to, tour_length
from game.rules import AVATAR, State
from shield import ModelTooLarge
from shield.agent import next_decision
from shield.arena import Direction
from shield.settings import Settings
from shield.toolkit import WaitingShield

_ROUNDS_FOR_AN_APPLE = 25
"""An avatar that takes longer is no threat in the race."""
_LOOK_AHEAD = Settings()


class Hunter:
    """It takes the task that leaves the avatar the highest risk.

    Where all are equal it chases a slow avatar, and races a quick one for the apples.
    """

    name = "hunter"
    own_shield: Settings | None = Settings(horizon=10, delta=0.3)
    """Lenient, as closing in is a risk for the hunter too."""

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        state, seat = decision.state, decision.seat
        if should_break_loop(decision, rng):
            return RandomPlayer().rank(decision, rng)
        head, apples = state.agent(seat).head, state.apples[seat]
        steps = {task: tour_length(state.arena, head, task, apples) for task in decision.tasks}
        if seat == AVATAR:
            return best_first(decision, lambda task: -steps[task], rng)
        slow = state.round > _ROUNDS_FOR_AN_APPLE * (1 + state.eaten(AVATAR))
        if not apples or (slow and len(state.apples[AVATAR]) > 1):
            crossing = next_decision(state.arena, state.agent(AVATAR)).tile
            steps = {task: steps_to(state, seat, task, [crossing]) for task in decision.tasks}
        by_steps = best_first(decision, lambda task: -steps[task], rng)
        return sorted(by_steps, key=lambda task: -_avatar_risk_after(state, seat, task))


def _avatar_risk_after(state: State, seat: int, task: Direction) -> float:
    """The least risk that this hunter alone is known to leave the avatar."""
    after = rules.move(state, seat, task)
    if after.ending or after.agents[seat] is None:
        return 2.0 if after.ending and after.ending.winner == seat else -1.0
    try:
        verdict = WaitingShield().ask(rules.situation_of(after).among([seat - 1]), _LOOK_AHEAD)
    except ModelTooLarge:  # the avatar's crossing is too far off to tell
        return 0.0
    return round(min(verdict.risk_at_least.values()), 9)
