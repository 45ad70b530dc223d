import math
import random
from itertools import product

import pytest

import grmkit as gk
from grmkit.fst import backoff_to_failure, complement, expand_special_arcs, lazy, with_special_arcs
from tests.oracle import (
    SEMIRINGS,
    A,
    B,
    C,
    assert_same,
    machine,
    random_machine,
    relation,
    strings,
    summed,
)

PHI, RHO, SIGMA = b"#%*"


def random_special(seed, semiring):
    rng, arcs = random.Random(seed), []
    for state in range(4):
        for label in rng.sample([A, A, B, RHO, SIGMA], rng.randrange(3)):
            arcs.append(
                (state, rng.randrange(4), label, rng.choice([label, C, 0]), rng.randrange(4))
            )
        if state < 3 and rng.random() < 0.7:
            arcs.append((state, rng.randrange(state + 1, 4), PHI, PHI, rng.randrange(4)))
    fst = machine(arcs, {rng.randrange(4): 1, 3: 0}, semiring=semiring)
    return with_special_arcs(fst, failure="#", rest="%", any="*")


def by_definition(fst, state, labels):
    """Each (output, cost) for `labels` from `state`."""
    arcs = fst.arcs(state)
    if not labels and fst.final(state) != math.inf:
        return [((), fst.final(state))]
    taken = [arc for arc in arcs if labels and arc.input == labels[0]]
    taken = taken or [arc for arc in arcs if labels and arc.input == RHO]
    taken += [arc for arc in arcs if labels and arc.input == SIGMA]
    if not taken:
        failures = (arc for arc in arcs if arc.input == PHI)
        return [
            (o, arc.weight + w)
            for arc in failures
            for o, w in by_definition(fst, arc.target, labels)
        ]
    return [
        (
            tuple(filter(None, [labels[0] if arc.output == arc.input else arc.output])) + output,
            arc.weight + cost,
        )
        for arc in taken
        for output, cost in by_definition(fst, arc.target, labels[1:])
    ]


@pytest.mark.parametrize("semiring", SEMIRINGS)
def test_every_way_of_reading_special_arcs_follows_their_definition(semiring):
    for seed in range(25):
        fst = random_special(seed, semiring)
        spelt_out = expand_special_arcs(fst)
        for text in strings("abz", 2):
            labels = tuple(text.encode())
            expected = summed(
                semiring, (((labels, o), w) for o, w in by_definition(fst, 0, labels))
            )
            for each in (fst, spelt_out, lazy.arcsort(fst), lazy.union(fst)):
                assert_same(relation(gk.fst.compose(text, each)), expected)
            found = fst.nbest(text, 99) if expected else []
            assert_same(
                {(labels, tuple(path.output.encode())): path.weight for path in found}, expected
            )


def test_a_rest_arc_copies_words_of_another_table():
    table = gk.SymbolTable(["<rho>", "cat"])
    rule = machine([(0, 0, "<rho>"), (0, 0, "cat", "")], {0: 0}, token_type=table)
    sentence = gk.fst.text("my cat sleeps", token_type=gk.SymbolTable())
    assert (sentence @ with_special_arcs(rule, rest="<rho>")).apply("my cat sleeps") == "my sleeps"


@pytest.mark.parametrize("token_type", ["byte", gk.SymbolTable(["a", "b"])])
def test_back_off_epsilons_become_exact(token_type):
    arcs = [(0, 0, "a", "a", 5), (0, 1, 0, 0, 1), (1, 0, "a", "a", 1), (1, 0, "b", "b", 2)]
    model = machine(arcs, {1: 0}, token_type=token_type)
    exact = backoff_to_failure(model)
    assert [fst.nbest("a", 1)[0].weight for fst in (model, exact)] == [3, 6]
    assert (exact.nbest("b", 1)[0].weight, exact.is_acceptor) == (4, True)
    with pytest.raises(gk.InvalidArgument, match="state 0 has several back-off arcs"):
        backoff_to_failure(gk.fst.union("a", "b"))


