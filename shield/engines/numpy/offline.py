"""What online shielding avoids: the table of all pairs of bodies. Only benchmarks build it."""

from __future__ import annotations

from itertools import islice

from shield.agent import NextDecision
from shield.arena import Arena
from shield.behaviour import UNIFORM
from shield.engines.numpy import product
from shield.forever.region import all_agents
from shield.situation import Situation
from shield.submdp.bodies import Bodies
from shield.submdp.forecast import Values
from shield.submdp.layer import OUT, Layer
from shield.submdp.unfolding import SubMdp


def offline_table(arena: Arena, length: int, horizon: int) -> tuple[Layer, Values]:
    """The least risk within the horizon for every pair of bodies, by the engine's own step."""
    bodies, agents = Bodies(arena, UNIFORM), all_agents(arena, length)
    everything = Layer((OUT, *map(bodies.start, agents)))
    for node in everything.nodes:
        bodies.expand(node)
    everything.following = everything
    # The engine takes the first rounds for a start with one body each, so those are left unsolved.
    layers = [everything] * (length + horizon + 1)
    situation = Situation(arena, agents[0], (agents[0],))
    mdp = SubMdp(
        situation, NextDecision(agents[0].head, 0, ()), length + horizon, layers, [layers], 0
    )
    ((_, values),) = islice(product.backwards(mdp), horizon - 1, horizon)
    return everything, values
