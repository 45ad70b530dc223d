"""Text to labels and back, for each type of token that one side of a machine can hold."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Literal, TypeAlias

from grmkit.arguments import check_integer
from grmkit.errors import InvalidArgument, quote
from grmkit.fst.generated import generated_label, generated_name
from grmkit.fst.symbols import SymbolTable

TokenType: TypeAlias = Literal["byte", "utf8"] | SymbolTable
"""A label is a byte of UTF-8, a code point, or a word of a table."""

Side: TypeAlias = Literal["input", "output"]

# Only ASCII separates words: a no-break space may be part of one.
WORD = re.compile(r"[^ \t\r\n]+")
ODD_SPACES = "".join(map(chr, [0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000]))
"""The no-break space and its like, which look as if they parted words, and do not."""
ODD_SPACE = re.compile(f"[{ODD_SPACES}]")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


def check_token_type(token_type: object) -> None:
    """Refuse anything that is not a `TokenType`."""
    if not isinstance(token_type, SymbolTable) and token_type not in ("byte", "utf8"):
        raise InvalidArgument(
            f"unknown token type {token_type!r}", hint='use "byte", "utf8" or a SymbolTable'
        )


def is_text(text: str) -> bool:
    return not _NOT_TEXT.search(text)


def check_text(text: str) -> None:
    """Refuse what no machine can read: NUL, because label 0 is epsilon, and surrogates."""
    if not isinstance(text, str):
        raise InvalidArgument(f"expected text, not {type(text).__name__}")
    if found := _NOT_TEXT.search(text):
        what = "NUL" if found[0] == "\0" else f"the surrogate U+{ord(found[0]):04X}"
        raise InvalidArgument(f"{quote(text)} has {what} at offset {found.start()}")


def extended_for(token_type: TokenType, texts: Iterable[str]) -> TokenType:
    """`token_type`, but a table gains the words of `texts` that it lacks."""
    if isinstance(token_type, SymbolTable):
        return token_type.extended(word for text in texts for word in WORD.findall(text))
    return token_type


def encode(text: str, token_type: TokenType) -> list[int]:
    """The labels of `text`, in which no character has a special meaning."""
    check_text(text)
    if not isinstance(token_type, SymbolTable):
        return list(text.encode() if token_type == "byte" else map(ord, text))
    try:
        return [label for word in WORD.findall(text) if (label := token_type[word])]
    except KeyError as missing:
        raise InvalidArgument(f"{quote(missing.args[0])} is not in the symbol table") from None


def decode(labels: Sequence[int], token_type: TokenType) -> str:
    """The text of `labels`, none of which is epsilon. See `pieces` for those that are not text."""
    if token_type == "byte":
        try:
            return bytes(labels).decode()
        except ValueError:
            pass
    elif token_type == "utf8" and max(labels, default=0) < 0xD800:  # markers lie higher
        return "".join(map(chr, labels))
    separator = " " if isinstance(token_type, SymbolTable) else ""
    return separator.join(text for text, _ in pieces(labels, token_type))


def pieces(labels: Iterable[int], token_type: TokenType) -> Iterator[tuple[str, int]]:
    """Each character or word that `labels` spell, with the number of labels that it takes.

    A generated label is spelt `[name]`, and any other that is not text `[number]`.
    """
    if token_type != "byte":
        yield from ((spell(label, token_type), 1) for label in labels)
        return
    for is_byte, run in groupby(labels, key=lambda label: label < 256):
        if not is_byte:
            yield from ((spell(label, token_type), 1) for label in run)
            continue
        for char in bytes(run).decode(errors="surrogateescape"):
            data = char.encode(errors="surrogateescape")
            yield (char, len(data)) if len(data) > 1 else (spell(data[0], token_type), 1)


def spell(label: int, token_type: TokenType) -> str:
    """The text of one label on its own."""
    if isinstance(token_type, SymbolTable):
        symbol = token_type.symbol(label)
        return f"[{label}]" if symbol is None else symbol
    if (name := generated_name(label)) is not None:
        return f"[{name}]"
    limit = 0x80 if token_type == "byte" else 0x110000
    return chr(label) if label < limit and not 0xD800 <= label < 0xE000 else f"[{label}]"


def label_named(name: str, token_type: TokenType) -> int:
    """The one label that `spell` would spell as `name`."""
    if isinstance(token_type, SymbolTable) and name in token_type:
        return token_type[name]
    if bracketed := re.fullmatch(r"\[(?:([0-9]{1,9})|(.+))\]", name):
        return int(bracketed[1]) if bracketed[1] else generated_label(bracketed[2])
    labels = encode(name, token_type)
    if len(labels) != 1:
        raise InvalidArgument(f"{quote(name)} is not one label")
    return labels[0]


def as_label(name: int | str, token_type: TokenType) -> int:
    """A label that is given as itself, or as `label_named` takes it."""
    if isinstance(name, str):
        return label_named(name, token_type)
    check_integer(name, "label")
    return name
