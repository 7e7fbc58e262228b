"""A long-lived worker process, which is replaced when it dies or stalls."""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

import psutil

from shield.errors import EngineFailure, ShieldError
from shield.turns import Turns
from shield.worker.process import ReplyKind

Result = TypeVar("Result")
NoteListener = Callable[[Any], None]

ATTEMPTS = 3
"""The most times that a call is tried. Each attempt after a failure gets a new process."""
STALL_SECONDS = 3
"""The time between two checks of a busy worker's CPU time."""
LEAST_CPU_SECONDS = 0.05
"""A worker that gets less than this in STALL_SECONDS is frozen or starved."""
DEADLINE_SECONDS = 180
"""A worker that takes longer than this over one call is replaced, even if it is still computing."""
QUESTIONS_PER_PROCESS = 1000
"""A process is replaced after this many calls, as Storm's parser leaks about 18 kB per program."""


class InProcess:
    """Has the same methods as `Worker`, but runs each call in the caller's process."""

    def start(self) -> None:
        """There is nothing to start."""

    def call(self, function: Callable[[], Result]) -> Result:
        """Run the function here, and return its result."""
        return function()

    def call_with_notes(
        self, function: Callable[[NoteListener], Result], on_note: NoteListener
    ) -> Result:
        """Run the function here. Its notes go straight to `on_note`."""
        return function(on_note)

    def close(self) -> None:
        """There is nothing to stop."""


class Worker:
    """Runs picklable calls in another process, one at a time. Any thread may use it.

    The process is a plain subprocess, for two reasons. `multiprocessing` would run the user's main
    module again. It also forbids a daemon process to have children, and Gymnasium's vector
    environments run in daemon processes.

    Args:
        warm_up: A function that each new process runs before its first call.
    """

    def __init__(self, warm_up: Callable[[], object] | None = None) -> None:
        self._warm_up = warm_up
        self._process: _Process | None = None
        self._closed = False
        self._lock = Turns()  # A lock that survives a fork.

    @property
    def pid(self) -> int | None:
        """The id of the process, or None if none is running."""
        process = self._process
        return process.popen.pid if process else None

    def start(self) -> None:
        """Wait until a process is running and warmed up. Replace one that is due to retire."""
        with self._lock.mine():
            process = self._process
            if process and process.questions >= QUESTIONS_PER_PROCESS:
                self._stop()
            if not (process and process.is_usable()):
                self.call(os.getpid)  # Any call starts a process. This one does nothing else.

    def call(self, function: Callable[[], Result]) -> Result:
        """Run a function in the process, wait for it, and return its result.

        Raises:
            EngineFailure: The process died, stalled or failed in each of `ATTEMPTS` attempts.
            ShieldError: The function raised this error.
        """
        with self._lock.mine():
            result: Result = self._call_with_retries(function, None)
            return result

    def call_with_notes(
        self, function: Callable[[NoteListener], Result], on_note: NoteListener
    ) -> Result:
        """Do as `call` does, for a function that reports on its progress.

        Args:
            function: It gets one argument, which it calls with each picklable note.
            on_note: It is called with each note as that arrives, on another thread. If the process
                has to be replaced, the function starts again and its notes come again.
        """
        with self._lock.mine():
            result: Result = self._call_with_retries(function, on_note)
            return result

    def close(self) -> None:
        """Stop the process at once. A call that is under way fails."""
        self._closed = True
        self._stop()

    def _call_with_retries(
        self, function: Callable[..., object], on_note: NoteListener | None
    ) -> Any:
        for _ in range(ATTEMPTS):
            try:
                result = self._running_process().exchange(function, on_note)
            except _Fault as fault:
                reason = str(fault)
                self._stop()
            except KeyboardInterrupt:
                self._stop()  # Its late answer would be mistaken for that of the next call.
                raise
            else:
                return result
        raise EngineFailure(f"the shield's worker failed {ATTEMPTS} times; the last time {reason}")

    def _running_process(self) -> _Process:
        """Return the process, after starting and warming up a new one if that is needed."""
        process = self._process
        if process is None or not process.is_usable():
            self._refuse_if_closed()
            process = self._process = _Process()
            self._refuse_if_closed()  # Another thread may have closed it during the start.
            if self._warm_up:
                process.exchange(self._warm_up)
        return process

    def _refuse_if_closed(self) -> None:
        if self._closed:
            self._stop()
            raise EngineFailure("the shield is closed")

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process:
            process.stop()

    def __reduce__(self) -> tuple[Any, ...]:
        """A process cannot be pickled, so a copy of this worker starts one of its own."""
        return Worker, (self._warm_up,)


