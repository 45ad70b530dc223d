import random

import pytest

import grmkit as gk
from grmkit.compilers.grm import compile_grammar
from grmkit.pipelines.trace import trace

GRAMMAR = """
mark = "" -> "[cut]" || "a" _ "b";
soften = "b" (->) "v" <-1> || "[cut]" _;
early = Optimize[mark @ soften];
export all = Compose[early, ("[cut]" -> "-")] @ /[a-z-]*/;
export alone = "a" : "b";
"""


def steps(text, rule="all", source=GRAMMAR, **options):
    grammar = compile_grammar(source, "g.grm", stages=True, **options.pop("compiling", {}))
    return trace(grammar.exports[rule], grammar.stages[rule], text, **options)


@pytest.mark.parametrize("semiring", ["tropical", "log"])
def test_each_stage_of_nested_cascades_has_its_string(semiring):
    found = steps("abc", compiling={"semiring": semiring})
    assert [(step.stage, step.place.line, step.output, step.has_others) for step in found] == [
        ("mark", 4, "a[cut]bc", False),
        ("soften", 4, "a[cut]vc", True),
        ('("[cut]" -> "-")', 5, "a-vc", True),
        ("/[a-z-]*/", 5, "a-vc", True),
    ]


def test_it_shows_the_stage_that_loses_the_input():
    *passed, lost = steps("ab1")
    assert [step.output for step in passed] == ["a[cut]b1", "a[cut]v1", "a-v1"]
    assert (lost.stage, lost.output) == ("/[a-z-]*/", None)
    assert lost.failure.message == 'no match for "a-v1": unexpected "1" at offset 3'


def test_a_later_stage_can_choose_a_string_that_was_not_the_best():
    source = 'export all = (("a" : "x") | ("a" : "y" <1>)) @ ("y" : "z");'
    assert [step.output for step in steps("a", source=source)] == ["y", "z"]
    assert [step.output for step in steps("z", source=source, inverse=True)] == ["y", "a"]


def test_what_is_no_cascade_is_one_stage():
    assert [(step.stage, step.output) for step in steps("a", "alone")] == [("alone", "b")]
    assert "unexpected" in steps("c", "alone")[0].failure.message


def test_the_strings_lie_on_a_path_of_the_best_weight():
    for seed in range(15):
        draw = random.Random(seed)
        rules = [
            '("{}" (->) "{}" <{}> || "{}" _)'.format(
                *draw.choices("abé", k=2), draw.randint(-2, 1), draw.choice("abé")
            )
            for _ in range(3)
        ]
        grammar = compile_grammar(f"export all = {' @ '.join(rules)};", "g", stages=True)
        whole, stages, text = grammar.exports["all"], grammar.stages["all"], "aébéab"
        strings = [text, *(step.output for step in trace(whole, stages, text))]
        weights = [
            gk.fst.total_weight(before @ stage.machine @ after)
            for before, stage, after in zip(strings, stages, strings[1:], strict=False)
        ]
        [best] = whole.nbest(text, 1)
        assert (strings[-1], sum(weights)) == (best.output, pytest.approx(best.weight))


def test_a_rest_arc_passes_on_a_word_that_no_table_has(tmp_path):
    tables = {"token_type": gk.SymbolTable(), "output_type": gk.SymbolTable(["x", "y"])}
    loop = gk.string_map({"um": "", "<rho>": "<rho>"}, **tables).star().optimize()
    gk.fst.with_special_arcs(loop, rest="<rho>").save(tmp_path / "tidy.fst")
    source = f"export all = LoadFst['{tmp_path.as_posix()}/tidy.fst'];"
    assert [step.output for step in steps("um hello", source=source)] == ["hello"]
