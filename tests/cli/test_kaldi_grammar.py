"""A G.fst gives what its model does: `#0` is no word, nor is a symbol that has no arc."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import grmkit as gk
from grmkit.lm import score_sentences
from grmkit.pipelines.align import nearest

MODEL = gk.NgramModel.train(["a b", "b a a"], order=2, smoothing="witten-bell")
WORDS = gk.SymbolTable(["a", "b", "c", "<unk>", "#0"])


def cost(sentence):
    return -MODEL.score(sentence).log10 * math.log(10)


@pytest.mark.parametrize("backoff", ["failure", "disambig"])
def test_rescoring_takes_a_word_without_arcs_for_the_unknown_one(grmkit, backoff):
    MODEL.to_fst(words=WORDS, backoff=backoff).save("G.fst")
    gk.Lattice([0, 1], [1, 2], [1, 3], WORDS, acoustic=[0, 0], graph=[0, 0]).save("in.slf")
    outcome = grmkit("asr", "lattice", "rescore", "G.fst", "in.slf", "-o", "out.slf")
    assert 'lacks 1 of the lattices\' words: "c"' in outcome.stderr
    [best] = gk.Lattice.load("out.slf").nbest(1)
    assert (best.text, best.cost) == ("a c", pytest.approx(cost("a c"), abs=1e-3))

    gk.asr.Graph.build(gk.fst.text("a c"), {"a": "A", "c": "C"}).save("graph")
    np.save("scores.npy", np.array([[0, -30], [-30, 0]], np.float32))
    outcome = grmkit("asr", "decode", "graph", "scores.npy", "--rescore", "G.fst", "--json")
    [best] = json.loads(outcome.stdout)["results"]
    assert best["graph"] == pytest.approx(cost("a c"), abs=1e-3)


@pytest.mark.parametrize("words", [False, True])
def test_nearest_follows_backoff(words):
    marked, plain = (
        nearest("b b", MODEL.to_fst(backoff=each), 4, words=words)
        for each in ("disambig", "failure")
    )
    assert marked == plain
    assert dict(each[:2] for each in marked)["b b"] == pytest.approx(cost("b b"), abs=1e-4)


def test_a_class_follows_backoff():
    frame = gk.NgramModel.train(["go $X"], order=2, smoothing="witten-bell")
    bound = frame.to_fst(bindings={"X": MODEL.to_fst(backoff="disambig")})
    [score] = score_sentences(bound, ["go b b"])
    expected = frame.score("go $X").log10 + MODEL.score("b b").log10
    assert score.log10 == pytest.approx(expected, abs=1e-4)


def test_a_non_terminal_follows_backoff(grmkit):
    MODEL.to_fst(backoff="disambig").save("G.fst")
    Path("g.cfg").write_text("S -> 'go' X\nX -> 'z'")
    outcome = grmkit("lm", "score", "g.cfg", "-", "--bind", "X=G.fst", "--json", stdin=b"go b b\n")
    found = json.loads(outcome.stdout.splitlines()[0])["log10"]
    assert found == pytest.approx(MODEL.score("b b").log10, abs=1e-4)
