import random

import pytest

from grmkit import fst
from tests.compilers.grm.support import compile_expression, outputs

PARENS = '("(" : ")") | ("<" : ">")'
STACKS = '("(" : "[1]") | ("<" : "[2]")'


def random_steps(rng, pieces):
    steps = (rng.sample(pieces, 2) for _ in range(4))
    return " ".join(f"({first} | ({second} <{rng.randint(1, 3)}>))" for first, second in steps)


@pytest.mark.parametrize("side", ["left", "right"])
def test_composition_agrees_with_pynini(pynini, tmp_path, side):
    def theirs(expression):
        compile_expression(expression).save(tmp_path / "m.fst")
        return pynini.Fst.read(str(tmp_path / "m.fst"))

    def balanced(machine):
        """The lowest cost of each pair of strings."""
        paths = pynini.pdt_expand(machine, parens).paths().items()
        rows = sorted((input, output, float(cost)) for input, output, cost in paths)
        return {(input, output): cost for input, output, cost in reversed(rows)}

    parens = pynini.PdtParentheses()
    parens.add_pair(*b"()")
    parens.add_pair(*b"<>")
    rng, paths = random.Random(2), 0
    pieces = ['"a"', '("a" : "b")', '("b" : "")', '("" : "a")', '""']
    for _ in range(40):
        pdt = random_steps(rng, [*pieces, '"("', '")"', '"<a>"', '"(a)"'])
        operands = [f"Optimize[{each}]" for each in (pdt, random_steps(rng, pieces))]
        first, second = operands if side == "left" else reversed(operands)
        expected = pynini.pdt_compose(
            theirs(first), theirs(second), parens, left_pdt=side == "left"
        )
        for call in (
            f"PdtCompose[{first}, {second}, {PARENS}, '{side}_pdt', 'both']",
            f"MPdtCompose[{first}, {second}, {PARENS}, {STACKS}, '{side}_mpdt']",
        ):
            found = balanced(theirs(call))
            assert found == balanced(expected)
        paths += len(found)
    assert paths > 100


def test_parentheses_pass_once_among_epsilons():
    call = f'PdtCompose[("x" : "") ("y" : "") "a", "(" "a" ")", {PARENS}]'
    machine = compile_expression(call, semiring="log")
    assert fst.total_weight(machine) == pytest.approx(0)
    assert outputs(call, "(xya)") == {"(a)": 0}
