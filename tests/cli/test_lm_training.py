import gzip
import json
from pathlib import Path

import pytest

import grmkit as gk
from tests.lm.oracle import parse
from tests.lm.training.oracle import assert_normalized

SHIPPED = Path(__file__).parents[2] / "grammars"
WEATHER = SHIPPED / "weather.txt"
QUIET = ("--smoothing", "witten-bell")


def trained(grmkit, *arguments, stdin=b""):
    outcome = grmkit("lm", "train", *arguments, stdin=stdin)
    assert (outcome.status, outcome.stderr) == (0, "")
    return parse(outcome.stdout)


def words(ngrams):
    return {ngram[0] for ngram in ngrams} - {"<s>", "</s>", "<unk>"}


def perplexity(grmkit, model, text):
    printed = grmkit("lm", "score", model, text, "--json").stdout
    return json.loads(printed.splitlines()[-1])["perplexity"]


def test_a_tiny_text_gets_a_model_and_a_warning(grmkit):
    outcome = grmkit("lm", "train", "-", "-o", "lamp.arpa.gz", stdin=b"lamp on\nlamp off\n" * 5)
    assert (outcome.status, outcome.stdout) == (0, "")
    assert outcome.stderr.startswith("warning: the counts of orders 1, 2, 3 are too few")
    assert gzip.decompress(Path("lamp.arpa.gz").read_bytes()).startswith(b"\\data\\\n")
    assert_normalized(gk.NgramModel.load("lamp.arpa.gz"))


def test_the_ending_of_the_output_names_its_format(grmkit):
    outputs = ["model.arpa", "model.fst", "model.gklm"]
    for output in outputs:
        assert grmkit("lm", "train", WEATHER, *QUIET, "-o", output).status == 0
    assert len({Path(output).read_bytes()[:4] for output in outputs}) == 3
    found = [perplexity(grmkit, output, WEATHER) for output in outputs]
    assert found == pytest.approx(found[:1] * 3, abs=1e-3)


def test_several_texts_count_as_one_with_any_memory(grmkit):
    lines = WEATHER.read_text().splitlines(keepends=True)
    Path("first").write_text("".join(lines[:9]))
    rest = "".join(lines[9:]).encode()
    in_parts = trained(grmkit, "first", "-", *QUIET, "--memory", "1K", stdin=rest)
    assert in_parts == trained(grmkit, WEATHER, *QUIET)


def test_order_cutoffs_and_characters(grmkit):
    options = ["--order", 2, "--cutoffs", "0,1", "--characters"]
    ngrams = trained(grmkit, "-", *QUIET, *options, stdin=b"ab ab\n")
    assert words(ngrams) == {"a", "b", "<space>"}
    assert [ngram for ngram in ngrams if len(ngram) > 1] == [("a", "b")]


@pytest.mark.parametrize("options", [[], ["--per-word"]])
@pytest.mark.parametrize("model", ["letters.arpa", "letters.fst", "letters.gklm"])
def test_text_is_spelt_out_for_a_model_of_characters(grmkit, model, options):
    Path("text").write_text("<s> là  up\t😀 </s>\n\n", encoding="utf-8")
    Path("spelt").write_text("l à <space> u p <space> 😀\n\n", encoding="utf-8")
    grmkit("lm", "train", "text", "--characters", "-o", model)
    scored = grmkit("lm", "score", model, "text", "--characters", *options).stdout
    assert "words       7\noov         0\n" in scored
    assert scored == grmkit("lm", "score", model, "spelt", *options).stdout
    assert "give `--characters`" in grmkit("lm", "score", model, "text", *options).stderr


def test_a_machine_of_bytes_needs_no_spelling_out(grmkit):
    outcome = grmkit("lm", "score", "-e", '"ab"', "-", "--characters", stdin=b"ab\n")
    assert (outcome.status, "no symbol table" in outcome.stderr) == (2, True)


