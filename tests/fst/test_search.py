import math
import random
from itertools import combinations

import pytest

import grmkit as gk
from grmkit.fst import Span, formats
from tests.oracle import SEMIRINGS, A, B, assert_same, machine, random_machine, relation, strings


def outputs_of(pairs, text):
    return {bytes(o).decode(): cost for (i, o), cost in pairs.items() if i == tuple(text.encode())}


@pytest.mark.parametrize("semiring", SEMIRINGS)
def test_nbest_is_the_head_of_the_sorted_outputs(semiring):
    for seed in range(80):
        fst = random_machine(seed, semiring, acyclic=seed % 2, silent_inputs=seed % 2)
        pairs = relation(fst, 4)
        for text in strings("ab", 3):
            expected = outputs_of(pairs, text)
            if not expected:
                with pytest.raises(gk.NoMatch):
                    fst.apply(text)
                continue
            found = fst.nbest(text, 4)
            assert_same([path.weight for path in found], sorted(expected.values())[:4])
            assert_same([path.weight for path in found], [expected[path.output] for path in found])
            assert len({path.output for path in found}) == len(found)
            assert fst.apply(text) == found[0].output


def test_cycles_that_only_write_are_searched():
    for seed in range(60):
        fst = random_machine(seed, states=4)
        pairs = relation(fst, 2, 8)
        for text in strings("ab", 2):
            if expected := outputs_of(pairs, text):
                best = fst.nbest(text, 1)[0]
                assert best.weight == min(expected.values())


def test_the_answer_is_the_same_before_and_after_the_lookahead_is_built():
    ballast = machine([(0, 1, "z")] * 2000, {1: 0})
    texts = list(strings("ab", 4))
    for seed in range(20):
        tied = random_machine(seed, weighted=False, states=7) | ballast
        cold = [gk.fst.arcsort(tied).apply_many([text])[0] for text in texts]
        tied.apply_many(["z" * 2000])
        assert tied.apply_many(texts) == cold


def test_a_tie_goes_the_way_that_it_does_in_openfst(pynini):
    for arcs in ([("a", "x"), ("a", "y")], [("", "x"), ("", "y")]):
        fst = machine([(0, 1, *arcs[0]), (0, 2, *arcs[1]), (1, 3, "b"), (2, 3, "b")], {3: 0})
        text, peer = arcs[0][0] + "b", pynini.Fst.read_from_string(formats.to_bytes(fst))
        assert fst.apply(text) == pynini.shortestpath(text @ peer).string() == "yb"


def test_labels_that_share_a_lookahead_bit_are_told_apart():
    letters = [chr(0x400 + 255 * n) for n in range(4)]
    fst = gk.fst.union(
        *(gk.cross(gk.fst.text(c, token_type="utf8"), str(n)) for n, c in enumerate(letters))
    )
    assert fst.star().apply("".join(letters) * 300) == "0123" * 300


def test_a_negative_epsilon_wins_a_near_tie():
    fst = machine([(0, 2, "a", "X", 1), (0, 1, "a", "Y", 2), (1, 2, 0, 0, -1.0001)], {2: 0})
    assert fst.nbest("a", 1)[0][1:3] == ("Y", pytest.approx(0.9999))


def test_a_negative_epsilon_cycle_matters_only_on_an_accepting_path():
    fst = machine([(0, 1, A), (1, 1, 0, 0, -1), (1, 2, B), (0, 3, A), (3, 2, A)], {2: 0})
    assert fst.apply("aa") == "aa"
    with pytest.raises(gk.Divergent, match="negative cost -1"):
        fst.apply("ab")


def test_in_the_log_semiring_the_best_output_need_not_have_the_best_path():
    arcs = [(0, 1, "a", out, -math.log(p)) for out, p in [("x", 0.4), ("y", 0.3), ("y", 0.3)]]
    assert machine(arcs, {1: 0}, semiring="log").apply("a") == "y"
    assert machine(arcs, {1: 0}).apply("a") == "x"


def test_inverse_runs_from_output_to_input():
    assert gk.cross("1", "one").apply("one", inverse=True) == "1"


