"""A thread that computes for callers who must keep drawing."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from shield.errors import EngineFailure, ShieldError

Result = TypeVar("Result")


class Background(Generic[Result]):
    """One thread that works on the latest question. A result is only given for its own key."""

    def __init__(self, first: Callable[[], object] | None = None) -> None:
        self._changed = threading.Condition()
        self._wanted: tuple[object, Callable[[], Result]] | None = None
        self._running: object = None
        self._done: tuple[object, Result | None, Exception | None] | None = None
        self._closed = False
        threading.Thread(target=self._work, args=(first,), daemon=True).start()

    def poll(self, key: object, compute: Callable[[], Result]) -> Result | None:
        """The result of `compute`, or None while there is none. Its error is raised here."""
        with self._changed:
            if self._done and self._done[0] == key:
                _, result, error = self._done
                if error:
                    raise error.with_traceback(None)
                return result
            if self._running != key:
                self._wanted = key, compute
                self._changed.notify()
            return None

    def forget(self) -> None:
        """Let the last question be computed again."""
        with self._changed:
            self._done = None

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()

    def _work(self, first: Callable[[], object] | None) -> None:
        if first:
            _attempt(first)  # if it fails, so will the first real question, which reports it
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._wanted or self._closed)
                if self._closed or not self._wanted:
                    return
                (self._running, compute), self._wanted = self._wanted, None
            outcome = _attempt(compute)
            with self._changed:
                self._done, self._running = (self._running, *outcome), None


def _attempt(compute: Callable[[], Result]) -> tuple[Result | None, Exception | None]:
    try:
        return compute(), None
    except ShieldError as error:
        return None, error
    except Exception as error:
        # A dead thread would leave the caller waiting for ever.
        return None, EngineFailure(f"{type(error).__name__}: {error}")
