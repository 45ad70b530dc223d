r"""The characters that a literal, an escape or a class matches.

`re` itself is asked how case is folded, so that it follows the Unicode version of the running
Python, quirks and all.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache

from grmkit.fst.characters.categories import CATEGORIES, category, scripts
from grmkit.fst.characters.sets import DOT, TEXT, CharacterSet

CHARACTER = r"""
    \\x[0-9a-fA-F]{2} | \\u[0-9a-fA-F]{4} | \\U[0-9a-fA-F]{8} | \\N\{[^}]*\} | \\[0-7]{1,3} | \\?.
"""
r"""One character as it is written, or a category such as `\d`."""

_MEMBER = re.compile(rf"({CHARACTER}) (?: - ({CHARACTER}) )?", re.VERBOSE | re.DOTALL)
_CONTROLS = dict(zip("abfnrtv", b"\a\b\f\n\r\t\v", strict=True))


@lru_cache(maxsize=4096)
def matched_by(source: str, flags: int) -> CharacterSet:
    """What `source` matches: a valid `CHARACTER`, a dot, or a class in brackets."""
    if source == ".":
        return TEXT if flags & re.DOTALL else DOT
    listed = CharacterSet.union(part for _, _, part in members(source, flags))
    exact = ~listed if source.startswith("[^") else listed
    if not flags & re.IGNORECASE:
        return exact
    cased, cased_set = _cased()
    folded = re.findall(source, cased, flags & (re.IGNORECASE | re.ASCII))
    return (exact - cased_set) | CharacterSet.of_text(folded)


def members(source: str, flags: int) -> Iterator[tuple[int, int, CharacterSet]]:
    """Each character, range or category that `source` lists, after its start and its end."""
    in_brackets = source.startswith("[")
    first = in_brackets + source.startswith("[^")
    for member in _MEMBER.finditer(source, first, len(source) - in_brackets):
        low, high = member[1], member[2] or member[1]
        if low in CATEGORIES:
            yield *member.span(), category(low, flags & re.ASCII)
        else:
            written = CharacterSet.of([(_code_point(low), _code_point(high) + 1)])
            yield *member.span(), written & TEXT


def _code_point(written: str) -> int:
    if len(written) == 1:
        return ord(written)
    kind = written[1]
    if kind in "xuU":
        return int(written[2:], 16)
    if kind in "01234567":
        return int(written[1:], 8)
    if kind == "N":
        return ord(unicodedata.lookup(written[3:-1]))
    return _CONTROLS.get(kind, ord(kind))


@cache
def _cased() -> tuple[str, CharacterSet]:
    """The characters that have another case: the only ones that folding adds or takes away."""

    def has_case(text: str) -> bool:
        return not text.lower() == text == text.upper()

    blocks = (scripts()[start : start + 256] for start in range(0, len(scripts()), 256))
    cased = "".join(char for block in filter(has_case, blocks) for char in filter(has_case, block))
    return cased, CharacterSet.of_text(cased)
