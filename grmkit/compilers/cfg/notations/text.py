"""The text of a speech grammar: its notation, its encoding, and places in it."""

from __future__ import annotations

import codecs
import io
import os
import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from itertools import accumulate
from typing import Literal, TypeAlias

from grmkit import files
from grmkit.errors import Error, FormatError, GrammarError, Place, warn

Notation: TypeAlias = Literal["JSGF", "ABNF", "XML"]
Span: TypeAlias = tuple[int, int]
"""Where something starts and ends in a text."""

_HEAD = 4096
_MARK_BYTES = codecs.BOM_UTF8 + codecs.BOM_UTF16
_HEADERS: dict[str, Notation] = {"#JSGF": "JSGF", "#ABNF": "ABNF", "<": "XML"}
# With no byte-order mark, the NUL beside a header's first character shows these.
_UNMARKED = {
    first.encode(wide): wide
    for wide in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
    for first in "#<"
}
_DECLARED_ENCODING = re.compile(
    rb"""\s*(?:\#(?:JSGF|ABNF)[ \t]+[^\s;]+[ \t]+|<\?xml\s[^>]*?encoding\s*=\s*["'])([\w.:-]+)"""
)
_JAVA_ENCODINGS = {"JIS": "iso2022_jp", "MS874": "cp874", "MS1252": "cp1252"}
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_SHIFT = b"\x1b$"
_ESCAPED_BYTES = range(0xDC80, 0xDD00)


class Mistake(Exception):
    """An error found by code that knows a span, but not its file. See `Text.placing`."""

    def __init__(
        self, span: Span, message: str, hint: str | None = None, kind: type[Error] = GrammarError
    ):
        self.span, self.message, self.hint, self.kind = span, message, hint, kind


class Text:
    """A file's characters. Bytes that cannot be decoded are kept, since a comment may hold them."""

    def __init__(self, content: str, name: str):
        self.name = name
        self.content = content.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        self.is_clean = not _NOT_TEXT.search(self.content)
        self._lines = self.content.split("\n")
        self._starts = [0, *accumulate(len(line) + 1 for line in self._lines)]

    @classmethod
    def of(cls, data: bytes | str, name: str) -> Text:
        return cls(data if isinstance(data, str) else _decoded(data, name), name)

    def offset(self, line: int, column: int) -> int:
        """The offset of a line, from 1, and a column, from 0."""
        return min(self._starts[line - 1] + column, len(self.content))

    def place(self, span: Span) -> Place:
        """As `Place.in_text`, but without reading all that comes before."""
        start, end = span
        number = bisect_right(self._starts, start)
        line, column = self._lines[number - 1], start - self._starts[number - 1]
        length = max(1, min(end - start, len(line) - column))
        return Place(self.name, number, column + 1, length, line)

    @contextmanager
    def placing(self) -> Iterator[None]:
        """Raise each `Mistake` of the block as an error at its place in this text."""
        try:
            yield
        except Mistake as mistake:
            place = self.place(mistake.span)
            raise mistake.kind(mistake.message, place=place, hint=mistake.hint) from None

    def check_characters(self, span: Span) -> None:
        """Refuse bytes that were not decoded, and characters that no machine can read."""
        if not (found := _NOT_TEXT.search(self.content, *span)):
            return
        code = ord(found[0])
        if code not in _ESCAPED_BYTES:
            hint = "is the file in another encoding? See `--encoding`"
            raise Mistake(found.span(), f"U+{code:04X} cannot be part of a text", hint, FormatError)
        message = f"byte 0x{code & 0xFF:02X} is not valid in the file's encoding"
        hint = "name the right one in the header, or as in `--encoding cp1252`"
        raise Mistake(found.span(), message, hint, FormatError)


def notation_of(data: bytes | str) -> Notation | None:
    """What the header says that a file is."""
    head = data[:_HEAD]
    if not isinstance(head, str):
        head = head.replace(b"\0", b"").lstrip(_MARK_BYTES).decode("ascii", "replace")
    head = head.lstrip("\ufeff").lstrip().upper()
    return next((name for start, name in _HEADERS.items() if head.startswith(start)), None)


def _decoded(data: bytes, name: str) -> str:
    """The header names the encoding, unless a byte-order mark or `--encoding NAME=FILE` does.

    Editors change the mark and not the header. One that says UTF-8 only says what is assumed.
    """
    is_settled = any(each.file == os.path.realpath(name) for each in files.encoding_choices())
    wide = next((each for start, each in _UNMARKED.items() if data.startswith(start)), None)
    encoding = None if is_settled else wide or _declared_encoding(data, name)
    with files.file_encoding(encoding, name) if encoding else nullcontext():
        data = files.as_utf8(io.BytesIO(data), name).read()
    if _SHIFT in data:  # which the opener refuses, since ISO-2022 would pass for ASCII
        return files.decode_utf8(data, name, 1)
    return data.decode(errors="surrogateescape")


def _declared_encoding(data: bytes, name: str) -> str | None:
    if not (header := _DECLARED_ENCODING.match(data)):
        return None
    declared = header[1].decode()
    place = Place.in_text(name, data[: header.end() + 80].decode("latin-1"), *header.span(1))
    encoding = _JAVA_ENCODINGS.get(declared.upper(), declared)
    try:
        fits = header[0].decode(encoding, "replace") == header[0].decode("latin-1")
    except (LookupError, ValueError):
        hint = "expected a name such as UTF-8 or ISO-8859-1"
        raise FormatError(f"unknown encoding `{declared}`", place=place, hint=hint) from None
    if not fits:
        hint = "name the encoding that it was saved in, which may be UTF-8"
        raise FormatError(f"the file is not in {declared}", place=place, hint=hint)
    if codecs.lookup(encoding).name in ("utf-8", "ascii"):
        return None
    if _looks_like_utf8(data):
        hint = "if its words do not match, name UTF-8 here"
        warn(f"the file is read as {declared}, but looks like UTF-8", place=place, hint=hint)
    return encoding


def _looks_like_utf8(data: bytes) -> bool:
    return not data.isascii() and data.decode(errors="ignore").encode() == data
