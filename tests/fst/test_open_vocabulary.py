"""Machines that read words which their tables lack."""

import pytest

import grmkit as gk
from grmkit.fst import Fst, determinize, equivalent, isomorphic, lazy, with_special_arcs
from grmkit.pipelines.align import EditCosts, nearest
from grmkit.pipelines.evaluation import evaluate
from tests.oracle import machine

TABLE = gk.SymbolTable(["a", "b", "c", "<rho>", "<unk>"])


def one_word(costs, table=TABLE):
    builder = gk.fst.FstBuilder(token_type=table)
    builder.set_final(builder.add_states(2)[1])
    for word, cost in costs.items():
        builder.add_arc(0, 1, table[word], table[word], cost)
    return builder.build()


def with_rest(cost, kind="rest"):
    arcs = one_word({"a": 0, "<rho>": cost}, gk.SymbolTable(["a", "<rho>"]))
    return with_special_arcs(arcs, **{kind: "<rho>"})


def with_unknown(fst):
    return Fst(fst._core, fst._alphabet._replace(unknown=fst.input_type["<unk>"]))


def paths(fst):
    return sorted(path[:3] for path in gk.fst.paths(fst))


@pytest.mark.parametrize("kind", ["rest", "any"])
@pytest.mark.parametrize("compare", [equivalent, isomorphic])
def test_rest_arcs_are_compared_where_no_word_of_a_table_takes_them(compare, kind):
    assert compare(with_rest(2, kind), with_rest(2, kind))
    assert not compare(with_rest(2, kind), with_rest(9, kind))
    assert not compare(with_rest(2, kind), one_word({"a": 0}, gk.SymbolTable(["a"])))


def test_a_stand_in_shows_how_other_words_differ():
    verdict = equivalent(with_rest(2), with_rest(9))
    assert (verdict.input, verdict.weights) == ("<other>", (2, 9))


@pytest.mark.parametrize("compare", [equivalent, isomorphic])
def test_the_unknown_word_is_compared(compare):
    costs = {"a": 0, "<unk>": 3}
    closed, fewer = one_word(costs), one_word(costs, gk.SymbolTable([*costs]))
    assert compare(closed, fewer)
    assert compare(with_unknown(closed), with_unknown(one_word(costs)))
    assert '"<other>"' in compare(with_unknown(closed), closed).reason
    assert '"b"' in compare(with_unknown(closed), with_unknown(fewer)).reason
    assert compare(with_unknown(one_word({"a": 0})), one_word({"a": 0}))


def test_the_sides_of_an_acceptor_read_what_it_reads():
    cat = gk.fst.text("cat", token_type=gk.SymbolTable())
    for model in (with_rest(2), with_unknown(one_word({"<unk>": 2}))):
        for side in (lazy.invert(model), *(lazy.project(model, x) for x in ("input", "output"))):
            assert side.nbest("cat", 2) == model.nbest("cat", 2)
    for side in ('project("r", "input")', 'invert("r")', 'project(invert("r"), "output")'):
        result = evaluate(f'"cat" @ {side}', {"cat": cat, "r": with_rest(2)}.get).value
        assert paths(result) == [("cat", "cat", 2)]


def test_the_lazy_inputs_of_a_transducer_keep_its_rest_arcs():
    tags = machine([(0, 1, "<rho>", "b")], {1: 0}, token_type=TABLE)
    assert lazy.project(with_special_arcs(tags, rest="<rho>"), "input").apply("cat") == "cat"


def test_a_near_string_may_have_any_word_on_a_rest_arc():
    model = with_rest(0.5)
    for word in ("dog", "cat", "dog"):
        assert nearest(word, model, words=True)[0][:2] == (word, 0.5)
        assert nearest(word, model)[0][:2] == (word, 0.5)
    costs = EditCosts({("dog", "hound"): 0}, match=1)
    assert nearest("dog", model, words=True, costs=costs)[0][:2] == ("hound", 0.5)
    rules = gk.cross("dog", "cur")
    assert nearest("dog", model, words=True, rewrite=rules)[0][:2] == ("cur", 0.5)


def test_special_arcs_do_not_hide_a_choice_of_epsilon_from_determinize():
    def marked(arcs, finals):
        return with_special_arcs(machine(arcs, finals, token_type=TABLE), rest="<rho>")

    with pytest.raises(gk.errors.NotFunctional):
        determinize(marked([(0, 1, 0, "c"), (0, 2, "b", "c"), (1, 2, "b", "<unk>")], {2: 0}))
    with pytest.raises(gk.errors.NotFunctional):
        determinize(marked([(0, 1, 0, "c")], {0: 0, 1: 0}))
    assert determinize(marked([(0, 1, "<rho>"), (1, 2, 0, "c")], {2: 0})).apply("cat") == "cat c"
