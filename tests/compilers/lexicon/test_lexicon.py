import pickle

import pytest

import grmkit as gk
from grmkit.compilers.lexicon import Lexicon, Pronunciation
from grmkit.errors import InvalidArgument


def test_entries_come_in_several_shapes():
    expected = [Pronunciation("sun", ("S", "AH", "N")), Pronunciation("a", ("EY",), 0.5)]
    assert list(Lexicon([("sun", "S  AH N"), ["a", ["EY"], 0.5], ("a", "EY", 0.25)])) == expected
    assert list(Lexicon({"sun": "S AH1 N"}, strip_stress=True)) == expected[:1]
    assert list(Lexicon(Lexicon(expected))) == expected


def test_derived_lexicons_keep_their_phones_labels_and_leave_the_original():
    lexicon = Lexicon({"sun": "S AH N", "no": "N OW"}, silence="SIL", silence_probability=0.2)
    larger = lexicon.extended([("sun", "S AA N"), ("bee", "B IY")])
    assert [*larger.phones][: len(lexicon.phones)] == [*lexicon.phones]
    assert [entry.phones[1] for entry in larger.pronunciations("sun")] == ["AH", "AA"]
    assert (larger.silence, larger.silence_probability) == ("SIL", 0.2)
    assert (len(lexicon), "bee" in lexicon, lexicon.pronunciations("bee")) == (2, False, [])
    smaller = larger.restricted(["bee", "moon"])
    assert ([entry.word for entry in smaller], smaller.phones) == (["bee"], larger.phones)
    assert (lexicon.spaced().silence, list(lexicon.spaced())) == (None, list(lexicon))
    assert list(pickle.loads(pickle.dumps(larger))) == list(larger)


def test_a_separator_at_the_end_of_entries_is_not_needed_twice():
    entries = {"hi": "h i |", "a-b": "| a | b |"}
    for lexicon in (Lexicon(entries, separator="|"), Lexicon(entries).spaced(separator="|")):
        assert [entry.phones for entry in lexicon] == [("h", "i"), ("a", "|", "b")]


def test_a_spelled_lexicon_has_each_word_that_its_tokens_spell():
    lexicon = Lexicon.spelled(["<unk>", "|", "b", "a", "é", "#", "0"])
    assert (lexicon.separator, [*lexicon.phones][1:4]) == ("|", ["<unk>", "|", "b"])
    assert lexicon.pronunciations("bébé") == [Pronunciation("bébé", tuple("bébé"))]
    assert [word for word in ["ab", "abc", "a|b", "", "#0", "0#"] if word in lexicon] == [
        "ab",
        "0#",
    ]
    assert lexicon.extended({"ab": "b a"}).pronunciations("ab") == [Pronunciation("ab", ("b", "a"))]
    assert not lexicon.restricted(["ab"]).is_spelled
    assert Lexicon.spelled("a ").separator == " "
    assert Lexicon.spelled("a|", separator=None).pronunciations("a|")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Lexicon("lexicon.txt"), "`Lexicon.load` reads a file"),
        (lambda: Lexicon(["sun S AH N"]), "is not an entry"),
        (lambda: Lexicon({"sun": ""}), '"sun" has no phones'),
        (lambda: Lexicon({"sun": None}), 'the phones of "sun" cannot be None'),
        (lambda: Lexicon({"sun": [1]}), "expected text, not int"),
        (lambda: Lexicon({"sun": ["S AH"]}), 'in "sun", "S AH" cannot be a phone'),
        (lambda: Lexicon({"new york": "N"}), '"new york" cannot be a word'),
        (lambda: Lexicon({"#0": "N"}), "`#0` cannot be a word"),
        (lambda: Lexicon({"<eps>": "N"}), "`<eps>` cannot be a word"),
        (lambda: Lexicon({"a": "N #0"}), "`#0` is a disambiguation symbol"),
        (lambda: Lexicon({"a": "<eps>"}), "`<eps>` cannot be a phone"),
        (lambda: Lexicon([("a", "A", float("nan"))]), 'probability of "a" is nan'),
        (lambda: Lexicon({"a": "|"}, separator="|"), "no phones but the separator"),
        (lambda: Lexicon({}, silence="#1"), "`#1` is a disambiguation symbol"),
        (lambda: Lexicon({}, silence="SIL", separator="|"), "not both"),
        (lambda: Lexicon({}, silence="SIL", silence_probability=1), "not from 0 to below 1"),
        (lambda: Lexicon.spelled("ab", separator="|"), 'the separator "|" is not a token'),
        (lambda: Lexicon.spelled(["AH", "SH"]), "no token is one character"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(InvalidArgument, match=message):
        make()


def test_homophones_get_distinct_symbols_so_that_the_loop_determinizes():
    lexicon = Lexicon([("sun", "S AH N", 1.0), ("son", "S AH N", 0.5)])
    with pytest.raises(gk.NotFunctional):
        gk.fst.determinize(lexicon.to_fst())
    loop = gk.fst.determinize(lexicon.to_fst(disambig=True))
    found = [loop.nbest(f"S AH N {symbol}", 2) for symbol in ("#1", "#2")]
    assert [(path.output, round(path.weight, 4)) for [path] in found] == [
        ("sun", 0),
        ("son", 0.6931),
    ]


def test_a_users_table_gains_the_back_off_symbol():
    words = gk.SymbolTable({"<eps>": 0, "b": 7, "c": 9})
    loop = Lexicon({"a": "A", "b": "B"}).to_fst(words=words, disambig=True)
    assert (loop.labels("output"), loop.apply("B #0 B")) == ([7, 10], "b #0 b")
