"""The text of a PRISM program, prepared for reading: its rows, its sections and its kinds of word.

A *line* is a line of the program's file. A *row* is a line on the screen, so a long line becomes
several rows. A *section* starts at a comment such as `// ---------- Collisions`, and the comment
line below that heading sums the section up.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple, cast

WordKind = Literal["comment", "heading", "keyword", "number", "action", "label", "update", "plain"]

PROPERTY = re.compile(r"\S+min=\? .*")
"""Matches the property that Storm checks, which a program quotes in a comment."""

_HEADING = re.compile(r"// -{4,} (?P<title>.+)")
_KEYWORDS = (
    "mdp|const|int|double|bool|formula|label|module|endmodule|init|rewards|endrewards|min|max"
    "|floor|mod"
)
_WORD = re.compile(
    rf"""(?P<keyword>\b(?:{_KEYWORDS})\b|->)
    |(?P<number>\b(?:\d+(?:\.\d+)?(?:e-?\d+)?|true|false)\b)
    |(?P<action>\[\w*\])
    |(?P<label>"[^"]*")
    |(?P<update>\b\w+')""",
    re.VERBOSE,
)
_CONTINUATION_INDENT = " " * 6


class Row(NamedTuple):
    """One line on the screen.

    Attributes:
        line: The index of the program's line that the row belongs to, counted from 0.
        text: The characters of the row.
        continues: True if the row continues a line that was too long for the row above.
        starts_in_comment: True if the row continues a comment.
    """

    line: int
    text: str
    continues: bool = False
    starts_in_comment: bool = False


class Section(NamedTuple):
    """A part of a program, with its title, a one-line summary and the index of its first line."""

    title: str
    summary: str
    first_line: int


class Word(NamedTuple):
    """A run of characters that share a colour, and the column in which the run starts."""

    column: int
    text: str
    kind: WordKind


def rows_of(program: str, columns: int) -> tuple[Row, ...]:
    """Break a program into rows of at most `columns` characters. Nothing is left out."""
    return tuple(
        row
        for index, line in enumerate(program.splitlines())
        for row in _wrap(index, line, columns)
    )


def sections_of(program: str) -> tuple[Section, ...]:
    """Find a program's sections. The text above the first heading is called "Overview"."""
    sections = []
    for index, (line, next_line) in enumerate(pairwise([*program.splitlines(), ""])):
        heading = _HEADING.fullmatch(line)
        if heading:
            sections.append(Section(heading["title"], _comment_in(next_line), index))
        elif index == 0:
            sections.append(Section("Overview", _comment_in(line), 0))
    return tuple(sections)


def first_row_of(line: int, rows: Sequence[Row]) -> int:
    """Return the index of the row in which a line of the program starts."""
    return bisect_left(rows, line, key=lambda row: row.line)


def words_of(row: Row) -> Iterator[Word]:
    """Split a row into the runs of characters that get one colour each."""
    if _HEADING.fullmatch(row.text):
        yield Word(0, row.text, "heading")
        return
    code = "" if row.starts_in_comment else row.text.partition("//")[0]
    column = 0
    for match in _WORD.finditer(code):
        yield Word(column, code[column : match.start()], "plain")
        yield Word(match.start(), match[0], cast("WordKind", match.lastgroup))
        column = match.end()
    yield Word(column, code[column:], "plain")
    checked_property = PROPERTY.search(row.text, len(code))
    comment_end = checked_property.start() if checked_property else len(row.text)
    yield Word(len(code), row.text[len(code) : comment_end], "comment")
    if checked_property:
        yield Word(comment_end, checked_property[0], "label")


def _wrap(index: int, line: str, columns: int) -> Iterator[Row]:
    """Break one line at its spaces. `textwrap` is too slow for the long tables of a large map."""
    comment_start = line.find("//")
    start, indent = 0, ""
    while True:
        end = start + columns - len(indent)
        if end < len(line):
            # A break in the first few columns would leave a row that is almost empty.
            last_space = line.rfind(" ", start + len(_CONTINUATION_INDENT), end + 1)
            end = end if last_space == -1 else last_space
        in_comment = 0 <= comment_start < start
        yield Row(index, indent + line[start:end], start > 0, in_comment)
        start = end + 1 if line.startswith(" ", end) else end
        if start >= len(line):
            return
        indent = _CONTINUATION_INDENT


def _comment_in(line: str) -> str:
    """Return the words of a comment line, or "" for any other line."""
    return line.removeprefix("//").strip() if line.startswith("//") else ""
