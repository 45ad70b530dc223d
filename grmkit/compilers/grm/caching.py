"""Keeps what one file of a grammar compiled to.

Which tables and machines a file reads is known only once it has been evaluated. So there are two
entries. The key of the first stands for the source and its imports, and it lists those lookups.
The key of the second stands for the contents that they lead to as well, and it has the result.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from grmkit import cache, files
from grmkit.compilers.grm.compilation import Compilation, Lookup
from grmkit.compilers.grm.module import Module
from grmkit.errors import Error, Notice, Place
from grmkit.fst import Fst, Semiring
from grmkit.fst.formats.binary import Reader
from grmkit.fst.formats.openfst import read_machine, to_bytes
from grmkit.fst.generated import generated_label, generated_name, generated_so_far
from grmkit.fst.tokens import check_text

# What comes of data that has another shape than the one that was written.
_DAMAGE = (Error, ValueError, TypeError, LookupError, RecursionError)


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

    def load(self, exported: Sequence[str]) -> Result | None:
        """None unless the cache has a sound result for the names that are `exported`."""
        try:
            listing = cache.get(self._first_key) if self._is_usable else None
            key = listing and self._second_key(map(_lookup, json.loads(listing)))
            if not (key and (data := cache.get(key))):
                return None
            result = _unpacked(data, exported, self._compilation.semiring)
        except _DAMAGE:
            return None
        self.key = key
        return result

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


def _unpacked(data: bytes, exported: Sequence[str], semiring: Semiring) -> Result:
    """All of it is read now, while the source can still be compiled instead."""
    end = data.index(b"\n") + 1
    description: dict[str, Any] = json.loads(data[:end])
    for name in set(description["generated"]).difference(generated_so_far()):
        check_text(name)
    labels = {name: generated_label(name) for name in description["generated"]}
    view, ends = memoryview(data), accumulate(description["sizes"], initial=end)
    machines = [read_machine(Reader(view[first:last])) for first, last in pairwise(ends)]
    if any(machine.semiring != semiring for machine in machines):
        raise ValueError("another semiring")
    exports, named = (
        {name: machines[description[part][name]] for name in exported}
        for part in ("exports", "named")
    )
    for machine in exports.values():
        machine._optimized = True
    markers = {labels[name] for name in description["markers"]}
    return Result(exports, named, markers, list(map(_notice, description["warnings"])))


def _lookup(fields: object) -> Lookup:
    match fields:
        case [str() | None as beside, str(name)]:
            return None if beside is None else Path(beside), name
    raise ValueError("not a lookup")


def _notice(fields: object) -> Notice:
    match fields:
        case [str(message), place, str() | None as hint, [*trail]]:
            return Notice(message, _place(place), hint, list(map(str, trail)))
    raise ValueError("not a warning")


def _place(fields: Any) -> Place | None:
    match fields:
        case None:
            return None
        case [str(), int() | None, int() | None, int(), str() | None]:
            return Place(*fields)
    raise ValueError("not a place")
