import math
import re
from pathlib import Path

import pytest

import grmkit as gk
from grmkit.fst import formats
from grmkit.fst.alphabet import Alphabet
from grmkit.pipelines.asr import Graph

LEXICON = "red R EH1 D\nread R EH1 D\nread(2) R IY1 D\nfox F AA1 K S\n"
ARPA = (
    "\\data\\\nngram 1=4\nngram 2=3\n\n\\1-grams:\n-99\t<s>\t-0.3\n-0.7\t</s>\n-0.5\tred\t-0.2\n"
    "-0.6\tfox\t-0.1\n\n\\2-grams:\n-0.2\t<s> red\n-0.4\tred fox\n-0.3\tfox </s>\n\n\\end\\\n"
)
RED_FOX, FOX_RED = "R EH D F AA K S", "F AA K S R EH D"


@pytest.fixture
def build(grmkit):
    Path("lexicon.txt").write_text(LEXICON)
    Path("m.arpa").write_text(ARPA)

    def run(*arguments, status=0):
        common = ["--lexicon", "lexicon.txt", "--strip-stress", "-o", "out"]
        outcome = grmkit("asr", "graph", *common, *arguments)
        assert (outcome.status, outcome.stdout) == (status, ""), outcome.stderr
        assert Path("out").exists() == (status == 0)
        return outcome.stderr

    return run


def heard(frames, folder="out"):
    [path] = Graph.load(folder).fst.nbest(frames, 1)
    return path.output, path.weight


def test_each_stage_is_shown(build):
    Path("p.grm").write_text('export p = "D" (->) "T" || _ "F";')
    shown = build(
        "--grammar", "m.arpa", "--phonology", "p.grm", "--context", 3, "--topology", "ctc"
    )
    stages = re.findall(r"^(\S+) +[\d,]+ states +[\d,]+ arcs +\d+\.\d\d s$", shown, re.MULTILINE)
    assert stages == ["G", "L∘G", "P∘L∘G", "C∘P∘L∘G", "H∘C∘P∘L∘G"]


@pytest.mark.parametrize("lazy", [[], ["--lazy"]])
@pytest.mark.parametrize("form", ["m.arpa", "m.gklm", "failure", "epsilon", "disambig", "bare"])
def test_every_form_of_an_ngram_model(build, form, lazy):
    model, arguments = gk.NgramModel.load("m.arpa"), ["--grammar", "G.fst"]
    if form == "bare":
        machine = model.to_fst(backoff="disambig")
        formats.write_symbols(machine.input_type, "words.txt")
        gk.Fst(machine._core, Alphabet()).save("G.fst")
        assert "--words" in build(*arguments, status=2)
        arguments += ["--words", "words.txt"]
    elif "." in form:
        model.save(arguments.pop().replace("G.fst", form))
        arguments.append(form)
    else:
        model.to_fst(backoff=form).save("G.fst")
    build(*arguments, *lazy)
    assert heard(RED_FOX) == ("red fox", pytest.approx(0.9 * math.log(10), abs=1e-4))
    assert heard(FOX_RED) == ("fox red", pytest.approx(2.4 * math.log(10), abs=1e-4))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.jsgf", "#JSGF V1.0;\ngrammar g;\npublic <s> = (/1/ red {r} | /1/ read {b}) fox {f};"),
        ("g.gram", "#ABNF 1.0;\nlanguage en;\npublic $s = (red {r} | read) fox;"),
        ("g.pcfg", "S -> 'red' 'fox' [0.5] | 'read' 'fox' [0.5]"),
        ("g.grm", 'export s = /re[a]?d/ " " "fox" <0.693147>;'),
        ("g.tsv", "red fox\tred fox\t0.693147\nread fox\tread fox\t0.693147\n"),
    ],
)
def test_every_notation(build, name, text):
    Path(name).write_text(text)
    assert "warning" not in build("--grammar", name)
    paths = Graph.load("out").fst.nbest(RED_FOX, 5)
    half = pytest.approx(math.log(2), abs=1e-4)
    assert {path.output: path.weight for path in paths} == {"red fox": half, "read fox": half}