class _Fault(Exception):
    """This process cannot be trusted any more. The text completes "the last time ..."."""


class _Process:
    """One worker process, and the pipes to it."""

    def __init__(self) -> None:
        try:
            self.popen = _launch()
        except OSError as error:
            raise _Fault(f"it could not be started ({error.strerror})") from None
        self.questions = 0
        self._owner = os.getpid()
        self.stop = weakref.finalize(self, _kill, self.popen, self._owner)

    def is_usable(self) -> bool:
        """Tell whether the process is alive, and was not inherited through a fork."""
        return self._owner == os.getpid() and self.popen.poll() is None

    def exchange(self, function: Callable[..., object], on_note: NoteListener | None = None) -> Any:
        """Send one call to the process, and return its result."""
        self.questions += 1
        question = pickle.dumps((function, on_note is not None))
        replies: list[tuple[ReplyKind, Any]] = []
        # A frozen worker can block the write as well as the read, so a thread does both.
        thread = threading.Thread(target=self._ask, args=(question, on_note, replies), daemon=True)
        thread.start()
        self._watch(thread)
        if not replies:
            raise _Fault("it died")
        kind, value = replies[0]
        if kind == "result":
            return value
        if isinstance(value, ShieldError) and not isinstance(value, EngineFailure):
            raise value
        raise _Fault(f"it said: {value}")

    def _ask(
        self, question: bytes, on_note: NoteListener | None, replies: list[tuple[ReplyKind, Any]]
    ) -> None:
        """Write the question, pass the notes on, and append the final reply to `replies`."""
        assert self.popen.stdin
        assert self.popen.stdout
        with contextlib.suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.popen.stdin.write(question)
            self.popen.stdin.flush()
            kind, value = pickle.load(self.popen.stdout)
            while on_note and kind == "note":
                on_note(value)
                kind, value = pickle.load(self.popen.stdout)
            replies.append((kind, value))

    def _watch(self, thread: threading.Thread) -> None:
        """Wait for the thread, as long as the process keeps using CPU time.

        Storm holds the GIL while it computes, so the process cannot say that it is alive.
        """
        used = self._cpu_seconds()
        for _ in range(int(DEADLINE_SECONDS / STALL_SECONDS)):
            thread.join(STALL_SECONDS)
            if not thread.is_alive():
                return
            before, used = used, self._cpu_seconds()
            if used - before < LEAST_CPU_SECONDS:
                raise _Fault("it was frozen or starved")
        raise _Fault(f"it gave no answer in {DEADLINE_SECONDS} s")

    def _cpu_seconds(self) -> float:
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(self.popen.pid)
            # On Windows a virtual environment's python is a launcher, and its child does the work.
            family = [process, *(process.children() if os.name == "nt" else [])]
            return sum(sum(member.cpu_times()[:2]) for member in family)
        return 0.0


def _launch() -> subprocess.Popen[bytes]:
    """Start the process from a thread of its own, which then waits for the process to end.

    Linux kills a worker when the thread that started it ends (see `die_with_parent`).
    """
    launched = Future[subprocess.Popen[bytes]]()

    def launch_and_wait() -> None:
        try:
            popen = _spawn()
        except Exception as error:
            launched.set_exception(error)
        else:
            launched.set_result(popen)
            popen.wait()

    threading.Thread(target=launch_and_wait, daemon=True).start()
    return launched.result()


def _spawn() -> subprocess.Popen[bytes]:
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "OPENBLAS_NUM_THREADS": "1",
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "shield.worker.process"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
        # In a group of its own the worker gets no Ctrl-C. The parent gets it, and stops the worker.
        process_group=None if os.name == "nt" else 0,
    )


def _kill(popen: subprocess.Popen[bytes], owner: int) -> None:
    if owner != os.getpid():
        return  # A forked child must not kill its parent's worker.
    popen.kill()
    popen.wait()
    for pipe in popen.stdin, popen.stdout:
        with contextlib.suppress(OSError):
            assert pipe
            pipe.close()
