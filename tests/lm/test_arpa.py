import codecs
import gzip
import io
import locale
import math
import random
import re
import warnings
from contextlib import contextmanager

import pytest

import grmkit as gk
from grmkit.lm import arpa, lines
from grmkit.lm.model import read_model
from tests.lm import oracle
from tests.lm.oracle import BASE, assert_scores, edited, read, written

SCORES = {"red fox": -0.9, "fox red": -2.4, "cat": -2.5, "": -1.0}
BIGRAMS = BASE[BASE.index("\\2-grams:") : BASE.index("\\end\\")]


@pytest.fixture(autouse=True, params=["line by line on threads", "whole"])
def window(request, monkeypatch):
    if request.param != "whole":
        monkeypatch.setattr(lines, "_WINDOW", 7)
        monkeypatch.setattr(arpa, "_FOR_THREADS", 0)


def read_with_warning(text, message):
    """There is this one warning, which is an error in strict mode."""
    with pytest.raises(gk.FormatError, match=re.escape(message)):
        read(text, strict=True)
    with pytest.warns(gk.GrmkitWarning, match=re.escape(message)) as caught:
        model = read(text)
    assert len(caught) == 1
    return model


SAME_AS_BASE = {
    "plain": BASE,
    "crlf": BASE.replace("\n", "\r\n"),
    "cr": BASE.replace("\n", "\r"),
    "loose": edited(("\t", " "), ("1=5", "1=\t5"), ("\n\n", "\n")),
    "padded": edited(("\n", " \t\n \n  "), ("ngram 2=3", "ngram  2 =  3")),
    "numbers": edited(("-0.4", "-4e-1"), ("-0.5", "-.5"), ("\t0\n", "\t+0\n"), ("-0.2", "-2E-01")),
    "long numbers": edited(("-0.4", "-0.4" + "0" * 40), ("-0.6", "-0.59999999999999")),
    "preamble": b"Caf\xe9 model. Its \\data\\ follows.\nngram 1=nr\n\\1-grams:\n" + BASE.encode(),
    "no last line ending": BASE.rstrip(),
    "byte-order mark": codecs.BOM_UTF8 + BASE.encode(),
    "utf-16": BASE.encode("utf-16"),
    "capital unk": edited(("<unk>", "<UNK>")),
    "back-off at the highest order": edited(("red fox", "red fox\t-0.5")),
    "back-off of the end": edited(("</s>\t0", "</s>\t-2")),
    "empty order": edited(("2=3", "2=3\nngram 3=0"), ("\\end", "\\3-grams:\n\\end")),
    "empty order with no section": edited(("2=3", "2=3\nngram 3=0")),
}


@pytest.mark.parametrize("name", SAME_AS_BASE)
def test_spellings_of_one_model(name):
    model = read(SAME_AS_BASE[name], strict=True)
    assert model.counts[:2] == (5, 3)
    assert_scores(model, SCORES)


def test_numbers_do_not_follow_the_locale():
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "de_DE.UTF-8")
    except locale.Error:
        pytest.skip("the German locale is not installed")
    try:
        model = read(edited(("-0.4", "-4.0e-1")))
        assert_scores(model, SCORES)
        assert b"-0.4\tred fox" in written(model, "arpa")
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


def test_a_compressed_file(tmp_path):
    (path := tmp_path / "b.arpa.gz").write_bytes(gzip.compress(BASE.encode()))
    assert_scores(gk.NgramModel.load(path), SCORES)
    path.write_bytes(path.read_bytes()[:-4])
    with pytest.raises(gk.FormatError, match="damaged"):
        gk.NgramModel.load(path)


def test_a_missing_backoff_is_zero():
    model = read(edited(("</s>\t0", "</s>"), ("fox\t-0.1", "fox")))
    assert_scores(model, {"fox red": -2.3})


@pytest.mark.parametrize("count", [4, 2, 0, 10**17])
def test_a_wrong_count(count):
    message = f"b.arpa:3: wrong number of n-grams of order 2: {count} expected, 3 found"
    model = read_with_warning(edited(("2=3", f"2={count}")), message)
    assert b"ngram 2=3\n" in written(model, "arpa")
    assert model.counts == (5, 3)
    assert_scores(model, SCORES)


def test_a_positive_log_probability():
    text = edited(("-0.4", "0.1"))
    model = read_with_warning(text, "b.arpa:14: a log-probability is above 0")
    assert_scores(model, {"red fox": -0.4})
    assert_scores(read(text, clamp=True, strict=True), {"red fox": -0.5})


