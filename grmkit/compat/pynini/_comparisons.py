"""Tests of whether two machines are alike, and the random paths that one of them draws."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

from grmkit import _core
from grmkit import fst as algorithms
from grmkit.compat._errors import FstOpError, translated
from grmkit.compat.pynini import _splicing
from grmkit.compat.pynini._base import check_compatible
from grmkit.compat.pynini._fst import Fst, FstLike, as_fst, as_fsts
from grmkit.compat.pynini._machine import Machine, Text, Tree, nothing
from grmkit.compat.pynini._options import DELTA, RandArcSelection, check
from grmkit.fst.sampling import random_walks

_LONGEST = 2**31 - 1
_NO_SEED = 2**64 - 1


def _machines(fst1: FstLike, fst2: FstLike) -> tuple[Machine, Machine]:
    first, second = as_fsts(fst1, fst2)
    check_compatible(first, second, "compare")
    return first._machine, second._machine


def equivalent(fst1: FstLike, fst2: FstLike, delta: float = DELTA) -> bool:
    """Whether two deterministic acceptors without epsilons give each string the same weight."""
    machines = _machines(fst1, fst2)
    for place, each in zip(("first", "second"), machines, strict=True):
        if not each.is_acceptor or each.has_epsilons or not each.is_deterministic:
            raise FstOpError(
                f"the {place} operand is not a deterministic acceptor without epsilons",
                hint="`grmkit.fst.equivalent` takes any machines, from `to_grmkit`",
            )
    with translated():
        return bool(algorithms.equivalent(*machines, delta=delta))


def isomorphic(fst1: FstLike, fst2: FstLike, delta: float = DELTA) -> bool:
    """Whether both differ only in their tables, the numbers of states and the order of arcs."""
    first, second = (each._machine for each in as_fsts(fst1, fst2))
    if first.weight_type != second.weight_type:
        return False
    with translated():
        return bool(algorithms.isomorphic(first, second, delta=delta))


def _walks(
    machine: Machine, count: int, select: RandArcSelection, max_length: int, seed: int
) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    check(select, RandArcSelection, "random arc selection type")
    if machine.is_empty:
        return
    walks = random_walks(
        machine,
        count,
        seed=None if seed == _NO_SEED else seed,
        uniform=select == "uniform",
        max_length=max_length,
    )
    for inputs, outputs, _ in walks:
        yield tuple(inputs), tuple(outputs)


def randgen(
    fst: FstLike,
    npath: int = 1,
    select: RandArcSelection = "uniform",
    max_length: int = _LONGEST,
    weighted: bool = False,
    remove_total_weight: bool = False,
    seed: int = _NO_SEED,
) -> Fst:
    """The union of `npath` random paths.

    As in Pynini, each of two flags does the other's job: with `remove_total_weight` a path is there
    once and weighs its count, which `weighted` then divides by `npath`.

    A seed gives the same paths on every run, but not those that Pynini draws.
    """
    fst = as_fst(fst)
    kind, total = fst.weight_type(), npath if weighted else 1
    with translated():
        walks = list(_walks(fst._machine, npath, select, max_length, seed))
        costs = [(walk, 0.0) for walk in walks]
        if remove_total_weight:
            costs = [(walk, math.log(total / count)) for walk, count in Counter(walks).items()]
        paths = [Tree(_core.chain(kind, *walk, cost)) for walk, cost in costs]
        return Fst._of(_splicing.union(paths or [nothing(kind)]), fst._isymbols, fst._osymbols)


def randequivalent(
    fst1: FstLike,
    fst2: FstLike,
    npath: int = 1,
    delta: float = DELTA,
    select: RandArcSelection = "uniform",
    max_length: int = _LONGEST,
    seed: int = _NO_SEED,
) -> bool:
    """Whether both give the same weight to `npath` pairs of strings drawn from each."""
    machines = _machines(fst1, fst2)
    with translated():
        for source in machines:
            for walk in _walks(source, npath, select, max_length, seed):
                read, written = (Text(list(side), source.weight_type) for side in walk)
                costs = (algorithms.total_weight(read @ each @ written) for each in machines)
                if not math.isclose(*costs, rel_tol=0, abs_tol=delta):
                    return False
    return True
