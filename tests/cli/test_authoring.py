"""The commands of the edit and test loop."""

import json
import os
import select
from pathlib import Path

import pytest

OLD = 'export nasal = "n" -> "m" || _ "p"; export gone = "a"; export same = /x+/;'
NEW = 'export nasal = "n" -> "m" || _ /[pb]/; export same = "x" "x"*;'


@pytest.fixture
def versions(grmkit):
    Path("old.grm").write_text(OLD)
    Path("new.grm").write_text(NEW)
    return "old.grm", "new.grm"


def test_diff_compares_export_by_export(grmkit, versions):
    done = grmkit("diff", *versions, "-n", 1)
    assert done.status == 1
    assert done.stdout == 'nasal: "nb"\n  old "nb"\n  new "mb"\ngone: only in the old version\n'
    assert grmkit("diff", *versions, "--rule", "same")[:3] == (0, "", "")


def test_diff_as_json(grmkit):
    done = grmkit("diff", "-e", '("a" <1>) | "b"', "-e", '"a" <2>', "--json")
    assert list(map(json.loads, done.stdout.splitlines())) == [
        {
            "input": "a",
            "old": {"outputs": ["a"], "weight": 1},
            "new": {"outputs": ["a"], "weight": 2},
        },
        {"input": "b", "old": {"outputs": ["b"], "weight": 0}, "new": None},
    ]


def test_a_diff_that_is_cut_short_says_how_far_it_got(grmkit):
    drifting = '(("a" : "x") | ("b" : "x" <2>))* | (("a" : "y" <2>) | ("b" : "y" <0.1>))*'
    done = grmkit("diff", "-e", drifting, "-e", f'{drifting} | ("a" : "z" <9>)+', "--effort", 0)
    assert (done.status, done.stdout) == (3, "")
    assert "searched all inputs of up to" in done.stderr


def test_trace_goes_to_standard_error(grmkit):
    cascade = ["apply", "--trace", "-e", '("a" -> "b") @ ("q" -> "r") @ /b*/']
    done = grmkit(*cascade, "ab")
    assert done.stdout == "bb\n"
    assert done.stderr.splitlines() == [
        'input         "ab"',
        '("a" -> "b")  "bb"',
        '("q" -> "r")  unchanged',
        "/b*/          unchanged",
    ]
    *_, lost = json.loads(grmkit(*cascade, "--json", "q").stdout)["trace"]
    assert (lost["stage"], lost["place"], lost["output"]) == ("/b*/", "<expression>:1:31", None)


def test_trace_needs_a_source(grmkit):
    grmkit("compile", "-e", '"a"', "-o", "a.fst")
    assert grmkit("apply", "a.fst", "--trace", "a").status == 2


def test_ties_are_reported_on_request(grmkit):
    tied = ["apply", "-e", '("a" : "x" | "y") | ("b" : "x" | ("y" <0.001>))']
    assert grmkit(*tied, "a").status == grmkit(*tied, "--ties", "b").status == 0
    done = grmkit(*tied, "--ties", stdin=b"b\na\n")
    assert (done.status, done.stdout) == (1, grmkit(*tied, "b", "a").stdout)
    assert '<stdin>:2: "a" has two best outputs, "x" and "y"' in done.stderr


def test_json_takes_weights_that_are_not_one_number(grmkit):
    done = grmkit("apply", "-e", '"a"', "--semiring", "boolean", "--json", "a")
    assert json.loads(done.stdout)["results"][0]["weight"] == 1


def test_a_folder_is_tested_past_a_grammar_that_does_not_compile(grmkit):
    sources = {"a.grm": "x = ;", "b/c.grm": 'x = "a"; test x: "a" -> "a"; test x: "a" fails;'}
    for name, text in (sources | {"lib.grm": 'export x = "a";', ".venv/d.grm": "?"}).items():
        Path("all", name).parent.mkdir(parents=True, exist_ok=True)
        Path("all", name).write_text(text)
    done = grmkit("test", "all")
    assert done.status == 2
    assert done.stdout.endswith("1 passed, 1 failed, 1 of 3 files did not run\n")
    assert "a.grm:1:5" in done.stderr
    assert "warning" not in done.stderr
    Path("none").mkdir()
    assert grmkit("test", "none").status == 2


def test_cases(grmkit, versions):
    Path("cases.tsv").write_text("x\tx\n\ny\t\nxx\tx\nz\tz\n")
    done = grmkit("test", "new.grm", "--rule", "same", "--cases", "cases.tsv")
    assert done.status == 1
    assert done.stdout.splitlines() == [
        'FAILED cases.tsv:4: same: "xx"',
        '  expected "x"',
        '  actual   "xx"',
        'FAILED cases.tsv:5: same: "z"',
        '  expected "z"',
        '  actual   no match: unexpected "z" at offset 0; expected "x"',
        "2 passed, 2 failed",
    ]


