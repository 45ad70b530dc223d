import gzip

import pytest

import grmkit as gk
from grmkit.compilers.lexicon import Lexicon, Pronunciation
from grmkit.errors import FormatError, GrmkitWarning

SUN, MOON = Pronunciation("sun", ("S", "AH", "N")), Pronunciation("moon", ("M", "UW", "N"))


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "lexicon.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Lexicon.load(path, **options)

    return load


def lines(lexicon):
    return [" ".join([word, *phones]) for word, phones, _ in lexicon]


@pytest.mark.parametrize(
    "content",
    [
        "sun  S AH N\nmoon\tM UW N\n",
        "sun\tS AH N\nmoon\tM UW N",
        "sun\tS\tAH\tN\nmoon\t\tM UW N\t\t\n",
        "sun S\tAH N\nmoon M UW N\n",
        " sun S AH N \r\n\r\n \t\r\n  moon M UW N\r\n",
        "sun S AH N\rmoon M UW N\r",
        "sun S AH N\nsun(2) S AH N\nmoon M UW N\nsun S AH N\n",
        ";;; # old style\n;;;\nsun S AH N # new style\nmoon M UW N #glued 0.5\n",
        "# a heading\n## another\n;; and one more\n#\nsun S AH N\nmoon M UW N ;;; trailing\n",
        "sun\tS AH N\t# a column of remarks\nmoon\tM UW N\n",
        "\ufeffsun S AH N\nmoon M UW N\n",
        "sun S AH N\nmoon M UW N\n".encode("utf-16"),
        gzip.compress(b"sun S AH N\nmoon M UW N\n"),
    ],
    ids=range(13),
)
def test_layouts(load, content):
    lexicon = load(content)
    assert list(lexicon) == [SUN, MOON]
    assert list(lexicon.phones) == ["<eps>", "AH", "M", "N", "S", "UW"]


def test_words_that_look_like_comments_or_variants_survive(load):
    entries = [
        "#hash-mark HH AE1 M AA2 R K",
        ";semi-colon S EH1 M IY0",
        "(paren P ER0",
        ")right-paren R AY1 T",
        "(2) T UW1",
        "f(x) EH1 F",
        "c# S IY1",
        "<unk> SPN",
        "#1 W AH1 N",
        "new\u00a0york N UW1",
        "\u3000 S",
        "# HH AE1 M",
    ]
    assert lines(load("\n".join(entries))) == entries


def test_variants_are_one_word_and_stress_goes_only_on_request(load):
    text = "READ  R EH1 D\nREAD(1)  R IY1 D\nREAD(12)  R IY0 D\nx ˈa 2 ˌ b3 e(2)\n"
    assert lines(load(text))[:3] == ["READ R EH1 D", "READ R IY1 D", "READ R IY0 D"]
    assert lines(load(text, strip_stress=True)) == ["READ R EH D", "READ R IY D", "x a 2 b3 e(2)"]


def test_one_word_of_cmudict_may_be_latin_1_and_no_other(load):
    entry = "DÉJÀ  D EY2 JH AA1\n"
    for encoding in ("latin-1", "utf-8"):
        assert "DÉJÀ" in load(f";;; # CMUdict  --  Major Version: 0.07\n{entry}".encode(encoding))
    with pytest.raises(FormatError, match=r":1: byte 0xC9 is not valid UTF-8"):
        load(entry.encode("latin-1"))
    release = f";;; # CMUdict\n{entry}".encode("latin-1")
    assert {"DÉJÀ", "CŒUR"} == {each.word for each in load(release + "CŒUR K ER".encode())}
    with pytest.raises(FormatError, match="--encoding"):
        load(release + "CŒUR K ER".encode("cp1252"))
    with gk.file_encoding("cp1252"):
        assert "CŒUR" in load(release + "CŒUR K ER".encode("cp1252"))


def test_a_no_break_space_after_the_word_is_pointed_out(load):
    with pytest.warns(gk.GrmkitWarning, match=r":2:1: .* is taken as one word"):
        load("a AH\nup\u00a0AH P")
    with pytest.raises(FormatError, match="only ASCII spaces"):
        load("a\u00a0AH")


