"""The numpy engine: backward induction on arrays that have one axis for each agent.

Backward induction is value iteration for a finite horizon. It starts in the last round, where
nothing can go wrong any more, and computes the values of each round from those of the round after
it. One such step is a Bellman backup.

The values of a round are one array. `values[a, b1, b2, ...]` is the least probability of a crash
from the start of that round, if the avatar has body `a` of its layer and the adversaries have
bodies `b1, b2, ...` of theirs. Index 0 on any axis is OUT. The array of a bounded model has one
more axis at the end, for the lower and the upper bound.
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

_HEAD = (0,)
"""A list of body parts that holds only the head, as an argument for `_collisions`."""

# numpy finds the true entries of a flat mask faster than those of a mask with two axes, but
# flattening costs two more calls. Timing both on sparse masks puts the break-even near this size.
_SMALL_MASK = 1000


def solve(mdp: SubMdp) -> Forecast:
    """Return the exact risks of the whole product, for each round up to the decision."""
    decision_round = mdp.decision.rounds
    # In these rounds, the avatar's bodies after OUT are its copies: one for each task.
    risks_by_round = [
        values[1:].copy() for round_, values in backward_induction(mdp) if round_ <= decision_round
    ]
    return forecast_of(mdp, risks_by_round[::-1], mdp.states)


def backward_induction(mdp: SubMdp) -> Iterator[tuple[int, Values]]:
    """Yield the number and the values of each round, going back in time to round 0.

    Rounds at the end in which no crash is possible are left out, as all their values are 0. The
    next backup overwrites the array that was yielded, so a caller must copy what it wants to keep.
    """
    layers = mdp.layers
    last_round = mdp.rounds
    while last_round > mdp.decision.rounds:
        if _may_crash(layers[last_round - 1], layers[last_round]):
            break
        last_round -= 1
    values = np.zeros([layer.size for layer in layers[last_round]])
    yield last_round, values
    for round_ in reversed(range(last_round)):
        values = bellman_backup(values, layers[round_], layers[round_ + 1])
        mark_won(values)
        yield round_, values


def solve_bounded(mdp: BoundedMdp) -> Bounds:
    """Return a lower and an upper bound on each task's risk. docs/bounds.md has the proofs."""
    # A task that is not in the product has an escape route, so both of its bounds stay 0.
    at_least = dict.fromkeys(mdp.decision.tasks, 0.0)
    at_most = at_least.copy()
    if mdp.product:
        values = _bounded_values(mdp.product, has_adversaries=bool(mdp.situation.adversaries))
        by_task = values[1:]  # The avatar's bodies after OUT are its copies: one for each task.
        # In round 0, an adversary's layer is OUT and then its real body, or only OUT if it cannot
        # touch the avatar. So the start has the last index on every adversary's axis.
        by_task_and_combination = by_task.reshape(len(by_task), -1, by_task.shape[-1])
        at_the_start = by_task_and_combination[:, -1].clip(max=1).tolist()
        for task, bounds in zip(mdp.product.tasks, at_the_start, strict=True):
            at_least[task], at_most[task] = bounds[0], bounds[-1]
    return Bounds(at_least, at_most)


