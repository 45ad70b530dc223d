"""Writes a file so that it appears whole or not at all."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO

from grmkit.errors import FileError, Place
from grmkit.files.names import COMPRESSION_ENDINGS, PathName, checked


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
            target = checked(path, "write")
            with _replacing(target) as stream, _compressing(stream, target) as compressed:
                yield compressed
    except BrokenPipeError:
        raise
    except OSError as error:
        place = Place("<stdout>" if piped else os.fspath(path))
        raise FileError(f"cannot write: {error.strerror or error}", place=place) from None


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    if path.exists() and not path.is_file():  # a device or a named pipe cannot be replaced
        with path.open("wb") as stream:
            yield stream
        return
    path = Path(os.path.realpath(path))
    partial = path.with_name(f".{path.name[:40]}.{os.urandom(6).hex()}.partial")
    try:
        with partial.open("xb") as stream:
            yield stream
        if path.exists():
            partial.chmod(stat.S_IMODE(path.stat().st_mode))
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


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
