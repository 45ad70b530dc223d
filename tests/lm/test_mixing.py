import math

import pytest

from grmkit.errors import Error, InvalidArgument, amending_warnings
from grmkit.lm import NgramModel, mix, tuned_weights
from tests.lm.oracle import BASE, read
from tests.lm.training.oracle import (
    assert_normalized,
    entries,
    probability,
    random_text,
    train_quietly,
    written,
)


def mixed_probability(parts, weights, history, word):
    return sum(
        weight * probability(part, [w if (w,) in part else "<unk>" for w in history], word)
        for part, weight in zip(parts, weights, strict=True)
        if (word,) in part
    )


@pytest.fixture(scope="module")
def models():
    renamed = [[word.replace("w3", "x") for word in words] for words in random_text(2, words=6)]
    return [
        train_quietly(random_text(0), order=4),
        train_quietly(random_text(1), order=3, smoothing="katz", vocabulary=["w0", "w2", "y"]),
        train_quietly(renamed, order=2, smoothing="witten-bell"),
        train_quietly(["z z w1"], order=1),
    ]


def test_each_ngram_gets_the_weighted_sum(models):
    mixed, parts = mix(models, [1, 2, 3, 4]), list(map(entries, models))
    ngrams = entries(mixed)
    assert set(ngrams) == set().union(*parts)
    for *history, word in set(ngrams) - {("<s>",)}:
        expected = mixed_probability(parts, [0.1, 0.2, 0.3, 0.4], history, word)
        assert probability(ngrams, history, word) == pytest.approx(expected, rel=1e-5)
    assert_normalized(mixed)


def test_a_model_mixed_with_itself_or_with_weight_0_is_unchanged(models):
    expected = {ngram: pytest.approx(each, abs=1e-5) for ngram, each in entries(models[0]).items()}
    assert entries(mix([models[0]] * 2)) == expected
    assert entries(mix(models, [1, 0, 0, 0])) == expected


def test_unknown_words_are_one_however_they_are_spelt(models):
    upper = read(written(models[1]).replace("<unk>", "<UNK>"))
    assert entries(mix([upper, models[0]])) == entries(mix([models[1], models[0]]))
    assert ("<UNK>",) in entries(mix([upper, upper]))


def test_tuned_weights_beat_all_others(models):
    held_out = [*random_text(5, 30), ["x", "nowhere", "w0", "x"]]
    parts = [entries(models[0]), entries(models[2])]
    tokens = [
        [mixed_probability([part], [1], ["<s>", *words[:at]][-3:], word) for part in parts]
        for words in held_out
        for at, word in enumerate([*words, "</s>"])
        if word != "nowhere"
    ]

    def likelihood(first):
        return sum(math.log(first * a + (1 - first) * b) for a, b in tokens)

    best = max((step / 500 for step in range(1, 500)), key=likelihood)
    assert 0.1 < best < 0.9
    weights = tuned_weights(models[::2], held_out)
    assert weights == pytest.approx([best, 1 - best], abs=2e-3)


def test_tuning_needs_a_sentence(models):
    with pytest.raises(InvalidArgument, match="no sentence"):
        tuned_weights(models, [])


def test_other_tools_models_come_out_normalized(corpora, models):
    checked = 0
    for path in sorted((corpora / "arpa").rglob("*")):
        if not path.is_file() or path.stat().st_size > 10_000:
            continue
        try:
            with amending_warnings(lambda _: None):
                model = NgramModel.load(path)
        except Error:
            continue
        assert_normalized(mix([model, models[2]]))
        assert_normalized(model.prune(threshold=1e-4))
        checked += 1
    assert checked


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"weights": [1]}, "2 expected, 1 found"),
        ({"weights": [2, -1]}, "not negative"),
        ({"weights": [0, 0]}, "above 0"),
        ({"weights": [1, math.nan]}, "finite"),
        ({"weights": 0.5}, "must be a list"),
        ({"weights": ["1", "1"]}, "must be a number"),
        ({"models": []}, "a list of models"),
        ({"models": ["b.arpa"]}, "not str"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(InvalidArgument, match=message):
        mix(**{"models": [read(BASE)] * 2} | settings)
