"""The numbered lines of a map's file, and which of them are titles or comments."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise, takewhile, zip_longest
from typing import NamedTuple

from shield import InvalidInput
from shield.limits import MAX_SIDE
from shield.text_files import plain_spaces

GAPS = ",; \t"

# Room for comments, for blank lines between the rows, and for numbers written out in full.
_MOST_LINES, _LONGEST_LINE = 4 * MAX_SIDE, 32 * MAX_SIDE
_USUAL_MARKS = "SGEPo"
"""Start, goal, end, Pac-Man and his capsules, which may stand side by side."""


class Line(NamedTuple):
    number: int
    text: str
    listed: bool = False
    """A row of a scenario's list. Its number is its y, so it is never skipped."""

    @property
    def place(self) -> str:
        return f"{'row' if self.listed else 'line'} {self.number}"

    @property
    def indent(self) -> int:
        return len(self.text) - len(self.text.lstrip())

    @property
    def end(self) -> int:
        """Without last spaces, so 0 for a blank line."""
        return len(self.text.rstrip())

    def at(self, x: int) -> str:
        return f"tile [{x}, {self.number}]" if self.listed else f"{self.place}, column {x + 1}"

    def saying(self, text: str) -> Line:
        return self._replace(text=text)


def numbered(texts: Sequence[str], listed: bool = False) -> list[Line]:
    """The lines of a file count from 1, and listed rows from 0."""
    count, longest = len(texts) - (texts[-1:] == [""]), max(map(len, texts), default=0)
    if count > _MOST_LINES or longest > _LONGEST_LINE:
        size = f"{count:,} lines" if count > _MOST_LINES else f"{longest:,} characters in a line"
        raise InvalidInput(f"the map has {size}; the limit is {MAX_SIDE} tiles a side")
    return [Line(n, plain_spaces(text), listed) for n, text in enumerate(texts, 0 if listed else 1)]


def filled(lines: Iterable[Line]) -> list[Line]:
    return [line for line in lines if line.end]


def usual(lengths: Iterable[int]) -> int:
    """The most common, and of those the largest."""
    counts = Counter(lengths)
    return max(counts, key=lambda length: (counts[length], length), default=0)


def places(lines: Sequence[Line]) -> str:
    return lines[0].place + (f" and {len(lines) - 1} more" if len(lines) > 1 else "")


def word_in(text: str) -> re.Match[str] | None:
    runs = re.finditer(r"[^\W\d_]{3,}", text)
    return next((run for run in runs if len(set(run[0]) - set(_USUAL_MARKS)) > 1), None)


def note_skipped(lines: Iterable[Line], notices: list[str]) -> None:
    if skipped := filled(lines):
        if skipped[0].listed:
            raise InvalidInput(f"{skipped[0].place} is no row of the map; remove it")
        quoted = repr(skipped[0].text.strip()[:30])
        notices.append(f"skipped {places(skipped)} as a title or comment: {quoted}")


def without_text(lines: list[Line], walls: Iterable[str], notices: list[str]) -> list[Line]:
    """A drawing is the longest run of lines without words. The blank lines around it stay."""
    shapes = _shapes(lines, walls)
    if lines[0].listed:
        note_skipped((n for n in shapes if word_in(n.text) and n.text.count("#") < 2), notices)
        return lines
    width = usual(len(line.text.strip()) for line in filled(shapes) if not word_in(line.text))
    prose = _prose(filled(shapes), width)
    runs = [list(run) for out, run in groupby(shapes, prose.__contains__) if not out]
    rows = max(runs, key=lambda run: len(filled(run)), default=[])
    for _ in "top", "bottom":
        rows = _without_heading(rows, shapes, width)
        if not filled(rows):
            return lines  # the legend says what is wrong
        text, walled = filled(shapes[: shapes.index(rows[0])]), _is_solid(filled(rows)[0])
        if any(_is_row(line.text.strip(), width, walled) for line in text):
            raise InvalidInput(
                f"{text[-1].place} has text inside the map; "
                "keep one map in a file, and comments on lines above or below it"
            )
        shapes, rows = shapes[::-1], rows[::-1]
    first, last = shapes.index(rows[0]), shapes.index(rows[-1]) + 1
    note_skipped(lines[:first] + lines[last:], notices)
    return lines[first:last]


