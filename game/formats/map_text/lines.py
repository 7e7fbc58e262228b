"""The numbered lines of a map's text, which every rule of the reader takes and gives."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from shield import InvalidInput
from shield.limits import MAX_SIDE
from shield.text_files import plain_spaces

GAPS = ",; \t"
"""The characters that may stand between two tiles."""

USUAL_MARKS = "SGEPo"
"""The letters for a start, a goal, an end, Pac-Man and his capsules. `has_word` discounts them."""

# These limits stop a huge file early. They leave room, beyond the largest map, for comments, for a
# blank line below each row, and for numbers written like 1.000000000000000000e+00.
_MOST_LINES = 4 * MAX_SIDE
_LONGEST_LINE = 32 * MAX_SIDE


class Line(NamedTuple):
    """One line of a file, or one row of the list in a scenario.

    Attributes:
        number: The line's number in its file, counted from 1. For a listed row it is the row's y.
        text: The line's characters. Each rule of the reader replaces them, and keeps the number.
        listed: Whether it is a row of a scenario's list. Such a row is never skipped, because that
            would change the y of every row below it.
    """

    number: int
    text: str
    listed: bool = False

    @property
    def place(self) -> str:
        """The line's name in a message."""
        return f"{'row' if self.listed else 'line'} {self.number}"

    @property
    def indent(self) -> int:
        """The number of spaces and tabs before the first visible character."""
        return len(self.text) - len(self.text.lstrip())

    @property
    def end(self) -> int:
        """The length of the line without its trailing spaces and tabs."""
        return len(self.text.rstrip())

    @property
    def is_blank(self) -> bool:
        """Whether the line has no visible character."""
        return self.end == 0

    def place_of(self, x: int) -> str:
        """Name the line's character at index `x` in a message."""
        return f"tile [{x}, {self.number}]" if self.listed else f"{self.place}, column {x + 1}"

    def with_text(self, text: str) -> Line:
        """Give the same line with other characters."""
        return Line(self.number, text, self.listed)


class Reading(NamedTuple):
    """What the reader made of a map's text.

    Attributes:
        rows: The rows, which hold only `#` and `.`. A short row ends in wall.
        margin: The number of columns of indentation that were taken off every row.
        zero_is_floor: Whether the map is a table in which 0 was assumed to be floor.
    """

    rows: list[Line]
    margin: int = 0
    zero_is_floor: bool = False


def lines_of_file(text: str) -> list[Line]:
    """Number the lines of a file. Empty lines are left out, except for the file's last line.

    That line shows whether the file ends with a line end, which `moving_ai.require_size` asks.
    """
    texts = text.split("\n")
    _require_size(len(texts) - texts.count(""), max(map(len, texts)))
    numbered = enumerate(texts[:-1], start=1)
    lines = [Line(number, plain_spaces(each)) for number, each in numbered if each]
    return [*lines, Line(len(texts), plain_spaces(texts[-1]))]


def lines_of_list(rows: Sequence[str]) -> list[Line]:
    """Number the rows of a scenario's list."""
    _require_size(len(rows), max(map(len, rows), default=0))
    return [Line(y, plain_spaces(row), listed=True) for y, row in enumerate(rows)]


def _require_size(line_count: int, longest: int) -> None:
    """Refuse a text that has far more lines, or far longer ones, than the largest map."""
    limit = f"the limit is {MAX_SIDE} tiles a side"
    if line_count > _MOST_LINES:
        raise InvalidInput(f"the map has {line_count:,} lines; {limit}")
    if longest > _LONGEST_LINE:
        raise InvalidInput(f"the map has {longest:,} characters in a line; {limit}")


def filled(lines: Iterable[Line]) -> list[Line]:
    """Give the lines that are not blank."""
    return [line for line in lines if not line.is_blank]


def without_gaps(lines: Iterable[Line]) -> list[str]:
    """Give the text of each line without spaces and separators. Lines left empty are dropped."""
    no_gaps = str.maketrans("", "", GAPS)
    texts = [line.text.translate(no_gaps) for line in lines]
    return [text for text in texts if text]


def most_common_length(lengths: Iterable[int]) -> int:
    """Give the length that occurs most often. A tie goes to the largest."""
    counts = Counter(lengths)
    return max(counts, key=lambda length: (counts[length], length), default=0)


def has_word(text: str) -> bool:
    """Tell whether a text has a word, which is the main sign of a title.

    A word is a run of three or more letters. Apart from `USUAL_MARKS`, it must have at least two
    different letters. So `Map` is a word, but `XXX`, `SFFG` and `PGoo` are not.
    """
    runs = re.finditer(r"[^\W\d_]{3,}", text)
    return any(len(set(run[0]) - set(USUAL_MARKS)) > 1 for run in runs)


def is_box_line(line: Line) -> bool:
    """Tell whether a line is like `#######` or `#     #`."""
    return re.fullmatch("#+|# +#", line.text.strip()) is not None


def without_banners(lines: list[Line]) -> list[Line]:
    """Leave out each *banner*, which is a title in a box of `#`, unless nothing else would be left.

    A rule calls this before it counts lines or characters, because a banner can outweigh a small
    map. A wall that touches a banner is left out with it, so the result serves only for counting.
    """

    def is_boxed_title(line: Line) -> bool:
        return has_word(line.text) and re.fullmatch("# [^#.]* #", line.text.strip()) is not None

    kept = []
    for _, group in groupby(lines, key=lambda line: is_box_line(line) or is_boxed_title(line)):
        run = list(group)
        is_banner = any(map(is_boxed_title, run[1:-1]))  # The box has a top and a bottom.
        if not is_banner:
            kept += run
    return kept if filled(kept) else lines


def places_of(lines: Sequence[Line]) -> str:
    """Name some lines in a message, as in "line 3 and 2 more"."""
    return lines[0].place + (f" and {len(lines) - 1} more" if len(lines) > 1 else "")


def note_skipped(lines: Iterable[Line], notices: list[str]) -> None:
    """Tell the user that these lines were skipped as text.

    Raises:
        InvalidInput: The lines are rows of a scenario's list, which must not be skipped.
    """
    skipped = filled(lines)
    if not skipped:
        return
    if skipped[0].listed:
        raise InvalidInput(f"{skipped[0].place} is no row of the map; remove it")
    quoted = repr(skipped[0].text.strip()[:30])
    notices.append(f"skipped {places_of(skipped)} as a title or comment: {quoted}")
