"""Lets a lesson of version 1 or 2 point at a comment that the PRISM program no longer has.

A step's key `program` names a line by some of its text. Up to version 2 that text could come from a
comment, and the comments have been reworded since. older_comments.txt keeps their earlier wording,
and says which line of today's program each of them belongs to.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from string import Template

from shield import Situation
from shield.agent import next_decision

OLDER_COMMENTS = Path(__file__).with_suffix(".txt")

# Lessons used to show a program in rows of 88 characters, and a text could be copied from a row.
# A long comment was joined with the next line first, and a long table was cut short.
_COLUMNS = 88
_LONGEST_CODE, _CUT_CODE = 352, 312  # A line of more than 352 characters was cut to 312.
_LONG_COMMENT_AND_NEXT_LINE = re.compile(r"^(//.{87,})\n// ", re.MULTILINE)


def find_line_as_before(program: str, wanted: str, situation: Situation) -> int | None:
    """Return the index of the line that a lesson of version 1 or 2 means by a text.

    Args:
        program: Today's PRISM program for the step's moment.
        wanted: The text from the lesson. It may come from the code or from an earlier comment.
        situation: The step's moment, from which the earlier comments took their numbers.

    Returns:
        The first line that holds the text or whose earlier comment did, or None if there is none.
    """
    code = [(index, line) for index, line in enumerate(program.splitlines()) if "//" not in line]
    older_lines = [*code, *_older_comments(program, situation)]
    found = (index for index, line in older_lines if _line_contained(line, wanted))
    return min(found, default=None)


def _older_comments(program: str, situation: Situation) -> Iterator[tuple[int, str]]:
    """Yield each line of the earlier comments, and the index of its place in today's program."""
    constants = dict(re.findall(r"^const int (\w+) = (\d+);", program, re.MULTILINE))
    if not constants:  # the model was too large, and the text is one comment that says so
        yield 0, program
        return
    adversaries = re.findall(r"^module adversary_(\w+)", program, re.MULTILINE)
    decision = next_decision(situation.arena, situation.avatar)
    rounds = int(constants["ROUNDS"])
    facts = {
        "decision": decision.rounds,
        "tile": list(decision.tile),
        "tasks": ", ".join(decision.tasks),
        "rounds": rounds,
        "steps": rounds + 1,
        "horizon": rounds - decision.rounds,
        "column": constants["COLUMN"],
        # These are the adversaries on the board that are too far away to get a module.
        "far": sum(map(bool, situation.adversaries)) - len(adversaries),
        "a_bound_on": "a bound on " if "DEPTH" in constants else "",
    }
    for entry in OLDER_COMMENTS.read_text(encoding="utf-8").split("\n@ ")[1:]:
        for name in "a", *adversaries:  # The program calls the avatar "a".
            anchor, _, comment = Template(entry).substitute(facts, name=name).partition("\n")
            if anchor in program:
                index = program.count("\n", 0, program.index(anchor))
                for line in _LONG_COMMENT_AND_NEXT_LINE.sub(r"\1 ", comment).splitlines():
                    yield index, line


def _line_contained(line: str, wanted: str) -> bool:
    """Return True if a line held a text, either whole or in the rows that lessons used to show."""
    if wanted in line:
        return True
    is_comment = line.startswith("//")
    if not is_comment and len(line) > _LONGEST_CODE:
        line = f"{line[:_CUT_CODE]} \u2026"
    rows = textwrap.wrap(line, _COLUMNS, subsequent_indent="// " if is_comment else " " * 6)
    return any(wanted in row for row in rows)
