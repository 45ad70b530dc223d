import json
import os
import signal
from pathlib import Path

import pytest

DIGITS = '(("1" : "one") | ("1" : "a" <0.7>) | ("2" : "two") | " ")*'.replace(
    '("1" : "a" <0.7>)', '(("1" : "a") <0.7>)'
)


def test_each_text_gets_a_line(grmkit):
    assert grmkit("apply", "-e", DIGITS, "1", "2 1")[:3] == (0, "one\ntwo one\n", "")
    assert grmkit("apply", "--nbest", 5, "-e", DIGITS, "1").stdout == "one\ta\n"
    assert grmkit("apply", "-e", DIGITS, "--inverse", "two a").stdout == "2 1\n"
    assert grmkit("apply", "-e", '"-e"', "--", "-e").stdout == "-e\n"


@pytest.mark.parametrize("jobs", [1, 2])
def test_no_match_leaves_an_empty_line_and_says_why(grmkit, jobs):
    done = grmkit("apply", "-e", DIGITS, "--jobs", jobs, stdin=b"1\r\n12x\n\n2")
    assert done[:2] == (1, "one\n\n\ntwo\n")
    assert done.stderr == (
        'error: <stdin>:2: no match for "12x": unexpected "x" at offset 2\n'
        '  expected " ", "1", "2" or the end\n'
    )


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_line_that_is_not_text_stops_it_after_those_before(grmkit, jobs):
    done = grmkit("apply", "-e", DIGITS, "--jobs", jobs, stdin=b"1\n2\n\xff\n1\n")
    assert done[:2] == (2, "one\ntwo\n")
    assert "<stdin>:3: byte 0xFF is not valid UTF-8" in done.stderr


def test_json_has_weights_spans_and_errors(grmkit):
    found, failed = map(
        json.loads,
        grmkit("apply", "-e", DIGITS, "--json", "--nbest", 2, " 1", "3").stdout.splitlines(),
    )
    spans = [{"input": [0, 1], "output": [0, 1]}, {"input": [1, 2], "output": [1, 2]}]
    assert (found["input"], found["results"][1]) == (
        " 1",
        {"output": " a", "weight": 0.7, "spans": spans},
    )
    assert failed == {
        "input": "3",
        "results": [],
        "error": 'no match for "3": unexpected "3" at offset 0',
        "hint": 'expected " ", "1", "2" or the end',
    }


def test_a_model_with_several_exports_needs_a_rule(grmkit):
    Path("two.grm").write_text('export up = "a" : "A"; export down = "A" : "a";')
    assert grmkit("apply", "two.grm", "--rule", "down", "A").stdout == "a\n"
    assert "pick one with `--rule`\n  there are `" in grmkit("apply", "two.grm", "a").stderr
    assert "did you mean `down`?" in grmkit("apply", "two.grm", "--rule", "dwon", "a").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.fst", "a"], "absent.fst: cannot read: No such file"),
        (["-"], "give each TEXT as an argument"),
        (["-e", '"a"', "-e", '"b"'], "once and before any other argument"),
        (["-e", '"a" |', "a"], "error: "),
        (["-e", '"a"', "--nbest", "0"], "--nbest"),
    ],
)
def test_bad_usage_has_status_2(grmkit, arguments, message):
    done = grmkit("apply", *arguments)
    assert (done.status, done.stdout) == (2, "")
    assert message in done.stderr


def test_it_answers_each_line_as_it_comes_and_ends_quietly(start_grmkit):
    with start_grmkit(
        "apply",
        "-e",
        DIGITS,
        bufsize=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdin.write(b"1\n")
        assert process.stdout.readline() == b"one\n"
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, b"")

    with start_grmkit("apply", "-e", DIGITS) as process:
        process.stdout.close()
        process.stdin.write(b"1\n")
        process.stdin.close()
        assert (process.wait(), process.stderr.read()) == (141, b"")


def test_a_shipped_grammar_is_found_unless_the_user_has_one_of_that_name(grmkit):
    assert grmkit("apply", "arithmetic.cfg", "own").status == 1
    Path("arithmetic.cfg").write_text("S -> 'own'")
    assert grmkit("apply", "arithmetic.cfg", "own").stdout == "own\n"


@pytest.mark.parametrize(
    "source",
    [
        b"#JSGF V1.0; grammar g; public <r> = hello;",
        b"#ABNF 1.0;\nlanguage en; root $r; $r = hello;",
        b'<?xml version="1.0"?><grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" '
        b'xml:lang="en" root="r"><rule id="r">hello</rule></grammar>',
    ],
    ids=["JSGF", "ABNF", "XML"],
)
def test_a_speech_grammar_is_known_by_its_header(grmkit, source):
    assert grmkit("apply", "-", "hello", stdin=source).stdout == "hello\n"
    assert grmkit("compile", "-", "--format", "fsg", stdin=source).stdout.startswith("FSG_BEGIN")


def test_text_that_starts_with_a_dash_gets_a_hint(grmkit):
    assert "goes after --" in grmkit("apply", "-e", "/-5/", "-5").stderr
    assert grmkit("apply", "-e", "/-5/", "--", "-5").stdout == "-5\n"


def test_arguments_are_utf8_in_an_ascii_locale(start_grmkit):
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    process = start_grmkit("apply", "-e", '"é" -> "ü"', "café", env=ascii_only)
    assert process.communicate() == ("cafü\n".encode(), b"")


@pytest.mark.parametrize(
    ("expression", "ending"),
    [
        ('"[0-9]"+', "no text has: for a class of characters, write `/[0-9]/`"),
        ('"x" | "[a-zA-Z]"', "write `/[a-zA-Z]/`"),
        ('"[noun]"', "`[noun]` is a generated label, which no text has"),
        ('"x" | "[noun]"', 'expected "x" or "[noun]"'),
        (r'"\[0-9\]"', 'expected "["'),
    ],
)
def test_a_generated_label_that_was_expected_is_explained(grmkit, expression, ending):
    assert grmkit("apply", "-e", expression, "1").stderr.endswith(f"{ending}\n")
