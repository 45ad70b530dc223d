"""Linear interpolation of models, and the weights for it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from grmkit import _core
from grmkit.arguments import check_iterable, check_number
from grmkit.errors import InvalidArgument
from grmkit.lm.model import NgramModel
from grmkit.lm.text import Text, batches
from grmkit.lm.words import UNKNOWN, spelt_out
from grmkit.progress import progress

_MOST_ROUNDS = 10_000
_TOLERANCE = 1e-6  # nats a word, by which the weights may fall short of the best


def mix(models: Sequence[NgramModel], weights: Sequence[float] | None = None) -> NgramModel:
    """Return one back-off model of the weighted sum of `models`. Each history sums to 1.

    It has the words and n-grams of them all. Those n-grams get exactly the sum, and others
    nearly. A model gives probability 0 to a word that only other models have.

    Args:
        weights: one for each model; they are scaled to sum to 1. By default they are equal.
            `tuned_weights` finds those that suit a text.
    """
    _check_models(models)
    shares = _shares([1] * len(models) if weights is None else weights, len(models))
    parts = [(model._core, share) for model, share in zip(models, shares, strict=True) if share]
    unknown_words = {core.words()[core.unknown] for core, _ in parts}
    unknown = unknown_words.pop() if len(unknown_words) == 1 else UNKNOWN
    with progress("mixing", unit="steps", total=len(parts) + 2) as advance:
        mixture = _core.Mixture([core for core, _ in parts], unknown)
        for core, share in parts:
            advance(1)
            mixture.add(core, share)
        advance(1)
        return NgramModel(mixture.finish())


def tuned_weights(
    models: Sequence[NgramModel], text: Text, *, characters: bool = False
) -> list[float]:
    """Return the weights for `mix` whose sum of `models` gives `text` the lowest perplexity.

    Words that no model has play no part.

    Args:
        text: held-out sentences, each a string or a list of words; or the name of a file with one
            on each line. A blank line is a sentence, as in scoring.
        characters: spell each sentence out, for models that were trained so.
    """
    import numpy as np

    _check_models(models)
    columns = []
    for batch in batches(text, "scoring"):
        sentences = list(map(spelt_out, batch)) if characters else batch
        columns.append(np.array([_core.known_log10s(each._core, sentences) for each in models]))
    log10s = np.hstack([np.empty((len(models), 0)), *columns])
    log10s = log10s[:, np.isfinite(log10s).any(axis=0)]
    if not log10s.size:
        raise InvalidArgument("there is no sentence to tune the weights on")
    likelihoods = 10 ** (log10s - log10s.max(axis=0))

    # Expectation maximization. The steepest slope bounds all that is still to be gained.
    weights = np.full(len(models), 1 / len(models))
    with progress("tuning", unit="rounds") as advance:
        for _ in range(_MOST_ROUNDS):
            slopes = likelihoods @ (1 / (weights @ likelihoods)) / likelihoods.shape[1]
            weights *= slopes
            if slopes.max() - 1 < _TOLERANCE:
                break
            advance(1)
    return [float(weight) for weight in weights]


def _check_models(models: Sequence[NgramModel]) -> None:
    if not (isinstance(models, Sequence) and models):
        raise InvalidArgument("mixing needs a list of models")
    for model in models:
        if not isinstance(model, NgramModel):
            raise InvalidArgument(f"expected an NgramModel, not {type(model).__name__}")


def _shares(weights: Sequence[float], count: int) -> list[float]:
    check_iterable(weights, "weights")
    weights = list(weights)
    for weight in weights:
        check_number(weight, "weights")
    if len(weights) != count:
        raise InvalidArgument(f"each model needs a weight: {count} expected, {len(weights)} found")
    total = sum(weights)
    if not (all(weight >= 0 for weight in weights) and 0 < total < math.inf):
        raise InvalidArgument("weights are finite and not negative, and one is above 0")
    return [weight / total for weight in weights]
