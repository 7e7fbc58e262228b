"""Maps: our own text format, Berkeley `.lay` and Moving AI `.map`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from game.data import MAPS
from game.formats.built_in_maps import BUILT_IN
from game.formats.text import located, plain_spaces, read_text
from shield import InvalidInput
from shield.arena import Arena


class _Line(NamedTuple):
    number: int
    text: str


def load_arena(source: str, *, robots: bool, folder: Path = Path()) -> Arena:
    """`source` is a built-in map's name, or a path from `folder`."""
    path = MAPS / f"{source}.txt" if source in BUILT_IN else folder / source
    with located(source if source in BUILT_IN else path):
        if source.isidentifier() and len(source) < 100 and not path.exists():
            raise InvalidInput(f"no such file, and the built-in maps are {', '.join(BUILT_IN)}")
        return Arena(parse_map(read_text(path), path.suffix), robots=robots)


def parse_map(text: str, suffix: str = "") -> list[str]:
    """Rows of `#` and `.`. The extension decides the format; without one of ours, the content."""
    numbered = enumerate(plain_spaces(text).split("\n"), start=1)
    lines = [_Line(number, line.rstrip()) for number, line in numbered if line.strip()]
    moving_ai = bool(lines) and lines[0].text.lower().split()[0] == "type"
    if moving_ai or (suffix.lower() == ".map" and "#" not in text):
        return _translated(_moving_ai_rows(lines, text), floor=".GS", wall="@OTW")
    if suffix.lower() == ".lay" or ("%" in text and "#" not in text):
        if "%" not in text:
            raise InvalidInput("a .lay map marks its walls with '%', and this one has none")
        return [re.sub("[^%]", ".", line.text).replace("%", "#") for line in lines]
    return _translated(lines, floor=". ", wall="#")


def map_notices(arena: Arena, horizon: int | None) -> Iterator[str]:
    """What a user should know about a map. `horizon` is None if no shield is on."""
    if arena.removed:
        what = "cut off from the rest" if arena.robots else "in dead ends or cut off from the rest"
        yield f"removed {len(arena.removed)} floor tiles {what}; {len(arena.exits)} are left"
    if horizon and (longest := arena.longest_task()) > horizon:
        yield (
            f"warning: horizon {horizon} is shorter than the longest corridor ({longest} tiles), "
            "so the shield cannot see to its end"
        )


def _translated(lines: list[_Line], floor: str, wall: str) -> list[str]:
    unknown = re.compile(f"[^{re.escape(floor + wall)}]")
    for line in lines:
        if found := unknown.search(line.text):
            raise InvalidInput(
                f"line {line.number}, column {found.start() + 1}: unknown character {found[0]!r}; "
                f"walls are {wall!r} and floor is {floor!r}"
            )
    table = str.maketrans(floor + wall, "." * len(floor) + "#" * len(wall))
    return [line.text.translate(table) for line in lines]


def _moving_ai_rows(lines: list[_Line], text: str) -> list[_Line]:
    header, rows = lines[:4], lines[4:]
    pattern = r"type\s+\S+\n(height|width)\s+([0-9]{1,9})\n(height|width)\s+([0-9]{1,9})\nmap"
    found = re.fullmatch(pattern, "\n".join(line.text.strip().lower() for line in header))
    if not found or found[1] == found[3]:
        raise InvalidInput("line 1: a .map file starts with the lines type, height, width and map")
    size = {found[1]: int(found[2]), found[3]: int(found[4])}
    last = lines[-1]
    if len(rows) != size["height"]:
        cause = "the file is cut short" if len(rows) < size["height"] else "too many rows"
        raise InvalidInput(
            f"line {last.number}: {cause}: expected {size['height']} rows, found {len(rows)}"
        )
    for row in rows:
        cut = row is last and len(row.text) < size["width"] and not text.endswith("\n")
        if cut or len(row.text) > size["width"]:
            cause = "the file is cut short" if cut else "the row is too long"
            raise InvalidInput(
                f"line {row.number}: {cause}: expected {size['width']} tiles, found {len(row.text)}"
            )
    return rows
