"""The text of a file, whole or a line at a time, however its lines end."""

from __future__ import annotations

import io
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

from grmkit.errors import FormatError, Place
from grmkit.files.encodings import as_utf8, decode_utf8
from grmkit.files.names import PathName, display_name
from grmkit.files.streams import BLOCK_SIZE, Rejoined, open_binary

LONGEST_LINE = 1 << 28  # bytes
_LONG_LINE = 1 << 21


def read_text(path: PathName) -> str:
    name = display_name(path)
    with open_binary(path) as stream:
        return decode_text(read_source(stream, name), name)


def read_source(stream: IO[bytes], name: str) -> bytes:
    """All bytes of a stream that ought to be text, unless one of its lines does not end."""
    whole, line_start = io.BytesIO(), 0
    while block := stream.read(BLOCK_SIZE):
        if (end := block.rfind(b"\n")) >= 0 or (end := block.rfind(b"\r")) >= 0:
            line_start = whole.tell() + end + 1
        whole.write(block)
        if whole.tell() - line_start > LONGEST_LINE:
            raise line_too_long(name, whole.getvalue().count(b"\n") + 1)
    return whole.getvalue()


def decode_text(data: bytes, name: str) -> str:
    """The text of a whole file, with every line ending made `\\n`."""
    data = as_utf8(io.BytesIO(data), name).read()
    return decode_utf8(data.replace(b"\r\n", b"\n").replace(b"\r", b"\n"), name, 1)


def read_lines(path: PathName) -> Iterator[str]:
    """Each line as soon as it arrives, without its `\\n` or `\\r\\n`.

    A lone `\\r` is data, except in a file that has no `\\n` at all, or none in its first 2 MiB.
    """
    for lines in read_arrivals(path):
        yield from lines


def read_arrivals(path: PathName) -> Iterator[list[str]]:
    """As `read_lines`, in lists of those lines that could be had without waiting."""
    name, number = display_name(path), 1
    with open_binary(path) as stream:
        unfinished = bytearray()
        for block in _with_line_feeds(as_utf8(stream, name), name):
            first_end, end = block.find(b"\n"), block.rfind(b"\n") + 1
            if len(unfinished) + (first_end if end else len(block)) > LONGEST_LINE:
                raise line_too_long(name, number)
            if end:
                data = b"".join([unfinished, block[:end]])
                unfinished.clear()
                yield from _decoded(data, name, number)
                number += block.count(b"\n")
            unfinished += block[end:]
        if unfinished:
            yield from _decoded(bytes(unfinished) + b"\n", name, number)


def _decoded(data: bytes, name: str, first_line: int) -> Iterator[list[str]]:
    """Whole lines. Those before a faulty one come before its error."""
    data = data.replace(b"\r\n", b"\n")
    try:
        lines = decode_utf8(data, name, first_line).split("\n")[:-1]
    except FormatError:
        for number, line in enumerate(data.split(b"\n"), first_line):
            yield [decode_utf8(line, name, number)]
    else:
        yield lines


def _with_line_feeds(stream: Any, name: str) -> Iterator[bytes]:
    """Blocks as they arrive. If it is a lone `\\r` that ends lines, `\\n` takes its place."""
    head = stream.readline(_LONG_LINE)
    while not head.endswith(b"\n") and head.find(b"\r", 0, -1) < 0 and len(head) <= LONGEST_LINE:
        if not (more := stream.readline(min(len(head), LONGEST_LINE + 1 - len(head)))):
            break
        head += more
    if head.endswith(b"\n") or head.find(b"\r", 0, -1) < 0:
        yield head
        yield from iter(partial(stream.read1, BLOCK_SIZE), b"")
    else:
        # Latin-1 keeps every byte as it is, so this only changes the ends of lines.
        text = io.TextIOWrapper(io.BufferedReader(Rejoined(head, stream, name)), "latin-1")
        pieces = iter(partial(text.read, io.DEFAULT_BUFFER_SIZE), "")
        yield from (each.encode("latin-1") for each in pieces)


def line_too_long(name: str, number: int) -> FormatError:
    message = f"the line is longer than {LONGEST_LINE >> 20} MiB"
    return FormatError(message, place=Place(name, number), hint="is it text?")
