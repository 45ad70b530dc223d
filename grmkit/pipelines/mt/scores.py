"""How far translations are from their references."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from grmkit.arguments import as_strings, check_lines
from grmkit.errors import InvalidArgument, amending_warnings
from grmkit.fst import tokens


@dataclass(frozen=True, slots=True)
class Evaluation:
    """Error rates are fractions, which may pass 1."""

    word_error_rate: float
    """Substitutions, insertions and deletions, for each word of the references."""
    position_independent_error_rate: float
    """The same, if the words of a line could be put in any order."""
    line_error_rate: float
    """Of the lines that are not blank on both sides."""
    bleu: float | None
    """From 0 to 100, by sacrebleu with its defaults. None where that is not installed."""


def score(references: Sequence[str | Sequence[str]], translations: Sequence[str]) -> Evaluation:
    """Compare each of `translations` with the reference at the same index.

    Where that is a list, such as of a word's pronunciations, the one with the fewest errors counts.
    """
    from grmkit.pipelines.align import error_rate

    check_lines(references, "references")
    check_lines(translations, "translations")
    references, translations = list(references), as_strings(translations, "translations")
    if len(references) != len(translations):
        counted = f"{len(references)} expected, {len(translations)} found"
        raise InvalidArgument(f"each reference needs a translation: {counted}")
    nearest = list(map(_nearest, references, translations))
    counts = error_rate(nearest, translations)
    if not counts.length:
        raise InvalidArgument("the references have no words")
    unordered = sum(map(_errors_in_any_order, nearest, translations))
    return Evaluation(
        counts.rate,
        unordered / counts.length,
        counts.wrong_lines / sum(map(_has_words, nearest, translations)),
        _bleu(nearest, translations),
    )


def _nearest(references: str | Sequence[str], translation: str) -> str:
    from grmkit.pipelines.align import error_rate

    references = as_strings(references, "references")
    if not references:
        raise InvalidArgument("a list of references is empty")
    if len(references) == 1:
        return references[0]
    with amending_warnings(lambda _: None):  # they are given once, for all lines
        return min(references, key=lambda each: error_rate([each], [translation]).errors)


def _has_words(*lines: str) -> bool:
    return any(map(tokens.WORD.search, lines))


def _errors_in_any_order(reference: str, translation: str) -> int:
    right, given = (Counter(tokens.WORD.findall(line)) for line in (reference, translation))
    return max((right - given).total(), (given - right).total())


def _bleu(references: Sequence[str], translations: Sequence[str]) -> float | None:
    try:
        from sacrebleu.metrics.bleu import BLEU
    except ImportError:
        return None
    # `force`, or it objects that the text has been split into words.
    return float(BLEU(force=True).corpus_score(translations, [references]).score)