@pytest.mark.parametrize("gap", [" ", "\t"])
def test_declared_probabilities(load, gap):
    rows = [["sun", "1.0", "S AH N"], ["son(2)", "5e-1", "S AH N"], ["son", ".25", "S AH N"]]
    text = "\n".join(map(gap.join, [["# 3 words"], *rows, ["#", "1", "N"]]))
    assert list(load(text, probabilities=True)) == [
        SUN,
        Pronunciation("son", SUN.phones, 0.5),
        Pronunciation("#", ("N",)),
    ]


def test_numbers_may_be_phones(load):
    assert lines(load("a 1 7\nb 2 1\n")) == ["a 1 7", "b 2 1"]


def test_a_phrase_in_a_table_is_not_taken_for_a_word_and_a_phone(load):
    with pytest.warns(GrmkitWarning, match=r"lexicon.txt:2: left out 1 of the entries"):
        assert list(load("sun\tS AH N\nnew york\tN UW\nmoon\tM UW N\n")) == [SUN, MOON]


@pytest.mark.parametrize(
    ("content", "declared", "message"),
    [
        ("sun S AH N\nmoon\n", False, ':2:1: "moon" has no pronunciation'),
        ("sun S AH N\nmoon(2)\t # later\n", False, ':2:1: "moon" has no pronunciation'),
        ("sun\tnoun\tS AH N\n", False, ":1:5: a column stands between"),
        ("sun\t1.0\t412\tS AH N\n", True, ":1:9: a column stands between"),
        ("moon 0.5\n", True, ':1:1: "moon" has no pronunciation'),
        ("sun 1.0 S AH N\nson 0.5 S AH N\n", False, r":1:5: `1.0` looks like(.|\n)*lexiconp.txt"),
        ("sun 1 S AH N\nson 1 S AH N\n", False, r":1:5: `1` looks like(.|\n)*lexiconp.txt"),
        ("sun 1.0 0.3 1.1 S AH N\n", True, r":1:9: `0.3` looks like(.|\n)*and no other"),
        ("sun S AH N\n", True, ':1:5: expected the probability of "sun", not "S"'),
        ("sun 0,5 S AH N\n", True, "write it with a dot"),
        ("sun nan S AH N\n", True, "expected the probability"),
        ("sun 0 S AH N\n", True, "is 0, not above 0"),
        ("sun -0.7 S AH N\n", True, "is -0.7, not above 0"),
        ("sun 12 S AH N\n", True, "is 12, not above 0 and at most 1"),
        ("sun\tS AH N\t1203\n", False, ":1:12: a column follows the phones"),
        ("sun S AH N\n#0 S\n", False, ":2:1: `#0` cannot be a word"),
        ("<eps> SIL\n", False, ":1:1: `<eps>` cannot be a word"),
        (";;; #1\nsun S AH N #1\n", False, ":2:12: `#1` is a disambiguation symbol"),
        ("sun S <eps> N\n", False, ":1:7: `<eps>` cannot be a phone"),
        ("sun S\u00a0AH\u00a0N\n", False, ":1:5: the phone .* has a space in it"),
        ("\nsun,S AH N\nmoon,M UW N\n", False, ":2: it looks like a CSV file"),
        ("sun;1.0;S AH N\nmoon;1.0;M UW N\n", True, "it looks like a CSV file"),
        ('"sun"\t"S AH N"\n"a"\t"EY"\n', False, "it looks like a CSV file"),
        ("", False, "lexicon.txt: it has no entries"),
        (";;; nothing\n", True, "lexicon.txt: it has no entries"),
        (b"\xd6\xfd\xb2\x7e\0\0", False, "is this a binary file"),
    ],
)
def test_faults_are_named_with_their_place(load, content, declared, message):
    with pytest.raises(FormatError, match=message):
        load(content, probabilities=declared)


def test_an_absent_file(tmp_path):
    with pytest.raises(gk.FileError, match=r"absent.txt: cannot read"):
        Lexicon.load(tmp_path / "absent.txt")


def test_the_real_cmudict():
    sphinx = pytest.importorskip("pocketsphinx", reason="PocketSphinx is not installed")
    path = sphinx.get_model_path("en-us/cmudict-en-us.dict")
    lexicon, peer = Lexicon.load(path), sphinx.Decoder(lm=None, loglevel="FATAL")
    assert len(lexicon.phones) == 40
    assert len(lexicon) > 134_000
    for word in [entry.word for entry in lexicon][::97]:
        ways = [peer.lookup_word(word + variant) for variant in ("", "(2)", "(3)", "(4)")]
        assert [" ".join(e.phones) for e in lexicon.pronunciations(word)] == [*filter(None, ways)]
