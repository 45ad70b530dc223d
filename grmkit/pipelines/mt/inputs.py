"""What a translator reads from a file: lines, lattices or machines, and their references."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from grmkit import files
from grmkit.errors import FormatError, Place, quote
from grmkit.fst import Fst, SymbolTable, formats, tokens
from grmkit.fst.unicode_forms import Wanted, fit_words
from grmkit.pipelines.known_forms import known_to, respelt, with_respelt_outputs
from grmkit.pipelines.parallel import without_blank_ends

if TYPE_CHECKING:
    from grmkit.fst.lattices import Lattice
    from grmkit.pipelines.mt import Translator

LATTICE_ENDINGS = (".slf", ".htk", ".ark")
MACHINE_ENDINGS = (".fst", ".far", ".att")


class Input(NamedTuple):
    source: str | Lattice | Fst
    name: str
    place: Place


def line_inputs(path: str, lines: Iterable[tuple[int, str]]) -> Iterator[Input]:
    name = files.display_name(path)
    return (Input(text, text, Place(name, number)) for number, text in lines)


def lattice_inputs(path: str, words: str | None, scales: Mapping[str, float]) -> Iterator[Input]:
    from grmkit.fst.lattices import load_lattices

    table = None if words is None else formats.read_symbols(words)
    for number, lattice in enumerate(load_lattices(path, words=table), 1):
        yield _named(lattice.replace(**scales), lattice.name or str(number), path)


def machine_inputs(path: str) -> Iterator[Input]:
    from grmkit.compilers.loading import open_model
    from grmkit.compilers.model import Options

    for name, machine in open_model(path, Options()).exports().items():
        yield _named(machine, name, path)


def _named(source: Lattice | Fst, name: str, path: str) -> Input:
    return Input(source, name, Place(f"{files.display_name(path)}, {name}"))


def fitter(translator: Translator, wanted: Wanted) -> Callable[[Input], Input]:
    """Puts an input into the `wanted` form, which with `auto` is the translator's."""
    knows = known_to(translator.fst)

    def has_letters(word: str) -> bool:
        return all(any(map(knows, (x, x.lower(), x.upper()))) for x in word)

    is_known = knows if translator.reads == "words" else has_letters
    fit = partial(fit_words, wanted=wanted, is_known=is_known)

    def fitted(input: Input) -> Input:
        if wanted is None:
            return input
        if isinstance(input.source, str):
            return input._replace(source=(text := fit(input.source)), name=text)
        if isinstance(input.source, Fst):
            return input._replace(source=with_respelt_outputs(input.source, fit))
        return input._replace(source=respelt(input.source, fit))

    return fitted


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
