"""Edit distances: of two long texts, of many lines, and from misspellings to a large lexicon."""

from __future__ import annotations

import random
import string
from collections.abc import Callable, Sequence
from pathlib import Path

from benchmarks.case import Case, Contender, Trial

_LENGTH = 100_000
_MISSPELLINGS = 300


def _with_errors(
    tokens: Sequence[str], rate: float, others: Sequence[str], rng: random.Random
) -> list[str]:
    """That share of the tokens is deleted, replaced, or followed by one of `others`."""
    found: list[str] = []
    for token in tokens:
        if rng.random() < rate:
            found += rng.choice([[], [rng.choice(others)], [token, rng.choice(others)]])
        else:
            found.append(token)
    return found


def _long_texts(data: Path) -> tuple[str, str]:
    text = " ".join((data / "kjv.train.txt").read_text().splitlines())[:_LENGTH]
    return text, "".join(_with_errors(text, 0.02, string.ascii_lowercase, random.Random(0)))


def _grmkit_long(*costs: int) -> Contender:
    def load(data: Path) -> Trial:
        from grmkit.pipelines.align import EditCosts, align

        (a, b), (insertion, deletion, substitution) = _long_texts(data), costs
        table = EditCosts(insertion=insertion, deletion=deletion, substitution=substitution)
        return Trial(lambda: align(a, b, costs=table), lambda found, _: [found.cost])

    return load


def _rapidfuzz_long(data: Path) -> Trial:
    from rapidfuzz.distance import Levenshtein

    a, b = _long_texts(data)
    # The hint makes it widen a band as we do, which is its quickest way for similar texts.
    return Trial(lambda: Levenshtein.editops(a, b, score_hint=64), lambda found, _: [len(found)])


def _rapidfuzz_weighted(data: Path) -> Trial:
    """It gives only the distance, since it cannot align with weights."""
    from rapidfuzz.distance import Levenshtein

    a, b = _long_texts(data)
    return Trial(lambda: Levenshtein.distance(a, b, weights=(3, 3, 4)), lambda found, _: [found])


def _lines(data: Path) -> tuple[list[str], list[str]]:
    lines, rng = (data / "kjv.train.txt").read_text().splitlines(), random.Random(0)
    others = sorted({word for line in lines for word in line.split()})
    return lines, [" ".join(_with_errors(line.split(), 0.15, others, rng)) for line in lines]


def _grmkit_rate(data: Path) -> Trial:
    import numpy  # noqa: F401 (the peer's imports are not timed either)

    from grmkit.pipelines.align import error_rate

    references, hypotheses = _lines(data)
    return Trial(
        lambda: error_rate(references, hypotheses),
        lambda found, _: [found.substitutions, found.insertions, found.deletions],
    )


def _jiwer(data: Path) -> Trial:
    import jiwer

    references, hypotheses = _lines(data)
    return Trial(
        lambda: jiwer.process_words(references, hypotheses),
        lambda found, _: [found.substitutions, found.insertions, found.deletions],
    )


def _speller(make: Callable[[list[str]], Callable[[str], float]]) -> Contender:
    def load(data: Path) -> Trial:
        words, rng = (data / "words.txt").read_text("utf-8").split(), random.Random(0)
        chosen = rng.sample(words, _MISSPELLINGS)
        typed = ["".join(_with_errors(word, 0.2, string.ascii_lowercase, rng)) for word in chosen]
        distance = make(words)
        distance("warm")
        return Trial(lambda: [*map(distance, typed)], lambda found, _: found)

    return load


def _grmkit_distance(words: list[str]) -> Callable[[str], float]:
    import grmkit as gk

    lexicon = gk.string_map(words)
    return lambda text: gk.align(text, lexicon).cost


def _rapidfuzz_distance(words: list[str]) -> Callable[[str], float]:
    from rapidfuzz import distance, process

    return lambda text: process.extractOne(text, words, scorer=distance.Levenshtein.distance)[1]


CASES = {
    "align": Case(
        f"align {_LENGTH:,} characters of kjv with a copy that has 2% of errors",
        lambda _: None,
        {"grmkit": _grmkit_long(1, 1, 1), "RapidFuzz": _rapidfuzz_long},
    ),
    "align-costs": Case(
        "the same, where an insertion and a deletion cost 3 and a substitution 4",
        lambda _: None,
        {"grmkit": _grmkit_long(3, 3, 4), "RapidFuzz": _rapidfuzz_weighted},
        targets={"RapidFuzz": 10},
    ),
    "error-rate": Case(
        "the word error rate of kjv.train.txt (0.75M words) against a copy with 15% of errors",
        lambda _: None,
        {"grmkit": _grmkit_rate, "jiwer": _jiwer},
        targets={"jiwer": 3},
    ),
    "spelling": Case(
        f"the nearest of words.txt's 348k words, for each of {_MISSPELLINGS} misspellings",
        lambda _: None,
        {"grmkit": _speller(_grmkit_distance), "RapidFuzz": _speller(_rapidfuzz_distance)},
        targets={"RapidFuzz": 10},
    ),
}
