"""The command `map`, which shows how a map was understood and which snake lengths fit on it."""

from __future__ import annotations

import io
import json as json_format
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np
from PIL import Image

from game.cli.options import FILE, notify, shared
from game.formats.located import located
from game.formats.maps import DrawnMap, length_and_adversaries, load_map, map_notices
from game.formats.output import write_file
from game.placement import Board, has_start
from shield import InvalidInput
from shield.arena import Arena, Tile
from shield.limits import MAX_LENGTH

_WALL, _FLOOR, _CROSSING, _REMOVED = "#", ".", "+", "x"

_COLOURS = {
    _WALL: (24, 28, 40),
    _FLOOR: (222, 226, 234),
    _CROSSING: (110, 190, 140),
    _REMOVED: (220, 90, 80),
}
_PICTURES = ".png", ".gif", ".jpg", ".jpeg", ".bmp", ".webp"
_PICTURE_PIXELS = 1200
"""The tiles are drawn as large as fits into this width and height, but at least one pixel."""
_LARGEST_TILE_PIXELS = 40
_SMALLEST_TILE_WITH_GRID = 6
"""From this size in pixels on, faint lines between the tiles help the user to count them."""
_GRID_BRIGHTNESS = 0.9
_KEY = f"key        {_WALL} wall   {_FLOOR} floor   {_CROSSING} crossing   {_REMOVED} removed"


@dataclass(frozen=True)
class _Fit:
    """The bodies that have room to start on a map.

    Attributes:
        adversaries: The number of adversaries that must have room too.
        robots: Whether robots fit.
        longest_snake: The greatest length that was found to fit, or None if no snake does.
    """

    adversaries: int
    robots: bool
    longest_snake: int | None

    def __str__(self) -> str:
        """Return a text such as "1 (robots) and 2 to 14 (snakes), against 1 adversary"."""
        fitting = ["1 (robots)"] if self.robots else []
        if self.longest_snake == 2:
            fitting.append("2 (snakes)")
        elif self.longest_snake:
            fitting.append(f"2 to {self.longest_snake} (snakes)")
        rivals = "adversary" if self.adversaries == 1 else "adversaries"
        return f"{' and '.join(fitting) or 'none fits'}, against {self.adversaries} {rivals}"


@click.command("map")
@click.argument("file")
@click.option("--out", type=FILE, help="Save the map as text (.txt) or as a picture (.png).")
@shared("walls", "length", "adversaries", "json")
def show_map(
    file: str,
    out: Path | None,
    walls: str | None,
    length: int | None,
    adversaries: int | None,
    json: bool,
) -> None:
    """Show a map as it was understood, and which lengths fit on it.

    FILE may also be the name of a built-in map.
    """
    length, adversaries = length_and_adversaries(file, length, adversaries)
    drawn = load_map(file, walls=walls)
    with located(file):
        for_robots, for_snakes = drawn.arena(robots=True), _for_snakes(drawn)
    arena = for_snakes if for_snakes and length > 1 else for_robots
    for notice in map_notices(arena, None):
        notify(notice)
    marked = _marked(arena)
    if out:
        _save_map(out, marked)
        notify(f"Wrote {out}.")
    fit = _Fit(
        adversaries,
        robots=has_start(Board(for_robots, 1, adversaries)),
        longest_snake=_longest_snake(for_snakes, adversaries) if for_snakes else None,
    )
    if json:
        click.echo(_as_json(arena, fit))
    else:
        why = "" if for_snakes else "; snakes need a loop with a crossing"
        click.echo("\n".join([*marked, "", *_facts(arena), f"lengths    {fit}{why}", _KEY]))


def _for_snakes(drawn: DrawnMap) -> Arena | None:
    """Return the map's arena for snakes, or None if snakes cannot play on it."""
    try:
        return drawn.arena(robots=False)
    except InvalidInput:
        return None


def _longest_snake(arena: Arena, adversaries: int) -> int | None:
    """Find the greatest length at which the snakes can be placed, or None if there is none.

    Searching for a start is slow, so this uses bisection. On a crowded map the search may succeed
    for a length after failing for a shorter one, and the result is then only approximate.
    """

    def is_too_long(length: int) -> bool:
        return not has_start(Board(arena, length, adversaries))

    lengths = range(2, MAX_LENGTH + 1)
    first_too_long = bisect_left(lengths, True, key=is_too_long)
    return lengths[first_too_long - 1] if first_too_long > 0 else None


def _crossings(arena: Arena) -> set[Tile]:
    """Return the tiles that have three or four exits."""
    return {tile for tile, ways in arena.exits.items() if len(ways) > 2}


def _marked(arena: Arena) -> list[str]:
    """Return the arena's rows, with its crossings and its removed floor marked."""
    rows = [list(row) for row in arena.rows]
    for mark, tiles in (_CROSSING, _crossings(arena)), (_REMOVED, arena.removed):
        for x, y in tiles:
            rows[y][x] = mark
    return list(map("".join, rows))


def _as_json(arena: Arena, fit: _Fit) -> str:
    """Return the output of `--json`."""
    facts = {
        "width": arena.width,
        "height": arena.height,
        "robots": arena.robots,
        "floor": len(arena.exits),
        "crossings": len(_crossings(arena)),
        "removed": sorted(arena.removed),
        "robots_fit": fit.robots,
        "longest_snake": fit.longest_snake,
        "rows": arena.rows,
    }
    return json_format.dumps(facts)


def _facts(arena: Arena) -> list[str]:
    """Return the lines that are printed below the map."""
    where = "cut off" if arena.robots else "in dead ends or cut off"
    removed = f"{len(arena.removed):,} tiles {where}" if arena.removed else "nothing"
    return [
        f"size       {arena.width} x {arena.height}",
        f"floor      {len(arena.exits):,} tiles for {'robots' if arena.robots else 'snakes'}",
        f"crossings  {len(_crossings(arena)):,}",
        f"removed    {removed}",
    ]


def _save_map(path: Path, marked: Sequence[str]) -> None:
    """Write the marked rows as a picture or as a map, according to the path's extension.

    A map keeps the floor that was removed for snakes, because robots may be able to use it.
    """
    suffix = path.suffix.lower()
    if suffix in _PICTURES:
        content = io.BytesIO()
        _picture(marked).save(content, Image.registered_extensions()[suffix])
        write_file(path, content.getvalue())
    elif suffix in ("", ".txt"):
        as_floor = str.maketrans(_CROSSING + _REMOVED, 2 * _FLOOR)
        write_file(path, "".join(f"{row.translate(as_floor)}\n" for row in marked))
    else:
        raise InvalidInput(f"{path}: a map is written as .txt, or as a picture such as .png")


def _picture(marked: Sequence[str]) -> Image.Image:
    """Draw the marked rows with a square of colour for each tile."""
    colour_by_code = np.zeros((128, 3), np.uint8)
    for mark, colour in _COLOURS.items():
        colour_by_code[ord(mark)] = colour
    ascii_codes = np.frombuffer("".join(marked).encode(), np.uint8).reshape(len(marked), -1)
    tiles = colour_by_code[ascii_codes]
    size = min(_LARGEST_TILE_PIXELS, max(1, _PICTURE_PIXELS // max(ascii_codes.shape)))
    pixels = tiles.repeat(size, axis=0).repeat(size, axis=1)
    if size >= _SMALLEST_TILE_WITH_GRID:
        pixels[::size] = pixels[::size] * _GRID_BRIGHTNESS
        pixels[:, ::size] = pixels[:, ::size] * _GRID_BRIGHTNESS
    return Image.fromarray(pixels)
