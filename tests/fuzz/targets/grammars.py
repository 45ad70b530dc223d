"""The grammar notations. Each source is compiled and applied, and checked by a second route."""

import contextlib
import math
import os
import random
import re
import warnings
from pathlib import Path
from unittest import mock

import grmkit as gk
from grmkit import cache, files
from grmkit.compilers.cfg import notations
from grmkit.compilers.grm import SEMIRINGS, compile_grammar
from grmkit.compilers.grm.builtins import BUILTINS
from grmkit.compilers.grm.testing import read_cases
from grmkit.compilers.grm.values import as_machine
from grmkit.compilers.table import compile_table
from grmkit.pipelines.evaluation import evaluate
from grmkit.watching import Watched
from tests.fuzz import target


class Confined(Watched):
    """A grammar asks this before it opens a file, so it finds none outside `folder`."""

    def __init__(self, folder):
        super().__init__()
        self._folder = folder

    def add(self, path):
        plain = Path(os.path.normpath(path))
        if plain.is_relative_to(self._folder):
            return super().add(path)
        if plain.is_relative_to(files.shipped_folder()):
            return False
        raise gk.FileError("the name leads out of the scratch folder")


def saved(samples, others=None):
    def save(folder):
        for name, text in (others or {}).items():
            (folder / name).write_text(text, "utf-8")
        return [each.encode() for each in samples]

    return save


def pieces(text):
    return text.split()


def some_paths(machine):
    with contextlib.suppress(gk.NoMatch, gk.BudgetExceeded):
        return list(gk.fst.sample(machine, 3, seed=0, uniform=True, max_length=12))
    return []


REGEXES = [
    r"([01]?\d|2[0-3]):[0-5]\d( (?i:[ap]m))?",
    r"(?x) (?P<n> a | é ){1,3}? \b [^\W_b-d]* $ \n? # end",
    r"(?ms)^.\B(?a:\w|\s)+\Z|\x41\101\u00e9\N{EM DASH}(?#c)[]\-]{,2}",
    r"(?i)(k|ß|[^s]){2}(a*|b)+|",
]


@target(saved(REGEXES), keywords=pieces(r"( ) (?: (?i) [ [^ ] | * + ? {2} {,} ^ $ \b \B \W ."))
def regex(data, _):
    pattern = files.decode_text(data, "regex")
    machine, rng = gk.regex(pattern), random.Random(0)
    texts = [path.input for path in some_paths(machine)]
    texts += ["".join(rng.choices(pattern + "a \n", k=rng.randrange(5))) for _ in range(20)]
    texts += [text[1:] for text in texts]
    if not re.search("[0-9]{3}[,}]", pattern):  # `re` goes through each count, even of nothing
        with warnings.catch_warnings(action="ignore"):
            expected = [text if re.fullmatch(pattern, text) else None for text in texts]
        assert machine.apply_many(texts, jobs=1) == expected


GRAMMARS = [
    """import 'lib.grm' as lib;  # a comment
    vowel = /[aeé]/ | "[0x75]";
    export rule = "n" -> "m" <0.5> || "[BOS]" | vowel _ "p", "" -> "[mark]" || _ "[EOS]";
    export both = lib.Twice[vowel] @ (@-> StringFile['pairs.tsv'] // _ lib.x?);
    test rule: "anp" -> "amp[mark]";
    test vowel: "x" fails;""",
    r"""func Drop[x] { y = x : ""; return y; }
    sigma = Optimize[("a" | "b" | "\[")*];
    export one = CDRewrite[Drop["a"], "b"{1,2}, "", sigma, 'rtl', 'opt'];
    export two = Replace["[R][N]", "a[N]"+, "b".utf8] - "ab";
    export three = LenientlyCompose[one, "b"*, sigma];
    same = AssertEqual["ba" @ Invert[one], Project["ba", 'output']];""",
    """words = SymbolTable['words.txt'];
    export said = Determinize["red fox".words : "fox".words];
    noun = Category[Feature['n', 'sg', 'pl']];
    forms = "a" ("+s" FeatureVector[noun, 'n=pl'])?;
    export read = Analyzer[forms, "a", "a" ("+s" noun : "")?, ("+" | noun (->) "")];
    export pdt = PdtCompose["a", "(a)", "(" : ")", 'right_pdt'];""",
]
BESIDE_GRAMMARS = {
    "lib.grm": 'export x = "x"; func Twice[f] { return f f; }',
    "pairs.tsv": "a\tb\t1\né\t[e]  # why\n",
    "words.txt": "<eps> 0\nred 1\nfox 2\n",
}
SIGNS = (
    r'export import func return test ; = ( ) [ ] { } | @ - : * ? , _ -> (->) @-> || // \\ <-1> ""'
)