def test_models_of_characters_are_tuned_on_plain_text(grmkit):
    for name, text in [("ab.arpa", b"ab ab\n"), ("cd.arpa", b"cd\n")]:
        grmkit("lm", "train", "-", "--characters", "-o", name, stdin=text)
    mixing = ["lm", "mix", "ab.arpa", "cd.arpa", "--tune", "-"]
    tuned = grmkit(*mixing, "--characters", stdin=b"ab ba\ncd\n")
    assert tuned == grmkit(*mixing, stdin=b"a b <space> b a\nc d\n")
    assert tuned.stderr != grmkit(*mixing, stdin=b"ab ba\ncd\n").stderr


@pytest.mark.parametrize("ending", ["\r", "\r\n"])
def test_scoring_sees_the_sentences_that_training_does(grmkit, ending):
    Path("text").write_text(WEATHER.read_text(), newline=ending)
    model = SHIPPED / "weather.arpa"
    assert perplexity(grmkit, model, "text") == perplexity(grmkit, model, WEATHER)


@pytest.mark.parametrize(
    "listed", ["red\n\nhen\n", "red R EH D\nhen\tHH EH N\n", "<eps> 0\nred 1\nhen 2\n#0 3\n"]
)
def test_a_vocabulary_may_be_a_lexicon_or_a_symbol_table(grmkit, listed):
    Path("words").write_text(listed)
    ngrams = trained(grmkit, "-", *QUIET, "--vocabulary", "words", stdin=b"red fox\n")
    assert words(ngrams) == {"red", "hen"}
    assert ("red", "<unk>") in ngrams


def test_a_grammar_gives_expected_counts(grmkit):
    Path("lamp.pcfg").write_text("S -> 'lamp' 'on' [0.75] | 'lamp' 'off' [0.25]\n")
    expected = trained(grmkit, "-", *QUIET, stdin=b"lamp on\n" * 3 + b"lamp off\n")
    expected = {ngram: pytest.approx(each, abs=1e-6) for ngram, each in expected.items()}
    assert trained(grmkit, "lamp.pcfg", "--sentences", 4) == expected
    piped = grmkit("compile", "lamp.pcfg", "-o", "-").data
    assert trained(grmkit, "-", "--read-as", "model", "--sentences", 4, stdin=piped) == expected


def test_expressions_archives_and_texts_add_up(grmkit):
    Path("two.grm").write_text('export a = "red fox"; export b = "hen";')
    assert grmkit("compile", "two.grm", "-o", "two.far").status == 0
    assert words(trained(grmkit, "two.far", "--rule", "b")) == {"hen"}
    ngrams = trained(grmkit, "two.far", "-e", '"owl"', "-", stdin=b"cat\n")
    assert words(ngrams) == {"red", "fox", "hen", "owl", "cat"}


def test_a_text_may_have_the_ending_of_a_model(grmkit):
    Path("text.tsv").write_text("red\tfox\n")
    assert ("red", "fox") in trained(grmkit, "text.tsv", "--read-as", "text", *QUIET)


def test_prune(grmkit):
    source = SHIPPED / "weather.arpa"
    assert grmkit("lm", "prune", source, "--size", 150, "-o", "small.arpa").status == 0
    assert sum(gk.NgramModel.load("small.arpa").counts) == 150
    assert 49 < len(parse(grmkit("lm", "prune", "small.arpa", "--threshold", 0.01).stdout)) < 150


@pytest.mark.parametrize("name", ["model.fst", "model.far", "model.gklm", "model.lm.gz"])
@pytest.mark.parametrize("command", [["prune", "--threshold", 0.003], ["mix"]])
def test_what_training_writes_can_be_pruned_and_mixed(grmkit, command, name):
    found = []
    for model in (name, "model.arpa"):
        grmkit("lm", "train", WEATHER, *QUIET, "-o", model)
        assert grmkit("lm", *command, model, "-o", "out.arpa").status == 0
        found.append(perplexity(grmkit, "out.arpa", WEATHER))
    assert found[0] == pytest.approx(found[1], abs=1e-3)


