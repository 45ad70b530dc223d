import json
import math
from pathlib import Path

import pytest

import grmkit as gk
from grmkit.fst import formats
from grmkit.fst.lattices import load_lattices
from tests.fst.lattices.test_rescoring import ARPA

WORDS = "<eps> 0\nred 1\nfox 2\n#0 3\n<unk> 4\n"
ARCHIVE = "a\n0 1 1 1,4,\n0 1 2 3,1,\n1 2 2 0,1,\n2\n\nb\n0 1 1\n1\n\n"
NAMED = ["lat.ark", "--words", "words.txt"]


@pytest.fixture
def lattice(grmkit):
    for name, text in {"words.txt": WORDS, "lat.ark": ARCHIVE, "lm.arpa": ARPA}.items():
        Path(name).write_text(text)
    return lambda *arguments, **options: grmkit("asr", "lattice", *arguments, **options)


def graph_costs(path):
    first = next(load_lattices(path, words=formats.read_symbols("words.txt")))
    return {each.text: each.graph for each in first.nbest(9)}


def test_nbest_with_scales_and_fillers(lattice):
    assert lattice("nbest", *NAMED, "--nbest", 5).stdout == "a\tfox fox\tred fox\nb\tred\n"
    assert lattice("nbest", *NAMED, "--acoustic-scale", 0.1).stdout == "a\tred fox\nb\tred\n"
    assert lattice("nbest", *NAMED, "--lm-scale", 9, "--filler", "fox").stdout == "a\tred\nb\tred\n"
    line = lattice("nbest", *NAMED, "--word-penalty", 2, "--json").stdout.splitlines()[0]
    [best] = json.loads(line)["results"]
    assert (best["weight"], best["acoustic"], best["graph"]) == (9, 2, 3)


def test_no_path_is_status_1_after_the_others(lattice):
    outcome = lattice("nbest", "-", stdin=b"empty\n\nb\n0 1 7\n1\n")
    assert (outcome.status, outcome.stdout) == (1, "empty\nb\t7\n")


def test_convert_through_a_pipe_and_to_machines(lattice, grmkit):
    slf = lattice("convert", *NAMED, "--format", "slf").data
    assert lattice("convert", "-", "--words", "words.txt", "-o", "back.ark", stdin=slf).status == 0
    assert Path("back.ark").read_text().split() == ARCHIVE.split()
    lattice("convert", *NAMED, "-o", "all.far")
    assert grmkit("apply", "all.far", "--rule", "b", "red").stdout == "red\n"
    assert grmkit("apply", "-", "--rule", "a", "red fox", stdin=slf).stdout == "red fox\n"
    assert "a `.far` file holds several" in lattice("convert", *NAMED, "-o", "one.fst").stderr


def test_prune_writes_costs_unscaled(lattice):
    lattice("prune", *NAMED, "--acoustic-scale", 0.1, "--beam", 1, "-o", "lat.ark")
    assert Path("lat.ark").read_text().startswith("a \n0\t1\t1\t1,4,\n1\t2\t2\t0,1,\n2\n\nb")


def test_posteriors(lattice):
    rows = [line.split("\t") for line in lattice("posteriors", *NAMED).stdout.splitlines()]
    assert rows[0][:5] == ["a", "0", "-", "-", "red"]
    share = 1 / (1 + math.e)
    assert [float(row[5]) for row in rows] == pytest.approx([share, 1 - share, 1, 1], abs=1e-5)


@pytest.mark.parametrize("model", ["lm.arpa", "G.fst"])
def test_rescore(lattice, model):
    """Kaldi's G.fst has no table, and backs off by `#0`."""
    ngrams = gk.NgramModel.load("lm.arpa")
    grammar = ngrams.to_fst(backoff="disambig", words=formats.read_symbols("words.txt"))
    bare = gk.FstBuilder()
    bare.add_states(grammar.num_states)
    bare.start = grammar.start
    for state in range(grammar.num_states):
        bare.set_final(state, grammar.final(state))
        for arc in grammar.arcs(state):
            bare.add_arc(state, arc.target, arc.input, arc.output, arc.weight)
    bare.build().save("G.fst")

    exact = {text: -ngrams.score(text).log10 * math.log(10) for text in ("red fox", "fox fox")}
    assert lattice("rescore", model, *NAMED, "-o", "new.ark").stderr == ""
    assert graph_costs("new.ark") == pytest.approx(exact)
    lattice("rescore", model, *NAMED, "--old", "G.fst", "-o", "new.ark")
    rough = ngrams.to_fst(backoff="epsilon")
    own = {"red fox": 1, "fox fox": 3}
    expected = {x: own[x] + exact[x] - rough.nbest(x, 1)[0].weight for x in own}
    assert graph_costs("new.ark") == pytest.approx(expected)


