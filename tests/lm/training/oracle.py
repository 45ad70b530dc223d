"""Slow and obvious estimators, and checks that every model has to pass."""

import io
import math
import random
from collections import Counter, defaultdict
from functools import cache
from itertools import product

import pytest

from grmkit.errors import amending_warnings
from grmkit.lm import NgramModel
from grmkit.lm.arpa_writer import write_arpa
from tests.lm.oracle import parse, word_log10


def written(model):
    stream = io.BytesIO()
    write_arpa(model._core, stream)
    return stream.getvalue().decode()


def entries(model):
    return parse(written(model))


def train_quietly(*sources, **settings):
    with amending_warnings(lambda _: None):
        return NgramModel.train(*sources, **settings)


def random_text(seed, sentences=60, words=12):
    rng = random.Random(seed)
    names, weights = [f"w{rank}" for rank in range(words)], [1 / (1 + r) for r in range(words)]
    return [rng.choices(names, weights, k=rng.randrange(7)) for _ in range(sentences)]


def words_of(ngrams):
    """Those that can be predicted."""
    return [ngram[0] for ngram in ngrams if len(ngram) == 1 and ngram != ("<s>",)]


def probability(ngrams, history, word):
    return 10 ** word_log10(ngrams, tuple(history), word)


def assert_normalized(model):
    ngrams = entries(model)
    words = words_of(ngrams)
    for history in [(), *(ngram for ngram in ngrams if len(ngram) < model.order)]:
        total = sum(probability(ngrams, history, word) for word in words)
        assert total == pytest.approx(1, abs=2e-6), history
    for ngram, (log10, backoff) in ngrams.items():
        assert -99 <= log10 <= 0
        assert math.isfinite(backoff)
        assert len(ngram) == 1 or (ngram[1:] in ngrams and ngram[:-1] in ngrams)


def count(weighted_sentences, order):
    counts = Counter()
    for words, weight in weighted_sentences:
        words = ("<s>", *words, "</s>")
        for start, size in product(range(len(words)), range(1, order + 1)):
            if start + size <= len(words):
                counts[words[start : start + size]] += weight
    return counts


def _discount(smoothing, n):
    """A function of the count. `n` has the counts of counts."""
    if smoothing == "witten-bell":
        return lambda c: 0
    if smoothing == "absolute":
        return lambda c: n[1] / (n[1] + 2 * n[2]) if n[1] and n[2] else 0.5
    if smoothing == "katz":
        for k in (5, 4, 3, 2):
            if all(n[c] for c in range(1, k + 2)) and (a := (k + 1) * n[k + 1] / n[1]) < 1:
                d = {c: ((c + 1) * n[c + 1] / n[c] / c - a) / (1 - a) for c in range(1, k + 1)}
                if all(1e-12 < ratio < 1 - 1e-12 for ratio in d.values()):
                    return lambda c, d=d: c * (1 - d.get(c, 1))
        return lambda c: 0.5
    if n[1] and n[2] and n[3] and n[4]:
        y = n[1] / (n[1] + 2 * n[2])
        d = [1 - 2 * y * n[2] / n[1], 2 - 3 * y * n[3] / n[2], 3 - 4 * y * n[4] / n[3]]
        if min(d) > 0:
            return lambda c: d[min(c, 3) - 1]
    return lambda c: min(c, 3) / 2


def estimator(sentences, order, smoothing, cutoffs, vocabulary=None):
    """The n-grams that are kept, and a function of a history and a word, by the definitions."""
    if vocabulary:
        sentences = [[w if w in vocabulary else "<unk>" for w in each] for each in sentences]
    raw = count([(words, 1) for words in sentences], order)
    kept = {ngram for ngram in raw if raw[ngram] > cutoffs[len(ngram) - 1]}
    kept |= {(word,) for word in ["<s>", "</s>", "<unk>", *(vocabulary or ())]}
    words = words_of(kept)

    counts = {ngram: c for ngram, c in raw.items() if ngram != ("<s>",)}
    if smoothing == "kneser-ney":
        counts |= Counter(ngram[1:] for ngram in raw if len(ngram) > 1)
    discounts = [
        _discount(smoothing, Counter(c for ngram, c in counts.items() if len(ngram) == size + 1))
        for size in range(order)
    ]
    seen = defaultdict(Counter)
    for ngram, c in counts.items():
        seen[ngram[:-1]][ngram[-1] if len(ngram) > 1 or ngram in kept else "<unk>"] += c

    @cache
    def distribution(history):
        if history not in seen:
            return distribution(history[1:])
        after, discount = seen[history], discounts[len(history)]
        own = {w: c - discount(c) for w, c in after.items() if (*history, w) in kept}
        total = after.total() + (len(after) if smoothing == "witten-bell" else 0)
        total += sum(own.values()) == total
        own = {word: c / total for word, c in own.items()}
        left = 1 - sum(own.values())
        if not history:
            unseen = [word for word in words if word not in own]
            novel = 0 if "<unk>" in own else min(left, list(after.values()).count(1) / total)
            own |= {word: novel / len(unseen) for word in unseen}
            return {word: own[word] + (left - novel) / len(words) for word in words}
        shorter = distribution(history[1:])
        if smoothing != "katz":
            return {word: own.get(word, 0) + left * shorter[word] for word in words}
        if len(own) == len(words):
            return {word: own[word] / (1 - left) for word in words}
        below = sum(shorter[word] for word in words if word not in own)
        return {word: own.get(word, left * shorter[word] / below) for word in words}

    return kept, distribution
