"""Tell the user that long work is still going on.

`progress_line` shows a line on standard error if the work inside it takes more than two seconds.
That line is the only text that the library writes by itself, apart from Python warnings.

`report` records what the program is doing at the moment, and prints nothing. A progress line or
the game's window can read the record with `latest_activity`.
"""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any

DELAY_SECONDS = 2.0
"""Work that ends sooner than this shows no line, so that short work leaves the output clean."""

_TERMINAL_REDRAW_SECONDS = 0.1
"""On a terminal the line is overwritten in place, often enough to look alive."""

_LOG_REDRAW_SECONDS = 4.0
"""A file or a pipe keeps every version of the line, so it gets a new one only now and then."""

_latest_words: tuple[object, ...] = ()


def report(*words: object) -> None:
    """Record what the program is doing, as in `report("round", 12)`. No words clear the record.

    The words are joined only when they are read, so a call is cheap enough for every round.
    """
    global _latest_words
    _latest_words = words


def latest_activity() -> str:
    """Return the words of the latest `report`, joined by spaces."""
    return " ".join(map(str, _latest_words))


def progress_line(
    describe: Callable[[], str], *, delay: float | None = None, keep: bool = False
) -> AbstractContextManager[None]:
    """Show a line on standard error while the work inside the `with` block takes long.

    Short work pays only for adding the line to a list and removing it again. One background
    thread draws all lines, and ends when it finds none.

    Args:
        describe: Returns the line's current text. The background thread calls it while the work
            goes on, so it should only read simple values, such as a length or a counter.
        delay: The seconds before the line appears. The default is `DELAY_SECONDS`.
        keep: Whether the last text of a line that has appeared stays after the work has ended.

    Returns:
        A context manager for one `with` block.
    """
    return _Line(describe, DELAY_SECONDS if delay is None else delay, keep)


class _Line:
    """One progress line. It gets a tqdm bar only when its delay has passed."""

    def __init__(self, describe: Callable[[], str], delay: float, keep: bool) -> None:
        self._describe = describe
        self._keep = keep
        self._next_drawing = time.monotonic() + delay
        self._bar: Any = None

    def __enter__(self) -> None:
        _display.add(self)

    def __exit__(self, *exception: object) -> None:
        was_added_by_this_process = _display.remove(self)
        if self._bar is not None and was_added_by_this_process:
            with suppress(OSError, ValueError):  # Standard error was closed.
                if self._keep:
                    self._bar.set_description_str(self._describe(), refresh=False)
                self._bar.close()

    def draw_if_due(self) -> None:
        """Draw the line, unless its delay or the pause after its last drawing is still running."""
        if time.monotonic() < self._next_drawing or sys.stderr is None:
            return
        if self._bar is None:
            self._bar = _open_bar(self._describe(), self._keep)
        else:
            self._bar.set_description_str(self._describe())
        if not sys.stderr.isatty():
            self._next_drawing = time.monotonic() + _LOG_REDRAW_SECONDS


def _open_bar(text: str, keep: bool) -> Any:
    """Draw `text` through tqdm, which keeps it apart from the program's own tqdm bars."""
    # tqdm is imported late because most programs that import the shield never show a line.
    from tqdm.std import TqdmDefaultWriteLock, tqdm  # type: ignore[attr-defined]

    class ThreadLockedBar(tqdm):  # type: ignore[type-arg]
        monitor_interval = 0  # tqdm needs no thread of its own to redraw this bar.

    # tqdm's default lock also holds a multiprocessing lock. Creating that one would fix the
    # program's start method, and a later `multiprocessing.set_start_method` would raise.
    ThreadLockedBar.set_lock(TqdmDefaultWriteLock.th_lock)
    return ThreadLockedBar(desc=text, bar_format="{desc}", leave=keep, dynamic_ncols=True)


class _Display:
    """The lines whose work is going on, and the thread that draws them."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Start again without lines and without a thread."""
        self._lock = threading.RLock()
        self._lines: list[_Line] = []
        self._has_thread = False

    def add(self, line: _Line) -> None:
        """Start drawing `line`, and start the thread if none is running."""
        with self._lock:
            if not self._has_thread:
                threading.Thread(target=self._draw, name="progress lines", daemon=True).start()
                self._has_thread = True
            self._lines.append(line)

    def remove(self, line: _Line) -> bool:
        """Stop drawing `line`, and return whether it was among the lines."""
        with self._lock:
            if line not in self._lines:
                return False
            self._lines.remove(line)
            return True

    def _draw(self) -> None:
        while True:
            time.sleep(_TERMINAL_REDRAW_SECONDS)
            with self._lock:
                if not self._lines:
                    self._has_thread = False
                    return
                for line in self._lines:
                    # A line that cannot be drawn must not stop the other lines, or the work.
                    with suppress(Exception):
                        line.draw_if_due()


_display = _Display()
if hasattr(os, "register_at_fork"):
    # A forked child inherits the lines and the lock, but not the thread.
    os.register_at_fork(after_in_child=_display.reset)
