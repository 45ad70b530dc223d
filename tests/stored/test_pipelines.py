"""The graphs, translators and costs that each version wrote, which every later one must open.

Never write one of them again. A version that changes a format adds a folder of its own.

The graphs of 0.1 were built from these:

    a PCFG      a café 0.5 | cat at 0.25 | a cat 0.25
    a bigram    log10 of <s> a -0.25, a café -0.25, café </s> -0.125; of cat -1, </s> -0.5;
                of the back-off from a -0.25
    a CFG       a THING | THING at PLACE
    a lexicon   a AH; cat K AE T; at AE T; café K AE F EY 0.75, or K AH F EY 0.25
"""

from math import log
from pathlib import Path

import numpy as np
import pytest

import grmkit as gk
from grmkit.pipelines.align import EditCosts

STORED = Path(__file__).with_name("0.1")
LN_10 = log(10)

# The token of each frame; the words with their first frames and ends; and the graph's cost.
UTTERANCES = [
    ("none", "AH K AH F EY", [("a", 0, 1), ("café", 1, 5)], -log(0.5 * 0.25)),
    ("none", "K AE T AE T", [("cat", 0, 3), ("at", 3, 5)], -log(0.25)),
    ("ctc", "<pad> a <space> c a a f é <pad>", [("a", 1, 2), ("café", 3, 8)], 0.625 * LN_10),
    ("ctc", "a <space> c a t", [("a", 0, 1), ("cat", 2, 5)], 2 * LN_10),
    ("lazy", "AH <blk> K AE F F EY", [("a", 0, 1), ("café", 2, 7)], 0.625 * LN_10 - log(0.75)),
    # Each of the five frames stays or moves on at 0.5.
    ("context", "AH AH-K+AE K-AE+T K-AE+T AE-T", [("a", 0, 1), ("cat", 1, 5)], -log(0.25 / 32)),
    # The sentence; silence at 0.25 in the first of three places; its state, which stays once at
    # 0.9; six states left at 0.5 and one at 0.25; and a rule that flaps the T at a cost of 0.5.
    (
        "hmm",
        "SIL_0 SIL_0 K_5 AE_4 AE_3 DX_8 AE_2 AE_3 T_7",
        [("cat", 2, 6), ("at", 6, 9)],
        -log(0.25 * (0.25 * 0.75 * 0.75) * (0.9 * 0.1) * (0.5**6 * 0.25)) + 0.5,
    ),
    ("slots", "a <space> c a f é", [("a", 0, 1), ("café", 2, 6)], 0),
]


def graph(name):
    return gk.asr.Graph.load(STORED / "graphs" / name)


def heard(graph, frames, **settings):
    columns = [graph.tokens.index(token) for token in frames.split()]
    scores = np.where(np.eye(len(graph.tokens))[columns], 0, -np.inf)
    return gk.asr.Decoder(graph, **settings).decode(scores)


@pytest.mark.parametrize(("name", "frames", "words", "cost"), UTTERANCES)
def test_a_graph_decodes(name, frames, words, cost, tmp_path):
    graph(name).save(tmp_path)
    for each in (graph(name), gk.asr.Graph.load(tmp_path)):
        result = heard(each, frames)
        assert [(x.word, x.frames.start, x.frames.stop) for x in result.words] == words
        assert result.graph == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "topology", "blank", "slots"),
    [
        ("none", "none", None, ()),
        ("ctc", "ctc", "<pad>", ()),
        ("hmm", "hmm", None, ()),
        ("context", "hmm", None, ()),
        ("lazy", "ctc", "<blk>", ()),
        ("slots", "ctc", "<pad>", ("THING", "PLACE")),
    ],
)
def test_a_graph_knows_what_it_was_built_for(name, topology, blank, slots):
    opened = graph(name)
    assert (opened.topology, opened.blank, opened.slots) == (topology, blank, slots)
    assert opened.grammar.apply("a café") == "a café"


def test_the_grammar_of_a_graph_can_be_swapped():
    other = gk.NgramModel.train(["a cat", "a café", "cat"], smoothing="witten-bell")
    result = heard(graph("ctc"), "a <space> c a t", rescore=other)
    assert result.graph == pytest.approx(-other.score("a cat").log10 * LN_10, abs=1e-3)


def test_an_open_slot_takes_new_words():
    frames = "c a t <space> a t <space> f é t a"
    with pytest.raises(gk.NoMatch):
        heard(graph("slots"), frames)
    assert heard(graph("slots").bind("PLACE", ["féta"]), frames).text == "cat at féta"


@pytest.mark.parametrize(
    ("name", "source", "output", "weight"),
    [
        ("words", "un gato negro", "a black cat", 6.641538),
        ("words", "el zorro", "the zorro", 6.202747),
        ("letters", "bax", "B AE K S", 5.611738),
        ("letters", "Té", "T EY", 4.974113),
    ],
)
def test_a_translator_translates(name, source, output, weight):
    model = gk.mt.Translator.load(STORED / "translators" / name)
    assert (model.reads, model.translate(source)) == (name, output)
    assert model.nbest(source, 1) == [(source, output, pytest.approx(weight))]


def test_learnt_costs():
    costs = EditCosts.load(STORED / "costs" / "learnt.tsv")
    edits = dict.fromkeys(zip("#aefkt", "#aéfct", strict=True), 0.0513) | {(" ", ""): 2.9957}
    unseen = dict.fromkeys(["substitution", "insertion", "deletion"], 3.6889)
    assert costs == EditCosts(edits, match=0.0513, **unseen)
    assert gk.align("kafe ", "café", costs=costs).cost == pytest.approx(4 * 0.0513 + 2.9957)
