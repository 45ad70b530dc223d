import gzip
import json
import math
import shutil
import subprocess
from pathlib import Path

import pytest

import grmkit as gk

ARITHMETIC = Path(__file__).parents[2] / "grammars" / "arithmetic.cfg"
PHONE = """#JSGF V1.0;
grammar phone;
public <call> = call <name> {dial} [now];
public <stop> = hang up {stop};
<name> = nobody;
"""


@pytest.fixture(autouse=True)
def _files(grmkit):
    Path("phone.jsgf").write_text(PHONE)
    Path("names.txt").write_text("ann\n\n  \n12 monkeys\r\nbob  smith\t#7\t0.5\n")
    Path("pairs.pcfg").write_text("S -> S S [0.25] | 'a' [0.75]\n")


def json_lines(outcome):
    return [json.loads(line) for line in outcome.stdout.splitlines()]


def test_apply_is_exact_unless_a_machine_is_asked_for(grmkit):
    texts = b"( ( a ) )\n( a\n( a )\n"
    exact = grmkit("apply", ARITHMETIC, "--jobs", 2, stdin=texts)
    assert (exact.status, exact.stdout) == (1, "( ( a ) )\n\n( a )\n")
    assert '<stdin>:2: no match for "( a": it ends too soon, at offset 3' in exact.stderr
    assert grmkit("apply", ARITHMETIC, "--approximate", stdin=texts).data == texts
    assert grmkit("apply", ARITHMETIC, "--depth", 1, stdin=texts).stdout == "\n\n( a )\n"


def test_json_has_the_tree_and_the_tags(grmkit):
    good, bad = json_lines(grmkit("apply", "phone.jsgf", "--json", "call nobody", "hang"))
    [result] = good["results"]
    name = {"rule": "name", "children": ["nobody"]}
    assert result["tree"] == {"rule": "call", "children": ["call", name, {"tag": "dial"}]}
    assert (result["output"], result["tags"]) == ("call nobody", ["dial"])
    assert result["spans"] == [{"input": [0, 11], "output": [0, 11]}]
    assert (bad["results"], bad["hint"]) == ([], 'expected "up"')


def test_nbest_gives_outputs_and_parses_gives_trees(grmkit):
    assert grmkit("apply", "pairs.pcfg", "--nbest", 5, "a a a").stdout == "a a a\n"
    trees = grmkit("apply", "pairs.pcfg", "--parses", 5, "a a a").stdout
    assert trees == "(S (S (S a) (S a)) (S a))\t(S (S a) (S (S a) (S a)))\n"
    assert grmkit("apply", "-e", '"a"', "--parses", 2, "a").status == 2


@pytest.mark.parametrize(
    ("semiring", "weight"),
    [("tropical", -math.log(27 / 1024)), ("log", -math.log(54 / 1024)), ("probability", 54 / 1024)],
)
def test_a_sentence_weighs_the_sum_of_its_parses_in_the_semiring(grmkit, semiring, weight):
    [line] = json_lines(grmkit("apply", "pairs.pcfg", "--json", "--semiring", semiring, "a a a"))
    assert line["results"][0]["weight"] == pytest.approx(weight, rel=1e-5)


def test_a_list_is_bound_in_every_command(grmkit):
    bind = ["--bind", "name=names.txt"]
    texts = ["call 12 monkeys", "call bob smith now", "call nobody"]
    expected = "call 12 monkeys\ncall #7 now\n\n"
    assert grmkit("apply", "phone.jsgf", *bind, *texts).stdout == expected
    assert grmkit("apply", "phone.jsgf", *bind, "--inverse", "call #7").stdout == "call bob smith\n"
    grmkit("compile", "phone.jsgf", *bind, "-o", "phone.fst")
    assert grmkit("apply", "phone.fst", *texts).stdout == expected
    samples = grmkit("sample", "phone.jsgf", *bind, "-n", 200, "--seed", 1).stdout.splitlines()
    assert {"call bob smith\tcall #7", "hang up"} < set(samples)
    assert len(set(samples)) == 7
    assert grmkit("fst", "union", "phone.fst", "phone.jsgf", *bind, "-o", "both.fst").status == 0


def test_any_model_can_be_bound(grmkit):
    Path("n.grm").write_text('export digits = /[0-9]+/; export other = "x";')
    Path("n.tsv.gz").write_bytes(gzip.compress(b"one\t1\n"))
    gk.cross("two", "2").save("two")
    for file, word, output in [("n.grm:digits", 42, 42), ("n.tsv.gz", "one", 1), ("two", "two", 2)]:
        done = grmkit("apply", "phone.jsgf", "--bind", f"name={file}", f"call {word}")
        assert done.stdout == f"call {output}\n"


