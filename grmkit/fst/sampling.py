"""Random paths of a machine."""

from __future__ import annotations

import operator
import os
from array import array
from collections.abc import Callable, Iterator, Sized
from itertools import chain
from typing import TypeVar

from grmkit import _core
from grmkit.arguments import check_integer
from grmkit.errors import BudgetExceeded, Divergent, InvalidArgument, NoMatch
from grmkit.fst.enumeration import Walk, arcs_to_acceptance, can_be_spelt, paths_of, spelt_paths
from grmkit.fst.lazy.algorithms import lazy_core
from grmkit.fst.lazy.machine import CACHE
from grmkit.fst.machine import Fst
from grmkit.fst.operands import Operand, as_fst, explained, require, without_special_arcs
from grmkit.fst.search import Path
from grmkit.fst.transforms import connect
from grmkit.fst.weights import convert

MAX_LENGTH = 10_000

_MOST_ARCS_TO_EXPAND = 1 << 18
_BATCH = 1024
_Drawn = TypeVar("_Drawn", bound=Sized)


def sample(
    fst: Operand,
    n: int = 1,
    *,
    seed: int | None = None,
    uniform: bool = False,
    max_length: int = MAX_LENGTH,
) -> list[Path]:
    """Return `n` random accepting paths, each with its own weight.

    A path is as likely as its share of the total, a cost c being the probability e^-c in the
    tropical semiring too. That takes one `shortestdistance`. Where the total diverges, and in a
    lazy machine, each state shares out its own mass instead. Failure arcs are followed as they are.
    The semiring must have costs.

    Args:
        seed: gives the same paths on every run and platform, and for a larger `n` the same first.
        uniform: take each arc of a state, and its final weight, equally often. This needs no law.
        max_length: the most arcs on a path. A walk that has more, or meets a dead end, begins
            again. If hardly any succeeds, walks keep to the arcs from which they can end in time.

    Raises:
        NoMatch: the machine accepts nothing.
        BudgetExceeded: no path of `max_length` arcs or fewer was found.
    """
    fst = as_fst(fst)
    if not fst._alphabet.has_special_arcs and can_be_spelt(fst):
        batches = _batches(_core.sample_spelt, fst, n, seed, uniform, max_length)
        return list(spelt_paths(fst, batches))
    walks = random_walks(fst, n, seed=seed, uniform=uniform, max_length=max_length)
    return list(paths_of(fst, walks))


def random_walks(
    fst: Fst, n: int, *, seed: int | None, uniform: bool, max_length: int
) -> Iterator[Walk]:
    """`sample`, as labels and one at a time."""
    return chain.from_iterable(_batches(_core.sample, fst, n, seed, uniform, max_length))


def _batches(
    draw: Callable[..., _Drawn],
    fst: Fst,
    n: int,
    seed: int | None,
    uniform: bool,
    max_length: int,
) -> Iterator[_Drawn]:
    check_integer(seed or 0, "seed")
    for name, number in (("n", n), ("max_length", max_length)):
        check_integer(number, name)
        if not 0 <= number < 2**63:
            raise InvalidArgument(f"`{name}` must be from 0 to 2^63 - 1, not {number}")
    if not uniform:
        require(fst, "sample by weight", "has_costs", hint="`uniform` ignores the weights")
    uniform = uniform or not fst.semiring.has("has_costs")
    if not _follows_failures(fst):
        fst = without_special_arcs(fst)
        fst = fst if fst._is_lazy else connect(fst)
    if fst.start is None:
        raise NoMatch("cannot sample: the machine accepts nothing")

    machine = lazy_core(fst)
    if fst.failure_label is not None:
        machine = _core.lazy_arcsort(machine, _core.Side.INPUT, CACHE)
    seed = int.from_bytes(os.urandom(8)) if seed is None else operator.index(seed) % 2**64
    endings, fewest = array("d") if uniform else _endings(fst), array("d")
    done = 0
    while done < n:
        count = min(_BATCH, n - done)
        with explained(fst, "cannot sample"):
            batch = draw(
                machine, fst.failure_label, uniform, max_length, endings, fewest, seed, done, count
            )
        yield batch
        done += len(batch)
        if len(batch) < count:
            fewest = _steering(fst, fst.start, max_length, tried=bool(fewest))


def _follows_failures(fst: Fst) -> bool:
    """A small machine is better spelt out, since then it can be trimmed."""
    alphabet = fst._alphabet
    if alphabet.failure is None or alphabet.rest is not None or alphabet.any is not None:
        return False
    return fst._is_lazy or fst.num_states * len(fst.labels("input")) > _MOST_ARCS_TO_EXPAND


def _endings(fst: Fst) -> array[float]:
    """For each state, the cost of all its paths to acceptance together; or nothing."""
    if fst._is_lazy:
        return array("d")
    summed = convert(fst, "log64")
    if fst.failure_label is not None:
        from grmkit.fst.failure_sums import sums_to_acceptance

        return array("d", sums_to_acceptance(summed) or ())
    try:
        return array("d", _core.shortest_distance(summed._core, True).tobytes())
    except Divergent:
        return array("d")


def _steering(fst: Fst, start: int, max_length: int, *, tried: bool) -> array[float]:
    """What walks need in order to end in time, once they have failed to."""
    if not (tried or fst._is_lazy or fst.failure_label is not None):
        fewest = arcs_to_acceptance(fst)
        if fewest[start] <= max_length + 1:
            return fewest
    raise BudgetExceeded(
        f"cannot sample: found no path of {max_length} arcs or fewer", hint="raise `max_length`"
    )
