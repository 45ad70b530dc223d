"""Posteriors and pruning, against lists of all paths."""

import math
from functools import reduce

import numpy as np
import pytest

import grmkit as gk
from grmkit.fst import semirings
from tests.fst.test_against_pynini import ours, theirs
from tests.oracle import machine, paths, random_machine
from tests.rings import DISTRIBUTIVE, Bottleneck, Matrices, Reals, close, every_ring, random_in


def numbered(fst):
    """The machine in which each arc reads its own number, from 1."""
    states = range(fst.num_states)
    arcs = [(q, arc) for q in states for arc in fst.arcs(q)]
    rows = [(q, arc.target, at, at, arc.weight) for at, (q, arc) in enumerate(arcs, 1)]
    return machine(rows, {q: fst.final(q) for q in states}, semiring=fst.semiring)


def walks(fst, state, weight):
    """The labels, states and weight of each accepting path of an acyclic machine."""
    ring = fst.semiring
    if (total := ring.times(weight, fst.final(state))) != ring.zero:
        yield (), (state,), total
    for arc in fst.arcs(state):
        for labels, states, total in walks(fst, arc.target, ring.times(weight, arc.weight)):
            yield (arc.input, *labels), (state, *states), total


def all_walks(fst):
    return [] if fst.start is None else list(walks(fst, fst.start, fst.semiring.one))


@every_ring(*DISTRIBUTIVE, "commutative", "divisible")
def test_a_posterior_is_the_share_of_the_paths_that_use_an_arc(ring):
    def total(weights):
        return reduce(ring.plus, weights, ring.zero)

    for seed in range(15):
        fst = numbered(random_in(ring, seed, acyclic=True, states=6))
        if not (every := all_walks(fst)):
            continue
        whole = total(weight for *_, weight in every)
        found = gk.fst.posteriors(fst)
        arcs, finals = found.arcs, found.finals
        assert (len(arcs), len(finals)) == (fst.num_arcs, fst.num_states)
        for label, share in enumerate(arcs.tolist(), 1):
            expected = total(weight for labels, _, weight in every if label in labels)
            assert close(ring.times(ring.check(share), whole), expected)
        for state, share in enumerate(finals.tolist()):
            expected = total(weight for _, states, weight in every if states[-1] == state)
            assert close(ring.times(ring.check(share), whole), expected)


def test_on_a_cycle_it_is_the_expected_count_and_dead_cycles_do_not_matter():
    arcs = [(0, 0, "a", "a", 0.75), (0, 1, "b", "b", 0.1), (0, 2, "c"), (2, 2, "d", "d", 5)]
    shares = gk.fst.posteriors(
        machine([*arcs, (3, 3, "e"), (3, 1, "f")], {1: 0.5}, semiring="probability")
    )
    assert shares.arcs == pytest.approx([3, 1, 0, 0, 0, 0])
    assert shares.finals == pytest.approx([0, 1, 0, 0])


@pytest.mark.parametrize("name", ["log", "log64", "probability", "expectation"])
def test_posteriors_do_not_underflow_on_a_long_machine(name):
    length, builder = 50_000, gk.FstBuilder(semiring=name)
    ring = builder.build().semiring
    builder.set_final(builder.add_states(length + 1)[-1])
    for label, probability in enumerate([0.003, 0.001], 1):
        states = np.arange(length)
        builder.add_arcs(states, states + 1, label, label, ring.from_cost(-math.log(probability)))
    shares = gk.fst.posteriors(builder.build()).arcs.tolist()
    found = np.exp([-ring.cost(share) for share in shares])
    assert np.abs(found - [0.75, 0.25] * length).max() < 1e-6


def test_posteriors_name_what_is_wrong():
    with pytest.raises(gk.InvalidArgument, match="accepts nothing"):
        gk.fst.posteriors(machine([(0, 1, "a")], {}))
    with pytest.raises(gk.Divergent, match='"a"'):
        gk.fst.posteriors(gk.fst.text("a", semiring="log").star())
    with pytest.raises(gk.InvalidArgument, match="not commutative"):
        gk.fst.posteriors(gk.fst.text("a", weight=(1, 2, 3, 4), semiring=Matrices()))
    with pytest.raises(gk.InvalidArgument, match="underflows"):
        gk.fst.posteriors(gk.fst.closure(gk.fst.text("a", weight=1e-9, semiring=Reals()), 99, 99))


