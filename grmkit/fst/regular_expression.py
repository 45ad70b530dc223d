"""The regular expression of an acceptor."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from grmkit.arguments import check_integer
from grmkit.errors import BudgetExceeded, InvalidArgument
from grmkit.fst import tokens
from grmkit.fst.composition import intersect
from grmkit.fst.machine import Fst
from grmkit.fst.operands import Operand, as_fst, as_plain_fst
from grmkit.fst.optimization import determinize, minimize, rmepsilon
from grmkit.fst.special_arcs import complement
from grmkit.fst.symbols import SymbolTable
from grmkit.fst.transforms import connect, reverse
from grmkit.fst.weights import convert

_NOTHING = r"[^\s\S]"
_FREE_STATES = 2000  # a deterministic form may have this many, and twice those of the machine


def to_regex(fst: Operand, *, max_length: int = 100_000) -> str:
    """Return a pattern with which `re.fullmatch` matches the texts that an acceptor accepts.

    States are eliminated, the cheapest first, from the machine that is deterministic forwards and
    from the one that is so backwards, and the shorter pattern wins. It can be exponentially larger
    than `fst`. Bytes that are not UTF-8 are no text, and are left out.

    Raises:
        InvalidArgument: for a transducer, weights, a symbol table or a label that is no character.
        BudgetExceeded: the pattern passed `max_length` characters, or nests too deeply for `re`.
    """
    from grmkit.fst.characters.blocks import over_blocks
    from grmkit.fst.characters.elimination import eliminate

    check_integer(max_length, "max_length")
    if max_length < 1:
        raise InvalidArgument(f"the length of a pattern must be at least 1, not {max_length}")
    fst = _texts_of(as_fst(fst))
    if fst.start is None:
        return _NOTHING
    fst, blocks = over_blocks(minimize(rmepsilon(fst), push=False))
    best: str | None = None
    failures = []
    for form in _forms(fst):
        # A form that is far behind the best so far is not worth finishing.
        limit = max_length if best is None else min(max_length, 100 + 2 * len(best))
        try:
            pattern = eliminate(form, blocks, limit)
        except BudgetExceeded as error:
            failures.append(error)
            continue
        if best is None or len(pattern) < len(best):
            best = pattern
    if best is None:
        raise failures[0]
    return best


def _texts_of(fst: Fst) -> Fst:
    """The trim tropical acceptor of the texts of `fst`, if a pattern can say all that it does."""
    if isinstance(fst.input_type, SymbolTable):
        raise _refusal("a machine of a symbol table's words", "compose it with their spellings")
    fst = connect(as_plain_fst(fst))
    if not fst.is_acceptor:
        raise _refusal("a transducer", "`project` gives the acceptor of one side")
    if fst.is_weighted:
        raise _refusal("a weighted machine", "`rmweight` drops the weights")
    labels, is_bytes = fst.labels("input"), fst.input_type == "byte"
    for label in labels:
        if label > (0xFF if is_bytes else 0x10FFFF) or 0xD800 <= label < 0xE000:
            name = tokens.spell(label, fst.input_type)
            raise _refusal(f"the label {name}", "`relabel` can make it a character, or epsilon")
    fst = convert(fst, "tropical")
    if is_bytes and max(labels, default=0) >= 0x80:
        every_text = complement("").optional()
        return connect(intersect(fst, every_text))
    return fst


def _refusal(what: str, mend: str) -> InvalidArgument:
    return InvalidArgument(f"cannot write a regex for {what}", hint=mend)


def _forms(fst: Fst) -> Iterator[Fst]:
    """Machines of the same language. Either deterministic one may be far too large to make."""
    budget = _FREE_STATES + 2 * fst.num_states
    with suppress(BudgetExceeded):
        yield minimize(determinize(fst, max_states=budget))
    with suppress(BudgetExceeded):
        backwards = minimize(determinize(reverse(fst), max_states=budget))
        yield connect(rmepsilon(reverse(backwards)))
    if not fst.is_deterministic:
        yield fst