@pytest.mark.parametrize("name", ["model.arpa", "model.lm", "model.gklm"])
def test_an_ngram_model_is_not_taken_for_text(grmkit, name):
    grmkit("lm", "train", "-", *QUIET, "-o", name, stdin=b"red fox\n")
    assert words(trained(grmkit, name)) == {"red", "fox"}


def test_kaldis_backoff_symbol_is_not_counted_as_a_word(grmkit):
    grmkit("lm", "convert", SHIPPED / "weather.arpa", "G.fst", "--backoff", "disambig")
    expected = trained(grmkit, SHIPPED / "weather.arpa", "--order", 1)
    assert trained(grmkit, "G.fst", "--order", 1) == {
        ngram: pytest.approx(each, abs=1e-5) for ngram, each in expected.items()
    }


@pytest.mark.parametrize("name", ["large.arpa", "large.gklm"])
def test_a_large_ngram_model_is_not_spelt_out(grmkit, name):
    grmkit("lm", "train", "-", "-o", name, stdin=" ".join(map(str, range(3000))).encode())
    outcome = grmkit("lm", "train", name)
    assert (outcome.status, "`lm mix`" in outcome.stderr) == (3, True)


def test_a_lattice_of_htk_is_not_taken_for_text(grmkit):
    Path("one.slf").write_text("VERSION=1.0\nN=2 L=1\nI=0\nI=1\nJ=0 S=0 E=1 W=red\n")
    outcome = grmkit("lm", "train", "one.slf")
    assert outcome.status == 0
    assert ("\t<s> red </s>" in outcome.stdout, "W=red" in outcome.stdout) == (True, False)


def test_mix(grmkit):
    grmkit("lm", "train", "-e", '"lamp on" | "lamp off"', "--order", 2, "-o", "lamp.arpa")
    Path("held-out").write_text("lamp on\n" * 9 + "will it rain\n")
    models = [SHIPPED / "weather.arpa", "lamp.arpa"]
    outcome = grmkit("lm", "mix", *models, "--tune", "held-out", "-o", "tuned.arpa")
    # Three of the 31 tokens are words that only the first model has.
    weights = list(map(float, outcome.stderr.removeprefix("weights: ").split(",")))
    assert weights == pytest.approx([3 / 31, 28 / 31], abs=0.01)
    assert grmkit("lm", "mix", *models, "--weights", "9,1", "-o", "given.arpa").status == 0
    tuned, given = (perplexity(grmkit, f"{each}.arpa", "held-out") for each in ("tuned", "given"))
    assert tuned < given
    assert_normalized(gk.NgramModel.load("given.arpa"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["train", "absent.txt"], "absent.txt: cannot read"),
        (["train", "-"], "no sentence to train on"),
        (["train", "-", "--vocabulary", "-"], "Only one file"),
        (["train", WEATHER, "--order", 0], "order must be"),
        (["train", WEATHER, "--cutoffs", "0;1"], "commas between"),
        (["train", WEATHER, "--memory", "much"], "such as 500M"),
        (["train", WEATHER, "--rule", "S"], "there is none"),
        (["train", WEATHER, "--bind", f"rain={WEATHER}"], "there is none"),
        (["train", "-e", '"a"', "--sentences", 0], "cannot stand for 0"),
        (["prune", SHIPPED / "weather.arpa"], "--threshold or --size"),
        (["prune", SHIPPED / "weather.arpa", "--size", 3], "49 words all stay"),
        (["prune", WEATHER, "--size", 3], "not an ARPA file"),
        (["mix", SHIPPED / "weather.arpa", "--weights", "1,1"], "1 expected, 2 found"),
        (["mix", "a", "b", "--weights", "1,1", "--tune", "c"], "not both"),
        (["mix", "a", "b", "--characters"], "for the text of --tune"),
    ],
)
def test_a_failure_is_explained_and_spoils_no_file(grmkit, arguments, message):
    Path("out.arpa").write_text("as it was")
    outcome = grmkit("lm", *arguments, "-o", "out.arpa")
    assert outcome.status == 2
    assert message in outcome.stderr
    assert Path("out.arpa").read_text() == "as it was"


