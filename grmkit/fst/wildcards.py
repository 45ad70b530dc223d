"""Makes rest and any arcs match and copy by symbol, whatever tables they meet.

The core knows only numbers: it takes an arc with its special label on both sides for a copy, and
writes the number that it read.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from weakref import WeakKeyDictionary

from grmkit.errors import InvalidArgument
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.machine import Fst
from grmkit.fst.retyping import Tape, merged, retyped
from grmkit.fst.symbols import MAX_LABEL, SymbolTable
from grmkit.fst.tokens import Side, TokenType

# Merging large tables would be most of the time of each composition with a short text.
_followable: WeakKeyDictionary[Fst, Fst] = WeakKeyDictionary()


def followable(fst: Fst) -> Fst:
    """`fst` with the same states and arcs, numbered so that the core copies what it should."""
    alphabet = fst._alphabet
    if not alphabet.wildcards or alphabet.input == alphabet.output:
        return fst
    if fst not in _followable:
        _followable[fst] = _renumbered_for_copies(fst)
    return _followable[fst]


def _renumbered_for_copies(fst: Fst) -> Fst:
    alphabet = fst._alphabet
    if not fst._is_lazy:
        refuse_mixed_copies(fst)
    input, output = alphabet.input, alphabet.output
    if isinstance(input, SymbolTable) and isinstance(output, SymbolTable) and _may_copy(alphabet):
        output = merged([input, output])
        fst = retyped(fst, input, output)
    # Where the two sides of an arc have one number by chance, the input gets one that is spare.
    moved = {
        label: spare
        for spare, label in enumerate(alphabet.wildcards, MAX_LABEL - 2)
        if _symbol(label, input) != _symbol(label, output) and _may_keep(fst, label)
    }
    return fst._relabeled([*moved.items()], [], alphabet.renumbered(input, output, moved))


def refuse_mixed_copies(fst: Fst) -> None:
    """Refuse an arc that would copy one kind of token as another."""
    input, output = fst.input_type, fst.output_type
    for label in fst._alphabet.wildcards if _kind(input) != _kind(output) else ():
        if _symbol(label, input) == _symbol(label, output) and _may_keep(fst, label):
            raise InvalidArgument(
                f"a rest or any arc cannot copy {_kind(input)} as {_kind(output)}",
                hint="give both sides the same token type",
            )


def widened(fst: Fst, tapes: Sequence[Tape]) -> Fst:
    """`fst` with a table in which its rest and any arcs also stand for the words of `tapes`."""
    return widened_to(fst, (word for tape in tapes for word in words_of(*tape)))


def widened_to(fst: Fst, words: Iterable[str]) -> Fst:
    """`fst` with a table in which its rest and any arcs also stand for `words`."""
    old = fst._alphabet
    if not old.wildcards or not isinstance(old.input, SymbolTable):
        return fst
    table = old.input.extended(words)
    return retyped(fst, table, table if old.output == old.input else old.output)


def words_of(fst: Fst, side: Side) -> list[str]:
    """Those of one side's table, without the names of epsilon and of special arcs."""
    alphabet = fst._alphabet
    if not isinstance(table := alphabet.side(side), SymbolTable):
        return []
    marks = {_symbol(label, alphabet.input) for label in alphabet.special_labels}
    return [word for word, label in table.items() if label and word not in marks]


def feeding(first: Fst, second: Fst) -> Fst:
    """`first`, where its rest and any arcs may copy, `widened` to the words that `second` reads."""
    return widened(first, [(second, "input")]) if _may_copy(first._alphabet) else first


def _may_copy(alphabet: Alphabet) -> bool:
    """Whether the output table lets a rest or any arc write its own symbol."""
    names = (_symbol(label, alphabet.input) for label in alphabet.wildcards)
    table = alphabet.output
    return isinstance(table, SymbolTable) and any(name is None or name in table for name in names)


def _may_keep(fst: Fst, label: int) -> bool:
    """Whether an arc may have `label` on both sides."""
    if fst._is_lazy:
        return True
    arcs = fst.arrays().arcs
    return bool(((arcs["input"] == label) & (arcs["output"] == label)).any())


def _symbol(label: int, token_type: TokenType) -> str | None:
    return token_type.symbol(label) if isinstance(token_type, SymbolTable) else None


def _kind(token_type: TokenType) -> str:
    if isinstance(token_type, SymbolTable):
        return "a symbol table's words"
    return "bytes" if token_type == "byte" else "code points"
