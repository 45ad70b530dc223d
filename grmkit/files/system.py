"""What some systems offer for writing safely. Each function does without it on the others."""

from __future__ import annotations

import errno
import os
import stat
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO

_DESCRIPTORS = "/proc/self/fd"
_AT_FDCWD = -100
_SWAP = 2  # Linux's RENAME_EXCHANGE, and the RENAME_SWAP of macOS


def open_nameless(folder: Path) -> IO[bytes] | None:
    """A new file in `folder` that is gone when its process is, unless it gets a name first."""
    if sys.platform == "linux" and Path(_DESCRIPTORS).is_dir():
        with suppress(OSError):
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    return None


def give_name(nameless: IO[bytes], path: Path) -> None:
    descriptors = os.open(_DESCRIPTORS, os.O_RDONLY)
    try:
        os.link(str(nameless.fileno()), path, src_dir_fd=descriptors)
    finally:
        os.close(descriptors)


def exchange(first: Path, second: Path) -> None:
    """Make two folders change places in one step, or raise `OSError`."""
    if sys.platform not in ("linux", "darwin"):
        raise OSError(errno.ENOTSUP, os.strerror(errno.ENOTSUP))
    import ctypes

    library, (a, b) = ctypes.CDLL(None, use_errno=True), map(os.fsencode, (first, second))
    if hasattr(library, "renameat2"):
        failed = library.renameat2(_AT_FDCWD, a, _AT_FDCWD, b, _SWAP)
    else:
        failed = not hasattr(library, "renamex_np") or library.renamex_np(a, b, _SWAP)
    if failed:
        number = ctypes.get_errno() or errno.ENOTSUP
        raise OSError(number, os.strerror(number))


def take_attributes(new: Path | int, old: Path) -> None:
    """Give a file, by name or descriptor, the mode of `old`, and its owner as far as is allowed."""
    status = old.stat()
    if sys.platform == "win32":  # where permissions come from the folder
        return
    for owner in (status.st_uid, -1):
        with suppress(OSError):
            os.chown(new, owner, status.st_gid)
            break
    with suppress(OSError):  # some file systems have no modes
        os.chmod(new, stat.S_IMODE(status.st_mode))  # noqa: PTH101


def sync(file: Path | int) -> None:
    """Wait until a file, or the list of a folder's entries, is on the disk."""
    try:
        descriptor = os.dup(file) if isinstance(file, int) else os.open(file, os.O_RDONLY)
    except PermissionError:  # Windows opens no folder
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.EBADF):
            raise
    finally:
        os.close(descriptor)
