"""Run long work: with a progress bar, and in several processes that end when this one does."""

from __future__ import annotations

import os
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from contextlib import AbstractContextManager, contextmanager
from typing import TypeVar

from joblib import Parallel, delayed
from tqdm import tqdm

from shield.toolkit import die_with_parent, latest_activity, progress_line, report

Item = TypeVar("Item")


def progress(items: Iterable[Item], what: str, total: int | None = None) -> Iterator[Item]:
    """Yield the items, and show on standard error how many of `total` are done."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    started = time.monotonic()
    done = 0
    has_block_characters = "utf" in (getattr(sys.stderr, "encoding", None) or "").lower()

    def describe() -> str:
        return tqdm.format_meter(
            done,
            total or 0,
            time.monotonic() - started,
            prefix=what,
            ascii=not has_block_characters,
            unit="",
            postfix=latest_activity(),
        )

    report()  # Without arguments, this clears the activity that is shown beside the bar.
    with progress_line(describe, delay=0.5, keep=True):
        for item in items:
            yield item
            report()
            done += 1


def busy(what: str) -> AbstractContextManager[None]:
    """Show a clock on standard error, if the work inside the `with` block takes long."""
    started = time.monotonic()

    def describe() -> str:
        elapsed = tqdm.format_interval(time.monotonic() - started)
        return f"{what} [{', '.join(filter(None, [elapsed, latest_activity()]))}]"

    report()
    return progress_line(describe)


def in_parallel(jobs: Sequence[Callable[[], Item]], processes: int) -> Iterator[Item]:
    """Run the jobs in up to `processes` processes, and yield their results in the jobs' order."""
    processes = min(processes, len(jobs))
    if processes <= 1:
        yield from (job() for job in jobs)
        return
    # After Ctrl-C, joblib's tracker process may complain of a semaphore that is gone already.
    filters = filter(None, os.environ.get("PYTHONWARNINGS", "").split(","))
    os.environ["PYTHONWARNINGS"] = ",".join(dict.fromkeys([*filters, "ignore:resource_tracker"]))
    pool = Parallel(processes, return_as="generator", batch_size=1, initializer=die_with_parent)
    with _interrupts_ignored():
        results = pool(delayed(job)() for job in jobs)
    with warnings.catch_warnings():
        # joblib would warn about the jobs that are dropped after Ctrl-C.
        warnings.filterwarnings("ignore", module="joblib")
        try:
            yield from results
        finally:
            results.close()


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Ignore Ctrl-C inside the `with` block.

    A process that starts meanwhile inherits this setting. Otherwise Ctrl-C during its imports would
    make it print a traceback.
    """
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
