import math
import random
from pathlib import Path

import pytest

import grmkit as gk
from grmkit.pipelines.align import EditCosts, error_rate
from tests.oracle import levenshtein
from tests.pipelines.align.oracle import mutated


def edits(rate):
    return rate.substitutions, rate.insertions, rate.deletions


@pytest.fixture(scope="module")
def lines():
    rng = random.Random(0)
    references = ["".join(rng.choices("abé  ", k=rng.randrange(60))) for _ in range(300)]
    return references, [mutated(line, rng, rng.choice([0, 0.3]), "abé ") for line in references]


@pytest.mark.parametrize("words", [True, False])
def test_errors_are_the_sum_of_the_distances(lines, words):
    split = str.split if words else str.strip
    references, hypotheses = ([*map(split, side)] for side in lines)
    distances = [*map(levenshtein, references, hypotheses)]
    found = error_rate(*lines, words=words)
    assert (found.errors, found.wrong_lines) == (sum(distances), sum(map(bool, distances)))
    assert (found.length, found.lines) == (sum(map(len, references)), 300)
    assert found.length + found.insertions - found.deletions == sum(map(len, hypotheses))


@pytest.mark.parametrize("words", [True, False])
def test_against_jiwer(lines, words):
    jiwer = pytest.importorskip("jiwer", reason="jiwer is not installed")
    peer = (jiwer.process_words if words else jiwer.process_characters)(*lines)
    found = error_rate(*lines, words=words)
    assert edits(found) == (peer.substitutions, peer.insertions, peer.deletions)
    assert found.rate == pytest.approx(peer.wer if words else peer.cer)


def test_costs_choose_the_alignment():
    assert edits(error_rate(["a b"], ["b c"], costs=EditCosts(substitution=4))) == (0, 1, 1)
    assert edits(error_rate(["a b"], ["b c"], costs=EditCosts(substitution=0.5))) == (2, 0, 0)
    assert edits(error_rate(["a b c"], ["x c"], costs=EditCosts({("a b", "x"): 0}))) == (1, 0, 1)
    with pytest.raises(gk.NoMatch, match="reference 2"):
        error_rate(["a", "a"], ["b", ""], costs=EditCosts(deletion=math.inf))


def test_references_without_words():
    assert (error_rate([], []).rate, error_rate([""], [" "]).rate) == (0, 0)
    assert error_rate([""], ["a"]).rate == math.inf


@pytest.mark.parametrize(
    ("hypotheses", "cause"),
    [
        (["a", "b"], "1 references, but 2"),
        (["a\0"], "NUL"),
        (["\ud800"], "surrogate"),
        ([1], "int"),
    ],
)
def test_bad_lines(hypotheses, cause):
    with pytest.raises(gk.InvalidArgument, match=cause):
        error_rate(["a"], hypotheses)


@pytest.mark.parametrize("score", [error_rate, gk.mt.score])
@pytest.mark.parametrize("sides", [("a.en", "b.en"), (["a"], "b.en"), (Path("a.en"), ["b"])])
def test_the_name_of_a_file_is_not_scored(score, sides):
    with pytest.raises(gk.InvalidArgument, match="list of lines"):
        score(*sides)
