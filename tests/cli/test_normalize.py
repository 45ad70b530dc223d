"""`--normalize`, with a model in one Unicode form and input in the other."""

import json
import unicodedata
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from grmkit import NgramModel

SOURCES = {
    "m.grm": 'export m = "café thé";',
    "m.tsv": "café thé\tcafé thé\n",
    "m.cfg": "S -> 'café' 'thé' | '(' S ')'",
    "m.jsgf": "#JSGF V1.0;\ngrammar m;\npublic <s> = café thé;",
}


@pytest.fixture(params=[("NFC", "NFD"), ("NFD", "NFC")], ids=["composed", "decomposed"])
def forms(request):
    return [partial(unicodedata.normalize, form) for form in request.param]


def save(name, text):
    Path(name).write_text(text, "utf-8")


@pytest.mark.parametrize("name", [*SOURCES, "m.fst"])
def test_apply_and_cases(grmkit, forms, name):
    known, given = forms
    for each, text in SOURCES.items():
        save(each, known(text))
    grmkit("compile", "m.grm", "-o", "m.fst")
    save("cases", given("café thé\tcafé thé\n"))
    for command in (["apply", name, given("café thé")], ["test", name, "--cases", "cases"]):
        failed = grmkit(*command)
        assert failed.status == 1
        assert "`--normalize` mends" in failed.stdout + failed.stderr
    mended = grmkit("apply", name, "--normalize", given("café thé"), "café thé")
    assert (mended.status, mended.stdout) == (0, known("café thé\n") * 2)
    assert grmkit("test", "--normalize", name, "--cases", "cases").stdout == "1 passed, 0 failed\n"


@pytest.mark.parametrize("flag", [["--normalize", "NFKC"], ["--normalize=nfkc"]])
def test_a_form_may_be_named(grmkit, flag):
    assert grmkit("apply", "-e", '"fin"', *flag, stdin="ﬁn".encode()).stdout == "fin\n"


def test_the_inverse_direction(grmkit, forms):
    known, given = forms
    arguments = "-e", known('"x" : "é"'), "--inverse", given("é"), "--normalize"
    assert grmkit("apply", *arguments).stdout == "x\n"


def test_test_lines(grmkit, forms):
    known, given = forms
    tests = given('test m: "é" -> "x"; test m: "y" -> "à";')
    save("m.grm", known('export m = ("é" : "x") | ("y" : "à");') + tests)
    assert grmkit("test", "m.grm").stdout.count("`--normalize`") == 2
    assert grmkit("test", "m.grm", "--normalize").stdout == "2 passed, 0 failed\n"


@pytest.mark.parametrize("name", ["m.arpa", "m.fst", "letters.arpa", "m.grm", "m.cfg"])
def test_lm_score(grmkit, forms, name):
    known, given = forms
    options = ["--characters"] * (name == "letters.arpa")
    save("known", known("café thé\n"))
    save("given", given("café thé\n"))
    if name in SOURCES:
        save(name, known(SOURCES[name]))
    else:
        grmkit("lm", "train", "known", "--smoothing", "witten-bell", "-o", name, *options)
    right = grmkit("lm", "score", name, "known", *options)
    assert right.stderr == ""
    assert "given:1: the model has this" in grmkit("lm", "score", name, "given", *options).stderr
    assert grmkit("lm", "score", name, "given", "--normalize", *options) == right


@pytest.mark.parametrize("training", [["source", "target"], ["--lexicon", "lexicon"]])
def test_mt_translate(grmkit, forms, training):
    known, given = forms
    save("source", known("café\nthé\n"))
    save("target", "coffee\ntea\n")
    save("lexicon", known("café K A F E\nthé T E\n"))
    grmkit("mt", "train", *training, "-o", "m")
    right = grmkit("mt", "translate", "m", stdin=known("thé").encode())
    assert "`--normalize`" in grmkit("mt", "translate", "m", stdin=given("thé").encode()).stderr
    assert grmkit("mt", "translate", "m", "--normalize", stdin=given("thé").encode()) == right


@pytest.mark.parametrize("task", ["texts", "files", "list", "lines"])
def test_align(grmkit, forms, task):
    known, given = forms
    save("a", given("café\n"))
    save("b.txt", known("café\n"))
    arguments = {
        "texts": [given("café"), known("café")],
        "files": ["--files", "a", "b.txt"],
        "list": [given("café"), "b.txt"],
        "lines": ["-", "b.txt"],
    }[task]
    align = partial(grmkit, "align", "--json", *arguments, stdin=given("café").encode())
    assert "`--normalize`" in align().stderr
    mended = align("--normalize")
    result = json.loads(mended.stdout)
    [best] = result.get("results", [result])
    assert (mended.stderr, best["errors" if task == "files" else "cost"]) == ("", 0)


