"""Warns of a regex in a rule whose anchor is meant to see the text around it, which it cannot."""

from __future__ import annotations

import re
from collections.abc import Iterable

from grmkit.compilers.grm import syntax
from grmkit.compilers.grm.syntax import Expression, Source
from grmkit.errors import amending_warnings, warn

_MAY_HAVE_ANCHOR = re.compile(r"(?<!\[)\^|\$|\\[AZzbB]")
_FOR_ENDS = 'in a context, the start of the text is `"[BOS]"` and its end `"[EOS]"`'
_FOR_WORDS = (
    'for whole words, write `|| "[BOS]" | /\\W/ _ /\\W/ | "[EOS]"`, '
    "or use `word_start` and `word_end` of chars.grm"
)

_Anchored = tuple[syntax.Regex, str]


class Anchors:
    """Follows the names of one scope. It reads only the source, so the cache changes nothing."""

    def __init__(self, source: Source):
        self._source = source
        self._by_name: dict[str, _Anchored] = {}

    def note(self, definition: syntax.Definition) -> None:
        if found := self._first([definition.value]):
            self._by_name[definition.name.text] = found

    def check_rule(self, parts: Iterable[Expression | None]) -> None:
        if found := self._first(parts):
            regex, anchor = found
            warn(
                f"in a rule, `{anchor}` sees only what its own regex matches, not the text around",
                place=self._source.place(regex.span),
                hint=_FOR_WORDS if anchor in (r"\b", r"\B") else _FOR_ENDS,
            )

    def _first(self, nodes: Iterable[Expression | None]) -> _Anchored | None:
        """An operand of `@` or `-` is passed over: it is a filter on whole strings."""
        waiting = list(nodes)
        for node in waiting:
            match node:
                case syntax.Regex() if anchor := _outer_anchor(node.pattern):
                    return node, anchor
                case syntax.Name() if node.text in self._by_name:
                    return self._by_name[node.text]
                case syntax.Chain(operator="concat" | "union" | "cross"):
                    waiting += node.operands
                case syntax.Repeat() | syntax.Weighted():
                    waiting.append(node.operand)
                case syntax.Call() if node.function.text == "Optimize":
                    waiting += node.arguments
        return None


def _outer_anchor(pattern: str) -> str | None:
    if not _MAY_HAVE_ANCHOR.search(pattern):
        return None
    from grmkit.compilers.regex.syntax import outer_anchor, parse

    with amending_warnings(lambda _: None):  # compiling the regex has given them
        anchor = outer_anchor(parse(pattern))
    return anchor.source if anchor else None
