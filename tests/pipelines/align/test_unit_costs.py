import random

import pytest

import grmkit as gk
from grmkit import _core
from tests.oracle import levenshtein, strings
from tests.pipelines.align.oracle import mutated


@pytest.fixture
def portable():
    """Calls a function without vector instructions."""

    def call(function, *arguments):
        _core.allow_vector_instructions(False)
        try:
            assert not _core.uses_avx2()
            return function(*arguments)
        finally:
            _core.allow_vector_instructions(True)

    return call


def assert_spells(alignment, a, b):
    assert [x for x, _ in alignment.pairs if x] == list(a)
    assert [y for _, y in alignment.pairs if y] == list(b)
    assert ("", "") not in alignment.pairs
    assert alignment.cost == sum(x != y for x, y in alignment.pairs)


def assert_best(alignment, a, b):
    assert_spells(alignment, a, b)
    assert alignment.cost == levenshtein(a, b)


def test_all_short_texts():
    for a in strings("ab", 3):
        for b in strings("abc", 3):
            assert_best(gk.align(a, b), a, b)


@pytest.mark.parametrize("seed", range(50))
def test_random_characters(seed):
    rng = random.Random(seed)
    a, b = ("".join(rng.choices("01 \n[éè€😀\uf8fe", k=rng.randrange(40))) for _ in range(2))
    assert_best(gk.align(a, b), a, b)


@pytest.mark.parametrize("seed", range(50))
def test_random_words(seed):
    rng = random.Random(seed)
    words = ["<eps>", "insert", "delete", "substitute", "0", "1", "[BOS]", "new\xa0york", "là"]
    a, b = (rng.choices(words, k=rng.randrange(20)) for _ in range(2))
    assert_best(gk.align(" ".join(a), " \t\n".join(["", *b, ""]), words=True), a, b)


def test_a_character_is_one_edit_however_many_bytes_it_has():
    assert gk.align("a€", "a😀") == (1, (("a", "a"), ("€", "😀")))


def test_thousands_of_characters():
    a = "".join(random.Random(0).choices("acgt", k=2000))
    b = "".join("x" if at % 100 == 0 else char for at, char in enumerate(a))
    assert gk.align(a, b) == (20, tuple(zip(a, b, strict=True)))


def test_a_long_text_against_a_short_one():
    assert gk.align("ab" * 10_000, "bb").cost == gk.align("bb", "ab" * 10_000).cost == 19_998


@pytest.mark.parametrize("seed", range(12))
def test_texts_of_several_blocks(seed, portable):
    rng = random.Random(seed)
    a = "".join(rng.choices("abc", k=rng.choice([63, 64, 65, 128, 300])))
    b = mutated(a, rng, rng.choice([0.05, 0.5]), "abc")
    assert_best(portable(gk.align, a, b), a, b)
    assert gk.align(a, b) == portable(gk.align, a, b)


@pytest.mark.parametrize("seed", range(60))
def test_long_texts_against_rapidfuzz(seed):
    peer = pytest.importorskip("rapidfuzz.distance", reason="RapidFuzz is not installed")
    rng = random.Random(seed)
    letters = rng.choice(["ab", "acgt", [*map(chr, range(0x4E00, 0x5000))]])
    a = "".join(rng.choices(letters, k=rng.randrange(3000)))
    b = mutated(a, rng, rng.choice([0.01, 0.1, 1]), letters)
    # A passage that has moved takes the best path far from the diagonal.
    cut = rng.choice([0, rng.randrange(len(b) + 1)])
    b = b[cut:] + b[: rng.randrange(cut + 1)]
    for first, second in [(a, b), (b, a)]:
        alignment = gk.align(first, second)
        assert_spells(alignment, first, second)
        assert alignment.cost == peer.Levenshtein.distance(first, second)


@pytest.mark.skipif(not _core.uses_avx2(), reason="there is only the portable way here")
@pytest.mark.parametrize("seed", range(100))
def test_vector_instructions_give_the_same_alignment(seed, portable):
    rng = random.Random(seed)
    letters = rng.choice(["ab", "acgt", [*map(chr, range(0x4E00, 0x5000))]])
    a = "".join(rng.choices(letters, k=rng.randrange(rng.choice([200, 3000]))))
    b = mutated(a, rng, rng.choice([0.01, 0.1, 1]), letters)[rng.choice([0, 0, 150]) :]
    for first, second in [(a, b), (b, a)]:
        assert gk.align(first, second) == portable(gk.align, first, second)


def test_texts_that_are_too_long_and_too_different_are_a_budget_error():
    with pytest.raises(gk.BudgetExceeded, match="cannot align 2,000,000 characters with 1,000,000"):
        gk.align("a" * 2_000_000, "b" * 1_000_000)


@pytest.mark.parametrize(("text", "cause"), [("a\0", "NUL"), ("\udc80", "surrogate"), (1, "int")])
def test_what_is_not_text_is_refused(text, cause):
    with pytest.raises(gk.InvalidArgument, match=cause):
        gk.align("a", text)
