"""Computer players that shield themselves choose on a thread, so that no frame waits for long."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor

from game.record import Choice
from shield.limits import MAX_ADVERSARIES

_PATIENCE_SECONDS = 0.003  # nearly all choices take less, and so cost no frame of their own


class Thinker:
    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._choices: dict[Hashable, Future[Choice | None]] = {}

    def __call__(self, key: Hashable, choose: Callable[[], Choice | None]) -> Choice | None:
        """None while it is late. A round that waits asks for all its choices again."""
        if key not in self._choices:
            if len(self._choices) > MAX_ADVERSARIES:
                del self._choices[next(iter(self._choices))]
            self._choices[key] = self._thread.submit(choose)
        try:
            return self._choices[key].result(_PATIENCE_SECONDS)
        except TimeoutError:
            return None
        except Exception:
            del self._choices[key]  # so that it can be tried again
            raise

    def forget(self) -> None:
        self._choices = {}

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)
