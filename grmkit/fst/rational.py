"""Operations that join machines end to end or side by side. Each is linear in its result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from grmkit import _core
from grmkit.arguments import check_integer, check_mapping
from grmkit.errors import InvalidArgument, quote
from grmkit.fst import tokens
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.builder import FstBuilder
from grmkit.fst.deferred import Deferred, Join
from grmkit.fst.limits import check_max_states
from grmkit.fst.machine import Fst
from grmkit.fst.operands import (
    Operand,
    as_machines,
    as_plain_fst,
    explained,
    on_one_alphabet,
)
from grmkit.fst.symbols import MAX_LABEL


def union(*operands: Operand) -> Fst:
    """Return the machine that has the paths of all `operands`; of none, the empty machine."""
    if not operands:
        return FstBuilder().build()
    return _joined(_core.union, operands)


def concat(*operands: Operand) -> Fst:
    """Return the machine that runs through `operands` in turn; of none, the empty string."""
    return _joined(_core.concat, operands or [""])


def _joined(join: Join, operands: Sequence[Operand]) -> Fst:
    machines, alphabet = on_one_alphabet(operands)
    parts = [
        source
        if isinstance(source := fst._source, Deferred) and source.can_extend(join)
        else fst._core
        for fst in machines
    ]
    return Fst(Deferred.of(join, parts), alphabet)._made_of(*machines)


def closure(fst: Operand, at_least: int = 0, at_most: int | None = None) -> Fst:
    """Return the repeats of `fst`: by default any number, which is the Kleene star."""
    counts = repeat_counts(at_least, at_most)
    fst = as_plain_fst(fst)
    with explained(fst, f"cannot repeat {at_most or at_least} times"):
        return Fst(_core.closure(fst._core, *counts), fst._alphabet)._made_of(fst)


def repeat_counts(at_least: int, at_most: int | None) -> tuple[int, int | None]:
    """The counts, cut to a size that the core can take and will refuse."""
    check_integer(at_least, "at_least")
    if at_most is not None:
        check_integer(at_most, "at_most")
    if at_least < 0 or (at_most is not None and at_most < at_least):
        raise InvalidArgument(f"cannot repeat from {at_least} to {at_most} times")
    return min(at_least, 2**32), None if at_most is None else min(at_most, 2**32)


def replace(
    root: Operand,
    parts: Mapping[int, Operand] | Mapping[str, Operand],
    *,
    max_states: int | None = None,
) -> Fst:
    """Return `root` with a copy of `parts[x]` in place of each arc that writes x.

    A key is a label, or the character, symbol or `[name]` of one. Parts may use other
    parts. The replaced arc keeps its weight, and reads and writes nothing.

    Raises:
        InvalidArgument: the parts are recursive, so the result would be infinite.
        BudgetExceeded: the result would pass `max_states` or the memory limit.
    """
    check_max_states(max_states)
    operands, labels, alphabet = labelled_parts(root, parts)
    machines = [operand._core for operand in operands]
    _refuse_recursion(machines[0], dict(zip(labels, machines[1:], strict=True)), alphabet)
    with explained(alphabet, "cannot replace"):
        return Fst(_core.replace(machines, labels, max_states), alphabet)


def labelled_parts(
    root: Operand, parts: Mapping[int, Operand] | Mapping[str, Operand]
) -> tuple[list[Fst], list[int], Alphabet]:
    """The root and the parts on one alphabet, and the label of each part."""
    check_mapping(parts, "parts")
    if not isinstance(root, Fst):
        root = as_machines([root, *parts.values()], "output")[0]
    table = tokens.extended_for(root.output_type, [key for key in parts if isinstance(key, str)])
    root = root._relabeled([], [], root._alphabet._replace(output=table))
    machines, alphabet = on_one_alphabet([root, *parts.values()])
    labels = [_one_label(key, alphabet.output) for key in parts]
    if len(set(labels)) < len(labels):
        raise InvalidArgument("cannot replace: two parts have the same label")
    return machines, labels, alphabet


def _one_label(key: int | str, token_type: tokens.TokenType) -> int:
    label = tokens.as_label(key, token_type)
    if not 0 < label <= MAX_LABEL:
        raise InvalidArgument(f"cannot replace {key!r}: labels run from 1 to 2^31 - 1")
    return label


def _refuse_recursion(
    root: _core.Machine, parts: dict[int, _core.Machine], alphabet: Alphabet
) -> None:
    def used_by(machine: _core.Machine) -> list[int]:
        return [label for label in machine.labels(_core.Side.OUTPUT) if label in parts]

    uses: dict[int, list[int]] = {}
    waiting = used_by(root)
    while waiting:
        if (label := waiting.pop()) not in uses:
            uses[label] = used_by(parts[label])
            waiting += uses[label]
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        names = [quote(tokens.spell(label, alphabet.output)) for label in reversed(error.args[1])]
        raise InvalidArgument(
            f"cannot replace: the parts are recursive: {' uses '.join(names)}",
            hint="`lazy.replace` allows that, and a `Cfg` compiles left and right recursion",
        ) from None
