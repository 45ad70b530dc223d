import random
from itertools import product

import pytest

from grmkit.compilers.grm import compile_grammar
from grmkit.errors import BudgetExceeded
from tests.compilers.grm.support import compile_expression, outputs


@pytest.mark.parametrize(
    ("expression", "text", "expected"),
    [
        ('"a" "b"*', "abb", {"abb": 0}),
        ('"a" "b"*', "abab", {}),
        ('"a"+ "b"?', "aa", {"aa": 0}),
        ('"a"{2}', "aaa", {}),
        ('"a"{2,3}', "aaa", {"aaa": 0}),
        ('"a"{ 0 }', "", {"": 0}),
        ('"a" "b" - "b"', "ab", {"ab": 0}),
        ('"a" - "a" - "a"', "a", {}),
        ('("a":"b") @ /[ab]/ - "a"', "a", {"b": 0}),
        ('"c" | ("a":"b") @ "b"', "c", {"c": 0}),
        ('"a" | "b" : "c" | "d" <1>', "a", {"c": 1, "d": 1}),
        ('("a":"b") : ("c":"d")', "a", {"d": 0}),
        ('("a" <-1.5>) ("b" < +.25e1 >)', "ab", {"ab": 1}),
        ('"a" <Infinity>', "a", {}),
        (r"/a\/[\/#]/ # a comment", "a/#", {"a/#": 0}),
        (r"/a\\//b/", "a\\b", {"a\\b": 0}),
        ('/./.utf8 "é".utf8', "üé", {"üé": 0}),
        ('"#";', "#", {"#": 0}),
    ],
)
def test_operators(expression, text, expected):
    assert outputs(expression, text) == expected


@pytest.mark.parametrize(
    ("rule", "text", "expected"),
    [
        ('"n" -> "m" || _ /[pb]/', "inpén", {"impén": 0}),
        ('"t" (->) "d" <0.7> || "a" _ "e"', "water", {"water": 0, "wader": 0.7}),
        ('"a" -> "b" || "a" _', "aaaa", {"abbb": 0}),
        ('"a" -> "b" // "a" _', "aaaa", {"abab": 0}),
        ('"a" -> "b" || _ "a"', "aaaa", {"bbba": 0}),
        (r'"a" -> "b" \\ _ "a"', "aaaa", {"baba": 0}),
        ('"aa" -> "b"', "aaa", {"ba": 0}),
        (r'"aa" -> "b" \\ _', "aaa", {"ab": 0}),
        ('"k" @-> "1", "km" @-> "2"', "km", {"2": 0}),
        ('"k" -> "1", "km" -> "2"', "km", {"1m": 0, "2": 0}),
        ('"a" -> "b", "b" -> "a" || _ "[EOS]"', "abab", {"bbba": 0}),
        ('-> ("a":"b") | ("b":"a")', "abc", {"bac": 0}),
        ('(->) "a":"b" <1>', "a", {"a": 0, "b": 1}),
        ('@-> "a"+ : "b"', "aaa", {"b": 0}),
        ('"" -> "-"', "xy", {"-x-y-": 0}),
        ('"" -> "-"', "", {"-": 0}),
        ('"" -> "-" || "[BOS]" _', "xy", {"-xy": 0}),
        ('"" -> "-" || _ "[EOS]"', "xy", {"xy-": 0}),
        ('"a" | "b" -> "c" || "x" | "y" _ "z"*', "yb", {"yc": 0}),
        ('("a" -> "b") @ ("b" -> "c" || _ "b")', "aa", {"cb": 0}),
        ('"a" -> "b" || Project["x" @ ("x" -> "y" || _), \'output\'] _', "yaxa", {"ybxa": 0}),
        ('"5" -> "fünf€"', "a5", {"afünf€": 0}),
        ('"q" -> "ch"', "chaq", {"chach": 0}),
        ('"2" -> "two"', 'a 2" nail', {'a two" nail': 0}),
        ('"um" -> ""', "um", {"": 0}),
        ('"x" -> "y"', r"[0] [BOS] a\b", {r"[0] [BOS] a\b": 0}),
        ('"é".utf8 -> "e" || _ "ü".utf8', "éü✓", {"eü✓": 0}),
        ('-> /[a-z]{1,60}/ ("#" : "!")', "abc#", {"abc!": 0}),
    ],
)
def test_rules(rule, text, expected):
    assert outputs(rule, text) == expected


