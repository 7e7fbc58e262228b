"""An opponent that only wants the avatar to crash."""

from game import rules
from game.players.computer import best_first
from game.players.routes import apple_distance
from shield import Shield
from shield.agent import next_decision


class Hunter:
    """It takes the task that leaves the avatar the highest risk. Where all are equal, it heads
    for the avatar's next crossing, by a way that its own shield allows."""

    name = "hunter"

    def rank(self, decision, rng):
        state, seat, shield = decision.state, decision.seat, Shield(15)
        target = next_decision(state.arena, state.agent(0)).tile
        hunting = state._replace(apples=(frozenset([target]),) * len(state.agents))
        survivable = Shield(6).verdict(rules.situation_of(state, seat)).allowed

        def worth(task):
            after = rules.move(state, seat, task)
            if after.ending:
                return 1e9 if after.ending.avatar_crashed else -1e9
            harm = min(shield.verdict(rules.situation_of(after)).risk.values())
            return 1e6 * harm + 1e3 * (task in survivable) - apple_distance(hunting, seat, task)

        return best_first(decision, worth, rng)
