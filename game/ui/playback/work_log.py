"""The log that `--verbose` turns on: what the panel shows, and the text of each program."""

from __future__ import annotations

import logging
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import QueueHandler, QueueListener
from queue import SimpleQueue

from game.ui.drawing.risk_colours import risk_text
from game.ui.drawing.stage_wording import duration, outcome
from game.ui.drawing.wording import counted, listed
from shield.agent import next_decision
from shield.computation import Computation

_log = logging.getLogger(__name__)


@contextmanager
def logging_to_standard_error() -> Iterator[None]:
    """Turn the window's log on. A thread writes it, so that a slow terminal delays no frame."""
    records: SimpleQueue[logging.LogRecord] = SimpleQueue()
    printer = logging.StreamHandler(sys.stderr)
    printer.setFormatter(logging.Formatter("%(asctime)s.%(msecs)03d %(message)s", "%H:%M:%S"))
    handler, listener = QueueHandler(records), QueueListener(records, printer)
    logger = logging.getLogger("game.ui")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    listener.start()
    try:
        yield
    finally:
        logger.setLevel(logging.NOTSET)
        logger.removeHandler(handler)
        listener.stop()


def log_progress(owner: str, work: Computation) -> None:
    """Log the stage that a computation of this player's shield has just reached."""
    if not _log.isEnabledFor(logging.INFO):
        return
    tile, rounds, _ = next_decision(work.situation.arena, work.situation.avatar)
    crossing = f"the crossing {list(tile)}"
    # The stage "solving" begins when a program has been written, so the last one is new.
    program = work.programs[-1] if work.stage == "solving" else None
    if program:
        _log.info(
            "%s: Wrote a PRISM program of %s in %s, for %s, %s ahead:\n%s",
            owner,
            counted(program.count("\n"), "line"),
            duration(work.writing_seconds),
            crossing,
            counted(rounds, "round"),
            textwrap.indent(program.rstrip(), "    ", predicate=lambda line: True),
        )
    verdict = work.verdict
    if verdict:
        risks = ", ".join(f"{task} {risk_text(verdict, task)}" for task in verdict.risk)
        _log.info("%s: %s", owner, outcome(work))
        _log.info(
            "%s: The risks at %s, with horizon %d, are %s. The shield allows %s.",
            owner,
            crossing,
            verdict.horizon,
            risks,
            listed(verdict.allowed),
        )
