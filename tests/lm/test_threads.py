"""A model that is large enough for threads to share out its trie and its machine."""

import os
import random

import pytest

from grmkit.fst.formats import to_bytes
from tests.lm import oracle


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="cores cannot be chosen here")
def test_a_large_model_with_missing_prefixes_is_the_same_on_one_core_and_on_all():
    rng, words = random.Random(0), [f"w{number}" for number in range(300)]
    ngrams = {(word,): (-2, -0.5) for word in ["<s>", "</s>", *words]}
    for order in (2, 3):
        for _ in range(130_000):
            backoff = -rng.randrange(8) / 8 if order == 2 else 0
            ngrams[tuple(rng.choices(words, k=order))] = -rng.randrange(32) / 8, backoff
    text = oracle.spell(ngrams, 3)

    cores = os.sched_getaffinity(0)
    try:
        os.sched_setaffinity(0, [min(cores)])
        alone = oracle.read(text).to_fst()
    finally:
        os.sched_setaffinity(0, cores)
    together = oracle.read(text).to_fst()
    assert to_bytes(together) == to_bytes(alone)
    for sentence in oracle.random_sentences(rng, ngrams, 200):
        expected = oracle.sentence_log10(ngrams, 3, sentence)
        assert oracle.searched_log10(together, sentence) == pytest.approx(expected, abs=1e-4)
