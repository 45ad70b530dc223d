import math
import random

import numpy as np
import pytest

import grmkit as gk
from grmkit.fst import Arc
from tests.oracle import A, B, relation


def test_arcs_may_come_in_any_order_and_keep_it_within_a_state():
    builder = gk.FstBuilder()
    first, second = builder.add_states(2)
    builder.add_arc(second, first, "b")
    builder.add_arc(first, second, B, A, 0.5)
    builder.add_arc(first, second, "a", "")
    builder.set_final(first, 2)
    builder.start = second
    fst = builder.build()
    assert (fst.start, fst.final(first), fst.final(second)) == (second, 2, math.inf)
    assert fst.arcs(first) == [Arc(B, A, 0.5, second), Arc(A, 0, 0, second)]

    builder.add_arc(first, first, "c")
    assert (fst.num_arcs, builder.build().num_arcs) == (3, 4)


def test_a_text_of_several_labels_makes_a_chain():
    builder = gk.FstBuilder()
    state = builder.add_state()
    builder.add_arc(state, state, "é", "e", 1)
    builder.set_final(state)
    assert builder.build().nbest("éé", 1)[0][1:3] == ("ee", 2)


def test_arrays_go_in_and_come_out_without_a_copy():
    builder = gk.FstBuilder()
    builder.add_states(4)
    builder.add_arcs(np.arange(3), np.arange(1, 4), A, weights=[1, 2, 3])
    fst = builder.build()
    offsets, finals, arcs = fst.arrays()
    assert np.shares_memory(arcs, fst.arrays().arcs)
    del fst
    assert (list(offsets), list(arcs["weight"]), arcs.itemsize) == ([0, 1, 2, 3, 3], [1, 2, 3], 16)
    assert np.isinf(finals).all()
    assert not arcs.flags.writeable
    assert len(gk.fst.union().arrays().arcs) == 0


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda builder: builder.add_arc(0, 1, A), "state 1 has not been added"),
        (lambda builder: builder.add_arc(0, 0, -1), "label -1"),
        (lambda builder: builder.add_arc(0, 0, A, A, math.nan), "nan is not a weight"),
        (lambda builder: builder.set_final(0, -math.inf), "-inf is not a weight"),
        (lambda builder: builder.add_arcs(0, 7, A), "an arc to state 7"),
        (lambda builder: builder.add_arcs(7, 0, A), "leaves state 7"),
        (lambda builder: builder.add_arcs(0, 0, 2**40), "must be integers"),
        (lambda builder: builder.add_arcs(0, 0, A, weights=math.nan), "NaN"),
        (lambda builder: builder.add_arcs([0, 0], [0, 0, 0], A), "do not fit together"),
    ],
)
def test_bad_parts_are_refused(act, message):
    builder = gk.FstBuilder()
    builder.add_state()
    with pytest.raises(gk.InvalidArgument, match=message):  # noqa: PT012
        act(builder)
        builder.build()


@pytest.mark.parametrize(("semiring", "twice"), [("tropical", 1), ("log", 1 - math.log(2))])
def test_string_map_takes_every_form_of_entry(semiring, twice):
    entries = ["a", ("ab", "b"), ("b", "", 1), ("b", "", 1), ("", "a", 2)]
    expected = {((A,), (A,)): 0, ((A, B), (B,)): 0, ((B,), ()): twice, ((), (A,)): 2}
    assert relation(gk.string_map(entries, semiring=semiring)) == pytest.approx(expected, abs=1e-6)
    assert gk.string_map([]).is_empty
    with pytest.raises(gk.InvalidArgument, match="is not an entry"):
        gk.string_map([("a", 1)])


@pytest.mark.parametrize("token_type", ["byte", "utf8"])
def test_string_map_is_the_minimal_union(token_type):
    for seed in range(30):
        rng = random.Random(seed)
        words = ["".join(rng.choices("abé", k=rng.randrange(4))) for _ in range(60)]
        pairs = list(zip(words, words[::-1] if seed % 2 else words, strict=True))
        fst = gk.string_map(pairs if seed % 2 else words, token_type=token_type)
        parts = (gk.cross(gk.fst.text(a, token_type=token_type), b) for a, b in pairs)
        expected = gk.fst.union(*parts).optimize()
        assert (fst.num_states, relation(fst, 6)) == (expected.num_states, relation(expected, 6))
    for bad in ("a\0", "\ud800"):
        with pytest.raises(gk.InvalidArgument, match="at offset"):
            gk.string_map(["a", bad], token_type=token_type)


def test_string_map_from_letters_to_phones():
    lexicon = gk.string_map({"sun": "S AH N"}, output_type=gk.SymbolTable())
    assert (lexicon.apply("sun"), lexicon.apply("S AH N", inverse=True)) == ("S AH N", "sun")


@pytest.mark.parametrize("count", [-1, 2**40])
def test_an_impossible_number_of_states_is_refused(count):
    with pytest.raises(gk.InvalidArgument, match="cannot add"):
        gk.FstBuilder().add_states(count)


def test_states_that_would_pass_the_memory_limit_are_refused():
    before = gk.fst.set_memory_limit(1 << 30)
    try:
        with pytest.raises(gk.BudgetExceeded, match="2,000,000,000 states"):
            gk.FstBuilder().add_states(2_000_000_000)
    finally:
        gk.fst.set_memory_limit(before)
