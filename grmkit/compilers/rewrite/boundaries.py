"""`BOS` and `EOS`, and how they are told from the characters and words that share their labels."""

from __future__ import annotations

from grmkit.errors import InvalidArgument, quote
from grmkit.fst import Fst, from_labels
from grmkit.fst.generated import BOS_LABEL, EOS_LABEL
from grmkit.fst.symbols import MAX_LABEL, SymbolTable
from grmkit.fst.tokens import TokenType, spell

BOS = from_labels([BOS_LABEL])
"""The start of the string, in a left context."""
EOS = from_labels([EOS_LABEL])
"""The end of the string, in a right context."""

BOUNDARIES = {BOS_LABEL: "[BOS]", EOS_LABEL: "[EOS]"}

# Added to the two labels where they are code points as well.
_SHIFT = MAX_LABEL - EOS_LABEL
_NO_LABEL = -1


def is_only_boundaries(fst: Fst) -> bool:
    """Whether `fst` is made of `BOS` and `EOS` alone, and so fits any token type."""
    is_candidate = fst.input_type == "byte" and fst.is_acceptor
    return is_candidate and all(label in BOUNDARIES for label in fst.labels("input"))


def boundary_labels(token_type: TokenType) -> tuple[int, int]:
    """What contexts see before and after the string, once `with_boundaries_apart` has run."""
    if token_type == "utf8":
        return BOS_LABEL + _SHIFT, EOS_LABEL + _SHIFT
    before, after = (_NO_LABEL if _is_word(each, token_type) else each for each in BOUNDARIES)
    return before, after


def check_boundaries(context: Fst, token_type: TokenType, name: str) -> None:
    """Refuse a boundary that would be read as a word."""
    for label in context.labels("input") if is_only_boundaries(context) else ():
        if _is_word(label, token_type):
            word = quote(spell(label, token_type))
            raise InvalidArgument(
                f"{name} has a boundary, but its label {label} is the word {word}",
                hint=f"number the words so that {BOS_LABEL} and {EOS_LABEL} stay free",
            )


def _is_word(label: int, token_type: TokenType) -> bool:
    symbol = token_type.symbol(label) if isinstance(token_type, SymbolTable) else None
    return symbol not in (None, BOUNDARIES[label])


def with_boundaries_apart(context: Fst) -> Fst:
    """`context` with labels for its boundaries that no character of a text has."""
    if context.input_type != "utf8":
        return context
    changes = list(zip(BOUNDARIES, boundary_labels("utf8"), strict=True))
    return context._relabeled(changes, changes, context._alphabet)
