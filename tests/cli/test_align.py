import gzip
import json
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def narrow_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")


@pytest.mark.parametrize(
    ("arguments", "lines"),
    [
        (["kitten", "sitting"], ["k i t t e n *", "s i t t i n g", "S       S   I", "cost 3"]),
        (["a big cat", "a cat", "--words"], ["a big cat", "a *   cat", "  D", "cost 1"]),
        (["日本", "a本"], ["日 本", "a  本", "S", "cost 1"]),
        (["e\u0301 \n", "e \n"], ["e ◌\u0301 ␣ \\n", "e * ␣ \\n", "  D", "cost 1"]),
        (["", ""], ["cost 0"]),
    ],
)
def test_columns(grmkit, arguments, lines):
    outcome = grmkit("align", *arguments)
    assert (outcome.status, outcome.stdout.splitlines()) == (0, lines)


def test_long_lines_are_wrapped(grmkit):
    blocks = ["x b c d e f g h i j", "a b c d e f g h i j", "S", "", "k l", "k *", "  D", "cost 2"]
    assert grmkit("align", "xbcdefghijkl", "abcdefghijk").stdout.splitlines() == blocks


def test_json(grmkit):
    answer = json.loads(grmkit("align", "né", "nés", "--json").stdout)
    assert answer == {"cost": 1, "pairs": [["n", "n"], ["é", "é"], ["", "s"]]}


def test_too_long_is_status_3(grmkit):
    outcome = grmkit("align", "a" * 9000, "b" * 9000, "--nbest", 2)
    assert (outcome.status, outcome.stdout) == (3, "")
    assert "cannot align 9,000 characters" in outcome.stderr


def costs_of(outcome):
    return [json.loads(line)["cost"] for line in outcome.stdout.splitlines()]


def test_costs_rules_and_nbest(grmkit):
    Path("costs.tsv").write_text("substitution\t1.5\nab\tba\t0.25\n")
    Path("rules.grm").write_text('export soft = "c" (->) "s" <0.5> || _ "e";\nexport other = "x";')
    lines = ["ab c", "ba s", "S  S", "cost 1.75"]
    assert grmkit("align", "abc", "bas", "--costs", "costs.tsv").stdout.splitlines() == lines
    options = ["--costs", "costs.tsv", "--json", "--nbest", 2]
    assert costs_of(grmkit("align", "ce", "se", *options)) == [1.5, 2]
    rules = ["--rewrite", "rules.grm", "--rule", "soft"]
    assert costs_of(grmkit("align", "ce", "se", *options, *rules)) == [0.5, 2]


def test_forbidden_edits_are_status_1(grmkit):
    Path("costs.tsv").write_text("insertion\tinf\n")
    outcome = grmkit("align", "a", "ab", "--costs", "costs.tsv")
    assert (outcome.status, outcome.stdout) == (1, "")


@pytest.mark.parametrize(
    "model", [["w.txt"], ["w.tsv"], ["w", "--read-as=model"], ["-e", '"café" | "cat"']]
)
def test_a_model_in_the_place_of_b(grmkit, model):
    for name in ("w.txt", "w.tsv", "w"):
        Path(name).write_text("café\ncat\n", "utf-8")
    assert grmkit("align", "caféé", *model).stdout.splitlines()[-1] == "cost 1: café"
    outcome = grmkit("align", "-", *model, "--nbest", 2, stdin="kat\ncafé\n".encode())
    assert outcome.stdout == "cat\tcafé\ncafé\tcat\n"
    answer = json.loads(grmkit("align", "-", *model, "--json", stdin=b"at\n").stdout)
    assert answer["results"][0]["pairs"] == [["", "c"], ["a", "a"], ["t", "t"]]


def test_a_list_may_have_weights(grmkit):
    Path("w.txt").write_text("bat\t\t0.5\ncat\t\t0.25\n")
    assert grmkit("align", "at", "w.txt").stdout.endswith("cost 1.25: cat\n")


def test_the_name_of_a_file_can_be_a_text(grmkit):
    Path("a.txt").write_text("x\n")
    Path("b.txt").write_text("x\n")
    assert costs_of(grmkit("align", "txt", "b.txt", "--read-as=text", "--json")) == [2]
    both = grmkit("align", "a.txt", "b.txt", "--json")
    assert (costs_of(both), "use --files" in both.stderr) == ([1], True)


@pytest.mark.parametrize(
    ("b", "warning"),
    [("wrods.txt", "there is no file"), ("words", "`--read-as model` reads that file")],
)
def test_a_name_that_is_taken_as_a_text_is_a_warning(grmkit, b, warning):
    Path("words").write_text("cat\n")
    outcome = grmkit("align", "", b, "--json")
    assert (costs_of(outcome), warning in outcome.stderr) == ([len(b)], True)
    assert grmkit("align", "", b, "--read-as=text").stderr == ""


