"""The files in data/ are what `build_binary probing` and `build_binary trie` make of `MODEL`.

That program is lm/build_binary_main.cc in the source of the `kenlm` package, version 0.3.0.
"""

import gzip
import math
import sys
from pathlib import Path

import pytest

import grmkit as gk
from grmkit.lm import kenlm_machine, score_sentences
from grmkit.lm.kenlm_machine import KenlmFst
from tests.lm.oracle import edited, log10s, read, searched_log10

pytest.importorskip("kenlm", reason="kenlm is not installed")

MODEL = read(edited(("-0.4", "-2.0")))
SCORES = {"red fox": -2.5, "fox red": -2.4, "cat": -2.5, "": -1.0}


@pytest.fixture(params=["probing.klm", "trie.klm"])
def path(request):
    return Path(__file__).with_name("data") / request.param


def test_scores(path):
    fst = KenlmFst(path)
    assert {each: searched_log10(fst, each) for each in SCORES} == pytest.approx(SCORES)
    assert fst.apply_many(["red cat", "red <s>"]) == ["red <unk>", None]
    sentences = [*SCORES, "<s> red </s> cat </s>"]
    assert list(score_sentences(fst, sentences)) == [
        pytest.approx(MODEL.score(s)) for s in sentences
    ]
    assert fst.score_words("red cat") == [pytest.approx(w) for w in MODEL.score_words("red cat")]
    assert (fst.counts, fst.num_expanded) == ((5, 3), 0)
    assert log10s(fst.expand(), SCORES) == pytest.approx(list(SCORES.values()))


@pytest.mark.parametrize("semiring", ["tropical", "log"])
def test_a_lattice_asks_only_for_its_own_words(path, semiring):
    def words(text, weight=0):
        return gk.fst.text(text, weight=weight, token_type=gk.SymbolTable(), semiring=semiring)

    lattice = (words("red", 1) | words("fox", 2) | words("cat")) + words("fox").optional()
    fst = KenlmFst(path, semiring)
    rescored = lattice @ fst
    assert gk.fst.total_weight(rescored) == pytest.approx(
        gk.fst.total_weight(lattice @ MODEL.to_fst(semiring=semiring))
    )
    assert rescored.nbest("red fox", 1)[0].weight == pytest.approx(1 + 2.5 * math.log(10))
    assert gk.fst.total_weight(gk.fst.compose(lattice, fst)) == gk.fst.total_weight(rescored)
    assert fst.num_expanded == 0


def test_a_large_model_is_not_expanded(path, monkeypatch):
    monkeypatch.setattr(kenlm_machine, "_MOST_ARCS", 10)
    with pytest.raises(gk.BudgetExceeded, match="cannot expand a KenLM model"):
        KenlmFst(path).num_states  # noqa: B018


def test_a_file_that_is_cut_anywhere_is_refused(path, tmp_path):
    data = path.read_bytes()
    for size in range(12, len(data)):
        (cut := tmp_path / f"{size}.klm").write_bytes(data[:size])
        with pytest.raises(gk.FormatError, match=f"{size}.klm: "):
            KenlmFst(cut)


def test_what_cannot_be_opened(path, tmp_path, monkeypatch):
    (packed := tmp_path / "b.klm.gz").write_bytes(gzip.compress(path.read_bytes()))
    with pytest.raises(gk.FileError, match="cannot be compressed"):
        KenlmFst(packed)
    monkeypatch.setitem(sys.modules, "kenlm", None)
    with pytest.raises(gk.FormatError, match=r"pip install 'grmkit\[kenlm\]'"):
        KenlmFst(path)


@pytest.mark.parametrize(
    ("at", "byte", "message"),
    [
        (15, 0xFF, "not version 5"),
        (88, 0, "the order 0"),
        (96, 9, "layout 9"),
        (123, 1, "n-grams"),
        (108, 1, "has 5"),
    ],
)
def test_kenlm_is_not_given_a_damaged_header(path, tmp_path, at, byte, message):
    data = bytearray(path.read_bytes())
    data[at] = byte
    (tmp_path / "m.klm").write_bytes(data)
    with pytest.raises(gk.FormatError, match=message):
        KenlmFst(tmp_path / "m.klm")


def test_the_search_for_the_words_is_linear(path, tmp_path):
    header = bytearray(path.read_bytes()[:124])
    header[96] = 2  # a trie
    header[108:116] = (10**6).to_bytes(8, sys.byteorder)
    (tmp_path / "m.klm").write_bytes(header + b"<unk>\0" * 200_000)
    with pytest.raises(gk.FormatError, match="does not end in its words"):
        KenlmFst(tmp_path / "m.klm")


def test_a_sentence_that_is_refused_is_explained(path):
    with pytest.raises(gk.NoMatch, match=r'unexpected "<s>" at offset 4\n.*"fox".* or the end'):
        KenlmFst(path).apply("red <s> fox")
