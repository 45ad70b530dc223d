"""The files of n-gram models, and their texts. What is read is used, saved and read back."""

import io
import re
import struct
from contextlib import suppress
from pathlib import Path

import pytest

import grmkit as gk
from grmkit import files
from grmkit.compilers.lexicon.vocabulary import read_vocabulary
from grmkit.errors import amending_warnings
from grmkit.lm.kenlm_machine import KenlmFst
from grmkit.lm.model import read_model
from tests.fuzz import target
from tests.fuzz.targets.machines import TEXTS, read_back, search, written
from tests.lm import oracle as lm_oracle
from tests.lm.test_compact import with_checksums

TESTS = Path(__file__).parents[2]


def score(model):
    for text in TEXTS:
        model.score(text)
        model.score_words(text)


def use_model(model, folder):
    score(model)
    for backoff in ("failure", "epsilon", "exact", "disambig"):
        with suppress(gk.InvalidArgument):
            search(model.to_fst(backoff=backoff))
    model.normalization()
    for name in ("again.gklm", "again.arpa"):
        model.save(folder / name)
        again = read_back(gk.NgramModel.load, folder / name)
        assert again.counts == model.counts or name == "again.arpa"


def arpa_texts(_):
    longer = ("ngram 2=3", "ngram 2=3\nngram 3=1"), ("\\end", "\\3-grams:\n-1 fox fox red\n\n\\end")
    return [lm_oracle.BASE.encode(), lm_oracle.edited(*longer).encode()]


ARPA_WORDS = ["<s>", "</s>", "<UNK>", "#0", "<eps>", "<phi>", "-inf", "3e38", "\\2-grams:\n"]


@target(arpa_texts, keywords=ARPA_WORDS)
def arpa_file(data, folder):
    use_model(read_model(io.BytesIO(data), "arpa"), folder)


def gklm_bodies(folder):
    def body(text):
        read_model(io.BytesIO(text), "arpa").save(folder / "sample.gklm")
        return (folder / "sample.gklm").read_bytes()[:-16]

    return list(map(body, arpa_texts(folder)))


@target(gklm_bodies, keywords=ARPA_WORDS)
def gklm_file(data, folder):
    """Its size and checksums are mended."""
    body = bytearray(data.ljust(max(24, len(data) + -len(data) % 8), b"\0"))
    struct.pack_into("<Q", body, 16, len(body))
    use_model(read_model(io.BytesIO(with_checksums(body)), "gklm"), folder)


KENLM_HEADER = 124  # bytes, in a model of order 2


def kenlm_headers(folder):
    pytest.importorskip("kenlm", reason="kenlm is not installed")
    return [path.read_bytes()[:KENLM_HEADER] for path in sorted(TESTS.glob("lm/data/*.klm"))]


@target(kenlm_headers)
def kenlm_header(data, folder):
    """The rest of the file is sound, since it is KenLM that reads it."""
    body = TESTS / "lm/data" / ("trie.klm" if data[96:97].strip(b"\0") else "probing.klm")
    whole = data[:KENLM_HEADER].ljust(KENLM_HEADER, b"\0") + body.read_bytes()[KENLM_HEADER:]
    fst = KenlmFst(written(whole, folder / "model.klm"))
    for text in TEXTS:
        fst.score_words(text)
    search(fst)


CORPORA = ["the red fox\n\nlà  là\tfox \r\nthe fox", "<s> a b </s>\n<unk> a\nb a b b\n"]


@target(
    lambda _: [each.encode() for each in CORPORA],
    keywords=[*ARPA_WORDS[:6], "<unk>", "\xa0", "\x0b", "\x0c", "\u2028", " a b"],
    tries=30,
)
@amending_warnings(lambda _: None)
def corpus_text(data, folder):
    """Its words are those that a pattern finds between ASCII blanks."""
    path = written(data, folder / "corpus.txt")
    model = gk.NgramModel.train(path, order=3, jobs=1)
    words = set(re.findall("[^ \t\r\n]+", files.read_text(path))) - {"<s>", "</s>", "<unk>"}
    assert model.counts[0] == len(words) + 3
    assert not model.score(" ".join(words)).oov
    use_model(model, folder)
    gk.NgramModel.train(path, order=2, characters=True, vocabulary=read_vocabulary(path), jobs=1)
