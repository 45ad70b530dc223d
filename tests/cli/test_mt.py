import json
import sys
from pathlib import Path

import pytest

SOURCE = "un gato\nun perro\nel gato\nel gato\nel gato negro\n"
TARGET = "a cat\na dog\nthe cat\nthe tomcat\nthe black cat\n"
LINKS = "0-0 1-1\n" * 4 + "0-0 1-2 2-1\n"
ARCHIVE = "first\n0 1 1 0,1,\n1 2 2 0,1,\n1 2 3 0,9,\n2\n\nsecond\n0 1 3 0,0,\n1\n\n"


@pytest.fixture
def translate(grmkit):
    for name, text in {"es": SOURCE, "en": TARGET, "links": LINKS}.items():
        Path(name).write_text(text)
    assert grmkit("mt", "train", "es", "en", "--alignments", "links", "-o", "m")[:3] == (0, "", "")
    return lambda *arguments, stdin="": grmkit("mt", "translate", "m", *arguments, stdin=stdin)


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_line_for_each_line(translate, jobs):
    outcome = translate("--jobs", jobs, stdin="el perro\n\nun Zork\n" * 100)
    assert outcome[:3] == (0, "the dog\n\na Zork\n" * 100, "")


def test_nbest_and_json(translate):
    outputs = translate("--nbest", 9, stdin="un gato").stdout.rstrip("\n").split("\t")
    assert (outputs[0], sorted(outputs[1:])) == ("a cat", ["a", "a tomcat"])
    line = json.loads(translate("--nbest", 9, "--json", stdin="un gato").stdout)
    assert line["input"] == "un gato"
    assert [each["output"] for each in line["results"]] == outputs
    assert 0 < line["results"][0]["weight"] < line["results"][1]["weight"]


def test_scores_follow_the_translations(translate, monkeypatch):
    monkeypatch.setitem(sys.modules, "sacrebleu.metrics.bleu", None)
    Path("right").write_text("dog the\na cat\n")
    arguments, stdin = ("--reference", "right"), "el perro\nun gato\n"
    outcome = translate(*arguments, stdin=stdin)
    assert outcome[:2] == (0, "the dog\na cat\n")
    assert "word error rate: 50.00%\nposition-independent error rate: 0.00%\n" in outcome.stderr
    assert "BLEU: not computed: it needs sacrebleu" in outcome.stderr
    totals = json.loads(translate(*arguments, "--json", stdin=stdin).stdout.splitlines()[-1])
    assert totals == {"word_error_rate": 0.5, "position_independent_error_rate": 0, "bleu": None}


def test_lattices(translate):
    Path("words").write_text("<eps> 0\nun 1\nZork 2\nperro 3\n")
    arguments = "--read-as=lattices", "--words", "words", "--acoustic-scale"
    assert translate(*arguments, 9, stdin=ARCHIVE)[:3] == (0, "a Zork\ndog\n", "")
    line = json.loads(translate(*arguments, 0, "--json", stdin=ARCHIVE).stdout.splitlines()[0])
    [best] = line["results"]
    assert (line["input"], best["input"], best["output"]) == ("first", "un perro", "a dog")


@pytest.mark.parametrize("ending", ["att", "fst", "far"])
def test_a_machine_of_words_is_a_lattice(grmkit, translate, ending):
    Path("source.att").write_text("0 1 un un\n1 2 gato gato 9\n1 2 perro perro\n2\n")
    assert grmkit("compile", "source.att", "-o", f"heard.{ending}").status == 0
    assert translate(f"heard.{ending}")[:3] == (0, "a dog\n", "")


def test_letters_to_phones(grmkit):
    Path("lexicon").write_text("cat K AE1 T\nbat B AE1 T\ntab T AE1 B\ntab(2) T AE0 B\n")
    assert grmkit("mt", "train", "--lexicon", "lexicon", "--strip-stress", "-o", "m").status == 0
    Path("right").write_text("K AA B\tK AE B\nZ\n")
    outcome = grmkit("mt", "translate", "m", "--reference", "right", stdin="CAB\nz\n")
    assert outcome[:2] == (1, "K AE B\n\n")
    assert '<stdin>:2: no pronunciation for "z"' in outcome.stderr
    assert outcome.stderr.endswith("word error rate: 50.00%\nphone error rate: 25.00%\n")

    Path("right").write_text("cab K AE B\n")
    outcome = grmkit("mt", "translate", "m", "--reference", "right", stdin="cab\n")
    assert outcome[:2] == (2, "")
    assert 'right:1: "cab" is the word itself' in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("train es -o new", "Give the two files"),
        ("train es en --lexicon es -o new", "With --lexicon"),
        ("train es en --strip-stress -o new", "are for a --lexicon"),
        ("train es short -o new", "es:2: es has 5 lines, but short has 1"),
        ("train es en --alignments es -o new", 'es:1:1: "un" is not a link'),
        ("train es absent -o new", "absent: cannot read"),
        ("train es en --order 0 -o new", "the order must be"),
        ("train es en -o short", "short: cannot write"),
        ("translate absent", "`grmkit mt train` wrote"),
        ("translate m es --reference short", "short: each input needs a line here: 5 expected"),
        ("translate m --reference -", "standard input"),
        ("translate m es --lm-scale 2", "are for HTK or Kaldi lattices"),
        ("translate m gato", "comes from a file, or from standard input"),
        ("translate m es --read-as=lattices", "es: this is neither HTK SLF nor"),
    ],
)
def test_bad_input_leaves_nothing_behind(grmkit, translate, arguments, message):
    Path("short").write_text("a\n")
    before = set(Path().iterdir())
    outcome = grmkit("mt", *arguments.split())
    assert (outcome.status, outcome.stdout) == (2, "")
    assert message in outcome.stderr
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize(("words", "phones"), [("\n\n", ""), ("", "\n \n")])
def test_blank_lines_at_the_end_change_no_score(grmkit, words, phones):
    Path("letters.txt").write_text("a A\nb B\n")
    Path("said.txt").write_text(f"A\nA\n{phones}")
    grmkit("mt", "train", "--lexicon", "letters.txt", "-o", "ab")
    outcome = grmkit("mt", "translate", "ab", "--reference", "said.txt", stdin=f"a\nb\n{words}")
    assert outcome.stderr == "word error rate: 50.00%\nphone error rate: 50.00%\n"