def test_cases_for_a_grammar_that_has_no_machine(grmkit):
    Path("nest.cfg").write_text("S -> '(' S ')' | A\nA -> 'a'")
    table = b"( a )\t(  a )\n( a\t\n"
    assert grmkit("test", "nest.cfg", "--cases", "-", stdin=table)[:2] == (
        0,
        "2 passed, 0 failed\n",
    )
    done = grmkit("test", "nest.cfg", "--rule", "A", "--cases", "-", stdin=table)
    assert done.stdout.endswith("1 passed, 1 failed\n")


def test_cases_as_a_spreadsheet_saves_them(grmkit):
    table = "\ufeffa\t-a-\t\r\n\t\t\r\n\t\r\n\t-\t\r\n".encode()
    done = grmkit("test", "-e", '"" -> "-"', "--cases", "-", stdin=table)
    assert done[:2] == (0, "2 passed, 0 failed\n")


@pytest.mark.parametrize(
    ("table", "is_told"),
    [
        ("input\toutput\na\tb\n", True),
        ("\nSource text\texpected_outputs\t\na\tb\n", True),
        ("input\toutput\na\tc\n", False),
        ("a\tb\ninput\toutput\n", False),
        ("way in\tway out\na\tb\n", False),
    ],
)
def test_a_row_of_titles_that_alone_fails_is_pointed_out(grmkit, table, is_told):
    done = grmkit("test", "-e", '"a" -> "b"', "--cases", "-", stdin=table.encode())
    assert (done.status, "looks like the titles" in done.stderr) == (1, is_told)


@pytest.mark.parametrize("table", ["x,x\n", "x\tx\tx\n", "\n"])
def test_a_table_that_is_not_one_of_cases_is_refused(grmkit, table):
    done = grmkit("test", "-e", '"x"', "--cases", "-", stdin=table.encode())
    assert (done.status, done.stdout) == (2, "")


def test_profile_lists_every_definition_although_the_cache_has_them(grmkit, versions):
    grmkit("compile", "old.grm", "-o", "old.far")
    done = grmkit("compile", "old.grm", "--profile")
    rows = {tuple(line.split()[1:]) for line in done.stderr.splitlines()[1:-1]}
    assert (done.stdout, len(rows)) == ("", 3)
    assert ("2", "1", "gone", "old.grm:1:44") in rows


def test_the_cache_can_be_seen_and_cleared(grmkit, versions):
    grmkit("compile", "old.grm", "-o", "old.far")
    assert "entries  0" not in grmkit("cache", "info").stdout
    assert grmkit("cache", "clear").status == 0
    assert "entries  0" in grmkit("cache", "info").stdout


class Terminal:
    def __init__(self, start_grmkit, *arguments):
        pty = pytest.importorskip("pty", reason="this platform has no pseudo-terminals")
        self.keys, screen = pty.openpty()
        streams = dict.fromkeys(["stdin", "stdout", "stderr"], screen)
        self.process = start_grmkit(*arguments, **streams, env=os.environ | {"TERM": "vt100"})
        os.close(screen)
        self.type("")

    def type(self, keys):
        """All that is shown up to the next prompt."""
        os.write(self.keys, keys.encode())
        shown = b""
        while b"\n" not in shown or not shown.endswith(b"> "):
            assert select.select([self.keys], [], [], 60)[0], shown
            shown += os.read(self.keys, 4096)
        return shown.decode()

    def leave(self):
        os.write(self.keys, b"\x04")
        status = self.process.wait()
        os.close(self.keys)
        return status


def test_the_prompt_reloads_survives_mistakes_and_has_a_history(start_grmkit, tmp_path):
    pytest.importorskip("readline", reason="this Python has no line editing")
    main, table = tmp_path / "main.grm", tmp_path / "table.tsv"
    main.write_text("export all = StringFile['table.tsv'];")
    table.write_text("a\tfirst")
    terminal = Terminal(start_grmkit, "apply", main)
    assert "first" in terminal.type("a\n")
    assert "no match" in terminal.type("b\n")
    table.write_text("a\tsecond")
    assert "second" in terminal.type("a\n")
    main.write_text("export all = StringFile['later.tsv'];")
    shown = terminal.type("a\n")
    assert "cannot find" in shown
    assert "second" in shown
    (tmp_path / "later.tsv").write_text("a\tthird")
    assert "third" in terminal.type("a\n")
    assert terminal.leave() == 0
    terminal = Terminal(start_grmkit, "apply", main)
    assert "third" in terminal.type("\x10\n")  # Ctrl-P
    assert terminal.leave() == 0
