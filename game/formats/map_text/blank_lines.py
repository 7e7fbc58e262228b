"""Rule 8: a blank line between two rows is skipped, unless it separates two closed mazes."""

from __future__ import annotations

import re
from itertools import pairwise

from game.formats.map_text.closed import is_closed
from game.formats.map_text.lines import Line, places_of
from shield import InvalidInput


def require_one_map(rows: list[Line], notices: list[str]) -> None:
    """Refuse rows that are two maps, and report the blank lines that were skipped otherwise.

    Args:
        rows: The finished rows. A jump in their line numbers shows where a blank line was.
        notices: A list to which the notice is appended.
    """
    jumps = [below.number - above.number for above, below in pairwise(rows)]
    # A double-spaced file has a blank line after every row, so only a larger jump divides it.
    usual_jump = min(jumps, default=1)
    cuts = [y for y, jump in enumerate(jumps, start=1) if jump > usual_jump]
    texts = [row.text or "#" for row in rows]  # An empty row is all wall.
    blocks = [texts[start:end] for start, end in pairwise([0, *cuts, len(rows)])]
    for cut, (upper, lower) in zip(cuts, pairwise(blocks), strict=True):
        if _are_two_mazes(upper, lower):
            raise InvalidInput(
                f"{rows[cut].place} starts a second map; keep one map in a file, "
                "or remove the blank line if the two parts are one map"
            )

    skipped = [Line(row.number + 1, "") for row, jump in zip(rows, jumps, strict=False) if jump > 1]
    if skipped:
        notices.append(
            f"skipped {places_of(skipped)}, being blank, and joined the rows around; "
            "write a row of floor as dots, and keep one map in a file"
        )


def _are_two_mazes(upper: list[str], lower: list[str]) -> bool:
    """Tell whether both blocks are closed, and no way would lead from one to the other."""
    if (".", ".") in zip(upper[-1], lower[0], strict=False):
        return False
    # A row with several openings is a row inside a maze, and not its top or its bottom.
    if any(len(re.findall(r"\.+", row)) > 1 for row in (upper[-1], lower[0])):
        return False
    return all("." in "".join(block) and is_closed(block, "#") for block in (upper, lower))
