"""The text on arcs and states, as Graphviz's HTML-like labels.

What the picture itself says, such as ε and weights, is set apart by slant or colour from what the
machine reads and writes, which may be the same letters.
"""

from __future__ import annotations

from collections.abc import Sequence

from grmkit.fst import tokens
from grmkit.fst.characters.categories import categories
from grmkit.fst.characters.classes import class_of, escaped
from grmkit.fst.characters.sets import RESERVED, TEXT, CharacterSet, without_reserved
from grmkit.fst.characters.view import STRAY_BYTE, Edge, Symbol, Token
from grmkit.fst.generated import generated_name
from grmkit.fst.machine import Fst
from grmkit.fst.semiring import Weight
from grmkit.fst.tokens import Side

GREY = "#666666"
_LONGEST = 48  # characters in a class, a word or a weight
_LONGEST_CLASS = 24  # beyond this a shorter form is sought

# Graphviz replaces \N, \G and the like even here, and a lone bracket upsets its parser.
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "]": "&#93;", "\\": "\\\\"}
)


def plain(text: str, limit: int = _LONGEST) -> str:
    """Markup that shows any `text` as it is, but for control characters and a long middle."""
    if len(text) > limit:
        text = f"{text[: limit * 2 // 3]}…{text[-limit // 3 :]}"
    return "".join(char if char.isprintable() else escaped(char) for char in text).translate(
        _ESCAPES
    )


def _sign(letter: str) -> str:
    return f"<i>{letter}</i>"


def _grey(markup: str) -> str:
    return f'<font color="{GREY}">{markup}</font>'


def _visible(char: str) -> str:
    if 0x80 <= (byte := ord(char) - STRAY_BYTE) <= 0xFF:
        return f"\\x{byte:02x}"
    return {" ": "␣", "␣": r"\u2423"}.get(char) or escaped(char)


class Labels:
    """Spells the labels and weights of one machine."""

    def __init__(self, fst: Fst):
        alphabet = self._alphabet = fst._alphabet
        self._semiring = fst.semiring
        self._signs = {alphabet.failure: "φ", alphabet.rest: "ρ", alphabet.any: "σ"}

    def of_edges(self, edges: Sequence[Edge], most_lines: int) -> str:
        shown = edges if len(edges) <= most_lines else edges[: most_lines - 1]
        lines = list(map(self._line, shown))
        if left_out := len(edges) - len(shown):
            lines.append(_grey(f"… {left_out:,} more"))
        # The table is a margin, without which the text touches the arrow.
        return f'<table border="0" cellpadding="1"><tr><td>{"<br/>".join(lines)}</td></tr></table>'

    def weight(self, weight: Weight) -> str:
        """`weight` after a slash, or nothing if it is one."""
        if weight == self._semiring.one:
            return ""
        return _grey("/" + plain(self._semiring.format(weight)))

    def is_failure(self, edge: Edge) -> bool:
        return edge.input == ((self._alphabet.failure,),)

    def _line(self, edge: Edge) -> str:
        line = self._side(edge.input, "input")
        if edge.output is not None and not self.is_failure(edge):
            copies = edge.input == edge.output and any(
                isinstance(token, Symbol) and token.label in self._signs for token in edge.input
            )
            line += "" if copies else _grey(" : ") + self._side(edge.output, "output")
        return line + self.weight(edge.weight)

    def _side(self, side: Sequence[Token], which: Side) -> str:
        separator = "" if isinstance(self._alphabet.side(which), str) else " "
        return separator.join(self._token(token, which) for token in side) or _sign("ε")

    def _token(self, token: Token, side: Side) -> str:
        token_type = self._alphabet.side(side)
        if not isinstance(token, Symbol):
            return _characters(token, may_be_markers=token_type == "utf8")
        if token.label in self._signs and token_type == self._alphabet.input:
            return _sign(self._signs[token.label])
        return plain(tokens.spell(token.label, token_type).replace(" ", "␣")) or _grey('""')


def _characters(characters: CharacterSet, *, may_be_markers: bool) -> str:
    """Among code points, generated labels are private-use characters that have been given names."""
    names = []
    if may_be_markers and without_reserved(characters | RESERVED) == characters:
        characters |= RESERVED  # the class as a regex has it
    if may_be_markers and len(characters) <= _LONGEST:
        markers = [code for code in characters if generated_name(code) is not None]
        names = [plain(tokens.spell(code, "utf8")) for code in markers]
        characters -= CharacterSet.of_codes(markers)
    if characters:
        names.insert(0, _class(characters))
    return _grey(", ").join(names)


def _class(characters: CharacterSet) -> str:
    if characters == TEXT:
        return _sign("Σ")
    if (char := characters.only_member) is not None:
        return plain(_visible(char))
    text = class_of(characters, _visible)
    if len(text) > _LONGEST_CLASS and characters <= TEXT:
        differences = (_difference(characters, each) for each in categories().values())
        text = min(text, *differences, key=len)
    if len(text) > _LONGEST:
        return plain(text[:_LONGEST_CLASS] + "…]") + _grey(f" ({len(characters):,})")
    return plain(r"[^\n]" if text == "." else text)  # a lone dot is the character


def _difference(characters: CharacterSet, category: CharacterSet) -> str:
    r"""Such as `[\w$] − [0-9]`, which `re` could only write as hundreds of ranges."""
    parts = (characters | category, category - characters)
    return " − ".join(class_of(part, _visible) for part in parts if part)
