"""FAR archives: machines under sorted keys.

An `sttable` ends in an index, so an entry is parsed only when it is asked for. An `stlist` has
none, and is what OpenFst reads from a pipe. A bare machine counts as an archive of one.

In both kinds OpenFst reads the next key right after a machine's last arc, so no trailer can stand
there. They follow the last entry, one for each or none at all, and a footer says where they start.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

from grmkit import files
from grmkit.errors import FormatError, InvalidArgument, quote, warn
from grmkit.fst.builder import FstBuilder
from grmkit.fst.formats import openfst
from grmkit.fst.formats.binary import Reader, Writer, damaged, encoded, reading
from grmkit.fst.formats.foreign import refuse_foreign
from grmkit.fst.formats.header import MAGIC
from grmkit.fst.formats.labels import CharacterType, generated_names
from grmkit.fst.formats.openfst import Stored
from grmkit.fst.formats.trailer import NO_TRAILER, Trailer, read_trailer, write_trailer
from grmkit.fst.machine import Fst
from grmkit.fst.symbols import EPSILON, SymbolTable

_MAGICS = {"sttable": b"\x5c\xf3\xb2\x7e", "stlist": b"\x5c\x51\x56\x00"}
ARCHIVE_TYPES = tuple(_MAGICS)
_VERSION = 1

# Thrax names the generated labels of a whole archive in the input symbols of this entry.
_GENERATED_KEY = "*StringFstSymbolTable"

_FOOTER_MAGIC = b"\ngrmkit\x89"

Entry: TypeAlias = tuple[str, Stored | Callable[[], Stored]]
"""A key, and its machine or the way to parse it."""


def load_archive(
    path: files.PathName, *, token_type: CharacterType | None = None
) -> Mapping[str, Fst]:
    """Return the machines of a FAR by their keys. Each is parsed when it is first asked for.

    `token_type` says what the labels are, if the file does not.
    """
    return read_binary(files.read_bytes(path), files.display_name(path), token_type=token_type)


class _Archive(Mapping[str, Fst]):
    def __init__(
        self, entries: list[Entry], trailers: Reader, name: str, token_type: CharacterType | None
    ):
        self._name = name
        self._token_type = token_type
        self._machines: dict[str, Fst] = {}
        self._entries: dict[str, tuple[Stored | Callable[[], Stored], Trailer]] = {}
        for key, entry in entries:
            if key in self._entries:
                warn(f"{name} has the key {quote(key)} again: only the first such machine is read")
            self._entries.setdefault(key, (entry, read_trailer(trailers)))
        trailers.expect_end()
        self._generated = None
        if _GENERATED_KEY in self._entries:
            self._generated = self._stored(_GENERATED_KEY).tables.get("input")
            del self._entries[_GENERATED_KEY]

    def _stored(self, key: str) -> Stored:
        entry, _ = self._entries[key]
        return entry if isinstance(entry, Stored) else entry()

    def __getitem__(self, key: str) -> Fst:
        if key not in self._machines:
            _, trailer = self._entries[key]
            with reading(f"{self._name}[{key}]"):
                fst = self._stored(key).machine(trailer, self._token_type, self._generated)
            self._machines[key] = fst
        return self._machines[key]

    def __contains__(self, key: object) -> bool:
        return key in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)


def is_binary(head: bytes) -> bool:
    """Whether a file that starts with `head` is an OpenFst machine or archive."""
    return head.startswith((MAGIC, *_MAGICS.values()))


def key_for(file_name: str) -> str:
    """The key of a file's one machine: `dates` for `out/dates.fst.gz`."""
    return "fst" if file_name in ("-", "<stdin>") else Path(file_name).name.split(".")[0] or "fst"


def read_binary(
    data: bytes | memoryview, name: str, *, token_type: CharacterType | None = None
) -> Mapping[str, Fst]:
    """Return the machines of the file `name` by key. `token_type` is for sides that do not say."""
    with reading(name):
        if data[: len(MAGIC)] == MAGIC:
            return {key_for(name): openfst.read_machine(Reader(data), token_type)}
        _, entries, trailers = read_entries(bytes(data))
        return _Archive(entries, trailers, name, token_type)


def read_entries(data: bytes) -> tuple[str, list[Entry], Reader]:
    """An archive's type, its entries as OpenFst sees them, and a reader of their trailers."""
    archive_type = next((name for name, magic in _MAGICS.items() if data.startswith(magic)), None)
    if archive_type is None:
        refuse_foreign(data)
        raise FormatError(_not_binary(data))
    reader = Reader(data)
    _, version = reader.numbers("ii")
    if version != _VERSION:
        raise FormatError(f"cannot read version {version} of the archive format")
    read = _read_sttable if archive_type == "sttable" else _read_stlist
    return archive_type, *read(reader)


