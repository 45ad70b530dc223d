"""`grmkit lm score`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, tee

import click

from grmkit import files
from grmkit.cli.lm.options import characters_option
from grmkit.cli.models import ModelCommand, Reader, refuse_expressions
from grmkit.cli.options import check_one_pipe, json_option, normalize_option
from grmkit.cli.results import json_line
from grmkit.cli.workers import jobs_option
from grmkit.compilers.model import Model
from grmkit.compilers.ngram import Ngrams
from grmkit.errors import NoMatch, Place, warn
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.numeric_semirings import as_semiring
from grmkit.fst.unicode_forms import Wanted
from grmkit.lm import NgramModel, Score, WordScore, score_sentences
from grmkit.lm.scores import sentence_score
from grmkit.lm.scoring import score_by_cost
from grmkit.lm.text import batches
from grmkit.lm.words import SPACE, spelt_out
from grmkit.pipelines.scored_forms import ScoredForms


@click.command(
    "score",
    cls=ModelCommand,
    examples=["echo will it rain today | grmkit lm score weather.arpa - --per-word"],
)
@click.argument("model")
@click.argument("text")
@json_option("Give each sentence's score, as JSON lines.")
@click.option("--per-word", is_flag=True, help="Give each word's score and matched order.")
@characters_option
@normalize_option
@jobs_option
def command(
    model: str,
    text: str,
    reader: Reader,
    as_json: bool,
    per_word: bool,
    characters: bool,
    normalize: Wanted,
    jobs: int | None,
) -> None:
    """Print the perplexity of MODEL on the file TEXT, which has a sentence on each line."""
    refuse_expressions([text])
    check_one_pipe(model, text)
    [(opened, rule)] = reader.picked([model])
    sentences: Iterable[str] = chain.from_iterable(batches(text, "scoring"))
    scorer = (
        None if not per_word and _needs_parser(opened, reader) else _scorer(opened, rule, reader)
    )
    forms = ScoredForms(scorer if scorer is not None else _stand_in(opened, rule), characters)
    if normalize:
        sentences = (forms.fitted(each, normalize) for each in sentences)
    sentences, scored = tee(sentences)
    spelt = map(spelt_out, sentences) if characters else sentences
    if scorer is None:
        scores: Iterable[Score] = map(_parser(opened, rule, reader), spelt)
    elif per_word:
        ngrams = scorer if isinstance(scorer, Ngrams) else _ngrams_of(scorer)
        scores = _printed_by_word(map(ngrams.score_words, spelt), as_json)
    else:
        scores = score_sentences(scorer, sentences, characters=characters, jobs=jobs)
    scores = forms.watch(scored, scores, text)
    if not as_json:
        scores = _naming_the_impossible(scores, text)
    elif not per_word:
        scores = _printed(scores)
    total = Score.total(scores)
    _print_total(total, as_json)
    if not characters and 2 * total.oov > total.words and _has_spaces(scorer):
        warn(f"most words are unknown, and the model has `{SPACE}`", hint="give `--characters`")


def _scorer(opened: Model, rule: str | None, reader: Reader) -> Ngrams | Fst:
    """An n-gram model scores faster, and in less memory, than its machine."""
    if opened.ngrams is None or rule or reader.options.bindings:
        return opened.machine(rule)
    return opened.ngrams


def _needs_parser(opened: Model, reader: Reader) -> bool:
    if opened.cfg is None or reader.options.asks_for_machine:
        return False
    return bool(opened.cfg.summary()["self_embedding"])


def _stand_in(opened: Model, rule: str | None) -> Fst:
    """A machine with the words of a grammar that has no exact one."""
    assert opened.cfg is not None
    return opened.cfg.compile(rule, approximate=True, lazy=True)


def _parser(opened: Model, rule: str | None, reader: Reader) -> Callable[[str], Score]:
    """Scores by the best derivation, or by all if the semiring sums them."""
    cfg = opened.cfg
    assert cfg is not None
    vocabulary = _stand_in(opened, rule).input_type
    sums = not as_semiring(reader.options.semiring or "tropical").idempotent

    def cost_of(sentence: str) -> float:
        try:
            return cfg.total_weight(sentence, rule) if sums else cfg.match(sentence, rule).weight
        except NoMatch:
            return math.inf

    return partial(score_by_cost, cost_of, vocabulary)


def _ngrams_of(fst: Fst) -> NgramModel:
    if fst._is_lazy:
        raise click.UsageError("--per-word needs an n-gram model, with no classes bound.")
    return NgramModel.from_fst(fst)


def _has_spaces(scorer: Ngrams | Fst | None) -> bool:
    if isinstance(scorer, NgramModel):
        return not scorer.score(SPACE).oov
    table = None if scorer is None else scorer.input_type
    return isinstance(table, SymbolTable) and SPACE in table


def _naming_the_impossible(scores: Iterable[Score], text: str) -> Iterator[Score]:
    """One such sentence makes the whole perplexity infinite."""
    first, count = None, 0
    for line, score in enumerate(scores, 1):
        if score.log10 == -math.inf:
            first, count = first or line, count + 1
        yield score
    if count:
        place, hint = Place(files.display_name(text), first), "`--json` scores each sentence"
        warn(f"the sentence has probability 0 ({count} in all)", place=place, hint=hint)


def _printed(scores: Iterable[Score]) -> Iterator[Score]:
    for each in scores:
        print(f'{{"log10": {_rounded(each.log10, "null")}, "oov": {each.oov}}}')
        yield each


def _printed_by_word(sentences: Iterable[list[WordScore]], as_json: bool) -> Iterator[Score]:
    for words in sentences:
        score = sentence_score(words)
        if as_json:
            each = [word._asdict() | {"log10": _rounded(word.log10)} for word in words]
            fields = {"log10": _rounded(score.log10), "oov": score.oov, "per_word": each}
            print(json_line(fields))
        else:
            for word, log10, order, oov in words:
                print(f"{word}\t{log10:.4f}\t{order}" + ("\toov" if oov else ""))
            print()
        yield score


def _print_total(total: Score, as_json: bool) -> None:
    counts = {"sentences": total.sentences, "words": total.words, "oov": total.oov}
    numbers = {"log10": total.log10, "perplexity": total.perplexity}
    without_oov = total.known_perplexity
    if as_json:
        numbers["known_perplexity"] = without_oov
        print(json_line(counts | {name: _rounded(value) for name, value in numbers.items()}))
        return
    if total.oov and total.known_log10 is not None:
        numbers["without oov"] = without_oov
    fields = counts | {name: f"{value:.4f}" for name, value in numbers.items()}
    print("\n".join(f"{name:<12}{value}" for name, value in fields.items()))


def _rounded(value: float, otherwise: str | None = None) -> float | str | None:
    """JSON has no infinity. Further digits would be float32's rounding."""
    return round(value, 5) if math.isfinite(value) else otherwise