def test_rescore_by_an_expression_warns_of_a_lattice_that_is_lost(lattice):
    outcome = lattice("rescore", "-e", '"red fox" <2>', *NAMED, "--add", "-o", "new.ark")
    assert graph_costs("new.ark") == {"red fox": 3}
    assert "b: no sentence of it is left" in outcome.stderr


def test_rescoring_numbers_with_words_is_refused(lattice):
    outcome = lattice("rescore", "lm.arpa", "lat.ark", "-o", "new.ark")
    assert (outcome.status, Path("new.ark").exists()) == (2, False)
    assert "--words" in outcome.stderr


def test_numbers_are_not_compared_with_words(lattice):
    outcome = lattice("oracle", "lat.ark", "--reference", "-", stdin=b"a red fox\nb red\n")
    assert (outcome.status, outcome.stdout, "--words" in outcome.stderr) == (2, "", True)


def test_words_that_the_model_lacks_get_one_warning(lattice):
    archive = b"a\n0 1 RED\n1 2 <sil>\n2\n\nb\n0 1 RED\n1 2 fox\n2\n"
    warning = lattice("rescore", "lm.arpa", "-", stdin=archive).stderr
    assert (warning.count("warning"), '"RED", "<sil>"\n' in warning) == (1, True)
    warning = lattice("rescore", "lm.arpa", "-", "--filler", "<sil>", stdin=archive).stderr
    assert 'lacks 1 of the lattices\' words: "RED"\n' in warning


def test_a_machine_is_no_lattice(lattice):
    gk.regex("a").save("a.fst")
    assert "a.fst: it is a compiled machine" in lattice("nbest", "a.fst").stderr


@pytest.mark.parametrize("text", ["b cat\nc fox\na red fox ran\n", "red fox ran\ncat\n"])
def test_oracle(lattice, text):
    lines = lattice("oracle", *NAMED, "--reference", "-", stdin=text.encode()).stdout.splitlines()
    assert lines[:3] == ["a\t1\tred fox", "b\t1\tred", "WER 50.00% (2 of 4 words)"]


def test_references_without_a_lattice_are_reported(lattice):
    outcome = lattice("oracle", *NAMED, "--reference", "-", stdin=b"a red\nc fox\nb red\n")
    assert "leaves out 1 of its lines, which have no lattice\n  the first is `c`" in outcome.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a red\n", "starts with `b`"),
        ("red\n", "no line for lattice 2"),
        ("x\ny\nz\n", "3 lines"),
        ("a red\nb\na fox\n", ":3: an earlier line"),
    ],
)
def test_references_that_do_not_fit(lattice, text, cause):
    outcome = lattice("oracle", *NAMED, "--reference", "-", stdin=text.encode())
    assert (outcome.status, cause in outcome.stderr) == (2, True)


def test_a_damaged_archive_leaves_the_output_as_it_was(lattice):
    Path("out.ark").write_text("old")
    outcome = lattice(
        "convert", "-", "-o", "out.ark", stdin=(ARCHIVE + "c\n0 1 1 x,1,\n1\n").encode()
    )
    assert (outcome.status, Path("out.ark").read_text()) == (2, "old")
    assert "<stdin>:12:7: expected the costs" in outcome.stderr


@pytest.mark.parametrize("command", [["nbest"], ["posteriors"], ["oracle", "--reference", "said"]])
def test_words_that_are_shown_as_numbers_get_one_note(lattice, command):
    Path("said").write_text("a red fox\nb red\n")
    assert lattice(*command, "lat.ark").stderr.count("note: the words are numbers; `--words") == 1
    assert lattice(*command, *NAMED).stderr == ""
    Path("spelt.ark").write_text("a\n0 1 red\n1\n\nb\n0 1 red\n1\n\n")
    assert lattice(*command, "spelt.ark").stderr == ""
