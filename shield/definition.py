"""The paper's shield as a plain recursion. Read this module first.

The paper is "Online Shielding for Stochastic Systems". The avatar, which is the agent that the
shield protects, moves through an arena of corridors. On a decision tile, such as a crossing, it
picks a task: a corridor to the next decision tile, named by its first direction. The adversaries
pick their tasks at random, with the probabilities of their behaviours. The avatar has won once
every adversary has left the board. A `Situation` holds all agents at the start of a round, and
`possible_rounds` lists how that round can go.

No game runs this code, because it visits every situation within the horizon, one by one. The two
solvers in `shield.engines` compute the same risks faster, and the tests compare them with it.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from shield.agent import must_decide, next_decision, ways
from shield.arena import Direction
from shield.situation import Situation, possible_rounds


def task_valuation(start: Situation, horizon: int) -> dict[Direction, float]:
    """The paper's Definition 3: the risk of each task at the avatar's next decision.

    It is the least probability of a crash, from now until `horizon` rounds after that decision,
    if the avatar takes the task there and makes the best of all its later decisions.
    """

    @cache
    def risk(now: Situation | None, rounds: int, task: Direction | None) -> float:
        if now is None:  # the avatar has crashed
            return 1.0
        if now.won or rounds == 0:
            return 0.0
        choices = ways(now.arena, now.avatar)  # in a corridor there is only one
        if task and must_decide(now.arena, now.avatar):
            choices, task = (task,), None  # the task binds the first decision, and no later one
        return min(
            sum(
                played.probability * risk(played.after, rounds - 1, task)
                for played in possible_rounds(now, way)
            )
            for way in choices
        )

    decision = next_decision(start.arena, start.avatar)
    return {task: risk(start, decision.rounds + horizon, task) for task in decision.tasks}


def allowed_tasks(risk: Mapping[Direction, float], delta: float) -> tuple[Direction, ...]:
    """The paper's Definition 4: the shield allows the tasks whose risk is near the optimal one.

    Delta 1 allows only the safest tasks, and delta 0 allows all. A safest task is always allowed.
    """
    optimal = min(risk.values()) * (1 + 1e-9)  # so that rounding breaks no tie
    return tuple(task for task in risk if delta * risk[task] <= optimal)
