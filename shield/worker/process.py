"""The worker's side: read a pickled call, answer (succeeded, value), until the pipe closes."""

from __future__ import annotations

import ctypes
import os
import pickle
import signal
import sys
from typing import IO

from shield.errors import ShieldError

_PR_SET_PDEATHSIG = 1


def follow_parent() -> None:
    """Leave Ctrl-C to the parent process, and die when it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        # Busy or frozen, we would not notice that the parent has been killed.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def be_polite() -> None:
    """With few cores, the window's next frame comes before a worker's next result."""
    if sys.platform != "win32":
        os.nice(10)


def serve() -> None:
    follow_parent()
    answers = _take_standard_output()
    with open(0, "rb") as questions:
        while questions.peek(1):
            pickle.dump(_answer(questions), answers)
            answers.flush()


def _take_standard_output() -> IO[bytes]:
    """Storm logs to standard output, so the answers move to a descriptor of their own."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return answers


def _answer(questions: IO[bytes]) -> tuple[bool, object]:
    try:
        return True, pickle.load(questions)()
    except ShieldError as error:
        return False, error
    except Exception as error:
        return False, f"{type(error).__name__}: {error}"


if __name__ == "__main__":
    serve()
