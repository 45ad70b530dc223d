"""Writes the files of a folder so that they appear all together or not at all.

A new folder is filled under a hidden name, and renamed. One that exists has to stay itself, with
the user's own files and any shell that is in it, and no system call moves several files at once.
So a twin of hard links, which shows the folder as it will be, changes places with it while its
files are moved. Where the system cannot do that they are moved in plain view, and only SIGKILL or
a power cut can come between them.
"""

from __future__ import annotations

import errno
import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from grmkit.errors import FileError, Place, quote
from grmkit.files.names import PathName, checked
from grmkit.files.signals import uninterrupted, unwinding
from grmkit.files.system import exchange, sync, take_attributes

_MOST_LINKS = 10_000  # in a twin: the folder may be the user's home


@contextmanager
def write_folder(path: PathName, *, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """Give an empty folder to fill, whose files then appear in `path` all together or not at all.

    An existing folder stays as it is until the block has ended well. It then loses only the files
    that were written anew, and those at the relative paths `obsolete`, which an earlier run left.
    """
    name = os.fspath(path)
    if name in ("", "-"):
        raise FileError(f"cannot write a folder to {quote(name)}", hint="give the folder a name")
    target = Path(os.path.realpath(checked(path, "write")))
    try:
        with unwinding(), _workplace(target) as work:
            (fresh := work / "new").mkdir()
            try:
                yield fresh
            except FileError as error:
                if error.place:
                    source = error.place.source.replace(str(fresh), name, 1)
                    error.place = error.place._replace(source=source)
                raise
            if target.exists():
                _update(target, fresh, list(map(Path, obsolete)))
            else:
                target.parent.mkdir(parents=True, exist_ok=True)
                fresh.rename(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FileError(f"cannot write: {error.strerror or error}", place=Place(name)) from None


@contextmanager
def _workplace(target: Path) -> Iterator[Path]:
    """A hidden folder on the file system of `target`, and outside it if that can be."""
    nearest = next(each for each in (target, *target.parents) if each.exists())
    name = f".{target.name[:40]}.{os.urandom(6).hex()}.partial"
    work = nearest / name
    try:
        with uninterrupted():
            work.mkdir(mode=0o700)
            if nearest == target:
                with suppress(OSError):
                    work = work.rename(target.parent / name)
        yield work
    finally:
        with uninterrupted():
            _remove(work)


def _remove(work: Path) -> None:
    for parent, folders, _ in os.walk(work):
        for folder in map(Path(parent).joinpath, folders):
            if not folder.is_symlink():
                with suppress(OSError):
                    folder.chmod(0o700)  # the twin of a read-only one
    shutil.rmtree(work, ignore_errors=True)


def _update(target: Path, fresh: Path, obsolete: list[Path]) -> None:
    entries = sorted(each.relative_to(fresh) for each in fresh.rglob("*"))
    folders = [each for each in entries if (fresh / each).is_dir()]
    files = [each for each in entries if not (fresh / each).is_dir()]
    for each in entries:
        if (old := target / each).exists() and old.is_dir() != (each in folders):
            kind = "folder" if old.is_dir() else "file"
            raise FileError(f"cannot write: a {kind} is in the way", place=Place(str(old)))
    leaving = [
        each
        for each in dict.fromkeys([*files, *obsolete])
        if os.path.lexists(target / each) and not (target / each).is_dir()
    ]
    for each in files if leaving else ():
        if (target / each).exists():
            take_attributes(fresh / each, target / each)
        sync(fresh / each)
    with uninterrupted(), _behind_a_twin(target, fresh, leaving) as folder, ExitStack() as undo:
        # All old files go before a new one comes, so that no reader takes a mixture for a whole.
        for number, old in enumerate(map(folder.joinpath, leaving)):
            undo.callback(old.rename(fresh.with_name(f"old-{number}")).rename, old)
        for new in map(folder.joinpath, folders):
            if not new.exists():
                new.mkdir()
                undo.callback(new.rmdir)
        for each in files:
            undo.callback((fresh / each).rename(folder / each).unlink)
        sync(folder)
        undo.pop_all()


@contextmanager
def _behind_a_twin(target: Path, fresh: Path, leaving: Collection[Path]) -> Iterator[Path]:
    """Where the folder `target` is during the block: out of sight, if that can be arranged."""
    twin = fresh.with_name("twin")
    try:
        if twin.is_relative_to(target):
            raise OSError(errno.EXDEV, "the folder cannot be moved")
        folders = _link_tree(target, twin, leaving)
        _link_tree(fresh, twin, ())
        for each in folders:
            take_attributes(twin / each, target / each)
        sync(twin)
        linked = _inodes(twin)
        exchange(twin, target)
    except (OSError, NotImplementedError):
        is_hidden = False
    else:
        is_hidden = True
    try:
        yield twin if is_hidden else target
    finally:
        if is_hidden:
            exchange(twin, target)
            # What another process wrote to the folder in that moment went to the twin.
            for each, inode in _inodes(twin).items():
                if linked.get(each) != inode:
                    with suppress(OSError):  # it has moved along with a new folder
                        (twin / each).replace(target / each)


def _inodes(folder: Path) -> dict[Path, int]:
    return {each.relative_to(folder): each.lstat().st_ino for each in sorted(folder.rglob("*"))}


def _link_tree(source: Path, twin: Path, left_out: Collection[Path]) -> list[Path]:
    """Give `twin` a hard link to each file of `source`. Return the folders that they are in."""
    pending, folders = [Path()], []
    for each in pending:
        original, copy = source / each, twin / each
        if len(pending) > _MOST_LINKS or copy.is_symlink():  # which would lead out of the twin
            raise OSError(errno.ENOTSUP, "the folder cannot have a twin")
        if original.is_dir() and not original.is_symlink():
            pending += [each / child.name for child in original.iterdir()]
            copy.mkdir(exist_ok=True)
            folders.append(each)
        elif each not in left_out:
            os.link(original, copy, follow_symlinks=False)
    return folders
