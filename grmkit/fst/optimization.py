"""Operations that give an equivalent machine of a better shape."""

from __future__ import annotations

from contextlib import suppress
from typing import Literal

from grmkit import _core
from grmkit.arguments import check_number
from grmkit.errors import (
    BudgetExceeded,
    Divergent,
    InvalidArgument,
    NotDeterminizable,
    NotFunctional,
    quote,
)
from grmkit.fst import tokens
from grmkit.fst.limits import check_max_states
from grmkit.fst.machine import Fst
from grmkit.fst.operands import Operand, as_fst, as_plain_fst, explained, require
from grmkit.fst.semiring import DISTRIBUTIVE, Law, Semiring, Weight
from grmkit.fst.symbols import EPSILON
from grmkit.fst.weight_table import Code, WeightTable

DELTA = 1e-5
"""Weights that round to the same multiple of this are taken as equal. It is a power of ten so that
weights written in decimal lie far from where the rounding changes."""

_TRY_OPTIMIZE = "`optimize` gives a small equivalent machine without determinizing it fully"
_TRY_DELTA = (
    "sums over ambiguous cycles take a state for each value that they pass through, so a larger "
    "`delta` ends sooner; `optimize` always ends"
)
_TRY_CONVERT = "`convert` gives a tropical machine"

# `optimize` gives up a route that outgrows this many arcs, plus a multiple of those it was given.
_FREE_ARCS = 1_000_000
_GROWTH = 32
_FREE_ARCS_FOR_SUMS = 1000
# The same for the members and moves of subsets, which can be huge where arcs are few.
_FREE_WORK = 30_000_000
_WORK_GROWTH = 256

_BYTES_FOR_A_MOVE = 1024  # of the weights that one can add to a table in Python

_OUTPUTS = {"one": _core.Outputs.ONE, "all": _core.Outputs.ALL, "best": _core.Outputs.BEST}

DETERMINIZABLE: tuple[Law, ...] = (*DISTRIBUTIVE, "divisible")
PUSHABLE: tuple[Law, ...] = (*DETERMINIZABLE, "commutative")


def rmepsilon(fst: Operand) -> Fst:
    """Return an equivalent machine in which every arc reads or writes something.

    The result can have quadratically many arcs (Mohri 2002).

    Raises:
        Divergent: the weights of an epsilon cycle have no sum.
    """
    fst = as_plain_fst(fst)
    require(fst, "remove epsilons", *DISTRIBUTIVE)
    with explained(fst, "cannot remove epsilons"):
        return Fst(_core.rmepsilon(fst._core, None), fst._alphabet)


def determinize(
    fst: Operand,
    *,
    outputs: Literal["one", "all", "best"] = "one",
    threshold: Weight | None = None,
    max_states: int | None = None,
    delta: float = DELTA,
) -> Fst:
    """Return an equivalent machine with at most one arc per state and input label.

    Input epsilons are removed on the way. A transducer gets new ones only where it has more to
    write than arcs to write it on. The semiring must be divisible. Time is linear in the result,
    which can be exponential in `fst` (Mohri 1997).

    An input may have only `"one"` output, unless `outputs` says to keep `"all"`, each on an epsilon
    arc of its own at the end, or that of a `"best"` path, which needs a selective semiring.

    With a `threshold`, only the states and arcs are built that lie on a path within that much of
    the best. All such paths stay, and every path that stays has its right weight. This too needs a
    selective semiring, and ends on any machine whose cycles all cost something.

    Raises:
        NotFunctional: with an input that has two outputs.
        NotDeterminizable: with an input on which two paths drift apart.
        BudgetExceeded: the result passed `max_states`, or the memory limit.
    """
    fst = as_fst(fst)
    check_delta(delta)
    check_max_states(max_states)
    if outputs not in _OUTPUTS:
        raise InvalidArgument(f"unknown outputs {outputs!r}", hint='use "one", "all" or "best"')
    keeps_special_arcs = fst._alphabet.has_special_arcs and fst._alphabet.any is None
    if keeps_special_arcs and threshold is None and _leaves_no_choice(fst):
        return fst
    fst = as_plain_fst(fst)
    require(fst, "determinize", *DETERMINIZABLE)
    if outputs == "best":
        require(fst, "choose the best output", "selective", hint=_TRY_CONVERT)
    beam = None if threshold is None else _checked_threshold(fst, threshold)
    try:
        with explained(fst, "cannot determinize", _TRY_OPTIMIZE):
            core = _core.determinize(
                fst._core, delta, max_states, None, work_limit(fst), _OUTPUTS[outputs], beam
            )
    except NotFunctional as error:
        searcher = _core.searcher(unweighted(fst._core), _core.Specials())
        both = (path.output for path in searcher.nbest(error.witnesses[0], 2))
        spelt = sorted(quote(tokens.decode(labels, fst.output_type)) for labels in both)
        error.message += ", " + " and ".join(spelt)
        error.hint = 'outputs="all" keeps both, and outputs="best" the better one'
        raise
    except BudgetExceeded as error:
        if not fst.semiring.has("idempotent") and fst.is_cyclic:
            error.hint = _TRY_DELTA
        raise
    return Fst(core, fst._alphabet)


