"""Turns a map's name, file or rows into an arena, and says what the user should know about it.

This takes two steps. The package `map_text` first decides which tiles are wall, which gives a
`DrawnMap`. `DrawnMap.arena` then removes the floor that snakes or robots cannot use. A *notice* is
a sentence that tells the user what one of the steps has assumed or removed.
"""

from __future__ import annotations

import json
import os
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
    """A built-in map's description, and the game that is played on it by default.

    Attributes:
        about: A few words for the start screen.
        length: The length of each body. A body of length 1 is a robot.
        adversaries: The number of adversaries.
    """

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
    """Return the length of the bodies and the number of adversaries for a game on a map.

    Args:
        source: A built-in map's name, or a path.
        length: The user's choice, or None for the map's default.
        adversaries: The user's choice, or None for the map's default.

    Raises:
        InvalidInput: A choice is no whole number, or is out of range.
    """
    usual = BUILT_IN.get(source, BuiltIn(about=source))  # A map's file gets the class's defaults.
    length = usual.length if length is None else length
    adversaries = usual.adversaries if adversaries is None else adversaries
    length = whole("length", length, 1, MAX_LENGTH)
    return length, whole("adversaries", adversaries, 1, MAX_ADVERSARIES)


class _ArenaWithNotices(Arena):
    """An arena that keeps the notices from reading its map, until they can be shown."""

    def __init__(self, drawn: DrawnMap, *, robots: bool) -> None:
        super().__init__(drawn.rows, robots=robots)
        self.notices = drawn.notices


class DrawnMap(NamedTuple):
    """A map as it was understood, before any floor is removed.

    Attributes:
        rows: The rows, with `#` for wall and `.` for floor.
        notices: What was assumed in reading the map.
        margin: The number of columns of indentation that were taken off.
    """

    rows: tuple[str, ...]
    notices: tuple[str, ...]
    margin: int

    def arena(self, *, robots: bool) -> Arena:
        """Return the arena for robots or for snakes.

        Raises:
            InvalidInput: They cannot play on this map. The message includes the notices, because a
                wrong assumption is a likely cause.
        """
        try:
            return _ArenaWithNotices(self, robots=robots)
        except InvalidInput as error:
            advice = [self._advice_on_robots()] if isinstance(error, NoCrossing) else []
            cause = "; ".join([str(error), *advice])
            raise InvalidInput("\n  ".join([cause, *self.notices])) from None

    def with_margin(self) -> DrawnMap:
        """Return the map with its indentation put back as wall, so that x counts those columns."""
        notice = (
            f"warning: the map is indented by {self.margin}, and x was taken to count those "
            "columns; if it should not, remove the indentation"
        )
        return DrawnMap(
            tuple("#" * self.margin + row for row in self.rows), (*self.notices, notice), 0
        )

    def _advice_on_robots(self) -> str:
        """Say whether robots could play on this map, on which snakes cannot."""
        try:
            require_start(Board(Arena(self.rows, robots=True), length=1), forever=False)
        except InvalidInput:
            return "it has too little connected floor even for robots, so draw a larger one"
        return "robots (length 1) can play on it, with --length 1"


def load_arena(source: str, *, robots: bool, walls: str | None = None) -> Arena:
    """Read a map as `load_map` does, and return its arena for robots or for snakes."""
    drawn = load_map(source, walls=walls)
    with located(map_name(source)):
        return drawn.arena(robots=robots)


def arena_of_rows(rows: tuple[str, ...], *, robots: bool, walls: str | None = None) -> Arena:
    """Return the arena for rows that a program passes, such as a Gymnasium environment's `map`.

    Rows of only `#`, `.` and spaces mean what they mean to `Arena`, so every space is floor. Any
    other rows are read like those of a scenario, and so are all rows if `walls` is given.
    """
    if set("".join(rows)) <= set("#. "):
        if walls is None:
            return Arena(rows, robots=robots)
        # Rows of 1 and 0 arrive here as `#` and `.`, so `walls` is translated in the same way.
        walls = _checked_walls(walls).replace("1", "#").replace("0", ".")
    return map_of_rows(list(rows), walls).arena(robots=robots)


