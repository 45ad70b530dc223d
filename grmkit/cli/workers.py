"""`--jobs` and `--cluster`, for the commands that have many inputs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from itertools import chain, count
from typing import Any, TypeAlias

import click

from grmkit import files
from grmkit.workers import Workers

Line: TypeAlias = tuple[int, str]  # its number and its text

jobs_option = click.option(
    "--jobs",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Use N threads, and not one for each core.",
)


def worker_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets `workers` in the place of the two options."""

    @jobs_option
    @click.option("--cluster", metavar="ADDRESS", help="Run on this Dask scheduler, or `local`.")
    @wraps(command)
    def with_workers(jobs: int | None, cluster: str | None, **others: Any) -> None:
        command(workers=Workers(jobs, cluster), **others)

    return with_workers


def without_reading_ahead(paths: Iterable[str], workers: Workers) -> Workers:
    """One thread for a pipe, whose writer may wait for each answer, unless more were asked for."""
    is_default = workers.jobs is None and workers.cluster is None
    return Workers(1) if is_default and not all(map(files.is_on_disk, paths)) else workers


def rounds_of_lines(path: str, workers: Workers) -> Iterator[Iterable[Line]]:
    """The lines of a file, in rounds that each have to be answered before the next is asked for.

    Workers read ahead, and whoever writes to a pipe may be waiting for an answer. So there a round
    is a list of the lines that have arrived. Otherwise one round has them all.
    """
    numbers = count(1)
    rounds = ([(next(numbers), text) for text in each] for each in files.read_arrivals(path))
    is_one_round = workers.cluster is not None or files.is_on_disk(path)
    return iter([chain.from_iterable(rounds)]) if is_one_round else rounds
