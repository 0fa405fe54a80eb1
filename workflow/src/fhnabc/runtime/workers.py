"""A pool of threads that returns results in the order of their tasks."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import Self, TypeVar

from threadpoolctl import threadpool_limits

Task = TypeVar("Task")
Result = TypeVar("Result")
THREADS_AT_ONCE = "FHNABC_THREADS_AT_ONCE"  # set by whatever runs several jobs on this machine


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def is_oversubscribed(threads: int) -> bool:
    """Whether they, or all that their scheduler allows at once, are more than the cores."""
    allowed = os.environ.get(THREADS_AT_ONCE, "")
    return max(threads, int(allowed) if allowed.isdecimal() else 0) > available_cores()


class Workers:
    """While it is open, exactly `threads` threads compute, and BLAS adds none."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.pool = ThreadPoolExecutor(threads, "fhnabc")

    def __enter__(self) -> Self:
        self.blas = threadpool_limits(1)
        return self

    def __exit__(self, *_: object) -> None:
        self.pool.shutdown(cancel_futures=True)
        self.blas.restore_original_limits()

    def map(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> Generator[Result]:
        """Work only a little ahead of the reader, who may stop at any time."""
        if self.threads == 1:
            yield from map(work, tasks)
            return
        remaining = iter(tasks)
        pending: deque[Future[Result]] = deque()
        try:
            pending += (self.pool.submit(work, t) for t in islice(remaining, 2 * self.threads))
            while pending:
                yield pending.popleft().result()
                pending += (self.pool.submit(work, t) for t in islice(remaining, 1))
        finally:
            for future in pending:
                future.cancel()
