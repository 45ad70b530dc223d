"""A binary model of KenLM as a lazy machine, through the `kenlm` package.

KenLM scores a word after a history, but cannot list the words that a history has. So a state's arcs
cost a query for each word of the vocabulary, and whatever knows its words asks only for those.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, cast

from grmkit import _core, files
from grmkit.errors import BudgetExceeded
from grmkit.fst import Fst, Semiring, SymbolTable, from_labels, lazy
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.lazy.algorithms import as_plain_lazy
from grmkit.fst.lazy.machine import LazyFst
from grmkit.fst.operands import as_machines
from grmkit.fst.search import Searcher
from grmkit.fst.semiring import Weight
from grmkit.fst.symbols import EPSILON
from grmkit.fst.weight_table import codec_for
from grmkit.lm.kenlm_file import USE_ARPA, open_kenlm
from grmkit.lm.machines import table_of
from grmkit.lm.scores import WordScore
from grmkit.lm.words import END, MARKERS, UNKNOWN, words_of

_MOST_ARCS = 5_000_000  # of a machine that is expanded

_Arcs = Iterator[tuple[int, int, Weight, Any]]


class KenlmFst(LazyFst):
    """A deterministic acceptor with no back-off arcs: each state reads every word."""

    def __init__(self, path: files.PathName, semiring: Semiring | str = "tropical"):
        self._semiring = codec_for(semiring).semiring
        self._semiring._require("hold a model's probabilities", "has_costs")
        self._model, self._new_state, self.counts, words = open_kenlm(path)
        table = table_of(words)
        self._words = {word: table[word] for word in words if word not in MARKERS}
        self._opening = self._new_state()
        self._model.BeginSentenceWrite(self._opening)
        whole = lazy.define(
            self._opening, self._ending, self._every_arc, semiring=semiring, token_type=table
        )
        super().__init__(whole._lazy, Alphabet(table, table, unknown=table[UNKNOWN]))

    def _step(self, history: Any, word: str) -> tuple[Weight, Any]:
        longer = self._new_state()
        log10 = self._model.BaseScore(history, word, longer)
        return self._semiring.from_cost(0 - log10 * math.log(10)), longer

    def _ending(self, history: Any) -> Weight:
        return self._step(history, END)[0]

    def _every_arc(self, history: Any) -> _Arcs:
        return ((label, label, *self._step(history, word)) for word, label in self._words.items())

    def _after(self, first: Fst | str) -> LazyFst | None:
        """`first @ self`, with one query for each arc of the result, if `first` writes words."""
        first = as_machines([first, self], "input")[0]
        table, semiring = first.output_type, self.semiring
        if not isinstance(table, SymbolTable) or first.start is None:
            return None
        left = as_plain_lazy(first)

        def final(state: tuple[int, Any]) -> Weight | None:
            weight = left.final(state[0])
            if weight == semiring.zero:
                return None
            return semiring.times(weight, self._ending(state[1]))

        def arcs(state: tuple[int, Any]) -> _Arcs:
            source, history = state
            for read, written, weight, target in left.arcs(source):
                if written == EPSILON:
                    yield read, written, weight, (target, history)
                elif (word := table.symbol(written)) in self._words:
                    step, longer = self._step(history, word)
                    yield read, written, semiring.times(weight, step), (target, longer)

        composed = lazy.define(
            (first.start, self._opening),
            final,
            arcs,
            semiring=semiring,
            token_type=left.input_type,
            output_type=table,
        )
        return LazyFst(composed._lazy, left._alphabet)

    @cached_property
    def _forward(self) -> Searcher:
        return Searcher(cast("_core.Searcher", _SentenceSearch(self)), self._alphabet, self._codec)

    @cached_property
    def _backward(self) -> Searcher:
        return self._forward

    def score_words(self, sentence: str) -> list[WordScore]:
        """As `NgramModel.score_words`."""
        scores, history = [], self._opening
        words = words_of(sentence)
        asked = [word if word in self._words else UNKNOWN for word in words]
        for word, known in zip([*words, END], [*asked, END], strict=True):
            before, history = history, self._new_state()
            found = self._model.BaseFullScore(before, known, history)
            scores.append(WordScore(word, found.log_prob, found.ngram_length, known == UNKNOWN))
        return scores

    def expand(self, *, max_states: int | None = None) -> Fst:
        if (arcs := sum(self.counts[:-1]) * len(self._words)) > _MOST_ARCS:
            message = f"cannot expand a KenLM model that may take {arcs} arcs"
            raise BudgetExceeded(message, hint=f"compose a lattice with it, or {USE_ARPA}")
        return super().expand(max_states=max_states)


class _Continuations(NamedTuple):
    tokens: list[list[int]]
    can_end: bool
    has_more: bool


class _SentenceSearch:
    """Stands in for the core's searcher, and gives it only the path of each sentence."""

    def __init__(self, fst: KenlmFst):
        self._fst = fst

    def _along(self, labels: Sequence[int]) -> _core.Searcher:
        text = from_labels(labels, token_type=self._fst.input_type, semiring=self._fst.semiring)
        return (text @ self._fst)._forward._core

    def best_outputs(self, inputs: list[list[int]], beam: Any = None) -> list[Sequence[int] | None]:
        return [self._along(labels).best_outputs([labels], beam)[0] for labels in inputs]

    def nbest(self, labels: Sequence[int], n: int) -> list[_core.Path]:
        return self._along(labels).nbest(labels, n)

    def readable_prefix(self, labels: Sequence[int], beam: Any = None) -> int | None:
        # The path of a sentence that is refused is a dead end, so the words are looked up.
        words = set(self._fst._words.values())
        return next((at for at, label in enumerate(labels) if label not in words), len(labels))

    def continuations(self, prefix: Sequence[int], are_bytes: bool, limit: int) -> _Continuations:
        """Any word can come next, and so can the end."""
        words = self._fst._words.values()
        return _Continuations([[label] for label in islice(words, limit)], True, len(words) > limit)
