"""What the environment shows an agent at a decision. docs/environment.md has the table."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from game.players import Decision
from game.players.routes import apple_distances
from game.players.senses import dangers
from game.rules import APPLES, AVATAR, State
from shield.arena import DIRECTIONS

PER_DIRECTION = 6
"""The number of values that describe one direction."""
SIZE = len(DIRECTIONS) * PER_DIRECTION + 2
"""The length of an observation. Its last two values are the shares of the apples eaten."""


def observe(state: State, decision: Decision | None) -> NDArray[np.float32]:
    """Return the observation at a decision. Every value is from 0 to 1.

    A direction that is not open has only zeros. If `decision` is None, the game is over and no
    direction is open.
    """
    values = [0.0] * SIZE
    if decision:
        tasks = decision.tasks
        distances = apple_distances(decision.state, AVATAR, tasks)
        task_dangers = dangers(decision.state, AVATAR, tasks)
        shortest = min(distances)
        for task, distance, danger in zip(tasks, distances, task_dangers, strict=True):
            first = PER_DIRECTION * DIRECTIONS.index(task)
            values[first : first + PER_DIRECTION] = (
                1,  # The direction is open.
                task in decision.allowed,
                1 / (1 + distance),
                distance == shortest,
                danger.body,
                danger.rival,
            )
    fewest_apples_remaining = min(map(len, state.apples[1:]))
    values[-2] = state.eaten(AVATAR) / APPLES
    values[-1] = (APPLES - fewest_apples_remaining) / APPLES
    return np.array(values, np.float32)
