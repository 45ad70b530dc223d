import pytest

from grmkit.compilers.grm import calls, compile_grammar
from grmkit.errors import BudgetExceeded, GrmkitWarning
from tests.compilers.grm.support import outputs


def exported(text):
    return compile_grammar(text, "g").exports["x"]


@pytest.mark.parametrize(
    ("text", "output"),
    [
        ('export x = F["a"]; func F[y] { return G[y, "b"]; } func G[y, z] { return y : z; }', "b"),
        ('y = "top"; func F[y] { z = y "c"; return z; } z = "a"; export x = z : F["b"];', "bc"),
        ('func Invert[y] { return y "" : "mine"; } export x = Invert["a"];', "mine"),
        ('func F[y] { return y; } export x = F[F["a"] : F["b"]];', "b"),
        ('func F[y, side] { return Project[y, side]; } export x = F["b" : "a", \'output\'];', "a"),
        ('func Side[] { return \'input\'; } export x = Project["a" : "b", Side[]];', "a"),
        ('func F[mode] { return "a" : "é".mode; } export x = F[utf8];', "é"),
        ('func F[] { return "a"; return unknown; } export x = F[];', "a"),
        ('func Unused[] { return Unused[]; } export x = "a";', "a"),
    ],
)
def test_calls(text, output):
    assert outputs(exported(text), "a") == {output: 0}


def test_a_second_definition_is_ignored():
    with pytest.warns(GrmkitWarning, match="(?s)g:2:6: .* defined twice.*line 1 is used"):
        machine = exported('func F[] { return "a"; }\nfunc F[] { return "b"; } export x = F[];')
    assert outputs(machine, "a")


def test_a_long_chain_of_calls_is_refused_before_the_stack_ends():
    chain = "".join(f"func F{n}[] {{ y = F{n + 1}[]; return y; }}" for n in range(500))
    with pytest.raises(BudgetExceeded, match="nested more than 100"):
        exported(chain + "export x = F0[];")


def test_exponentially_many_calls_are_refused(monkeypatch):
    monkeypatch.setattr(calls, "MOST_CALLS", 1000)
    chain = "".join(f"func F{n + 1}[y] {{ return F{n}[F{n}[y]]; }}" for n in range(40))
    chain += "func F0[y] { return y; }"
    assert outputs(exported(chain + 'a = F8["a"]; b = F8[a]; export x = F8[b];'), "a")
    with pytest.raises(BudgetExceeded, match="more than 1,000 calls"):
        exported(chain + 'export x = F40["a"];')
