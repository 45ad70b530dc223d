import random
import sys
from dataclasses import astuple

import pytest

import grmkit as gk
from tests.pipelines.mt.conftest import noise


def test_rates_worked_by_hand():
    scores = gk.mt.score(["a b c d", "e e", "f", ""], ["b a c", "e g h", "f", "i"])
    assert astuple(scores)[:3] == pytest.approx(((3 + 2 + 1) / 7, (1 + 2 + 1) / 7, 3 / 4))


def test_of_several_references_the_nearest_counts():
    scores = gk.mt.score([["a b", "a c"], ["x", "d e f"], "g"], ["a c", "d e", "g"])
    assert astuple(scores)[:3] == pytest.approx((1 / 6, 1 / 6, 1 / 3))


def test_peers_agree():
    jiwer = pytest.importorskip("jiwer", reason="jiwer is not installed")
    sacrebleu = pytest.importorskip("sacrebleu", reason="sacrebleu is not installed")
    rng = random.Random(0)
    references, translations = ([noise(rng, "abc", 12) for _ in range(50)] for _ in range(2))
    scores = gk.mt.score(references, translations)
    assert scores.word_error_rate == pytest.approx(jiwer.wer(references, translations))
    assert 0 < scores.bleu == sacrebleu.corpus_bleu(translations, [references]).score


def test_bleu_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "sacrebleu.metrics.bleu", None)
    assert astuple(gk.mt.score(["a"], ["a"])) == (0, 0, 0, None)


@pytest.mark.parametrize("lines", [(["a"], []), ([""], ["a"]), ([], []), ([[]], ["a"]), ("a", "a")])
def test_there_must_be_something_to_compare(lines):
    with pytest.raises(gk.InvalidArgument):
        gk.mt.score(*lines)
