import math
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest

import grmkit as gk
from tests.fst.lattices.support import (
    WORDS,
    all_paths,
    best_costs,
    contents,
    cost_of,
    random_lattice,
    text_of,
)
from tests.oracle import levenshtein

SEEDS = range(40)


def lattices():
    """Also with costs so large that a float32 cannot tell its paths apart."""
    return [random_lattice(seed, offset=offset) for seed in SEEDS for offset in (0, 1e8)]


def test_the_machine_has_each_sentence_at_its_best_cost():
    for lattice in map(random_lattice, SEEDS):
        found = gk.fst.nbest_strings(lattice.to_fst(), 1000)
        assert {each.output: each.weight for each in found} == pytest.approx(
            best_costs(lattice), abs=1e-5
        )


@pytest.mark.parametrize("n", [1, 3, 1000])
def test_nbest_is_the_sorted_list_of_sentences(n):
    for lattice in lattices():
        found = lattice.nbest(n)
        expected = sorted(best_costs(lattice).items(), key=lambda pair: pair[1])[:n]
        assert [each.text for each in found] == [text for text, _ in expected]
        assert [each.cost for each in found] == pytest.approx(
            [cost for _, cost in expected], rel=1e-12
        )
        for each in found:
            assert each.links in set(all_paths(lattice))
            assert each.acoustic == pytest.approx(sum(lattice.acoustic[list(each.links)]))
            assert each.graph == pytest.approx(sum(lattice.graph[list(each.links)]))


def test_words_have_the_times_of_their_links():
    lattice = gk.Lattice([0, 1, 2, 3], [1, 2, 3, 4], [4, 1, 0, 2], WORDS, times=[0, 1, 2, 3, 5])
    assert lattice.nbest()[0].words == (("red", 1, 2), ("fox", 3, 5))
    assert lattice.timed_words() == {1: ("red", 1, 2), 3: ("fox", 3, 5)}
    untimed = lattice.replace(times=None, fillers=["red"])
    assert untimed.nbest()[0].words == (("<s>", None, None), ("fox", None, None))


@pytest.mark.parametrize("scale", [1, 0.1, 0])
def test_posteriors_are_shares_of_all_paths(scale):
    for lattice in lattices():
        costs = {links: cost_of(lattice, links) for links in all_paths(lattice)}
        masses = {key: math.exp(scale * (min(costs.values()) - x)) for key, x in costs.items()}
        expected = [
            sum(mass for links, mass in masses.items() if link in links) / sum(masses.values())
            for link in range(lattice.num_links)
        ]
        assert lattice.posteriors(cost_scale=scale) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("beam", [0, 1, 4, math.inf])
def test_pruning_keeps_the_links_of_the_paths_within_the_beam(beam):
    for lattice in lattices():
        costs = {links: cost_of(lattice, links) for links in all_paths(lattice)}
        limit = min(costs.values()) + beam
        kept = sorted({link for links, cost in costs.items() if cost <= limit for link in links})
        pruned = lattice.prune(beam)
        assert pruned.acoustic.tolist() == lattice.acoustic[kept].tolist()
        assert (
            pruned.times[pruned.targets].tolist() == lattice.times[lattice.targets[kept]].tolist()
        )
        [best], [kept] = lattice.nbest(), pruned.nbest()
        assert replace(kept, links=best.links) == best


def test_the_oracle_has_the_fewest_errors_and_then_the_lowest_cost():
    rng = random.Random(0)
    for lattice in lattices():
        reference = rng.choices(["red", "fox", "là", "cat", "<eps>"], k=rng.randrange(6))
        errors, cost = min(
            (levenshtein(text_of(lattice, links).split(), reference), cost_of(lattice, links))
            for links in all_paths(lattice)
        )
        found = lattice.oracle(" ".join(["<s>", *reference]))
        assert found.errors == errors == levenshtein(found.sentence.text.split(), reference)
        assert found.sentence.cost == pytest.approx(cost, rel=1e-12)


def test_a_lattice_without_a_path():
    lattice = gk.Lattice([0, 0], [1, 2], [1, 2], WORDS, [0, math.inf], end=2, acoustic_scale=0)
    assert (lattice.nbest(), lattice.posteriors().tolist()) == ([], [0, 0])
    assert lattice.prune(5).num_links == 0
    with pytest.raises(gk.NoMatch):
        lattice.oracle("red")


def test_a_lattice_of_one_node():
    lattice = gk.Lattice([], [], [], WORDS)
    assert [each.text for each in lattice.prune(0).nbest(2)] == [""]
    assert lattice.oracle("red fox").errors == 2


def test_a_network_with_a_cycle():
    loop = gk.Lattice([0, 0], [0, 1], [1, 2], WORDS, graph=math.log(2))
    assert [each.text for each in loop.nbest(3)] == ["fox", "red fox", "red red fox"]
    assert loop.posteriors() == pytest.approx([1, 1])
    with pytest.raises(gk.InvalidArgument, match="cycle"):
        loop.oracle("fox")


def test_it_is_immutable_and_can_be_pickled():
    costs = np.ones(1)
    lattice = gk.Lattice([0], [1], [1], WORDS, costs)
    costs[0] = 5
    assert lattice.replace(acoustic_scale=2).costs.tolist() == [2]
    with pytest.raises(ValueError, match="read-only"):
        lattice.acoustic[0] = 2
    assert contents(pickle.loads(pickle.dumps(lattice))) == contents(lattice)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"targets": [1, 2]}, "shape"),
        ({"sources": [-1]}, "integers"),
        ({"labels": [9]}, "label 9"),
        ({"graph": [math.nan]}, "NaN"),
        ({"acoustic": [1, 2]}, "1 numbers"),
        ({"times": [0, 1, "x"]}, "numbers"),
        ({"lm_scale": math.inf}, "LM scale"),
        ({"lm_scale": 1e40}, "LM scale"),
        ({"word_penalty": "1"}, "word penalty"),
        ({"words": ["red"]}, "SymbolTable"),
        ({"lmscale": 1}, "did you mean `lm_scale`"),
    ],
)
def test_bad_arguments(change, cause):
    with pytest.raises(gk.InvalidArgument, match=cause):
        gk.Lattice([0], [1], [1], WORDS).replace(**change)


def test_the_oracle_counts_each_word_of_a_link():
    words = gk.SymbolTable(["new york", "newark", "city"])
    lattice = gk.Lattice([0, 0, 1], [1, 1, 2], [1, 2, 3], words, [5, 1, 0])
    for reference, errors, links in [
        ("new york city", 0, (0, 2)),
        ("york city", 1, (1, 2)),
        ("new york", 1, (0, 2)),
        ("", 2, (1, 2)),
    ]:
        found = lattice.oracle(reference)
        assert (found.errors, found.sentence.links) == (errors, links)
