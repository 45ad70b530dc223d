"""Finds the words of a text that a language model has in another Unicode form."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache

from grmkit import files
from grmkit.compilers.ngram import Ngrams
from grmkit.errors import Place, warn
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.tokens import WORD
from grmkit.fst.unicode_forms import (
    Wanted,
    fit_input,
    fit_words,
    form_hint,
    or_none,
    words_hint,
)
from grmkit.lm import Score
from grmkit.lm.words import spelt_out
from grmkit.pipelines.known_forms import OTHER_FORM


class ScoredForms:
    """With `characters`, a word is known if all of its characters are."""

    def __init__(self, model: Ngrams | Fst, characters: bool):
        self._model, self._characters = model, characters
        self.is_known = lru_cache(1 << 16)(self._look_up)
        has_words = isinstance(model, Ngrams) or isinstance(model.input_type, SymbolTable)
        self._speller = model if isinstance(model, Fst) and not has_words else None

    def _look_up(self, word: str) -> bool:
        spelt = spelt_out(word) if self._characters else word
        if isinstance(self._model, Ngrams):
            return not any(each.oov for each in self._model.score_words(spelt))
        table = self._model.input_type
        return all(each in table for each in WORD.findall(spelt))

    def fitted(self, sentence: str, wanted: Wanted) -> str:
        if self._speller is not None:
            return fit_input(sentence, wanted, self._speller)
        return fit_words(sentence, wanted, self.is_known)

    def watch(
        self, sentences: Iterable[str], scores: Iterable[Score], text: str
    ) -> Iterator[Score]:
        """The `scores`, with a warning at the first that would be better in another form."""
        is_watching = True
        for line, (score, sentence) in enumerate(zip(scores, sentences, strict=True), 1):
            is_suspect = is_watching and not sentence.isascii()
            if is_suspect and (hint := self._hint(sentence, score)):
                place = Place(files.display_name(text), line)
                warn(OTHER_FORM, place=place, hint=hint)
                is_watching = False
            yield score

    def _hint(self, sentence: str, score: Score) -> str | None:
        if self._speller is None:
            return words_hint(WORD.findall(sentence), self.is_known) if score.oov else None
        run = or_none(self._speller.apply)
        is_refused = score.log10 == -math.inf
        return form_hint(sentence, lambda other: run(other) is not None) if is_refused else None
