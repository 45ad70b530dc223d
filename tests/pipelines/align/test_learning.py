import math
import random
from collections import Counter
from itertools import product

import pytest

import grmkit as gk
from grmkit.errors import InvalidArgument
from grmkit.pipelines.align import EditCosts, learn_costs, nearest

KNOWN = {("a", "a"): 0.35, ("é", "é"): 0.3, ("é", "e"): 0.12, ("a", ""): 0.05, ("", "h"): 0.03}
END = 0.15


def sampled(count):
    rng = random.Random(0)
    for _ in range(count):
        source = target = ""
        while edit := rng.choices([*KNOWN, None], [*KNOWN.values(), END])[0]:
            source, target = source + edit[0], target + edit[1]
        yield source, target


def test_it_recovers_the_edits_that_made_the_pairs(tmp_path):
    costs = learn_costs(sampled(3000), distribution="joint")
    learnt = {edit: math.exp(-cost) for edit, cost in costs.edits.items()}
    assert {edit: p for edit, p in learnt.items() if p > 0.005} == pytest.approx(KNOWN, abs=0.01)
    assert max(costs.edits.values()) <= costs.cost("e", "a") == costs.cost("z", "") < 11
    assert costs.cost("z", "z") == costs.cost("é", "é")
    costs.save(tmp_path / "costs.tsv")
    assert EditCosts.load(tmp_path / "costs.tsv") == costs


def test_conditional_costs_are_those_of_a_channel():
    costs = learn_costs(sampled(3000), distribution="conditional", jobs=2)
    assert math.exp(-costs.cost("é", "e")) == pytest.approx(0.97 * 0.12 / 0.42, abs=0.02)


def test_by_default_a_common_target_has_no_advantage():
    """An "a" that was meant is seldom typed as "x", and a "q" mostly is."""
    pairs = [("a", "a", 900), ("x", "a", 30), ("q", "q", 2), ("x", "q", 8)]
    words = gk.string_map(["a", "q"])
    [first, second] = nearest("x", words, 2, costs=learn_costs(pairs))
    assert (first.text, second.text) == ("q", "a")
    assert math.exp(-first.cost) == pytest.approx(0.8, abs=0.01)
    assert nearest("x", words, costs=learn_costs(pairs, distribution="joint"))[0].text == "a"


def alignments(source, target):
    if not source and not target:
        yield []
    for read, written in {(source[:1], target[:1]), (source[:1], ""), ("", target[:1])}:
        if read or written:
            for rest in alignments(source[len(read) :], target[len(written) :]):
                yield [(read, written), *rest]


def test_an_update_is_that_of_listing_all_alignments():
    pairs = [("ab", "ba", 50), ("aab", "b", 80), ("b", "ab", 30)]
    start = {(a, b): math.exp(-2 * (a != b)) for a, b in product(["", "a", "b"], repeat=2)}
    whole, counts = sum(start.values()), Counter()  # the pair of gaps stands for the end
    for source, target, times in pairs:
        found = list(alignments(source, target))
        weights = [math.prod(start[edit] / whole for edit in each) for each in found]
        for each, weight in zip(found, weights, strict=True):
            for edit in [*each, ("", "")]:
                counts[edit] += times * weight / sum(weights)
    learnt = learn_costs([*pairs, ("", "", 0.01)], distribution="joint", iterations=1).edits
    expected = {edit: math.log(counts.total() / n) for edit, n in counts.items() if any(edit)}
    assert learnt == pytest.approx(expected, abs=1e-3)


def test_words_from_a_file(tmp_path):
    lines = ["the <eps> cat\tthe <eps> kat\t3", "the  cat\tthe kat", "cat\tkat", "the", "\tum"]
    (tmp_path / "pairs").write_text("\n".join(lines))
    with pytest.warns(gk.GrmkitWarning, match="paired with itself: line 4"):
        costs = learn_costs(tmp_path / "pairs", words=True)
    assert set(costs.edits) == {("the", "the"), ("<eps>", "<eps>"), ("cat", "kat"), ("", "um")}


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([], "no examples"),
        (["a b"], r'examples\[0\]: "a b" is not a pair'),
        ([("a", "b"), ("a", "\0")], r"examples\[1\]: .* NUL"),
        ([("a", "b", 0)], "the count 0"),
    ],
)
def test_bad_pairs(pairs, message):
    with pytest.raises(InvalidArgument, match=message):
        learn_costs(pairs)


def test_empty_strings_teach_nothing():
    assert not learn_costs([("", "")], words=True).edits


def test_the_least_count_leaves_every_edit_possible():
    costs = learn_costs([("a", "a", 1), ("a", "b", 5e-324)])
    assert costs.insertion == pytest.approx(math.log(4) - math.log(5e-324), abs=0.5)
