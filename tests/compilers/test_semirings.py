"""Each compiler in the semirings beyond the two that its own tests use."""

import random

import pytest

import grmkit as gk
from tests.rings import DISTRIBUTIVE, close, every_ring, random_weight


@every_ring()
def test_a_regex_gives_each_string_the_weight_one(ring):
    assert gk.fst.total_weight("aa" @ gk.regex("a*a*|aa", semiring=ring)) == ring.one


@every_ring("commutative", *DISTRIBUTIVE)
def test_a_rule_weighs_each_change(ring):
    weight = random_weight(ring, random.Random(1))
    change = gk.cross("n", gk.fst.text("m", weight=weight, semiring=ring))
    rule = gk.rewrite(change, right="p", optional=True)
    assert close(gk.fst.total_weight("npnanp" @ rule @ "mpnamp"), ring.times(weight, weight))


@pytest.mark.parametrize(
    ("semiring", "expected"),
    [("probability", 0.75), ("log64", 0.287682), ("boolean", True), ("expectation", (0.75, 0.0))],
)
def test_a_grammar_sums_its_derivations(semiring, expected):
    grammar = gk.Cfg.from_text("S -> 'go' [0.5] | V [0.25] | 'stop' [0.25]\nV -> 'go' [1.0]")
    assert close(gk.fst.total_weight("go" @ grammar.compile(semiring=semiring)), expected)