@target(
    saved(GRAMMARS, BESIDE_GRAMMARS),
    keywords=[*SIGNS.split(), ".utf8", "[BOS]", *(f" {name}[" for name in BUILTINS)],
    tries=40,
)
def grm(data, folder):
    check_grm(files.decode_text(data, "g.grm"), folder, "tropical")


def check_grm(text, folder, semiring):
    options = {"folders": [folder], "semiring": semiring, "watched": Confined(folder)}
    grammar = compile_grammar(text, "g.grm", **options)
    list(map(str, grammar.run_tests()))
    for machine in grammar.exports.values():
        machine.apply_many(["", "ab", *(path.input for path in some_paths(machine))], jobs=1)


# None is of code points, over which each rule would have a million arcs.
ATOMS = [
    *pieces(r'''"" "a" "ab" "é" "日" "[m]" "[m][n]" "[BOS]" "[EOS]" "[255]" "[2147483647]"'''),
    *pieces(r"""/[ab]*/ /a?b|é/ /./ /^a\b/ "red".words ("fox".words)* (""-"") ("(":")")"""),
    *pieces("StringFile['pairs.tsv'] Feature['n','sg','pl'] lib.x"),
]
OPTIONS = pieces("'input' 'output' 'rtl' 'sim' 'opt' 'left_pdt' 'left_mpdt' 'n=sg' utf8 words")
FORMS = [
    *pieces("%|% %@% %-% %:% (%)(%) %* %+ %? %{0} %{2,3} %<1> %<-1> %<inf> %<3e38> lib.Twice[%]"),
    *("% -> %", "-> %", "% (->) % || % _ %", "% @-> % // % _", r"@-> % \\ _ %, % @-> %"),
]


def generated_expression(choices, depth):
    """Its syntax is right, which that of a damaged file seldom is."""

    def pick(options):
        return options[next(choices, 0) % len(options)]

    kind = pick(["atom", "form", "form", "call"]) if depth else "atom"
    if kind == "atom":
        return pick(ATOMS)
    if kind == "form":
        return f"({re.sub('%', lambda _: generated_expression(choices, depth - 1), pick(FORMS))})"
    builtin = BUILTINS[name := pick(list(BUILTINS))]
    checks = [*builtin.parameters, *[builtin.further] * (pick([0, 1, 2]) if builtin.further else 0)]
    arguments = [
        generated_expression(choices, depth - 1) if check is as_machine else pick(OPTIONS)
        for check in checks[: len(checks) - pick(range(builtin.optional + 1))]
    ]
    return f"{name}[{', '.join(arguments)}]"


CHOICES = [
    [0, 1, 2, 0, 11, 1, 3, 0, 1, 0, 1],  # /[ab]*/ - ("a" : "a")
    [1, 3, 6, 2, 1, 3, 0, 1, 0, 2, 0, 0, 0, 0, 0, 11],  # CDRewrite["a" : "ab", "", "", /[ab]*/]
]


@target(saved([bytes(each).decode() for each in CHOICES], BESIDE_GRAMMARS), tries=30)
def grm_operations(data, folder):
    choices = iter(data)
    semiring = SEMIRINGS[next(choices, 0) % len(SEMIRINGS)]
    text = "import 'lib.grm' as lib; words = SymbolTable['words.txt'];"
    text += f'export x = {generated_expression(choices, 3)}; test x: "a" -> "b";'
    check_grm(text, folder, semiring)


