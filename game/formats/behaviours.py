"""Behaviours: weights of directions by tile, in a file of their own or inside a scenario."""

from __future__ import annotations

import re
from pathlib import Path

from pydantic import TypeAdapter

from game.formats.documents import read_document, write_fields
from game.formats.text import located
from shield import Behaviour, InvalidInput
from shield.arena import Arena, Direction, Tile
from shield.toolkit import swap_hint

Weights = dict[str, dict[Direction, float]]


def load_behaviour(path: Path, arena: Arena) -> Behaviour:
    with located(path):
        return behaviour_of(read_document(path, "behaviour", TypeAdapter(Weights)), arena)


def save_behaviour(path: Path, behaviour: Behaviour, arena: Arena) -> None:
    write_fields(path, "behaviour", 1, weights_of(behaviour, arena) or {})


def behaviour_of(weights: Weights, arena: Arena) -> Behaviour:
    by_tile: dict[Tile, dict[Direction, float]] = {}
    for key, ways in weights.items():
        found = re.fullmatch(r"\s*([0-9]{1,9})\s*,\s*([0-9]{1,9})\s*", key)
        if not found:
            raise InvalidInput(f'unknown key {key[:40]!r}; a tile is written as "x,y"')
        tile = int(found[1]), int(found[2])
        if tile in by_tile:
            raise InvalidInput(f"tile {list(tile)} is listed twice")
        if tile not in arena.exits and tile not in arena.removed:
            raise InvalidInput(f"tile {list(tile)} is in a wall{swap_hint(tile, arena)}")
        by_tile[tile] = ways
    return Behaviour(by_tile)


def weights_of(behaviour: Behaviour, arena: Arena) -> Weights | None:
    """Without removed tiles: a saved map has walls there."""
    listed = {
        f"{x},{y}": dict(ways)
        for (x, y), ways in behaviour.weights.items()
        if (x, y) in arena.exits
    }
    return listed or None
