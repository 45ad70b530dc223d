"""Finds one token type for several sides of machines, and renumbers them to it by symbol."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from grmkit.errors import InvalidArgument, warn
from grmkit.fst.generated import is_reserved
from grmkit.fst.machine import Fst
from grmkit.fst.symbols import EPSILON, SymbolTable
from grmkit.fst.tokens import Side, TokenType

Tape: TypeAlias = tuple[Fst, Side]
"""One side of one machine."""


def common_type(tapes: Sequence[Tape]) -> TokenType:
    """A token type that can hold all of `tapes`. Tables are merged by symbol."""
    types = [fst._alphabet.side(side) for fst, side in tapes]
    if all(each == types[0] for each in types):
        return types[0] if types else "byte"
    needs = [(each, _need(*tape)) for each, tape in zip(types, tapes, strict=True)]
    tables = [each for each in types if isinstance(each, SymbolTable)]
    if tables and any(isinstance(each, SymbolTable) and need for each, need in needs):
        if any(need and not isinstance(each, SymbolTable) for each, need in needs):
            _note_mixture(tapes, "a symbol table's words", "characters")
        return merged(tables)
    if not any(need for _, need in needs):
        return tables[0] if tables else types[0]
    exact = [each for each, need in needs if need == _EXACT_TYPE]
    if len(set(exact)) > 1:
        _note_mixture(tapes, "bytes", "code points")
    return exact[0] if exact else "utf8" if "utf8" in types else "byte"


_ANY_TYPE, _ANY_CHARACTERS, _EXACT_TYPE = range(3)


def _need(fst: Fst, side: Side) -> int:
    """How much a side depends on its token type. ASCII is the same in bytes and code points."""
    if fst._is_lazy or _has_wildcards(fst, side):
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


def fits_other_types(fst: Fst, side: Side) -> bool:
    """Whether a side has no word, and no character beyond ASCII."""
    return _need(fst, side) != _EXACT_TYPE


def _has_wildcards(fst: Fst, side: Side) -> bool:
    return side == "input" and bool(fst._alphabet.wildcards)


def _note_mixture(tapes: Sequence[Tape], first: str, second: str) -> None:
    mixture = f"one operand holds {first} and another {second}"
    hint = "give both the same token type"
    if any(_has_wildcards(*tape) for tape in tapes):
        raise InvalidArgument(
            f"{mixture}, and rest or any arcs read only their own kind", hint=hint
        )
    warn(f"{mixture}, so they are matched label for label", hint=hint)


def merged(tables: Sequence[SymbolTable]) -> SymbolTable:
    """The first table, extended by the words of the others."""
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
    changes, marked = {}, fst._alphabet.marked_labels
    used = old.values() if fst._is_lazy else fst.labels(side)
    # A label keeps its mark even if no arc has it.
    for label in filter(None, [*used, *marked] if side == "input" else used):
        symbol = old.symbol(label)
        if symbol is None and (is_reserved(label) or label in marked) and new.symbol(label) is None:
            continue
        if symbol is None:
            raise InvalidArgument(f"{side} label {label} is not in the machine's symbol table")
        if new[symbol] != label:
            changes[label] = new[symbol]
    return changes