def test_unigrams_alone():
    text = re.sub(r"\t-?[0-9.]+\n", "\n", edited((BIGRAMS, ""), ("ngram 2=3\n", "")))
    assert read(text).order == 1
    assert_scores(read(text), {"red fox": -1.8})


def test_no_sentence_start():
    text = edited(("-99\t<s>\t-0.3\n", ""), ("1=5", "1=4"))
    assert_scores(read(text), {"red fox": -0.9})
    text = edited(("-0.2\t<s> red\n", ""), ("2=3", "2=2"), text=text)
    assert_scores(read(text), {"red fox": -1.2})


def test_no_unknown_word():
    model = read(edited(("-1.5\t<unk>\t0\n", ""), ("1=5", "1=4")))
    assert_scores(model, {"cat": -101.0, "red fox": -0.9})
    assert model.score("cat").oov == 1


def test_sentence_marks_inside_ngrams():
    text = edited(("2=3", "2=5"), ("\n\n\\end", "\n-1 <s> <s>\n-1 </s> red\n\\end"))
    message = "b.arpa:16: an n-gram has `<s>` or `</s>` inside it (2 such lines in all)"
    model = read_with_warning(text, message)
    assert model.counts == (5, 3)
    assert_scores(model, SCORES)


def test_a_missing_prefix():
    model = read(
        edited(("2=3", "2=3\nngram 3=1"), ("\\end", "\\3-grams:\n-0.1 fox red fox\n\\end"))
    )
    assert model.counts == (5, 4, 1)
    assert_scores(model, {"fox red fox": -1.9, **SCORES})
    assert oracle.parse(written(model, "arpa").decode())["fox", "red"][0] == pytest.approx(-0.6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([("2=3", "2=4"), ("</s>\n\n", "</s>\n-3 red fox\n")], 'the 2-gram "red fox" is listed'),
        ([("1=5", "1=6"), ("-0.1\n", "-0.1\n-3 red -1\n")], 'the 1-gram "red" is listed'),
        ([("\\end\\\n", "\\end\\\n\n\\data\\")], "b.arpa:19: there is more text after"),
    ],
)
def test_surplus_lines_are_ignored(changes, message):
    assert_scores(read_with_warning(edited(*changes), message), SCORES)


@pytest.mark.parametrize(
    "word",
    [
        *["là", "new\u00a0york", "\u3000", "\v", "a\x1c\x85\u2028b", "-0.5", "\\end\\", "x" * 300],
        *["#0", "<eps>", "<phi>", "<UNK>"],
    ],
)
def test_any_word(word):
    model = read(edited(("fox", word)))
    assert model.counts == (5, 3)
    assert_scores(model, {text.replace("fox", word): log10 for text, log10 in SCORES.items()})
    assert model.to_fst().apply(f"red {word}") == f"red {word}"


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (("-0.4", "-inf"), {"red fox": -math.inf, "fox red": -2.4}),
        (("-0.4", "-1e99"), {"red fox": -math.inf}),
        (("-0.3\tfox", "-Infinity\tfox"), {"red fox": -math.inf, "fox red": -2.4}),
        (("-0.7", "-inf"), {"red fox": -0.9, "fox red": -math.inf}),
        (("red\t-0.2", "red\t-inf"), {"red fox": -0.9, "red": -math.inf}),
    ],
)
def test_probability_zero_does_not_back_off(change, expected):
    assert_scores(read(edited(change)), expected)