def _leaves_no_choice(fst: Fst) -> bool:
    """Whether it is deterministic, and an arc that reads nothing is always the only way on."""
    if not fst.is_deterministic:
        return False
    if fst._alphabet.failure == EPSILON or not fst._core.properties().input_epsilons:
        return True
    offsets, _, arcs = fst.arrays()
    sources = offsets.searchsorted((arcs["input"] == EPSILON).nonzero()[0], "right") - 1
    return all(
        len(fst.arcs(state)) == 1 and fst.final(state) == fst.semiring.zero
        for state in sources.tolist()
    )


def _checked_threshold(fst: Fst, threshold: Weight) -> Code | None:
    semiring = fst.semiring
    semiring._require("prune", "selective", *PUSHABLE, hint=_TRY_CONVERT)
    weight = semiring.check(threshold)
    if semiring.plus(weight, semiring.one) != semiring.one:
        raise InvalidArgument(
            f"the threshold {semiring.format(weight)} would not even keep the best path"
        )
    return None if weight == semiring.zero else fst._codec.encode(weight)


def minimize(fst: Operand, *, push: bool = True, delta: float = DELTA) -> Fst:
    """Return the smallest equivalent machine that is deterministic over pairs of labels.

    So two arcs of a transducer's state may still read the same label. Time is O(m log n) if `fst`
    is deterministic in that sense. Any other machine is first made so, and can raise what
    `determinize` raises. Where epsilons are all that is in the way and are too dear to remove, as
    in a back-off model, they count as labels.

    With `push`, weights and outputs move along paths where that lets states merge (Mohri 2000).
    Without it they stay on their arcs, as if they had been encoded into the labels, and a machine
    that is not deterministic merely has its identical states merged.
    """
    fst = as_fst(fst)
    check_delta(delta)
    if not push and fst._alphabet.has_special_arcs:
        return Fst(_core.merge_states(fst._core, False, delta), fst._alphabet)
    fst = as_plain_fst(fst)
    core = _core.connect(fst._core)
    if not push:
        return Fst(_core.merge_states(core, False, delta), fst._alphabet)
    require(fst, "minimize", *PUSHABLE, hint="without `push` it needs no law")
    with explained(fst, "cannot minimize", _TRY_OPTIMIZE):
        if not core.is_deterministic(pairs=True):
            core = determinize_pairs(core, delta)
        elif core.properties().epsilons:
            with suppress(NotDeterminizable, BudgetExceeded):
                core = determinize_pairs(core, delta, _arc_budget(core))
    smallest = _core.merge_states(core, True, delta)
    if not smallest.properties().acceptor:
        # One label to an arc leaves no single best place for outputs, so try the earliest too.
        with suppress(BudgetExceeded):
            early = _core.connect(_core.push_outputs(smallest, _arc_budget(smallest)))
            smallest = min(smallest, _core.merge_states(early, True, delta), key=_size)
    return Fst(smallest, fst._alphabet)


