"""The definition of risk again, by the game's own rules. Going move by move, it reaches crowds
that shield/definition.py would take too long for."""

import math
from functools import cache

from game import rules
from shield.agent import must_decide, next_decision, ways
from tests.support import state_of


def risks(moment, horizon):
    decision = next_decision(moment.arena, moment.avatar)

    @cache
    def risk(state, seat, rounds, task):
        if state.ending:
            return float(state.ending.avatar_crashed)
        if seat == len(state.agents):
            return risk(state, 0, rounds - 1, task) if rounds > 1 else 0.0
        agent = state.agents[seat]
        if agent is None:
            return risk(state, seat + 1, rounds, task)
        options = ways(state.arena, agent)
        if seat == 0:
            if task and must_decide(state.arena, agent):
                options, task = (task,), None
            least = math.inf
            for way in options:
                least = min(least, risk(rules.move(state, 0, way), 1, rounds, task))
                if least == 0:  # No other way can be safer.
                    break
            return least
        chances = state.behaviours[seat - 1].distribution(agent.head, options)
        return sum(
            chance * risk(rules.move(state, seat, way), seat + 1, rounds, task)
            for way, chance in chances.items()
        )

    return {t: risk(state_of(moment), 0, decision.rounds + horizon, t) for t in decision.tasks}
