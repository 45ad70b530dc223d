"""The text of an XML document as UTF-8, whichever encoding it declares."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from itertools import chain
from typing import IO

from grmkit import files
from grmkit.errors import FormatError, InvalidArgument, Place

_HEAD = 1 << 10
_BLOCK_SIZE = 1 << 20
_DECLARATION = re.compile(rb"\s*<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"""\sencoding\s*=\s*["']([\w.-]*)["']""")
_UNMARKED = {"<?".encode(each): each for each in ("utf-16-le", "utf-16-be")}


def utf8_blocks(stream: IO[bytes], name: str) -> Iterator[bytes]:
    """A byte-order mark overrules the declaration, which an editor does not keep up to date.

    The declaration comes out as blanks, since it no longer holds.
    """
    head, stream = files.peek(stream, _HEAD, name)
    declared = _declared(head)
    try:
        with files.file_encoding(declared) if declared else nullcontext():
            text = files.as_utf8(stream, name)
    except InvalidArgument as error:
        message, hint = f"cannot decode it: {error.message}", "declare the encoding that it has"
        raise FormatError(message, place=Place(name, 1), hint=hint) from None
    first = text.read(_BLOCK_SIZE)
    if found := _DECLARATION.match(first):
        first = re.sub(rb"[^\r\n]", b" ", found[0]) + first[found.end() :]
    return chain([first], iter(partial(text.read, _BLOCK_SIZE), b""))


def _declared(head: bytes) -> str | None:
    """The encoding, unless the document leaves it at UTF-8 or to a byte-order mark."""
    if head[:4] in _UNMARKED:
        return _UNMARKED[head[:4]]
    declaration = _DECLARATION.match(head)
    found = declaration and _ENCODING.search(declaration[0])
    # What could be read as ASCII is in no wide encoding.
    return found[1].decode() if found and not found[1].lower().startswith(b"utf") else None
