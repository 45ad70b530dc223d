"""Whatever is given for an argument, a public function works or raises an error of ours."""

import inspect
import warnings

import numpy as np
import pytest

import grmkit as gk
from grmkit.pipelines import align

WRONG = [None, 3, 1.5, "x", b"x", [3], [[3]], {"a": 3}, object()]
WORDS = {"cat": "K AE T", "a": "AE"}


def calls():
    """Each public function, with arguments that are right."""
    grammar, lexicon, scores = gk.fst.text("a cat"), gk.asr.Lexicon(WORDS), np.zeros((4, 3))
    graph, costs = gk.asr.Graph.build(grammar, lexicon), align.EditCosts()
    slotted = gk.asr.Graph.build(gk.Cfg.from_text("S -> 'a' X"), lexicon, slots=["X"])
    decoder, translator = gk.asr.Decoder(graph), gk.mt.train(["a"], ["b"])
    stored = [graph, translator, costs]
    return [
        *((method, "x") for each in stored for method in (each.load, each.save)),
        *[(gk.asr.Lexicon, WORDS), (lexicon.load, "x"), (lexicon.spelled, "abc")],
        *[(lexicon.extended, WORDS), (lexicon.restricted, ["a"]), (lexicon.spaced,)],
        *[(lexicon.pronunciations, "a"), (lexicon.to_fst,), (lexicon.compose, grammar)],
        *[(gk.asr.Graph, graph.fst), (graph.build, grammar, lexicon), (slotted.bind, "X", ["a"])],
        (graph.save_lang, "lang"),
        *[(gk.asr.Decoder, graph), (decoder.decode, scores), (decoder.nbest, scores, 2)],
        *[(gk.mt.train, ["a"], ["b"]), (gk.mt.train_g2p, WORDS), (gk.mt.score, ["a"], ["a"])],
        *[(gk.mt.Translator, translator.fst), (translator.translate, "a")],
        *[(translator.nbest, "a", 1), (align.EditCosts,), (costs.cost, "a", "b")],
        *[(gk.align, "a", "b"), (align.alignments, "a", "b", 2), (align.nearest, "a", grammar)],
        *[(align.error_rate, ["a"], ["b"]), (align.edit_transducer, "a", "b")],
        *[(align.learn_costs, [("a", "b")]), (gk.fst.train, grammar, ["a cat"])],
        (gk.diff, grammar, "a"),
    ]


def test_a_wrong_type_is_an_error_of_ours(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    refused = 0
    for function, *right in calls():
        signature = inspect.signature(function)
        for name, parameter in signature.parameters.items():
            for value in () if isinstance(parameter.default, bool) else WRONG:
                arguments = signature.bind(*right).arguments | {name: value}
                try:
                    with warnings.catch_warnings(action="ignore"):
                        function(**arguments)
                except gk.Error:
                    refused += 1
    assert refused > 800


def test_absurd_labels_are_refused_before_anything_is_made_for_them(tmp_path):
    sparse = gk.SymbolTable({"<eps>": 0, "a": 2**31 - 2})
    grammar, model = (
        gk.fst.text("a", token_type=sparse),
        gk.NgramModel.train(["a"], smoothing="witten-bell"),
    )
    graph = gk.asr.Graph.build(grammar, {"a": "a"})
    with pytest.raises(gk.BudgetExceeded, match="a word has the label 2147483646"):
        gk.asr.Decoder(graph, rescore=model)
    with pytest.raises(gk.InvalidArgument, match="no labels for disambiguation symbols"):
        gk.asr.Lexicon({"a": "a"}).compose(grammar, phones=sparse, disambig=True)
    gk.asr.Graph.build(grammar, {"a": "a"}, slots=["a"]).save(tmp_path)
    grammar.save(tmp_path / "parts" / "LG.fst")
    with pytest.raises(gk.FormatError, match=r"LG\.fst: its phones' labels have gaps"):
        gk.asr.Graph.load(tmp_path)
