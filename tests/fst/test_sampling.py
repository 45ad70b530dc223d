"""Random paths: that they are in the language, and as frequent as they should be."""

import math
import os
import random
import re
import signal
import threading
from collections import Counter

import numpy as np
import pytest

import grmkit as gk
from grmkit.fst import sampling
from tests.fst.test_pruning import all_walks, numbered
from tests.oracle import machine
from tests.rings import Matrices, close, every_ring, random_in

PHI = ord("~")


def assert_drawn_from(paths, odds):
    """Each input is within five standard deviations of its share of the `odds`."""
    counts, total = Counter(path.input for path in paths), sum(odds.values())
    assert counts.keys() <= odds.keys()
    for text, share in odds.items():
        mean = len(paths) * share / total
        assert abs(counts[text] - mean) <= 5 * math.sqrt(mean * (1 - share / total)) + 1


def test_random_generation_stays_in_the_language():
    for uniform in (False, True):
        found = gk.fst.sample(gk.regex("x*y"), 20, seed=1, uniform=uniform)
        assert len(found) == 20
        assert all(re.fullmatch("x*y", path.output) for path in found)
        assert len({path.output for path in found}) > 2


@every_ring()
def test_a_sample_is_a_path_with_its_weight(ring):
    for seed in range(6):
        fst = numbered(random_in(ring, seed, acyclic=True, states=6))
        weights = {bytes(labels).decode(): weight for labels, _, weight in all_walks(fst)}
        for path in gk.fst.sample(fst, 10, seed=seed, uniform=True) if weights else []:
            assert close(path.weight, weights[path.input])


@every_ring("has_costs")
def test_paths_come_by_their_true_probabilities(ring):
    for seed in range(4):
        fst = numbered(random_in(ring, seed, acyclic=True, states=5))
        odds = {bytes(labels).decode(): math.exp(-ring.cost(w)) for labels, _, w in all_walks(fst)}
        if odds:
            assert_drawn_from(gk.fst.sample(fst, 1500, seed=seed), odds)


def probabilities(arcs, finals):
    rows = [(source, target, label, label, p) for source, target, label, p in arcs]
    return machine(rows, finals, semiring="probability")


def test_a_convergent_cycle_counts_in_full_and_a_divergent_one_locally():
    arcs = [(0, 1, "a", 0.5), (0, 2, "b", 0.5), (0, 3, "c", 9), (3, 3, "", 9)]
    for loop, odds in [(0.75, {"a": 4, "b": 1}), (3, {"a": 1, "b": 1})]:
        fst = probabilities([*arcs, (1, 1, "", loop)], {1: 0.1, 2: 0.1})
        assert_drawn_from(gk.fst.sample(fst, 2000, seed=0), odds)


def test_uniform_choices_are_as_frequent_as_openfsts(pynini):
    fst = probabilities([(0, 1, "a", 0.9), (0, 2, "b", 0.1), (2, 1, "c", 0.9)], {1: 1, 2: 0.1})
    odds = {"a": 2, "b": 1, "bc": 1}
    assert_drawn_from(gk.fst.sample(fst, 2000, seed=0, uniform=True), odds)
    peer = pynini.randgen(pynini.union("a", "b", "bc").optimize(), npath=2000, seed=1)
    assert_drawn_from([gk.fst.Path(text, text, 0, ()) for text in peer.paths().istrings()], odds)


def test_a_seed_gives_the_same_paths_everywhere():
    def draw(n, seed):
        return [path.input for path in gk.fst.sample(gk.regex("[a-z]{4}"), n, seed=seed)]

    assert draw(3, 7) == draw(2000, 7)[:3] == ["ccxq", "iuhz", "bdsi"]
    assert len(set(draw(3000, 7))) > 2950
    assert len({tuple(draw(5, seed)) for seed in (None, None, 0, 1, -1)}) == 5


def test_max_length_leaves_the_shorter_paths_their_odds():
    fst = probabilities([(0, 0, "a", 0.5)], {0: 0.5})
    assert_drawn_from(gk.fst.sample(fst, 2000, seed=0, max_length=2), {"": 4, "a": 2, "aa": 1})
    assert gk.fst.sample("abc", max_length=3)[0].input == "abc"
    with pytest.raises(gk.BudgetExceeded, match="no path of 2 arcs or fewer"):
        gk.fst.sample("abc", max_length=2)


