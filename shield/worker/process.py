"""The worker process. It reads pickled calls from a pipe and replies, until the pipe closes.

Each reply is a pair of a kind and a value. A call may send any number of notes while it runs, and
it ends with one result or one error.
"""

from __future__ import annotations

import ctypes
import os
import pickle
import signal
import sys
from collections.abc import Callable
from functools import partial
from typing import IO, Any, Literal

from shield.errors import ShieldError

ReplyKind = Literal["note", "result", "error"]

_PR_SET_PDEATHSIG = 1


def die_with_parent() -> None:
    """Leave Ctrl-C to the parent process, and die when it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        # A busy or frozen worker cannot notice that its parent was killed. So ask Linux to send
        # this process SIGKILL when that happens.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def lower_priority() -> None:
    """Lower this process's priority, so that on few cores the window still draws its frames."""
    if sys.platform != "win32":
        os.nice(10)


def serve() -> None:
    """Answer the calls on standard input, one after another."""
    die_with_parent()
    reply = partial(_reply, _take_standard_output())
    send_note = partial(reply, "note")
    with open(0, "rb") as calls:
        while calls.peek(1):
            kind, value = _run_next(calls, send_note)
            reply(kind, value)


def _take_standard_output() -> IO[bytes]:
    """Move the pipe for replies to a new descriptor, because Storm logs to standard output."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return replies


def _reply(replies: IO[bytes], kind: ReplyKind, value: object) -> None:
    pickle.dump((kind, value), replies)
    replies.flush()


def _run_next(calls: IO[bytes], send_note: Callable[[Any], None]) -> tuple[ReplyKind, object]:
    """Run the next call. An error that is not one of ours may not pickle, so it goes as text."""
    try:
        function, sends_notes = pickle.load(calls)
        return "result", function(send_note) if sends_notes else function()
    except ShieldError as error:
        return "error", error
    except Exception as error:
        return "error", f"{type(error).__name__}: {error}"


if __name__ == "__main__":
    serve()
