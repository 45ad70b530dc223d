"""Spaces at which input is not split, such as U+00A0, between the bare words of a grammar.

One may be meant, as in a French `10 000`, or have been pasted in for a plain space.
"""

from __future__ import annotations

import re

from grmkit.compilers.cfg.notations.text import Span, Text
from grmkit.errors import quote, warn

_ODD_SPACE = re.compile(r"[^\S \t\r\n]")
_HINT = "for two words, use a plain space; for one, put it in double quotes"


class OddSpaces:
    """Is shown the bare words of one text in order, and warns once of each kind of doubt."""

    def __init__(self, text: Text):
        self._text = text
        self._last_end: int | None = None
        self._warned: set[str] = set()

    @staticmethod
    def are_in(text: Text) -> bool:
        return bool(_ODD_SPACE.search(text.content))

    def check_inside(self, word: str, span: Span) -> None:
        if found := _ODD_SPACE.search(word):
            self._warn("joins", f"{_name(found[0])} makes one word of {quote(word)}", span)

    def check_before(self, span: Span) -> None:
        """Two words with only such spaces between them would be one in an input."""
        start, self._last_end = self._last_end, span[1]
        gap = "" if start is None else self._text.content[start : span[0]]
        if gap and all(map(_ODD_SPACE.match, gap)):
            message = f"{_name(gap[0])} parts two words here, but not in an input"
            self._warn("parts", message, (span[0] - len(gap), span[0]))

    def _warn(self, kind: str, message: str, span: Span) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            warn(message, place=self._text.place(span), hint=_HINT)


def _name(space: str) -> str:
    return f"the space U+{ord(space):04X}"