def _bounded_values(product: Product, has_adversaries: bool) -> Values:
    """Return the values of a bounded model in round 0, by backward induction.

    On the last axis, index 0 is the lower bound and index -1 the upper bound. If the product is
    exact, that axis has length 1, and one value serves as both.
    """
    avatar = product.avatar
    # The most threatening adversary gets the last of the agents' axes. Adversaries do not affect
    # each other, so any order gives the same values, up to rounding.
    tracks = avatar, *reversed(product.near.values())
    layers = list(zip(*[track.layers for track in tracks], strict=False))
    bound_count = 1 if product.is_exact else 2
    near_are_out = slice(None), *[0] * len(product.near)  # the index [:, 0, ..., 0]

    # What lies beyond the model's last round counts as safe in the lower bound, and as a crash in
    # the upper bound.
    values = np.zeros([*(layer.size for layer in layers[product.depth]), bound_count])
    values[..., -1] = 1.0
    for round_ in reversed(range(product.depth + 1)):
        if round_ < product.depth:
            values = bellman_backup(values, layers[round_], layers[round_ + 1])
        bodies = avatar.bodies[round_]

        # A body with an escape route is safe. This also sets the avatar's OUT to 0, which does no
        # harm: `bellman_backup` sets it to 1 before using it.
        values[~avatar.matters[round_].take(bodies)] = 0.0

        # The lower bound counts the game as won once the near adversaries are OUT. The upper bound
        # does so only if they have really left and there are no others: see `Product.can_win`.
        if has_adversaries:
            won = values[near_are_out]  # type: ignore[index]
            if product.can_win:
                won[:] = 0.0
            else:
                won[:, 0] = 0.0  # `won` is indexed [avatar's body, bound], and 0 is the lower one.

        # The upper bound pays for the chance of meeting a far adversary in this round.
        exposure = product.exposure[round_].take(bodies)
        if exposure.any():
            values[..., -1] += exposure.reshape(-1, *[1] * len(product.near))
    return values


def bellman_backup(values: Values, before: Sequence[Layer], after: Sequence[Layer]) -> Values:
    """Return the values at the start of a round, given the `values` at its end.

    `before` and `after` are the agents' layers at the start and at the end of the round, with the
    avatar's first. `values` is overwritten.

    In a round the avatar moves first, and then each adversary. The backup goes through those moves
    in reverse. For each move it applies the collision rule, and then takes the expectation over an
    adversary's moves, or the minimum over the avatar's.

    The result is right for every combination in which no adversary overlaps the avatar, even one
    that the model's start cannot lead to. `Forecast.lookup` relies on that.
    """
    avatar = after[0]  # The avatar has already moved when any of the collisions happens.
    adversary_axes = range(1, len(after))

    for axis in reversed(adversary_axes):
        adversary = after[axis]
        pairs = values.swapaxes(1, axis)  # a view, indexed [avatar, this adversary, ...]

        # An adversary that runs into the avatar's side leaves the board. It cannot hit the tail
        # from behind, as it would have to come from the tile that the tail has only just left.
        sides = _sides_in_the_way(adversary, avatar)
        if sides:
            value_once_out = pairs[:, :1].copy()
            _overwrite(pairs, _collisions(avatar, sides, adversary, _HEAD), value_once_out)

        # An adversary that runs into the avatar's head makes the avatar crash.
        if not avatar.heads.isdisjoint(adversary.heads):
            _overwrite(pairs, _collisions(avatar, _HEAD, adversary, _HEAD), 1.0)

        values = _expectation_over_moves(values, axis, before[axis].transitions)

    # The avatar crashes if it runs into any part of an adversary, which has not moved yet.
    for axis in adversary_axes:
        adversary = before[axis]
        parts = _parts_in_the_way(avatar, adversary)
        if parts:
            pairs = values.swapaxes(1, axis)
            _overwrite(pairs, _collisions(avatar, _HEAD, adversary, parts), 1.0)

    values[0] = 1.0  # The avatar is OUT if it has bitten itself, which is a crash too.
    return _minimum_over_moves(values, before[0].transitions)


def _may_crash(before: Sequence[Layer], after: Sequence[Layer]) -> bool:
    """Return False only if the avatar cannot crash in the round between these layers."""
    avatar = after[0]
    for axis in range(1, len(after)):
        may_run_into_it = _parts_in_the_way(avatar, before[axis])
        if may_run_into_it or not avatar.heads.isdisjoint(after[axis].heads):
            return True
    return any(OUT in node.successors for node in before[0].nodes[1:])  # It may bite itself.


