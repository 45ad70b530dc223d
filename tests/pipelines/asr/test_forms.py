"""Static, lazy and bound graphs of back-off models give an exact search the same results."""

import random

import numpy as np
import pytest

import grmkit as gk
from grmkit.pipelines.asr import Graph
from tests.pipelines.asr import definitions as defined
from tests.pipelines.asr.test_graph import PHONES, WORDS, Case, each_case, grammar_of


def best_costs(graph, scores):
    """Of the likeliest few sentences, by composition and shortest paths."""
    frames, columns = np.indices(scores.shape)
    builder = gk.FstBuilder(token_type=graph.fst.input_type)
    builder.set_final(builder.add_states(len(scores) + 1)[-1])
    builder.add_arcs(frames, frames + 1, columns + 1, weights=scores)
    heard = gk.fst.project(gk.fst.compose(builder.build(), graph.fst), "output")
    return [path.weight for path in gk.fst.paths(gk.fst.shortestpath(heard, 4, unique=True))]


@each_case
def test_a_class_model(seed, topology, tmp_path):
    case = Case(seed, topology, tmp_path)
    rng = random.Random(seed)
    text = [" ".join(rng.choices([*WORDS, "$name"], k=rng.randint(1, 4))) for _ in range(12)]
    model = gk.NgramModel.train([*text, "$name"], order=3, smoothing="witten-bell")
    entries = defined.random_entries(rng, [*WORDS, "<unk>"], PHONES)
    new = defined.random_entries(rng, ["ann", "bob"], PHONES)
    names = grammar_of({("ann",): 0.3, ("bob", "one"): 0.1, ("ann", "bob"): 0})

    whole = model.to_fst(backoff="disambig", bindings={"name": names})
    static = Graph.build(whole, case.lexicon(entries + new), **case.options)
    others = [Graph.build(whole, case.lexicon(entries + new), lazy=True, **case.options)]
    for lazy in (False, True):
        graph = Graph.build(model, case.lexicon(entries), slots=["name"], lazy=lazy, **case.options)
        others.append(graph.bind("name", names, case.lexicon(new)))

    scores = np.random.default_rng(seed).uniform(0, 12, (8, len(static.tokens)))
    expected = sorted(best_costs(static, scores))
    assert len(expected) == 4
    for graph in others:
        assert sorted(best_costs(graph, scores)) == pytest.approx(expected, abs=1e-3)
