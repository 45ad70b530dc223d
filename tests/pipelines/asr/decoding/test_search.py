"""The search against brute force, and on graphs that are made to trouble it."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import grmkit as gk
from grmkit.pipelines.asr import Decoder
from tests.alone import alone
from tests.pipelines.asr.decoding.oracle import (
    WORDS,
    graph_of,
    lattice_paths,
    on_demand,
    random_graph,
    random_scores,
    sentences,
    text_of,
)

SCALES = [(1, 0), (0.5, 1.25), (2, -0.5)]


def cases(count):
    for seed in range(count):
        lm_scale, word_penalty = SCALES[seed % len(SCALES)]
        scales = {"lm_scale": lm_scale, "word_penalty": word_penalty}
        yield random_graph(seed), random_scores(seed), scales


def loop_graph(states=300, seed=0, epsilons=True):
    """Large enough for a beam to matter. It reads anything."""
    chance = np.random.RandomState(seed)
    arcs = [
        (state, chance.randint(states), label, chance.choice([0] * 12 + [1, 2, 3]), chance.rand())
        for state in range(states)
        for label in [0] * (epsilons and state % 3 == 0) + [1, 2, 3]
    ]
    return graph_of(arcs, dict.fromkeys(range(states), 0))


def test_a_wide_beam_finds_the_best_sentence():
    matched = 0
    for fst, scores, scales in cases(600):
        expected = sentences(fst, scores, 1e-6, **scales)
        decoder = Decoder(fst, beam=1000, **scales)
        if not expected:
            with pytest.raises(gk.NoMatch):
                decoder.decode(scores)
            continue
        found = decoder.decode(scores)
        assert (found.cost, found.acoustic, found.graph) == pytest.approx(expected[found.text])
        assert found.complete
        matched += 1
    assert 300 < matched < 600


@pytest.mark.parametrize("seed", range(3))
def test_it_equals_the_shortest_path_of_the_composition(seed):
    fst, scores = loop_graph(seed=seed), random_scores(seed, 400)
    frames = gk.FstBuilder(token_type="utf8")
    frames.set_final(frames.add_states(len(scores) + 1)[-1])
    rows = np.arange(len(scores))[:, None]
    frames.add_arcs(rows, rows + 1, np.arange(1, 4), weights=-scores)
    [path] = gk.fst.paths(gk.fst.shortestpath(frames.build() @ fst))
    found = Decoder(fst, beam=math.inf, max_active=None).decode(scores)
    assert (found.text, found.cost) == (path.output, pytest.approx(path.weight))


def test_nbest_lists_equal_brute_force():
    lengths = set()
    for fst, scores, scales in cases(300):
        if expected := sentences(fst, scores, 6, **scales):
            n = min(len(expected), 8)
            found = Decoder(fst, beam=1000, **scales).nbest(scores, n)
            costs = sorted(value[0] for value in expected.values())[:n]
            assert [each.cost for each in found] == pytest.approx(costs, abs=1e-4)
            assert len({each.text for each in found}) == n
            for each in found:
                assert (each.acoustic, each.graph) == pytest.approx(
                    expected[each.text][1:], abs=1e-4
                )
            lengths.add(n)
    assert lengths == set(range(1, 9))


def test_an_nbest_list_has_all_sentences_within_its_beam_and_no_other():
    for fst, scores, scales in cases(200):
        if expected := sentences(fst, scores, 2.01, **scales):
            decoder = Decoder(fst, beam=1000, lattice_beam=2.01, **scales)
            assert {each.text for each in decoder.nbest(scores, np.int64(10_000))} == set(expected)


def test_a_lattice_has_each_sentence_within_its_beam_once_at_its_best():
    most = 0
    for fst, scores, scales in cases(300):
        if not (expected := sentences(fst, scores, 3.01, **scales)):
            continue
        lattice = Decoder(fst, beam=1000, lattice_beam=3.01, **scales).lattice(scores)
        paths = lattice_paths(lattice)
        found = {text_of(lattice, links): links for links in paths}
        assert len(found) == len(paths)
        for text, value in expected.items():
            sums = [
                each[found[text]].sum() for each in (lattice.costs, lattice.acoustic, lattice.graph)
            ]
            assert sums == pytest.approx(value, abs=1e-3)
        # It is pruned: each link is on the path of such a sentence.
        assert {link for text in expected for link in found[text]} == set(range(lattice.num_links))
        assert lattice.times[[lattice.start, lattice.end]] == pytest.approx([0, len(scores) / 100])
        most = max(most, len(expected))
    assert most > 50


def test_pruning_on_the_way_loses_no_alternative():
    """So long an input has its links pruned many times before the end."""
    fst, scores = loop_graph(60), 3 * random_scores(1, 6000)
    found = Decoder(fst, beam=1000, lattice_beam=2).nbest(scores, 10)
    wide = Decoder(fst, beam=1000, lattice_beam=math.inf).nbest(scores, 10)
    assert len(found) == 10
    assert [each.cost for each in found] == pytest.approx([each.cost for each in wide], abs=1e-4)


@pytest.mark.parametrize("settings", [{"beam": 1000}, {"beam": 2}, {"max_active": 25}])
def test_lazy_equals_static_and_chunks_equal_the_whole(settings):
    fst, scores = loop_graph(), random_scores(0, 600)
    whole = Decoder(fst, lattice_beam=1, **settings).nbest(scores, 3)
    stream = Decoder(on_demand(fst), lattice_beam=1, **settings).stream(nbest=True)
    for chunk in np.split(scores, [0, 1, 1, 17, 300, 599]):
        so_far = stream.feed(chunk).so_far()
        assert not so_far.complete
        assert so_far.cost == pytest.approx(stream.nbest(2)[0].cost)  # every state is final
    assert stream.num_frames == 600
    assert stream.nbest(3) == whole
    assert stream.best().words == whole[0].words


def test_narrower_beams_find_worse_paths():
    fst, scores = loop_graph(), random_scores(0, 600)
    costs = [Decoder(fst, max_active=n).decode(scores).cost for n in (None, 300, 20, 4, 1)]
    assert costs[0] == costs[1] < costs[2] < costs[3] < costs[4]
    assert costs[0] < Decoder(fst, beam=0).decode(scores).cost


@pytest.mark.parametrize(("beam", "kept"), [(0, 20), (19.5, 20), (20, 21), (40.5, 41)])
def test_the_arcs_within_the_beam_are_taken_and_the_twenty_best_in_any_case(beam, kept):
    words = gk.SymbolTable(map(str, range(80)))
    for sources in range(1, 7):
        costs = np.random.RandomState(sources).permutation(80).tolist()
        arcs = [(0, 1 + state, 1, 0, 0) for state in range(sources)]
        arcs += [(1 + at % sources, 7 + at, 1, cost + 1, cost) for at, cost in enumerate(costs)]
        fst = graph_of(arcs, dict.fromkeys(range(7, 87), 0), words)
        found = Decoder(fst, beam=beam, lattice_beam=99).nbest(np.zeros((2, 1)), 99)
        assert [int(each.text) for each in found] == list(range(kept))


def test_max_active_counts_tokens_of_equal_cost_too():
    arcs = [(0, state, 1, 0, 0) for state in range(1, 101)] + [(50, 101, 1, 1, 0)]
    fst, scores = graph_of(arcs, {101: 0}), np.zeros((2, 1))
    assert Decoder(fst, max_active=50).decode(scores).text == "a"
    with pytest.raises(gk.NoMatch, match="no path within the beam reads frame 1"):
        Decoder(fst, max_active=49).decode(scores)


def test_one_decoder_serves_many_threads():
    decoder = Decoder(on_demand(loop_graph()), beam=3)
    inputs = [random_scores(seed, 100) for seed in range(12)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(decoder.decode, inputs))
    assert found == [Decoder(loop_graph(), beam=3).decode(scores) for scores in inputs]


@alone
def test_memory_stays_bounded_on_a_long_stream():
    # Nine million steps, which would take 140 MB if they were all kept.
    stream, chunk = Decoder(loop_graph(epsilons=False), beam=1000).stream(), random_scores(0, 1000)
    gk.fst.set_memory_limit(16 << 20)
    for _ in range(30):
        stream.feed(chunk)
    assert stream.best().words[-1].frames.stop == 30_000


def test_a_dear_epsilon_is_taken_where_it_is_the_only_way():
    fst = graph_of([(0, 1, 0, 1, 500), (1, 2, 1, 0, 0), (2, 3, 0, 2, 500)], {3: 0})
    assert Decoder(fst).decode([[-1.0]]).cost == 1001


def test_a_cycle_whose_weights_cancel_is_no_negative_one():
    arcs = [(0, 1, 0, 0, 0.1), (1, 2, 0, 0, 0.2), (2, 0, 0, 0, -0.3), (0, 0, 1, 1, 0)]
    decoder = Decoder(graph_of(arcs, {0: 0}))
    assert [each.text for each in decoder.nbest(-np.ones((2, 1)), 3)] == ["a a"]


def test_a_negative_cycle_is_named():
    fst = graph_of([(0, 1, 1, 0, 0), (1, 2, 0, 1, 1), (2, 1, 0, 2, 0.5)], {1: 0})
    assert Decoder(fst).decode([[0.0]]).text == ""
    stream = Decoder(fst, word_penalty=-1).stream()
    with pytest.raises(gk.Divergent, match=r'reads nothing, writes "(a b|b a)" and has a negative'):
        stream.feed([[0.0]])
    with pytest.raises(gk.InvalidArgument, match="the stream has failed"):
        stream.best()


def test_endlessly_many_free_sentences():
    decoder = Decoder(graph_of([(0, 0, 0, 1, 0), (0, 1, 1, 2, 0)], {1: 0}))
    assert {each.text for each in decoder.nbest([[0.0]], 3)} == {"b", "a b", "a a b"}


def test_ties_do_not_blow_up():
    decoder = Decoder(graph_of([(0, 0, 1, word, 0) for word in (1, 2, 3)], {0: 0}))
    scores = np.zeros((500, 1))
    assert len({each.text for each in decoder.nbest(scores, 50)}) == 50
    assert decoder.lattice(scores).num_nodes < 510


def test_endless_epsilons_of_a_lazy_graph_end_at_the_beam():
    def arcs(state):
        return [(0, 0, 0.5, state + 1), (1, 1, 0, -1)] if state >= 0 else []

    fst = gk.fst.lazy.define(0, lambda state: state < 0, arcs, output_type=WORDS)
    assert Decoder(fst).decode([[-2.0]]).cost == 2


def test_where_no_path_ends():
    fst = graph_of([(0, 1, 1, 1, 0), (1, 2, 2, 2, 0)], {2: 7})
    decoder = Decoder(fst)
    for frames, message, text in [
        ([[-1, -9]], 'no path within the beam ends in a final state; .* come to "a"', "a"),
        ([[-1, -9]] * 3, "no path within the beam reads frame 2", "a b"),
        ([[-1, -9], [-np.inf, -np.inf]], "every score of frame 1 is -inf", "a"),
        (np.zeros((0, 2)), "there are no frames", ""),
    ]:
        with pytest.raises(gk.NoMatch, match=message):
            decoder.decode(frames)
        found = decoder.decode(frames, partial=True)
        assert (found.text, found.complete, found.graph) == (text, False, 0)
        assert decoder.nbest(frames, 2, partial=True) == [found]
        assert decoder.lattice(frames, partial=True).nbest(1)[0].text == text
    assert decoder.decode([[-1, -9]] * 2, partial=True).cost == 17


def test_the_empty_graph():
    empty = gk.FstBuilder(output_type=WORDS).build()
    with pytest.raises(gk.NoMatch, match="the graph has no path"):
        Decoder(empty).decode([[0.0]], partial=True)


def test_an_lm_scale_of_0_still_rules_out_what_the_graph_does():
    arcs = [(0, 1, 1, 1, math.inf), (0, 2, 1, 2, 0), (0, 3, 1, 3, 99)]
    decoder = Decoder(graph_of(arcs, {1: 0, 3: 5}), lm_scale=0)
    assert [(each.text, each.cost, each.graph) for each in decoder.nbest([[-1.0]], 3)] == [
        ("c", 1, 104)
    ]


@pytest.mark.parametrize(
    "settings",
    [
        {"beam": -1},
        {"beam": math.nan},
        {"beam": "wide"},
        {"max_active": 0},
        {"max_active": 2.5},
        {"lm_scale": -1},
        {"word_penalty": math.inf},
        {"lattice_beam": -1},
        {"frame_shift": 0},
    ],
)
def test_bad_settings_are_refused(settings):
    [name] = settings
    with pytest.raises(gk.InvalidArgument, match="(?i)" + name.replace("_", ".")):
        Decoder(random_graph(0), **settings)


def test_a_stream_gives_only_what_it_has_kept():
    with pytest.raises(gk.InvalidArgument, match=r"stream\(lattice=True\)"):
        Decoder(loop_graph()).stream(nbest=True).lattice()


def test_a_transcript_can_be_sent_to_another_process():
    found = Decoder(loop_graph(), frame_shift=0.02).decode(random_scores(0, 50))
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, copy.words) == (found, found.words)
