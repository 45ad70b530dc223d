import pytest

from grmkit.compilers.grm import compile_grammar


def failures(expression, test):
    grammar = compile_grammar(f"m = {expression};\ntest m: {test};", "g.grm")
    assert len(grammar.tests) == 1
    return [(each.expected, each.actual, each.reason) for each in grammar.run_tests()]


@pytest.mark.parametrize(
    ("expression", "test"),
    [
        ('"a" : "b"', '"a" -> "b"'),
        ('"a" : ""', '"a" -> ""'),
        ('"a"', '"b" fails'),
        ('"a" : "b" | "b"', '"a" -> "b"'),
        ('("a" : "b") | ("a" : "c" <0.001>)', '"a" -> "b"'),
        ('"é".utf8 : "ü"', '"é" -> "ü"'),
        (r'"\[\"" : "\n"', r'"\[\"" -> "\n"'),
        ('"a[in]" : "b[out]"', '"a[in]" -> "b[out]"'),
        ('"a[in]"', r'"a\[in\]" fails'),
        (r'"a\[in\]"', '"a[in]" fails'),
    ],
)
def test_passing(expression, test):
    assert failures(expression, test) == []


@pytest.mark.parametrize(
    ("expression", "test", "failure"),
    [
        ('"a" : "b"', '"a" -> "c"', ("c", "b", None)),
        ('"a" : ""', '"a" fails', (None, "", None)),
        ('"ab"', '"ax" -> ""', ("", None, 'no match: unexpected "x" at offset 1; expected "b"')),
        ('"a" : "b" | "c"', '"a" -> "b"', ("b", None, 'a tie between "b" and "c"')),
        (
            '("a" : "b" <0.3>) | ("a" <0.1>) ("" <0.2>)',
            '"a" -> "a"',
            ("a", None, 'a tie between "a" and "b"'),
        ),
    ],
)
def test_failing(expression, test, failure):
    assert failures(expression, test) == [failure]


def test_no_best_output_fails():
    [(_, actual, reason)] = failures('("" : "x" <-1>)*', '"" -> "x"')
    assert (actual, reason.startswith("no best output")) == (None, True)


def test_the_report_tells_an_empty_output_from_none():
    [failure] = compile_grammar('m = "a" : "";\ntest m: "a" fails;', "g.grm").run_tests()
    assert str(failure) == 'g.grm:2:1: m: "a"\n  expected no match\n  actual   ""'
