"""Finds the line of the environment's code that makes a forbidden change."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from types import FrameType
from typing import Any

from shield.models.simulator.locations import describe_line, is_environment_code


class _Found(BaseException):
    """Ends the search. The environment's `except Exception` does not catch it."""


def line_that_changes(run_step: Callable[[], object], has_changed: Callable[[], bool]) -> str:
    """Run a step again line by line, as a debugger does, and stop when the change has happened.

    Returns:
        A description of the line. The caller must undo the change afterwards.
    """
    last_line: tuple[str, int] | None = None
    culprit = "an unknown line"

    def trace(frame: FrameType, event: str, _argument: object) -> Any:
        nonlocal last_line, culprit
        if not is_environment_code(frame.f_code.co_filename):
            return None
        if last_line is not None and has_changed():
            culprit = describe_line(*last_line)
            raise _Found
        # After a return, the rest of the caller's line runs.
        running = frame.f_back if event == "return" and frame.f_back else frame
        if is_environment_code(running.f_code.co_filename):
            last_line = (running.f_code.co_filename, running.f_lineno)
        return trace

    previous_trace = sys.gettrace()
    sys.settrace(trace)
    try:
        with suppress(_Found, Exception):
            run_step()
    finally:
        sys.settrace(previous_trace)
    return culprit