def test_the_complement_has_the_other_strings():
    texts = list(strings("abé𝄞", 3))
    for seed in range(20):
        fst = random_machine(seed, acceptor=True, weighted=False)
        assert [each is None for each in complement(fst).apply_many(texts)] == [
            each is not None for each in fst.apply_many(texts)
        ]
    words = complement(gk.fst.text("go", token_type=gk.SymbolTable(["stop"])))
    assert words.apply_many(["go", "stop", "go go", "run"]) == [None, "stop", "go go", None]


@pytest.mark.parametrize("semiring", SEMIRINGS)
def test_lookahead_changes_no_weight(semiring):
    for seed in range(60):
        a, b = (random_machine(seed + n, semiring) for n in (0, 100))
        assert_same(
            relation(gk.fst.compose(a, b, lookahead=True), 2),
            relation(gk.fst.compose(a, b, lookahead=False), 2),
        )


def test_lookahead_builds_no_dead_ends_in_a_tree_of_pronunciations():
    # The words come out last, so without it every state of the grammar gets the whole tree.
    rng = random.Random(0)
    words = [f"w{n}" for n in range(500)]
    ends = (
        gk.cross(f"{n:03}.", "") + gk.cross("", gk.fst.text(word, token_type=gk.SymbolTable(words)))
        for n, word in enumerate(words)
    )
    lexicon = gk.fst.union(*ends).optimize().star()
    sentence = gk.fst.text(" ".join(rng.sample(words, 30)), token_type=lexicon.output_type)
    for pair in [(lexicon, sentence), (sentence, gk.fst.invert(lexicon))]:
        blind, seeing = (lazy.compose(*pair, lookahead=flag).expand() for flag in (False, None))
        useful = gk.fst.connect(seeing).num_states
        assert seeing.num_states <= useful + 2
        assert blind.num_states > 50 * useful


@pytest.mark.parametrize("token_type", ["byte", "utf8"])
@pytest.mark.parametrize("kinds", [["failure"], ["rest"], ["failure", "rest", "any"]])
def test_is_empty_says_whether_any_text_is_accepted(kinds, token_type):
    rng, answers = random.Random(0), set()
    specials = dict(zip(kinds, range(1, 4), strict=False))
    texts = ["".join(each) for size in range(4) for each in product("abz", repeat=size)]
    for _ in range(150):
        builder = gk.FstBuilder(token_type=token_type)
        builder.set_final(builder.add_states(4)[rng.randrange(1, 4)])
        for state in range(3):
            for label in rng.sample([A, B, *specials.values()], 2):
                builder.add_arc(state, rng.randrange(state + 1, 4), label)
        fst = with_special_arcs(builder.build(), **specials)
        assert fst.is_empty == all(each is None for each in fst.apply_many(texts, jobs=1))
        answers.add(fst.is_empty)
    assert answers == {True, False}


def test_a_rest_arc_for_the_words_that_a_table_lacks_is_not_empty():
    builder = gk.FstBuilder(token_type=gk.SymbolTable(["<rho>", "a"]))
    start, final, dead_end = builder.add_states(3)
    builder.add_arc(start, final, "<rho>")
    builder.add_arc(start, dead_end, "a")
    builder.set_final(final)
    fst = with_special_arcs(builder.build(), rest="<rho>")
    assert fst.apply_many(["zzz"], jobs=1) != [None]
    assert not fst.is_empty


def test_an_arc_that_blocks_the_only_path_makes_a_machine_empty():
    builder = gk.FstBuilder()
    start, behind, dead_end, final = builder.add_states(4)
    builder.add_arc(start, behind, 1)
    builder.add_arc(behind, final, A)
    builder.set_final(final)
    assert not with_special_arcs(builder.build(), failure=1).is_empty
    builder.add_arc(start, dead_end, A)
    assert with_special_arcs(builder.build(), failure=1).is_empty