FAULTS = [
    ("", "b.arpa: not an ARPA file: it is empty"),
    ("red fox\n", "b.arpa: not an ARPA file: it has no line `\\data\\`"),
    ("\\data\\", "b.arpa: the file is cut short"),
    ("mmap lm format version 5\n", "a binary model of KenLM"),
    ("iARPA\n" + BASE, "an intermediate format of IRSTLM"),
    (edited((BIGRAMS, "")), "b.arpa:3: wrong number of n-grams of order 2: 3 expected, 0 found"),
    (edited(("2=3", "2=4"), ("\\end\\", "")), "cut short"),
    (edited(("ngram 2=3\n", "")), "b.arpa:11: expected `\\end\\`"),
    (edited(("ngram 2=3", "ngram 3=3")), "b.arpa:3: expected `ngram 2=COUNT`"),
    (edited(("\\2-grams", "\\1-grams")), "b.arpa:12: expected `\\2-grams:`"),
    (re.sub(".*</s>.*\n", "", edited(("1=5", "1=4"), ("2=3", "2=2"))), "has no `</s>`"),
    (edited(("red fox", "red cat")), 'b.arpa:14:10: the word "cat" is not among the 1-grams'),
    (edited(("red fox", "red cat"), ("-0.3\tfox", "x")), 'b.arpa:14:10: the word "cat"'),
    (edited(("red fox", "red")), "b.arpa:14:9: expected a word"),
    (edited(("red fox", "red fox red")), 'b.arpa:14:14: expected a back-off weight, not "red"'),
    (edited(("red fox", "red fox 0 0")), 'b.arpa:14:16: expected the end of the line, not "0"'),
    (edited(("-0.4", "-0,4")), "write numbers with a decimal point"),
    *[
        (edited(("-0.4", bad)), f'b.arpa:14:1: expected a log-probability, not "{bad}"')
        for bad in ["nan", "inf", "1e99", "-0.4x", "-", "+-1", "0x1p-1", "−0.4"]
    ],
    (edited(("fox", "là")).encode("latin-1"), "b.arpa:10: byte 0xE0 is not valid UTF-8"),
    (edited(("fox", "red\0")), "b.arpa:10: a word holds a NUL byte"),
]


@pytest.mark.parametrize(("text", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_faults(text, message):
    with pytest.raises(gk.FormatError, match=re.escape(message)):
        read(text)


def test_the_line_of_a_fault_far_into_a_section():
    text = edited(("-0.3\tfox", "-1 red red\n" * 1000 + "x"))
    with pytest.raises(gk.FormatError, match=r"b\.arpa:1015:1: expected a log-probability"):
        read(text)


def test_the_caret_counts_characters():
    with pytest.raises(gk.FormatError) as raised:
        read(edited(("red", "rød"), ("rød fox", "rød ræv")))
    assert str(raised.value).splitlines()[1:] == ["  14 | -0.4 rød ræv", "     |          ^^^"]


def test_a_file_that_is_cut_anywhere_is_refused():
    for size in range(len("\\data\\"), len(BASE) - 1):
        with pytest.raises(gk.FormatError, match="cut short"):
            read(BASE[:size])


def test_damage_gives_a_model_or_a_format_error():
    rng, outcomes = random.Random(1), set()
    for _ in range(1000):
        data = bytearray(BASE.encode())
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 3)] = rng.choices(b"\0\t\n\r \\-.019e<>/s\xff", k=2)
        try:
            with warnings.catch_warnings(action="ignore"):
                model = read(bytes(data))
        except gk.FormatError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        assert_scores(model, {"red fox": model.score("red fox").log10}, tolerance=1e-2)
    assert outcomes == {"read", "refused"}


def test_progress_is_reported_in_ngrams(monkeypatch):
    amounts = []

    @contextmanager
    def progress(activity, *, unit, total):
        yield amounts.append
        assert (sum(amounts), unit) == (total, "n-grams")

    monkeypatch.setattr(arpa, "progress", progress)
    assert sum(read(BASE).counts) == sum(amounts) == 8


def test_an_endless_line_is_refused(monkeypatch):
    monkeypatch.setattr(lines, "LONGEST_LINE", 1000)
    with pytest.raises(gk.FormatError, match=":2: the line is longer"):
        read_model(io.BytesIO(b"\\data\\\n" + b"x" * 10**6), "b.arpa")


def test_a_line_may_be_as_long_as_in_any_other_text(monkeypatch):
    monkeypatch.setattr(lines, "_WINDOW", 1 << 18)
    comment = b"x" * (17 << 20) + b"\n"
    assert_scores(read(comment + BASE.encode()), SCORES)


@pytest.mark.parametrize("load", [gk.NgramModel.load, gk.NgramModel.train, gk.SymbolTable.load])
@pytest.mark.parametrize(
    ("data", "mend"),
    [
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n", "git lfs pull"),
        (b"\x28\xb5\x2f\xfd\0\1", "zstd -d"),
    ],
)
def test_a_file_that_only_stands_for_its_text_is_named(tmp_path, load, data, mend):
    (path := tmp_path / "words").write_bytes(data)
    with pytest.raises(gk.FormatError, match=f"words: cannot read .*\n.*{mend}"):
        load(path)
