"""Hands out batches, and takes their results back in order."""

from __future__ import annotations

import pickle
import time
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from distributed import Client, Future, KilledWorker

from grmkit.cluster.connection import PATIENCE_HINT, connected, patience
from grmkit.cluster.remote import Job, Reply, Sweeper, run_batch
from grmkit.errors import ClusterError, InvalidArgument, Place, warn
from grmkit.threads import Item, Outcome, Result, in_order

# A task costs Dask some milliseconds, so batches grow until each takes this long or is this large.
_BATCH_SECONDS = 0.25
_BATCH_BYTES = 1 << 22
_AHEAD = 3  # batches for each thread
_POLL_SECONDS = 1


def cluster_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    cluster: str | Client,
    processes: int,
    batch_size: int,
) -> Iterator[Result]:
    """See `Workers.map`. The scheduler keeps each batch, and reruns those of a lost worker."""
    try:
        job = Job(function)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InvalidArgument(f"cannot send the model to a cluster: {error}") from None
    with connected(cluster, processes) as client:
        dispatcher = _Dispatcher(client, batch_size)
        with dispatcher.holding(job):
            del job
            sizes = (lambda: dispatcher.batch_size, lambda: _AHEAD * max(dispatcher.threads, 1))
            yield from in_order(dispatcher.start, items, *sizes)


class _Dispatcher:
    def __init__(self, client: Client, batch_size: int):
        self.batch_size, self.threads = batch_size, 0
        self._client = client
        self._place = Place(getattr(client.scheduler, "address", "<closed client>"))
        self._name = f"grmkit-{uuid.uuid4().hex}"
        self._counted_at = self._had_workers_at = time.monotonic()

    @contextmanager
    def holding(self, job: Job) -> Iterator[None]:
        client, name = self._client, self._name
        try:
            with self._reporting():
                client.register_plugin(Sweeper(name, client.id), name=name)
                client.register_plugin(job, name=name)
                self._count_threads()
            del job
            yield
        finally:
            for unregister in (client.unregister_worker_plugin, client.unregister_scheduler_plugin):
                with suppress(Exception):  # the scheduler may be gone, or never have had them
                    if client.status == "running":
                        unregister(name)

    def start(self, batch: list[Any]) -> Callable[[], Outcome[Any]]:
        pickled = pickle.dumps(batch, pickle.HIGHEST_PROTOCOL)
        with self._reporting(), warnings.catch_warnings():
            # Dask advises scattering large items, but could not then recover them.
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(run_batch, self._name, pickled, pure=False)
        return partial(self._outcome, future, len(pickled))

    def _outcome(self, future: Future[bytes], sent: int) -> Outcome[Any]:
        with self._reporting():
            pickled = self._awaited(future)
        reply: Reply = pickle.loads(pickled)
        for message, place, hint, trail in reply.warnings:
            warn(message, place=place, hint=hint, trail=trail)
        fullness = max(reply.seconds / _BATCH_SECONDS, (sent + len(pickled)) / _BATCH_BYTES)
        self.batch_size = max(1, min(int(len(reply.results) / fullness), 2 * self.batch_size))
        return reply.results, reply.error

    def _awaited(self, future: Future[bytes]) -> bytes:
        while True:
            if time.monotonic() - self._counted_at > _POLL_SECONDS:
                self._count_threads()
            with suppress(TimeoutError):
                return future.result(timeout=_POLL_SECONDS)
            if not self.threads and time.monotonic() - self._had_workers_at > patience():
                message = f"the scheduler has had no worker for {patience():g} s"
                raise ClusterError(message, place=self._place, hint=PATIENCE_HINT)

    def _count_threads(self) -> None:
        had_workers, self.threads = self.threads, sum(self._client.nthreads().values())
        self._counted_at = time.monotonic()
        if had_workers or self.threads:
            self._had_workers_at = self._counted_at

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker as error:
            message = f"{error.allowed_failures + 1} workers died in turn on one batch"
            hint = "they may have too little memory for the model"
            raise ClusterError(message, place=self._place, hint=hint) from None
        except ImportError as error:
            hint = "install grmkit on the scheduler and on every worker"
            raise ClusterError(f"over there: {error}", place=self._place, hint=hint) from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise ClusterError("the connection was lost", place=self._place) from None
