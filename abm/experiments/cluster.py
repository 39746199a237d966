"""Runs on dask.distributed: a cluster on this machine, or one that is already there."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import cloudpickle
import dask
from dask.system import CPU_COUNT
from distributed import Client, Future, KilledWorker, LocalCluster, as_completed

from abm.errors import InputError, warn
from abm.experiments.job import Failure, Files, model_sha256, on_worker, warm_up
from abm.scenario.settings import Scenario

_CONNECT_SECONDS = 5
_SECONDS_WITHOUT_WORKERS = 300.0
_NO_WORKERS = "The scheduler has no workers. Waiting for one."
_SETTINGS = {
    "distributed.admin.large-graph-warning-threshold": "1 TB",  # users' files travel in the graph on purpose
    # By default Dask closes, for good, a local worker that is not back within 15 s. A busy machine takes longer.
    "distributed.deploy.lost-worker-timeout": "365 days",
    # Dask has the C library hand freed memory back at once. A run's short-lived arrays then cost page faults.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 2**28,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 2**25,
    "distributed.worker.profile.enabled": False,
}


class Cluster:
    """An open connection to workers."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._sent: dict[str, Future[Files]] = {}
        self._warm = False

    def finished(
        self, jobs: Mapping[str, tuple[Scenario, Files]], measure: Callable[..., Any]
    ) -> Iterator[tuple[str, bytes | Failure]]:
        """Yield each job's key and outcome as soon as it is there. Dask repeats the runs of a worker that dies."""
        tasks = {key: (cloudpickle.dumps((run, measure)), self._send(files)) for key, (run, files) in jobs.items()}
        if not self._warm:
            self._warm_up(*list(tasks.values())[-1])  # the last of a sweep or comparison has most switched on
        keys = {self._client.submit(on_worker, *task, model_sha256(), pure=False): key for key, task in tasks.items()}
        for future in as_completed(keys, loop=self._client.loop):
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = Failure("Each worker that tried this run died, perhaps for lack of memory.")
            except (CancelledError, OSError):
                raise ConnectionError("The scheduler was lost. Give the same command again to go on.") from None
            except Exception as error:
                outcome = Failure(f"On a worker, {type(error).__name__}: {error}")
            yield keys.pop(future), outcome
            future.release()

    def _send(self, files: Files) -> "Future[Files]":
        # Unlike scattered data, a task outlives the workers that hold its result.
        if files.sha256 + str(files.origins) not in self._sent:
            sent = self._client.submit(cloudpickle.loads, cloudpickle.dumps(files), pure=False)
            self._sent[files.sha256 + str(files.origins)] = sent
        return self._sent[files.sha256 + str(files.origins)]

    def _warm_up(self, job: bytes, files: "Future[Files]") -> None:
        """Let one worker on each machine compile, while the others wait."""
        if not self._client.nthreads():
            warn(_NO_WORKERS)
        while not (addresses := list(self._client.nthreads())):
            time.sleep(0.1)  # Dask's wait_for_workers would go on after the client is closed
        compilers = {address.rpartition(":")[0]: address for address in addresses}.values()
        place = {"allow_other_workers": True, "pure": False}
        futures = [
            self._client.submit(warm_up, job if address in compilers else None, files, workers=[address], **place)
            for address in addresses
        ]
        list(as_completed(futures, loop=self._client.loop))
        self._warm = True


@contextmanager
def connected(scheduler: str | None, workers: int | None) -> Iterator[Cluster]:
    """Connect to a scheduler, or start workers that only this machine can reach: by default one for each core."""
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_SETTINGS))
        if scheduler is None:
            local = LocalCluster(
                n_workers=workers or CPU_COUNT,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",  # with None, Dask's status pages would still take port 8787
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,  # a worker that Dask pauses for its memory would never go on
                silence_logs=logging.CRITICAL,
            )
            client = Client(stack.enter_context(local), set_as_default=False)
        else:
            # Dask would say so too, but then fail a second time while it cleans up.
            if "://" in scheduler and not scheduler.startswith(("tcp://", "tls://", "ws://", "wss://")):
                raise InputError(f"--scheduler {scheduler}: give the address as in tcp://HOST:8786.")
            try:
                client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError, TypeError) as error:
                raise InputError(
                    f"--scheduler {scheduler}: no Dask scheduler answers there ({error}). Start one with "
                    "`dask scheduler`, and give its address as in tcp://HOST:8786."
                ) from None
        stack.callback(client.close)
        with _watching_workers(client, is_local=scheduler is None):
            yield Cluster(client)


@contextmanager
def _watching_workers(client: Client, is_local: bool) -> Iterator[None]:
    """Dask waits for a worker for ever. Give up on local ones, and say so of others, which their owner can start."""
    ended, gave_up = threading.Event(), threading.Event()

    def watch() -> None:
        last_seen = time.monotonic()
        with suppress(Exception):  # the runs themselves report a lost scheduler
            while time.monotonic() - last_seen < _SECONDS_WITHOUT_WORKERS:
                if ended.wait(_SECONDS_WITHOUT_WORKERS / 60):
                    return
                if client.nthreads():
                    last_seen = time.monotonic()
            if is_local:
                gave_up.set()
                client.close()  # which ends every wait with an error
            else:
                warn(_NO_WORKERS)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except Exception as error:
        if gave_up.is_set():
            raise ConnectionError(
                f"Every worker died, and none was back within {_SECONDS_WITHOUT_WORKERS:g} s, perhaps for lack of "
                "memory. Give the same command again with fewer --workers, or with --workers 0."
            ) from error
        raise
    finally:
        ended.set()
