"""Moves weights and outputs along paths, toward the start or toward the end."""

from __future__ import annotations

from typing import Literal

from grmkit import _core
from grmkit.arguments import check_number
from grmkit.errors import Divergent, InvalidArgument
from grmkit.fst.machine import Fst
from grmkit.fst.numeric_semirings import BOOLEAN
from grmkit.fst.operands import Operand, as_plain_fst, explained, require
from grmkit.fst.shortest import total_weight
from grmkit.fst.symbols import EPSILON
from grmkit.fst.transforms import connect
from grmkit.fst.weights import convert

_USE_COSTS = "costs have the range for it: `convert` the machine to the log semiring"


def push(
    fst: Operand,
    *,
    weights: bool = True,
    labels: bool = False,
    toward: Literal["start", "end"] = "start",
    remove_total: bool = False,
) -> Fst:
    """Return an equivalent trim machine whose weights, or outputs, come as early as they can.

    The weights that leave each state then sum to one, but the start's to the total weight. Toward
    the `"end"`, those that enter each state do, and the final weights hold the total. The start
    gains a twin if paths return to it. Pushing weights takes one `shortestdistance`, and a semiring
    that distributes and divides on that side: the left for the start (Mohri and Riley 2001).

    Args:
        labels: write each output as soon as it is certain, or toward the end as late as can be.
            An arc writes one label at most, so states may be copied to remember how far ahead
            they are.
        remove_total: divide every path by the total weight, so that they sum to one.

    Raises:
        Divergent: there is no total weight. `push_special` needs none.
    """
    if toward not in ("start", "end"):
        raise InvalidArgument(f"cannot push toward {toward!r}", hint='use "start" or "end"')
    if remove_total and not weights:
        raise InvalidArgument("the total weight can be removed only where weights are pushed")
    fst = connect(as_plain_fst(fst))
    if weights and toward == "start":
        require(fst, "push weights", "left_distributive", "divisible")
    elif weights:
        require(fst, "push weights to the end", "right_distributive", "right_divisible")
    if labels and fst.start is not None:
        with explained(fst, "cannot push labels"):
            core = fst._core
            core = _core.push_outputs(core, None) if toward == "start" else _outputs_last(core)
        fst = Fst(core, fst._alphabet)
    if weights and fst.start is not None:
        fst = _push_weights(fst, fst.start, toward == "end", remove_total)
    return fst


def _push_weights(fst: Fst, start: int, toward_end: bool, remove_total: bool) -> Fst:
    semiring, codec = fst.semiring, fst._codec
    try:
        with explained(fst, "cannot push weights"):
            potentials = _core.shortest_distance(fst._core, not toward_end)
    except Divergent as error:
        if semiring.has("has_costs") and not semiring.selective:
            error.hint = "`push_special` gives all states the same mass, and needs no total"
        raise
    [at_start] = codec.decode_all(potentials.reshape(-1, codec.size)[start])
    initial = removed = semiring.one
    if not toward_end and not remove_total:
        initial = at_start
    if toward_end and at_start != semiring.one:
        initial = semiring.divide_right(semiring.one, at_start)
    if toward_end and remove_total:
        removed = total_weight(fst)
    with explained(fst, "cannot push weights", _USE_COSTS):
        codes = codec.encode(initial), codec.encode(removed)
        return Fst(_core.reweight(fst._core, potentials.data, toward_end, *codes), fst._alphabet)


def _outputs_last(core: _core.Machine) -> _core.Machine:
    """Each reversal adds a start with epsilon arcs, which goes again."""
    core = _core.reverse(_core.push_outputs(_core.reverse(core), None))
    [(read, written, _, start)] = core.arcs(0)
    assert read == written == EPSILON
    return _core.connect(_core.without_final_arcs(_core.with_start(core, start)))


def push_special(fst: Operand, *, delta: float = 1e-4) -> Fst:
    """Return an equivalent trim machine in which every state has the same mass.

    A state's mass is the sum of the probabilities of its arcs and its final weight, in the tropical
    semiring too. Unlike `push` this needs no total weight, so it suits a back-off model whose total
    diverges. It is what Kaldi's `fstpushspecial` does. The semiring must be commutative and
    divisible, and have costs.

    Args:
        delta: the most by which the logarithms of two masses may differ.

    Raises:
        BudgetExceeded: the masses could not be brought that near.
    """
    from grmkit.fst.equal_masses import equalizing_potentials

    check_number(delta, "delta")
    if not delta > 0:
        raise InvalidArgument(f"delta must be above 0, not {delta}")
    fst = connect(as_plain_fst(fst))
    semiring, codec = fst.semiring, fst._codec
    semiring._require("make masses equal", "has_costs", "commutative", "divisible")
    if semiring == BOOLEAN:
        raise InvalidArgument(
            "cannot make masses equal: Boolean weights cannot move", hint=_USE_COSTS
        )
    if fst.start is None:
        return fst
    costs = equalizing_potentials(convert(fst, "log64"), delta)
    with explained(fst, "cannot make masses equal", _USE_COSTS):
        try:
            weights = map(semiring.from_cost, costs.tolist())
            potentials = codec.encode_all(weights)
        except OverflowError:
            raise InvalidArgument("a probability is too large for a float") from None
        one = codec.encode(None)
        return Fst(_core.reweight(fst._core, potentials, False, one, one), fst._alphabet)
