"""Arcs that stand for many: failure (phi), rest (rho) and any (sigma).

`apply`, and `compose` in its second operand, follow them as they are. Every other algorithm first
spells them out, so its answer is right but may be large.
"""

from __future__ import annotations

from itertools import count

from grmkit import _core
from grmkit.errors import InvalidArgument
from grmkit.fst import tokens
from grmkit.fst.builder import FstBuilder
from grmkit.fst.composition import difference
from grmkit.fst.generated import generated_label
from grmkit.fst.machine import Fst
from grmkit.fst.operands import Operand, as_fst, as_plain_fst
from grmkit.fst.symbols import EPSILON, FAILURE_SYMBOL, MAX_LABEL, SymbolTable, unused_symbol
from grmkit.fst.weights import convert
from grmkit.fst.wildcards import refuse_mixed_copies


def with_special_arcs(
    fst: Operand,
    *,
    failure: int | str | None = None,
    rest: int | str | None = None,
    any: int | str | None = None,
) -> Fst:
    """Return the machine in which these input labels, or the symbols that name them, are special.

    Args:
        failure: taken, reading and writing nothing, when no other arc of its state matches the next
            label, or when the input ends in a state that is not final.
        rest: matches every label for which its state has no arc.
        any: matches every label.

    A rest or any arc that also writes its special symbol writes what it reads.
    """
    fst = as_fst(fst)
    given = {"failure": failure, "rest": rest, "any": any}
    labels = {kind: _label(name, fst) for kind, name in given.items() if name is not None}
    alphabet = fst._alphabet._replace(**labels)  # type: ignore[arg-type]
    used = alphabet.special_labels
    if len(set(used)) < len(used):
        raise InvalidArgument("failure, rest and any arcs each need a label of their own")
    marked = fst._relabeled([], [], alphabet)
    refuse_mixed_copies(marked)
    return marked


def _label(name: int | str, fst: Fst) -> int:
    label = tokens.as_label(name, fst.input_type)
    if not EPSILON < label <= MAX_LABEL:
        hint = "`backoff_to_failure` turns epsilons into failure arcs" if label == EPSILON else None
        raise InvalidArgument(f"label {label} cannot mark special arcs", hint=hint)
    return label


def expand_special_arcs(fst: Operand) -> Fst:
    """Return an equivalent machine with an ordinary arc for each label that a special one matches.

    Rest and any arcs stand for every byte, or for every symbol of the input table.
    """
    return as_plain_fst(fst)


def backoff_to_failure(fst: Operand, label: int | str = EPSILON) -> Fst:
    """Return a back-off model whose epsilon arcs, or those that read `label`, are failure arcs.

    Epsilons let a path back off even where the longer n-gram exists. Failure arcs do not, and so
    give the model's own probabilities.
    """
    fst = as_plain_fst(fst)
    old = tokens.as_label(label, fst.input_type)
    offsets, _, arcs = fst.arrays()
    states = offsets.searchsorted((arcs["input"] == old).nonzero()[0], side="right") - 1
    if (twice := states[1:][states[1:] == states[:-1]]).size:
        raise InvalidArgument(
            f"state {twice[0]} has several back-off arcs, so this is no back-off model"
        )
    if old != EPSILON:
        return with_special_arcs(fst, failure=old)

    alphabet, acceptor = fst._alphabet, fst.is_acceptor
    if isinstance(table := alphabet.input, SymbolTable):
        name = unused_symbol(FAILURE_SYMBOL, table)
        table = table.extended([name])
        alphabet = alphabet._replace(
            input=table, output=table if acceptor else alphabet.output, failure=table[name]
        )
    else:
        alphabet = alphabet._replace(failure=generated_label("phi"))
    change = [(EPSILON, alphabet.failure or EPSILON)]
    return Fst(_core.relabel(fst._core, change, change if acceptor else []), alphabet)


def complement(fst: Operand, *, max_states: int | None = None) -> Fst:
    """Return the acceptor of the strings that an unweighted acceptor lacks.

    They are the strings of its table's symbols, or else all texts. A machine of code points is
    refused, since it would take a million arcs for each state.
    """
    fst = as_fst(fst)
    return difference(_all_strings(fst), fst, max_states=max_states)


def _all_strings(like: Fst) -> Fst:
    from grmkit.fst.characters.acceptors import any_character

    token_type = like.input_type
    if token_type == "utf8":
        raise InvalidArgument(
            "cannot complement a machine of code points",
            hint="subtract it from the strings that matter",
        )
    if not isinstance(token_type, SymbolTable):
        return convert(any_character().star().optimize(), like.semiring)
    builder = FstBuilder(semiring=like.semiring, token_type=token_type)
    builder.set_final(hub := builder.add_state())
    words = set(token_type.values()) - {EPSILON, *like._alphabet.special_labels}
    builder.add_arcs(hub, hub, sorted(words))
    return builder.build()


def accepts_nothing(fst: Fst) -> bool:
    """`Fst.is_empty` where there are special arcs, which others may keep from ever being taken.

    They are spelt out only until a final state is met. In a back-off model that is the start.
    """
    from grmkit.fst.lazy.machine import LazyFst

    if fst.start is None or _core.connect(fst._core).start is None:
        return True
    view = LazyFst(_core.lazy_view(fst._core), fst._alphabet)
    # One label that no arc has will do for all such. Only bytes can run out.
    used = {*fst.labels("input"), *fst._alphabet.special_labels} - {EPSILON}
    other = next(label for label in count(1) if label not in used)
    is_label = fst.input_type != "byte" or other < 256
    plain = view._without_special_arcs(sorted({*used, other} if is_label else used))
    zero, waiting = fst.semiring.zero, [plain.start or 0]
    seen = set(waiting)
    while waiting:
        if plain.final(state := waiting.pop()) != zero:
            return False
        found = {arc.target for arc in plain.arcs(state) if arc.weight != zero} - seen
        seen |= found
        waiting += found
    return True