def _shapes(lines: list[Line], walls: Iterable[str]) -> list[Line]:
    """With `#` for the walls, and `o` for any other character that fills much of most lines."""
    texts = [line.text for line in filled(lines)]
    counts = Counter("".join(texts).translate(dict.fromkeys(map(ord, GAPS))))
    common = [each for each, count in counts.items() if 8 * count > counts.total()]
    floor = {each for each in common if 2 * sum(each in text for text in texts) > len(texts)}
    table = str.maketrans(
        {"#": "?"} | dict.fromkeys(floor - {"."}, "o") | dict.fromkeys(walls, "#")
    )
    return [line.saying(line.text.translate(table)) for line in lines]


def _prose(drawn: list[Line], width: int) -> set[Line]:
    """The lines with words, but for rows between others whose marks happen to spell something."""
    between = [line.number for line in drawn if "#" in line.text] or [0]
    short = [n for n in drawn if between[0] < n.number < between[-1] and 2 * len(n.text) < width]
    prose = {line for line in drawn if word_in(line.text)}
    prose |= {line for line in short if re.fullmatch(r"[^.\w]*\d+\W*", line.text)}  # a map's number
    for above, line, below in zip(drawn, drawn[1:], drawn[2:], strict=False):
        text = line.text.strip()
        walled = text.count("#") > 1 and "#" in above.text and "#" in below.text
        boxed = all(n in prose or re.fullmatch("#+|# +#", n.text.strip()) for n in (above, below))
        if walled and len(text) == width and ("." in text or " " not in text or not boxed):
            prose.discard(line)
    return prose


def _without_heading(rows: list[Line], lines: list[Line], width: int) -> list[Line]:
    """Without what has no words and still is no row: a label, or the frame of a banner."""
    drawn, start = filled(rows), 0
    above = {line.text.strip() for line in filled(takewhile(lambda n: n not in rows[:1], lines))}
    for line, following in zip_longest(drawn, drawn[1:]):
        text = line.text.strip()
        is_rule = above and following and set(text) == {"#"}
        if len(text) != width:
            framing = text in above or (is_rule and (text == "#" or _is_solid(following)))
        else:
            framing = is_rule and text in above and _is_solid(following)
        if not (framing or _is_label(line, width)):
            break
        start = rows.index(line) + 1
    return rows[start:]


def _is_label(line: Line, width: int) -> bool:
    """Such as `=====` or `# v2`, but not a row with a mark or a typing slip in it."""
    text = line.text.strip()
    odd = set(text) - set(f"#.{GAPS}{_USUAL_MARKS}")
    marks = all(re.fullmatch("[A-Za-z1-4]", mark) for mark in odd)
    if not re.search("[#.]", text):
        return not marks or width not in (len(text), len(line.text))
    if not odd or re.search(rf"[#.][{GAPS}]*\.|\.[{GAPS}]*#", text):
        return False
    if text[0] == "#" == text[-1]:
        return len(text) != width and "# " in text[:4] and "#" not in text.strip("#")
    lonely = len(re.findall("[#.o]", text)) < 2
    return len(text) != width or text.startswith("# ") or (lonely and not marks)


def _is_solid(line: Line) -> bool:
    """Wall but for a door, whatever the spacing."""
    columns = [x for x, tile in enumerate(line.text) if tile == "#"]
    if len(columns) < 3 or set(line.text) - set(f"#{GAPS}"):
        return False
    step = min(right - left for left, right in pairwise(columns))
    return 5 * step * len(columns) >= 4 * (line.end - line.indent)


def _is_row(text: str, width: int, beyond_a_wall: bool) -> bool:
    """What is skipped may be a rule or a banner, but never a row, with a remark or without."""
    row = re.split(f"[^#.{GAPS}{_USUAL_MARKS}]", text)[0][:width]
    if not re.match("[#.].{2,}[#.]", row):
        return False
    floor, walls = bool(re.search("[ .o]", row)), row.count("#")
    if len(row) < width or text.startswith(("#", "."), width):
        return floor and walls > 2 and not word_in(text)
    hollow = walls < 2 or (walls == 2 and text == row)
    return "." in row or (floor and not hollow) or not beyond_a_wall
