"""Reads and writes lattices, in the format that a file's content or name calls for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO

from grmkit import files
from grmkit.errors import FormatError, InvalidArgument, Place
from grmkit.fst import SymbolTable, formats
from grmkit.fst.formats import kaldi_reader, kaldi_writer, slf_reader, slf_writer
from grmkit.fst.formats.binary import reading
from grmkit.fst.formats.columns import as_plain_text
from grmkit.fst.formats.endings import MACHINE_ENDINGS
from grmkit.fst.formats.foreign import refuse_foreign
from grmkit.fst.formats.lattice_kinds import HEAD, lattice_format, refuse_binary_archive
from grmkit.fst.lattices.lattice import Lattice

FORMATS = ("slf", "kaldi", "kaldi-plain")

_FORMATS_BY_ENDING = {".slf": "slf", ".htk": "slf", ".ark": "kaldi", ".txt": "kaldi"}


def load_lattices(path: files.PathName, *, words: SymbolTable | None = None) -> Iterator[Lattice]:
    """Return an iterator over the lattices of an HTK SLF file or a Kaldi archive in text form.

    The file may be compressed. An archive is read one lattice at a time.

    Args:
        words: names the numbers in an archive. Without it, each number is spelt as itself.

    Raises:
        FormatError: with the place and the cause.
    """
    with files.open_binary(path) as stream:
        yield from lattices_in(stream, files.display_name(path), words)


def lattices_in(stream: IO[bytes], name: str, words: SymbolTable | None) -> Iterator[Lattice]:
    """As `load_lattices`, from a stream that messages call `name`."""
    head, stream = files.peek(files.as_utf8(stream, name), HEAD, name)
    with reading(name):
        refuse_foreign(head)
        refuse_binary_archive(head)
        if formats.is_binary(head):
            hint = "a machine has one cost to an arc; `grmkit fst` works on it"
            raise FormatError("it is a compiled machine, not a lattice", hint=hint)
    format = lattice_format(head)
    if format == "slf":
        return slf_reader.read_slf(files.read_source(stream, name), name)
    if format == "kaldi":
        return kaldi_reader.read_archive(stream, name, words)
    files.decode_utf8(head.rpartition(b"\n")[0], name, 1)
    message = "this is neither HTK SLF nor a Kaldi archive of lattices"
    raise FormatError(message if head.strip() else "it is empty", place=Place(name))


def save_lattices(
    lattices: Iterable[Lattice],
    path: files.PathName,
    *,
    format: str | None = None,
    words: SymbolTable | None = None,
) -> None:
    """Write lattices to one file, or to standard output for `-`.

    Args:
        format: `slf`, `kaldi` (compact lattices, as text) or `kaldi-plain`. By default `.slf` and
            `.htk` name the first, `.ark` and `.txt` Kaldi's, and the ending of a machine gets
            `to_fst()`. Any other keeps the format that the lattices were read in.
        words: gives an archive the numbers that Kaldi needs. Without it, words are spelt out.
    """
    if format not in (None, *FORMATS):
        raise InvalidArgument(f"unknown format {format!r}", hint=f"use one of {', '.join(FORMATS)}")
    ending, remaining = files.ending(path), iter(lattices)
    if (first := next(remaining, None)) is None:
        raise InvalidArgument("there is no lattice to write")
    keyed = _with_keys(chain([first], remaining))
    if format is None and ending in MACHINE_ENDINGS:
        _save_machines(keyed, path)
        return
    format = format or format_for(first, path)
    archive = kaldi_writer.ArchiveWriter(words, compact=format == "kaldi")
    with files.write_whole(path) as stream:
        for key, lattice in keyed:
            if format == "slf":
                text = slf_writer.slf_text(lattice)
            else:
                text = archive.entry_text(key, lattice)
            stream.write(as_plain_text(text.encode()))


def format_for(lattice: Lattice, path: files.PathName) -> str:
    """The one that the ending names, or else the one that the lattice was read in."""
    named = _FORMATS_BY_ENDING.get(files.ending(path), "")
    return lattice._extras.format if lattice._extras.format.startswith(named) else named


def has_unnamed_words(lattice: Lattice) -> bool:
    """Whether it came from an archive of numbers, with no table to name them."""
    if not (lattice._extras.format.startswith("kaldi") and lattice.labels.any()):
        return False
    return all(word == str(label) for word, label in lattice.words.items() if label)


def _with_keys(lattices: Iterable[Lattice]) -> Iterator[tuple[str, Lattice]]:
    return ((each.name or str(number), each) for number, each in enumerate(lattices, 1))


def by_key(lattices: Iterable[Lattice]) -> dict[str, Lattice]:
    """One that has no name gets its number, from 1."""
    return _distinct(_with_keys(lattices))


def _distinct(keyed: Iterable[tuple[str, Lattice]]) -> dict[str, Lattice]:
    found: dict[str, Lattice] = {}
    for key, lattice in keyed:
        if key in found:
            raise InvalidArgument(f"two lattices are named `{key}`")
        found[key] = lattice
    return found


def _save_machines(keyed: Iterable[tuple[str, Lattice]], path: files.PathName) -> None:
    machines = {key: lattice.to_fst() for key, lattice in _distinct(keyed).items()}
    if files.ending(path) == ".far":
        formats.save_archive(machines, path)
    elif len(machines) == 1:
        [machine] = machines.values()
        machine.save(path)
    else:
        message = f"cannot write {len(machines)} lattices as one machine"
        raise InvalidArgument(message, hint="a `.far` file holds several")
