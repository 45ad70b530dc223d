import random

import pytest

from grmkit import fst
from tests.compilers.grm.support import compile_expression, outputs

SIDES = ['""', '"ab"', '"b"?', '("a" | "bab" <1>)', '("a" : "bb")', '"a"{1,3}', '("ab"? "" <2>)']


@pytest.mark.parametrize("semiring", ["tropical", "log"])
def test_a_pair_has_the_paths_of_the_cross_product(semiring):
    rng = random.Random(4)
    for _ in range(40):
        first, second = (" ".join(rng.choices(SIDES, k=2)) for _ in range(2))
        paired = compile_expression(f"{first} : {second}", semiring=semiring)
        plain = fst.cross(
            *(compile_expression(each, semiring=semiring) for each in (first, second))
        )
        for input in ("", "a", "ab", "aab", "abab"):
            for output in ("", "b", "bb", "abb", "abab"):
                found, expected = (fst.total_weight(input @ m @ output) for m in (paired, plain))
                assert found == pytest.approx(expected, abs=1e-3)


def test_a_cascade_is_as_small_as_in_pynini(pynini):
    rng = random.Random(6)
    sigma = pynini.union(*"abcdefgh").star.optimize()
    rules, theirs = [], sigma
    for _ in range(10):
        heads, tail, new = ("".join(rng.sample("abcdefgh", n)) for n in (3, 2, 3))
        rules.append(f'(/[{heads}]/ "{tail}" -> "{new}")')
        change = pynini.cross((pynini.union(*heads) + tail).optimize(), new)
        theirs = (theirs @ pynini.cdrewrite(change, "", "", sigma)).optimize()
    ours = compile_expression(" @ ".join(["/[a-h]*/", *rules]))
    assert ours.num_states <= 1.1 * theirs.num_states()


def test_a_pair_of_large_classes_stays_linear():
    machine = compile_expression("/[一-鿿]/.utf8 : /[가-힣]/.utf8")
    assert machine.num_arcs < 50_000
    assert len(outputs(machine, "一", limit=3)) == 3
