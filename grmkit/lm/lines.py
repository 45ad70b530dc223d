"""A text that is too large for memory, seen through a window of whole lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import IO, NamedTuple

from grmkit import _core
from grmkit.errors import Place
from grmkit.files.text import LONGEST_LINE, line_too_long

_WINDOW = 1 << 18  # small enough to be parsed while it is still in the cache
_ANY_TEXT = re.compile(rb"[^ \t\r\n]")
_BACKSLASH = re.compile(rb"^[ \t\r]*\\", re.MULTILINE)


class Block(NamedTuple):
    """Some lines of the text `name`, of which the first has this number."""

    data: bytes
    name: str
    number: int

    @property
    def breaks_off(self) -> bool:
        return not self.data.endswith(b"\n")

    def place(self, number: int, start: int, end: int) -> Place:
        """The place of `data[start:end]`, which is on line `number`."""
        before = self.data[:start].rpartition(b"\n")[2]
        rest = self.data[start:].partition(b"\n")[0].removesuffix(b"\r")
        column, length = len(_shown(before)) + 1, len(_shown(rest[: end - start]))
        return Place(self.name, number, column, length, _shown(before + rest))


class Lines:
    """Python takes single lines with `next`, and native code takes all of `window`."""

    def __init__(self, stream: IO[bytes], name: str):
        self.name = name
        self.number = 1
        """That of the first line of `window`."""
        self._stream = stream
        self._chunk = b""
        self._at = 0
        self._unfinished = b""
        self._ending = b""

    def window(self) -> memoryview:
        """Some of the lines that come next. It is empty only at the end of the text."""
        if self._at == len(self._chunk):
            self._chunk, self._at = self._read_chunk(), 0
        return memoryview(self._chunk)[self._at :]

    def advance(self, size: int, number: int) -> None:
        """Pass `size` bytes of the window, which end where line `number` starts."""
        self._at += size
        self.number = number

    def next(self) -> Place | None:
        """The next line that is not blank, as a place whose `text` has no blanks around it."""
        return self.find(_ANY_TEXT)

    def find(self, pattern: re.Pattern[bytes]) -> Place | None:
        """As `next`, for the next line in which `pattern` matches."""
        while self.window():
            chunk, found = self._chunk, pattern.search(self._chunk, self._at)
            end = (found and chunk.find(b"\n", found.start()) + 1) or len(chunk)
            start = chunk.rfind(b"\n", 0, found.start()) + 1 if found else end
            number = self.number + chunk.count(b"\n", self._at, start)
            self.advance(end - self._at, number + bool(found))
            if found:
                return Place(self.name, number, text=_shown(chunk[start:end].strip(b" \t\r\n")))
        return None

    def until_backslash(self) -> Iterator[Block]:
        """All lines up to the next that starts with a backslash."""
        while self.window():
            chunk, start, number = self._chunk, self._at, self.number
            # Few windows have a backslash at all, and `find` is much faster than a pattern.
            found = chunk.find(b"\\", start) >= 0 and _BACKSLASH.search(chunk, start)
            end = found.start() if found else len(chunk)
            block = Block(chunk[start:end], self.name, number)
            self.advance(end - start, number + _core.count_line_feeds(block.data))
            yield block
            if found:
                return

    @property
    def breaks_off(self) -> bool:
        """Whether the text has come to a last line that has no line ending."""
        return not self._chunk.endswith(b"\n")

    def _read_chunk(self) -> bytes:
        pieces, size = [self._unfinished], len(self._unfinished)
        self._unfinished = b""
        while data := self._stream.read(_WINDOW):
            self._ending = self._ending or _line_ending(pieces[-1][-1:] + data)
            if end := max(data.rfind(b"\n"), data.rfind(self._ending or b"\n")) + 1:
                pieces.append(data[:end])
                self._unfinished = data[end:]
                break
            pieces.append(data)
            if (size := size + len(data)) > LONGEST_LINE:
                raise line_too_long(self.name, self.number)
        chunk = b"".join(pieces)
        return chunk.replace(b"\r", b"\n") if self._ending == b"\r" else chunk


def _line_ending(data: bytes) -> bytes:
    """A lone CR, if one turns up while there has been no LF. Empty if `data` does not tell."""
    return b"\n" if b"\n" in data else b"\r" if b"\r" in data[:-1] else b""


def _shown(data: bytes) -> str:
    return data.decode(errors="replace")