# It has a warning, a marker and a lookup. Its machines are small, so that damage meets the JSON.
CACHED = """export mixed = "é".utf8 | "[mark]é"; export table = StringFile['pairs.tsv'];"""


def compile_cached(folder, get, put):
    options = {"folders": [folder], "cache": True, "tests": False, "watched": Confined(folder)}
    with mock.patch.multiple(cache, get=get, put=put), warnings.catch_warnings(action="ignore"):
        return compile_grammar(CACHED, "g.grm", **options)


def cache_entries(folder):
    """The two entries of a grammar as one file: the list of lookups, a newline and the result."""
    saved([], BESIDE_GRAMMARS)(folder)
    entries = []
    compile_cached(folder, lambda _: None, lambda _, data: entries.append(data))
    result, listing = entries
    return [listing + b"\n" + result]


@target(cache_entries, keywords=pieces('null true -1 1e999 "" [] {} [ ] , "\\ud800" "\\u0000"'))
def grm_cache(data, folder):
    """An entry's checksum is sound, whatever it holds. A miss is taken as the refusal."""
    entries = iter(data.split(b"\n", 1))
    try:
        grammar = compile_cached(folder, lambda _: next(entries, None), lambda *_: None)
    except gk.Error as error:
        raise AssertionError("the source is sound") from error
    assert list(grammar.exports) == ["mixed", "table"]
    if grammar.definitions:
        assert grammar.exports["table"].apply("a") == "b"
        raise gk.FormatError("a miss")
    for machine in grammar.exports.values():
        machine.apply_many(["", "a"], jobs=1)


TABLES = ["C#\tC sharp\né\t\t0.5\nsame\n\n", "a\\[b\t[x y][32]\t-1e1  # why\n\\#\t\t\tb\n"]


@target(saved(TABLES[:1]), keywords=["\t", "inf"])
def tsv(data, _):
    text = files.decode_text(data, "t.tsv")
    machine = compile_table(text, "t.tsv")
    for input, *rest in (line.split("\t") for line in text.removeprefix("\ufeff").split("\n")):
        if len(rest) == 1 and input:
            assert rest[0] in [path.output for path in machine.nbest(input, text.count("\n") + 1)]


@target(saved(TABLES), keywords=["\t", "#", "[", "]", "[0]", "inf"])
def string_file(data, folder):
    (folder / "pairs.tsv").write_bytes(data)
    source = "export x = StringFile['pairs.tsv', byte, utf8];"
    some_paths(compile_grammar(source, "g.grm", folders=[folder]).exports["x"])


@target(saved(["a\tb\né\t\t\n\nc\td\n"]), keywords=["\t"])
def cases(data, folder):
    (path := folder / "cases.tsv").write_bytes(data)
    for test in read_cases(path, "x", gk.string_map({"a": "b", "c": "e"})):
        str(test.run())


def check_cfg(data, name, folder):
    """The chart parser and the machine share nothing but the rules."""
    cfg = gk.Cfg(notations.read(data, name, [folder], Confined(folder)))
    embeds = cfg.summary()["self_embedding"]
    machine = cfg.compile(depth=1 if embeds else None)
    for path in some_paths(machine):
        exact, compiled = cfg.match(path.input).weight, machine.nbest(path.input, 1)[0].weight
        slack = 1e-2 + 1e-4 * abs(exact)
        assert math.isclose(exact, compiled, abs_tol=slack) or (embeds and exact < compiled)
    wider = cfg.compile(approximate=True) if embeds else machine
    with contextlib.suppress(gk.NoMatch):
        sentences = [parse.input for parse in cfg.sample(2, seed=0, uniform=True, max_length=8)]
        assert None not in wider.apply_many(sentences, jobs=1)


NLTK = [
    "%start S\nS -> A 'and' S [0.2] | A [0.8]  # why\nA -> \"it's\" | 'é b' A | \\\n B\nB ->\n",
    "E 0.5 -> E plus T | T\nT -> open E close | a\nT 2 -> T T\n",
]


