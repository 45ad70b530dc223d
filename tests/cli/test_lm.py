import gzip
import json
import math
import signal
import sys
from pathlib import Path

import pytest

from tests.lm.oracle import BASE, edited, parse


@pytest.fixture(autouse=True)
def inputs(grmkit):
    Path("b.arpa").write_text(BASE)
    Path("text").write_text("red fox\nfox red\ncat\n")


def json_lines(outcome):
    assert (outcome.status, outcome.stderr) == (0, "")
    return [json.loads(line, parse_constant=pytest.fail) for line in outcome.stdout.splitlines()]


@pytest.mark.parametrize("backoff", [None, "failure", "epsilon"])
def test_scores_are_the_same_on_threads(grmkit, backoff):
    if backoff:
        grmkit("lm", "convert", "b.arpa", "b.fst", "--backoff", backoff)
    Path("text").write_text("red fox\nfox red\ncat\n" * (30 if backoff == "epsilon" else 1000))
    command = "lm", "score", "b.fst" if backoff else "b.arpa", "text", "--json"
    assert json_lines(grmkit(*command, "--jobs", 3)) == json_lines(grmkit(*command))


def test_perplexity(grmkit):
    assert grmkit("lm", "score", "b.arpa", "text").stdout.splitlines() == [
        "sentences   3",
        "words       5",
        "oov         1",
        "log10       -5.8000",
        "perplexity  5.3088",
        "without oov 3.7276",
    ]


@pytest.mark.parametrize("model", ["b.arpa", "b.fst", "G.fst", "b.gklm", "b.lm.gz", "-"])
def test_json_from_each_kind_of_model(grmkit, model):
    assert grmkit("lm", "convert", "b.arpa", "b.fst", "--backoff", "failure").status == 0
    assert grmkit("lm", "convert", "b.arpa", "G.fst", "--backoff", "disambig").status == 0
    assert grmkit("lm", "convert", "b.arpa", "b.gklm").status == 0
    Path("b.lm.gz").write_bytes(gzip.compress(BASE.encode()))
    assert json_lines(grmkit("lm", "score", model, "text", "--json", stdin=BASE)) == [
        {"log10": -0.9, "oov": 0},
        {"log10": -2.4, "oov": 0},
        {"log10": -2.5, "oov": 1},
        {
            "sentences": 3,
            "words": 5,
            "oov": 1,
            "log10": -5.8,
            "perplexity": 5.30884,
            "known_perplexity": 3.72759,
        },
    ]


def test_json_has_null_for_what_is_not_finite(grmkit):
    Path("b.arpa").write_text(edited(("-0.4", "-inf")))
    first, *_, total = json_lines(grmkit("lm", "score", "b.arpa", "text", "--json"))
    assert (first["log10"], total["log10"], total["perplexity"]) == (None, None, None)
    assert json_lines(grmkit("lm", "score", "b.arpa", "-", "--json")) == [
        {
            "sentences": 0,
            "words": 0,
            "oov": 0,
            "log10": 0,
            "perplexity": None,
            "known_perplexity": None,
        }
    ]


def test_a_grammar_has_no_score_for_each_word(grmkit):
    Path("nested.cfg").write_text("S -> 'a' | '(' S ')'")
    assert "is a grammar" in grmkit("lm", "score", "nested.cfg", "-", "--per-word").stderr


@pytest.mark.parametrize("model", ["b.arpa", "exact.fst"])
def test_each_word(grmkit, model):
    grmkit("lm", "convert", "b.arpa", "exact.fst", "--backoff", "exact")
    printed = grmkit("lm", "score", model, "-", "--per-word", stdin="red cat\n").stdout
    assert printed.startswith(
        "red\t-0.2000\t2\ncat\t-1.7000\t1\toov\n</s>\t-0.7000\t1\n\nsentences"
    )
    first, total = json_lines(
        grmkit("lm", "score", model, "-", "--per-word", "--json", stdin="cat")
    )
    assert first["per_word"][0] == {"word": "cat", "log10": -1.8, "order": 1, "oov": True}
    assert (first["log10"], first["oov"], total["log10"]) == (-2.5, 1, -2.5)


@pytest.mark.parametrize(
    ("backoff", "log10"),
    [("failure", -2.5), ("exact", -2.5), ("disambig", -2.5), ("epsilon", -1.3)],
)
@pytest.mark.parametrize("name", ["b.fst", "b.far", "b.xml.gz"])
def test_to_a_machine_and_back(grmkit, backoff, log10, name):
    Path("b.arpa").write_text(text := edited(("-0.4", "-2.0")))
    assert grmkit("lm", "convert", "b.arpa", name, "--backoff", backoff).status == 0
    assert json_lines(grmkit("lm", "score", name, "text", "--json"))[0]["log10"] == log10
    back = parse(grmkit("lm", "convert", name, "-").stdout)
    assert back == {words: pytest.approx(numbers) for words, numbers in parse(text).items()}


