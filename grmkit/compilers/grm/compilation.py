"""What all the files of one compilation share: the semiring, the search path and what was read."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from grmkit import files
from grmkit.compilers.file_names import spellings
from grmkit.compilers.grm.trail import Trail
from grmkit.errors import FileError, InvalidArgument, quote
from grmkit.fst import Fst, Semiring, convert
from grmkit.fst.weight_table import codec_for
from grmkit.watching import Watched

T = TypeVar("T")

Lookup: TypeAlias = tuple[Path | None, str]
"""The arguments of a `find`."""

SEMIRINGS = ("tropical", "log", "log64")
"""Those in which a grammar can be compiled. In each, a weight is a cost."""

_NEAR = 0.75  # how alike the names of two files are, if one is a slip for the other


class Compilation:
    """`folders` are the first grammar's own, and then those to search."""

    def __init__(
        self, folders: Sequence[Path], semiring: Semiring | str, trail: Trail, watched: Watched
    ):
        self.semiring = codec_for(semiring).semiring
        if self.semiring.name not in SEMIRINGS:
            message = f"a grammar cannot be compiled in the {self.semiring.name} semiring"
            raise InvalidArgument(message, hint=f"use one of {', '.join(SEMIRINGS)}")
        self.trail = trail
        self.watched = watched
        """It gets every path that is tried, since a new file at one would change the grammar."""
        self.lookups: dict[Lookup, None] = {}
        """Those since the importer last cleared them."""
        self._folders = folders
        self._contents: dict[Hashable, Any] = {}

    def find(self, beside: Path | None, name: str, *otherwise: str) -> Path:
        """The file that a grammar in the folder `beside`, or the first grammar, calls `name`.

        The user's files with the names `otherwise` come before the shipped one of that `name`.
        """
        self.lookups[beside, name] = None
        folders = [*self._folders]
        if beside is not None:
            # Thrax takes every path from one folder, which is most often the first grammar's.
            folders = [beside, *folders[1:], *folders[:1]]
        names = [spelt for each in (name, *otherwise) for spelt in spellings(each)]
        paths = [folder / each for each in names for folder in folders]
        for path in [*paths, files.shipped_folder() / name]:
            if self.watched.add(path):
                return path
        raise FileError(f"cannot find {quote(name)}", hint=_hint_for_missing(name, folders))

    def read(self, reader: Callable[..., T], path: Path, *options: Hashable) -> T:
        """What `reader` makes of a file, which is read only once."""
        key = reader, os.path.realpath(path), options
        if key not in self._contents:
            self._contents[key] = reader(path, *options)
        contents: T = self._contents[key]
        return contents

    def machines(self, path: Path) -> Mapping[str, Fst]:
        """The machines of a compiled file, in this compilation's semiring."""
        return self.read(_read_machines, path, self.semiring)


def _hint_for_missing(name: str, folders: Sequence[Path]) -> str | None:
    import difflib

    wanted = Path(name)
    if wanted.is_absolute():
        return None
    # The user's folders may be huge, so only the place that the name points to is listed.
    known = [path.relative_to(files.shipped_folder()) for path in files.shipped_folder().rglob("*")]
    for folder in folders:
        with suppress(OSError, ValueError):  # the latter for a NUL in the name
            known += [wanted.parent / path.name for path in (folder / wanted.parent).iterdir()]
    alike = [path for path in known if path.suffix == wanted.suffix and path != wanted]
    # A shared folder and ending would make any two names look near.
    by_stem = {path.stem: path for path in alike}
    if nearest := difflib.get_close_matches(wanted.stem, by_stem, n=1, cutoff=_NEAR):
        return f"did you mean `{by_stem[nearest[0]].as_posix()}`?"
    searched = [*dict.fromkeys(quote(str(folder)) for folder in folders), "the shipped grammars"]
    return f"it is not in {' or '.join(searched)}; `--indir` adds a folder"


def _read_machines(path: Path, semiring: Semiring) -> Mapping[str, Fst]:
    from grmkit.fst import formats

    machines = formats.read_binary(files.read_bytes(path), str(path))
    return {key: convert(machine, semiring) for key, machine in machines.items()}
