"""The probabilities of sentences, under an n-gram model or any machine."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Container, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, TypeAlias

from grmkit import _core
from grmkit.errors import InvalidArgument
from grmkit.fst import Fst, SymbolTable, compose, from_labels, tokens, total_weight
from grmkit.fst.symbols import EPSILON, MAX_LABEL
from grmkit.lm.kenlm_machine import KenlmFst
from grmkit.lm.machines import following_backoff
from grmkit.lm.scores import Score, sentence_score
from grmkit.lm.words import MARKERS, spelt_out, words_of
from grmkit.threads import batched
from grmkit.workers import Workers

if TYPE_CHECKING:
    from grmkit.lm.model import NgramModel

_Scorer: TypeAlias = _core.Ngrams | _core.CompactNgrams | _core.MachineScorer

_BATCH = 256  # sentences scored for each release of the interpreter's lock
_as_score = partial(tuple.__new__, Score)  # which runs no Python code, as `Score._make` would


def score_sentences(
    model: NgramModel | Fst,
    sentences: Iterable[str],
    *,
    characters: bool = False,
    jobs: int | None = None,
) -> Iterator[Score]:
    """The score of each sentence, in order.

    A machine's weight for a sentence is taken as −ln p. Where several paths read the sentence,
    that is their sum in the machine's semiring. Kaldi's `#0` arcs are followed as failure arcs.

    Args:
        characters: spell each sentence out, for a model that was trained so.
        jobs: the number of threads; by default, one for each core.
    """
    from grmkit.lm.model import NgramModel  # which imports this module

    if not isinstance(model, NgramModel | Fst):
        message = f"expected an NgramModel or an Fst, not {type(model).__name__}"
        raise InvalidArgument(message, hint="`NgramModel.load` reads one from a file")
    workers = Workers(jobs)
    if isinstance(sentences, str | os.PathLike):
        raise InvalidArgument(
            "`score_sentences` takes several sentences", hint="give a list of strings"
        )
    if characters:
        if isinstance(model, Fst) and not isinstance(model.input_type, SymbolTable):
            message = "cannot spell text out for a machine with no symbol table"
            raise InvalidArgument(message, hint="it reads characters as they are")
        sentences = map(spelt_out, sentences)
    if isinstance(model, NgramModel):
        return _in_batches(model._stored, sentences, workers)
    if isinstance(model, KenlmFst):
        return map(sentence_score, map(model.score_words, sentences))
    if model.semiring.name not in ("tropical", "log"):
        raise InvalidArgument(
            f"cannot take the weights of a {model.semiring.name} machine as costs",
            hint="convert it to the tropical or the log semiring",
        )
    if not isinstance(table := model.input_type, SymbolTable):
        return workers.map(partial(_score_characters, model), sentences)
    fst = following_backoff(model)
    labels = _labels_of_words(fst, table)
    if scorer := _native_scorer(fst, labels):
        return _in_batches(scorer, sentences, workers)
    return workers.map(partial(_score_words, fst, labels), sentences)


def score_by_cost(
    cost_of: Callable[[str], float], vocabulary: Container[str], sentence: str
) -> Score:
    """For what has no machine, but can tell −ln p of a sentence."""
    words = words_of(sentence)
    log10, oov = _log10_of(cost_of(" ".join(words))), sum(w not in vocabulary for w in words)
    return Score(log10, len(words), oov, 1, None if oov else log10)


def score_batch(scorer: _Scorer, sentences: list[str]) -> list[Score]:
    try:
        return list(map(_as_score, scorer.score(sentences)))
    except (TypeError, InvalidArgument):
        # Checking first would take as long as scoring does.
        for sentence in sentences:
            tokens.check_text(sentence)
        raise


def _in_batches(scorer: _Scorer, sentences: Iterable[str], workers: Workers) -> Iterator[Score]:
    batches = batched(sentences, _BATCH)
    return chain.from_iterable(workers.map(partial(score_batch, scorer), batches, batch_size=4))


def _labels_of_words(fst: Fst, table: SymbolTable) -> dict[str, int]:
    """Where there is an unknown word, it also stands for those of the table that have no arc."""
    alphabet = fst._alphabet
    marks = map(table.get, MARKERS)
    not_words = {EPSILON, *alphabet.special_labels, *marks}
    if alphabet.unknown is not None and not fst._is_lazy:
        not_words |= set(table.values()).difference(fst.labels("input"), [alphabet.unknown])
    return {word: label for word, label in table.items() if label not in not_words}


def _native_scorer(fst: Fst, words: dict[str, int]) -> _core.MachineScorer | None:
    """For a whole machine that has at most one path for any words."""
    alphabet = fst._alphabet
    if fst._is_lazy or (alphabet.rest, alphabet.any) != (None, None):
        return None
    if fst._core.properties().input_epsilons or not fst.is_deterministic:
        return None
    labels = list(words.values())
    unknown_word = labels.index(alphabet.unknown) if alphabet.unknown in labels else None
    return _core.MachineScorer(fst._core, alphabet.failure, list(words), labels, unknown_word)


def _score_words(fst: Fst, known: dict[str, int], sentence: str) -> Score:
    no_word = fst._alphabet.unknown or MAX_LABEL
    labels = [known.get(word, no_word) for word in words_of(sentence)]
    log10, oov = _log10_by_composition(fst, labels), labels.count(no_word)
    return Score(log10, len(labels), oov, 1, None if oov else log10)


def _score_characters(fst: Fst, sentence: str) -> Score:
    log10 = _log10_by_composition(fst, tokens.encode(sentence, fst.input_type))
    return Score(log10, len(tokens.WORD.findall(sentence)), 0, 1, log10)


def _log10_by_composition(fst: Fst, labels: list[int]) -> float:
    text = from_labels(labels, token_type=fst.input_type, semiring=fst.semiring)
    return _log10_of(total_weight(compose(text, fst)))


def _log10_of(cost: float) -> float:
    return 0 - cost / math.log(10)