@pytest.mark.parametrize(
    ("model", "binding", "message"),
    [
        ("phone.jsgf", "nmae=names.txt", "no `nmae` to bind\n  did you mean `name`?"),
        ('-e"a"', "name=names.txt", "this kind of model has nothing to bind"),
        ("phone.jsgf", "names.txt", "--bind takes NAME=FILE"),
        ("phone.jsgf", "name=missing.txt", "missing.txt: cannot read"),
    ],
)
def test_a_bad_binding_is_an_error(grmkit, model, binding, message):
    for command in ("apply", "info", "compile"):
        done = grmkit(command, model, "--bind", binding)
        assert (done.status, message in done.stderr) == (2, True), done.stderr


def test_several_rules_are_the_active_ones(grmkit):
    texts, rules = ["nobody", "hang up", "call nobody"], ["--rule", "name", "--rule", "stop"]
    assert grmkit("apply", "phone.jsgf", *rules, *texts).stdout == "nobody\nhang up\n\n"
    grmkit("compile", "phone.jsgf", *rules, "-o", "g.fst")
    assert grmkit("apply", "g.fst", *texts).stdout == "nobody\nhang up\n\n"


def test_info_finds_what_is_wrong_with_a_grammar(grmkit):
    Path("g.cfg").write_text(
        "S -> '(' T ')' | 'a' | Missing | Loop\nT -> S\nLoop -> 'x' Loop\n"
        "Spare -> Spare Spare | 'y'"
    )
    done = grmkit("info", "g.cfg", "--json")
    [facts] = json_lines(done)
    assert (done.status, done.stderr, facts["rules"], facts["components"]) == (0, "", 8, 3)
    keys = ["undefined", "unreachable", "unproductive", "self_embedding"]
    assert [facts[key] for key in keys] == [
        ["Missing"],
        ["Spare"],
        ["Loop"],
        [["S", "T"], ["Spare"]],
    ]
    assert "self embedding  (S, T), (Spare)\n" in grmkit("info", "g.cfg").stdout
    assert "states" not in facts
    assert json_lines(grmkit("info", ARITHMETIC, "--json", "--approximate"))[0]["states"] == 2


def test_samples_of_a_self_embedding_grammar_are_its_sentences(grmkit):
    samples = grmkit("sample", ARITHMETIC, "-n", 100, "--seed", 0, "--max-length", 30)
    assert grmkit("apply", ARITHMETIC, stdin=samples.data).stdout == samples.stdout
    assert "( (" in samples.stdout
    [line] = json_lines(grmkit("sample", "phone.jsgf", "--rule", "stop", "--json"))
    assert (line["input"], line["tags"]) == ("hang up", ["stop"])


def test_the_approximation_is_written_as_a_grammar(grmkit):
    assert grmkit("compile", ARITHMETIC, "--approximate", "-o", "g.cfg").status == 0
    assert grmkit("apply", "g.cfg", "( a").stdout == "( a\n"
    refused = grmkit("compile", "-e", '"a"', "-o", "other.cfg")
    assert (refused.status, Path("other.cfg").exists()) == (2, False)


@pytest.mark.skipif(not shutil.which("fstprint"), reason="OpenFst's commands are not installed")
def test_openfst_reads_the_machine_with_its_words(grmkit):
    grmkit("compile", "phone.jsgf", "--bind", "name=names.txt", "-o", "g.fst")
    printed = subprocess.run(["fstprint", "g.fst"], capture_output=True, text=True, check=True)
    read = {line.split("\t")[2] for line in printed.stdout.splitlines() if line.count("\t") > 2}
    assert read == {"call", "now", "hang", "up", "ann", "12", "monkeys", "bob", "smith"}


@pytest.mark.parametrize(
    ("listed", "output", "warns"),
    [
        ("ann\t0.5\r\nbob\t2\r\ncy\r\n", "call 0.5", True),
        ("ann\t1\nbob\t2\ncy\t0.5\n", "call 1", False),
        ("ann\t0.5\nbob\tBob\n", "call 0.5", False),
        ("ann\t0.5\t0\nbob\t0.25\n", "call 0.5", False),
        ("ann\tann\t0.5\n", "call ann", False),
    ],
)
def test_costs_in_the_place_of_a_lists_outputs(grmkit, listed, output, warns):
    Path("call.cfg").write_text("S -> 'call' Name\nName -> 'nobody'\n")
    Path("list.txt").write_text(listed)
    outcome = grmkit("apply", "call.cfg", "--bind", "Name=list.txt", "call ann")
    assert (outcome.stdout, bool(outcome.stderr)) == (f"{output}\n", warns)
    assert ("PHRASE⇥PHRASE⇥COST" in outcome.stderr) == warns