def test_a_machine_without_symbols_takes_its_words_from_a_file(grmkit):
    Path("words").write_text("<eps> 0\nred 1\nfox 2\n#0 3\n")
    Path("G.att").write_text("0 1 1 1 0.5\n0 1 3 0 1\n1 1 1 1 2\n1 1 2 2 3\n1 4\n")
    assert grmkit("lm", "convert", "G.att", "G.arpa", "--words", "words").status == 0
    scores = json_lines(grmkit("lm", "score", "G.arpa", "-", "--json", stdin="red\nfox\n"))
    assert [each["log10"] * -math.log(10) for each in scores[:2]] == pytest.approx([4.5, 8], 1e-4)


def test_words_that_the_table_lacks(grmkit):
    Path("b.arpa").write_text(edited(("<unk>", "<UNK>")))
    Path("words").write_text("<eps> 0\n<unk> 1\nred 2\n#0 3\n")
    outcome = grmkit(
        "lm", "convert", "b.arpa", "G.fst", "--backoff", "disambig", "--words", "words"
    )
    assert (outcome.status, outcome.stderr.splitlines()) == (
        0,
        [
            'warning: words: the symbol table lacks 2 of the model\'s words: "<UNK>", "fox"',
            '  their n-grams are left out; "<UNK>" differs only in case from "<unk>"',
        ],
    )


def test_a_compact_model_in_a_pipe(grmkit):
    packed = grmkit("lm", "convert", "b.arpa", "-", "--format", "gklm").data
    assert parse(
        grmkit("lm", "convert", "-", "-", "--format", "arpa", stdin=packed).stdout
    ) == parse(BASE)


@pytest.mark.parametrize("model", ["b.gklm", "b.gklm.gz", "b.klm"])
def test_a_binary_file_is_a_model(grmkit, model):
    Path("b.arpa").write_text(edited(("-0.4", "-2.0")))
    if model == "b.klm":
        pytest.importorskip("kenlm", reason="kenlm is not installed")
        Path(model).write_bytes((Path(__file__).parents[1] / "lm/data/trie.klm").read_bytes())
    else:
        grmkit("lm", "convert", "b.arpa", model)
    [applied] = json_lines(grmkit("apply", model, "red fox", "--json"))
    assert applied["results"][0]["weight"] == pytest.approx(2.5 * math.log(10))
    assert json_lines(grmkit("lm", "score", model, "text", "--json"))[0]["log10"] == -2.5
    assert json_lines(grmkit("info", model, "--json"))[0]["ngrams"] == [5, 3]
    sampled = grmkit("sample", model, "-n", 50, "--seed", 1).stdout
    assert {*sampled.split()} == {"red", "fox", "<unk>"}


@pytest.mark.parametrize("model", ["b.arpa", "b.gklm", "G.fst"])
def test_info_says_whether_each_history_sums_to_one(grmkit, model):
    def info():
        options = ["--backoff", "disambig"] if model == "G.fst" else []
        grmkit("lm", "convert", "b.arpa", model, *options)
        return json_lines(grmkit("info", model, "--json"))[0]

    facts = info()
    assert (facts["normalized"], facts["wrong_sums"]) == (False, "4 of 4 histories")
    total = 10**-0.4 + 10**-0.2 * (10**-0.7 + 10**-1.5 + 10**-0.5)
    assert (facts["worst_history"], facts["worst_sum"]) == ("red", pytest.approx(total))
    grmkit("lm", "train", "text", "-o", "b.arpa", "--smoothing", "witten-bell")
    assert info()["normalized"] is True


@pytest.mark.parametrize("binding", ["$ANIMAL=animals.txt", "ANIMAL=animals.grm"])
def test_a_bound_class(grmkit, binding):
    Path("b.arpa").write_text(edited(("fox", "$ANIMAL")))
    Path("animals.txt").write_text("fox\nred panda\n")
    Path("animals.grm").write_text('export animal = "fox" | "red panda";')
    scored = grmkit(
        "lm", "score", "b.arpa", "-", "--json", "--bind", binding, stdin="red red panda"
    )
    assert json_lines(scored)[0] == {"log10": -0.9, "oov": 0}
    refused = grmkit("apply", "b.arpa", "red", "--bind", "$ANIMALS=animals.txt")
    assert (refused.status, "did you mean `$ANIMAL`" in refused.stderr) == (2, True)


def test_a_grammar_is_a_model(grmkit):
    Path("g.pcfg").write_text("S -> 'red' 'fox' [0.1] | 'fox' 'red' [0.9]\n")
    lines = json_lines(grmkit("lm", "score", "g.pcfg", "text", "--json"))
    assert [line["log10"] for line in lines] == [-1, -0.04576, None, None]


@pytest.mark.parametrize(("semiring", "derivations"), [("tropical", 1), ("log", 2)])
def test_a_grammar_that_embeds_itself_scores_by_parsing(grmkit, semiring, derivations):
    Path("g.pcfg").write_text("S -> S S [0.4] | 'a' [0.5] | 'b' [0.1]\n")
    arguments = ["g.pcfg", "-", "--json", "--semiring", semiring]
    lines = json_lines(grmkit("lm", "score", *arguments, stdin="<s> a b a </s>\na c\n\n"))
    assert lines[:3] == [
        {"log10": pytest.approx(math.log10(derivations * 0.4**2 * 0.025), abs=1e-5), "oov": 0},
        {"log10": None, "oov": 1},
        {"log10": None, "oov": 0},
    ]


