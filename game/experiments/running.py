"""Progress bars, and work spread over processes that stop when we do."""

from __future__ import annotations

import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from contextlib import contextmanager
from typing import Any, TypeVar

from joblib import Parallel, delayed
from tqdm import tqdm

from shield.toolkit import follow_parent, latest_activity, report

Item = TypeVar("Item")


def progress(items: Iterable[Item], what: str, total: int | None = None) -> Iterator[Item]:
    """A bar on standard error."""
    total = len(items) if total is None and isinstance(items, Sized) else total
    with _ticking(desc=what, total=total, delay=0.5) as bar:
        for item in items:
            yield item
            report()
            bar.update()


@contextmanager
def busy(what: str) -> Iterator[None]:
    """A clock on standard error, if the work inside turns out to be long."""
    with _ticking(desc=what, bar_format="{desc} [{elapsed}{postfix}]", delay=2, leave=False):
        yield


@contextmanager
def _ticking(**options: Any) -> Iterator[tqdm[Any]]:
    """It is redrawn even while one item takes minutes. A log file gets a line now and then."""
    interval, done = 0.1 if sys.stderr.isatty() else 4.0, threading.Event()

    def tick() -> None:
        while not done.wait(0.5):
            bar.set_postfix_str(latest_activity(), refresh=False)
            bar.update(0)

    report()
    with tqdm(mininterval=interval, miniters=0, smoothing=0, unit="", **options) as bar:
        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield bar
        finally:
            done.set()
            ticker.join()
            bar.set_postfix_str("", refresh=False)


def in_parallel(jobs: Sequence[Callable[[], Item]], processes: int) -> Iterator[Item]:
    """The results in the order of the jobs."""
    processes = min(processes, len(jobs))
    if processes <= 1:
        yield from (job() for job in jobs)
        return
    # After Ctrl-C, joblib's tracker process may complain of a semaphore that is gone already.
    filters = filter(None, os.environ.get("PYTHONWARNINGS", "").split(","))
    os.environ["PYTHONWARNINGS"] = ",".join(dict.fromkeys([*filters, "ignore:resource_tracker"]))
    pool = Parallel(processes, return_as="generator", batch_size=1, initializer=follow_parent)
    with _interrupts_ignored():
        results = pool(delayed(job)() for job in jobs)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="joblib")  # it reports the jobs that Ctrl-C drops
        try:
            yield from results
        finally:
            results.close()


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Processes that start meanwhile inherit it, so Ctrl-C cannot hit them while they import."""
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