def _not_binary(data: bytes) -> str:
    if not data:
        return "it is empty"
    return f"not an OpenFst machine or archive: it starts with {data[:16]!r}"


def _read_sttable(reader: Reader) -> tuple[list[Entry], Reader]:
    """The entries are followed by their count, their offsets, and their count again."""
    data = reader.data
    (count,) = Reader(data, len(data) - 8).numbers("q")
    index = len(data) - 8 * (count + 2)
    if count < 0 or index < reader.position:
        raise damaged("the archive's index is missing")
    repeated, *offsets = Reader(data, index).numbers(f"{count + 1}q")
    trailers = _find_trailers(data[:index])
    bounds = [*offsets, trailers.position]
    if repeated != count or bounds[0] != reader.position or bounds != sorted(bounds):
        raise damaged("the archive's index does not fit its entries")
    entries: list[Entry] = []
    for first, end in pairwise(bounds):
        entry = Reader(data, first, end)
        key = entry.string()
        entries.append((key, partial(_read_whole, entry.data, entry.position)))
    return entries, trailers


def _read_whole(data: memoryview, position: int) -> Stored:
    reader = Reader(data, position)
    stored = openfst.read_stored(reader)
    reader.expect_end()
    return stored


def _read_stlist(reader: Reader) -> tuple[list[Entry], Reader]:
    """The entries are followed by an empty key."""
    trailers = _find_trailers(reader.data)
    reader = Reader(reader.data, reader.position, trailers.position)
    entries: list[Entry] = [(key, openfst.read_stored(reader)) for key in iter(reader.string, "")]
    reader.expect_end()
    return entries, trailers


def _find_trailers(data: memoryview) -> Reader:
    """A reader of the trailers that `data` ends with, which starts where the entries end."""
    footer = len(data) - 8 - len(_FOOTER_MAGIC)
    if footer < 0 or data[footer + 8 :] != _FOOTER_MAGIC:
        return Reader(data, len(data))
    (first,) = Reader(data, footer).numbers("q")
    if not 0 <= first <= footer:
        raise damaged("the archive's trailers are out of place")
    return Reader(data, first, footer)


def write_archive(machines: Mapping[str, Fst], writer: Writer, archive_type: str) -> None:
    entries = sorted(_with_generated_names(machines).items(), key=lambda entry: encoded(entry[0]))
    write_entries(((key, *openfst.stored_form(fst)) for key, fst in entries), writer, archive_type)


def write_entries(
    entries: Iterable[tuple[str, Stored, Trailer]], writer: Writer, archive_type: str
) -> None:
    """Write an archive of just these entries, whose keys are in order."""
    writer.write(_MAGICS[archive_type])
    writer.numbers("i", _VERSION)
    offsets, trailers = [], []
    for key, stored, trailer in entries:
        offsets.append(writer.position)
        writer.string(key)
        openfst.write_stored(stored, writer)
        trailers.append(trailer)
    if archive_type == "stlist":
        writer.string("")
    _write_trailers(trailers, writer)
    if archive_type == "sttable":
        writer.numbers(f"{len(offsets) + 2}q", len(offsets), *offsets, len(offsets))


def _with_generated_names(machines: Mapping[str, Fst]) -> dict[str, Fst]:
    """The entries of an archive, with the one that Thrax needs to import it."""
    for key in ("", _GENERATED_KEY):
        if key in machines:
            raise InvalidArgument(f"{quote(key)} cannot be a key of an archive")
    semirings = {fst.semiring: key for key, fst in machines.items()}
    if len(semirings) > 1:
        found = " and ".join(f"{quote(key)} is {ring.name}" for ring, key in semirings.items())
        hint = "`convert` gives a machine another semiring"
        raise InvalidArgument(f"an archive has one semiring, but {found}", hint=hint)
    names = {
        name: label for fst in machines.values() for label, name in generated_names(fst).items()
    }
    if not names:
        return dict(machines)
    table = SymbolTable({"<epsilon>": EPSILON} | names, name="**Generated symbols")
    holder = FstBuilder(semiring=next(iter(semirings)), token_type=table, output_type="byte")
    return {**machines, _GENERATED_KEY: holder.build()}


def _write_trailers(trailers: list[Trailer], writer: Writer) -> None:
    if any(trailer != NO_TRAILER for trailer in trailers):
        first = writer.position
        for trailer in trailers:
            write_trailer(trailer, writer)
        writer.numbers("q", first)
        writer.write(_FOOTER_MAGIC)
