"""A graph as Kaldi's tools and decoders take it: in a `lang` folder, and without symbol tables."""

from __future__ import annotations

from contextlib import AbstractContextManager
from pathlib import Path

from grmkit import files
from grmkit.errors import amending_warnings
from grmkit.fst import Fst, SymbolTable, formats
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.retyping import retyped
from grmkit.pipelines.asr.lang import OPTIONAL_FILES, write_lang
from grmkit.pipelines.asr.recipe import Recipe

_NAMES = {"none": "LG.fst", "ctc": "TLG.fst", "hmm": "HCLG.fst"}


def writing(folder: files.PathName) -> AbstractContextManager[Path]:
    return files.write_folder(folder, obsolete=OPTIONAL_FILES)


def write(
    folder: files.PathName, graph: Fst, recipe: Recipe, phones: SymbolTable | None, oov: str | None
) -> None:
    lexicon = recipe.dictionary or recipe.lexicon
    with writing(folder) as fresh:
        with amending_warnings(lambda _: None):  # missing words were reported when it was built
            write_lang(fresh, recipe.grammar(), lexicon, phones=phones, oov=oov)
        formats.write_symbols(recipe.topology.labels, fresh / "tokens.txt")
        renumbered = retyped(graph, graph.input_type, formats.read_symbols(fresh / "words.txt"))
        Fst(renumbered._core, Alphabet()).save(fresh / _NAMES[recipe.topology.name])
