"""Asking without waiting, for callers that must keep drawing."""

from __future__ import annotations

import contextlib
import os
import sys
import threading
from collections.abc import Callable, Hashable
from functools import partial
from typing import Generic, TypeVar

from shield.engines import EngineName, warm_up
from shield.errors import EngineFailure, ModelTooLarge, ShieldError
from shield.online import Shield
from shield.situation import Situation
from shield.verdict import Verdict
from shield.worker.supervisor import Worker

Result = TypeVar("Result")


class Background(Generic[Result]):
    """One thread that works on the latest question. A result is only given for its own key."""

    def __init__(self, first: Callable[[], object] | None = None) -> None:
        self._changed = threading.Condition()
        self._wanted: tuple[Hashable, Callable[[], Result]] | None = None
        self._running: Hashable = None
        self._done: tuple[Hashable, Result | None, Exception | None] | None = None
        self._closed = False
        threading.Thread(target=self._work, args=(first,), daemon=True).start()

    def poll(self, key: Hashable, compute: Callable[[], Result]) -> Result | None:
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


def _warm_up_politely(engine: EngineName) -> None:
    if sys.platform != "win32":
        os.nice(10)  # with few cores, the next frame comes before the next model
    warm_up(engine)


class BackgroundShield(Shield):
    """A shield with a thread and a worker process of its own, whichever the engine."""

    def __init__(self, *, engine: EngineName, forever: bool) -> None:
        super().__init__(engine=engine, forever=forever, lower_horizon=True)
        self._worker, self._uses_worker = Worker(partial(_warm_up_politely, engine)), True
        self._background = Background[None](first=self._worker.start)
        self._last: tuple[Hashable, Verdict | None] = None, None

    @property
    def worker_pid(self) -> int | None:
        return self._worker.pid

    def poll(self, situation: Situation) -> Verdict | None:
        """The verdict, or None while it is being computed. Raises EngineFailure until `retry`."""
        horizon = self.horizon
        asked = situation, horizon, self.delta
        if self._last[0] != asked or self._last[1] is None:
            self._last = asked, self._recall(situation)
        if self._last[1] is None:
            # Too far from the decision, perhaps; nearer to it the model will fit.
            with contextlib.suppress(ModelTooLarge):
                self._background.poll(asked[:2], lambda: self._answer(situation, horizon))
        return self._last[1]

    def _answer(self, situation: Situation, horizon: int) -> None:
        self._compute(situation, horizon)
        self._worker.start()  # if it is due to retire, now is when nobody waits for it

    def retry(self) -> None:
        self._background.forget()

    def close(self) -> None:
        self._background.close()
        super().close()
