"""What runs on the workers and on the scheduler.

The function, with its model, travels as a worker plugin. The scheduler keeps that, and gives it
once to each worker, also to one that joins late or replaces a lost one. Scattered data would be
gone with the last worker that held it.
"""

from __future__ import annotations

import asyncio
import pickle
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from distributed import Scheduler, SchedulerPlugin, WorkerPlugin, get_worker

from grmkit.errors import ClusterError, Notice, Place, amending_warnings
from grmkit.threads import applied, until_error
from grmkit.version import version


class Reply(NamedTuple):
    results: list[Any]
    error: Exception | None
    warnings: list[Notice]
    seconds: float


class Job(WorkerPlugin):
    """It is unpickled by the first batch: the worker's own thread must keep up its heartbeat."""

    def __init__(self, function: Callable[[Any], Any]):
        self._pickled = pickle.dumps(function, pickle.HIGHEST_PROTOCOL)
        self._version = version()
        self._function: Callable[[Any], Any] | None = None

    def setup(self, worker: Any) -> None:
        self._lock, self._address = threading.Lock(), worker.address

    def function(self) -> Callable[[Any], Any]:
        with self._lock:
            if self._function is None:
                if (here := version()) != self._version:
                    message = f"this worker has grmkit {here}, and the job is for {self._version}"
                    raise ClusterError(message, place=Place(self._address))
                with amending_warnings(lambda _: None):  # the client has given them already
                    self._function, self._pickled = pickle.loads(self._pickled), b""
            return self._function


def run_batch(name: str, pickled_items: bytes) -> bytes:
    """Items and results are pickled here, since Dask would search them for tasks, one by one."""
    job = get_worker().plugins[name]
    assert isinstance(job, Job)
    function, items = job.function(), pickle.loads(pickled_items)
    notices: list[Notice] = []
    start = time.perf_counter()
    with amending_warnings(notices.append):
        results, error = until_error(applied(function, items))
    reply = Reply(results, error, notices, time.perf_counter() - start)
    return pickle.dumps(reply, pickle.HIGHEST_PROTOCOL)


class Sweeper(SchedulerPlugin):
    """Frees the workers of a job whose client was killed."""

    def __init__(self, job: str, client: str):
        self._job, self._client = job, client

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client != self._client:
            return
        scheduler.remove_plugin(self._job)
        if self._job in scheduler.worker_plugins:
            sweep = scheduler.unregister_worker_plugin(None, self._job)
            self._sweep = asyncio.ensure_future(sweep)
