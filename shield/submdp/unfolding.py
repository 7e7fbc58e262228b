"""Building the sub-MDP: each agent is unfolded alone, one layer of bodies for each round.

The states of a round are all combinations of the agents' bodies. For example, if the avatar's
layer has 3 bodies and the adversary's has 5, the round has 15 states. This model is called the
whole product. Its size is known from the layers, before an engine builds any state.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from shield.agent import NextDecision, next_decision
from shield.behaviour import UNIFORM
from shield.errors import ModelTooLarge
from shield.limits import ONE_ROUND_STATES, SizeLimit
from shield.situation import Situation
from shield.submdp.bodies import CACHE_LOCK, BodyCache, body_cache
from shield.submdp.layer import Layer


@dataclass(frozen=True)
class SubMdp:
    """The whole product of all agents, from one situation until the horizon.

    Attributes:
        situation: The situation in round 0.
        decision: The avatar's next decision, whose tasks the model judges.
        horizon: The number of rounds that the model covers after that decision.
        layers: The layers, indexed [round][agent]. Agent 0 is the avatar. Until its decision, the
            avatar's layer holds one copy of it for each task.
        states: The number of states in all rounds after round 0.
    """

    situation: Situation
    decision: NextDecision
    horizon: int
    layers: list[list[Layer]]
    states: int

    @property
    def rounds(self) -> int:
        """The number of rounds from the situation until the horizon."""
        return self.decision.rounds + self.horizon


def unfold(
    situation: Situation, horizon: int, limit: SizeLimit, *, lower_horizon: bool = False
) -> SubMdp:
    """Return the sub-MDP of a situation for a horizon.

    If that model exceeds `limit`, ModelTooLarge is raised. With `lower_horizon`, the result is
    instead the model of the longest horizon that fits, provided that horizon 1 does.
    """
    # An adversary's layer normally has at least two nodes: a body, and OUT. So a large crowd can
    # be refused without unfolding any of its members.
    adversaries_on_board = sum(map(bool, situation.adversaries))
    if 2**adversaries_on_board > max(limit.states, ONE_ROUND_STATES):
        raise _too_large(horizon, 0, limit)
    with CACHE_LOCK:
        return _unfold(situation, horizon, limit, lower_horizon)


def _unfold(situation: Situation, horizon: int, limit: SizeLimit, lower_horizon: bool) -> SubMdp:
    arena = situation.arena
    decision = next_decision(arena, situation.avatar)
    # The avatar chooses its moves, so their chances are never used. UNIFORM lists all of them.
    behaviours = [UNIFORM, *map(situation.behaviour, range(len(situation.adversaries)))]
    caches = [body_cache(arena, behaviour) for behaviour in behaviours]
    for cache in caches:
        cache.forget_if_full()
    layers = [caches[0].one_copy_per_task(situation.avatar, decision)]
    layers += map(BodyCache.first_layer, caches[1:], situation.adversaries)

    layers_by_round = [layers]
    total_states = 0
    states_kept_for_lookups = 0  # An engine keeps the values of the rounds up to the decision.
    most_bodies = limit.bodies_in_a_round
    for round_ in range(1, decision.rounds + horizon + 1):
        layers = list(map(BodyCache.next_layer, caches, layers))
        sizes = [layer.size for layer in layers]
        round_states = math.prod(sizes)
        exceeds_the_limit = (
            total_states + round_states > limit.states
            or states_kept_for_lookups + round_states > limit.states_in_a_round
            or max(sizes) > most_bodies
        )
        # A small first round is accepted under any limit, so that horizon 1 stays possible.
        is_exempt = round_ == 1 and round_states <= ONE_ROUND_STATES
        if exceeds_the_limit and not is_exempt:
            horizon_that_fits = max(0, round_ - 1 - decision.rounds)
            if not (lower_horizon and horizon_that_fits):
                raise _too_large(horizon, horizon_that_fits, limit)
            horizon = horizon_that_fits
            break
        total_states += round_states
        if round_ <= decision.rounds:
            states_kept_for_lookups += round_states
        layers_by_round.append(layers)
    return SubMdp(situation, decision, horizon, layers_by_round, total_states)


def _too_large(horizon: int, fits: int, limit: SizeLimit) -> ModelTooLarge:
    """Return the error for a model that exceeds the limit. `fits` is 0 if no horizon fits."""
    remedy = (
        f"the largest horizon that fits is {fits}"
        if fits
        else "no horizon fits with so many adversaries, or this far from the avatar's decision"
    )
    return ModelTooLarge(
        f"the model for horizon {horizon} is too large (the limits are {limit.states:,} states, "
        f"and {limit.bodies_in_a_round:,} bodies of one agent in a round); {remedy}",
        fits,
    )
