"""`--normalize`, with a model in one Unicode form and input in the other."""

import json
import unicodedata
from functools import partial
from pathlib import Path

import pytest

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
