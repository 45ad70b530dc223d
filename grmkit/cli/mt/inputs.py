"""What `grmkit mt translate` reads: lines, lattices or machines, and their references."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import click

from grmkit import files
from grmkit.cli.workers import rounds_of_lines
from grmkit.errors import FileError, FormatError, Place, quote
from grmkit.fst import Fst, SymbolTable, formats, tokens
from grmkit.pipelines.parallel import without_blank_ends
from grmkit.workers import Workers

if TYPE_CHECKING:
    from grmkit.fst.lattices import Lattice
    from grmkit.pipelines.mt import Translator

_LATTICE_ENDINGS = (".slf", ".htk", ".ark")
_MACHINE_ENDINGS = (".fst", ".far", ".att")


class Input(NamedTuple):
    source: str | Lattice | Fst
    name: str
    place: Place


def read_inputs(
    path: str,
    read_as: str | None,
    words: str | None,
    scales: Mapping[str, float | None],
    workers: Workers,
) -> Iterable[Iterable[Input]]:
    """In rounds, as `rounds_of_lines` has them. The file is read as its inputs are needed."""
    given = {name: scale for name, scale in scales.items() if scale is not None}
    ending = "" if read_as == "text" else files.ending(path)
    is_machine = ending in _MACHINE_ENDINGS
    if not is_machine and (read_as == "lattices" or ending in _LATTICE_ENDINGS):
        return [_lattices(path, words, given)]
    if given or words:
        raise click.UsageError("--words, the scales and the penalty are for HTK or Kaldi lattices.")
    if is_machine:
        return [_machines(path)]
    if path != "-" and not os.path.lexists(path):
        hint = "the text to translate comes from a file, or from standard input"
        raise FileError("cannot read: No such file or directory", place=Place(path), hint=hint)
    name = files.display_name(path)
    return (
        (Input(text, text, Place(name, number)) for number, text in lines)
        for lines in rounds_of_lines(path, workers)
    )


def _lattices(path: str, words: str | None, scales: Mapping[str, float]) -> Iterator[Input]:
    from grmkit.fst.lattices import load_lattices

    table = None if words is None else formats.read_symbols(words)
    for number, lattice in enumerate(load_lattices(path, words=table), 1):
        yield _named(lattice.replace(**scales), lattice.name or str(number), path)


def _machines(path: str) -> Iterator[Input]:
    from grmkit.compilers.loading import open_model
    from grmkit.compilers.model import Options

    for name, machine in open_model(path, Options()).exports().items():
        yield _named(machine, name, path)


def _named(source: Lattice | Fst, name: str, path: str) -> Input:
    return Input(source, name, Place(f"{files.display_name(path)}, {name}"))


def read_references(path: str, inputs: Sequence[Input], translator: Translator) -> list[list[str]]:
    """The right outputs for each input. Only a word may have several, with tabs between."""
    lines, name = list(files.read_lines(path)), files.display_name(path)
    sources, kept = without_blank_ends([each.name for each in inputs], lines)
    if len(kept) != len(sources):
        message = f"each input needs a line here: {len(inputs)} expected, {len(lines)} found"
        raise FormatError(message, place=Place(name))
    lines = [*kept, *[""] * (len(inputs) - len(kept))]
    if not any(map(tokens.WORD.search, lines)):
        raise FormatError("it has no words", place=Place(name))
    if translator.reads == "words":
        return [[line] for line in lines]
    phones = translator.fst.output_type
    assert isinstance(phones, SymbolTable)
    for number, (line, input) in enumerate(zip(lines, inputs, strict=True), 1):
        first = tokens.WORD.search(line)
        if first and first[0] == input.name.strip() and first[0] not in phones:
            raise FormatError(
                f"{quote(first[0])} is the word itself, and no phone",
                place=Place(name, number, text=line),
                hint="a reference has only the phones: cut off the lexicon's first column",
            )
    return [list(filter(tokens.WORD.search, line.split("\t"))) or [""] for line in lines]
