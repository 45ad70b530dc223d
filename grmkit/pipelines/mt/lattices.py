"""The translations of all the sentences of a lattice, as one machine."""

from __future__ import annotations

import numpy as np

from grmkit.errors import InvalidArgument, warn
from grmkit.fst import Fst, FstBuilder, SymbolTable, compose, convert, project, tokens
from grmkit.fst.arrays import arc_sources
from grmkit.fst.lattices import Lattice
from grmkit.fst.unicode_forms import words_hint
from grmkit.lm.machines import table_of
from grmkit.pipelines.mt.transducer import UNKNOWN_LABEL


def translations_of(lattice: Lattice | Fst, translator: Fst) -> Fst:
    """Of a transducer, the sentences are its outputs. Unknown words pass through."""
    if isinstance(lattice, Lattice):
        lattice = lattice.to_fst()
    if not isinstance(lattice, Fst):
        raise InvalidArgument(f"expected text, a Lattice or an Fst, not {type(lattice).__name__}")
    if not isinstance(lattice.output_type, SymbolTable):
        hint = "its labels need a symbol table"
        raise InvalidArgument("cannot translate a machine of characters", hint=hint)
    sentences = convert(project(lattice, "output"), "tropical")
    readable = compose(sentences, _lookup(sentences, translator))
    return _copying_unknown_words(compose(readable, translator))


def _lookup(sentences: Fst, translator: Fst) -> Fst:
    """From the words in use to the translator's labels for them."""
    words, known = sentences.output_type, translator.input_type
    assert isinstance(known, SymbolTable)
    builder = FstBuilder(token_type=words, output_type=known)
    hub = builder.add_state()
    builder.set_final(hub)
    used = {label: tokens.spell(label, words) for label in sentences.labels("output")}
    for label, word in used.items():
        builder.add_arc(hub, hub, label, known.get(word) or UNKNOWN_LABEL)
    if hint := words_hint(used.values(), known.__contains__):
        warn("a word passes through as unknown", hint=hint)
    return builder.build()


def _copying_unknown_words(fst: Fst) -> Fst:
    """Each arc that writes the unknown word writes the word that it reads."""
    offsets, finals, arcs = fst.arrays()
    is_copy = arcs["output"] == UNKNOWN_LABEL
    if fst.start is None or not is_copy.any():
        return fst
    # Words of the input side are told from those of the output side by their sign.
    signed, places = np.unique(
        np.where(is_copy, -arcs["input"], arcs["output"]), return_inverse=True
    )
    words = {
        label: tokens.spell(abs(label), fst.input_type if label < 0 else fst.output_type)
        for label in signed.tolist()
        if label
    }
    table = table_of(sorted({*words.values()}))
    outputs = np.array([label and table[words[label]] for label in signed.tolist()])[places]

    builder = FstBuilder(token_type=fst.input_type, output_type=table)
    builder.add_states(fst.num_states)
    builder.start = fst.start
    sources = arc_sources(offsets)
    builder.add_arcs(sources, arcs["target"], arcs["input"], outputs, arcs["weight"])
    for state in np.isfinite(finals).nonzero()[0].tolist():
        builder.set_final(state, float(finals[state]))
    return builder.build()
