"""Rules 3c and 5: which characters are wall, which are floor, and what to say of any other.

A *mark* is a character that stands on a floor tile and is not the usual floor, such as `S` for a
start. The game has no use for marks, so they become plain floor.
"""

from __future__ import annotations

import re
import shlex
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby, zip_longest

from game.formats.map_text.lines import Line, has_word, without_gaps
from shield import InvalidInput

Tiles = Sequence[str]
"""One row: the characters of a drawing, or the cells of a table."""

# These two regular expressions are values for `Legend.marks`.
ANYTHING = "(?s:.+)"
START_AND_GOAL = "[SGEsge]"

# The `_RARE` and `_MOST_MARKS` constants tell a mark from a second kind of wall. Raising one lets
# more maps open without `--walls`, and turns more unknown walls into floor.
_RARE_COUNT = 3
"""A character is rare if it occurs at most this often, however small the map is."""
_RARE_SHARE = 1 / 20
"""In a large map, a character is also rare if it has at most this share of the tiles."""
_MOST_MARKS = 4
"""A map may have this many rare marks in all. More could be walls drawn with many characters."""
_MOST_MARKS_SHARE = 1 / 4
"""Inside a closed border the wall is certain, so rare marks may have this share of the tiles."""
_LEAST_FLOOR_SHARE = 1 / 6
"""An unknown character needs more than this share of the tiles to be the floor. The limit is low
because a small maze is mostly border. In a large one, about half of the tiles are floor."""

_MOST_LISTED = 12
"""A message lists at most this many characters."""


@dataclass(frozen=True)
class Legend:
    """Says what each character of a drawing, or each cell of a table, stands for.

    Attributes:
        walls: The characters or cells that are wall.
        floor: Those that the format itself defines as floor. They need no notice.
        marks: A regular expression for those that are read as floor with a notice.
        finds_rare_marks: Whether a drawing is searched for more marks, with `with_rare_marks`.
        is_named: Whether the user named the walls.
    """

    walls: Sequence[str]
    floor: Sequence[str] = "."
    marks: str = ""
    finds_rare_marks: bool = False
    is_named: bool = False

    @classmethod
    def named(cls, walls: Sequence[str], floor: Sequence[str] = ".") -> Legend:
        """Make the legend of `--walls`, in which everything but the named walls is floor."""
        return cls(walls, floor, marks=ANYTHING, is_named=True)

    def with_rare_marks(self, rows: Sequence[Tiles], has_closed_border: bool) -> Legend:
        """Give a legend that also reads the rare characters of these rows as floor.

        If a closed border holds neither dots nor spaces, its commonest character is floor too.
        """
        counts = Counter(chain(*rows))
        if counts.keys().isdisjoint(self.walls):  # Any unknown character could be the wall.
            return replace(self, marks=START_AND_GOAL)
        unknown = [tile for tile, _ in counts.most_common() if not self._explains(tile)]
        if not unknown:
            return self

        most_of_each = max(_RARE_COUNT, _RARE_SHARE * counts.total())
        # A table's cell of three characters or more, such as NaN, is an error and not a mark.
        marks = {tile for tile in unknown if counts[tile] <= most_of_each and len(tile) < 3}
        if marks:
            marks -= _three_in_a_line(rows)
        most_in_all: float = _MOST_MARKS
        if has_closed_border:
            most_in_all = max(most_in_all, _MOST_MARKS_SHARE * counts.total())
        if sum(counts[mark] for mark in marks) > most_in_all:
            marks.clear()

        lacks_floor = has_closed_border and counts.keys().isdisjoint([*self.floor, " "])
        if lacks_floor and counts[unknown[0]] > _LEAST_FLOOR_SHARE * counts.total():
            marks.add(unknown[0])
        return replace(self, marks="|".join([self.marks, *map(re.escape, marks)]))

    def translate(
        self, rows: Sequence[tuple[Line, Tiles]], notices: list[str], doubtful: Tiles = ""
    ) -> list[Line]:
        """Write each row with `#` for wall and `.` for floor. Spaces and tabs stay as they are.

        Args:
            rows: Each row's line, and its characters or cells.
            notices: A list to which the marks are reported.
            doubtful: The characters of lines that were skipped as titles but may be rows. They
                serve only the error message, which counts the map's characters.

        Raises:
            InvalidInput: A row has a character that is neither wall nor floor.
        """
        counts = Counter(chain(*(tiles for _, tiles in rows)))
        unknown = next((tile for tile in counts if not self._explains(tile)), None)
        if unknown is not None:
            line, tiles = next((line, tiles) for line, tiles in rows if unknown in tiles)
            raise InvalidInput(
                f"{line.place_of(tiles.index(unknown))}: unknown character {unknown[:20]!r}; "
                f"{self._advice(counts + Counter(doubtful))}"
            )
        marks = sorted(counts.keys() - {*self.walls, *self.floor, " ", "\t"})
        if marks:
            notices.append(f"read {', '.join(map(repr, marks[:_MOST_LISTED]))} as floor")
        meaning = dict.fromkeys(counts, ".") | {" ": " ", "\t": "\t"}
        meaning |= dict.fromkeys(self.walls, "#")
        return [line.with_text("".join(map(meaning.__getitem__, tiles))) for line, tiles in rows]

    def _explains(self, tile: str) -> bool:
        """Tell whether this legend knows a character or a cell as wall, floor or a mark."""
        is_listed = tile in (*self.walls, *self.floor, " ", "\t")
        return is_listed or re.fullmatch(self.marks, tile) is not None

    def _advice(self, counts: Counter[str]) -> str:
        """Ask for `--walls`. Suggest a value only if the map has plain floor and one other tile."""
        others = [tile for tile in counts if tile not in (*self.floor, " ", "\t")]
        if len(others) == 1 and len(counts) > 1:
            return f"if it is the wall, use --walls {shlex.quote(others[0][:20])}"
        listed = [f"{count:,} of {tile[:20]!r}" for tile, count in counts.most_common(_MOST_LISTED)]
        if len(counts) > _MOST_LISTED:
            listed.append("others")
        return f"the map has {', '.join(listed)}; name those that are wall with --walls"


