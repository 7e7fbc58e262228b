"""An opponent that only wants the avatar to crash."""

from game.players.computer import best_first
from game.players.routes import apple_distance
from shield.agent import next_decision


class Hunter:
    """It heads for the crossing that the avatar will reach next, and avoids bodies on its way."""

    name = "hunter"

    def rank(self, decision, rng):
        state, seat = decision.state, decision.seat
        avatar, itself = state.agent(0), state.agent(seat)
        target = next_decision(state.arena, avatar).tile
        hunting = state._replace(apples=(frozenset([target]),) * len(state.agents))
        deadly = {*avatar.body[1:], *itself.body[:-1]}

        def worth(task):
            suicide = state.arena.task(itself.head, task)[0] in deadly
            return -apple_distance(hunting, seat, task) - 1000 * suicide

        return best_first(decision, worth, rng)
