"""The sub-MDP in product form: each agent unfolded alone, round by round.

Agents move independently until they collide, so the states of a round are all combinations of
the agents' bodies. That gives the model's size before any engine builds it.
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
    situation: Situation
    decision: NextDecision
    horizon: int
    layers: list[list[Layer]]
    """[round][agent], the avatar first. Up to its decision it has one copy for each task."""
    states: int

    @property
    def rounds(self) -> int:
        return self.decision.rounds + self.horizon


def unfold(
    situation: Situation, horizon: int, limit: SizeLimit, *, lower_horizon: bool = False
) -> SubMdp:
    """The sub-MDP of a horizon. With `lower_horizon`, of the largest up to it that fits."""
    if 2 ** sum(map(bool, situation.adversaries)) > max(limit.states, ONE_ROUND_STATES):
        raise _too_large(horizon, 0, limit)  # without a look at each of a crowd
    with CACHE_LOCK:
        return _unfold(situation, horizon, limit, lower_horizon)


def _unfold(situation: Situation, horizon: int, limit: SizeLimit, lower_horizon: bool) -> SubMdp:
    arena = situation.arena
    decision = next_decision(arena, situation.avatar)
    behaviours = [UNIFORM, *map(situation.behaviour, range(len(situation.adversaries)))]
    agents = [body_cache(arena, behaviour) for behaviour in behaviours]
    for bodies in agents:
        bodies.forget_if_full()
    layers = [agents[0].one_copy_per_task(situation.avatar, decision)]
    layers += map(BodyCache.first_layer, agents[1:], situation.adversaries)

    rounds, states, kept_for_lookup = [layers], 0, 0
    most_bodies = limit.bodies_in_a_round
    for round_ in range(1, decision.rounds + horizon + 1):
        layers = list(map(BodyCache.next_layer, agents, layers))
        sizes = [layer.size for layer in layers]
        size = math.prod(sizes)
        too_large = (
            states + size > limit.states
            or kept_for_lookup + size > limit.states_in_a_round
            or max(sizes) > most_bodies
        )
        # One round of a few agents always goes, whatever the limit.
        if too_large and (round_ > 1 or size > ONE_ROUND_STATES):
            fits = max(0, round_ - 1 - decision.rounds)
            if not (lower_horizon and fits):
                raise _too_large(horizon, fits, limit)
            horizon = fits
            break
        states += size
        kept_for_lookup += size if round_ <= decision.rounds else 0
        rounds.append(layers)
    return SubMdp(situation, decision, horizon, rounds, states)


def _too_large(horizon: int, fits: int, limit: SizeLimit) -> ModelTooLarge:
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
