"""How an adversary picks its tasks."""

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
    """Weights of directions, for each decision tile. What is not listed is uniform."""

    weights: Mapping[Tile, Mapping[Direction, float]]
    _key: frozenset[tuple[Tile, Direction, float]]

    def __init__(self, weights: Mapping[Any, Mapping[Any, Any]] | None = None) -> None:
        if not isinstance(weights, Mapping | None):
            raise InvalidInput(f"a behaviour maps tiles to weights, and {shown(weights)} does not")
        by_tile: dict[Tile, Mapping[Direction, float]] = {}
        for key, ways in (weights or {}).items():
            if (tile := tile_of(key)) in by_tile:
                raise InvalidInput(f"tile {list(tile)} is listed twice")
            by_tile[tile] = _weights_at(tile, ways)
        key = frozenset((t, *weight) for t, ways in by_tile.items() for weight in ways.items())
        vars(self).update(weights=FrozenDict(by_tile), _key=key)

    def weights_of(self, tile: Tile, ways: Sequence[Direction]) -> dict[Direction, float]:
        """The weights of the open `ways`, without those that are never taken."""
        listed = self.weights.get(tile)
        taken = {way: listed[way] for way in ways if listed.get(way)} if listed else None
        return taken or dict.fromkeys(ways, 1)

    def distribution(self, tile: Tile, ways: Sequence[Direction]) -> dict[Direction, float]:
        """The probability of each of the open `ways`, without those that are never taken."""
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


def _weights_at(tile: Tile, ways: object) -> Mapping[Direction, float]:
    place = f"tile {list(tile)}"
    if not isinstance(ways, Mapping):
        raise InvalidInput(f"{place}: expected weights such as {{'up': 1}}, not {shown(ways)}")
    weights: dict[Direction, float] = {}
    for key, value in ways.items():
        way, weight = one_of(f"{place}: a direction", key, DIRECTIONS), as_float(value)
        if weight is None:
            raise InvalidInput(f"{place}: the weight of {way} is {shown(value)}, and no number")
        if weight != 0 and not MIN_WEIGHT <= weight <= MAX_WEIGHT:
            fault = "negative" if weight < 0 else f"outside {MIN_WEIGHT} to {MAX_WEIGHT}"
            raise InvalidInput(f"{place}: the weight {weight} of {way} is {fault}")
        weights[way] = weight
    return FrozenDict(weights)


def as_behaviour(value: Any) -> Behaviour:
    """A plain mapping is one too, and None is the uniform one."""
    return value if isinstance(value, Behaviour) else Behaviour(value)


def behaviour_warnings(arena: Arena, behaviours: Iterable[Behaviour]) -> list[str]:
    """One for each behaviour that has entries which can have no effect in the arena."""
    listing = dict.fromkeys(each for each in behaviours if each.weights)
    return list(filter(None, (_warning_about(each, arena) for each in listing)))


@lru_cache(maxsize=16)
def _warning_about(behaviour: Behaviour, arena: Arena) -> str | None:
    faults = [
        (tile, fault)
        for tile, ways in behaviour.weights.items()
        if (fault := _why_without_effect(tile, ways, arena))
    ]
    if not faults:
        return None
    (tile, fault), more = faults[0], len(faults) - 1
    others = f" ({more} more have none either)" if more else ""
    return (
        f"the behaviour's entry for {list(tile)} has no effect: {fault}"
        f"{others}{swap_hint(tile, arena)}"
    )


def swap_hint(tile: Tile, arena: Arena) -> str:
    swapped = tile[::-1] in arena.decision_tiles and tile not in arena.decision_tiles
    return f"; tiles are [x, y], so did you mean {list(tile[::-1])}?" if swapped else ""


def _why_without_effect(tile: Tile, ways: Mapping[Direction, float], arena: Arena) -> str | None:
    if tile not in arena.exits:
        return "that tile was removed" if tile in arena.removed else "that tile is a wall"
    if tile not in arena.decision_tiles:
        return "nobody decides in a corridor"
    if any(ways.values()) and not any(map(ways.get, arena.exits[tile])):
        return "each of its directions leads into a wall"
    return None


UNIFORM = Behaviour()
