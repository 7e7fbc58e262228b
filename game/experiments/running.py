"""Progress bars, and work spread over processes that stop when we do."""

from __future__ import annotations

import signal
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from joblib import Parallel, delayed
from tqdm import tqdm

from shield.toolkit import follow_parent

Item = TypeVar("Item")


def progress(items: Iterable[Item], what: str, total: int | None = None) -> Iterable[Item]:
    """On standard error. A log file gets a line now and then, not a flood of redraws."""
    interval = 0.1 if sys.stderr.isatty() else 10.0
    return tqdm(items, what, total, delay=0.5, mininterval=interval, unit="")


def in_parallel(jobs: Sequence[Callable[[], Item]], processes: int) -> Iterator[Item]:
    """The results in the order of the jobs."""
    processes = min(processes, len(jobs))
    if processes <= 1:
        yield from (job() for job in jobs)
        return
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
