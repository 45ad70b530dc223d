"""Scores a file with any MODEL, each kind in the quickest way that is exact."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, tee
from typing import TYPE_CHECKING

from grmkit import files
from grmkit.compilers.model import Model, Options
from grmkit.compilers.ngram import Ngrams
from grmkit.errors import InvalidArgument, NoMatch, Place, warn
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.numeric_semirings import as_semiring
from grmkit.fst.unicode_forms import Wanted
from grmkit.lm import NgramModel, Score, WordScore, score_sentences
from grmkit.lm.scores import sentence_score
from grmkit.lm.scoring import score_by_cost
from grmkit.lm.text import batches
from grmkit.lm.words import SPACE, spelt_out
from grmkit.pipelines.lm.scored_forms import ScoredForms

if TYPE_CHECKING:
    from grmkit.compilers.cfg import Cfg

_Sentences = Iterable[str]


class Scorer:
    """With `characters`, each sentence is spelt out. It is first put into the `wanted` form."""

    def __init__(
        self, model: Model, rule: str | None, options: Options, *, characters: bool, wanted: Wanted
    ):
        self._characters, self._wanted = characters, wanted
        self._cost_of: Callable[[str], float] | None = None
        self._model: Ngrams | Fst
        if model.cfg and not options.asks_for_machine and model.cfg.summary()["self_embedding"]:
            # It has no exact machine, so it is parsed. This one only tells its words.
            self._model = model.cfg.compile(rule, approximate=True, lazy=True)
            sums = not as_semiring(options.semiring or "tropical").idempotent
            self._cost_of = partial(_parsed_cost, model.cfg, rule, sums)
        elif model.ngrams is None or rule or options.bindings:
            self._model = model.machine(rule)
        else:
            self._model = model.ngrams  # which is faster and smaller than its machine

    def scores(self, path: str, jobs: int | None) -> Iterator[Score]:
        """That of each line."""
        if self._cost_of is None:
            many = partial(score_sentences, self._model, characters=self._characters, jobs=jobs)
            return self._of_lines(path, many)
        assert isinstance(self._model, Fst)
        score = partial(score_by_cost, self._cost_of, self._model.input_type)
        return self._of_lines(path, lambda sentences: map(score, self._spelt(sentences)))

    def scores_by_word(
        self, path: str, report: Callable[[list[WordScore], Score], object]
    ) -> Iterator[Score]:
        """As `scores`, while `report` gets those of each line's words too."""
        ngrams = self._ngrams()

        def score(sentence: str) -> Score:
            words = ngrams.score_words(sentence)
            report(words, whole := sentence_score(words))
            return whole

        return self._of_lines(path, lambda sentences: map(score, self._spelt(sentences)))

    def warn_if_of_characters(self, total: Score) -> None:
        """Where a model of characters seems to have been given words."""
        if not self._characters and 2 * total.oov > total.words and self._has_spaces():
            warn(f"most words are unknown, and the model has `{SPACE}`", hint="give `--characters`")

    def _of_lines(
        self, path: str, score_all: Callable[[_Sentences], Iterable[Score]]
    ) -> Iterator[Score]:
        forms = ScoredForms(self._model, self._characters)
        sentences: _Sentences = chain.from_iterable(batches(path, "scoring"))
        if self._wanted:
            sentences = (forms.fitted(each, self._wanted) for each in sentences)
        sentences, scored = tee(sentences)
        return forms.watch(scored, score_all(sentences), path)

    def _spelt(self, sentences: _Sentences) -> _Sentences:
        return map(spelt_out, sentences) if self._characters else sentences

    def _ngrams(self) -> Ngrams:
        if isinstance(self._model, Ngrams):
            return self._model
        if self._cost_of is not None:
            raise InvalidArgument("`--per-word` needs an n-gram model, and this is a grammar")
        if self._model._is_lazy:
            raise InvalidArgument("`--per-word` needs an n-gram model, with no classes bound")
        return NgramModel.from_fst(self._model)

    def _has_spaces(self) -> bool:
        if isinstance(self._model, NgramModel):
            return not self._model.score(SPACE).oov
        return isinstance(table := self._model.input_type, SymbolTable) and SPACE in table


def _parsed_cost(cfg: Cfg, rule: str | None, sums: bool, sentence: str) -> float:
    """That of the best derivation, or of all if the semiring `sums` them."""
    try:
        if sums:
            return cfg.total_weight(sentence, rule=rule)
        return cfg.match(sentence, rule=rule).weight
    except NoMatch:
        return math.inf


def naming_the_impossible(scores: Iterable[Score], path: str) -> Iterator[Score]:
    """One such sentence makes the whole perplexity infinite."""
    first, count = None, 0
    for line, score in enumerate(scores, 1):
        if score.log10 == -math.inf:
            first, count = first or line, count + 1
        yield score
    if count:
        place, hint = Place(files.display_name(path), first), "`--json` scores each sentence"
        warn(f"the sentence has probability 0 ({count} in all)", place=place, hint=hint)
