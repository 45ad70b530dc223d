"""Sources that pass a limit are refused, and those within it compile, in little memory and time."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces both caps"),
    pytest.mark.skipif(
        "GRMKIT_TEST_CORE" in os.environ, reason="sanitizers need more than the cap"
    ),
]

MANY = 100_000
BILLION = 1_000_000_000

# One process imports grmkit, and forks a child under the caps for each command.
CAPPED = """
import json, os, resource, sys
import grmkit.compilers.cfg, grmkit.compilers.grm, grmkit.compilers.regex
from grmkit.cli import main

for line in sys.stdin:
    folder, arguments = json.loads(line)
    if not os.fork():
        os.chdir(folder)
        for stream in (1, 2):
            os.dup2(os.open("printed", os.O_WRONLY | os.O_CREAT | os.O_APPEND), stream)
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
        main(arguments)
    print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
"""


@pytest.fixture(scope="module")
def parent():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    root = Path(__file__).parents[2]
    environment["PYTHONPATH"] = str(root)
    with subprocess.Popen([sys.executable, "-c", CAPPED], env=environment, **pipes) as process:
        yield process


@pytest.fixture
def capped(parent, tmp_path):
    """Gives the exit status and all that is printed when the first of `sources` reads `text`."""

    def run(sources, text="a"):
        for name, source in sources.items():
            (tmp_path / name).write_text(source, "utf-8")
        first, source = next(iter(sources.items()))
        command = ["fst", "eval", source] if first == "eval" else ["apply", first, text]
        print(json.dumps([str(tmp_path), command]), file=parent.stdin, flush=True)
        return int(parent.stdout.readline()), (tmp_path / "printed").read_text("utf-8")

    return run


def grm(expression):
    return {"g.grm": f"export x = {expression};"}


def regex(pattern):
    return grm(f"/{pattern}/")


def nltk(right):
    return {"g.cfg": f"S -> {right}"}


def jsgf(expansion):
    return {"g.jsgf": f"#JSGF V1.0; grammar g; public <r> = {expansion};"}


def abnf(expansion):
    return {"g.gram": f"#ABNF 1.0;\nlanguage en; public $r = {expansion};"}


def grxml(content, declarations=""):
    head = (
        '<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="en" root="r">'
    )
    return {
        "g.grxml": f'<!DOCTYPE g [{declarations}]>{head}<rule id="r">{content}</rule></grammar>'
    }


def expression(text):
    return {"eval": text, "a.tsv": "a"}


def nested(depth, inner="a", opening="(", closing=")"):
    return opening * depth + inner + closing * depth


def calls(depth, innermost="x"):
    chain = "".join(f"func F{n + 1}[x] {{ return F{n}[x]; }}" for n in range(depth))
    return {"g.grm": f'export y = F{depth}["a"]; func F0[x] {{ return {innermost}; }} {chain}'}


def imports(depth):
    chain = {f"{n}.grm": f"import '{n + 1}.grm' as n; export x = n.x;" for n in range(depth)}
    return chain | {f"{depth}.grm": 'export x = "a";'}


def jsgf_imports(depth, last):
    rule = "#JSGF V1.0; grammar g{0}; public <r> = {1};"
    chain = {f"g{n}.jsgf": rule.format(n, f"<g{n + 1}.r>") for n in range(depth)}
    return chain | {f"g{depth}.jsgf": rule.format(depth, last)}


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
DEEP = "nested more than 200 deep"

REFUSED = {
    "regex count": (regex(f"a{{{BILLION}}}"), 3, "counted repeats need more than"),
    "regex endless count": (regex(f"a{{{'9' * 5000}}}"), 3, "this count is too large"),
    "regex nested counts": (regex("((a{1000}b){1000}c){1000}"), 3, "counted repeats need more"),
    "regex classes": (regex("".join(f"[^{chr(0x4E00 + n)}]" for n in range(3000))), 3, "overlap"),
    "regex open": (regex("(" * MANY), 3, DEEP),
    "regex balanced": (regex(nested(MANY)), 3, DEEP),
    "grm count": (grm(f'"a"{{{BILLION}}}'), 3, "so many repeats"),
    "grm nested counts": (grm('(("a"{1000}){1000}){1000}'), 3, "so many repeats"),
    "grm open": (grm("(" * MANY), 3, DEEP),
    "grm balanced": (grm(nested(MANY, '"a"')), 3, DEEP),
    "grm open calls": (grm("Invert[" * MANY), 3, DEEP),
    "grm open labels": (grm(f'"{"[" * MANY}"'), 2, "has no partner"),
    "grm calls": (calls(200), 3, "nested more than 100 deep"),
    "grm imports": (imports(500), 3, "imports are nested more than 50 deep"),
    "grm cycle": (imports(2) | {"2.grm": "import '0.grm' as n;"}, 2, "imports form a cycle"),
    "nltk count": (nltk(f"'a'{{{BILLION}}}"), 2, 'unexpected "{"'),
    "nltk open": (nltk("[" * MANY), 2, "not closed"),
    "nltk balanced": (nltk(nested(MANY, "'a'")), 2, 'unexpected "("'),
    "nltk digits": (nltk(f"'a' [{'1' * MANY}x]"), 2, "is not a probability"),
    "jsgf open": (jsgf("(" * MANY), 3, DEEP),
    "jsgf balanced": (jsgf(nested(MANY, "a", "[", "]")), 3, DEEP),
    "jsgf digits": (jsgf(f"/{'1' * MANY}x/ a"), 2, "is not a weight"),
    "abnf count": (abnf(f"a<{BILLION}>"), 3, "repeats more than 10,000 times"),
    "abnf nested counts": (abnf("((a<99>)<99>)<99>"), 3, "with the repeats around it"),
    "abnf long token": (abnf(f'"{"a " * MANY}"<10000>'), 3, "add up to over 200,000"),
    "abnf open": (abnf("(" * MANY), 3, DEEP),
    "abnf balanced": (abnf(nested(MANY)), 3, DEEP),
    "xml count": (grxml(f'<item repeat="{BILLION}">a</item>'), 3, "repeats more than 10,000"),
    "xml open": (grxml("<item>" * MANY), 3, DEEP),
    "xml balanced": (grxml(nested(MANY, "a", "<item>", "</item>")), 3, DEEP),
    "xml bomb": (grxml("&e10;", f'<!ENTITY e0 "lol">{LAUGHS}'), 2, "`e0` is not expanded"),
    "xml default": (grxml("a", '<!ATTLIST item weight CDATA "1">'), 2, "`weight` a default"),
    "eval count": (expression(f'closure("a.tsv", {BILLION})'), 3, "cannot repeat"),
    "eval regex": (expression(f'regex("a{{{BILLION}}}")'), 3, "counted repeats need more"),
    "eval open": (expression("(" * MANY), 3, DEEP),
    "eval balanced": (expression(nested(MANY, '"a.tsv"')), 3, DEEP),
    "eval calls": (expression(nested(101, '"a.tsv"', "invert(")), 3, "more than 100 deep"),
    "eval chain": (expression("|".join(['"a.tsv"'] * MANY)), 3, "too long a chain"),
}

ACCEPTED = {
    "regex": regex(nested(200, "a", "(", ")+")),
    "grm brackets": grm(nested(200, '"a"')),
    "grm rules": grm(nested(98, f"/{nested(200)}/", "(-> ")),
    "grm calls": calls(97, f"/{nested(200)}/"),
    "grm imports": imports(50),
    "grm chain": grm(" | ".join(['"a"'] * 1100)),
    "jsgf brackets": jsgf(nested(200, "a", "[", "]")),
    "jsgf count is a tag": jsgf(f"a{{{BILLION}}}"),
    "jsgf tags": jsgf("a" + "{t}" * 10_000),
    "jsgf imports": jsgf_imports(400, "a"),
    "jsgf cycle": jsgf_imports(2, "a | <g0.r>"),
    "abnf brackets": abnf(nested(200, "a", "[", "]")),
    "xml elements": grxml(nested(200, "a", '<item repeat="0-1">', "</item>")),
    "table": {"t.tsv": f"a\ta\na{{{BILLION}}}\t{'(' * MANY}"},
}


@pytest.mark.parametrize("case", REFUSED)
def test_past_a_limit_the_refusal_is_short_and_clear(capped, case):
    sources, status, message = REFUSED[case]
    actual, printed = capped(sources)
    assert (actual, printed[:7]) == (status, "error: ")
    assert message in printed
    assert len(printed) < 1000


@pytest.mark.parametrize("case", ACCEPTED)
def test_up_to_a_limit_all_is_well(capped, case):
    assert capped(ACCEPTED[case]) == (0, "a\n")


@pytest.mark.parametrize(
    "text", [nested(99, f'regex("{nested(200)}")', "union("), "|".join(['"a.tsv"'] * 500)], ids=len
)
def test_an_expression_may_reach_its_limits(capped, text):
    assert capped(expression(f'equivalent({text}, "a.tsv")'))[0] == 0


@pytest.mark.parametrize("use", ['<!ENTITY e SYSTEM "{}">', '<!ENTITY % e SYSTEM "{}">%e;'])
def test_an_external_entity_is_never_opened(capped, tmp_path, use):
    os.mkfifo(pipe := tmp_path / "pipe")
    waiting = os.open(pipe, os.O_RDWR | os.O_NONBLOCK)
    os.write(waiting, b"secret")
    status, printed = capped(grxml("&e;", use.format(pipe.as_uri())))
    assert (status, os.read(waiting, 10)) == (2, b"secret")
    assert "the entity `e` is not expanded" in printed
    os.close(waiting)