def test_a_grammar_that_writes_characters(build):
    assert "writes characters" in build("-e", '"red fox" : "vulpes"')
    assert heard(RED_FOX) == ("red fox", 0)


@pytest.mark.parametrize("slot", [[], ["--slot", "X"]])
def test_bindings_are_compiled_in_unless_they_are_slots(build, slot):
    Path("g.cfg").write_text("S -> 'fox' X")
    Path("x.txt").write_text("red\n")
    assert "warning" not in build("--grammar", "g.cfg", "--bind", "X=x.txt", *slot)
    assert heard(FOX_RED) == ("fox red", 0)
    assert Graph.load("out").slots == tuple(slot[1:])


def test_a_class_is_compiled_in(build):
    Path("m.arpa").write_text(ARPA.replace("fox", "$PET"))
    Path("pets.txt").write_text("fox\n")
    assert "warning" not in build("--grammar", "m.arpa", "--bind", "PET=pets.txt")
    assert heard(RED_FOX) == ("red fox", pytest.approx(0.9 * math.log(10), abs=1e-4))


def test_silence_and_probabilities(build):
    Path("lexicon.txt").write_text("fox 0.5 F\n")
    build("-e", '"fox"', "--probabilities", "--silence", "SIL", "--silence-probability", 0.2)
    assert heard("SIL F") == ("fox", pytest.approx(-math.log(0.5 * 0.2 * 0.8)))


def test_spelling_with_a_blank_in_the_middle(grmkit):
    Path("tokens.txt").write_text("o\n \n_\nf\n")
    arguments = ["-e", '"of" " off"?', "--tokens", "tokens.txt", "--blank", "_", "-o", "out"]
    assert grmkit("asr", "graph", *arguments).status == 0
    assert Path("out/tokens.txt").read_text() == "o 0\n<space> 1\n_ 2\nf 3\n"
    frames = ["o f f", "o f <space> o f _ f", "o f <space> o f f"]
    assert Graph.load("out").fst.apply_many(frames) == ["of", "of off", None]


def test_a_space_that_the_lexicon_never_uses(build):
    Path("tokens.txt").write_text("\n".join(["<blk>", "|", *RED_FOX.split()]))
    assert "--separator" in build("--grammar", "m.arpa", "--tokens", "tokens.txt")
    assert "warning" not in build(
        "--grammar", "m.arpa", "--tokens", "tokens.txt", "--separator", "|"
    )
    assert heard("R EH D | F AA K S")[0] == "red fox"


def test_guessed_pronunciations(build):
    pairs = [("red", "R EH1 D"), ("fox", "F AA1 K S"), ("fed", "F EH1 D"), ("rod", "R AA1 D")]
    gk.mt.train_g2p([(word, phones.split()) for word, phones in pairs]).save("g2p")
    shown = build("-e", '"red " ("fed" | "zap")', "--g2p", "g2p")
    assert '1 word is pronounced by guess: "fed" as F EH D' in shown
    assert 'no pronunciation: "zap"' in shown
    assert heard("R EH D F EH D")[0] == "red fed"
    graph = Graph.build(gk.Cfg.from_text("S -> X"), "lexicon.txt", slots=["X"])
    with pytest.warns(gk.GrmkitWarning, match="by guess"):
        assert graph.bind("X", ["fed"], g2p="g2p").fst.apply("F EH1 D") == "fed"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"lexicon": {"add": "AE D"}}, "F EH D"),
        ({"lexicon": {"add": "AE1 D"}}, "F EH1 D"),
        ({"tokens": ["F", "EH", "D"]}, "F EH D"),
        ({"tokens": ["F", "F-EH1+D", "D"], "context": 3}, "F F-EH1+D D"),
        ({}, "F EH1 D"),
    ],
)
def test_a_guess_has_stress_only_if_the_other_phones_do(options, said):
    model = gk.mt.train_g2p([("fed", ["F", "EH1", "D"])])
    with pytest.warns(gk.GrmkitWarning, match="by guess"):
        assert Graph.build(gk.fst.text("fed"), g2p=model, **options).fst.apply(said) == "fed"


