"""What EM promises: the likelihood never falls, and samples give their machine back."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest

import grmkit as gk
from tests.fst.training.machines import (
    DISTRIBUTIONS,
    SIDES,
    costs,
    edits,
    probabilities,
    random_cascade,
    random_examples,
)
from tests.oracle import machine, strings


def stochastic(arcs, finals, **options):
    """The log machine with these probabilities."""
    return machine(
        [(*arc[:4], -math.log(arc[4])) for arc in arcs],
        {state: -math.log(weight) for state, weight in finals.items()},
        semiring="log",
        **options,
    )


def samples(fst, count):
    return [(path.input, path.output) for path in gk.fst.sample(fst, count, seed=1)]


def assert_normalized(fst, distribution):
    for state in range(fst.num_states):
        masses = defaultdict(float, end=math.exp(-fst.final(state)))
        for arc in fst.arcs(state):
            label = {"joint": "end", "conditional": arc.input, "inverse": arc.output}[distribution]
            masses[label] += math.exp(-arc.weight)
        silent = masses.pop(0, 0)
        for mass in filter(None, masses.values()):
            assert silent + mass == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("pseudocount", [0, 0.3])
@pytest.mark.parametrize("sides", SIDES)
@pytest.mark.parametrize("fixed", [(), ("before",), ("after",), ("before", "after")], ids="-".join)
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_likelihood_never_falls(distribution, fixed, sides, pseudocount):
    # What a conditional model is given has to be seen, or to come from a fixed machine.
    source = {("conditional", "output"): "before", ("inverse", "input"): "after"}
    fixed = (*fixed, source.get((distribution, sides)))
    gains = []
    for seed in range(10):
        before, fst, after = cascade = random_cascade(seed, fixed)
        iterations = []
        found = gk.fst.train(
            fst,
            random_examples(seed, cascade, sides),
            before=before,
            after=after,
            distribution=distribution,
            pseudocount=pseudocount,
            seed=seed or None,
            iterations=12,
            tolerance=0,
            report=iterations.append,
        )
        assert [each.log_likelihood for each in iterations] == found.log_likelihoods
        assert_normalized(found.fst, distribution)
        heights = [each.log_likelihood + each.log_prior for each in iterations]
        gains += [new - old for old, new in pairwise(heights)]
    assert min(gains) > -1e-9
    assert max(gains) > 0.1


KNOWN = stochastic(
    [
        (0, 0, "a", "x", 0.3),
        (0, 0, "a", "", 0.1),
        (0, 0, "", "x", 0.15),
        (0, 1, "b", "y", 0.35),
        (1, 1, "b", "y", 0.2),
        (1, 1, "a", "y", 0.1),
        (1, 0, "", "", 0.7),
    ],
    {0: 0.1},
)


def test_it_recovers_a_joint_machine_from_pairs():
    start = gk.fst.rmweight(KNOWN)
    found = gk.fst.train(start, samples(KNOWN, 3000), iterations=300, tolerance=1e-8)
    assert found.converged
    assert probabilities(found.fst) == pytest.approx(probabilities(KNOWN), abs=0.02)


def test_it_recovers_a_hidden_markov_model_from_its_outputs():
    known = stochastic(
        [
            (0, 0, "h", "a", 0.65),
            (0, 0, "h", "b", 0.1),
            (0, 1, "c", "b", 0.25),
            (1, 1, "c", "b", 0.6),
            (1, 0, "h", "a", 0.15),
        ],
        {1: 0.25},
    )
    outputs = [output for _, output in samples(known, 3000)]
    found = gk.fst.train(gk.fst.rmweight(known), outputs, tolerance=1e-9)
    assert probabilities(found.fst) == pytest.approx(probabilities(known), abs=0.03)


SOURCE = stochastic(
    [(0, 0, "a", "a", 0.1), (0, 1, "b", "b", 0.7), (1, 0, "a", "a", 0.6), (1, 1, "b", "b", 0.1)],
    {0: 0.2, 1: 0.3},
)
CHANNEL = stochastic(
    [
        (0, 0, "a", "x", 0.72),
        (0, 0, "a", "y", 0.18),
        (0, 0, "b", "y", 0.81),
        (0, 0, "b", "", 0.09),
        (0, 0, "", "z", 0.1),
    ],
    {0: 0.9},
)
NOISE = stochastic(
    [(0, 0, "x", "1", 0.9), (0, 0, "x", "2", 0.1), (0, 0, "y", "2", 1), (0, 0, "z", "3", 1)], {0: 1}
)


def test_it_recovers_a_conditional_machine_from_pairs():
    pairs = samples(gk.fst.push(SOURCE @ CHANNEL), 4000)
    start = gk.fst.rmweight(CHANNEL)
    found = gk.fst.train(start, pairs, distribution="conditional")
    assert probabilities(found.fst) == pytest.approx(probabilities(CHANNEL), abs=0.02)
    swapped = [pair[::-1] for pair in pairs]
    inverse = gk.fst.train(gk.fst.invert(start), swapped, distribution="inverse")
    assert costs(inverse.fst) == pytest.approx(costs(found.fst))


def test_it_recovers_the_middle_of_a_cascade_from_its_outputs():
    outputs = [output for _, output in samples(gk.fst.push(SOURCE @ CHANNEL @ NOISE), 8000)]
    found = gk.fst.train(
        gk.fst.rmweight(CHANNEL),
        outputs,
        before=SOURCE,
        after=NOISE,
        distribution="conditional",
        tolerance=1e-8,
    )
    assert probabilities(found.fst) == pytest.approx(probabilities(CHANNEL), abs=0.03)


def test_a_conditional_model_sums_to_one_for_each_input():
    pairs = [("ab", "xxy"), ("a", ""), ("", "y"), ("bb", "yx")]
    fst = edits("ab", "xy", semiring="log")
    for iterations in (0, 5):
        found = gk.fst.train(fst, pairs, distribution="conditional", iterations=iterations, seed=3)
        for text in strings("ab", 3):
            assert gk.fst.total_weight(text @ found.fst) == pytest.approx(0, abs=1e-5)


def test_a_joint_model_sums_to_one_although_it_has_dead_ends():
    fst = machine([(0, 0, "a"), (0, 1, "b"), (1, 1, "")], {0: 0}, semiring="log")
    found = gk.fst.train(fst, ["a"], pseudocount=1)
    assert gk.fst.total_weight(found.fst) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_training_goes_on_where_it_stopped(distribution):
    pairs = [("ab", "xxy"), ("a", ""), ("bb", "yx")]
    options = {"distribution": distribution, "tolerance": 0}
    at_once = gk.fst.train(edits("ab", "xy"), pairs, iterations=4, **options)
    first = gk.fst.train(edits("ab", "xy"), pairs, iterations=2, **options)
    second = gk.fst.train(first.fst, pairs, iterations=2, **options)
    assert not first.converged
    assert second.log_likelihoods == pytest.approx(at_once.log_likelihoods[2:], abs=1e-5)


def test_smoothing_adds_to_each_count():
    fst = machine([(0, 0, "a"), (0, 0, "b"), (0, 0, "c", "c", math.inf)], {0: 0})
    assert probabilities(gk.fst.train(fst, ["aaa"]).fst) == pytest.approx([0.75, 0, 0, 0.25])
    smoothed = gk.fst.train(fst, ["aaa"], pseudocount=2).fst
    assert probabilities(smoothed) == pytest.approx([0.5, 0.2, 0, 0.3])


def test_what_no_example_visits_keeps_its_proportions():
    arcs = [(0, 1, "a", "x"), (0, 2, "b", "x", 0), (0, 2, "b", "y", math.log(3))]
    found = gk.fst.train(machine(arcs, {1: 0, 2: 7}), [("a", "x")], distribution="conditional")
    assert probabilities(found.fst) == pytest.approx([1, 0.75, 0.25, 0, 1, 1])


def test_random_starts_leave_a_saddle_and_the_best_is_kept():
    loops = [(state, state, letter) for state in (1, 2) for letter in "ab"]
    mixture = machine([(0, 1, ""), (0, 2, ""), *loops], {1: 0, 2: 0})
    texts = ["aaaaaa", "bbbbbb"]
    stuck = gk.fst.train(mixture, texts)
    iterations = []
    best = gk.fst.train(mixture, texts, restarts=3, report=iterations.append)
    ends = {each.restart: each.log_likelihood for each in iterations}
    assert list(ends) == [0, 1, 2, 3]
    assert ends[0] == stuck.log_likelihoods[-1]
    assert best.log_likelihoods[-1] == max(ends.values()) > ends[0] + 5
    first, again, other = (gk.fst.train(mixture, texts, seed=seed) for seed in (0, 0, 1))
    assert first.log_likelihoods == again.log_likelihoods != other.log_likelihoods


def test_it_stops_at_the_first_small_gain():
    found = gk.fst.train(gk.fst.rmweight(KNOWN), samples(KNOWN, 50), tolerance=1e-3)
    heights = np.array(found.log_likelihoods)
    is_small = np.diff(heights) <= 1e-3 * np.abs(heights[1:])
    assert found.converged
    assert is_small.tolist() == [False] * (len(is_small) - 1) + [True]
