"""Word times, on scores that are made from known ones."""

import itertools
import math
import random

import numpy as np
import pytest

import grmkit as gk
from grmkit.pipelines.asr import Decoder, Graph
from tests.pipelines.asr.decoding.oracle import lattice_paths, text_of, without_unknown_word

pytestmark = without_unknown_word

# Words that begin alike, so that the graph writes them late.
MODEL = gk.NgramModel.train(
    ["cat cab cats", "a cab at a cat", "cats sat", "at a tab"], order=2, smoothing="witten-bell"
)
LETTERS = ["a", "b", "c", "s", "t", "|", "<blk>"]
PHONES = {"a": "a", "at": "a t", "cab": "c a b", "cat": "c a t", "cats": "c a t s"}
PHONES |= {"sat": "s a t", "tab": "t a b"}


def scores_of(frames, tokens=LETTERS, wrong=-30.0):
    """`frames` has a letter for each, with `_` for the blank."""
    scores = np.full((len(frames), len(tokens)), wrong)
    columns = [tokens.index("<blk>" if letter == "_" else letter) for letter in frames]
    scores[np.arange(len(frames)), columns] = 0
    return scores


def spans(transcript):
    return [(word.word, word.frames.start, word.frames.stop) for word in transcript.words]


def lattice_spans(lattice, links):
    frames = np.round(lattice.times * 100).astype(int)
    return [
        (lattice.words.symbol(label), frames[lattice.sources[link]], frames[lattice.targets[link]])
        for link in links
        if (label := lattice.labels[link])
    ]


@pytest.mark.parametrize("lazy", [False, True])
def test_ctc_words_lie_between_blanks_and_separators(lazy):
    decoder = Decoder(Graph.build(MODEL, tokens=LETTERS, lazy=lazy), frame_shift=0.02)
    scores = scores_of("___cc_a_tss__||_s_att|a_|_cab____")
    found = decoder.decode(scores)
    assert spans(found) == [("cats", 3, 11), ("sat", 16, 21), ("a", 22, 23), ("cab", 26, 29)]
    assert found.words[0] == ("cats", 0.06, 0.22, range(3, 11))
    timed = [word[:3] for word in found.words]
    assert list(decoder.lattice(scores).nbest(1)[0].words) == timed


def test_words_with_nothing_between_them_and_with_silence(tmp_path):
    rows = [f"[{phone}] : {2 * at} {2 * at + 1}" for at, phone in enumerate("abcstS")]
    (tmp_path / "hmms.txt").write_text("\n".join([*rows, "b [a] t : 12 13"]))
    lexicon = gk.asr.Lexicon(PHONES, silence="S")
    decoder = Decoder(Graph.build(MODEL, lexicon, hmms=tmp_path / "hmms.txt"))
    columns = [10, 11, 11, 4, 5, 0, 0, 1, 2, 3, 3, 12, 13, 8, 9, 10, 10, 11, 0, 1, 1]
    scores = scores_of(columns, list(range(14)))
    expected = [("cab", 3, 11), ("at", 11, 15), ("a", 18, 21)]
    assert spans(decoder.decode(scores)) == expected
    lattice = decoder.lattice(scores)
    assert lattice_spans(lattice, lattice.nbest(1)[0].links) == expected


def test_a_partial_result_has_the_times_of_its_words():
    stream = Decoder(Graph.build(MODEL, tokens=LETTERS)).stream()
    # A word shows as soon as the path is sure of it, and `ca` might yet be `cat`.
    assert spans(stream.feed(scores_of("_a__|_ca")).so_far()) == [("a", 1, 2)]
    assert spans(stream.feed(scores_of("b_|ss")).so_far()) == [
        ("a", 1, 2),
        ("cab", 6, 9),
        ("sat", 11, 13),
    ]


@pytest.mark.parametrize("seed", range(5))
def test_a_lattice_and_an_nbest_list_agree_on_each_sentence(seed):
    scores = scores_of("_ca_t|_a|_c_abb_|sat_", wrong=-3.0)
    scores += np.random.RandomState(seed).normal(0, 1, scores.shape)
    decoder = Decoder(Graph.build(MODEL, tokens=LETTERS), beam=100, lattice_beam=7)
    lattice = decoder.lattice(scores)
    paths = {text_of(lattice, links): links for links in lattice_paths(lattice)}
    near = decoder.nbest(scores, 1000)
    assert len(near) > 5
    for each in near:
        links = paths[each.text]
        assert lattice.costs[links].sum() == pytest.approx(each.cost, abs=1e-3)
        assert lattice_spans(lattice, links) == spans(each)
        for word, first, last in spans(each):
            # The acoustic cost of a link is that of its own frames.
            [link] = [at for at in links if lattice_spans(lattice, [at]) == [(word, first, last)]]
            assert lattice.acoustic[link] >= -scores[first:last].max(axis=1).sum() - 1e-4


