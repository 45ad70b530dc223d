"""Keeps what one file of a grammar compiled to.

Which tables and machines a file reads is known only once it has been evaluated. So there are two
entries. The key of the first stands for the source and its imports, and it lists those lookups.
The key of the second stands for the contents that they lead to as well, and it has the result.
"""

from __future__ import annotations

import functools
import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from grmkit import cache, files
from grmkit.compilers.grm.compilation import Compilation, Lookup
from grmkit.compilers.grm.module import Module
from grmkit.errors import Error, Notice, Place
from grmkit.fst import Fst
from grmkit.fst.formats.openfst import from_bytes, to_bytes
from grmkit.fst.generated import generated_label, generated_name, generated_so_far


class Result(NamedTuple):
    exports: Mapping[str, Fst]
    named: Mapping[str, Fst]
    """What the exports' names stand for in an importer, which is nearly always the same."""
    markers: set[int]
    warnings: Sequence[Notice]


class Slot:
    """The place in the cache of one file, whose imports have been compiled."""

    def __init__(self, module: Module, compilation: Compilation):
        self._compilation = compilation
        imports = [each.key for each in module.imports.values()]
        self._is_usable = None not in imports
        # The numbers of generated labels decide the order of arcs, and so how ties are broken.
        context = compilation.semiring.name, generated_so_far(), imports
        encodings = files.encoding_choices()  # tables are known only by their bytes
        self._first_key = cache.key_of("grm", *module.source, module.folder, *context, encodings)
        self.key: str | None = None
        """Once the result has been loaded or stored, it stands for all that went into it."""

    def load(self) -> Result | None:
        listing = cache.get(self._first_key) if self._is_usable else None
        if listing is None:
            return None
        lookups = [(beside and Path(beside), name) for beside, name in json.loads(listing)]
        key = self._second_key(lookups)
        data = cache.get(key) if key else None
        if data is None:
            return None
        self.key = key
        return _unpacked(data)

    def store(self, result: Result, lookups: Sequence[Lookup]) -> None:
        self.key = self._second_key(lookups) if self._is_usable else None
        # Why an export is empty is not kept, and an importer's warning may need to say it.
        if self.key and all(each.start is not None for each in result.exports.values()):
            listing = [(beside and str(beside), name) for beside, name in lookups]
            cache.put(self.key, _packed(result))
            cache.put(self._first_key, json.dumps(listing).encode())

    def _second_key(self, lookups: Iterable[Lookup]) -> str | None:
        try:
            paths = [self._compilation.find(*lookup) for lookup in lookups]
        except Error:
            return None
        contents = [(path, digest(path, self._compilation)) for path in paths]
        is_known = all(each for _, each in contents)
        return cache.key_of(self._first_key, contents) if is_known else None


def digest(path: Path, compilation: Compilation) -> str | None:
    """None for a pipe, and for a file that has been written to since the compilation found it."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as stream:
            found = hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None
    return found if compilation.watched.is_unchanged(path) else None


def _packed(result: Result) -> bytes:
    """A line of JSON, and then the machines as `vector` files."""
    machines = list(dict.fromkeys([*result.exports.values(), *result.named.values()]))
    numbers = {machine: number for number, machine in enumerate(machines)}
    blobs = list(map(to_bytes, machines))
    description = {
        "generated": generated_so_far(),
        "markers": [generated_name(label) for label in sorted(result.markers)],
        "warnings": result.warnings,
        "exports": {name: numbers[machine] for name, machine in result.exports.items()},
        "named": {name: numbers[machine] for name, machine in result.named.items()},
        "sizes": list(map(len, blobs)),
    }
    return b"".join([json.dumps(description).encode(), b"\n", *blobs])


def _unpacked(data: bytes) -> Result:
    end = data.index(b"\n") + 1
    description: dict[str, Any] = json.loads(data[:end])
    for name in description["generated"]:
        generated_label(name)
    view, ends = memoryview(data), accumulate(description["sizes"], initial=end)
    blobs = [view[first:last] for first, last in pairwise(ends)]

    @functools.cache
    def machine(number: int) -> Fst:
        fst = from_bytes(bytes(blobs[number]))
        fst._optimized = number in description["exports"].values()
        return fst

    exports, named = (_OnDemand(description[part], machine) for part in ("exports", "named"))
    warnings = [
        Notice(message, place and Place(*place), hint, trail)
        for message, place, hint, trail in description["warnings"]
    ]
    markers = set(map(generated_label, description["markers"]))
    return Result(exports, named, markers, warnings)


class _OnDemand(Mapping[str, Fst]):
    def __init__(self, numbers: Mapping[str, int], machine: Callable[[int], Fst]):
        self._numbers, self._machine = numbers, machine

    def __getitem__(self, name: str) -> Fst:
        return self._machine(self._numbers[name])

    def __contains__(self, name: object) -> bool:
        return name in self._numbers

    def __iter__(self) -> Iterator[str]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)
