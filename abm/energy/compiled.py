"""How kernels are compiled and spread over threads."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

Job = TypeVar("Job")
Result = TypeVar("Result")

_POOL = "gridspiral-job"
_JOBS_AHEAD = 4  # for each thread
# Infinity stays meaningful (a grid connection has no limit), so "ninf" is left out.
_FAST_MATH = {"nnan", "nsz", "contract"}


def kernel(sums: bool = False, inline: bool = False) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Compile a function that runs without the GIL, and keep its machine code where that is possible.

    `sums` lets the compiler reorder additions, which a loop over homes needs to vectorise its total.
    `inline` makes it part of its callers, so that lane values stay in registers.
    """
    fast_math = _FAST_MATH | {"reassoc"} if sums else _FAST_MATH
    options: dict[str, Any] = {"nogil": True, "fastmath": fast_math, "error_model": "numpy", "forceinline": inline}

    def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
        try:
            cached = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # no writable folder for the cache, as in a read-only install
            return numba.njit(**options)(function)
        drop_stale(Path(cached.stats.cache_path), Path(__file__).parent)
        return cached

    return compiled


@cache
def drop_stale(cache_folder: Path, source_folder: Path) -> None:
    """Forget machine code that is older than any of the sources.

    Numba checks only a kernel's own file, so after an update it would go on running the old kernels that it calls.
    """
    changed = max((path.stat().st_mtime for path in source_folder.glob("*.py")), default=0.0)
    for index in cache_folder.glob("*.nbi"):
        with suppress(FileNotFoundError):  # another process was first
            if index.stat().st_mtime < changed:
                index.unlink()


def thread_count() -> int:
    """Return the number of threads to use: every core, or ``NUMBA_NUM_THREADS``."""
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


def in_threads(work: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
    """Run independent jobs side by side and return their results in order."""
    return list(streamed(work, jobs))


def streamed(work: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
    """Yield the results of independent jobs in order, while threads work a few jobs ahead.

    Plain threads, unlike numba's own pool, are safe when several models run in one process.
    A job's own jobs take turns.
    """
    if thread_count() == 1 or threading.current_thread().name.startswith(_POOL):
        yield from map(work, jobs)
        return
    pool = ThreadPoolExecutor(thread_count(), _POOL)
    started: deque[Future[Result]] = deque()
    try:
        for job in jobs:
            started.append(pool.submit(work, job))
            if len(started) > _JOBS_AHEAD * thread_count():
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)  # an interrupt need not wait for the queue
