"""The bytes of a file or a pipe, which may be compressed."""

from __future__ import annotations

import errno
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from grmkit.errors import BudgetExceeded, FileError, FormatError, Place
from grmkit.files.names import PathName, checked, display_name

BLOCK_SIZE = 1 << 18
_LARGE_FILE = 1 << 22  # bytes
# Far above what real files reach, and below the 1,032 that is the most for gzip.
_HIGHEST_RATIO = 500
_HARMLESS_SIZE = 1 << 28  # bytes
_COMPRESSION_MAGIC = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ\0": "lzma",
    **{
        b"BZh%d%s" % (level, block): "bz2"
        for level in range(1, 10)
        for block in (b"1AY", b"\x17rE")
    },
}


class Rejoined(io.RawIOBase):
    """Reads `head` and then `rest`, and reports a failure as one of the file `name`."""

    def __init__(self, head: bytes, rest: Any, name: str):
        self._head, self._rest, self._name = io.BytesIO(head), rest, name

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not (data := self._head.read(len(buffer))):
            # Not `readinto1`, which may wait for more although it has something to give.
            with _reporting(self._name):
                data = self._rest.read1(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        # In blocks, since joining the head to the rest would copy the whole file at each layer.
        whole = io.BytesIO()
        whole.write(self._head.read())
        with _reporting(self._name):
            while block := self._rest.read1(BLOCK_SIZE):
                whole.write(block)
        return whole.getvalue()


class _Inflating:
    """Decompresses `packed`, unless it is a small file that is made to fill the memory."""

    def __init__(self, packed: IO[bytes], compression: str, name: str):
        self._packed, self._name = packed, name
        self._taken = self._given = 0
        self._inflated = import_module(compression).open(self, "rb")

    def read(self, size: int) -> bytes:
        """For the decompressor."""
        data = self._packed.read(size)
        self._taken += len(data)
        return data

    def read1(self, size: int) -> bytes:
        data: bytes = self._inflated.read1(size)
        self._given += len(data)
        if self._given > max(_HARMLESS_SIZE, _HIGHEST_RATIO * self._taken):
            message = f"it unpacks to more than {_HIGHEST_RATIO} times its size"
            raise BudgetExceeded(
                message, place=Place(self._name), hint="if it should, unpack it first"
            )
        return data

    def close(self) -> None:
        self._inflated.close()


@contextmanager
def _reporting(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        import lzma
        import zlib

        if not isinstance(error, OSError | EOFError | zlib.error | lzma.LZMAError):
            raise
        if isinstance(error, OSError) and error.errno == errno.ENOMEM:
            raise BudgetExceeded("cannot read: out of memory", place=Place(name)) from None
        if isinstance(error, OSError) and error.strerror:
            raise FileError(f"cannot read: {error.strerror}", place=Place(name)) from None
        raise FormatError(f"the compressed data is damaged: {error}", place=Place(name)) from None


def sniff(stream: Any, signatures: dict[bytes, str], name: str) -> tuple[str | None, Any]:
    """Which of `signatures` the stream starts with, and a stream that still has those bytes.

    It reads no further than it must, so that a terminal or a pipe is never kept waiting.
    """
    head = b""
    while any(len(each) > len(head) and each.startswith(head) for each in signatures):
        with _reporting(name):
            byte = stream.read(1)
        if not byte:
            break
        head += byte
    found = next((kind for each, kind in signatures.items() if head.startswith(each)), None)
    return found, io.BufferedReader(Rejoined(head, stream, name))


@contextmanager
def open_binary(path: PathName) -> Iterator[IO[bytes]]:
    """Open a file for reading, and decompress it if its content is gzip, bzip2 or xz."""
    name = display_name(path)
    with ExitStack() as stack:
        with _reporting(name):
            piped = os.fspath(path) == "-"
            raw = (
                sys.stdin.buffer if piped else stack.enter_context(checked(path, "read").open("rb"))
            )
        compression, stream = sniff(raw, _COMPRESSION_MAGIC, name)
        if compression:
            inflated = stack.enter_context(closing(_Inflating(stream, compression, name)))
            stream = io.BufferedReader(Rejoined(b"", inflated, name))
        yield stream


def peek(stream: IO[bytes], size: int, name: str) -> tuple[bytes, IO[bytes]]:
    """The first `size` bytes of `stream`, and a stream that still has them."""
    head = stream.read(size)
    return head, io.BufferedReader(Rejoined(head, stream, name))


def read_bytes(path: PathName) -> bytes:
    with open_binary(path) as stream:
        return stream.read()


def read_large(path: PathName, magic: bytes) -> memoryview | None:
    """The bytes of a large file on disk that starts with `magic`, where there are huge pages.

    Filling those takes a fraction of the time that the small pages of a `bytes` do.
    """
    if sys.platform != "linux" or os.fspath(path) == "-":
        return None
    file = checked(path, "read")
    with _reporting(display_name(path)):
        if not file.is_file() or (size := file.stat().st_size) < _LARGE_FILE:
            return None
        import mmap

        with file.open("rb") as stream:
            if not stream.peek().startswith(magic):
                return None
            pages = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
            with suppress(OSError):  # the kernel may have none
                pages.madvise(mmap.MADV_HUGEPAGE)
            return memoryview(pages)[: stream.readinto(pages)]


def is_mappable(path: PathName, magic: bytes) -> bool:
    """Whether it is a file on disk that starts with `magic`, and so no pipe and not compressed."""
    with suppress(OSError, ValueError):
        if os.fspath(path) != "-" and Path(path).is_file():
            with Path(path).open("rb") as stream:
                return stream.read(len(magic)) == magic
    return False


def map_bytes(path: PathName) -> memoryview:
    """The bytes of a file, which the system reads only as they are touched."""
    import mmap

    name = display_name(path)
    with _reporting(name):
        # Asked before opening, which would wait for the other end of a named pipe.
        if os.fspath(path) == "-" or stat.S_ISFIFO(checked(path, "read").stat().st_mode):
            raise FileError("cannot map a pipe into memory", place=Place(name))
        with checked(path, "read").open("rb") as stream:
            if not os.fstat(stream.fileno()).st_size:
                raise FormatError("it is empty", place=Place(name))
            data = memoryview(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ))
    if bytes(data[:8]).startswith(tuple(_COMPRESSION_MAGIC)):
        hint = "unpack it; `--format compressed` is small too, and can be mapped"
        raise FileError("cannot map a gzip, bzip2 or xz file", place=Place(name), hint=hint)
    return data