def load_map(source: str, folder: Path = Path(), walls: str | None = None) -> DrawnMap:
    """Read a built-in map or a map's file.

    Args:
        source: A built-in map's name, or a path.
        folder: The folder from which a relative path starts.
        walls: The characters that are wall, as for `--walls`. With None, the reader finds them.

    Raises:
        InvalidInput: The file cannot be read or understood. The message names it.
    """
    built_in_maps = f"the built-in maps are {', '.join(BUILT_IN)}"
    if not source:
        raise InvalidInput(f"the map's name is empty; {built_in_maps}")
    path = MAPS / f"{source}.txt" if source in BUILT_IN else folder / source
    with located(map_name(source, folder)):
        try:
            text = read_text(path)
        except InvalidInput as error:
            if os.path.exists(path):  # Unlike Path.exists, this accepts a name that is too long.
                raise
            # The user may have meant a built-in map, and misspelt its name.
            raise InvalidInput(f"{error}; {built_in_maps}") from None
        return _read_lines(lines_of_file(text), walls, path.suffix.lower())


def map_name(source: str, folder: Path = Path()) -> str:
    """Return what a message calls a map: its built-in name, or its path."""
    return source if source in BUILT_IN else str(folder / source)


def map_of_rows(rows: object, walls: str | None = None) -> DrawnMap:
    """Read the rows that a scenario lists, each of which is a string or a list of numbers."""
    if isinstance(rows, list) and all(isinstance(row, str) for row in rows):
        return _read_lines(lines_of_list(rows), walls)
    if isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        return _read_lines(lines_of_list([json.dumps(row) for row in rows]), walls)
    raise InvalidInput("expected a list of rows, a built-in map's name or a path")


def _read_lines(lines: list[Line], walls: str | None, suffix: str = "") -> DrawnMap:
    """Run the map reader, and check its result against the user's `walls`."""
    notices: list[str] = []
    reading = read_map(lines, suffix, None if walls is None else _checked_walls(walls), notices)
    rows = tuple(row.text for row in reading.rows)
    if walls and not any("#" in row for row in rows):
        raise InvalidInput(f"--walls names {walls!r}, and the map has no such tile")
    if reading.zero_is_floor and _is_mostly_lost(rows):
        notices.append("most of the floor leads nowhere; if 0 is the wall, use --walls 0")
    return DrawnMap(rows, tuple(notices), reading.margin)


def _checked_walls(walls: object) -> str:
    """Return the user's `walls`, or raise InvalidInput if that is not a string with content."""
    if not (isinstance(walls, str) and walls):
        raise InvalidInput(f"walls must be one or more characters, such as 'X', not {shown(walls)}")
    return walls


def _is_mostly_lost(rows: tuple[str, ...]) -> bool:
    """Tell whether snakes would lose most of the floor, a sign that wall and floor are swapped.

    The same test for robots would miss the swap. The walls of a maze are connected, so as floor
    they would all be kept. But they are full of dead ends, which snakes cannot use.
    """
    try:
        arena = Arena(rows)
    except InvalidInput as error:
        return isinstance(error, NoCrossing)
    return len(arena.removed) > len(arena.exits)


def assumptions_of(arena: Arena) -> tuple[str, ...]:
    """Return the notices from reading an arena's map. An arena made in code has none."""
    return arena.notices if isinstance(arena, _ArenaWithNotices) else ()


def map_notices(arena: Arena, horizon: int | None) -> Iterator[str]:
    """Yield what the user should know about a map before a game on it.

    Args:
        arena: The arena of the game.
        horizon: The shield's horizon, or None if no shield is on.
    """
    yield from assumptions_of(arena)
    yield from _removal_notices(arena)
    if not horizon:
        return
    longest = arena.longest_task()
    if longest > horizon:
        yield (
            f"warning: horizon {horizon} is shorter than the longest corridor ({longest} tiles), "
            "so the shield cannot see to its end"
        )


def _removal_notices(arena: Arena) -> Iterable[str]:
    """Yield a notice if floor was removed, and a warning as well if that was most of it."""
    removed, left = len(arena.removed), len(arena.exits)
    if removed:
        what = "cut off from the rest" if arena.robots else "in dead ends or cut off from the rest"
        yield f"removed {removed} floor tiles {what}; {left} are left"
    if removed > left:
        yield (
            f"WARNING: most of the floor ({removed * 100 // (removed + left)}%) was discarded, "
            "so this may not be the map that you meant; the command `map` shows what is left"
        )
