"""A lock for objects that may be copied, pickled, or inherited by a forked process.

The turns here are those of threads, and have nothing to do with the rounds of the game.
"""

from __future__ import annotations

import os
import threading


class Turns:
    """Lets the threads of one process take turns: `with turns.mine(): ...`.

    A plain lock would fail in two ways. It cannot be pickled or deep-copied. And a fork copies it
    in its present state: if another thread holds it just then, it stays locked in the child for
    ever. So this class keeps one lock for each process id, and a copy starts with no locks.
    """

    def __init__(self) -> None:
        self._locks: dict[int, threading.RLock] = {}

    def mine(self) -> threading.RLock:
        """Return the reentrant lock of the calling process."""
        process = os.getpid()
        # If two threads get here at once, `setdefault` gives both the same lock.
        return self._locks.get(process) or self._locks.setdefault(process, threading.RLock())

    def __reduce__(self) -> tuple[object, ...]:
        return Turns, ()
