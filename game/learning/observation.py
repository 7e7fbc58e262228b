"""What the environment shows an agent at a decision. docs/environment.md has the table."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from game.players import Decision
from game.players.routes import apple_distance
from game.players.senses import dangers
from game.rules import APPLES, AVATAR, State
from shield.arena import DIRECTIONS, Direction

PER_DIRECTION = 6
SIZE = len(DIRECTIONS) * PER_DIRECTION + 2


def observe(state: State, decision: Decision | None) -> NDArray[np.float32]:
    """All values are from 0 to 1. Without a decision the game is over, and no way is open."""
    by_task = _of_tasks(decision) if decision else {}
    values = [value for way in DIRECTIONS for value in by_task.get(way, [0.0] * PER_DIRECTION)]
    best_rival = max(state.eaten(seat) for seat in range(1, len(state.agents)))
    return np.array([*values, state.eaten(AVATAR) / APPLES, best_rival / APPLES], np.float32)


def _of_tasks(decision: Decision) -> dict[Direction, list[float]]:
    state = decision.state
    distances = {task: apple_distance(state, AVATAR, task) for task in decision.tasks}
    shortest = min(distances.values())
    return {
        task: [
            1.0,
            task in decision.allowed,
            1 / (1 + distance),
            distance == shortest,
            *dangers(state, AVATAR, task),
        ]
        for task, distance in distances.items()
    }
