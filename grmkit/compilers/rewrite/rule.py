"""The parts of a rule: checked, brought to one token type, and the text that they pass through."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from grmkit.compilers.rewrite.boundaries import (
    BOUNDARIES,
    check_boundaries,
    is_only_boundaries,
    with_boundaries_apart,
)
from grmkit.errors import InvalidArgument
from grmkit.fst import Fst, convert, from_labels, text, union
from grmkit.fst.characters.acceptors import any_character
from grmkit.fst.generated import BOS_LABEL, is_reserved
from grmkit.fst.operands import Operand, as_plain_fst
from grmkit.fst.retyping import Tape, common_type, retyped
from grmkit.fst.symbols import MAX_LABEL, SymbolTable
from grmkit.fst.tokens import TokenType, check_text, extended_for
from grmkit.fst.wildcards import widened


class Rule(NamedTuple):
    """Apply `change` to what stands between `left` and `right`."""

    change: Operand
    left: Operand = ""
    right: Operand = ""


class Parts(NamedTuple):
    """A `Rule` as machines. The contexts are unweighted tropical acceptors."""

    change: Fst
    left: Fst
    right: Fst


def token_type_of(operands: Sequence[Operand]) -> TokenType:
    """The one token type that a rule reads and writes, since it copies most of its input."""
    texts = [each for each in operands if isinstance(each, str)]
    for string in texts:
        check_text(string)
    machines = [as_plain_fst(each) for each in operands if not isinstance(each, str)]
    machines = [each for each in machines if not is_only_boundaries(each)]
    tapes: list[Tape] = [(each, "input") for each in machines]
    tapes += [(each, "output") for each in machines]
    return extended_for(common_type(tapes), texts)


def typed(operand: Operand, token_type: TokenType) -> Fst:
    """`operand` with `token_type`, which comes from `token_type_of`, on both sides."""
    if isinstance(operand, str):
        return text(operand, token_type=token_type)
    if operand._alphabet.wildcards:
        operand = widened(operand, [(text("", token_type=token_type), "input")])
    return retyped(as_plain_fst(operand), token_type, token_type)


def unweighted_acceptor(operand: Operand, token_type: TokenType, name: str) -> Fst:
    """As `typed`, for an operand that is only a set of strings. Errors call it `name`."""
    fst = typed(operand, token_type)
    if not fst.is_acceptor:
        raise InvalidArgument(
            f"{name} is a transducer, not an acceptor", hint="`project` keeps one side of it"
        )
    if fst.is_weighted:
        raise InvalidArgument(
            f"{name} is weighted", hint="put the weight on the change; `rmweight` removes it here"
        )
    return convert(fst, "tropical")


def _context(operand: Operand, token_type: TokenType, name: str) -> Fst:
    context = unweighted_acceptor(operand, token_type, name)
    if isinstance(operand, str):
        return context
    check_boundaries(operand, token_type, name)
    return with_boundaries_apart(context)


def parts_of(rule: Rule, token_type: TokenType) -> Parts:
    return Parts(
        typed(rule.change, token_type),
        _context(rule.left, token_type, "the left context"),
        _context(rule.right, token_type, "the right context"),
    )


def any_text(token_type: TokenType, rules: Iterable[Parts], markers: Iterable[int]) -> Fst:
    """Any string of characters, of `markers`, and of the generated labels that `rules` mention."""
    labels = set()
    for label in markers:
        if not (isinstance(label, int) and 0 < label <= MAX_LABEL):
            raise InvalidArgument(f"the marker {label!r} is not a label from 1 to 2^31 - 1")
        labels.add(label)
    for change, left, right in rules:
        labels |= _markers_in(change)
        labels |= (_markers_in(left) | _markers_in(right)) - BOUNDARIES.keys()
    return _any_text(token_type, frozenset(labels))


def _markers_in(fst: Fst) -> set[int]:
    labels = fst.labels("input") + ([] if fst.is_acceptor else fst.labels("output"))
    if fst.input_type == "byte":
        return {label for label in labels if label > 0xFF}
    markers = {label for label in labels if label >= BOS_LABEL and is_reserved(label)}
    if isinstance(table := fst.input_type, SymbolTable):
        return {label for label in markers if table.symbol(label) is None}
    return markers


@lru_cache(maxsize=4)
def _any_text(token_type: TokenType, markers: frozenset[int]) -> Fst:
    singles = (from_labels([label], token_type=token_type) for label in sorted(markers))
    return union(any_character(token_type), *singles).star().optimize()
