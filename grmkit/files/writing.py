"""Writes a file so that it appears whole or not at all."""

from __future__ import annotations

import errno
import os
import re
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import IO

from grmkit.errors import FileError, Place
from grmkit.files.names import COMPRESSION_ENDINGS, PathName, checked
from grmkit.files.signals import unwinding
from grmkit.files.system import give_name, open_nameless, sync, take_attributes

_DESCRIPTOR = re.compile(r"/dev/std(?:out|err)|/(?:dev|proc/self)/fd/[0-9]+")


@contextmanager
def write_whole(path: PathName) -> Iterator[IO[bytes]]:
    """Open a file for writing that appears whole or not at all, compressed if its ending says so.

    An existing file stays as it is until the block has ended well, so it may also be an input.
    """
    piped = os.fspath(path) == "-"
    try:
        if piped:
            sys.stdout.flush()  # text that was printed earlier comes first
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        else:
            with _opened(path) as stream, _compressing(stream, Path(path)) as compressed:
                yield compressed
    except BrokenPipeError:
        raise
    except OSError as error:
        place = Place("<stdout>" if piped else os.fspath(path))
        raise FileError(f"cannot write: {error.strerror or error}", place=place) from None


def _opened(path: PathName) -> AbstractContextManager[IO[bytes]]:
    file = checked(path, "write")
    if os.fspath(path).endswith(("/", os.sep)):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if _DESCRIPTOR.fullmatch(file.as_posix()):  # which the shell may have opened with >>
        return file.open("ab")
    if file.exists() and not file.is_file():  # a device or a named pipe cannot be replaced
        return file.open("wb")
    return _replacing(Path(os.path.realpath(file)))


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """Only what takes another file's place is synced: that costs more than writing does."""
    if exists := os.path.lexists(path):
        _check_writable(path)
    partial = path.with_name(f".{path.name[:40]}.{os.urandom(6).hex()}.partial")
    with unwinding():
        try:
            nameless = open_nameless(path.parent)
            with nameless or partial.open("xb") as stream:
                if exists:
                    take_attributes(stream.fileno(), path)
                yield stream
                stream.flush()
                if exists:
                    sync(stream.fileno())
                if nameless:
                    give_name(nameless, partial)
            partial.replace(path)
        except BaseException:
            with suppress(OSError):
                partial.unlink()
            raise


def _check_writable(path: Path) -> None:
    """A rename would pay no heed to a file's being read-only."""
    path.stat()  # says what is wrong with a loop of links
    if not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))


@contextmanager
def _compressing(stream: IO[bytes], path: Path) -> Iterator[IO[bytes]]:
    compression = COMPRESSION_ENDINGS.get(path.suffix.lower())
    if compression is None:
        yield stream
        return
    module = import_module(compression)
    # gzip would record the time and the partial file's name, and so differ from run to run.
    with (
        module.GzipFile("", "wb", 6, stream, 0)
        if compression == "gzip"
        else module.open(stream, "wb") as compressed
    ):
        yield compressed
