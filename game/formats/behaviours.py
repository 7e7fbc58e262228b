"""Reads and writes behaviours, which stand in a file of their own or inside a scenario.

A *behaviour* says how an adversary chooses. It gives each direction on a tile a weight, and a
direction with twice the weight is taken twice as often.

JSON has only strings as keys, so the behaviour `{(1, 3): {"up": 2}}` is `{"1,3": {"up": 2}}` there.
"""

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
"""The JSON form of a behaviour: for each tile, written as "x,y", the weight of each direction."""

_PAIR = re.compile(r"\s*([0-9]{1,9})\s*,\s*([0-9]{1,9})\s*")


def load_behaviour(path: Path, arena: Arena) -> Behaviour:
    """Read a behaviour's file. Raise InvalidInput if it is faulty or does not fit the arena."""
    with located(path):
        return behaviour_from_weights(read_document(path, "behaviour", TypeAdapter(Weights)), arena)


def save_behaviour(path: Path, behaviour: Behaviour, arena: Arena) -> None:
    """Write a behaviour's file. Raise WriteFailure if it cannot be written."""
    write_fields(path, "behaviour", 1, weights_from_behaviour(behaviour, arena) or {})


def behaviour_from_weights(weights: Weights, arena: Arena) -> Behaviour:
    """Turn the JSON form of a behaviour into a Behaviour.

    A tile that the arena has removed is accepted. A dead end is removed for snakes but not for
    robots, and one file should serve both.

    Raises:
        InvalidInput: A tile is misspelt, listed twice or in a wall, or a direction or a weight is
            not valid.
    """
    by_tile: dict[Tile, dict[Direction, float]] = {}
    for key, ways in weights.items():
        tile = _tile_of(key)
        if tile in by_tile:
            raise InvalidInput(f"tile {list(tile)} is listed twice")
        if tile not in arena.exits and tile not in arena.removed:
            raise InvalidInput(f"tile {list(tile)} is in a wall{swap_hint(tile, arena)}")
        by_tile[tile] = _by_direction(key.strip(), ways)
    return Behaviour(by_tile)


def normalised_direction(direction: object) -> object:
    """Turn "Up" or " UP " into "up". Return any other value as it is, for an error to quote."""
    plain = direction.strip().lower() if isinstance(direction, str) else None
    return plain if plain in DIRECTIONS else direction


def _tile_of(key: str) -> Tile:
    """Read a tile that is written as "1,3", "(1,3)" or "[1,3]"."""
    text = plain_spaces(key).strip()
    is_bracketed = text[:1] + text[-1:] in ("()", "[]")
    found = _PAIR.fullmatch(text[1:-1] if is_bracketed else text)
    if not found:
        raise InvalidInput(f'unknown key {key[:40]!r}; a tile is written as "x,y"')
    return int(found[1]), int(found[2])


def _by_direction(key: str, ways: dict[str, float]) -> dict[Direction, float]:
    """Check the directions that are listed for the tile `key`, and normalise their spelling."""
    weights: dict[Direction, float] = {}
    for name, weight in ways.items():
        way = next((way for way in DIRECTIONS if way == normalised_direction(name)), None)
        if way is None:
            escaped = repr(f"{key}.{name}")[1:-1]  # `repr` escapes control characters.
            raise InvalidInput(f"{escaped[:60]}: expected 'up', 'right', 'down' or 'left'")
        if way in weights:
            raise InvalidInput(f"{key}: the direction {way} is listed twice")
        weights[way] = weight
    return weights


def weights_from_behaviour(behaviour: Behaviour, arena: Arena) -> Weights | None:
    """Turn a Behaviour into its JSON form. Return None if it lists no tile of the arena.

    Tiles that the arena has removed are left out. A saved map has walls there, so reading them back
    would be an error.
    """
    listed = {
        f"{x},{y}": {str(way): weight for way, weight in ways.items()}
        for (x, y), ways in behaviour.weights.items()
        if (x, y) in arena.exits
    }
    return listed or None
