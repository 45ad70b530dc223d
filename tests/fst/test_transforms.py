import random

import pytest

import grmkit as gk
from tests.oracle import machine


@pytest.mark.parametrize("count", [2, 3, 4, 5, 8, 9, 23, 40, 41, 500])
@pytest.mark.parametrize("highest", [3, 127, 128, 20_000, 2**31 - 1])
@pytest.mark.parametrize("side", ["input", "output"])
def test_arcs_are_sorted_and_equals_keep_their_order(count, highest, side):
    rng = random.Random(count)
    labels = [0, highest, *(rng.randint(0, highest) for _ in range(40))]
    fst = machine([(0, 1, *rng.choices(labels, k=2), cost) for cost in range(count)], {1: 0})
    expected = sorted(fst.arcs(0), key=lambda arc: getattr(arc, side))
    assert gk.fst.arcsort(fst, side).arcs(0) == expected


def test_low_and_high_labels_are_changed_and_others_stay():
    labels = [0, 1, 5, 6, 270, 300, 10**6, 2**31 - 1]
    changes = {0: 9, 5: 10**6, 270: 0, 10**6: 5}
    fst = machine([(0, 1, label, label, 0) for label in labels], {1: 0})
    arcs = gk.fst.relabel(fst, input=changes).arcs(0)
    assert [arc[:2] for arc in arcs] == [(changes.get(label, label), label) for label in labels]
