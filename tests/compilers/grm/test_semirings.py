import math

import pytest

import grmkit as gk
from grmkit.errors import InvalidArgument
from tests.compilers.grm.support import compile_expression, compile_files

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

TWICE = 1 - math.log(2)


@pytest.mark.parametrize("semiring", ["log", "log64"])
@pytest.mark.parametrize(
    ("expression", "cost"),
    [
        ('("a" <1>) | (/a/ <1>)', TWICE),
        ("StringFile['t.tsv']", TWICE),
        ("LoadFst['a.fst'] | LoadFst['a.fst']", TWICE),
        ('(/a/ <1>) : ("x" | "yz")', TWICE),
        ('"a" -> ("x" | "y" <1>)', TWICE),
        ('CDRewrite["a" : "a" <1>, lib.set*, "", lib.set*]', 1),
        ('LenientlyCompose["a" <1>, "b", lib.set*]', 1),
        ("\"a\" : Feature['f', 'x', 'y'] <1>", TWICE),
    ],
)
def test_paths_add_up(semiring, expression, cost):
    gk.fst.text("a", weight=1).save("a.fst")
    tree = {"t.tsv": "a\ta\t1\na\ta\t1", "lib.grm": 'export set = "a" | "a" | "b";'}
    main = f"import 'lib.grm' as lib; export x = {expression};"
    machine = compile_files(main, tree, semiring=semiring).exports["x"]
    assert machine.semiring.name == semiring
    assert gk.fst.total_weight("a" @ machine) == pytest.approx(cost, abs=1e-4)


def test_the_loader_compiles_in_the_semiring_or_converts():
    compile_files('export x = ("a" <1>) | ("a" <1>);', {})
    assert gk.fst.total_weight(gk.load("main.grm", semiring="log")) == pytest.approx(TWICE)
    assert gk.load("main.grm", semiring="boolean").semiring.name == "boolean"
    with pytest.raises(InvalidArgument, match="use one of tropical, log, log64"):
        compile_expression('"a"', semiring="boolean")
