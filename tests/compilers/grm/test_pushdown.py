import random

import pytest

from grmkit import fst
from grmkit.errors import GrammarError
from tests.compilers.grm.support import compile_expression, compile_files, outputs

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


@pytest.fixture
def with_tables(tmp_path, monkeypatch):
    """Compiles an expression that may use the tables `s`, `t` and `u`."""
    monkeypatch.chdir(tmp_path)
    tables = {"s": "a ( )", "t": "x y z ( )", "u": "x y"}
    files = {
        name: "".join(f"{word} {label}\n" for label, word in enumerate(["<eps>", *words.split()]))
        for name, words in tables.items()
    }
    loads = "".join(f"{name} = SymbolTable['{name}'];" for name in tables)
    return lambda call: compile_files(f"{loads} export r = {call};", files).exports["r"]


@pytest.mark.parametrize("parens", ['"(".s : ")".s', '"(".t : ")".t'])
@pytest.mark.parametrize("outer", ["t", "u"])
def test_parentheses_keep_their_symbols_in_another_table(with_tables, outer, parens):
    left = with_tables(f"""PdtCompose["( a )".s, "a".s : "y".{outer}, {parens}, 'left_pdt']""")
    right = with_tables(f'PdtCompose["y".{outer} : "a".s, "( a )".s, {parens}]')
    assert (left.apply("( a )"), right.apply("( y )")) == ("( y )", "( a )")
    assert left.output_type["y"] == right.input_type["y"] == 2


def test_stacks_are_assigned_by_symbol(with_tables):
    call = 'MPdtCompose["a".s, "( a )".s, "(".s : ")".s, {} : "[1]"]'.format
    assert with_tables(call('"(".t')).apply("( a )") == "( a )"
    with pytest.raises(GrammarError, match="is assigned to no stack"):
        with_tables(call('"y".t'))
