import pytest

import grmkit as gk
from grmkit.pipelines import evaluation
from tests.oracle import assert_same, paths, random_machine, relation

LETTER = gk.fst.union("a", "b")
MODELS = {
    "exponential": LETTER.star() + "a" + gk.fst.closure(LETTER, 60, 60),
    "long": gk.fst.text("a" * 70),
    # Its best path begins with the dearer arc.
    "negative": gk.fst.text("a", weight=1)
    | gk.fst.text("b", weight=5) + gk.fst.text("c", weight=-9),
    "swap": gk.cross("a", "b"),
    "all": gk.regex("[abc]*"),
}


def evaluate(expression, open_model):
    return evaluation.evaluate(expression, open_model).value


def test_an_expression_means_what_it_does_in_python():
    for seed in range(15):
        a, b, c = (random_machine(seed + n, states=3) for n in (0, 100, 200))
        result = evaluate(
            'rmepsilon(invert("a") | "b" + "c") @ closure("c", 1, at_most=2)',
            {"a": a, "b": b, "c": c}.get,
        )
        assert not isinstance(result, gk.fst.lazy.LazyFst)
        assert_same(
            relation(result, 2), relation((gk.fst.invert(a) | b + c) @ gk.fst.closure(c, 1, 2), 2)
        )


def test_what_feeds_a_composition_or_a_search_is_not_built_in_full():
    assert evaluate('"long" @ determinize("exponential")', MODELS.get).num_states == 71
    [(read, _, _)] = paths(
        evaluate('shortestpath(determinize("exponential") & "long")', MODELS.get)
    )
    assert len(read) == 70


def test_negative_costs_get_the_exact_search():
    assert [
        cost for *_, cost in paths(evaluate('shortestpath("negative" @ "all")', MODELS.get))
    ] == [-4]


def test_one_side_of_a_transducer_can_be_intersected():
    assert evaluate('project("swap", "output") & "all"', MODELS.get).apply("b") == "b"


def test_replace_takes_its_parts_as_models():
    assert evaluate('replace(text("<X>"), {"X": "all"})', MODELS.get).apply("<ab>") == "<ab>"


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (
            'minimise("all")',
            "expression:1:1: unknown function `minimise`(.|\n)*did you mean `minimize`",
        ),
        ('text("é") @ project("all")', "expression:1:13: cannot call `project`: missing .* 'side'"),
        ('"all" @', "expression:1:8: invalid syntax"),
        ('"all" * 2', "expected a machine"),
        ('__import__("os").getcwd()', "expected a machine"),
        ('closure("all", len("ab"))', "expression:1:16: expected a value"),
        ('closure("all", "x")', "must be an integer"),
        ('invert(total_weight("all"))', "expression:1:8: this is not a machine"),
        ('"all" - "negative"', "expression:1:1: cannot subtract a weighted machine"),
        ('"all" - closure("negative")', "cannot subtract a weighted machine"),
        ('("swap" | "all") & "all"', "cannot intersect: the first operand is a transducer"),
        ('"all" & relabel("all", input={97: 98})', "the second operand is a transducer"),
    ],
    ids=lambda text: text[:20],
)
def test_mistakes_are_placed(expression, message):
    with pytest.raises(gk.InvalidArgument, match=message):
        evaluate(expression, MODELS.get)


def test_dead_ends_do_not_make_a_transducer_of_an_operand():
    models = {"F": gk.fst.union("a", "bcd"), "T": "a" | gk.cross("a", "b") + "cc"}
    assert evaluate('"F" & ("T" @ "F")', models.get).apply("a") == "a"
    assert evaluate('"F" - ("T" @ "F")', models.get).apply("bcd") == "bcd"


@pytest.mark.parametrize("semiring", ["tropical", "log"])
@pytest.mark.parametrize(
    "expression",
    [
        'text("to be") @ "m"',
        '"m" @ text("to be")',
        '"m" & text("to be")',
        '(text("be") | "m") @ text("to be")',
    ],
)
def test_a_text_takes_the_token_type_and_semiring_of_its_partner(expression, semiring):
    model = gk.fst.text("to be", weight=2, token_type=gk.SymbolTable(), semiring=semiring)
    assert evaluate(f"total_weight({expression})", {"m": model}.get) == 2
