"""Behaviours: weights of directions by tile, in a file of their own or inside a scenario."""

from __future__ import annotations

import re
from pathlib import Path

from pydantic import TypeAdapter

from game.formats.documents import read_document, write_fields
from game.formats.located import located
from shield import Behaviour, InvalidInput
from shield.arena import DIRECTIONS, Arena, Direction, Tile
from shield.text_files import plain_spaces
from shield.toolkit import swap_hint

Weights = dict[str, dict[str, float]]

_PAIR = re.compile(r"\s*([0-9]{1,9})\s*,\s*([0-9]{1,9})\s*")


def load_behaviour(path: Path, arena: Arena) -> Behaviour:
    with located(path):
        return behaviour_from_weights(read_document(path, "behaviour", TypeAdapter(Weights)), arena)


def save_behaviour(path: Path, behaviour: Behaviour, arena: Arena) -> None:
    write_fields(path, "behaviour", 1, weights_from_behaviour(behaviour, arena) or {})


def behaviour_from_weights(weights: Weights, arena: Arena) -> Behaviour:
    by_tile: dict[Tile, dict[Direction, float]] = {}
    for key, ways in weights.items():
        if (tile := _tile_of(key)) in by_tile:
            raise InvalidInput(f"tile {list(tile)} is listed twice")
        if tile not in arena.exits and tile not in arena.removed:
            raise InvalidInput(f"tile {list(tile)} is in a wall{swap_hint(tile, arena)}")
        by_tile[tile] = _by_direction(key.strip(), ways)
    return Behaviour(by_tile)


def normalised_direction(direction: object) -> object:
    """`Up` and `UP` are `up`. What is no direction stays as it is, for the message."""
    plain = direction.strip().lower() if isinstance(direction, str) else None
    return plain if plain in DIRECTIONS else direction


def _tile_of(key: str) -> Tile:
    text = plain_spaces(key).strip()
    found = _PAIR.fullmatch(text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text)
    if not found:
        raise InvalidInput(f'unknown key {key[:40]!r}; a tile is written as "x,y"')
    return int(found[1]), int(found[2])


def _by_direction(key: str, ways: dict[str, float]) -> dict[Direction, float]:
    weights: dict[Direction, float] = {}
    for name, weight in ways.items():
        way = next((way for way in DIRECTIONS if way == normalised_direction(name)), None)
        if way is None:
            place = repr(f"{key}.{name}")[1:-1][:60]
            raise InvalidInput(f"{place}: expected 'up', 'right', 'down' or 'left'")
        if way in weights:
            raise InvalidInput(f"{key}: the direction {way} is listed twice")
        weights[way] = weight
    return weights


def weights_from_behaviour(behaviour: Behaviour, arena: Arena) -> Weights | None:
    """Without removed tiles: a saved map has walls there."""
    listed = {
        f"{x},{y}": {str(way): weight for way, weight in ways.items()}
        for (x, y), ways in behaviour.weights.items()
        if (x, y) in arena.exits
    }
    return listed or None