@pytest.mark.parametrize("flag", ["--normalize", "--normalize=nfc"])
def test_asr_graph(grmkit, forms, flag):
    known, given = forms
    save("lexicon", known("café K A F E\nno N O\n"))
    arguments = "--lexicon", "lexicon", "-e", given('"café" | "no"'), "-o", "graph", "--quiet"
    assert "`--normalize`" in grmkit("asr", "graph", *arguments).stderr
    assert grmkit("asr", "graph", *arguments, flag).stderr == ""
    assert grmkit("apply", "graph/graph.fst", "K A F E").stdout == given("café\n")


def test_asr_graph_that_spells(grmkit, forms):
    known, given = forms
    save("tokens", "\n".join(["<blk>", *known("é")]))
    arguments = "--tokens", "tokens", "-e", given('"é"'), "-o", "graph", "--normalize"
    assert grmkit("asr", "graph", *arguments).status == 0
    assert grmkit("apply", "graph/graph.fst", " ".join(known("é"))).stdout == given("é\n")


def test_auto_may_be_spelt_out(grmkit):
    done = grmkit("apply", "-e", '"é" -> "e"', "--normalize", "auto", stdin="e\u0301\n".encode())
    assert done.stdout == "e\n"


def train(grmkit, text, name, *options):
    save("text", text)
    return grmkit("lm", "train", "text", "--smoothing", "witten-bell", "-o", name, *options)


def check_mended(run, right):
    """`run()` says what would mend it, and with that gives what input in the `right` form does."""
    assert "`--normalize`" in run().stderr
    assert right.status == 0
    assert run("--normalize") == right


def test_draw(grmkit, forms):
    known, given = forms
    draw = partial(grmkit, "draw", "-e", known('"é"'), "--input")
    check_mended(partial(draw, given("é")), draw(known("é")))


@pytest.mark.parametrize("name", ["m.grm", "m.att"])
def test_fst_train(grmkit, forms, name):
    known, given = forms
    save("m.grm", known('export m = "é" : ("à" | "b");'))
    save("m.att", known("0 1 é à\n0 1 é b\n1\n"))
    save("known", known("é\tà\t3\né\tb\n"))
    save("given", given("é\tà\t3\né\tb\n"))
    run = partial(grmkit, "fst", "train", "--format=att", name)
    check_mended(partial(run, "given"), run("known"))


def test_fst_train_on_a_rule(grmkit, forms):
    known, given = forms
    save("m.grm", known('export m = ("é" -> "x");'))
    save("known", known("café\tcafx\n"))
    save("given", given("café\tcafx\n"))
    run = partial(grmkit, "fst", "train", "--format=att", "m.grm")
    assert run("known").status == 0
    assert run("given", "--normalize") == run("known")


def test_align_learn(grmkit, forms):
    known, given = forms
    save("mixed", f"{known('café')}\t{given('café')}\n")
    save("clean", "café\tcafé\n")
    check_mended(partial(grmkit, "align", "--learn", "mixed"), grmkit("align", "--learn", "clean"))


def test_lm_train_on_mixed_text(grmkit):
    right = train(grmkit, "café\n\ncafé au lait\n", "-")
    check_mended(partial(train, grmkit, "café\n\ncafe\u0301 au lait\n", "-"), right)


@pytest.mark.parametrize("options", [[], ["--characters"]])
def test_lm_train_with_a_vocabulary(grmkit, forms, options):
    known, given = forms
    save("words", "\n".join(known("thé")) if options else known("thé"))
    arguments = "-", "--vocabulary", "words", *options
    right = train(grmkit, known("thé\n"), *arguments)
    check_mended(partial(train, grmkit, given("thé\n"), *arguments), right)


def test_a_line_that_becomes_blank_is_no_sentence(grmkit):
    assert train(grmkit, "a b\n\xa0\nb a\n", "-", "--normalize", "nfkc") == train(
        grmkit, "a b\nb a\n", "-"
    )


