"""Maps drawn with `#`, and Berkeley's `.lay`, drawn with `%`."""

from __future__ import annotations

import re

from game.formats.map_text import alignment
from game.formats.map_text.blanks import settle_blanks
from game.formats.map_text.lines import Grid, Line, filled
from game.formats.map_text.titles import without_text, word_in
from shield import InvalidInput

_PAC_MAN = set("oPG1234")
_WALL_ELSEWHERE = set("XWTO@")


def read(lines: list[Line], wall: str, notices: list[str]) -> Grid:
    if not filled(lines):
        return Grid(["." * len(line.text) for line in lines])
    if not lines[0].listed:
        lines = without_text(lines, wall, notices)
    drawn = _translated(alignment.without_separators(lines), wall, notices)
    aligned = alignment.aligned(drawn, notices)
    grid = settle_blanks(aligned, wall == "%", notices)
    return grid if aligned == drawn else Grid(grid.rows)


def _translated(lines: list[Line], wall: str, notices: list[str]) -> list[Line]:
    """Into `#`, `.` and blanks."""
    text = "".join(line.text for line in lines)
    others = set(text) - set(f"{wall}. \t")
    if wall == "#":
        marks = {mark for mark in others if mark.isascii() and _is_mark(mark, text)}
        _require_known(lines, marks)
    elif all(re.match(r"\s*[^\s%.A-Za-z]", line.text) for line in filled(lines)):
        raise InvalidInput("every row starts with a number, a quote or the like; remove those")
    if named := sorted(others - (_PAC_MAN if wall == "%" else set())):
        notices.append(f"read {', '.join(map(repr, named[:12]))} as floor")
    table = str.maketrans(dict.fromkeys(others, ".") | {wall: "#"})
    return [line.saying(line.text.translate(table)) for line in lines]


def _is_mark(character: str, drawing: str) -> bool:
    """A letter for a start or a goal, unless it may as well be a wall."""
    if "#" not in drawing:
        return character in "SGE"
    if character in _WALL_ELSEWHERE:
        return drawing.count(character) == 1
    return character.isalpha() and character != "x"


def _require_known(lines: list[Line], marks: set[str]) -> None:
    unknown = re.compile(rf"[^#. \t{''.join(marks)}]")
    for line in lines:
        if found := unknown.search(line.text):
            raise InvalidInput(
                f"{line.at(found.start())}: unknown character {found[0]!r}; "
                "use '#' for wall and '.' for floor"
            )
        if (word := word_in(line.text)) and not re.fullmatch(r"#.*\..*#", line.text.strip()):
            raise InvalidInput(
                f"{line.at(word.start())}: the text {word[0][:20]!r} is inside the map; remove it"
            )
