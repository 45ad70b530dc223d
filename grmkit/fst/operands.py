"""Brings the operands of an algorithm to one semiring and one numbering of symbols."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from grmkit.errors import Error, InvalidArgument, quote, warn
from grmkit.fst import tokens
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.builder import text
from grmkit.fst.generated import is_reserved
from grmkit.fst.machine import Fst
from grmkit.fst.numeric_semirings import TROPICAL
from grmkit.fst.semiring import Law, Semiring
from grmkit.fst.symbols import EPSILON, SymbolTable
from grmkit.fst.tokens import Side, TokenType

Operand: TypeAlias = Fst | str
Tape: TypeAlias = tuple[Fst, Side]
"""One side of one machine."""


def as_fst(operand: Operand) -> Fst:
    """`operand` as a machine, special arcs and all."""
    return as_machines([operand], "input")[0]


def as_plain_fst(operand: Operand) -> Fst:
    """`operand` for an algorithm that knows nothing of special arcs."""
    return without_special_arcs(as_fst(operand))


def as_machines(operands: Sequence[Operand], facing: Side) -> list[Fst]:
    """The operands as machines of one semiring.

    A text takes its semiring from the first machine, and its token type from that one's `facing`
    side.
    """
    machines = [operand for operand in operands if isinstance(operand, Fst)]
    semiring = common_semiring(machines)
    token_type = machines[0]._alphabet.side(facing) if machines else "byte"
    texts = [operand for operand in operands if not isinstance(operand, Fst)]
    for string in texts:
        if not isinstance(string, str):
            raise InvalidArgument(f"expected an Fst or a str, not {type(string).__name__}")
    token_type = tokens.extended_for(token_type, texts)
    return [
        each if isinstance(each, Fst) else text(each, token_type=token_type, semiring=semiring)
        for each in operands
    ]


def common_semiring(machines: Sequence[Fst]) -> Semiring:
    found = list(dict.fromkeys(machine.semiring for machine in machines))
    if len(found) > 1:
        raise InvalidArgument(
            f"cannot combine a {found[0].name} machine with a {found[1].name} one",
            hint="`convert` gives a machine another semiring",
        )
    return found[0] if found else TROPICAL


def require(fst: Fst, verb: str, *laws: Law, hint: str | None = None) -> None:
    """Refuse to `verb` unless `laws` hold, or cannot matter because every weight stays one."""
    semiring = fst.semiring
    if all(map(semiring.has, laws)):
        return
    if fst._is_lazy or fst.is_weighted or not semiring.has("idempotent"):
        semiring._require(verb, *laws, hint=hint)


def without_special_arcs(fst: Fst) -> Fst:
    """An equivalent machine in which each label that a special arc matches has an arc."""
    alphabet = fst._alphabet
    if not alphabet.has_special_arcs:
        return fst
    labels = _every_label(alphabet)
    with explained(fst, "cannot expand the failure, rest or any arcs"):
        return fst._without_special_arcs(labels)


def _every_label(alphabet: Alphabet) -> list[int]:
    if alphabet.rest is None and alphabet.any is None:
        return []
    if alphabet.input == "utf8":
        raise InvalidArgument(
            "over code points, only `apply` and `compose` can follow rest and any arcs",
            hint="each would take a million arcs",
        )
    table = alphabet.input
    return (
        [label for label in table.values() if label]
        if isinstance(table, SymbolTable)
        else [*range(1, 256)]
    )


def facing_each_other(first: Operand, second: Operand) -> tuple[Fst, Fst, Alphabet]:
    """The operands of a composition, agreeing on the side between them, and its alphabet."""
    left, right = as_machines([first, second], "output" if isinstance(first, Fst) else "input")
    if all(each._is_lazy or each.is_weighted for each in (left, right)):
        left.semiring._require("compose two weighted machines", "commutative")
    left = without_special_arcs(left)
    middle = common_type([(left, "output"), (right, "input")])
    left = retyped(left, middle if _stays_acceptor(left) else left.input_type, middle)
    right = retyped(right, middle, middle if _stays_acceptor(right) else right.output_type)
    return left, right, Alphabet(left.input_type, right.output_type, unknown=left._alphabet.unknown)


def _stays_acceptor(fst: Fst) -> bool:
    """Whether its other side should be renumbered too, as it must if a rest arc copies."""
    copies = fst._is_lazy or fst._alphabet.has_special_arcs
    return fst.input_type == fst.output_type if copies else fst.is_acceptor


def on_one_alphabet(operands: Sequence[Operand]) -> tuple[list[Fst], Alphabet]:
    """The operands without special arcs, renumbered to agree on each side."""
    machines = [without_special_arcs(each) for each in as_machines(operands, "input")]
    input_type = common_type([(machine, "input") for machine in machines])
    output_type = common_type([(machine, "output") for machine in machines])
    renumbered = [retyped(machine, input_type, output_type) for machine in machines]
    unknown = {machine._alphabet.unknown for machine in renumbered} - {None}
    alphabet = Alphabet(
        input_type, output_type, unknown=unknown.pop() if len(unknown) == 1 else None
    )
    return renumbered, alphabet


def common_type(tapes: Sequence[Tape]) -> TokenType:
    """A token type that can hold all of `tapes`. Tables are merged by symbol."""
    types = [fst._alphabet.side(side) for fst, side in tapes]
    if all(each == types[0] for each in types):
        return types[0] if types else "byte"
    needs = [(each, _need(*tape)) for each, tape in zip(types, tapes, strict=True)]
    tables = [each for each in types if isinstance(each, SymbolTable)]
    if tables and any(isinstance(each, SymbolTable) and need for each, need in needs):
        if any(need and not isinstance(each, SymbolTable) for each, need in needs):
            _warn_of_mixture("a symbol table's words", "characters")
        return _merged(tables)
    if not any(need for _, need in needs):
        return tables[0] if tables else types[0]
    exact = [each for each, need in needs if need == _EXACT_TYPE]
    if len(set(exact)) > 1:
        _warn_of_mixture("bytes", "code points")
    return exact[0] if exact else "utf8" if "utf8" in types else "byte"


_ANY_TYPE, _ANY_CHARACTERS, _EXACT_TYPE = range(3)


def _need(fst: Fst, side: Side) -> int:
    """How much a side depends on its token type. ASCII is the same in bytes and code points."""
    if fst._is_lazy:
        return _EXACT_TYPE
    properties = fst._core.properties()
    highest = properties.max_input if side == "input" else properties.max_output
    if highest == EPSILON:
        return _ANY_TYPE
    if isinstance(fst._alphabet.side(side), SymbolTable):
        return _EXACT_TYPE
    if is_reserved(highest) and all(map(is_reserved, fst.labels(side))):
        return _ANY_TYPE
    ascii_only = highest < 0x80 or all(
        each < 0x80 or is_reserved(each) for each in fst.labels(side)
    )
    return _ANY_CHARACTERS if ascii_only else _EXACT_TYPE


def _warn_of_mixture(first: str, second: str) -> None:
    warn(
        f"one operand holds {first} and another {second}, so they are matched label for label",
        hint="give both the same token type",
    )


def _merged(tables: Sequence[SymbolTable]) -> SymbolTable:
    distinct = {id(table): table for table in tables[1:] if table is not tables[0]}.values()
    return tables[0].extended(word for table in distinct for word, label in table.items() if label)


def retyped(fst: Fst, input_type: TokenType, output_type: TokenType) -> Fst:
    """`fst` with these token types, which come from `common_type`."""
    old = fst._alphabet
    if (old.input, old.output) == (input_type, output_type):
        return fst
    inputs = _renumbering(fst, "input", input_type)
    outputs = _renumbering(fst, "output", output_type)
    alphabet = old.renumbered(input_type, output_type, inputs)
    return fst._relabeled(list(inputs.items()), list(outputs.items()), alphabet)


def _renumbering(fst: Fst, side: Side, new: TokenType) -> dict[int, int]:
    old = fst._alphabet.side(side)
    if old is new or not (isinstance(old, SymbolTable) and isinstance(new, SymbolTable)):
        return {}
    changes = {}
    for label in filter(None, old.values()) if fst._is_lazy else fst.labels(side):
        symbol = old.symbol(label)
        if symbol is None and is_reserved(label) and new.symbol(label) is None:
            continue
        if symbol is None:
            raise InvalidArgument(f"{side} label {label} is not in the machine's symbol table")
        if new[symbol] != label:
            changes[label] = new[symbol]
    return changes


class _Spelt(list[Sequence[int]]):
    """Witnesses that are in their error's message already. Its braces are now the user's text."""


@contextmanager
def explained(fst: Fst | Alphabet, what: str, hint: str | None = None) -> Iterator[None]:
    """Reword an error from the core: say `what` failed, and spell its witnesses in symbols."""
    try:
        yield
    except Error as error:
        if error.witnesses and not isinstance(error.witnesses, _Spelt):
            token_type = fst.input_type if isinstance(fst, Fst) else fst.input
            spelt = (quote(tokens.decode(labels, token_type)) for labels in error.witnesses)
            error.message, error.witnesses = error.message.format(*spelt), _Spelt(error.witnesses)
        error.message = f"{what}: {error.message}"
        error.hint = error.hint or hint
        error.args = (error.message,)
        raise
