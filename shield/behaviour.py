"""An adversary's behaviour: the probabilities with which it picks its tasks.

This is Definition 1 of the paper. The second half of the module warns of entries without effect,
which usually come from a typing mistake.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from shield.arena import DIRECTIONS, Arena, Direction, Tile
from shield.errors import InvalidInput
from shield.limits import MAX_WEIGHT, MIN_WEIGHT
from shield.values import FrozenDict, as_float, one_of, shown, tile_of


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Behaviour:
    """How an adversary chooses: a weight for each direction on each decision tile.

    The adversary takes each direction that is open to it with a probability in proportion to its
    weight. For example, with `Behaviour({(4, 0): {"left": 3, "down": 1}})` an adversary on tile
    (4, 0) goes left three times in four, and never right.

    On a tile that is not listed, all open directions are equally likely. The same holds if every
    open direction has weight 0. A behaviour is immutable.

    Args:
        weights: A mapping `{(x, y): {direction: weight}}`. A weight is 0, or a number from 1e-50 to
            1e50. A direction that is left out has weight 0. None gives the uniform behaviour.

    Attributes:
        weights: A read-only copy of that mapping.

    Raises:
        InvalidInput: A tile, a direction or a weight is not valid, or a tile is listed twice.
    """

    weights: Mapping[Tile, Mapping[Direction, float]]
    _key: frozenset[tuple[Tile, Direction, float]]

    def __init__(self, weights: Mapping[Any, Mapping[Any, Any]] | None = None) -> None:
        if not isinstance(weights, Mapping | None):
            raise InvalidInput(f"a behaviour maps tiles to weights, and {shown(weights)} does not")
        by_tile: dict[Tile, Mapping[Direction, float]] = {}
        for given_tile, given_weights in (weights or {}).items():
            tile = tile_of(given_tile)
            if tile in by_tile:
                raise InvalidInput(f"tile {list(tile)} is listed twice")
            by_tile[tile] = _weights_at(tile, given_weights)
        # Behaviours are keys of caches, so they need a hashable form of their weights.
        key = frozenset(
            (tile, way, weight) for tile in by_tile for way, weight in by_tile[tile].items()
        )
        vars(self).update(weights=FrozenDict(by_tile), _key=key)  # The dataclass is frozen.

    def weights_of(self, tile: Tile, ways: Sequence[Direction]) -> dict[Direction, float]:
        """Return the weights with which an adversary chooses on a tile.

        Args:
            tile: The tile of the adversary's head.
            ways: The directions that are open to the adversary there.

        Returns:
            The weight of each open direction that can be taken. All of these are above 0.
        """
        listed = self.weights.get(tile)
        taken = {way: listed[way] for way in ways if listed.get(way)} if listed else None
        return taken or dict.fromkeys(ways, 1)

    def distribution(self, tile: Tile, ways: Sequence[Direction]) -> dict[Direction, float]:
        """Return the probabilities with which an adversary chooses on a tile.

        Args:
            tile: The tile of the adversary's head.
            ways: The directions that are open to the adversary there.

        Returns:
            The probability of each open direction that can be taken. They sum to 1.
        """
        weights = self.weights_of(tile, ways)
        total = sum(weights.values())
        return {way: weight / total for way, weight in weights.items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Behaviour) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[object, ...]:
        return Behaviour, (self.weights,)

    def __repr__(self) -> str:
        return f"Behaviour({self.weights})"


def _weights_at(tile: Tile, given: object) -> Mapping[Direction, float]:
    """Return a checked, read-only copy of the weights that a caller gave for one tile."""
    place = f"tile {list(tile)}"
    if not isinstance(given, Mapping):
        raise InvalidInput(f"{place}: expected weights such as {{'up': 1}}, not {shown(given)}")
    weights: dict[Direction, float] = {}
    for key, value in given.items():
        way = one_of(f"{place}: a direction", key, DIRECTIONS)
        weight = as_float(value)
        if weight is None:
            raise InvalidInput(
                f"{place}: the weight of {way} is {shown(value)}, which is not a number"
            )
        if weight != 0 and not MIN_WEIGHT <= weight <= MAX_WEIGHT:
            fault = "negative" if weight < 0 else f"outside {MIN_WEIGHT} to {MAX_WEIGHT}"
            raise InvalidInput(f"{place}: the weight {weight} of {way} is {fault}")
        weights[way] = weight
    return FrozenDict(weights)


def as_behaviour(value: Any) -> Behaviour:
    """Return `value` as a Behaviour. It may be one already, or a mapping of weights, or None."""
    return value if isinstance(value, Behaviour) else Behaviour(value)


def behaviour_warnings(arena: Arena, behaviours: Iterable[Behaviour]) -> list[str]:
    """Return one warning for each behaviour with entries that can have no effect in the arena."""
    distinct = dict.fromkeys(behaviour for behaviour in behaviours if behaviour.weights)
    warnings = (_warning_about(behaviour, arena) for behaviour in distinct)
    return [warning for warning in warnings if warning]


@lru_cache(maxsize=16)
def _warning_about(behaviour: Behaviour, arena: Arena) -> str | None:
    """Return a warning that names the first entry without effect, or None if there is none."""
    reasons = {
        tile: _why_without_effect(tile, weights, arena)
        for tile, weights in behaviour.weights.items()
    }
    without_effect = [tile for tile, reason in reasons.items() if reason]
    if not without_effect:
        return None
    first, *rest = without_effect
    others = f" ({len(rest)} more entries have no effect either)" if rest else ""
    return (
        f"the behaviour's entry for {list(first)} has no effect: {reasons[first]}"
        f"{others}{swap_hint(first, arena)}"
    )


def swap_hint(tile: Tile, arena: Arena) -> str:
    """Return a hint for the end of a message if the tile's x and y seem swapped, and else ""."""
    swapped = tile[::-1] in arena.decision_tiles and tile not in arena.decision_tiles
    return f"; tiles are [x, y], so did you mean {list(tile[::-1])}?" if swapped else ""


def _why_without_effect(tile: Tile, weights: Mapping[Direction, float], arena: Arena) -> str | None:
    """Return why the weights for this tile can never be used, or None if they can."""
    if tile not in arena.exits:
        return "that tile was removed" if tile in arena.removed else "that tile is a wall"
    if tile not in arena.decision_tiles:
        return "nobody decides in a corridor"
    if any(weights.values()) and not any(map(weights.get, arena.exits[tile])):
        return "each of its directions leads into a wall"
    return None


UNIFORM = Behaviour()
"""The behaviour that takes every open direction with the same probability."""
