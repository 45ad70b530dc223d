"""`compile`, and `info` and `print` on what it writes."""

import json
from pathlib import Path

import pytest

import grmkit as gk
from grmkit.compilers.readers import SOURCE_ENDINGS
from grmkit.fst.formats.endings import MACHINE_ENDINGS


@pytest.fixture
def grammar(grmkit):
    Path("two.grm").write_text('export up = "é" : "É"; export down = "A" : "a" <1.5>;')
    return "two.grm"


@pytest.mark.parametrize("name", ["up.fst", "up.far", "up.att", "up.fst.gz", "up"])
def test_the_ending_names_the_format(grmkit, grammar, name):
    assert grmkit("compile", grammar, "--rule", "up", "-o", name)[:3] == (0, "", "")
    assert grmkit("apply", name, "é").stdout == "É\n"


def test_an_archive_gets_every_export(grmkit, grammar):
    grmkit("compile", grammar, "-o", "two.far")
    assert gk.load("two.far", rule="down").apply("A") == "a"
    facts = {
        each["rule"]: each
        for each in map(json.loads, grmkit("info", "two.far", "--json").stdout.splitlines())
    }
    assert (facts["up"]["states"], facts["up"]["weighted"], facts["down"]["weighted"]) == (
        3,
        False,
        True,
    )


def test_a_machine_goes_through_a_pipe(grmkit, grammar):
    piped = grmkit("compile", grammar, "--rule", "down").data
    assert grmkit("print", "-", stdin=piped).stdout == "0\t1\t65\t97\n1\t1.5\n"
    assert "arcs            1\n" in grmkit("info", "-", stdin=piped).stdout


def test_a_failure_leaves_the_output_as_it_was(grmkit):
    Path("bad.grm").write_text('export a = "a";\nexport b = mnoth;\n')
    Path("out.far").write_text("precious")
    done = grmkit("compile", "bad.grm", "-o", "out.far")
    assert done.status == 2
    assert done.stderr.startswith(
        "error: bad.grm:2:12: unknown name `mnoth`\n  2 | export b = mnoth;\n"
    )
    assert sorted(path.name for path in Path().iterdir()) == ["bad.grm", "out.far"]
    assert Path("out.far").read_text() == "precious"


def test_a_self_embedding_grammar_needs_leave_to_approximate(grmkit):
    Path("nested.cfg").write_text("S -> 'a' S 'b' | 'c'\n")
    refused = grmkit("compile", "nested.cfg", "-o", "nested.fst")
    assert (refused.status, "--approximate" in refused.stderr) == (2, True)
    grmkit("compile", "nested.cfg", "--approximate", "-o", "nested.fst")
    assert grmkit("apply", "nested.fst", "a c b", "a c").stdout == "a c b\na c\n"


@pytest.mark.parametrize("ending", sorted({*SOURCE_ENDINGS, ".svg"} - {*MACHINE_ENDINGS}))
def test_a_machine_does_not_replace_a_file_of_another_kind(grmkit, ending):
    (path := Path(f"source{ending}")).write_text("mine")
    done = grmkit("fst", "invert", "-e", '"a"', "-o", path)
    assert (done.status, path.read_text()) == (2, "mine")
    assert f"a machine cannot be written as {ending}" in done.stderr
    assert grmkit("compile", "-e", '"a"', "-o", path, "--format", "vector").status == 0
