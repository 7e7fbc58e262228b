"""Maps: from a name, a file or a scenario's rows to an arena, and what a user should know of it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from game.data import MAPS
from game.formats.located import located
from game.formats.map_text import read_map
from game.formats.map_text.lines import Line, lines_of_file, lines_of_list
from game.placement import Board, require_start
from shield import InvalidInput
from shield.arena import Arena, NoCrossing
from shield.limits import MAX_ADVERSARIES, MAX_LENGTH
from shield.text_files import read_text
from shield.values import shown, whole


class BuiltIn(NamedTuple):
    """What a built-in map is played with, unless an option says otherwise."""

    about: str
    length: int = 10
    adversaries: int = 1


BUILT_IN = {
    "classic": BuiltIn("the standard"),
    "rings": BuiltIn("long bends"),
    "city": BuiltIn("quick choices"),
    "fork": BuiltIn("small and close", length=4),
    "gridworld": BuiltIn("the paper's robots", length=1),
    "factory": BuiltIn("three robots", length=1, adversaries=2),
    "warehouse": BuiltIn("twenty robots", length=1, adversaries=19),
}


def length_and_adversaries(
    source: str, length: int | None, adversaries: int | None
) -> tuple[int, int]:
    """Checked. None leaves one to the built-in map of that name, or to the default."""
    usual = BUILT_IN.get(source, BuiltIn(source))
    length = usual.length if length is None else length
    adversaries = usual.adversaries if adversaries is None else adversaries
    length = whole("length", length, 1, MAX_LENGTH)
    return length, whole("adversaries", adversaries, 1, MAX_ADVERSARIES)


class _ReadArena(Arena):
    """Carries what was assumed in reading it, to wherever its notices are shown."""

    notices: tuple[str, ...]


class DrawnMap(NamedTuple):
    """A map as it was understood, before any floor is removed."""

    rows: tuple[str, ...]
    notices: tuple[str, ...]
    margin: int
    """The columns of indentation that were taken off."""

    def arena(self, *, robots: bool) -> Arena:
        try:
            arena = _ReadArena(self.rows, robots=robots)
        except InvalidInput as error:
            advice = [self._advice_on_robots()] if isinstance(error, NoCrossing) else []
            cause = "; ".join([str(error), *advice])
            raise InvalidInput("\n  ".join([cause, *self.notices])) from None
        vars(arena)["notices"] = self.notices
        return arena

    def with_margin(self) -> DrawnMap:
        """For tiles whose x counts the indentation."""
        notice = (
            f"warning: the map is indented by {self.margin}, and x was taken to count those "
            "columns; if it should not, remove the indentation"
        )
        return DrawnMap(
            tuple("#" * self.margin + row for row in self.rows), (*self.notices, notice), 0
        )

    def _advice_on_robots(self) -> str:
        try:
            require_start(Board(Arena(self.rows, robots=True), length=1), False)
        except InvalidInput:
            return "it has too little connected floor even for robots, so draw a larger one"
        return "robots (length 1) can play on it, with --length 1"


def load_arena(source: str, *, robots: bool, walls: str | None = None) -> Arena:
    """`source` is a built-in map's name, or a path."""
    drawn = load_map(source, walls=walls)
    with located(map_name(source)):
        return drawn.arena(robots=robots)


def arena_of_rows(rows: tuple[str, ...], *, robots: bool, walls: str | None = None) -> Arena:
    """A program's rows. In those that an Arena takes, every space is floor, 1 is `#` and 0 `.`."""
    if set("".join(rows)) <= set("#. "):
        if walls is None:
            return Arena(rows, robots=robots)
        walls = _checked(walls).replace("1", "#").replace("0", ".")
    return map_of_rows(list(rows), walls).arena(robots=robots)


def load_map(source: str, folder: Path = Path(), walls: str | None = None) -> DrawnMap:
    """`walls` are the characters that stand for wall, if the map is not to tell."""
    path = MAPS / f"{source}.txt" if source in BUILT_IN else folder / source
    with located(map_name(source, folder)):
        if source.isidentifier() and len(source) < 100 and not path.exists():
            raise InvalidInput(f"no such file, and the built-in maps are {', '.join(BUILT_IN)}")
        return _understood(lines_of_file(read_text(path)), walls, path.suffix.lower())


def map_name(source: str, folder: Path = Path()) -> str:
    return source if source in BUILT_IN else str(folder / source)


def map_of_rows(rows: object, walls: str | None = None) -> DrawnMap:
    """The rows in a scenario: strings, or lists of numbers."""
    if isinstance(rows, list) and all(isinstance(row, str) for row in rows):
        return _understood(lines_of_list(rows), walls)
    if isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        return _understood(lines_of_list([json.dumps(row) for row in rows]), walls)
    raise InvalidInput("expected a list of rows, a built-in map's name or a path")


def _understood(lines: list[Line], walls: str | None, suffix: str = "") -> DrawnMap:
    notices: list[str] = []
    reading = read_map(lines, suffix, None if walls is None else _checked(walls), notices)
    rows = tuple(row.text for row in reading.rows)
    if walls and not any("#" in row for row in rows):
        raise InvalidInput(f"--walls names {walls!r}, and the map has no such tile")
    if reading.zero_is_floor and _is_mostly_lost(rows):
        notices.append("most of the floor leads nowhere; if 0 is the wall, use --walls 0")
    return DrawnMap(rows, tuple(notices), reading.margin)


def _checked(walls: object) -> str:
    if not (isinstance(walls, str) and walls):
        raise InvalidInput(f"walls must be one or more characters, such as 'X', not {shown(walls)}")
    return walls


def _is_mostly_lost(rows: tuple[str, ...]) -> bool:
    """For snakes: the walls of a maze hang together, so robots would lose nothing."""
    try:
        arena = Arena(rows)
    except InvalidInput as error:
        return isinstance(error, NoCrossing)
    return len(arena.removed) > len(arena.exits)


def assumptions_of(arena: Arena) -> tuple[str, ...]:
    """What had to be assumed in reading it."""
    return arena.notices if isinstance(arena, _ReadArena) else ()


def map_notices(arena: Arena, horizon: int | None) -> Iterator[str]:
    """What a user should know about a map. `horizon` is None if no shield is on."""
    yield from assumptions_of(arena)
    yield from _removal_notices(arena)
    if horizon and (longest := arena.longest_task()) > horizon:
        yield (
            f"warning: horizon {horizon} is shorter than the longest corridor ({longest} tiles), "
            "so the shield cannot see to its end"
        )


def _removal_notices(arena: Arena) -> Iterable[str]:
    removed, left = len(arena.removed), len(arena.exits)
    if removed:
        what = "cut off from the rest" if arena.robots else "in dead ends or cut off from the rest"
        yield f"removed {removed} floor tiles {what}; {left} are left"
    if removed > left:
        yield (
            f"WARNING: most of the floor ({removed * 100 // (removed + left)}%) was discarded, "
            "so this may not be the map that you meant; the command `map` shows what is left"
        )
