"""Sets up the search to swap the costs of a graph's grammar for those of a larger model."""

from __future__ import annotations

from grmkit import _core
from grmkit.errors import BudgetExceeded, InvalidArgument, amending_warnings, listed, quote, warn
from grmkit.fst import Fst
from grmkit.fst.unicode_forms import words_hint
from grmkit.lm import NgramModel
from grmkit.pipelines.asr.graph import Graph

_HIGHEST_LABEL = 50_000_000  # since a list has a place for each


def swapped_models(graph: Graph, large: NgramModel, old: NgramModel | None) -> _core.DecodingModels:
    """`old` is the model that the graph was made of, for a graph that does not know."""
    for model in (large, old or large):
        if not isinstance(model, NgramModel):
            hint = "`grmkit.NgramModel.load` reads one from a file"
            raise InvalidArgument(f"expected an NgramModel, not {type(model).__name__}", hint=hint)
    small = _grammar(graph, old)
    numbers = {word: number for number, word in enumerate(large._stored.words())}
    labels = small.labels("output")
    if (highest := max(labels, default=0)) > _HIGHEST_LABEL:
        message = f"a word has the label {highest}, and rescoring takes {_HIGHEST_LABEL:,} at most"
        raise BudgetExceeded(message, hint="number the words without gaps")
    large_words = [large._stored.unknown] * (highest + 1)
    missing = []
    for label in labels:
        word = graph.words.symbol(label) or ""
        if word in numbers:
            large_words[label] = numbers[word]
        else:
            missing.append(word)
    if missing:
        warn_of_unknown(missing, "graph's", words_hint(missing, numbers.__contains__))
    return _core.DecodingModels(small._core, large._stored, large_words)


def warn_of_unknown(words: list[str], whose: str, advice: str | None) -> None:
    some = listed(map(quote, words))
    message = f"the model to rescore with lacks {len(words)} of the {whose} words: {some}"
    warn(message, hint="; ".join(filter(None, ["they are scored as its unknown word", advice])))


def _grammar(graph: Graph, old: NgramModel | None) -> Fst:
    """A machine that writes the graph's words at the costs that the graph has for them."""
    if old is not None:
        with amending_warnings(lambda _: None):  # words that the graph lacks do not matter
            return old.to_fst(backoff="epsilon", words=graph.words)
    if graph.grammar is None:
        raise InvalidArgument(
            "the graph does not say what grammar it was made of, so that cannot be taken out",
            hint="name the n-gram model with `--old`, or `old=` in Python",
        )
    return graph.grammar