@target(saved(NLTK), keywords=["->", "|", " S ", " T ", " E ", "''", "[1]", "%start"], tries=50)
def nltk(data, folder):
    check_cfg(data, "g.cfg", folder)


JSGF = """#JSGF V1.0 UTF-8 en;
grammar g; import <lib.*>; // why
public <a> = [please] (/3/ on {x\\}} | /1f/ "é b")+ <lib.n>* <b>; /* c */
<b> = <NULL> {t} | and <a> | <VOID>;
"""


@target(
    saved([JSGF], {"lib.gram": "#JSGF V1.0; grammar lib; public <n> = one | two;"}),
    keywords=pieces('public import grammar <a> <b> <NULL> <VOID> ( ) [ ] | * + {t} /2/ ; = " /*'),
    tries=50,
)
def jsgf(data, folder):
    check_cfg(data, "g.jsgf", folder)


ABNF = """#ABNF 1.0 ISO-8859-1;
language en; mode voice; root $a; base <./>; meta "a" is 'b'; lexicon <l>~<m>;
public $a = [please] (/3/ on {x} | "a b"!fr)<1-2 /0.8/> $<lib.gram#n>~<application/srgs> $b;
private $b = $NULL {!{t}!} | and<0-> $a | $GARBAGE end | $VOID; // why
"""
BESIDE_SRGS = {"lib.gram": "#ABNF 1.0;\nlanguage en; root $n; public $n = one | two;"}


@target(
    saved([ABNF], BESIDE_SRGS),
    keywords=pieces(
        "public dtmf $a $b $NULL $GARBAGE $< file: %00 ( ) [ ] | <2> <0> <1-> {t} /2/ ;"
    ),
    tries=50,
)
def abnf(data, folder):
    check_cfg(data, "g.gram", folder)


GRXML = """<?xml version="1.0" encoding="UTF-8"?><!DOCTYPE grammar SYSTEM "g.dtd">
<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="en" root="a">
<meta name="base" content="./"/>
<rule id="a" scope="public"><example>on</example>
<one-of>
<item weight="3" repeat="1-2" repeat-prob="0.8">on &amp; "é b"<tag>x</tag></item>
<item><token>and</token><ruleref uri="#a"/></item>
</one-of>
<ruleref uri="lib.gram#n"/>
<ruleref special="NULL"/><!-- why --><![CDATA[<]]>
</rule></grammar>
"""
XML_PIECES = ["<item>a</item>", "<item/>", "<one-of/>", '<ruleref uri="#a"/>', ' repeat="0-"']


@target(
    saved([GRXML], BESIDE_SRGS),
    keywords=[*XML_PIECES, "GARBAGE", "&e;", "&#10;", '[<!ENTITY e "a">]', '<x xmlns="y"/>'],
)
def grxml(data, folder):
    check_cfg(data, "g.grxml", folder)


EXPRESSIONS = [
    'minimize(determinize(("a" | text("c")) + closure("a", 0, 2)), push=False) @ invert("b")',
    'shortestpath(replace(text("x") - regex("y+"), {"x": "a"}) & project("b", "input"), 2)',
    'total_weight(convert(relabel(prune("b", 1.5), input={97: 98}), "log"))',
    'equivalent(cross("a", from_labels([97])), string_map([("a", "b", 1)]))',
]


@target(
    saved(EXPRESSIONS),
    keywords=[*pieces('"a" "b" None [] {} , ( ) @ | - * ='), *(f"{x}(" for x in gk.fst.__all__)],
)
def expression(data, _):
    def open_model(name):
        if name not in ("a", "b"):
            raise gk.FileError("there is no such model")
        return gk.regex("a+") if name == "a" else gk.cross("a", "b").weighted(1).star()

    value = evaluate(files.decode_text(data, "expression"), open_model).value
    if isinstance(value, gk.Fst):
        value.apply_many(["a"], jobs=1)
