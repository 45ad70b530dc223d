"""What scoring gives."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self


class WordScore(NamedTuple):
    """The probability of one word, or of `</s>`, after those before it."""

    word: str
    log10: float
    order: int
    """The length of the longest n-gram that matched."""
    oov: bool


class Score(NamedTuple):
    """The probability of a sentence, or of several."""

    log10: float
    """Minus infinity for probability 0."""
    words: int
    oov: int
    """How many of the words were out of the vocabulary."""
    sentences: int = 1
    known_log10: float | None = None
    """Without those words' own scores. None if a machine does not tell them from the others'."""

    @classmethod
    def total(cls, scores: Iterable[Score]) -> Self:
        """The score of all these sentences together. For two, `a + b` is the same."""
        log10, words, oov, sentences = 0.0, 0, 0, 0
        known: float | None = 0.0
        for score in scores:
            log10 += score.log10
            words += score.words
            oov += score.oov
            sentences += score.sentences
            known = (
                None if known is None or score.known_log10 is None else known + score.known_log10
            )
        return cls(log10, words, oov, sentences, known)

    def __add__(self, other: Score) -> Self:  # type: ignore[override]
        return self.total([self, other]) if isinstance(other, Score) else NotImplemented

    @property
    def perplexity(self) -> float:
        """Over all words, known or not, and each sentence's `</s>`. Of no sentences it is NaN."""
        return _perplexity(self.log10, self.words + self.sentences)

    @property
    def known_perplexity(self) -> float:
        """Over the known words and each sentence's `</s>`. Without `known_log10` it is NaN."""
        log10 = math.nan if self.known_log10 is None else self.known_log10
        return _perplexity(log10, self.words - self.oov + self.sentences)


def sentence_score(scores: Sequence[WordScore]) -> Score:
    """That of the sentence whose words, and `</s>`, have these scores."""
    known = [each.log10 for each in scores if not each.oov]
    log10 = sum(each.log10 for each in scores)
    return Score(log10, len(scores) - 1, len(scores) - len(known), 1, sum(known))


def _perplexity(log10: float, events: int) -> float:
    try:
        return math.pow(10, -log10 / events)
    except OverflowError:
        return math.inf
    except ZeroDivisionError:
        return math.nan
