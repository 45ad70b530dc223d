"""A graph of a small model, searched with the costs of a large one."""

import math
import random

import numpy as np
import pytest

import grmkit as gk
from grmkit.errors import GrmkitWarning
from grmkit.lm.model import read_model
from grmkit.pipelines.asr import Decoder, Graph
from tests.pipelines.asr.decoding.oracle import graph_of, without_unknown_word

pytestmark = without_unknown_word

PHONES = {"a": "x", "b": "y", "c": "x y", "d": "y z", "e": "z"}
TOKENS = ["x", "y", "z"]


def trained(seed, order, words="abcde"):
    chance = random.Random(seed)
    text = [" ".join(chance.choices(words, k=chance.randint(1, 6))) for _ in range(12)]
    return gk.NgramModel.train([*text, " ".join(words)], order=order, smoothing="witten-bell")


def cost_of(model, text):
    return -model.score(text).log10 * math.log(10)


def spoken(frames):
    """Every sentence of that many phones, with their columns."""
    if frames == 0:
        yield [], []
    for word, phones in PHONES.items():
        columns = [TOKENS.index(phone) for phone in phones.split()]
        for words, rest in spoken(frames - len(columns)) if len(columns) <= frames else ():
            yield [word, *words], columns + rest


def ranked(model, scores, lm_scale):
    """By brute force."""
    return sorted(
        (lm_scale * cost_of(model, text := " ".join(words)) - scores[range(5), columns].sum(), text)
        for words, columns in spoken(5)
    )


@pytest.fixture(scope="module")
def small():
    """Its back-off weights are too high, so that backing off often beats the n-gram itself."""
    import io

    from grmkit.lm.arpa_writer import write_arpa

    write_arpa(trained(0, 3)._core, stream := io.BytesIO())
    lines = [line.split("\t") for line in stream.getvalue().decode().split("\n")]
    text = "\n".join("\t".join([*line[:2], "0.4"] if line[2:] else line) for line in lines)
    model = read_model(io.BytesIO(text.encode()), "small")
    cheapest = model.to_fst(backoff="epsilon").nbest("a b c d e", 1)[0].weight
    assert cheapest < cost_of(model, "a b c d e") - 0.5
    return model


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("order", [1, 2, 4])
def test_each_sentence_gets_the_cost_of_the_large_model(small, order, lazy, tmp_path):
    large = trained(order, order).prune(size=40)
    large.save(tmp_path / "large.gklm")
    Graph.build(small, PHONES, tokens=TOKENS, lazy=lazy).save(tmp_path / "graph")
    graph = Graph.load(tmp_path / "graph")
    scores = np.log(np.random.RandomState(order).dirichlet([1] * 3, 5))
    expected = ranked(large, scores, 1.5)[:20]
    for model in (large, gk.NgramModel.load(tmp_path / "large.gklm")):
        decoder = Decoder(graph, beam=1000, lattice_beam=100, lm_scale=1.5, rescore=model)
        for found in (decoder.nbest(scores, 20), decoder.lattice(scores).nbest(20)):
            assert [each.cost for each in found] == pytest.approx(
                [x[0] for x in expected], abs=1e-3
            )
            for each in found:
                assert each.graph == pytest.approx(cost_of(large, each.text), abs=1e-3)


def test_a_bare_graph_needs_its_model_named(small):
    large, fst = trained(1, 3), Graph.build(small, PHONES, tokens=TOKENS).fst
    scores = np.log(np.random.RandomState(0).dirichlet([1] * 3, 5))
    with pytest.raises(gk.InvalidArgument, match="`--old`"):
        Decoder(fst, rescore=large)
    found = Decoder(fst, rescore=large, old=small).decode(scores)
    assert (found.cost, found.text) == pytest.approx(ranked(large, scores, 1)[0], abs=1e-3)
    with pytest.raises(gk.InvalidArgument, match='the word "e" where the small model has none'):
        Decoder(fst, rescore=large, old=trained(0, 2, "abcd")).decode(scores)


def test_a_correction_that_is_larger_than_the_beam_ends_no_path():
    """Thirty paths write a word that the large model lacks, and need an epsilon to go on."""
    arcs = [(0, state, 1, 1, 0) for state in range(1, 31)] + [(1, 31, 0, 0, 0)]
    with pytest.warns(GrmkitWarning, match="lacks"):
        decoder = Decoder(
            graph_of(arcs, {31: 0}),
            beam=1,
            rescore=(large := trained(0, 2, "bc")),
            old=(old := gk.NgramModel.train(["a"] * 9, order=1, smoothing="witten-bell")),
        )
    assert (change := cost_of(large, "a") - cost_of(old, "a")) > 2
    assert decoder.decode([[0.0]]).cost == pytest.approx(change, abs=1e-3)


@pytest.mark.parametrize("lazy", [False, True])
def test_rescoring_a_lattice_equals_correcting_the_search(small, lazy):
    large, graph = trained(3, 3), Graph.build(small, PHONES, tokens=TOKENS, lazy=lazy)
    scores = np.log(np.random.RandomState(0).dirichlet([1] * 3, 5))
    lattice = Decoder(graph, beam=1000, lattice_beam=100, lm_scale=1.5).lattice(scores)
    found = lattice.rescore(large, old=graph.grammar).nbest(1000)
    expected = {text: cost for cost, text in ranked(large, scores, 1.5)}
    assert {each.text: each.cost for each in found} == pytest.approx(expected, abs=1e-3)
    with pytest.raises(gk.InvalidArgument, match="backs off by `#0`"):
        lattice.rescore(graph.grammar)


def test_words_that_the_large_model_lacks_are_its_unknown_word(small):
    large = trained(1, 2, "abcd")
    with pytest.warns(GrmkitWarning, match='lacks 1 of the graph\'s words: "e"'):
        decoder = Decoder(Graph.build(small, PHONES, tokens=TOKENS), rescore=large)
    found = decoder.decode([[-np.inf, -np.inf, 0]])
    assert (found.text, found.cost) == ("e", pytest.approx(cost_of(large, "e"), abs=1e-3))
