"""Defines when the border of a map counts as closed. Several of the reader's rules ask that."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import chain, groupby

# These two constants tell a walled map from an open one that has some walls at its edge.
_MOST_DOORS = 4
"""A closed border may have this many gaps, which allows one in each side."""
_LEAST_WALL_SHARE = 3 / 5
"""Each side has at least this share of wall, which allows two doors in a side of five tiles."""


def is_closed(rows: Sequence[Sequence[str]], walls: Collection[str]) -> bool:
    """Tell whether the border of some rows is wall, apart from a few narrow doors.

    Args:
        rows: The characters or cells of each row. No row is empty.
        walls: The characters or cells that are wall.
    """
    if len(rows) < 3:
        return False
    left, right = [row[0] for row in rows], [row[-1] for row in rows]
    sides_clockwise = rows[0], right, rows[-1][::-1], left[::-1]
    for side in sides_clockwise:
        if sum(side.count(wall) for wall in walls) / len(side) < _LEAST_WALL_SHARE:
            return False
    stretches = groupby(chain(*sides_clockwise), key=lambda tile: tile in walls)
    doors = sum(not is_wall for is_wall, _ in stretches)
    return doors <= _MOST_DOORS
