"""Runs jobs on dask.distributed."""

import logging
import os
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from threading import Lock
from typing import Any
from uuid import uuid4

from adapters.errors import InputError, RunError
from coupling.studies.ensemble.run import Job

CONNECT_SECONDS = 10

# HDF5 and the solvers are not safe in threads, of which a worker may have several.
_ONE_AT_A_TIME = Lock()


@dataclass(frozen=True)
class Cluster:
    """The scheduler at `address`, or else worker processes of its own on the loopback address."""

    address: str | None = None
    workers: int | None = None  # default: one for each core
    notify: Callable[[str], None] = lambda note: None

    def __post_init__(self) -> None:
        try:
            import distributed  # noqa: F401
        except ImportError:
            raise InputError(
                "dask.distributed is not installed. Install Wellcast with its `cluster` extra "
                '(pip install ".[cluster]"), or run one member at a time with --serial'
            ) from None

    def __call__(self, jobs: Sequence[Job]) -> Generator[tuple[int, str], None, None]:
        from distributed import KilledWorker, as_completed

        with ExitStack() as stack:
            client = stack.enter_context(self._connect(stack, len(jobs)))
            if not client.nthreads():
                self.notify("The scheduler has no workers yet: waiting for them.")
            run = uuid4().hex
            futures = {
                client.submit(_on_worker, job, key=f"member-{run}{index}"): index
                for index, job in enumerate(jobs)
            }
            for future in as_completed(futures, loop=client.loop):
                try:
                    failure = future.result()
                except KilledWorker:
                    failure = "every worker that ran it died, perhaps for lack of memory"
                except Exception as error:
                    if future.status != "error":
                        raise RunError(
                            "The scheduler was lost. Finished steps are kept: run this again"
                        ) from error
                    failure = f"the worker could not start it: {type(error).__name__}: {error}"
                yield futures[future], failure
                future.release()

    def _connect(self, stack: ExitStack, jobs: int) -> Any:
        from distributed import Client, LocalCluster

        if self.address is None:
            cluster = LocalCluster(
                n_workers=min(self.workers or _cores(), jobs),
                threads_per_worker=1,
                host="127.0.0.1",
                # The scheduler serves HTTP even without a dashboard, by default on port 8787.
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,  # dask would kill a worker for using more than an even share
                silence_logs=logging.ERROR,
            )
            return Client(stack.enter_context(cluster), set_as_default=False)
        try:
            return Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise InputError(
                f"--scheduler {self.address}: is not an address such as tcp://HOST:8786 ({error})"
            ) from None
        except OSError:
            raise RunError(f"--scheduler {self.address}: no dask scheduler answers there") from None


def _on_worker(job: Job) -> str:
    import dask

    # Otherwise xarray, seeing a cluster, asks its scheduler for a lock on each file it writes.
    with _ONE_AT_A_TIME, dask.config.set(scheduler="synchronous"):
        return job()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