def test_blank_lines_are_no_sentences(grmkit):
    command = "lm", "train", "-", "--smoothing", "witten-bell"
    clean = grmkit(*command, stdin=b"a b\nc\n")
    assert grmkit(*command, stdin=b"\n \r\na b\n\n\t\nc\n\n ") == clean
    assert grmkit(*command, stdin=b"a b\nc\n<s> </s>\n") != clean


def unigrams(grmkit, *arguments):
    assert grmkit("lm", "train", *arguments, "--order", 1, "-o", "out.arpa").status == 0
    return [10**each.log10 for each in gk.NgramModel.load("out.arpa").score_words("x y")]


AMBIGUOUS = {
    "g.pcfg": "S -> A [0.3] | B [0.3] | 'y' [0.4]\nA -> 'x' [1.0]\nB -> 'x' [1.0]",
    "g.jsgf": "#JSGF V1.0; grammar g; public <s> = /3/ <a> | /3/ <b> | /4/ y; <a> = x; <b> = x;",
    "g.grm": 'export s = Optimize[("x" <1.204>) | ("x" <1.204>) | ("y" <0.916>)];',
    "g.tsv": "x\nx\nx\ny\ny\n",
}


@pytest.mark.parametrize("name", AMBIGUOUS)
def test_every_derivation_counts(grmkit, name):
    Path(name).write_text(AMBIGUOUS[name])
    assert unigrams(grmkit, name) == pytest.approx([0.3, 0.2, 0.5], abs=1e-3)


def test_every_line_of_a_bound_list_counts(grmkit):
    Path("g.cfg").write_text("S -> X\nX -> 'z'")
    Path("list.txt").write_text(AMBIGUOUS["g.tsv"])
    found = unigrams(grmkit, "g.cfg", "--bind", "X=list.txt")
    assert found == pytest.approx([0.3, 0.2, 0.5], abs=1e-3)


def test_endless_derivations_need_the_tropical_semiring(grmkit):
    Path("g.cfg").write_text("S -> A | 'x'\nA -> S | 'y'")
    outcome = grmkit("lm", "train", "g.cfg")
    assert outcome.status != 0
    assert "`--semiring tropical`" in outcome.stderr
    found = unigrams(grmkit, "g.cfg", "--semiring", "tropical")
    assert found == pytest.approx([0.25, 0.25, 0.5], abs=1e-3)


@pytest.mark.parametrize(
    ("listed", "expected"),
    [
        (";;; a note\n;;;\n;;;\nread  R IY D\nread(2)  R EH D\nred(1) R EH D\n", {"read", "red"}),
        ("# a note\nread 1 R IY D\nread(2) 0.5 R EH D\n# 0.1 R EH D\n", {"read", "#"}),
        (";;;\nread\nread(2)\n#\n", {";;;", "read", "read(2)", "#"}),
        (";;; 7\nread 5\nread(2) 1\n", {";;;", "read", "read(2)"}),
    ],
)
def test_only_a_lexicon_has_comments_and_variants(grmkit, listed, expected):
    Path("words").write_text(listed)
    assert words(trained(grmkit, "-", *QUIET, "--vocabulary", "words", stdin=b"read\n")) == expected


def test_a_grammar_that_compiles_only_as_tropical_is_told_so(grmkit):
    Path("g.grm").write_text('v = Optimize["a" | "e" | "a"]; export s = ("a" | "b") - v;')
    assert "`--semiring tropical` it compiles" in grmkit("lm", "train", "g.grm").stderr
    assert grmkit("lm", "train", "g.grm", "--semiring", "tropical").status == 0
    Path("g.grm").write_text("export s = missing;")
    assert "tropical" not in grmkit("lm", "train", "g.grm").stderr