def test_spans_count_characters_and_part_copies_from_changes():
    fst = gk.fst.union("é", "a", " ", gk.cross("5", "fünf"), gk.cross("€", "")).star()
    [path] = fst.nbest("éa 5 €a", 1)
    assert path.output == "éa fünf a"
    assert path.spans == (
        Span((0, 3), (0, 3)),
        Span((3, 4), (3, 7)),
        Span((4, 5), (7, 8)),
        Span((5, 6), (8, 8)),
        Span((6, 7), (8, 9)),
    )


def test_spans_of_words_leave_out_the_spaces_around_them():
    fst = gk.string_map({"the": "the", "big cat": "lion"}, token_type=gk.SymbolTable()).star()
    [path] = fst.nbest(" the  big cat ", 1)
    assert (path.output, path.spans) == ("the lion", (Span((1, 4), (0, 3)), Span((6, 13), (4, 8))))


@pytest.mark.parametrize(
    ("text", "offset", "reason"),
    [
        ("12x", 2, 'unexpected "x" at offset 2'),
        ("é1è", 2, 'unexpected "è" at offset 2'),
        ("1é", 2, "it ends too soon"),
        ("", 0, "it ends too soon"),
        ("1?1", 1, r'unexpected "\?"'),
    ],
)
def test_no_match_says_how_far_the_input_got(text, offset, reason):
    dead_end = gk.fst.text("1?") + machine([(0, 0, "1")], {})
    fst = (gk.fst.text("é").optional() + gk.fst.union("1", "2")).plus() | dead_end
    with pytest.raises(gk.NoMatch, match=reason) as raised:
        fst.apply(text)
    assert raised.value.offset == offset


def test_input_is_only_text():
    words = gk.fst.text("go", token_type=gk.SymbolTable())
    with pytest.raises(gk.NoMatch, match='unknown word "<eps>" at offset 3'):
        words.apply("go <eps>")
    assert gk.fst.text("[0]\\n").apply("[0]\\n") == "[0]\\n"
    for text in ("a\0", "\ud800"):
        with pytest.raises(gk.InvalidArgument, match=r"NUL|surrogate"):
            gk.fst.text("a").apply(text)


@pytest.mark.parametrize("texts", ["a", None, 3])
def test_apply_many_takes_several_texts(texts):
    with pytest.raises(gk.InvalidArgument):
        gk.fst.text("a").apply_many(texts)


def test_apply_many_keeps_the_order_on_any_number_of_threads():
    fst = gk.string_map({str(digit): "abcdefghi"[digit] for digit in range(9)}).star()
    texts = [str(n) for n in range(1000)]
    expected = [
        None if "9" in text else text.translate(str.maketrans("012345678", "abcdefghi"))
        for text in texts
    ]
    assert fst.apply_many(texts) == fst.apply_many(iter(texts), jobs=3) == expected


def test_a_machine_with_more_sets_of_labels_than_the_lookahead_can_number_is_searched_right():
    triples = list(combinations(range(33, 108), 3))
    assert len(triples) > 2**16
    arcs = [(0, state, 0, 0, state) for state in range(2, len(triples) + 2)]
    arcs += [(state, 1, label) for state, each in enumerate(triples, 2) for label in each]
    fst = machine(arcs, {1: 0})
    fst.apply_many(["!" * 2000])
    for label in (33, 70, 107):
        cheapest = next(state for state, each in enumerate(triples, 2) if label in each)
        assert fst.nbest(chr(label), 1)[0].weight == cheapest


def test_the_lookahead_finds_every_arc_among_bytes_wider_labels_and_repeats():
    labels = [1, 63, 64, 65, 127, 128, 191, 192, 254, 255, 256, 257, 510, 0x4E00]
    for seed in range(30):
        rng = random.Random(seed)
        drawn = [(rng.choice(labels), rng.randrange(100)) for _ in range(rng.randrange(1, 30))]
        arcs = [(0, 1, label, label, cost) for label, cost in drawn]
        fst = machine([(0, 2, 0), *arcs], {1: 0}, token_type="utf8")
        fst.apply_many(["a" * 2000])
        for label in labels:
            if costs := [cost for each, cost in drawn if each == label]:
                assert fst.nbest(chr(label), 1)[0].weight == min(costs)
            else:
                assert fst.apply_many([chr(label)]) == [None]
