"""The `Workers` class."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, TypeAlias

from grmkit.errors import ClusterError, InvalidArgument
from grmkit.threads import Item, Result, ordered_map, usable_cores

if TYPE_CHECKING:
    from distributed import Client

Cluster: TypeAlias = "str | Client"
"""The address of a Dask scheduler, "local" for processes on this machine, or a Dask client."""


class Workers:
    """Who does a job that has many inputs: `jobs` threads, or a `cluster`.

    A local cluster has `jobs` processes. Without `jobs`, there is one of either for each core.
    """

    def __init__(self, jobs: int | None = None, cluster: Cluster | None = None):
        if jobs is not None and not (isinstance(jobs, int) and jobs >= 1):
            raise InvalidArgument(f"the number of jobs must be at least 1, not {jobs!r}")
        if jobs is not None and cluster not in (None, "local"):
            hint = "a scheduler's workers have the threads that they were started with"
            raise InvalidArgument("give a number of jobs or a scheduler, not both", hint=hint)
        if cluster is not None:
            _check_dask()
        self.jobs, self.cluster = jobs, cluster
        self.count = jobs or usable_cores()  # of the threads, or of a local cluster's processes

    @property
    def is_alone(self) -> bool:
        """Whether the calling thread does all the work."""
        return self.cluster is None and self.count == 1

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], *, batch_size: int = 32
    ) -> Iterator[Result]:
        """The results in order, and an error after every result before it.

        A cluster is sent pickles: of `function` once, and of each item and result.
        """
        if self.cluster is None:
            return ordered_map(function, items, self.count, batch_size=batch_size)
        from grmkit.cluster import cluster_map

        return cluster_map(function, items, self.cluster, self.count, batch_size)


def _check_dask() -> None:
    from importlib.util import find_spec

    if not find_spec("distributed"):
        raise ClusterError("a cluster needs Dask", hint="install the extra `grmkit[cluster]`")
