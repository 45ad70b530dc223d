"""Expected counts and likelihoods, against listing the paths."""

import math
import threading
from collections import defaultdict

import numpy as np
import pytest

import grmkit as gk
from grmkit import _core
from tests.fst.training.machines import (
    SIDES,
    costs,
    edits,
    probabilities,
    random_cascade,
    random_examples,
    whole,
)
from tests.oracle import extended, machine, paths

FIXED = [(), ("before",), ("after",), ("before", "after")]


def facing(text, fixed, outer):
    """The probability of each string that the middle may have on one side, or None for any."""
    if fixed is None:
        return None if text is None else {tuple(text.encode()): 1.0}
    strings = defaultdict(float)
    for *sides, cost in paths(fixed):
        if text is None or sides[outer] == tuple(text.encode()):
            strings[sides[1 - outer]] += math.exp(-cost)
    return strings


def enumerated(fst, inputs, outputs):
    """The probability of all paths, and the sum of each one's probability times its counts."""
    weights = probabilities(fst)
    arcs = [(state, arc) for state in range(fst.num_states) for arc in fst.arcs(state)]
    unit = np.eye(len(weights))

    def further(strings, so_far, label):
        if strings is None:
            return ()
        longer = extended(so_far, label)
        return longer if any(each[: len(longer)] == longer for each in strings) else None

    total, counts = 0.0, np.zeros(len(weights))
    front = {(fst.start, (), ()): (1.0, np.zeros(len(weights)))}
    while sum(mass for mass, _ in front.values()) > 1e-12 * total:
        following = defaultdict(lambda: (0.0, 0.0))
        for (state, read, written), (mass, used) in front.items():
            final = len(arcs) + state
            weight = weights[final]
            for strings, string in (inputs, read), (outputs, written):
                weight *= 1 if strings is None else strings.get(string, 0)
            total += mass * weight
            counts += weight * (used + mass * unit[final])
            for index, (source, arc) in enumerate(arcs):
                place = (
                    arc.target,
                    further(inputs, read, arc.input),
                    further(outputs, written, arc.output),
                )
                if source == state and None not in place:
                    masses, uses = following[place]
                    weight = weights[index]
                    following[place] = (
                        masses + weight * mass,
                        uses + weight * (used + mass * unit[index]),
                    )
        front = following
    return total, counts


