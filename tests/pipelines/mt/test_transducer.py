import itertools
import math
import random

import pytest

import grmkit as gk
from grmkit import _core
from grmkit.lm import NgramModel
from grmkit.pipelines.mt.bilanguage import Pair
from grmkit.pipelines.mt.transducer import Part, transducer
from tests.pipelines.mt.conftest import noise

PAIRS = {
    "0": Pair("a", ()),
    "1": Pair("a", ("x", "y", "x")),
    "2": Pair("b", ("y",)),
    "3": Pair("b", ("x", "y")),
    "4": Pair("c", ("x",)),
}


def model_of(seed, order):
    rng = random.Random(seed)
    text = [*PAIRS, *(noise(rng, list(PAIRS)) for _ in range(20))]
    return NgramModel.train(text, order=order, smoothing="witten-bell")


def strings(symbols, longest):
    return (each for n in range(longest + 1) for each in itertools.product(symbols, repeat=n))


def translations(model, words, pair_costs=None):
    """Each output's lowest cost, by trying every choice of pairs."""
    acceptor, costs = model.to_fst(backoff="epsilon"), {}
    choices = [[name for name, pair in PAIRS.items() if pair.word == word] for word in words]
    for names in itertools.product(*choices):
        output = " ".join(word for name in names for word in PAIRS[name].phrase)
        cost = acceptor.nbest(" ".join(names), 1)[0].weight
        cost += sum(pair_costs.get(name, 0) for name in names) if pair_costs else 0
        costs[output] = min(cost, costs.get(output, math.inf))
    return costs


@pytest.mark.parametrize("letters", [False, True])
@pytest.mark.parametrize("order", [1, 2, 4])
def test_it_weighs_each_output_as_the_model_weighs_its_pairs(order, letters):
    model = model_of(order, order)
    fst = transducer([Part(model)], PAIRS, letters=letters)
    for words in strings("abc", 3):
        found = fst.nbest(("" if letters else " ").join(words), 100)
        weights = {path.output: path.weight for path in found}
        assert weights == pytest.approx(translations(model, words), abs=1e-4)


def test_the_first_word_picks_the_part():
    general, own = model_of(0, 3), model_of(1, 3)
    parts = [Part(general, pair_costs={"1": 0.75}), Part(own, "b", 2.5, {"0": 1.5, "3": -0.5})]
    fst = transducer(parts, PAIRS, letters=False)
    for words in strings("abc", 3):
        model, _, extra, pair_costs = parts[words[:1] == ("b",)]
        weights = {path.output: path.weight - extra for path in fst.nbest(" ".join(words), 100)}
        assert weights == pytest.approx(translations(model, words, pair_costs), abs=1e-4)
    assert fst.apply("new c") == "<unk> x"
    assert fst.apply("b new").endswith("y <unk>")


@pytest.mark.parametrize("order", [1, 2, 3, 6])
def test_a_mirrored_model_gives_reversed_sentences_the_same_scores(order):
    model = model_of(order, order)
    mirrored = gk.NgramModel(_core.mirror_ngrams(model._core))
    assert mirrored.counts == model.counts
    machines = [each.to_fst(backoff="epsilon") for each in (model, mirrored)]
    for words in strings([*"0123", "new"], 4):
        texts = " ".join(words), " ".join(reversed(words))
        assert mirrored.score(texts[1]).log10 == pytest.approx(
            model.score(texts[0]).log10, abs=1e-4
        )
        # Even the paths that back off too soon correspond.
        there, back = (
            fst.nbest(text, 1)[0].weight for fst, text in zip(machines, texts, strict=True)
        )
        assert back == pytest.approx(there, abs=1e-4)