def test_a_rule_passes_through_labels_that_come_later(tmp_path):
    (tmp_path / "tags.tsv").write_text("x\t[from_a_file]\n")
    text = """
        rule = "a" -> "b";
        export all = ("a" ("" : "[from_a_string]") StringFile['tags.tsv']) @ rule;
    """
    machine = compile_grammar(text, "g", folders=[tmp_path]).exports["all"]
    assert machine.apply("ax") == "b[from_a_string][from_a_file]"


def test_the_new_keywords_are_still_names():
    text = """
        test = "t"; fails = "f"; _ = "u";
        export a = fails test{1} test fails : _;
        export b = _ -> fails || (_) _ _;
        test a: "fttf" -> "u";
        test fails: "x" fails;
        test test: "t" -> "t";
        test b: "uuu" -> "ufu";
    """
    grammar = compile_grammar(text, "g")
    assert (len(grammar.tests), grammar.run_tests()) == (4, [])


def test_only_exports_come_out_and_they_are_optimized():
    exports = compile_grammar('a = "x" | "x"; export c = a | "y"; export b = a*;', "g").exports
    assert [(name, each.num_states) for name, each in exports.items()] == [("c", 2), ("b", 1)]


def test_line_ends_and_a_byte_order_mark():
    text = '\ufeff# one\r\nexport a = "x" # two\r\n  "y";\r\n'
    assert compile_grammar(text, "g").exports["a"].apply("xy") == "xy"


@pytest.mark.parametrize(("operator", "text"), [("|", "9999"), (" ", None)])
def test_a_long_chain(operator, text):
    words = list(map(str, range(10_000)))
    machine = compile_expression(operator.join(f'"{word}"' for word in words))
    text = text or "".join(words)
    assert machine.apply(text) == text


def test_bare_parentheses_are_no_operations():
    assert compile_expression("(" * 200 + '"a"' + ")" * 200).apply("a") == "a"


@pytest.mark.parametrize(
    ("opening", "closing"), [('("a" | ', ")"), ("Invert[", "]"), ('("a" -> "b" || _ ', ")")]
)
def test_deep_nesting_is_refused(opening, closing):
    with pytest.raises(BudgetExceeded, match="nested more than 100 deep"):
        compile_expression(opening * 200 + '"a"' + closing * 200)


def random_expression(rng, pynini, depth, acceptor=False):
    """An expression with no spare parentheses, how loosely it binds, and Pynini's machine."""

    def operand(loosest, acceptor=acceptor):
        text, level, machine = random_expression(rng, pynini, depth - 1, acceptor)
        return (text if level <= loosest else f"({text})"), machine

    level = rng.choice([1, 2, 3, 5] if acceptor else range(1, 8)) if depth else 0
    if level == 0:
        word = rng.choice(["a", "b", "ab", ""])
        return f'"{word}"', 0, pynini.accep(word)
    if level == 1:
        sign, counts = rng.choice([("?", (0, 1)), ("{2}", (2, 2)), ("{1,2}", (1, 2))])
        text, machine = operand(0)
        return text + sign, 1, pynini.closure(machine, *counts)
    if level == 7:
        text, machine = operand(6)
        return f"{text} <0.5>", 7, machine + pynini.accep("", weight=0.5)
    sign, join = {
        2: (" ", pynini.concat),
        3: (" - ", lambda a, b: pynini.difference(a, pynini.determinize(b.rmepsilon()))),
        4: (" @ ", pynini.compose),
        5: (" | ", pynini.union),
        6: (" : ", lambda a, b: pynini.cross(a.project("input"), b.project("output"))),
    }[level]
    left, first = operand(min(level, 5), acceptor or level == 3)
    right, second = operand(level - 1, acceptor or level == 3)
    return left + sign + right, level, join(first, second)


def test_random_expressions_agree_with_pynini(pynini):
    texts = ["".join(each) for size in range(4) for each in product("ab", repeat=size)]
    rng, matches = random.Random(1), 0
    for _ in range(300):
        expression, _, theirs = random_expression(rng, pynini, 3)
        ours = compile_expression(expression)
        for text in texts:
            expected = {}
            for _, output, weight in pynini.compose(text, theirs).paths().items():
                expected[output] = min(float(weight), expected.get(output, 99))
            assert outputs(ours, text, 1000) == expected, (expression, text)
            matches += bool(expected)
    assert matches > 200
