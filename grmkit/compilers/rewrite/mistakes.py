"""Warns of a rule from Python that is valid, but will not match where its author thinks.

The grammar language has checks of its own, which name the place in the source.
"""

from __future__ import annotations

from grmkit.compilers.rewrite.boundaries import BOUNDARIES
from grmkit.compilers.rewrite.rule import Rule, token_type_of, unweighted_acceptor
from grmkit.errors import warn
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.generated import BOS_LABEL, EOS_LABEL
from grmkit.fst.operands import Operand

_FOR_ENDS = "the start of the text is `left=gk.BOS`, and its end `right=gk.EOS`"
_FOR_WORDS = r'for whole words, give `left=gk.BOS | gk.regex(r"\W")`, and `right` with `gk.EOS`'


def warn_of_mistakes(rule: Rule) -> None:
    """`rule` has been compiled, so its parts are of the right kinds."""
    anchors = (part._anchor for part in rule if isinstance(part, Fst))
    if anchor := next(filter(None, anchors), None):
        warn(
            f"in a rule, `{anchor}` sees only what its own regex matches, not the text around",
            hint=_FOR_WORDS if anchor in (r"\b", r"\B") else _FOR_ENDS,
        )
    sides = ("left", rule.left, BOS_LABEL, EOS_LABEL), ("right", rule.right, EOS_LABEL, BOS_LABEL)
    for side, context, own, other in sides:
        name = BOUNDARIES[own]
        # A symbol table may well have such a word.
        if _spells(context, name) and not isinstance(token_type_of(rule), SymbolTable):
            message = f'"{name}" in the {side} context is plain text, and no boundary'
            warn(message, hint=_FOR_ENDS)
        elif _boundaries_in(context) == {other}:
            stray = BOUNDARIES[other].strip("[]")
            warn(f"`{stray}` never matches in the {side} context", hint=_FOR_ENDS)


def _spells(context: Operand, name: str) -> bool:
    """Whether it has that very text, and not just a class of characters that allows it."""
    if isinstance(context, str):
        return name in context
    if context.input_type != "byte" or not set(name.encode()) <= set(context.labels("input")):
        return False
    texts = [name, name.replace("OS", "SO")]
    found, unlike = unweighted_acceptor(context, "byte", "a context").apply_many(texts, jobs=1)
    return found is not None and unlike is None


def _boundaries_in(context: Operand) -> set[int]:
    if isinstance(context, str) or context.input_type != "byte":
        return set()
    return BOUNDARIES.keys() & context.labels("input")