def is_no_worse(ring, a, b):
    return ring.plus(a, b) == a if ring.selective else ring.cost(a) <= ring.cost(b) + 1e-6


def best_of(ring, weights):
    return reduce(lambda a, b: a if is_no_worse(ring, a, b) else b, weights)


@every_ring("ordered", *DISTRIBUTIVE)
def test_pruning_keeps_the_arcs_of_the_paths_within_the_threshold(ring):
    for seed in range(15):
        fst = numbered(random_in(ring, seed, acyclic=True, states=6))
        every = all_walks(fst)
        for threshold in [ring.one, fst.arcs(0)[0].weight] if every else []:
            limit = ring.times(best_of(ring, [weight for *_, weight in every]), threshold)
            good = [labels for labels, _, weight in every if is_no_worse(ring, weight, limit)]
            pruned = gk.fst.prune(fst, threshold)
            assert set(pruned.labels("input")) == {label for labels in good for label in labels}
            assert set(good) <= {labels for labels, *_ in all_walks(pruned)}


@every_ring("ordered", *DISTRIBUTIVE)
def test_a_number_of_states_keeps_whole_paths_and_the_best_first(ring):
    for seed in range(12):
        fst = numbered(random_in(ring, seed, acyclic=True, states=8))
        every, kept_before = all_walks(fst), set()
        for most in range(fst.num_states + 1) if every else []:
            pruned = gk.fst.prune(fst, size=most)
            kept = {labels for labels, *_ in all_walks(pruned)}
            assert pruned.num_states <= most
            assert kept >= kept_before
            kept_before = kept
            best = best_of(ring, [weight for *_, weight in every])
            ties = [walk for walk in every if is_no_worse(ring, walk[2], best)]
            if kept or all(len(states) <= most for _, states, _ in ties):
                assert kept & {labels for labels, *_ in ties}
        assert kept_before == {labels for labels, *_ in every}


def test_the_states_of_the_worst_paths_go_first():
    words = gk.string_map([("aa", "aa", 3), ("bb", "bb", 1), ("cc", "cc", 2), ("dd", "dd", 4)])
    for most, expected in [(2, ""), (3, "bb"), (4, "bb cc"), (5, "aa bb cc")]:
        pruned = gk.fst.prune(words, size=most)
        assert " ".join(path.input for path in gk.fst.paths(pruned)) == expected
    assert gk.fst.prune(words, 1, size=5).num_states == 4


def test_openfst_prunes_cyclic_machines_alike(pynini):
    for seed in range(60):
        fst = numbered(random_machine(seed, states=7))
        # OpenFst takes the best state first, which is wrong after a negative arc.
        fst = gk.fst.map_weights(fst, abs)
        for threshold in (0, 0.5, 2):
            peer = ours(pynini.prune(theirs(pynini, fst), weight=threshold))
            found = paths(gk.fst.prune(fst, threshold), most_arcs=4)
            assert sorted(found) == sorted(paths(peer, most_arcs=5))


def test_rounding_never_cuts_the_best_path():
    costs = np.random.default_rng(0).random(5000) * 10.0 ** (np.arange(5000) % 12 - 8)
    fst = machine([(q, q + 1, "a", "a", cost) for q, cost in enumerate(costs)], {5000: 0.1})
    assert gk.fst.prune(fst, 0).num_states == 5001
    assert gk.fst.prune(fst | "b" + fst.weighted(1), size=5003).apply("a" * 5000)


def test_pruning_names_what_is_wrong():
    strings = gk.fst.text("a", weight="x", semiring=semirings.LeftString())
    for act, message in [
        (lambda: gk.fst.prune("a"), "give a threshold"),
        (lambda: gk.fst.prune("a", -1), "threshold -1 asks for paths better than the best"),
        (lambda: gk.fst.prune("a", math.nan), "not a weight"),
        (lambda: gk.fst.prune("a", size=-1), "must be a count of states, not -1"),
        (lambda: gk.fst.prune(strings, size=3), "not ordered"),
    ]:
        with pytest.raises(gk.InvalidArgument, match=message):
            act()
    with pytest.raises(gk.Divergent, match='cycle on "a"'):
        gk.fst.prune(machine([(0, 0, "a", "a", -1)], {0: 0}), 1)
    assert gk.fst.prune(gk.FstBuilder(semiring=Bottleneck()).build(), 1).start is None
