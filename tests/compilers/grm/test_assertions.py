import random
import re

import pytest

from grmkit.errors import GrammarError
from tests.compilers.grm.support import compile_expression


@pytest.mark.parametrize(
    "assertion",
    [
        'AssertEqual["a" : "b", "b"]',
        'AssertEqual["a" | "b", "b" | "c"]',
        'AssertEqual[("a" <0.1>) ("" <0.2>) | ("b" <0.3>), "x" : "a" <-7>]',
        'AssertEqual["a"*, "aaa", utf8]',
        'AssertEqual["a" @ "b", "" - ""]',
        'AssertEmpty["a" : "" <2>]',
        'AssertNull["a" @ "b"]',
    ],
)
@pytest.mark.parametrize("semiring", ["tropical", "log"])
def test_an_assertion_holds(assertion, semiring):
    machine = compile_expression(assertion, semiring=semiring)
    assert machine.is_acceptor


@pytest.mark.parametrize(
    ("assertion", "words"),
    [
        ('AssertEqual["a" : "é", "a"]', 'expected "a", but got "é"'),
        ('AssertEqual["a" | ("b" <1>), "b"]', 'both can give "b", but only the best'),
        ('AssertEqual["a" @ "b", "a"]', 'expected "a", but got no output'),
        ('AssertEqual["a[tag]", "a" @ "b"]', 'expected no output, but got "a[tag]"'),
        ('AssertEmpty["" | ("b" <1>)]', 'expected only "", but got "b"'),
        ('AssertEmpty["a" @ "b"]', "`AssertNull` asserts"),
        ('AssertNull["a" : ""]', 'expected no output, but got ""'),
    ],
)
def test_an_assertion_fails(assertion, words):
    with pytest.raises(GrammarError, match=f"(?s)^<expression>:1:1: .*{re.escape(words)}"):
        compile_expression(assertion)


def test_equal_means_that_the_best_outputs_meet():
    rng, held = random.Random(5), 0
    for _ in range(150):
        sides = [
            [(rng.choice(["", "a", "ab", "b"]), rng.randint(-2, 2) / 10) for _ in range(3)]
            for _ in range(2)
        ]
        best = [{text for text, cost in side if cost == min(c for _, c in side)} for side in sides]
        spelt = [" | ".join(f'("x" : "{text}" <{cost}>)' for text, cost in side) for side in sides]
        try:
            compile_expression(f"AssertEqual[{', '.join(spelt)}]")
        except GrammarError:
            assert not best[0] & best[1]
        else:
            assert best[0] & best[1]
            held += 1
    assert 30 < held < 120
