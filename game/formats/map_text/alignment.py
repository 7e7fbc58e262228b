"""Bringing a drawing to one character a tile, with its rows under each other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from game.formats.map_text.lines import Line, filled, places, usual
from shield import InvalidInput

_TAB_SIZES = range(1, 9)


def without_separators(lines: list[Line]) -> list[Line]:
    """A drawing that was saved from a spreadsheet, a cell for each tile."""
    for separator in ",;\t":
        if all(separator in line.text.strip() for line in filled(lines)):
            cells = [[cell.strip() for cell in line.text.split(separator)] for line in lines]
            if max(len(cell) for row in cells for cell in row) == 1:
                texts = ("".join(cell or " " for cell in row) for row in cells)
                return [line.saying(text) for line, text in zip(lines, texts, strict=True)]
    return lines


def aligned(lines: list[Line], notices: list[str]) -> list[Line]:
    """The lines hold `#`, `.`, spaces and tabs."""
    lines = [line.saying(_without_last_tabs(line.text)) for line in lines]
    lines = _without_tabs(_evenly_indented(lines, notices), notices)
    if narrow := _without_spacing(lines):
        notices.append("read the spaces between all tiles as spacing, not as floor")
    return narrow or lines


def _without_last_tabs(text: str) -> str:
    return text.rstrip() if "\t" in text[len(text.rstrip()) :] else text


def _evenly_indented(lines: list[Line], notices: list[str]) -> list[Line]:
    """Rows of one width that do not start under each other, as when a paste begins mid-line."""
    rows = filled(lines)
    indents = Counter(row.text[: row.indent] for row in rows)
    bodies = [row.text.strip() for row in rows]
    if len(indents) == 1 or len(rows) < 3 or len(set(map(len, bodies))) > 1:
        return lines
    tabs = "\t" in "".join(indents)
    rectangle = len({len(row.text) for row in rows}) == 1 and not tabs
    if rectangle or not all(body[0] == "#" == body[-1] or " " not in body for body in bodies):
        return lines
    common = indents.most_common(1)[0][0]
    odd = [row for row in rows if row.text[: row.indent] != common]
    if len(odd) > 1 and not tabs:
        raise InvalidInput(
            f"{places(odd)}: the rows are indented unevenly; "
            "indent them alike, or write '#' or '.' for the spaces that are tiles"
        )
    notices.append(f"moved {places(odd)} under the other rows, being indented differently")
    return [line.saying(line.text.strip()) for line in lines]


def _without_tabs(lines: list[Line], notices: list[str]) -> list[Line]:
    indent = min((row.text[: row.indent].rstrip(" ") for row in filled(lines)), key=len)
    if all(row.text.startswith(indent) for row in filled(lines)):
        lines = [line.saying(line.text.removeprefix(indent)) for line in lines]
    tabbed = [line for line in lines if "\t" in line.text]
    if not tabbed:
        return lines
    width = usual(len(row.text.rstrip()) for row in filled(lines) if "\t" not in row.text)
    readings = {
        texts
        for texts in _expansions([row.text for row in tabbed])
        if len({len(text.rstrip()) for text in texts} | ({width} - {0})) == 1
    }
    if len(readings) != 1:
        place = tabbed[0].at(tabbed[0].text.index("\t"))
        raise InvalidInput(f"{place}: a tab could be any number of tiles; write '.' for each")
    notices.append(f"read the tabs of {places(tabbed)} as the spaces that make the rows even")
    expanded = dict(zip(tabbed, readings.pop(), strict=True))
    return [line.saying(expanded.get(line, line.text)) for line in lines]


def _expansions(texts: list[str]) -> Iterator[tuple[str, ...]]:
    """A tab leads to the next stop, or replaced so many spaces."""
    for size in _TAB_SIZES:
        yield tuple(text.expandtabs(size) for text in texts)
        yield tuple(text.replace("\t", " " * size) for text in texts)


def _without_spacing(lines: list[Line]) -> list[Line] | None:
    rows = filled(lines)
    left, right = min(row.indent for row in rows), max(len(row.text.rstrip()) for row in rows)
    dotted = any("." in row.text for row in rows)
    # Pillars on open floor also stand in every second column.
    pillars = any(line.blank and len(line.text) >= right for line in lines)
    if _marks(rows[0]) < 2 or (pillars and not dotted):
        return None
    for step in 4, 3, 2:
        narrow = [line.saying(line.text[left % step :: step]) for line in lines]
        if all(_marks(a) == _marks(b) for a, b in zip(narrow, lines, strict=True)):
            walled = 3 * _marks(rows[0]) >= 2 * len(range(left, right, step))
            has_floor = any(" " in row.text.strip() for row in narrow)
            return narrow if dotted or (walled and has_floor) else None
    touching = any(len(cell) > 1 for row in rows for cell in row.text.split())
    if dotted and not touching and len(set(map(_marks, rows))) == 1:
        return [line.saying(line.text.replace(" ", "")) for line in lines]
    return None


def _marks(line: Line) -> int:
    return len(line.text) - line.text.count(" ")
