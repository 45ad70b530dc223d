"""Writes the files of a folder so that they appear all together or not at all."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from grmkit.errors import FileError, Place, quote
from grmkit.files.names import PathName, checked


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
    with ExitStack() as stack:
        try:
            # Inside the nearest folder that exists, so that no rename leaves its file system.
            nearest = next(each for each in (target, *target.parents) if each.exists())
            work = nearest / f".{os.urandom(6).hex()}.partial"
            work.mkdir()
            stack.callback(shutil.rmtree, work, ignore_errors=True)
            fresh = work / "new"
            fresh.mkdir()
            try:
                yield fresh
            except FileError as error:
                if error.place:
                    error.place = Place(error.place.source.replace(str(fresh), name, 1))
                raise
            if target.exists():
                _move_files(fresh, target, obsolete, spare=work)
            else:
                target.parent.mkdir(parents=True, exist_ok=True)
                fresh.rename(target)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise FileError(f"cannot write: {error.strerror or error}", place=Place(name)) from None


def _move_files(source: Path, target: Path, obsolete: Iterable[str], *, spare: Path) -> None:
    """Old files are moved to `spare` first, so that they can be put back if a step fails."""
    fresh = sorted(each.relative_to(source) for each in source.rglob("*"))
    files = [each for each in fresh if not (source / each).is_dir()]
    for each in fresh:
        if (target / each).exists() and (target / each).is_dir() != (source / each).is_dir():
            kind = "folder" if (target / each).is_dir() else "file"
            raise FileError(
                f"cannot write: a {kind} is in the way", place=Place(str(target / each))
            )
    with ExitStack() as undo:
        for number, old in enumerate(map(target.joinpath, [*files, *map(Path, obsolete)])):
            if os.path.lexists(old) and not old.is_dir():
                undo.callback(old.rename(spare / str(number)).rename, old)
        for each in fresh:
            if not (source / each).is_dir():
                undo.callback((source / each).rename(target / each).unlink)
            elif not (target / each).exists():
                (target / each).mkdir()
                undo.callback((target / each).rmdir)
        undo.pop_all()
