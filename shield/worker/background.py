"""A thread that computes for callers who must keep drawing."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from shield.errors import EngineFailure, ShieldError

Result = TypeVar("Result")


class Background(Generic[Result]):
    """One thread that works on the latest question. A result is only given for its own key."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._wanted: tuple[object, Callable[[], Result]] | None = None
        self._running_key: object = None
        self._done: tuple[object, Result | None, Exception | None] | None = None
        self._closed = False
        threading.Thread(target=self._work, daemon=True).start()

    def poll(self, key: object, compute: Callable[[], Result]) -> Result | None:
        """Return the result of `compute`, or None while there is none yet.

        Args:
            key: What identifies the question. A new key replaces a question that has not started.
            compute: What the thread runs for this key.

        Raises:
            ShieldError: `compute` raised it. Any other error becomes an EngineFailure.
        """
        with self._changed:
            if self._done and self._done[0] == key:
                _, result, error = self._done
                if error:
                    raise error.with_traceback(None)
                return result
            if self._running_key != key:
                self._wanted = key, compute
                self._changed.notify()
            return None

    def forget(self) -> None:
        """Let the last question be computed again."""
        with self._changed:
            self._done = None

    def close(self) -> None:
        """Let the thread end once its current question is answered."""
        with self._changed:
            self._closed = True
            self._changed.notify()

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._wanted or self._closed)
                if self._closed or not self._wanted:
                    return
                self._running_key, compute = self._wanted
                self._wanted = None
            outcome = _attempt(compute)
            with self._changed:
                self._done = (self._running_key, *outcome)
                self._running_key = None


def _attempt(compute: Callable[[], Result]) -> tuple[Result | None, Exception | None]:
    try:
        return compute(), None
    except ShieldError as error:
        return None, error
    except Exception as error:
        # A dead thread would leave the caller waiting for ever.
        return None, EngineFailure(f"{type(error).__name__}: {error}")