def test_word_pieces_are_not_spelled_in_silence():
    tokens = ["<blk>", "▁", *"red", "▁r", "▁re", "▁red", "ed", "re"]
    with pytest.warns(gk.GrmkitWarning, match='never reads 5 tokens such as "▁red"'):
        Graph.build(gk.fst.text("red"), tokens=tokens)


def test_the_lang_folder_has_the_words_that_the_grammar_lacks(build):
    build("-e", '"red"', "--lang", "lang", "--oov", "fox")
    assert Path("lang/oov.txt").read_text() == "fox\n"
    words = formats.read_symbols("lang/words.txt")
    assert [*map(words.symbol, gk.load("lang/L.fst").labels("output"))] == ["fox", "read", "red"]
    assert gk.load("lang/LG.fst").labels("output") == [words["red"]]


def test_kaldi_reads_the_lang_folder(build):
    kaldifst = pytest.importorskip("kaldifst", reason="kaldifst is not installed")
    build("--grammar", "m.arpa", "--topology", "ctc", "--lang", "lang")
    tokens, words = (formats.read_symbols(f"lang/{name}.txt") for name in ("tokens", "words"))
    said = kaldifst.make_linear_acceptor([tokens[x] for x in f"<blk> R {RED_FOX} <blk>".split()])
    graph = kaldifst.StdVectorFst.read("lang/TLG.fst")
    kaldifst.arcsort(graph, sort_type="ilabel")
    best = kaldifst.shortest_path(kaldifst.compose(said, graph))
    _, _, labels, _ = kaldifst.get_linear_symbol_sequence(best)
    assert list(map(words.symbol, labels)) == ["red", "fox"]
    assert tokens["<blk>"] == 1
    assert Path("lang/L_disambig.fst").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give one grammar"),
        (["-e", '"cat"'], "no sentence"),
        (["-e", "/[a-z]+/"], "endlessly many words"),
        (["-e", "/.*/"], "endlessly many words"),
        (["--grammar", "absent.arpa"], "absent.arpa: cannot read"),
        (["--grammar", "m.arpa", "--slot", "fax"], "did you mean `fox`"),
        (["--grammar", "m.arpa", "--lazy", "--lang", "lang"], "static graph"),
        (["--grammar", "m.arpa", "--silence-probability", "0.1"], "needs --silence"),
        (["--grammar", "m.arpa", "--words", "m.arpa"], "names its words"),
        (["--grammar", "m.arpa", "--lang", "./out"], "a folder of its own"),
        (["--grammar", "m.arpa", "--lang", "lang", "--oov", "huh"], "no pronunciation"),
        (["--grammar", "-", "--tokens", "-"], "Only one file"),
        (["--grammar", "m.arpa", "--lang", "m.arpa"], "cannot write"),
    ],
)
def test_mistakes_write_nothing(build, arguments, message):
    assert message in build(*arguments, status=2)
    assert sorted(each.name for each in Path().iterdir()) == ["lexicon.txt", "m.arpa"]


@pytest.mark.parametrize(
    ("first", "options", "said"),
    [
        ("_", [], ["warning"]),
        ("[PAD]", [], ["warning"]),
        ("Z", [], ["note"]),
        ("_", ["--blank", "_"], []),
        ("_", ["--topology", "none"], []),
        ("<blk>", [], []),
    ],
)
def test_it_says_when_no_blank_was_found(build, first, options, said):
    Path("tokens.txt").write_text("\n".join([first, "F", "AA", "K", "S"]))
    shown = build("-e", '"fox"', "--tokens", "tokens.txt", *options)
    assert re.findall(r"(\w+): no blank was found .* `none`", shown) == said
    assert ("`--blank`" in shown) == bool(said)
