"""How an adversary picks its tasks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from shield.arena import DIRECTIONS, Direction, Tile
from shield.errors import InvalidInput
from shield.limits import MAX_WEIGHT, MIN_WEIGHT


class Behaviour:
    """Weights of directions, for each decision tile. What is not listed is uniform."""

    def __init__(self, weights: Mapping[Tile, Mapping[Direction, float]] | None = None) -> None:
        self.weights = {tile: dict(ways) for tile, ways in (weights or {}).items()}
        for tile, ways in self.weights.items():
            _require_weights(tile, ways)
        self._key = frozenset(
            (tile, way, weight)
            for tile, ways in self.weights.items()
            for way, weight in ways.items()
        )

    def weights_of(self, tile: Tile, ways: Sequence[Direction]) -> dict[Direction, float]:
        """The weights of the open `ways`, without those that are never taken."""
        listed = self.weights.get(tile, {})
        return {way: listed[way] for way in ways if listed.get(way)} or dict.fromkeys(ways, 1)

    def distribution(self, tile: Tile, ways: Sequence[Direction]) -> dict[Direction, float]:
        """The probability of each of the open `ways`, without those that are never taken."""
        weights = self.weights_of(tile, ways)
        total = sum(weights.values())
        return {way: weight / total for way, weight in weights.items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Behaviour) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return f"Behaviour({self.weights})"


def _require_weights(tile: Tile, ways: Mapping[Direction, float]) -> None:
    if not isinstance(tile, tuple) or len(tile) != 2:
        raise InvalidInput(f"a behaviour's tile is a pair such as (1, 3), not {tile!r}")
    for way, weight in ways.items():
        if way not in DIRECTIONS:
            raise InvalidInput(f"tile {list(tile)}: {way!r} is none of {', '.join(DIRECTIONS)}")
        if weight != 0 and not MIN_WEIGHT <= weight <= MAX_WEIGHT:
            fault = "negative" if weight < 0 else f"outside {MIN_WEIGHT} to {MAX_WEIGHT}"
            raise InvalidInput(f"tile {list(tile)}: the weight {weight} of {way} is {fault}")


UNIFORM = Behaviour()
