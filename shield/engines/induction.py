"""The numpy engine: backward induction on arrays with one axis for each agent.

`values[a, b1, b2, ...]` is the least probability of a crash from the start of a round in which the
avatar has body `a` of its layer, and the adversaries have bodies `b1, b2, ...` of theirs.
A bounded model adds a last axis for its two bounds.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import ior

import numpy as np

from shield.bounds.bounded_mdp import BoundedMdp, Product
from shield.submdp.forecast import Bounds, Forecast, forecast_of, mark_won
from shield.submdp.layer import OUT, Layer, Mask, Transitions, Values
from shield.submdp.unfolding import SubMdp

_FEW_PAIRS = 500  # past this, searching a flat array saves more than its two extra calls cost


def solve(mdp: SubMdp) -> Forecast:
    wanted = mdp.decision.rounds
    risks = [values[1:].copy() for round_, values in backward_induction(mdp) if round_ <= wanted]
    return forecast_of(mdp, risks[::-1], mdp.states)


def backward_induction(mdp: SubMdp) -> Iterator[tuple[int, Values]]:
    """Each round with its values, from the last in which a crash is possible to the first.

    The array is reused: copy it.
    """
    layers, last = mdp.layers, mdp.rounds
    while last > mdp.decision.rounds and not _may_crash(layers[last - 1], layers[last]):
        last -= 1  # this spares the largest arrays
    values = np.zeros([layer.size for layer in layers[last]])
    yield last, values
    for round_ in reversed(range(last)):
        values = bellman_backup(values, layers[round_], layers[round_ + 1])
        mark_won(values)
        yield round_, values


def solve_bounded(mdp: BoundedMdp) -> Bounds:
    at_least = dict.fromkeys(mdp.decision.tasks, 0.0)
    at_most = at_least.copy()
    if product := mdp.product:
        values = _both_bounds(product, alone=not mdp.situation.adversaries)[1:]
        # Each adversary's start is its last body: 1, or 0 if it is harmless already.
        by_task = values.reshape(len(values), -1, values.shape[-1])[:, -1].clip(max=1).tolist()
        for task, bounds in zip(product.tasks, by_task, strict=True):
            at_least[task], at_most[task] = bounds[0], bounds[-1]
    return Bounds(at_least, at_most)


def _both_bounds(product: Product, alone: bool) -> Values:
    """The lower bound is first and the upper last. If they cannot differ there is only one."""
    avatar, depth = product.avatar, product.depth
    tracks = avatar, *reversed(product.near.values())
    layers = list(zip(*[track.layers for track in tracks], strict=False))
    values = np.zeros([*(layer.size for layer in layers[depth]), 1 if product.is_exact else 2])
    values[..., -1] = 1.0
    all_out = slice(None), *[0] * len(product.near)
    for round_ in reversed(range(depth + 1)):
        if round_ < depth:
            values = bellman_backup(values, layers[round_], layers[round_ + 1])
        bodies = avatar.bodies[round_]
        values[~avatar.matters[round_].take(bodies)] = 0.0
        if not alone:
            # Without the far adversaries the game would be won here, which the lower bound takes.
            won = values[all_out]  # type: ignore[index]
            won[:, : None if product.can_win else 1] = 0.0
        if (exposure := product.exposure[round_].take(bodies)).any():
            values[..., -1] += exposure.reshape(-1, *[1] * len(product.near))
    return values


def bellman_backup(values: Values, before: Sequence[Layer], after: Sequence[Layer]) -> Values:
    """The moves of a round in reverse order: the last adversary's first, the avatar's last.

    It is right for all bodies that do not overlap, whether or not the start leads to them.
    """
    avatar, adversaries = after[0], range(1, len(after))
    for axis in reversed(adversaries):
        adversary, pairs = after[axis], values.swapaxes(1, axis)
        if parts := _sides_in_the_way(adversary, avatar):
            _overwrite(pairs, _collisions(avatar, parts, adversary, [0]), pairs[:, :1].copy())
        if not avatar.heads.isdisjoint(adversary.heads):
            _overwrite(pairs, _collisions(avatar, [0], adversary, [0]), 1.0)
        values = _expectation_over_moves(values, axis, before[axis].transitions)
    for axis in adversaries:
        if parts := _parts_in_the_way(avatar, before[axis]):
            _overwrite(values.swapaxes(1, axis), _collisions(avatar, [0], before[axis], parts), 1.0)
    values[0] = 1.0  # the avatar has bitten itself
    return _minimum_over_moves(values, before[0].transitions)


def _may_crash(before: Sequence[Layer], after: Sequence[Layer]) -> bool:
    avatar = after[0]
    for axis in range(1, len(after)):
        if _parts_in_the_way(avatar, before[axis]) or avatar.heads & after[axis].heads:
            return True
    return any(OUT in node.successors for node in before[0].nodes[1:])


def _parts_in_the_way(movers: Layer, others: Layer) -> list[int]:
    """The parts of the others' bodies that a mover's head may have run into."""
    if others.size == 1:
        return []
    parts, apart = _sides_in_the_way(movers, others), movers.heads.isdisjoint
    tail = len(others.tiles_by_part) - 1
    if tail and tail not in parts and not apart(others.tiles_by_part[tail]):
        parts.append(tail)
    if not apart(others.heads):
        parts.append(0)
    return parts


def _sides_in_the_way(movers: Layer, others: Layer) -> list[int]:
    """Unless two bodies overlapped already, a head gets into a side only at a crossing."""
    if not (heads := movers.heads_on_crossings) or others.size == 1:
        return []
    return [
        part
        for part, tiles in enumerate(others.tiles_by_part)
        if part and not tiles.isdisjoint(heads)
    ]


def _collisions(avatar: Layer, own_parts: list[int], adversary: Layer, parts: list[int]) -> Mask:
    """[avatar's body, adversary's body]: two of the given parts are on one tile."""
    own_tiles, tiles = avatar.tiles, adversary.tiles
    masks = (own_tiles[own, :, None] == tiles[part] for own in own_parts for part in parts)
    meeting: Mask = reduce(ior, masks)
    return meeting


def _overwrite(pairs: Values, where: Mask, value: float | Values) -> None:
    if pairs.ndim == 2:
        np.copyto(pairs, value, where=where)
        return
    if where.size <= _FEW_PAIRS:
        rows, columns = where.nonzero()
    else:
        rows, columns = np.divmod(np.flatnonzero(where), where.shape[1])
    pairs[rows, columns] = value if isinstance(value, float) else value[rows, 0]


def _expectation_over_moves(values: Values, axis: int, steps: Transitions) -> Values:
    if not steps:
        return values
    (targets, chances), *others = steps
    total: Values = values.take(targets, axis)
    if others:
        # As rows, with each chance repeated along them: numpy is slow on a short last axis.
        inner = math.prod(values.shape[axis + 1 :])
        rows = total.reshape(-1, total.shape[axis] * inner)
        rows *= _repeated(chances, inner)
        for targets, chances in others:
            part = values.take(targets, axis).reshape(len(rows), -1)
            part *= _repeated(chances, inner)
            branching = rows[:, : part.shape[1]]
            branching += part
    return total


def _repeated(chances: Values, times: int) -> Values:
    return chances.repeat(times) if times > 1 else chances


def _minimum_over_moves(values: Values, steps: Transitions) -> Values:
    if not steps:
        return values
    best: Values = values.take(steps[0][0], 0)
    for targets, _ in steps[1:]:
        branching = best[: len(targets)]
        np.minimum(branching, values.take(targets, 0), out=branching)
    return best
