"""Both bounds of a bounded model, by the same backward induction as the whole product's.

`values[a, b1, b2, ..., bound]` has the lower bound first and the upper bound last. If they cannot
differ there is only one.
"""

from __future__ import annotations

import math

import numpy as np

from shield.bounds.model import BoundedMdp, Bounds, Product
from shield.bounds.tracks import Step, Track
from shield.submdp.forecast import Values
from shield.submdp.graph import Mask


def solve(mdp: BoundedMdp) -> Bounds:
    at_least = dict.fromkeys(mdp.decision.tasks, 0.0)
    at_most = at_least.copy()
    if product := mdp.product:
        values = _at_the_start(product, alone=not mdp.situation.adversaries)
        # Each adversary's start is its last place: 1, or 0 if it is harmless already.
        by_task = values.reshape(len(values), -1, values.shape[-1])[:, -1].clip(max=1).tolist()
        for task, bounds in zip(product.tasks, by_task, strict=True):
            at_least[task], at_most[task] = bounds[0], bounds[-1]
    return Bounds(at_least, at_most)


def _at_the_start(product: Product, alone: bool) -> Values:
    avatar, near, depth = product.avatar, list(product.near.values()), product.depth
    along_avatar, all_out = (-1, *[1] * len(near)), (slice(None), *[0] * len(near))
    values = np.zeros([*(t.sizes[depth] for t in (avatar, *near)), 1 if product.is_exact else 2])
    values[..., -1] = avatar.matters[depth].take(avatar.bodies[depth]).reshape(along_avatar)
    for round_ in reversed(range(depth + 1)):
        if round_ < depth:
            exposure = product.exposure[round_ + 1].take(avatar.bodies[round_ + 1])
            if exposure.any():
                values[..., -1] += exposure.reshape(along_avatar)
            values = _undo_round(values, round_, avatar, near)
        if not alone:
            # Without the far adversaries the game would be won here, which the lower bound takes.
            won = values[all_out]  # type: ignore[index]
            won[:, : None if product.can_win else 1] = 0.0
    return values


def _undo_round(values: Values, round_: int, avatar: Track, near: list[Track]) -> Values:
    own = avatar.graph.tiles.take(avatar.bodies[round_ + 1], 1)
    for axis, adversary in enumerate(near, start=1):
        meets = own[:, :, None] == adversary.graph.tiles[0].take(adversary.bodies[round_ + 1])
        pairs = values.swapaxes(1, axis)
        if len(own) > 1:
            rows, columns = meets[1:].any(0).nonzero()
            pairs[rows, columns] = pairs[rows, 0]  # it runs into the avatar's body, and leaves
        pairs[meets[0].nonzero()] = 1.0
        values = _expectation(values, axis, adversary.steps[round_])
    for axis, adversary in enumerate(near, start=1):
        tiles = adversary.graph.tiles.take(adversary.bodies[round_], 1)
        values.swapaxes(1, axis)[(own[0, :, None] == tiles[:, None]).any(0).nonzero()] = 1.0
    if avatar.kept[round_ + 1, 0]:
        values[0] = 1.0
    matters = avatar.matters[round_].take(avatar.bodies[round_])
    return _best_choice(values, avatar.steps[round_], matters)


def _expectation(values: Values, axis: int, steps: list[Step]) -> Values:
    total: Values = values.take(steps[0].targets, axis)
    if len(steps) > 1:
        # As rows, with each chance repeated along them: numpy is slow on a short last axis.
        inner = math.prod(values.shape[axis + 1 :])
        rows = total.reshape(-1, total.shape[axis] * inner)
        branching = len(steps[1].targets)
        rows[:, : branching * inner] *= steps[0].chances[:branching].repeat(inner)
        for targets, chances in steps[1:]:
            part = values.take(targets, axis).reshape(len(rows), -1)
            part *= chances.repeat(inner)
            rows[:, : part.shape[1]] += part
    return total


def _best_choice(values: Values, steps: list[Step], matters: Mask) -> Values:
    best: Values = values.take(steps[0].targets, 0)
    for targets, _ in steps[1:]:
        np.minimum(best[: len(targets)], values.take(targets, 0), out=best[: len(targets)])
    best[~matters] = 0.0
    return best