def _three_in_a_line(rows: Sequence[Tiles]) -> set[str]:
    """Find the tiles that occur three times running in a row or a column, as a wall would."""
    rows_and_columns = chain(rows, zip_longest(*rows, fillvalue=""))
    return {tile for line in rows_and_columns for tile, run in groupby(line) if len([*run]) >= 3}


OURS = Legend("#", marks="(?![xXWTO])[A-Za-z]", finds_rare_marks=True)
"""Our own format. Any letter is a mark, except those that other formats use for walls."""
BERKELEY = Legend("%", floor=".oPG1234", marks=ANYTHING)
"""The `.lay` files of Berkeley's Pac-Man projects."""
MOVING_AI = Legend("@OTW", floor=".GSE")
"""The `.map` files of the Moving AI Lab's pathfinding benchmarks."""


def legend_of_format(lines: list[Line], may_be_moving_ai: bool) -> Legend:
    """Choose the format whose walls occur in the most lines.

    Lines are counted because a single `#` or `%` may just start a comment above another format.
    Moving AI's walls are letters that could be marks, so that format needs a header or its
    extension. It is ruled out where a row is plainly drawn with `#` or `%`.
    """
    texts = without_gaps(line for line in lines if not has_word(line.text))

    def lines_with(walls: Collection[str]) -> int:
        """Count the lines in which one of these walls occurs."""
        return sum(any(wall in text for wall in walls) for text in texts)

    has_other_walls = any(re.search(r"[#%]\.|\.[#%]", text) for text in texts)
    formats = [OURS, BERKELEY]
    if may_be_moving_ai and not has_other_walls:
        formats.insert(0, MOVING_AI)  # A tie goes to the first.
    return max(formats, key=lambda legend: lines_with(legend.walls))