@pytest.mark.parametrize("command", [["mix", "m.arpa", "m.arpa"], ["convert", "m.arpa", "-"]])
def test_a_model_with_both_spellings_has_to_be_trained_again(grmkit, command):
    train(grmkit, "café cafe\u0301\n", "m.arpa")
    assert "train on those again" in grmkit("lm", *command, "--normalize").stderr


def test_the_characters_of_a_model_are_not_split(grmkit):
    train(grmkit, "café au lait\n", "m.arpa", "--characters")
    done = grmkit("lm", "convert", "m.arpa", "out.arpa", "--normalize", "nfd")
    assert done.status == 2
    assert '"é" would become several' in done.stderr


def test_aligned_words_are_not_split(grmkit):
    save("source", "10\xa0000 chats noirs\n")
    save("target", "10,000 black cats\n")
    save("links", "0-0 1-2 2-1\n")
    flags = "--alignments", "links", "--normalize", "nfkc"
    done = grmkit("mt", "train", "source", "target", "-o", "m", *flags)
    assert done.status == 2
    assert "source:1: NFKC changes the number of words" in done.stderr


def test_lm_mix(grmkit, forms):
    known, given = forms
    train(grmkit, known("café thé\n"), "a.arpa")
    train(grmkit, given("thé café café\n"), "b.arpa")
    train(grmkit, "café thé\n", "a-nfc.arpa")
    train(grmkit, "thé café café\n", "b-nfc.arpa")
    assert "`--normalize`" in grmkit("lm", "mix", "a.arpa", "b.arpa").stderr
    assert grmkit("lm", "mix", "a.arpa", "b.arpa", "--normalize", "-o", "m.arpa").stderr == ""
    grmkit("lm", "mix", "a-nfc.arpa", "b-nfc.arpa", "-o", "right.arpa")
    mixed, right = map(NgramModel.load, ("m.arpa", "right.arpa"))
    assert mixed.counts == right.counts
    for sentence in ("café thé café", "thé unknown"):
        assert mixed.score(sentence) == pytest.approx(right.score(sentence), abs=1e-4)


def test_lm_mix_tuned(grmkit, forms):
    known, given = forms
    train(grmkit, known("café thé\n"), "a.arpa")
    train(grmkit, known("thé lait\n"), "b.arpa")
    save("known", known("café thé\n\nlait\n"))
    save("given", given("café thé\n\nlait\n"))
    mix = partial(grmkit, "lm", "mix", "a.arpa", "b.arpa", "--tune")
    assert "given:1: the model has this" in mix("given").stderr
    assert mix("given", "--normalize") == mix("known")


def test_lm_convert(grmkit, forms):
    known, given = forms
    train(grmkit, known("thé\n"), "known.arpa")
    train(grmkit, given("thé\n"), "given.arpa")
    save("words", known("<eps> 0\n<unk> 1\nthé 2\n"))
    convert = partial(grmkit, "lm", "convert", "--words", "words")
    assert "`--normalize`" in convert("given.arpa", "G.fst").stderr
    assert convert("given.arpa", "G.fst", "--normalize").stderr == ""
    convert("known.arpa", "right.fst")
    assert grmkit("fst", "isomorphic", "G.fst", "right.fst").status == 0


@pytest.mark.parametrize("training", [["source", "target"], ["--lexicon", "lexicon"]])
def test_mt_train(grmkit, training):
    def run(first, second, *flags):
        save("source", f"{first} x\n{second} y\n")
        save("target", "tea x\ntea y\n")
        save("lexicon", f"{first} T E\n{second}s T E S\n")
        done = grmkit("mt", "train", *training, "-o", "m", *flags)
        return done._replace(data=Path("m/translator.fst").read_bytes())

    check_mended(partial(run, "thé", "the\u0301"), run("thé", "thé"))


def lattice(first, second):
    return f"utt\n0 1 {first} 1,2,\n0 1 no 3,1,\n1 2 {second} 1,1,\n2 0,0,\n\n"


@pytest.mark.parametrize("ending", ["ark", "fst"])
def test_mt_translate_lattices(grmkit, forms, ending):
    known, given = forms
    save("source", known("café\nthé\n"))
    save("target", "coffee\ntea\n")
    grmkit("mt", "train", "source", "target", "-o", "m")
    for name, form in {"known": known, "given": given}.items():
        save("lat.ark", form(lattice("café", "thé")))
        grmkit("asr", "lattice", "convert", "lat.ark", "-o", f"{name}.{ending}")
    translate = partial(grmkit, "mt", "translate", "m")
    check_mended(partial(translate, f"given.{ending}"), translate(f"known.{ending}"))