def test_in_a_bare_machine_a_word_begins_where_it_is_written():
    fst = Graph.build(MODEL, tokens=LETTERS).fst
    [(word, first, last)] = spans(Decoder(fst).decode(scores_of("__cab__")))
    assert (word, first, last) == ("cab", 4, 7)


def divisions(entries, words, phones, start=0):
    """Each way to share the phones among the words, with its cost."""
    if not words and start == len(phones):
        yield 0, []
    for word, said, probability in entries:
        if [word] == words[:1] and phones.startswith("".join(said), start):
            end = start + len(said)
            for cost, rest in divisions(entries, words[1:], phones, end):
                yield cost - math.log(probability), [(word, start, end), *rest]


@pytest.mark.parametrize("seed", range(10))
def test_times_are_those_of_the_likeliest_pronunciations(seed):
    chance = random.Random(seed)
    spellings = [[*each] for size in (1, 2) for each in itertools.product("ab", repeat=size)]
    entries = [(word, said, chance.uniform(0.1, 1)) for word in "xy" for said in spellings]
    sentences = [" ".join(each) for each in itertools.product("xy", repeat=4)]
    decoder = Decoder(Graph.build(gk.string_map(sentences), entries, tokens=["a", "b"]))
    phones = "".join(chance.choices("ab", k=6))
    scores = scores_of(phones, ["a", "b"], wrong=-6.0)
    lattice, transcripts = decoder.lattice(scores), decoder.nbest(scores, 16)
    in_lattice = {each.text: lattice_spans(lattice, each.links) for each in lattice.nbest(16)}
    assert len(transcripts) == 16
    for found in transcripts:
        ways = list(divisions(entries, found.text.split(), phones))
        cheapest = [way for cost, way in ways if cost < min(ways)[0] + 1e-3]
        assert spans(found) in cheapest
        assert in_lattice[found.text] in cheapest


@pytest.mark.parametrize(("probability", "start"), [(0.01, 1), (0.99, 2)])
def test_times_heed_the_probability_of_silence(probability, start):
    entries = [("x", "a", 1), ("x", "a s", 0.1), ("y", "s b", 0.5), ("y", "b", 1)]
    lexicon = gk.asr.Lexicon(entries, silence="s", silence_probability=probability)
    decoder = Decoder(Graph.build(gk.fst.text("x y"), lexicon, tokens=[*"abs"]))
    scores = scores_of("asb", [*"abs"])
    expected = [("x", 0, 1), ("y", start, 3)]
    lattice = decoder.lattice(scores)
    assert spans(decoder.decode(scores)) == expected
    assert lattice_spans(lattice, lattice.nbest(1)[0].links) == expected


UNSPACED = [token for token in LETTERS if token != "|"]


@pytest.fixture
def deleting(tmp_path):
    (tmp_path / "p.grm").write_text('export p = "a" (->) "" <0.5>;')
    return {"phonology": tmp_path / "p.grm", "tokens": UNSPACED}


def test_a_word_that_rules_delete_has_no_frames(deleting):
    grammar = gk.string_map(["sat cab", "sat a cab", "sat a a cats", "sat a a cab a"])
    decoder = Decoder(Graph.build(grammar, PHONES, **deleting))
    scores = scores_of("sat_cab", UNSPACED)
    lattice = decoder.lattice(scores)
    sat, a, cab = ("sat", 0, 3), ("a", 4, 4), ("cab", 4, 7)
    expected = [[sat, cab], [sat, a, cab], [sat, a, a, cab, ("a", 7, 7)]]
    assert [spans(each) for each in decoder.nbest(scores, 3)] == expected
    assert [lattice_spans(lattice, each.links) for each in lattice.nbest(3)] == expected


@pytest.mark.parametrize("context", [1, 3])
def test_a_lattice_has_every_sentence_with_deleted_words(deleting, context):
    decoder = Decoder(Graph.build(MODEL, PHONES, context=context, **deleting), lattice_beam=14)
    scores = scores_of("cats_sat", UNSPACED)
    listed = {each.text: each.cost for each in decoder.nbest(scores, 8)}
    assert "cats a sat" in listed
    found = {each.text: each.cost for each in decoder.lattice(scores).nbest(8)}
    assert found == pytest.approx(listed, abs=1e-3)


def test_a_phone_that_two_words_share_is_divided_alike_in_a_lattice():
    grammar = gk.fst.text("cats sat tab")
    decoder = Decoder(Graph.build(grammar, PHONES, topology="hmm", tokens=[*"abcst"]))
    scores = scores_of("cattsssssaatttttab", [*"abcst"])
    lattice = decoder.lattice(scores)
    expected = [("cats", 0, 8), ("sat", 8, 15), ("tab", 15, 18)]
    assert spans(decoder.decode(scores)) == expected
    assert lattice_spans(lattice, lattice.nbest(1)[0].links) == expected
