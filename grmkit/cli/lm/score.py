"""`grmkit lm score`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import click

from grmkit.cli.lm.options import characters_option
from grmkit.cli.models import ModelCommand, Reader, refuse_expressions
from grmkit.cli.options import check_one_pipe, json_option, normalize_option
from grmkit.cli.results import json_line
from grmkit.cli.workers import jobs_option
from grmkit.fst.unicode_forms import Wanted
from grmkit.lm import Score, WordScore
from grmkit.pipelines.lm.scoring import Scorer, naming_the_impossible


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
    reader = reader.following_backoff()
    [(opened, rule)] = reader.picked([model])
    scorer = Scorer(opened, rule, reader.options, characters=characters, wanted=normalize)
    if per_word:
        scores = scorer.scores_by_word(text, _print_json_words if as_json else _print_words)
    else:
        scores = _printed(scorer.scores(text, jobs)) if as_json else scorer.scores(text, jobs)
    total = Score.total(scores if as_json else naming_the_impossible(scores, text))
    _print_total(total, as_json)
    scorer.warn_if_of_characters(total)


def _printed(scores: Iterable[Score]) -> Iterator[Score]:
    for each in scores:
        print(f'{{"log10": {_rounded(each.log10, "null")}, "oov": {each.oov}}}')
        yield each


def _print_words(words: list[WordScore], _: Score) -> None:
    for word, log10, order, oov in words:
        print(f"{word}\t{log10:.4f}\t{order}" + ("\toov" if oov else ""))
    print()


def _print_json_words(words: list[WordScore], score: Score) -> None:
    each = [word._asdict() | {"log10": _rounded(word.log10)} for word in words]
    print(json_line({"log10": _rounded(score.log10), "oov": score.oov, "per_word": each}))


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