@pytest.mark.parametrize("model", [["m.arpa"], ["m.grm"], ["m.arpa", "--old", "old.arpa"]])
def test_lattice_rescore(grmkit, forms, model):
    known, given = forms
    train(grmkit, known("café thé\n"), "m.arpa")
    train(grmkit, known("thé no café\n"), "old.arpa")
    save("m.grm", known(SOURCES["m.grm"]))
    save("known.ark", known(lattice("café", "thé")))
    save("given.ark", given(lattice("café", "thé")))
    rescore = partial(grmkit, "asr", "lattice", "rescore", *model)
    assert "`--normalize`" in rescore("given.ark").stderr
    mended, right = rescore("given.ark", "--normalize"), rescore("known.ark")
    assert (mended.stdout, mended.stderr) == (given(right.stdout), right.stderr)


def test_lattice_oracle(grmkit, forms):
    known, given = forms
    save("lat.ark", known(lattice("café", "thé")))
    save("reference", given("café thé\n"))
    oracle = partial(grmkit, "asr", "lattice", "oracle", "lat.ark", "--reference", "reference")
    assert "`--normalize`" in oracle().stderr
    assert "WER 0.00% (0 of 2 words)" in oracle("--normalize").stdout


def test_asr_graph_with_phones_in_another_form(grmkit, forms):
    known, given = forms
    save("lexicon", given("on õ\n"))
    save("tokens", known("õ\n"))
    arguments = "--lexicon", "lexicon", "--tokens", "tokens", "-e", '"on"', "-o", "graph"
    assert "`--normalize`" in grmkit("asr", "graph", *arguments).stderr
    assert grmkit("asr", "graph", *arguments, "--normalize").status == 0
    assert grmkit("apply", "graph/graph.fst", known("õ")).stdout == "on\n"


@pytest.mark.parametrize("way", ["graph", "decode", "new lexicon"])
def test_the_phrases_of_a_slot(grmkit, forms, way):
    known, given = forms
    save("lexicon", known("go G\ngoo G T\n" + "thé T\n" * (way != "new lexicon")))
    save("new", known("thé T\n"))
    save("m.cfg", "S -> 'go' X")
    save("list", given("thé\n"))
    np.save("s.npy", np.log([[0.9, 0.1], [0.1, 0.9]]))
    bind = ["--bind", "X=list", *["--lexicon", "new"] * (way == "new lexicon")]

    def run(*flags):
        early, late = ([*bind, *flags], []) if way == "graph" else ([], [*bind, *flags])
        arguments = "--lexicon", "lexicon", "--grammar", "m.cfg", "--slot", "X", "--quiet"
        built = grmkit("asr", "graph", *arguments, *early, "-o", "graph")
        done = grmkit("asr", "decode", "graph", "s.npy", *late)
        return done.stdout, built.stderr + done.stderr

    assert "`--normalize`" in run()[1]
    assert run("--normalize") == (given("go thé\n"), "")


def test_asr_decode_with_a_larger_model(grmkit, forms):
    known, given = forms
    save("lexicon", known("thé T\nno N\n"))
    train(grmkit, known("thé\nno\n"), "small.arpa")
    train(grmkit, known("thé thé\nno\n"), "known.arpa")
    train(grmkit, given("thé thé\nno\n"), "given.arpa")
    grmkit("asr", "graph", "--lexicon", "lexicon", "--grammar", "small.arpa", "-o", "graph")
    np.save("s.npy", np.log([[0.1, 0.9], [0.1, 0.9]]))
    decode = partial(grmkit, "asr", "decode", "graph", "s.npy", "--json", "--rescore")
    check_mended(partial(decode, "given.arpa"), decode("known.arpa"))


def test_a_no_break_space_in_a_corpus(grmkit):
    save("plain", "red fox\n")
    save("joined", "red\xa0fox\n")
    learn = partial(grmkit, "lm", "train", "--smoothing", "witten-bell", "-o", "m.arpa")
    assert r'"red\xa0fox" is learnt as one word' in learn("joined").stderr
    assert learn("joined", "--normalize", "nfkc").stderr == ""
    score = partial(grmkit, "lm", "score", "m.arpa")
    assert r'"red\xa0fox" would match' in score("joined").stderr
    assert score("joined", "--normalize", "nfkc") == score("plain")
