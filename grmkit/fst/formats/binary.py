"""The fields that OpenFst's binary files are made of: little-endian numbers, and strings."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from grmkit.errors import BudgetExceeded, FormatError, InvalidArgument, Place, quote


class Reader:
    """Reads fields from `data[position:end]`. Positions count from the start of `data`."""

    def __init__(self, data: bytes | memoryview, position: int = 0, end: int | None = None):
        self.data = memoryview(data)[:end]
        self.position = position

    @property
    def left(self) -> int:
        return len(self.data) - self.position

    def take(self, size: int) -> bytes:
        if not 0 <= size <= self.left:
            raise damaged(f"it needs {size} bytes at byte {self.position}, and has {self.left}")
        self.position += size
        return bytes(self.data[self.position - size : self.position])

    def skip(self, expected: bytes) -> bool:
        """Pass over these bytes if they come next."""
        end = self.position + len(expected)
        if found := bytes(self.data[self.position : end]) == expected:
            self.position = end
        return found

    def numbers(self, layout: str) -> tuple[int, ...]:
        """Integers, in the notation of `struct`."""
        return struct.unpack(f"<{layout}", self.take(struct.calcsize(f"<{layout}")))

    def string(self) -> str:
        (size,) = self.numbers("i")
        return self.take(size).decode(errors="backslashreplace")

    def expect_end(self) -> None:
        if self.left:
            raise FormatError(f"damaged: {self.left} stray bytes follow byte {self.position}")


class Writer:
    """Writes fields and counts their bytes, since a pipe cannot be asked for its position."""

    def __init__(self, stream: IO[bytes]):
        self._stream = stream
        self.position = 0

    def write(self, data: bytes) -> None:
        self._stream.write(data)
        self.position += len(data)

    def numbers(self, layout: str, *numbers: int) -> None:
        self.write(struct.pack(f"<{layout}", *numbers))

    def string(self, text: str) -> None:
        data = encoded(text)
        self.numbers("i", len(data))
        self.write(data)


def encoded(text: str) -> bytes:
    try:
        return text.encode()
    except UnicodeEncodeError:
        raise unwritable(text) from None


def unwritable(text: str) -> InvalidArgument:
    return InvalidArgument(f"cannot write {quote(text)}: UTF-8 has no surrogates")


def damaged(fault: str) -> FormatError:
    return FormatError(f"cut short or damaged: {fault}")


def newer(evidence: str) -> FormatError:
    return FormatError(f"a newer grmkit wrote it: {evidence}", hint="upgrade grmkit")


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Put the file's name on what is found wrong with it."""
    try:
        yield
    except (FormatError, BudgetExceeded) as error:
        error.at(Place(name))
        raise