@pytest.mark.parametrize("sides", SIDES)
@pytest.mark.parametrize("fixed", FIXED, ids="-".join)
@pytest.mark.parametrize("seed", range(12))
def test_counts_are_those_of_the_listed_paths(seed, fixed, sides):
    before, fst, after = cascade = random_cascade(seed, fixed)
    examples = random_examples(seed, cascade, sides)
    found = gk.fst.train(fst, examples, before=before, after=after, iterations=0)
    likelihood, expected = 0, 0
    for input, output, times in examples:
        total, counts = enumerated(found.fst, facing(input, before, 0), facing(output, after, 1))
        likelihood += times * math.log(total)
        expected += times * counts / total
    assert found.log_likelihoods == pytest.approx([likelihood], abs=1e-4)
    assert [*found.arc_counts, *found.final_counts] == pytest.approx(expected, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("sides", SIDES)
@pytest.mark.parametrize("seed", range(20))
def test_likelihood_between_cyclic_machines_is_that_of_their_composition(seed, sides):
    before, fst, after = cascade = random_cascade(seed, ("before", "after"), cyclic_ends=True)
    examples = random_examples(seed, cascade, sides)
    found = gk.fst.train(fst, examples, before=before, after=after, iterations=2)
    trained = whole(before, found.fst, after)
    cost = sum(times * gk.fst.total_weight(whole(x, trained, y)) for x, y, times in examples)
    assert found.log_likelihoods[-1] == pytest.approx(-cost, abs=1e-4)


def test_long_strings_do_not_underflow():
    coin = machine([(0, 0, "h"), (0, 0, "t")], {0: 0})
    found = gk.fst.train(coin, ["hht" * 33_333])
    expected = np.array([66_666, 33_333, 1])
    assert probabilities(found.fst) == pytest.approx(expected / 100_000, rel=1e-5)
    assert found.log_likelihoods[0] == pytest.approx(-100_000 * math.log(3))
    assert found.log_likelihoods[-1] == pytest.approx(expected @ np.log(expected / 100_000))


def test_a_long_pair_is_counted_in_full():
    # It also has more nodes than are numbered without hashing.
    fst = edits("ab", "ab")
    found = gk.fst.train(fst, [("ab" * 550, "aab" * 350)], iterations=0)
    arcs = fst.arrays().arcs
    assert found.arc_counts[arcs["input"] == ord("b")].sum() == pytest.approx(550)
    assert found.arc_counts[arcs["output"] == ord("a")].sum() == pytest.approx(700)
    assert found.final_counts == pytest.approx([1])


def test_the_path_that_wins_may_be_far_behind_for_long():
    arcs = [
        (0, 1, ""),
        (0, 2, ""),
        (1, 1, "a"),
        (1, 1, "b", "b", 9),
        (2, 2, "a", "a", 9),
        (2, 2, "b"),
    ]
    found = gk.fst.train(machine(arcs, {1: 0, 2: 0}), ["a" * 500 + "b" * 600], iterations=0)
    assert found.arc_counts == pytest.approx([0, 1, 0, 0, 500, 600])


@pytest.mark.parametrize("link", [3, 400, 5000])
def test_cycles_whose_sums_are_far_apart(link):
    arcs = [
        (0, 1, "", "", link),
        (1, 0, "", "", link),
        (0, 0, "a"),
        (1, 1, "b"),
        (1, 1, "a", "a", 5),
    ]
    text = "a" * 200 + "b" + "a" * 200
    found = gk.fst.train(machine(arcs, {0: 0, 1: 0}, semiring="log"), [text], iterations=0)
    lattice = gk.fst.convert(text @ found.fst, "log64")
    assert found.log_likelihoods == pytest.approx([-gk.fst.total_weight(lattice)], rel=1e-6)
    there, a_in_0, back, b, a_in_1 = found.arc_counts
    assert (a_in_0 + a_in_1, b) == pytest.approx((400, 1))
    assert there - back == pytest.approx(found.final_counts[1], abs=1e-9)


def test_a_large_epsilon_cycle():
    size = 300
    ring = [(state, (state + 1) % size, "") for state in range(size)]
    found = gk.fst.train(machine([*ring, (0, 0, "a")], {0: 0}), ["aa"], iterations=0)
    # Before each of three steps it goes round 1/2 times, on average.
    assert found.arc_counts[-1] == pytest.approx(1.5)
    assert found.log_likelihoods == pytest.approx([3 * math.log(1 / 2)])


def test_fixed_weights_may_be_negative_on_a_cycle():
    source = machine([(0, 1, "a", "a", -2), (1, 0, "a", "a", 3)], {0: 0}, semiring="log")
    channel = machine([(0, 0, "a", ""), (0, 0, "a", "x")], {0: 0}, semiring="log")
    found = gk.fst.train(channel, ["x"], before=source, iterations=1)
    cost = gk.fst.total_weight(source @ found.fst @ "x")
    assert found.log_likelihoods[-1] == pytest.approx(-cost, abs=1e-5)


def outcome(**options):
    rng = np.random.default_rng(0)
    words = ["".join(rng.choice(list("abc"), rng.integers(12))) for _ in range(600)]
    pairs = list(zip(words[::2], words[1::2], strict=True))
    found = gk.fst.train(edits("abc", "abc"), pairs, iterations=3, seed=1, **options)
    return found.log_likelihoods, found.arc_counts.tolist(), costs(found.fst).tolist()


@pytest.mark.parametrize("jobs", [2, 5])
def test_threads_do_not_change_a_bit(jobs):
    assert outcome(jobs=jobs) == outcome()


def test_trellises_are_kept_while_they_fit_and_that_changes_no_bit(monkeypatch):
    batches, make = [], _core.TrainingBatch
    monkeypatch.setattr(
        _core, "TrainingBatch", lambda *args: batches.append(make(*args)) or batches[-1]
    )
    with_all, all_kept = outcome(), sum(batch.num_kept for batch in batches)
    batches.clear()
    limit = gk.fst.set_memory_limit(300_000)
    try:
        assert outcome(jobs=2) == with_all
    finally:
        gk.fst.set_memory_limit(limit)
    assert all_kept > 280
    assert 0 < sum(batch.num_kept for batch in batches) < all_kept / 2


def test_an_interruption_stops_the_other_threads(monkeypatch):
    make, begun, ended, errors = _core.TrainingBatch, threading.Event(), threading.Event(), []

    class Batch:
        def __init__(self, corpus, first, last):
            self.real, self.is_first = make(corpus, first, last), first == 0

        def expect(self):
            if self.is_first:
                begun.wait(60)
                raise KeyboardInterrupt
            begun.set()
            try:
                self.real.expect()
            except RuntimeError as error:
                errors.append(str(error))
            finally:
                ended.set()

    monkeypatch.setattr(_core, "TrainingBatch", Batch)
    with pytest.raises(KeyboardInterrupt):
        gk.fst.train(edits("ab", "a"), [(each * 3000, "a" * 3000) for each in "ab"], jobs=2)
    assert ended.wait(60)
    assert errors == ["the work was stopped"]
