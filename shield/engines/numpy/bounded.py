"""Both bounds of a bounded model, by the same backward induction as the whole product's.

`values[bound, a, b1, b2, ...]` has the lower bound at index 0 and the upper bound at -1. If they
cannot differ there is only one.
"""

from __future__ import annotations

import numpy as np

from shield.bounds.model import BoundedMdp, Bounds, Product
from shield.bounds.tracks import Track
from shield.submdp.forecast import Values
from shield.submdp.graph import Mask


def solve(mdp: BoundedMdp) -> Bounds:
    at_least = dict.fromkeys(mdp.decision.tasks, 0.0)
    at_most = at_least.copy()
    if product := mdp.product:
        values = _at_the_start(product, alone=not mdp.situation.adversaries)
        # Each adversary's start is its last place: 1, or 0 if it is harmless already.
        low, high = np.minimum(
            values.reshape(len(values), len(product.tasks), -1)[[0, -1], :, -1], 1
        )
        at_least.update(zip(product.tasks, low.tolist(), strict=True))
        at_most.update(zip(product.tasks, high.tolist(), strict=True))
    return Bounds(at_least, at_most)


def _at_the_start(product: Product, alone: bool) -> Values:
    avatar, near, depth = product.avatar, list(product.near.values()), product.depth
    along_avatar = (-1, *[1] * len(near))
    values = np.zeros([2, *(track.sizes[depth] for track in (avatar, *near))])
    values[-1] += avatar.matters[depth, avatar.bodies[depth]].reshape(along_avatar)
    for round_ in reversed(range(depth + 1)):
        if round_ < depth:
            values[-1] += product.exposure[round_ + 1, avatar.bodies[round_ + 1]].reshape(
                along_avatar
            )
            values = _undo_round(values, round_, avatar, near)
        if not alone:
            # Without the far adversaries the game would be won here, which the lower bound takes.
            values[(slice(None) if product.can_win else 0, slice(None), *[0] * len(near))] = 0.0
    return values


def _undo_round(values: Values, round_: int, avatar: Track, near: list[Track]) -> Values:
    own = avatar.graph.tiles.take(avatar.bodies[round_ + 1], 1)
    for axis, adversary in enumerate(near, start=2):
        heads = adversary.graph.tiles[0].take(adversary.bodies[round_ + 1])
        meets = own[:, :, None] == heads
        if len(own) > 1:
            np.copyto(values, values.take([0], axis), where=_spread(meets[1:].any(0), axis, values))
        _crash(values, meets[0], axis)
    for axis, adversary in enumerate(near, start=2):
        values = _expectation(values, axis, adversary, round_)
    for axis, adversary in enumerate(near, start=2):
        tiles = adversary.graph.tiles.take(adversary.bodies[round_], 1)
        _crash(values, (own[0, :, None] == tiles[:, None]).any(0), axis)
    if avatar.kept[round_ + 1, 0]:
        values[:, 0] = 1.0
    first, *others = avatar.successors[round_]
    best: Values = values.take(first, 1)
    for other in others:
        np.minimum(best, values.take(other, 1), out=best)
    best[:, ~avatar.matters[round_].take(avatar.bodies[round_])] = 0.0
    return best


def _crash(values: Values, pairs: Mask, axis: int) -> None:
    rows, columns = pairs.nonzero()
    if len(rows):
        values.swapaxes(2, axis)[:, rows, columns] = 1.0


def _spread(mask: Mask, axis: int, values: Values) -> Mask:
    shape = [1] * values.ndim
    shape[1], shape[axis] = mask.shape
    return mask.reshape(shape)


def _expectation(values: Values, axis: int, adversary: Track, round_: int) -> Values:
    step = adversary.steps[round_]
    before, after = values.shape[:axis], values.shape[axis + 1 :]
    if not after:
        return values @ step.T
    return (step @ values.reshape(*before, step.shape[1], -1)).reshape(*before, -1, *after)
