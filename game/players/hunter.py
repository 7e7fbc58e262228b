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
"""An avatar that needs more rounds than this for each apple is unlikely to win the race."""
_RISK_SETTINGS = Settings()
"""The hunter computes the avatar's risk with the shield's default settings."""

# Moves are ranked by the avatar's risk, from 0 to 1. A winning move ranks above all of those, and
# a move that crashes the hunter ranks below them.
_HUNTER_WINS = 2.0
_HUNTER_CRASHES = -1.0


class Hunter:
    """Takes the task that leaves the avatar with the highest risk.

    Among tasks that are equal in this, it chases the avatar if the avatar is slow to eat its
    apples. Otherwise it goes for its own apples.
    """

    name = "hunter"
    own_shield: Settings | None = Settings(horizon=10, delta=0.3)
    """This shield is lenient, because coming close to the avatar is a risk for the hunter too."""

    def rank(self, decision: Decision, rng: random.Random) -> list[Direction]:
        """Return the tasks, with the one that endangers the avatar most first."""
        state, seat = decision.state, decision.seat
        if should_break_loop(decision, rng):
            return RandomPlayer().rank(decision, rng)
        if seat != AVATAR and _should_chase(state, seat):
            crossing = next_decision(state.arena, state.agent(AVATAR)).tile
            steps = {task: steps_to(state, seat, task, [crossing]) for task in decision.tasks}
        else:
            head, apples = state.agent(seat).head, state.apples[seat]
            steps = {task: tour_length(state.arena, head, task, apples) for task in decision.tasks}
        by_steps = best_first(decision, lambda task: -steps[task], rng)
        if seat == AVATAR:
            return by_steps  # In the avatar's seat, the hunter has nobody to hunt.
        # The sort is stable, so the steps decide among tasks with the same risk.
        return sorted(by_steps, key=lambda task: -_avatar_risk_after(state, seat, task))


def _should_chase(state: State, seat: int) -> bool:
    """Return whether the hunter has time to head for the avatar instead of its own apples."""
    avatar_is_slow = state.round > _ROUNDS_FOR_AN_APPLE * (1 + state.eaten(AVATAR))
    avatar_is_far_from_winning = len(state.apples[AVATAR]) > 1
    has_no_apples = not state.apples[seat]  # Some lessons are played without apples.
    return has_no_apples or (avatar_is_slow and avatar_is_far_from_winning)


def _avatar_risk_after(state: State, seat: int, task: Direction) -> float:
    """Return the risk of the avatar's safest task after the hunter's first step along `task`.

    Other adversaries are left out. Where only bounds on the risk are known, the lower one counts.
    """
    after = rules.move(state, seat, task)
    if after.ending and after.ending.winner == seat:
        return _HUNTER_WINS
    if after.agents[seat] is None:
        return _HUNTER_CRASHES
    try:
        verdict = WaitingShield().ask(rules.situation_of(after).among([seat - 1]), _RISK_SETTINGS)
    except ModelTooLarge:  # The avatar's next crossing is too far away for any model.
        return 0.0
    return round(min(verdict.risk_at_least.values()), 9)  # Rounding errors must not break a tie.
