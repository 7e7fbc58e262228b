"""The command `map`: a map as it was understood, printed, saved or as a picture."""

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
_PIXELS_A_SIDE, _LARGEST_TILE = 1200, 40
_KEY = f"key        {_WALL} wall   {_FLOOR} floor   {_CROSSING} crossing   {_REMOVED} removed"


@dataclass(frozen=True)
class _Fit:
    adversaries: int
    robots: bool
    longest_snake: int | None

    def __str__(self) -> str:
        fitting = ["1 (robots)"] * self.robots
        if self.longest_snake:
            fitting.append(f"2{f' to {self.longest_snake}' * (self.longest_snake > 2)} (snakes)")
        rivals = "adversary" if self.adversaries == 1 else "adversaries"
        return f"{' and '.join(fitting) or 'none fits'}, against {self.adversaries} {rivals}"


@click.command("map")
@click.argument("file")
@click.option("--out", type=FILE, help="Write it in our format (.txt) or as a picture (.png).")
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
    try:
        return drawn.arena(robots=False)
    except InvalidInput:
        return None


def _longest_snake(arena: Arena, adversaries: int) -> int | None:
    """By bisection, since finding a start takes a while."""
    lengths = range(2, MAX_LENGTH + 1)
    fitting = bisect_left(lengths, True, key=lambda n: not has_start(Board(arena, n, adversaries)))
    return lengths[fitting - 1] if fitting else None


def _crossings(arena: Arena) -> set[Tile]:
    return {tile for tile, ways in arena.exits.items() if len(ways) > 2}


def _marked(arena: Arena) -> list[str]:
    rows = [list(row) for row in arena.rows]
    for mark, tiles in (_CROSSING, _crossings(arena)), (_REMOVED, arena.removed):
        for x, y in tiles:
            rows[y][x] = mark
    return list(map("".join, rows))


def _as_json(arena: Arena, fit: _Fit) -> str:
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
    where = "cut off" if arena.robots else "in dead ends or cut off"
    removed = f"{len(arena.removed):,} tiles {where}" if arena.removed else "nothing"
    return [
        f"size       {arena.width} x {arena.height}",
        f"floor      {len(arena.exits):,} tiles for {'robots' if arena.robots else 'snakes'}",
        f"crossings  {len(_crossings(arena)):,}",
        f"removed    {removed}",
    ]


def _save_map(path: Path, marked: Sequence[str]) -> None:
    """The extension chooses. Text keeps the removed floor, which robots may be able to use."""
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
    colours = np.zeros((128, 3), np.uint8)
    colours[list(map(ord, _COLOURS))] = list(_COLOURS.values())
    tiles = colours[np.frombuffer("".join(marked).encode(), np.uint8).reshape(len(marked), -1)]
    size = min(_LARGEST_TILE, max(1, _PIXELS_A_SIDE // max(tiles.shape[:2])))
    pixels = tiles.repeat(size, axis=0).repeat(size, axis=1)
    if size >= 6:  # faint lines, to count tiles by
        pixels[::size] = pixels[::size] * 0.9
        pixels[:, ::size] = pixels[:, ::size] * 0.9
    return Image.fromarray(pixels)