def test_walks_are_steered_to_an_end_that_they_would_never_find():
    needle = gk.fst.determinize(gk.regex("[a-z]*needleinhaystack"))
    for path in gk.fst.sample(needle, 5, seed=0, max_length=40):
        assert re.fullmatch("[a-z]{0,24}needleinhaystack", path.input)


def with_failures(seed):
    """Failure arcs lead to lower states. All else is small, or gives way to the last state."""
    rng, arcs = random.Random(seed), []
    for state in range(4):
        arcs += [
            (state, rng.randrange(4), rng.choice(["a", "b", "c", "a", ""]), rng.randint(0, 3) / 25)
            for _ in range(rng.randint(1, 4))
        ]
        arcs += [(state, rng.randrange(state), PHI, rng.choice([0.5, 1.25]))] if state else []
    finals = {0: 0.1, rng.randrange(4): 0.4}
    arcs = [(3 - source, 3 - target, *rest) for source, target, *rest in arcs]
    plain = probabilities(arcs, {3 - state: weight for state, weight in finals.items()})
    return gk.fst.with_special_arcs(plain, failure=PHI)


def test_failure_arcs_are_followed_by_the_true_probabilities(monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_ARCS_TO_EXPAND", 0)
    for seed in range(12):
        fst = with_failures(seed)
        plain = gk.fst.expand_special_arcs(fst)
        sums = gk.fst.shortestdistance(plain, reverse=True)
        assert [math.exp(-cost) for cost in sampling._endings(fst)] == pytest.approx(sums, rel=1e-4)
        short = gk.fst.closure(gk.fst.convert(gk.regex("[abc]"), "probability"), 0, 2)
        odds = {path.input: path.weight for path in gk.fst.nbest_strings(short @ plain, 20)}
        found = gk.fst.sample(fst, 2000, seed=seed)
        assert_drawn_from([path for path in found if len(path.input) <= 2], odds)


def test_a_state_may_inherit_next_to_nothing(monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_ARCS_TO_EXPAND", 0)
    arcs = [(0, 2, "a", 0.25), (0, 1, PHI, 1024), (1, 2, "a", 1), (1, 2, "b", 0.75 / 1024)]
    fst = gk.fst.with_special_arcs(probabilities(arcs, {2: 1}), failure=PHI)
    found = gk.fst.sample(fst, 2000, seed=0)
    assert_drawn_from(found, {"a": 1, "b": 3})
    assert {path[1:3] for path in found} == {("a", 0.25), ("b", 0.75)}


def test_an_infinite_machine_is_sampled_where_it_is_visited():
    def arcs(place):
        depth, is_closing = place
        opening = [] if is_closing else [("(", "(", None, (depth + 1, False))]
        return (
            opening + [(")", ")", None, (depth - 1, True))] * (depth > 0) + [("!", "!", 0, "dead")]
        )

    fst = gk.fst.lazy.define(
        (0, False),
        lambda place: 0.0 if place != "dead" and place[0] == 0 else None,
        lambda place: [] if place == "dead" else arcs(place),
    )
    found = {path.input for path in gk.fst.sample(fst, 500, seed=0)}
    assert {"", "()", "(())"} <= found <= {"(" * k + ")" * k for k in range(20)}
    assert fst.num_expanded < 50


def test_a_walk_without_end_hears_ctrl_c():
    endless = gk.fst.lazy.define(0, lambda _: None, lambda _: [("", "", None, 0)])
    with pytest.raises(gk.BudgetExceeded, match="no path of 10000 arcs"):
        gk.fst.sample(endless)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        gk.fst.sample(endless, max_length=50_000_000)
    signal.signal(signal.SIGINT, before)


def test_what_is_wrong_is_named():
    with pytest.raises(gk.NoMatch, match="accepts nothing"):
        gk.fst.sample(machine([(0, 0, "a")], {}))
    with pytest.raises(gk.InvalidArgument, match=r"(?s)has no `cost`.*uniform"):
        gk.fst.sample(gk.fst.text("a", semiring=Matrices()))
    with pytest.raises(gk.InvalidArgument, match="`n` must be from 0"):
        gk.fst.sample("a", -1)
    assert gk.fst.sample("a", 0) == []


def test_a_seed_may_come_from_numpy():
    fst = gk.regex("[a-z]{9}")
    assert gk.fst.sample(fst, seed=np.int64(3)) == gk.fst.sample(fst, seed=3)
