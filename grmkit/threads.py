"""Runs a function over a stream of items on several threads, and keeps their order."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

Item = TypeVar("Item")
Result = TypeVar("Result")

Outcome: TypeAlias = tuple[list[Result], Exception | None]
"""What came before the first error, and that error."""


def usable_cores() -> int:
    """Those that this process may run on, which `taskset` or a job scheduler can make fewer."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: int | None,
    *,
    batch_size: int = 32,
) -> Iterator[Result]:
    """Like `map`, also in that an error comes after every result before it.

    It reads only a few batches ahead, so the items may be endless. Once it has failed or is
    dropped, the native loops of its threads stop. Without `jobs` there is one for each core.
    """
    threads = jobs or usable_cores()
    if threads == 1:
        yield from applied(function, items)
        return
    pool = _Pool(function, threads)
    try:
        yield from in_order(pool.start, items, lambda: batch_size, lambda: 2 * threads)
    finally:
        pool.stop()


class _Batch(Generic[Result]):
    """The first thread that asks for the outcome works it out."""

    def __init__(self, results: Iterator[Result]):
        self._results, self._lock = results, threading.Lock()
        self._outcome: Outcome[Result] | None = None

    def outcome(self) -> Outcome[Result]:
        with self._lock:
            if self._outcome is None:
                self._outcome = until_error(self._results)
            return self._outcome


class _Pool(Generic[Item, Result]):
    """No thread is started for a single batch. Once one cannot be started, the caller works."""

    def __init__(self, function: Callable[[Item], Result], threads: int):
        self._function, self._threads = function, threads
        self._first: _Batch[Result] | None = None
        self._executor: ThreadPoolExecutor | None = None
        self._futures: dict[_Batch[Result], Future[None]] = {}
        self._has_threads = True

    def start(self, items: list[Item]) -> Callable[[], Outcome[Result]]:
        batch = _Batch(applied(self._function, items))
        if self._executor is None and self._first is None:
            self._first = batch
        else:
            if self._first is not None:
                self._submit(self._first)
                self._first = None
            self._submit(batch)
        return partial(self._outcome, batch)

    def stop(self) -> None:
        if self._executor is not None:
            self._signal.stop()
            self._executor.shutdown(wait=False, cancel_futures=True)

    def _submit(self, batch: _Batch[Result]) -> None:
        if self._executor is None:
            from concurrent.futures import ThreadPoolExecutor

            from grmkit._core import StopSignal

            self._signal, self._executor = StopSignal(), ThreadPoolExecutor(self._threads)
        try:
            if self._has_threads:
                self._futures[batch] = self._executor.submit(self._signal.run, batch.outcome)
        except RuntimeError:
            self._has_threads = False

    def _outcome(self, batch: _Batch[Result]) -> Outcome[Result]:
        if future := self._futures.pop(batch, None):
            future.result()
        return batch.outcome()


def in_order(
    start: Callable[[list[Item]], Callable[[], Outcome[Result]]],
    items: Iterable[Item],
    batch_size: Callable[[], int],
    batches_ahead: Callable[[], int],
) -> Iterator[Result]:
    """`start` sets a batch going, and gives a function that waits for it."""
    remaining, exhausted, unreadable = iter(items), False, None
    pending: deque[Callable[[], Outcome[Result]]] = deque()
    while pending or not exhausted:
        while not exhausted and len(pending) < batches_ahead():
            size = batch_size()
            batch, unreadable = until_error(islice(remaining, size))
            exhausted = len(batch) < size
            if batch:
                pending.append(start(batch))
        results, error = pending.popleft()() if pending else ([], None)
        yield from results
        if error:
            raise error
    if unreadable:
        raise unreadable


def batched(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    """As Python 3.12's `itertools.batched`, but the items before an error are not lost."""
    remaining = iter(items)
    while True:
        batch, error = until_error(islice(remaining, size))
        if batch:
            yield batch
        if error:
            raise error
        if len(batch) < size:
            return


def applied(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """`map` would take a stray `StopIteration` for the end, and drop the other items."""
    for item in items:
        yield function(item)


def until_error(items: Iterator[Item]) -> Outcome[Item]:
    taken: list[Item] = []
    try:
        taken.extend(items)  # which keeps those before an error
    except Exception as error:
        return taken, error
    return taken, None