def _parts_in_the_way(mover: Layer, other: Layer) -> list[int]:
    """Return the parts of the other agent's body that the mover's head may have run into.

    Only these parts need to be compared, body by body. The head and the tail can be hit anywhere,
    and the parts between them only at a crossing.
    """
    if other.size == 1:  # The other agent is OUT.
        return []
    parts = _sides_in_the_way(mover, other)
    tail = len(other.tiles_by_part) - 1
    if tail > 0 and tail not in parts and not mover.heads.isdisjoint(other.tiles_by_part[tail]):
        parts.append(tail)
    if not mover.heads.isdisjoint(other.heads):
        parts.append(0)
    return parts


def _sides_in_the_way(mover: Layer, other: Layer) -> list[int]:
    """Return the parts behind the other agent's head that the mover may have hit from the side.

    A corridor has no opening at its sides, so only the mover's heads on crossings are considered.
    """
    heads = mover.heads_on_crossings
    if not heads or other.size == 1:
        return []
    return [
        part
        for part, tiles in enumerate(other.tiles_by_part)
        if part > 0 and not tiles.isdisjoint(heads)
    ]


def _collisions(
    avatar: Layer, avatar_parts: Sequence[int], adversary: Layer, adversary_parts: Sequence[int]
) -> Mask:
    """Return a mask [avatar's body, adversary's body] of the pairs that collide.

    A pair collides if one of the avatar's given parts shares a tile with one of the adversary's.
    """
    avatar_tiles, adversary_tiles = avatar.tiles, adversary.tiles
    masks = (
        avatar_tiles[avatar_part, :, None] == adversary_tiles[adversary_part]
        for avatar_part in avatar_parts
        for adversary_part in adversary_parts
    )
    collisions: Mask = reduce(ior, masks)
    return collisions


def _overwrite(pairs: Values, where: Mask, value: float | Values) -> None:
    """Set `pairs[a, b]` to `value` wherever `where[a, b]` is true.

    `value` is a number, or an array that is shaped like `pairs[:, :1]`.
    """
    if pairs.ndim == 2:
        np.copyto(pairs, value, where=where)
        return
    # With further axes, each pair stands for a whole block of values. Few pairs collide, so it is
    # faster to list them than to go through every block.
    if where.size <= _SMALL_MASK:
        rows, columns = where.nonzero()
    else:
        rows, columns = np.divmod(np.flatnonzero(where), where.shape[1])
    pairs[rows, columns] = value if isinstance(value, float) else value[rows, 0]


def _expectation_over_moves(values: Values, axis: int, transitions: Transitions) -> Values:
    """Return the values before an adversary's move: the sum of chance times value after the move.

    `axis` is the adversary's axis. This is a product with a sparse matrix, written as one gather
    for each n-th move. A BLAS product would start threads that cost more CPU time than they save.
    """
    if not transitions:
        return values
    (first_targets, first_chances), *further_moves = transitions
    expectation: Values = values.take(first_targets, axis)
    if not further_moves:
        return expectation

    # numpy is slow when the last axis is short. So the adversary's axis and all axes after it are
    # flattened into one, and each chance is repeated for the block of values that it applies to.
    block = math.prod(values.shape[axis + 1 :])
    flat = expectation.reshape(-1, expectation.shape[axis] * block)
    flat *= _repeated(first_chances, block)
    for targets, chances in further_moves:
        term = values.take(targets, axis).reshape(len(flat), -1)
        term *= _repeated(chances, block)
        with_this_move = flat[:, : term.shape[1]]
        with_this_move += term
    return expectation


def _repeated(chances: Values, times: int) -> Values:
    """Return the chances with each one repeated, and make no copy if `times` is 1."""
    return chances.repeat(times) if times > 1 else chances


def _minimum_over_moves(values: Values, transitions: Transitions) -> Values:
    """Return the values before the avatar's move: the least value that any move leads to."""
    if not transitions:
        return values
    first_targets = transitions[0][0]
    minimum: Values = values.take(first_targets, 0)
    for targets, _ in transitions[1:]:
        with_this_move = minimum[: len(targets)]
        np.minimum(with_this_move, values.take(targets, 0), out=with_this_move)
    return minimum
