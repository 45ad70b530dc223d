"""The names and strings of HTK's Standard Lattice Format (The HTK Book, "SLF")."""

from __future__ import annotations

import re

from grmkit.fst.tokens import check_text

NO_WORD = "!NULL"

# The short form of each long name. What a name means depends on the kind of its line.
HEADER_NAMES = {"VERSION": "V", "UTTERANCE": "U", "SUBLAT": "S", "NODES": "N", "LINKS": "L"}
NODE_NAMES = {"time": "t", "WORD": "W", "var": "v", "div": "d", "acoustic": "a"}
LINK_NAMES = NODE_NAMES | {"START": "S", "END": "E", "language": "l", "ngram": "n"}

SCALES = {"acscale": "acoustic_scale", "lmscale": "lm_scale", "prscale": "pronunciation_scale"}
SCORES = {"a": "acoustic", "l": "graph", "r": "pronunciation"}

_QUOTED = re.compile(r"""(["'])((?:\\.|(?!\1)[^\\])*+)\1""")
_ESCAPE = re.compile(rb"\\([0-3][0-7][0-7]|.)")
_RESERVED = re.compile(r"""^["']|[\\ \x00-\x1f]""")


def unquoted(text: str) -> str:
    """The string that a value spells.

    Raises:
        UnicodeDecodeError: its octal escapes are not UTF-8.
    """
    if quoted := _QUOTED.fullmatch(text):
        text = quoted[2]
    return _ESCAPE.sub(_unescaped, text.encode()).decode() if "\\" in text else text


def _unescaped(escape: re.Match[bytes]) -> bytes:
    return bytes([int(escape[1], 8)]) if len(escape[1]) == 3 else escape[1]


def quoted(text: str) -> str:
    check_text(text)
    if " " in text and text.isprintable():
        return '"' + re.sub(r'["\\]', r"\\\g<0>", text) + '"'
    return _RESERVED.sub(_escaped, text)


def _escaped(found: re.Match[str]) -> str:
    return "\\" + (found[0] if found[0] > " " else f"{ord(found[0]):03o}")
