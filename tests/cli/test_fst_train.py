import math
from pathlib import Path

import pytest

import grmkit as gk

SWAP = ("-e", '("a" | ("a":"b") | ("b":"a"))*')


def probability(path, text):
    return math.exp(-gk.load(path).nbest(text, 1)[0].weight)


def test_it_shows_each_iteration_and_writes_the_machine(grmkit):
    Path("flips").write_text("h\t3\nt\n")
    arguments = ["-e", '"h" | "t"', "flips", "--observed", "input", "-o", "coin.fst"]
    assert grmkit("fst", "train", *arguments)[:3] == (
        0,
        "",
        "iteration 0: log-likelihood -2.7726\n"
        "iteration 1: log-likelihood -2.2493\n"
        "iteration 2: log-likelihood -2.2493\n",
    )
    assert probability("coin.fst", "h") == pytest.approx(0.75)
    shown = grmkit("fst", "train", *arguments, "--pseudocount", 1, "--restarts", 1).stderr
    assert "\nrestart 1, iteration 1: log-likelihood -2.3150, with smoothing -3.8191\n" in shown


def test_it_learns_from_what_sample_prints(grmkit):
    Path("known.tsv").write_text("".join(f"{row}\t{-math.log(p)}\n" for row, p in KNOWN.items()))
    Path("samples").write_text(grmkit("sample", "known.tsv", "-n", 3000, "--seed", 1).stdout)
    unweighted = grmkit("fst", "rmweight", "known.tsv").data
    assert grmkit("fst", "train", "samples", "-o", "out.fst", "--jobs", 2, stdin=unweighted)[0] == 0
    found = gk.fst.paths(gk.fst.connect(gk.load("out.fst")))
    learnt = {f"{path.input}\t{path.output}": math.exp(-path.weight) for path in found}
    assert learnt == pytest.approx(KNOWN, abs=0.03)


KNOWN = {"a\ta": 0.5, "a\tb": 0.3, "\t": 0.15, "b\t": 0.05}


def test_a_cascade(grmkit):
    Path("ends.grm").write_text('export source = "a" "b"*; export loud = (("a":"A") | ("b":"B"))*;')
    fixed = ["--before", "ends.grm:source", "--after", "ends.grm:loud"]
    options = ["--distribution", "conditional", "--quiet", "-o", "out.fst"]
    assert grmkit("fst", "train", *SWAP, "-", *fixed, *options, stdin=b"BAA\n")[:3] == (0, "", "")
    assert gk.load("out.fst").apply("abb") == "baa"


def test_rejected_lines(grmkit):
    Path("pairs").write_text("a\tb\nb\tb\n")
    outcome = grmkit("fst", "train", *SWAP, "pairs", "--quiet", "-o", "out.fst")
    assert (outcome.status, outcome.stderr) == (
        0,
        "warning: pairs: left out 1 of 2 examples, which no path accepts: line 2\n"
        '  the first is "b" → "b"\n',
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([*SWAP, "pairs"], "error: pairs: no path accepts the example"),
        ([*SWAP, "absent"], "error: absent: cannot read"),
        ([*SWAP, "pairs", "--observed", "input"], 'error: pairs:1: "b" is not a count'),
        ([*SWAP, "pairs", "--pseudocount", "nan"], "pseudocount must be"),
        ([*SWAP, "pairs", "more"], "takes MODEL EXAMPLES"),
        ([*SWAP], "takes MODEL EXAMPLES"),
        (["-", "-"], "only one can be a pipe"),
    ],
)
def test_errors_write_nothing(grmkit, arguments, message):
    Path("pairs").write_text("b\tb\n")
    outcome = grmkit("fst", "train", *arguments, "-o", "out.fst")
    assert outcome.status == 2
    assert message in outcome.stderr
    assert not Path("out.fst").exists()


@pytest.mark.parametrize(
    ("model", "lines", "mentions_tabs"),
    [
        (SWAP, "a b\nb a\n", True),
        (SWAP, "a\tb\nb a\n", True),
        (("-e", '"h" | "t"'), "h 3\n", True),
        (("-e", '"h" | "t"'), "h t\n", False),
        (SWAP, "a a\tb\n", False),
    ],
)
def test_spaces_in_the_place_of_tabs(grmkit, model, lines, mentions_tabs):
    said = grmkit("fst", "train", *model, "-", "-o", "out.fst", stdin=lines.encode()).stderr
    assert "no path accepts" in said
    assert ("only a tab divides" in said) == mentions_tabs
