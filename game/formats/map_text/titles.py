"""Telling a drawn map from the titles and comments around it."""

from __future__ import annotations

import re
from itertools import groupby

from game.formats.map_text.lines import Line, filled, note_skipped, usual
from shield import InvalidInput

_USUAL_MARKS = "SGEPo"
"""Start, goal, end, Pac-Man and his capsules, which may stand side by side."""
_LETTERS = re.compile(r"[^\W\d_]{3,}")
_GAPS = ",; \t"


def word_in(text: str) -> re.Match[str] | None:
    runs = _LETTERS.finditer(text)
    return next((run for run in runs if len(set(run[0]) - set(_USUAL_MARKS)) > 1), None)


def wall_of(lines: list[Line]) -> str | None:
    """`#` or `%`, whichever more rows have: each also starts comments above the other's maps."""
    texts = [line.text for line in lines if not word_in(line.text)]
    rows = {wall: sum(wall in text for text in texts) for wall in "#%"}
    if any(rows.values()):
        return max(rows, key=rows.__getitem__)
    return next((wall for wall in rows if any(wall in line.text for line in lines)), None)


def without_text(lines: list[Line], wall: str, notices: list[str]) -> list[Line]:
    """The longest run of lines without words. The blank lines around it stay."""
    width = usual(len(line.text.strip()) for line in filled(lines) if not word_in(line.text))
    worded = _prose(filled(lines), wall, width)
    runs = [list(run) for out, run in groupby(lines, lambda n: n.number in worded) if not out]
    rows = max(runs, key=lambda run: len(filled(run)), default=[])
    for _ in "top", "bottom":
        rows = _without_heading(rows, lines, wall, width)[::-1]
    if not filled(rows):
        return lines  # the check of its characters says what is wrong
    outside = [line for line in lines if not rows[0].number <= line.number <= rows[-1].number]
    _require_one_map(filled(rows), outside, wall, width)
    note_skipped(outside, notices)
    return rows


def _prose(drawn: list[Line], wall: str, width: int) -> set[int]:
    """The numbers of the lines with words."""
    numbers = {line.number for line in drawn if word_in(line.text)}
    # The marks in a row between others may happen to spell something.
    for above, line, below in zip(drawn, drawn[1:], drawn[2:], strict=False):
        walled = line.text.count(wall) > 1 and wall in above.text and wall in below.text
        if walled and len(line.text.strip()) == width and (wall == "%" or "." in line.text):
            numbers.discard(line.number)
    return numbers


def _without_heading(rows: list[Line], lines: list[Line], wall: str, width: int) -> list[Line]:
    """Without what has no words and still is no row: a size, a rule, the frame of a banner."""
    drawn, start = filled(rows), 0
    others = {line.text.strip() for line in filled(set(lines) - set(rows))}
    for line, following in zip(drawn, [*drawn[1:], None], strict=False):
        text = line.text.strip()
        if text in others and len(text) != width:
            heading = True
        elif others and following and set(text) == {wall}:
            frame = (len(text) != width or text in others) and _is_solid(following, wall)
            heading = frame or (text == wall and len(line.text) != width)
        else:
            heading = _is_label(line, wall, width)
        if not heading:
            break
        start = abs(line.number - rows[0].number) + 1
    return rows[start:]


def _is_label(line: Line, wall: str, width: int) -> bool:
    """Such as `7 7`, `=====` or `# v2`, but not a row with a mark or a typing slip in it."""
    text = line.text.strip()
    odd = set(text) - set(f"{wall}.{_GAPS}{_USUAL_MARKS}")
    if wall not in text and "." not in text:
        marks = all(re.fullmatch("[A-Za-z1-4]", mark) for mark in odd)
        return not marks or width not in (len(text), len(line.text))
    if not odd or re.search(rf"[{wall}.]\.|\.{wall}", text):
        return False
    if text[0] == wall == text[-1]:
        return len(text) != width and f"{wall} " in text[:4] and wall not in text.strip(wall)
    return len(text) != width or text.startswith(f"{wall} ")


def _is_solid(line: Line, wall: str) -> bool:
    return set(line.text) - set(_GAPS) == {wall}


def _require_one_map(rows: list[Line], outside: list[Line], wall: str, width: int) -> None:
    """What is skipped may be a rule or a banner, but never a part of a map."""
    for line in outside:
        text, edge = line.text.strip(), rows[0 if line.number < rows[0].number else -1]
        if not re.match(rf"[{wall}.][{wall}. {_USUAL_MARKS}]{{2,}}[{wall}.]", text):
            continue
        with_floor = not word_in(text) and (" " in text or "." in text) and text.count(wall) > 2
        as_wide = re.match(rf"[{wall}. {_USUAL_MARKS}]{{{width}}}(\s|$)", text)
        if with_floor or (as_wide and ("." in as_wide[0] or not _is_solid(edge, wall))):
            raise InvalidInput(
                f"{line.place} looks like a row, but text parts it from the map at {edge.place}; "
                "keep one map in a file, and comments on lines above or below it"
            )
