"""Reaches a scheduler, or starts one, and reports in grmkit's way when that fails."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import dask
from dask.utils import parse_timedelta
from distributed import Client, LocalCluster

from grmkit import _core
from grmkit.errors import ClusterError, InvalidArgument, Place, quote
from grmkit.files.signals import unwinding

_ADDRESS = re.compile(r"(?:[a-z]+://)?(?:[\w.-]+|\[[0-9A-Fa-f:]+\]):([0-9]{1,5})")
_PREPARE_WORKER = """
import signal
from grmkit import _core

signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the client
_core.set_memory_limit({memory_limit})
"""

PATIENCE_HINT = "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT=10m would wait longer"


def patience() -> float:
    """How many seconds to wait for a scheduler, or for it to have a worker."""
    return float(parse_timedelta(dask.config.get("distributed.comm.timeouts.connect")))


@contextmanager
def connected(cluster: str | Client, processes: int) -> Iterator[Client]:
    """A client that the caller gave stays open."""
    if isinstance(cluster, Client):
        yield cluster
        return
    with ExitStack() as stack:
        stack.enter_context(_quiet())
        scheduler: str | LocalCluster = cluster
        if cluster == "local":
            stack.enter_context(unwinding())  # so that its processes are ended in good order
            scheduler = stack.enter_context(_local(processes))
        client = _client(scheduler)
        stack.callback(_close, client)
        yield client


def _local(processes: int) -> LocalCluster:
    return LocalCluster(
        n_workers=processes,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # it serves some pages regardless
        memory_limit=None,  # Dask would pause a worker for good if the model filled its share
        preload=_PREPARE_WORKER.format(memory_limit=_core.memory_limit()),
        silence_logs=logging.CRITICAL,
    )


def _client(scheduler: str | LocalCluster) -> Client:
    if not isinstance(scheduler, LocalCluster):
        found = _ADDRESS.fullmatch(scheduler) if isinstance(scheduler, str) else None
        if not (found and 0 < int(found[1]) < 1 << 16):
            hint = 'give a scheduler\'s address, such as tcp://10.0.0.1:8786, or "local"'
            raise InvalidArgument(f"{quote(str(scheduler))} names no cluster", hint=hint)
    try:
        return Client(scheduler, set_as_default=False, timeout=patience())
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ClusterError(
            f"cannot reach a Dask scheduler: {error}",
            place=Place(str(scheduler)),
            hint=PATIENCE_HINT if isinstance(error, OSError) else None,
        ) from None


def _close(client: Client) -> None:
    with suppress(OSError):  # the scheduler may be gone
        client.close()


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each loss that it recovers from."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    with ExitStack() as stack:
        for logger in loggers:
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield
