"""How much each arc matters: its share of all paths, and pruning by its best one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from grmkit import _core
from grmkit.arguments import check_integer
from grmkit.errors import InvalidArgument
from grmkit.fst.arrays import arc_sources
from grmkit.fst.builder import FstBuilder
from grmkit.fst.machine import Fst
from grmkit.fst.numeric_semirings import EXPECTATION, PROBABILITY
from grmkit.fst.operands import Operand, as_plain_fst, explained, require
from grmkit.fst.semiring import DISTRIBUTIVE, Weight
from grmkit.fst.transforms import connect
from grmkit.fst.weights import convert

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, slots=True, eq=False)
class Posteriors:
    """Weights of the machine's semiring, such as costs, in the order of `Fst.arrays`."""

    arcs: NDArray[Any]
    finals: NDArray[Any]
    """One for each state."""


def posteriors(fst: Operand) -> Posteriors:
    """Return for each arc and final weight the sum of the paths that use it, over the total weight.

    These are weights of the machine's semiring, where `Lattice.posteriors` gives probabilities. In
    the log semiring each is -ln of the expected number of uses, which off cycles is the arc's
    probability. In the tropical one it is how much dearer its best path is than the best of all.

    Long paths do not underflow in any built-in semiring. This takes two `shortestdistance`s, and a
    semiring that is distributive, commutative and divisible.

    Raises:
        Divergent: there is no total weight.
        InvalidArgument: the total weight is zero.
    """
    fst = as_plain_fst(fst)
    require(fst, "take posteriors", *DISTRIBUTIVE, "commutative", "divisible")
    fst, codec = Fst(_core.zero_useless(fst._core), fst._alphabet), fst._codec
    with explained(fst, "no posteriors"):
        if fst.start is None or fst.is_empty:
            raise InvalidArgument("the machine accepts nothing")
        core = _in_range(fst)._core if fst.semiring in (PROBABILITY, EXPECTATION) else fst._core
        forward, backward = _forward_backward(core)
        if codec.decode_all(backward.reshape(-1, codec.size)[fst.start]) == [fst.semiring.zero]:
            raise InvalidArgument("the total weight underflows", hint="use the log semiring")
        shares = codec.decode_array(_core.posteriors(core, forward.data, backward.data))
    return Posteriors(shares[: fst.num_arcs], shares[fst.num_arcs :])


def _forward_backward(core: _core.Machine) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    return _core.shortest_distance(core, False), _core.shortest_distance(core, True)


def _in_range(fst: Fst) -> Fst:
    """The machine with probabilities pushed so that sums stay near 1, which changes no posterior.

    The potentials are powers of two, so that no weight is rounded again.
    """
    import numpy as np

    offsets, finals, arcs = fst.arrays()
    costs = _core.shortest_distance(convert(fst, "log64")._core, True)
    powers = np.round(np.nan_to_num(costs, posinf=0) / np.log(2)).astype(np.int64)
    sources = arc_sources(offsets)
    builder = FstBuilder(semiring=fst.semiring)
    builder.add_states(len(finals))
    builder.start = fst.start or 0

    def scaled(weights: NDArray[np.float32], exponents: NDArray[np.int64]) -> NDArray[np.float32]:
        result: NDArray[np.float32] = np.ldexp(weights.T, exponents).T
        return result

    weights = scaled(arcs["weight"], powers[sources] - powers[arcs["target"]])
    builder.add_arcs(sources, arcs["target"], arcs["input"], arcs["output"], weights)
    endings = scaled(finals, powers)
    for state in np.flatnonzero(endings.reshape(len(finals), -1)[:, 0]).tolist():
        builder.set_final(state, endings[state].tolist())
    return builder.build()


def prune(fst: Operand, threshold: Weight | None = None, *, size: int | None = None) -> Fst:
    """Return the trim machine of the arcs that lie on the best paths.

    Paths are ranked one by one in every semiring, which must be distributive and ordered. This
    takes two `shortestdistance`s. Arcs that stay may combine into paths that are worse than those
    for which they stay.

    Args:
        threshold: keep the paths that are no worse than the best one times this weight: for costs,
            no more than this much dearer.
        size: keep the best paths that fit in this many states, each of them whole. The result
            is empty if the best one does not fit.

    Raises:
        Divergent: with a cycle of negative cost that lies on an accepting path.
    """
    fst = as_plain_fst(fst)
    semiring = fst.semiring
    semiring._require("prune", "ordered", *DISTRIBUTIVE)
    if threshold is None and size is None:
        raise InvalidArgument("cannot prune: give a threshold, `size`, or both")
    if size is not None:
        check_integer(size, "size")
        if size < 0:
            raise InvalidArgument(f"`size` must be a count of states, not {size}")
    threshold = semiring.zero if threshold is None else semiring.check(threshold)
    fst = ranked = connect(fst)
    shown = semiring.format(threshold)
    if not semiring.selective:
        ranked, threshold = convert(fst, "tropical"), semiring.cost(threshold)
    if ranked.semiring.plus(threshold, ranked.semiring.one) != ranked.semiring.one:
        raise InvalidArgument(f"the threshold {shown} asks for paths better than the best")
    if fst.start is None:
        return fst
    with explained(fst, "cannot prune"):
        forward, backward = _forward_backward(ranked._core)
    most = None if size is None else min(size, fst.num_states)
    code = ranked._codec.encode(threshold)
    pruned = _core.zero_pruned(fst._core, ranked._core, forward.data, backward.data, code, most)
    return Fst(_core.connect(pruned), fst._alphabet)
