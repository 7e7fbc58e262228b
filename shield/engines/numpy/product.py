"""The numpy engine: backward induction on arrays with one axis for each agent.

`values[a, b1, b2, ...]` is the least probability of a crash from the start of a round in which
the avatar has body `a` and the adversaries have bodies `b1, b2, ...`. Index 0 is OUT.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from shield.engines.numpy.contact import Contacts
from shield.submdp.forecast import Forecast, Values, forecast_of, mark_won, moments
from shield.submdp.layer import Layer
from shield.submdp.unfolding import SubMdp


def solve(mdp: SubMdp) -> Forecast:
    wanted = moments(mdp)
    risks = [values[1:].copy() for round_, values in backwards(mdp) if round_ in wanted]
    return forecast_of(mdp, risks[::-1], mdp.states)


def backwards(mdp: SubMdp) -> Iterator[tuple[int, Values]]:
    """Each round with its values, from the last to the first. The array is reused: copy it."""
    contacts = Contacts(mdp)
    agents = [mdp.avatar, *mdp.adversaries]
    values = None
    for round_ in reversed(range(mdp.rounds)):
        if values is None and not contacts.avatar_can_crash(round_):
            # Nothing can go wrong from here on, which spares the largest arrays.
            if round_ <= mdp.decision.rounds:
                yield round_, np.zeros([layers[round_].size for layers in agents])
            continue
        if values is None:
            values = np.zeros([layers[round_ + 1].size for layers in agents])
        values = _undo_round(mdp, contacts, round_, values)
        yield round_, values


def _undo_round(mdp: SubMdp, contacts: Contacts, round_: int, values: Values) -> Values:
    """The moves of a round in reverse order: the last adversary's first, the avatar's last."""
    for axis in range(len(mdp.adversaries), 0, -1):
        if (leaves := contacts.adversary_hits_body(axis, round_)) is not None:
            np.copyto(values, values.take([0], axis), where=_spread(leaves, axis, values.ndim))
        if (head_on := contacts.adversary_hits_head(axis, round_)) is not None:
            np.copyto(values, 1.0, where=_spread(head_on, axis, values.ndim))
        values = _expectation(values, axis, mdp.adversaries[axis - 1][round_])

    for axis in range(1, values.ndim):
        if (crashes := contacts.avatar_hits(axis, round_)) is not None:
            np.copyto(values, 1.0, where=_spread(crashes, axis, values.ndim))
    values[0] = 1.0
    values = _best_choice(values, mdp.avatar[round_])
    mark_won(values)
    return values


def _spread(mask: NDArray[np.bool_], axis: int, axes: int) -> NDArray[np.bool_]:
    """A mask over the avatar and one adversary, shaped to broadcast over the others."""
    shape = [1] * axes
    shape[0], shape[axis] = mask.shape
    return mask.reshape(shape)


def _expectation(values: Values, axis: int, layer: Layer) -> Values:
    indices = layer.successors
    if indices is None:
        return values
    total: Values = values.take(indices[0], axis)
    if len(indices) > 1:
        chances = layer.chances.reshape(len(indices), -1, *[1] * (values.ndim - 1 - axis))
        total *= chances[0]
        for nth in range(1, len(indices)):
            part = values.take(indices[nth], axis)
            part *= chances[nth]
            total += part
    return total


def _best_choice(values: Values, layer: Layer) -> Values:
    indices = layer.successors
    if indices is None:
        return values
    best: Values = values.take(indices[0], 0)
    for others in indices[1:]:
        np.minimum(best, values.take(others, 0), out=best)
    return best
