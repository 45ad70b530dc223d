import math

import pytest

from grmkit.errors import InvalidArgument
from grmkit.lm import NgramModel
from grmkit.lm.training import SMOOTHINGS
from tests.lm.oracle import BASE, edited, read, spell
from tests.lm.training.oracle import (
    assert_normalized,
    entries,
    probability,
    random_text,
    train_quietly,
    words_of,
)


def rise_in_perplexity(ngrams, ngram):
    """Drops the n-gram, renormalizes its history, and sums the relative entropy word by word."""
    history, words = ngram[:-1], words_of(ngrams)
    old = {word: probability(ngrams, history, word) for word in words}
    shorter = {word: probability(ngrams, history[1:], word) for word in words}
    backing_off = [w for w in words if w == ngram[-1] or (*history, w) not in ngrams]
    weight = sum(old[w] for w in backing_off) / sum(shorter[w] for w in backing_off)
    entropy = sum(old[w] * math.log(old[w] / (weight * shorter[w])) for w in backing_off)
    chance = math.prod(
        probability(ngrams, history[:at], "</s>" if word == "<s>" else word)
        for at, word in enumerate(history)
    )
    return math.expm1(chance * entropy)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("order", [2, 3, 4])
def test_a_threshold_keeps_what_the_definition_does(smoothing, order):
    model = train_quietly(random_text(order), order=order, smoothing=smoothing)
    before = entries(model)
    rises = {ngram: rise_in_perplexity(before, ngram) for ngram in before if len(ngram) > 1}
    for threshold in (1e-5, 3e-4, 2e-3, 1e-2):
        needed = [ngram for ngram, rise in rises.items() if rise >= threshold]
        parts = {each[i:j] for each in needed for j in range(len(each) + 1) for i in range(j)}
        pruned = model.prune(threshold=threshold)
        after = entries(pruned)
        assert set(after) == parts | {ngram for ngram in before if len(ngram) == 1}
        assert all(after[each][0] == pytest.approx(before[each][0], abs=1e-6) for each in after)
        assert_normalized(pruned)
    assert len(after) < len(before) / 2


@pytest.mark.parametrize("text", [random_text(0), [f"a {n} b" for n in range(9)]], ids=["", "ties"])
def test_a_size_is_met_exactly_and_smaller_models_lie_within_larger(text):
    model = train_quietly(text, order=4)
    larger = set(entries(model))
    assert set(entries(model.prune(size=10**30))) == larger
    for size in [*range(len(larger), model.counts[0], -13), model.counts[0]]:
        pruned = model.prune(size=size)
        assert sum(pruned.counts) == size
        assert set(entries(pruned)) <= larger
        larger = set(entries(pruned))
        assert_normalized(pruned)


def test_a_size_drops_the_same_ngrams_as_a_threshold():
    model = train_quietly(random_text(0))
    pruned = model.prune(threshold=1e-3)
    assert entries(model.prune(size=sum(pruned.counts))) == entries(pruned)


def test_a_model_with_missing_suffixes_gets_them():
    ngrams = entries(train_quietly(random_text(0)))
    histories = {ngram[:-1] for ngram in ngrams}
    gaps = {ngram: each for ngram, each in ngrams.items() if len(ngram) != 2 or ngram in histories}
    assert len(gaps) < len(ngrams)
    assert_normalized(NgramModel.prune(read(spell(gaps, 3)), threshold=1e-4))


@pytest.mark.parametrize("log10", ["-0.4", "-inf", "0"])
def test_a_model_that_was_not_normalized_comes_out_so(log10):
    assert_normalized(NgramModel.prune(read(edited(("-0.4\tred", f"{log10}\tred"))), threshold=0))


def test_a_unigram_model_stays_as_it_is():
    model = train_quietly(random_text(0), order=1)
    assert entries(model.prune(threshold=1)) == entries(model)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "a threshold or a size"),
        ({"threshold": -1}, "cannot be -1"),
        ({"threshold": math.nan}, "cannot be nan"),
        ({"size": 4}, "5 words all stay"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(InvalidArgument, match=message):
        NgramModel.prune(read(BASE), **settings)