def test_a_compiled_model_from_a_pipe_or_under_any_name(grmkit):
    assert grmkit("compile", "-e", '"cat" | "dog"', "-o", "pets.fst").status == 0
    data = Path("pets.fst").rename("pets").read_bytes()
    assert grmkit("align", "cot", "-", stdin=data).stdout.endswith("cost 1: cat\n")
    assert grmkit("align", "-", "pets", stdin=b"dig\n").stdout == "dog\n"


def test_wrong_lines_are_shown(grmkit):
    Path("ref").write_text("it ran\nthe red fox\n")
    Path("hyp").write_text("it  ran\nthe fox\n")
    lines = grmkit("align", "--files", "ref", "hyp", "--show").stdout.splitlines()
    assert lines[:5] == ["line 2", "the red fox", "the *   fox", "    D", ""]
    first, totals = grmkit("align", "--files", "ref", "hyp", "--show", "--json").stdout.splitlines()
    assert (json.loads(first)["line"], json.loads(totals)["errors"]) == (2, 1)


def test_error_rates(grmkit):
    Path("ref.txt").write_text("the red fox\n\nit ran\n")
    Path("hyp.gz").write_bytes(gzip.compress(b"the box\r\n\r\nit ran off"))
    lines = ["WER 60.00% (3 of 5 words)", "substitutions 1, insertions 1, deletions 1"]
    outcome = grmkit("align", "--files", "ref.txt", "hyp.gz")
    assert outcome.stdout.splitlines() == [*lines, "wrong lines 2 of 3"]
    found = json.loads(
        grmkit("align", "--files", "ref.txt", "hyp.gz", "--characters", "--json").stdout
    )
    assert (found["errors"], found["length"], found["rate"]) == (9, 17, 9 / 17)
    short = grmkit("align", "--files", "ref.txt", "-", stdin=b"one line\n")
    assert (short.status, "3 references, but 1 hypotheses" in short.stderr) == (2, True)


def test_learnt_costs_are_used(grmkit):
    Path("pairs.tsv").write_text("cat\tkat\ncot\tkot\ncut\tkut\ntoe\ttoe\n")
    assert grmkit("align", "--learn", "pairs.tsv", "-o", "costs.tsv").status == 0
    Path("words.txt").write_text("bat\nkat\nmat\n")
    outcome = grmkit("align", "-", "words.txt", "--costs", "costs.tsv", stdin=b"cat\n")
    assert outcome.stdout == "kat\n"
    joint = grmkit("align", "--learn", "pairs.tsv", "--distribution", "joint").stdout
    assert "\nc\tk\t1.67" in joint


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a"], "Give A and B"),
        (["a", "b", "--files", "--nbest", 2], "--files does not go with --nbest"),
        (["a", "--learn", "x"], "no A or B"),
        (["a", "b", "-o", "x"], "-o is for"),
        (["a", "b", "--rule", "x"], "--rule picks"),
        (["a", "b", "--read-as=model"], "b: cannot read"),
        (["a", "b", "--costs", "none.tsv"], "none.tsv: cannot read"),
        (["a", "", "--read-as=model"], "cannot read"),
        (["a", "b", "--show"], "--show is for --files"),
        (["-e", "a", "b"], "-e EXPR"),
    ],
)
def test_bad_usage(grmkit, arguments, cause):
    outcome = grmkit("align", *arguments)
    assert (outcome.status, outcome.stdout) == (2, "")
    assert cause in outcome.stderr


def test_blank_lines_at_the_end_of_either_file_are_no_utterances(grmkit):
    Path("clean").write_text("a b\n")
    Path("loose").write_text("a b\n\n  \n")
    for names in (["clean", "loose"], ["loose", "clean"], ["loose", "loose"]):
        assert grmkit("align", "--files", *names).stdout.endswith("wrong lines 0 of 1\n")


def test_a_stray_carriage_return_ends_no_line(grmkit):
    Path("reference").write_bytes(b"a\rb\nc\n")
    Path("heard").write_bytes(b"a\rb\nd\n")
    assert (
        json.loads(grmkit("align", "--files", "reference", "heard", "--json").stdout)["lines"] == 2
    )


@pytest.mark.parametrize(
    ("name", "listed", "nearest", "warns"),
    [
        ("list.txt", "relieve\t9\nreceive\t0\n", "relieve", True),
        ("list.tsv", "relieve\t9.5\nreceive\t0.5\n", "relieve", True),
        ("list.tsv", "relieve\t9\nreceive\t0\n", "relieve", False),
        ("list.txt", "relieve\t\t9\nreceive\t\t0\n", "receive", False),
    ],
)
def test_costs_in_the_place_of_a_lists_outputs(grmkit, name, listed, nearest, warns):
    Path(name).write_text(listed)
    outcome = grmkit("align", "-", name, stdin=b"recieve\n")
    assert (outcome.stdout, bool(outcome.stderr)) == (f"{nearest}\n", warns)
    assert ("ENTRY⇥⇥COST" in outcome.stderr) == warns
