"""Independent jobs, side by side on all cores."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from itertools import chain, islice
from typing import TypeVar

import numba

Job = TypeVar("Job")
Result = TypeVar("Result")

_POOL = "gridspiral-job"
_JOBS_AHEAD = 4  # for each thread


def thread_count() -> int:
    """Return the number of threads to use: every core, or ``NUMBA_NUM_THREADS``."""
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


def in_threads(work: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
    """Run independent jobs side by side and return their results in order."""
    return list(streamed(work, jobs))


def streamed(work: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
    """Yield the results of independent jobs in order, while threads work a few jobs ahead.

    Plain threads, unlike numba's own pool, are safe when several models run in one process.
    A job's own jobs take turns, and a lone job needs no thread.
    """
    rest = iter(jobs)
    first_two = list(islice(rest, 2))
    jobs = chain(first_two, rest)
    if len(first_two) < 2 or thread_count() == 1 or threading.current_thread().name.startswith(_POOL):
        yield from map(work, jobs)
        return
    pool = ThreadPoolExecutor(thread_count(), _POOL)
    started: deque[Future[Result]] = deque()
    try:
        for job in jobs:
            started.append(pool.submit(copy_context().run, work, job))  # its warnings stay the caller's
            if len(started) > _JOBS_AHEAD * thread_count():
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)  # an interrupt need not wait for the queue
