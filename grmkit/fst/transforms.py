"""Operations that change each arc or state of one machine on its own, in linear time."""

from __future__ import annotations

from collections.abc import Mapping

from grmkit import _core
from grmkit.arguments import check_mapping
from grmkit.errors import InvalidArgument
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.machine import Changes, Fst, core_side
from grmkit.fst.operands import Operand, as_fst, as_plain_fst, require, without_special_arcs
from grmkit.fst.symbols import MAX_LABEL
from grmkit.fst.tokens import Side


def invert(fst: Operand) -> Fst:
    """Return the machine with input and output swapped."""
    fst = as_fst(fst)
    if fst.is_acceptor:
        return fst
    fst = without_special_arcs(fst)
    return Fst(_core.invert(fst._core), Alphabet(fst.output_type, fst.input_type))


def project(fst: Operand, side: Side) -> Fst:
    """Return the acceptor of the `"input"` or the `"output"` side, with the same weights."""
    fst, kept = as_fst(fst), core_side(side)
    if fst.is_acceptor:
        return fst
    if side == "input":
        alphabet = fst._alphabet._replace(output=fst.input_type)
    else:
        fst, alphabet = without_special_arcs(fst), Alphabet(fst.output_type, fst.output_type)
    return Fst(_core.project(fst._core, kept), alphabet)


def reverse(fst: Operand) -> Fst:
    """Return the machine that reads and writes each string of labels backwards.

    It reverses labels: on a side of bytes, also those within a character.
    """
    fst = as_plain_fst(fst)
    require(fst, "reverse", "commutative")
    return Fst(_core.reverse(fst._core), fst._alphabet)


def connect(fst: Operand) -> Fst:
    """Return the machine without the states and arcs that lie on no accepting path.

    A machine with special arcs is returned as it is, since there a dead arc still blocks one.
    """
    fst = as_fst(fst)
    return fst if fst._alphabet.has_special_arcs else Fst(_core.connect(fst._core), fst._alphabet)


def arcsort(fst: Operand, side: Side = "input") -> Fst:
    """Return the machine with each state's arcs in the order of their labels on `side`.

    No algorithm here asks for this, but other toolkits do.
    """
    fst = as_fst(fst)
    return Fst(_core.arcsort(fst._core, core_side(side)), fst._alphabet)


def relabel(
    fst: Operand, *, input: Mapping[int, int] | None = None, output: Mapping[int, int] | None = None
) -> Fst:
    """Return the machine with labels changed as the mappings say. Other labels stay."""
    fst = as_plain_fst(fst)
    changes = label_changes(input, "input"), label_changes(output, "output")
    return Fst(_core.relabel(fst._core, *changes), fst._alphabet)


def label_changes(mapping: Mapping[int, int] | None, side: Side) -> Changes:
    check_mapping(mapping or {}, side)
    changes = list((mapping or {}).items())
    for old, new in changes:
        if not (_is_label(old) and _is_label(new)):
            raise InvalidArgument(f"cannot relabel {old!r} as {new!r}: labels are 0 to 2^31 - 1")
    return changes


def _is_label(value: int) -> bool:
    return hasattr(value, "__index__") and 0 <= value <= MAX_LABEL
