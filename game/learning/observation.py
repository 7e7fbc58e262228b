"""What the environment shows an agent at a decision. docs/environment.md has the table."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from game.players import Decision
from game.players.routes import apple_distance, closeness
from game.rules import APPLES, AVATAR, State
from shield.arena import DIRECTIONS, Direction

PER_DIRECTION = 6
SIZE = len(DIRECTIONS) * PER_DIRECTION + 2


def observe(state: State, decision: Decision | None) -> NDArray[np.float32]:
    """All values are from 0 to 1. Without a decision the game is over, and no way is open."""
    values: list[float] = []
    for way in DIRECTIONS:
        is_task = decision is not None and way in decision.tasks
        values += _of_task(decision, way) if decision and is_task else [0.0] * PER_DIRECTION
    best_rival = max(state.eaten(seat) for seat in range(1, len(state.agents)))
    return np.array([*values, state.eaten(AVATAR) / APPLES, best_rival / APPLES], np.float32)


def _of_task(decision: Decision, task: Direction) -> list[float]:
    state = decision.state
    agents = [agent for agent in state.agents if agent]
    corridor = state.arena.task(agents[0].head, task)
    occupied = {tile for agent in agents for tile in agent.body}
    obstacle = next((1 / steps for steps, tile in enumerate(corridor, 1) if tile in occupied), 0.0)
    x, y = corridor[-1]
    rival = min(abs(x - agent.head[0]) + abs(y - agent.head[1]) for agent in agents[1:])
    shortest = min(apple_distance(state, AVATAR, other) for other in decision.tasks)
    return [
        1.0,
        task in decision.allowed,
        closeness(state, AVATAR, task),
        apple_distance(state, AVATAR, task) == shortest,
        obstacle,
        1 / (1 + rival),
    ]
