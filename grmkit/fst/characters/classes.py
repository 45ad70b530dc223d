r"""Writes a set of characters as the shortest class that means it: `x`, `[a-z]`, `[^"]`, `\w`."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from typing import TypeAlias

from grmkit.fst.characters.categories import categories
from grmkit.fst.characters.sets import DOT, TEXT, CharacterSet

Spelling: TypeAlias = Callable[[str], str]

_ASCII = CharacterSet.of([(0, 0x80)])
_CONTROLS = dict(zip("\t\n\v\f\r", "tnvfr", strict=True))
_SPECIAL_IN_CLASS = "\\[]^-"
_FEW_RANGES = 5  # fewer than any category has


def escaped(char: str) -> str:
    """`char` itself if it can be seen on its own, and otherwise the escape that `re` has for it."""
    if char.isprintable() and not unicodedata.category(char).startswith("M"):
        return char
    if char in _CONTROLS:
        return "\\" + _CONTROLS[char]
    code = ord(char)
    if char.isascii():
        return f"\\x{code:02x}"
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"


def class_of(characters: CharacterSet, spell: Spelling = escaped) -> str:
    """The class in `re`'s syntax, up to NUL and the surrogates, with members spelt by `spell`."""
    if characters == TEXT:
        return r"[\s\S]"
    if characters == DOT:
        return "."
    listings = [("", _members(characters, spell))]
    if characters - _ASCII and characters <= TEXT:
        listings.append(("^", _members(~characters, spell)))
    forms = (
        members if re.fullmatch(r"\\[wWdDsS]", sign + members) else f"[{sign}{members}]"
        for sign, members in listings
    )
    return min(forms, key=len)


def _members(characters: CharacterSet, spell: Spelling) -> str:
    """What goes between the brackets."""
    names, rest = "", characters
    if characters - _ASCII and len(characters.ranges) > _FEW_RANGES:
        for name, category in categories().items():
            if category <= characters and category & rest:
                names, rest = names + name, rest - category
    if len(rest.ranges) > len(characters.ranges):
        names, rest = "", characters
    return names + "".join(_range(start, stop, spell) for start, stop in rest.ranges)


def _range(start: int, stop: int, spell: Spelling) -> str:
    def member(code: int) -> str:
        return "\\" + chr(code) if chr(code) in _SPECIAL_IN_CLASS else spell(chr(code))

    if stop - start > 2:
        return f"{member(start)}-{member(stop - 1)}"
    return "".join(map(member, range(start, stop)))
