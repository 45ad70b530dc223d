"""The transducer of an n-gram model over pairs: T = reader ∘ model ∘ writer."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from grmkit import _core
from grmkit.fst import Fst, FstBuilder, SymbolTable, arcsort, compose, project, union
from grmkit.fst.symbols import BACKOFF_SYMBOL, EPSILON
from grmkit.fst.tokens import TokenType
from grmkit.lm import NgramModel
from grmkit.lm.machines import table_of
from grmkit.lm.words import UNKNOWN
from grmkit.pipelines.mt.bilanguage import Pair

UNKNOWN_LABEL = _core.UNKNOWN_WORD_LABEL
"""On both sides of a machine that reads words: one that it does not know, and passes through."""


class Part(NamedTuple):
    """A model, for the sentences that open with one word, or else for all others."""

    model: NgramModel
    opening: str | None = None
    cost: float = 0
    pair_costs: Mapping[str, float] = {}
    """Added each time that a pair is used."""


def transducer(parts: Sequence[Part], pairs: Mapping[str, Pair], *, letters: bool) -> Fst:
    """Each arc reads a word and writes the start of its phrase, or writes on, or backs off.

    Back-off is by epsilon. A failure arc would be wrong here: that a state has one pair for a
    word must not hide the word's other pairs.
    """
    sides = _Sides(pairs, letters)
    writer = sides.writer()
    openings = {part.opening for part in parts} - {None}
    machines = []
    for part in parts:
        # Back-off keeps a symbol for now, so that it cannot happen in the middle of a phrase.
        acceptor = project(part.model.to_fst(backoff="disambig", words=sides.pairs), "input")
        barred = openings if part.opening is None else {*sides.words, None} - {part.opening}
        machines.append(compose(sides.reader(part, barred), compose(acceptor, writer)))
    whole = arcsort(union(*machines))
    return whole if letters else Fst(whole._core, whole._alphabet._replace(unknown=UNKNOWN_LABEL))


class _Sides:
    """The symbols of a bilanguage, and the machines that split its pairs."""

    def __init__(self, pairs: Mapping[str, Pair], letters: bool):
        self._pairs, self._letters = pairs, letters
        self.pairs = SymbolTable([BACKOFF_SYMBOL, UNKNOWN, *pairs])
        self.words = sorted({pair.word for pair in pairs.values()})
        written = sorted({word for pair in pairs.values() for word in pair.phrase})
        self._source: TokenType = "utf8" if letters else table_of(self.words, [UNKNOWN])
        self._target = table_of(written, [] if letters else [UNKNOWN])

    def reader(self, part: Part, barred: Collection[str | None]) -> Fst:
        """From words to their pairs, at the costs of `part`. The first word is none of `barred`.

        There `None` stands for any word that is unknown, and for none at all.
        """
        builder = FstBuilder(token_type=self._source, output_type=self.pairs)
        start = hub = builder.add_state()
        if barred:
            hub = builder.add_state()

        def add(word: str | None, label: int | str, name: str, weight: float) -> None:
            builder.add_arc(hub, hub, label, self.pairs[name], weight)
            if barred and word not in barred:
                builder.add_arc(start, hub, label, self.pairs[name], weight + part.cost)

        for name, (word, _) in self._pairs.items():
            add(word, word, name, part.pair_costs.get(name, 0))
        if not self._letters:
            # It is one of about as many words as are known. In a lattice it competes with those.
            add(None, UNKNOWN_LABEL, UNKNOWN, math.log(1 + len(self.words)))
        for state in {start, hub}:
            builder.add_arc(state, state, EPSILON, BACKOFF_SYMBOL)
            if state == hub or None not in barred:
                builder.set_final(state)
        return builder.build()

    def writer(self) -> Fst:
        """From pairs to their phrases."""
        builder = FstBuilder(token_type=self.pairs, output_type=self._target)
        hub = builder.add_state()
        builder.set_final(hub)
        builder.add_arc(hub, hub, BACKOFF_SYMBOL, EPSILON)
        if not self._letters:
            builder.add_arc(hub, hub, UNKNOWN, UNKNOWN_LABEL)
        for name, (_, phrase) in self._pairs.items():
            builder.add_arc(hub, hub, name, " ".join(phrase))
        return builder.build()
