"""Back-off models as plain dictionaries from a tuple of words to (log10 p, log10 back-off)."""

import io
import math
import random

import pytest

import grmkit as gk
from grmkit.lm import score_sentences, storage
from grmkit.lm.model import read_model

BASE = """\
\\data\\
ngram 1=5
ngram 2=3

\\1-grams:
-99\t<s>\t-0.3
-0.7\t</s>\t0
-1.5\t<unk>\t0
-0.5\tred\t-0.2
-0.6\tfox\t-0.1

\\2-grams:
-0.2\t<s> red
-0.4\tred fox
-0.3\tfox </s>

\\end\\
"""


def edited(*changes, text=BASE):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


def read(text, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return read_model(io.BytesIO(data), "b.arpa", **options)


def parse(text):
    ngrams, order = {}, 0
    for fields in map(str.split, text.rpartition("\\data\\")[2].splitlines()):
        if fields and fields[0].startswith("\\"):
            order += 1
        elif fields and order:
            backoff = float(fields[-1]) if len(fields) > order + 1 else 0
            ngrams[tuple(fields[1 : order + 1])] = float(fields[0]), backoff
    return ngrams


def spell(ngrams, order):
    """ARPA text, with each section in the order of the dictionary."""
    sections = [[each for each in ngrams if len(each) == n] for n in range(1, order + 1)]
    lines = ["\\data\\", *(f"ngram {n}={len(each)}" for n, each in enumerate(sections, 1))]
    for n, section in enumerate(sections, 1):
        lines += ["", f"\\{n}-grams:"]
        for words in section:
            log10, backoff = ngrams[words]
            ending = f"\t{backoff:.6f}" if backoff else ""
            lines.append(f"{log10:.6f}\t{' '.join(words)}{ending}")
    return "\n".join([*lines, "", "\\end\\", ""])


def word_log10(ngrams, history, word):
    if (*history, word) in ngrams:
        return ngrams[*history, word][0]
    if not history:
        return -100
    return ngrams.get(history, (0, 0))[1] + word_log10(ngrams, history[1:], word)


def sentence_log10(ngrams, order, sentence):
    unknown = "<UNK>" if ("<UNK>",) in ngrams else "<unk>"
    words = ("<s>", *(w if (w,) in ngrams else unknown for w in sentence.split()), "</s>")
    return sum(
        word_log10(ngrams, words[max(0, at - order + 1) : at], words[at])
        for at in range(1, len(words))
    )


def searched_log10(fst, sentence):
    try:
        return -fst.nbest(sentence, 1)[0].weight / math.log(10)
    except gk.NoMatch:
        return -math.inf


def written(model, format):
    stream = io.BytesIO()
    storage.WRITERS[format](model._core, stream)
    return stream.getvalue()


def log10s(model, sentences):
    return [score.log10 for score in score_sentences(model, sentences)]


def assert_scores(model, expected, tolerance=1e-4):
    """Check the model, and each exact thing that it converts to, against {sentence: log10}."""
    fst, exact, compact = (
        model.to_fst(),
        model.to_fst(backoff="exact"),
        read(written(model, "gklm")),
    )
    lazy = compact.to_fst()
    forms = {
        "one by one": [model.score(sentence).log10 for sentence in expected],
        "word by word": [sum(w.log10 for w in model.score_words(each)) for each in expected],
        "model": log10s(model, expected),
        "machine": log10s(fst, expected),
        "searched": [searched_log10(fst, sentence) for sentence in expected],
        "exact": [searched_log10(exact, sentence) for sentence in expected],
        "compact": log10s(compact, expected),
        "lazy": [searched_log10(lazy, sentence) for sentence in expected],
        "recovered": log10s(gk.NgramModel.from_fst(fst), expected),
    }
    for form, found in forms.items():
        scores = dict(zip(expected, found, strict=True))
        assert scores == pytest.approx(expected, abs=tolerance), form


def random_ngrams(rng, words, order, per_order, zeros):
    """Any prefix or suffix may be missing, and nothing is normalized."""

    def number(high):
        return -math.inf if rng.random() < zeros else round(rng.uniform(-3, high), 3)

    chosen = [(word,) for word in ["<s>", "</s>", *words]]
    for n in range(2, order + 1):
        for _ in range(rng.randint(0, per_order)):
            first, last = rng.choice(["<s>", *words]), rng.choice(["</s>", *words])
            chosen.append((first, *rng.choices(words, k=n - 2), last))
    rng.shuffle(chosen)
    return {
        each: (number(0), number(1) if len(each) < order and rng.random() < 0.6 else 0)
        for each in chosen
    }


def random_sentences(rng, ngrams, count):
    """Pieced together from the n-grams, so that long histories are met."""
    inner = [[word for word in each if word not in ("<s>", "</s>")] for each in ngrams]
    pieces = (rng.choices(inner, k=rng.randint(0, 3)) for _ in range(count))
    return sorted({" ".join(word for piece in each for word in piece) for each in pieces})


def random_model(seed, words="abcdefg", per_order=40, zeros=0):
    """A model, its n-grams, and {sentence: log10}."""
    rng = random.Random(seed)
    order = rng.randint(1, 5)
    ngrams = random_ngrams(rng, [*words], order, per_order, zeros)
    sentences = random_sentences(rng, ngrams, 60)
    expected = {each: sentence_log10(ngrams, order, each) for each in sentences}
    return read(spell(ngrams, order)), ngrams, expected
