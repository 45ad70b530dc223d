"""What the name of a file says."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from grmkit.errors import FileError, quote

PathName: TypeAlias = str | os.PathLike[str]

COMPRESSION_ENDINGS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}


def display_name(path: PathName) -> str:
    """What messages call the file."""
    return "<stdin>" if os.fspath(path) == "-" else os.fspath(path)


def ending(path: PathName) -> str:
    """The ending that names a file's format, in lower case: `.arpa` for `model.ARPA.gz`."""
    name = Path(Path(path).name.lower())
    return Path(name.stem).suffix if name.suffix in COMPRESSION_ENDINGS else name.suffix


def is_on_disk(path: PathName) -> bool:
    """Whether reading it never waits for a writer, as reading a pipe or a terminal does."""
    try:
        status = os.fstat(sys.stdin.fileno()) if os.fspath(path) == "-" else Path(path).stat()
    except (OSError, ValueError):
        return False
    return stat.S_ISREG(status.st_mode)


def shipped_folder() -> Path:
    """Where the shipped grammars are: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parent.parent
    installed = package / "grammars"
    return installed if installed.is_dir() else package.parent / "grammars"


def or_shipped(path: PathName, exists: Callable[[Path], bool] = os.path.exists) -> PathName:
    """`path`, or if there is no such file, the shipped one of that name.

    `exists` is asked about each one that is looked for, so it may be the `add` of a `Watched`.
    """
    shipped = shipped_folder() / path
    return shipped if not exists(Path(path)) and exists(shipped) and shipped.is_file() else path


def checked(path: PathName, verb: str) -> Path:
    """The path, if the system can be asked for it."""
    if "\0" in (name := os.fspath(path)):
        raise FileError(f"cannot {verb} {quote(name)}: no file's name holds a NUL")
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        # A name from inside a file, in a locale that cannot spell it. Disks hold UTF-8.
        try:
            return Path(os.fsdecode(name.encode(errors="surrogateescape")))
        except UnicodeEncodeError:
            raise FileError(f"cannot {verb} {quote(name)}: that is no file's name") from None
    return Path(name)