def test_an_impossible_sentence_is_named(grmkit):
    outcome = grmkit("lm", "score", "-e", '"red fox"', "text")
    assert (outcome.status, outcome.stdout.splitlines()[-1]) == (0, "perplexity  inf")
    assert outcome.stderr.startswith("warning: text:2: the sentence has probability 0 (2 in all)")


def test_backoff_that_a_lazy_machine_cannot_follow_gets_a_warning(grmkit):
    grmkit("lm", "convert", "b.arpa", "G.fst", "--backoff", "disambig", "--format", "const")
    assert (
        "`#0`, which is read as a word" in grmkit("lm", "score", "G.fst", "text", "--mmap").stderr
    )


def test_conversion_in_a_pipe(grmkit):
    machine = grmkit("lm", "convert", "-", "-", stdin=gzip.compress(BASE.encode())).data
    assert (
        json_lines(grmkit("lm", "score", "-", "text", "--json", stdin=machine))[0]["log10"] == -0.9
    )


def test_pynini_reads_the_machine(grmkit, pynini):
    grmkit("lm", "convert", "b.arpa", "b.fst")
    fst = pynini.Fst.read("b.fst")
    assert (fst.num_states(), fst.input_symbols().find(1)) == (4, "<phi>")


def test_strict_and_clamp(grmkit):
    Path("b.arpa").write_text(edited(("-0.4", "0.1")))
    refused = grmkit("lm", "convert", "b.arpa", "b.fst", "--strict")
    assert (refused.status, Path("b.fst").exists()) == (2, False)
    assert refused.stderr.startswith("error: b.arpa:14: a log-probability is above 0")
    for options, notice, log10 in [([], "warning", -0.4), (["--clamp"], "", -0.5)]:
        converted = grmkit("lm", "convert", "b.arpa", "b.fst", *options)
        assert (converted.status, converted.stderr.partition(":")[0]) == (0, notice)
        assert json_lines(grmkit("lm", "score", "b.fst", "text", "--json"))[0]["log10"] == log10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["convert", "text", "out.fst"], "text: not an ARPA file"),
        (["convert", "b.arpa", "out.arpa", "--backoff", "exact"], "--backoff is for a machine"),
        (["convert", "b.arpa", "out.gklm", "--words", "words"], "--words is for a machine"),
        (["convert", "b.arpa", "out.fst", "--words", "text"], "text:1:1: expected a symbol"),
        (["convert", "ab.fst", "out.arpa"], "ab.fst: the machine has no symbol table"),
        (["convert", "-", "out.fst", "--words", "-"], "Only one file"),
        (["convert", "b.arpa", "out.fst", "--backoff", "none"], "--backoff"),
        (["score", "b.arpa", "absent"], "absent: cannot read"),
        (["score", "b.arpa", "b.fst"], "b.fst:1:"),
        (["score", "-", "-"], "Only one file"),
    ],
)
def test_mistakes(grmkit, arguments, message):
    Path("words").write_text("<eps> 0\n")
    grmkit("compile", "-e", '"ab"', "-o", "ab.fst")
    grmkit("lm", "convert", "b.arpa", "b.fst")
    outcome = grmkit("lm", *arguments)
    assert (outcome.status, outcome.stdout, list(Path().glob("out*"))) == (2, "", [])
    assert message in outcome.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_while_reading(start_grmkit, tmp_path):
    def allow_interrupts():  # a shell that starts a job in the background has it ignore them
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    output = tmp_path / "out.fst"
    with start_grmkit("lm", "convert", "-", output, preexec_fn=allow_interrupts) as process:
        # More than a pipe holds, so this returns only once the command is reading.
        process.stdin.write((BASE.partition("\\end")[0] + "-1 red red\n" * 100_000).encode())
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        process.stdin.close()
        assert (process.wait(20), process.stderr.read()) == (130, b"")
    assert not output.exists()


def test_convert_takes_its_output_in_either_way(grmkit):
    assert grmkit("lm", "convert", "b.arpa", "one.fst").status == 0
    assert grmkit("lm", "convert", "b.arpa", "-o", "two.fst").status == 0
    assert Path("one.fst").read_bytes() == Path("two.fst").read_bytes()
    for wrong in ([], ["one.fst", "-o", "two.fst"]):
        assert "Give OUT once" in grmkit("lm", "convert", "b.arpa", *wrong).stderr


@pytest.mark.parametrize("flag", [["-o", "out"], ["--output=out"]])
def test_a_command_with_no_output_file_says_where_it_writes(grmkit, flag):
    outcome = grmkit("lm", "score", "b.arpa", "text", *flag)
    assert outcome.status == 2
    assert "writes to standard output" in outcome.stderr
