"""Single paths of a lattice: the best ones, and the one that is nearest to a reference."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from grmkit import _core, fst
from grmkit.errors import InvalidArgument, NoMatch
from grmkit.fst import Fst, FstBuilder, SymbolTable
from grmkit.fst.lattices.lattice import Lattice
from grmkit.fst.lattices.machines import link_numbers, links_of
from grmkit.fst.lattices.values import Integers
from grmkit.fst.tokens import WORD, check_text


class TimedWord(NamedTuple):
    """Times are in seconds, and None if the lattice has none."""

    word: str
    start: float | None
    end: float | None


@dataclass(frozen=True, slots=True)
class Sentence:
    """A path of a lattice. `cost` is scaled, and its parts `acoustic` and `graph` are not."""

    text: str
    cost: float
    acoustic: float
    graph: float
    words: tuple[TimedWord, ...]
    links: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Oracle:
    """The fewest word errors that a lattice allows, and a sentence that has them."""

    errors: int
    sentence: Sentence


def best_sentences(lattice: Lattice, n: int) -> list[Sentence]:
    best = fst.shortestpath(lattice._ranked, n, unique=True)
    sentences = [_sentence(lattice, links) for links in _chains(best)]
    return sorted(sentences, key=lambda sentence: sentence.cost)


def _chains(best: Fst) -> Iterator[Integers]:
    """The links of each path of a result of `shortestpath`, where they lie one after another."""
    offsets, finals, _ = best.arrays()
    for links in np.split(links_of(best), offsets[np.flatnonzero(finals < math.inf)])[:-1]:
        yield links[links >= 0]


def nearest_sentence(lattice: Lattice, reference: str) -> Oracle:
    check_text(reference)
    machine = fst.connect(_word_by_word(lattice))
    if machine.start is None:
        raise NoMatch("the lattice has no path")
    if machine.is_cyclic:
        raise InvalidArgument("the lattice has a cycle", hint="`align` takes any machine")
    # No link has a word with label 0, so that stands for each word that the lattice lacks.
    words = [word for word in WORD.findall(reference) if word not in lattice.fillers]
    table = machine.output_type
    assert isinstance(table, SymbolTable)
    labels = [table.get(word, 0) for word in words]
    errors, numbers = _core.oracle_path(fst.topsort(machine)._core, labels)
    return Oracle(errors, _sentence(lattice, numbers - 1))


def _word_by_word(lattice: Lattice) -> Fst:
    """The ranked machine, in which a link such as "new york" has an arc for each of its words."""
    spoken = lattice._spoken
    symbols = {x: lattice.words.symbol(x) or "" for x in np.unique(spoken).tolist() if x}
    phrases = {x: WORD.findall(each) for x, each in symbols.items() if not WORD.fullmatch(each)}
    if not phrases:
        return lattice._ranked
    table = lattice.words.extended(word for words in phrases.values() for word in words)
    builder = FstBuilder(token_type="utf8", output_type=table)
    builder.add_states(lattice.num_nodes)
    builder.start = lattice.start
    builder.set_final(lattice.end)
    # The link's own arc comes last and writes nothing.
    sources, is_phrase = lattice.sources.copy(), np.isin(spoken, [*phrases])
    for link in np.flatnonzero(is_phrase).tolist():
        for word in phrases[spoken[link]]:
            builder.add_arc(int(sources[link]), state := builder.add_state(), 0, table[word])
            sources[link] = state
    outputs = np.where(is_phrase, 0, spoken)
    builder.add_arcs(sources, lattice.targets, link_numbers(lattice), outputs, lattice._regrets)
    return builder.build()


def timed_words(lattice: Lattice, links: Integers) -> Iterator[TimedWord]:
    words = [lattice.words.symbol(label) or "" for label in lattice.labels[links].tolist()]
    starts, ends = (
        [None] * len(words) if lattice.times is None else lattice.times[nodes[links]].tolist()
        for nodes in (lattice.sources, lattice.targets)
    )
    return map(TimedWord, words, starts, ends)


def _sentence(lattice: Lattice, links: Integers) -> Sentence:
    words = tuple(timed_words(lattice, links[lattice._spoken[links] != 0]))
    cost, acoustic, graph = (
        math.fsum(costs[links].tolist())
        for costs in (lattice.costs, lattice.acoustic, lattice.graph)
    )
    text = " ".join(each.word for each in words)
    return Sentence(text, cost, acoustic, graph, words, tuple(links.tolist()))
