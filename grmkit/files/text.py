"""The text of a file, whole or a line at a time, however its lines end."""

from __future__ import annotations

import io
from collections.abc import Iterator
from functools import partial
from typing import IO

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
            raise _too_long(name, whole.getvalue().count(b"\n") + 1)
    return whole.getvalue()


def decode_text(data: bytes, name: str) -> str:
    """The text of a whole file, with every line ending made `\\n`."""
    data = as_utf8(io.BytesIO(data), name).read()
    return decode_utf8(data.replace(b"\r\n", b"\n").replace(b"\r", b"\n"), name, 1)


def read_lines(path: PathName) -> Iterator[str]:
    """Each line as soon as it arrives, without its `\\n` or `\\r\\n`.

    A lone `\\r` is data, except in a file that has no `\\n` at all, or none in its first 2 MiB.
    """
    name = display_name(path)
    with open_binary(path) as stream:
        for number, line in enumerate(_lines(as_utf8(stream, name), name), 1):
            content = line.removesuffix(b"\n").removesuffix(b"\r")
            if len(content) > LONGEST_LINE:
                raise _too_long(name, number)
            yield decode_utf8(content, name, number)


def _lines(stream: IO[bytes], name: str) -> Iterator[bytes]:
    """A line that is too long is cut off, a little past the limit."""
    most = LONGEST_LINE + len(b"\r\n")
    head = stream.readline(_LONG_LINE)
    while not head.endswith(b"\n") and head.find(b"\r", 0, -1) < 0:
        if len(head) >= most or not (more := stream.readline(min(len(head), most - len(head)))):
            yield from [head] if head else []
            return
        head += more
    if head.endswith(b"\n"):
        yield head
        yield from iter(partial(stream.readline, most), b"")
    else:
        # Latin-1 keeps every byte as it is, so this only finds the ends of lines.
        lines = io.TextIOWrapper(io.BufferedReader(Rejoined(head, stream, name)), "latin-1")
        yield from (line.encode("latin-1") for line in iter(partial(lines.readline, most), ""))


def _too_long(name: str, number: int) -> FormatError:
    message = f"the line is longer than {LONGEST_LINE >> 20} MiB"
    return FormatError(message, place=Place(name, number), hint="is it text?")