def optimize(fst: Operand) -> Fst:
    """Return a small equivalent machine with sorted arcs. This ends, on any machine.

    The result is minimal and deterministic over pairs of labels where that can be had in a budget
    of a million arcs plus 32 for each one given, and a like one for the subsets behind them.
    Failing that, weights count as part of the labels; and failing that, only identical states are
    merged and epsilons stay.
    """
    fst = as_fst(fst)
    if fst._optimized:
        return fst
    if not fst._alphabet.has_special_arcs:
        core = _smallest(_core.connect(fst._core), fst.semiring)
    else:
        core = _core.merge_states(fst._core, False, DELTA)
    result = Fst(core, fst._alphabet)._made_of(fst)
    result._optimized = True
    return result


def _smallest(core: _core.Machine, semiring: Semiring) -> _core.Machine:
    budget, idempotent = _arc_budget(core), semiring.has("idempotent")
    only_ones = idempotent and not core.properties().weighted
    if only_ones or all(map(semiring.has, DETERMINIZABLE)):
        with suppress(NotDeterminizable, Divergent, BudgetExceeded):
            if core.properties().epsilons or not core.is_deterministic(pairs=True):
                # Sums over ambiguous cycles only converge, and take a state for each step on the
                # way.
                exact = idempotent or not core.is_cyclic()
                core = determinize_pairs(
                    core, DELTA, budget if exact else _FREE_ARCS_FOR_SUMS + 4 * core.num_arcs
                )
            return _core.merge_states(core, semiring.commutative, DELTA)
    if all(map(semiring.has, DISTRIBUTIVE)):
        with suppress(Divergent, BudgetExceeded):
            core = _core.rmepsilon(core, budget)
            # Merging equal paths as if they were one is sound only where plus(a, a) is a.
            if idempotent and not only_ones:
                core = determinize_pairs(core, DELTA, budget, with_weights=True)
    return _core.merge_states(core, False, DELTA)


def determinize_pairs(
    core: _core.Machine, delta: float, max_arcs: int | None = None, *, with_weights: bool = False
) -> _core.Machine:
    """Determinize `core` as an acceptor whose labels are its pairs of labels."""
    max_work = None if max_arcs is None else _FREE_WORK + _WORK_GROWTH * core.num_arcs
    if core.properties().acceptor and not with_weights:
        return _core.determinize(core, delta, None, max_arcs, max_work)
    encoded, codebook = _core.encode(core, with_weights)
    try:
        return _core.decode(_core.determinize(encoded, delta, None, max_arcs, max_work), codebook)
    except (NotDeterminizable, Divergent) as error:
        inputs = [arc[0] for arc in codebook.arcs(0)]
        error.witnesses = [[inputs[c] for c in codes if inputs[c]] for codes in error.witnesses]
        raise


def _arc_budget(core: _core.Machine) -> int:
    return _FREE_ARCS + _GROWTH * core.num_arcs


def _size(core: _core.Machine) -> tuple[int, int]:
    return core.num_states, core.num_arcs


def unweighted(core: _core.Machine) -> _core.Machine:
    """The tropical machine that says only whether there is a path."""
    return _core.convert(_core.rmweight(core), "tropical")


def work_limit(fst: Fst) -> int | None:
    """Stands in for the memory limit where weights are Python objects, which that cannot count."""
    is_in_python = isinstance(fst._codec, WeightTable)
    return _core.memory_limit() // _BYTES_FOR_A_MOVE if is_in_python else None


def check_delta(delta: float) -> None:
    check_number(delta, "delta")
    if not 0 <= delta < float("inf"):
        raise InvalidArgument(f"delta must be a number from 0 up, not {delta}")
