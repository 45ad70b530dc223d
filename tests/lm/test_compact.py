import gc
import pickle
import random
import struct
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

import grmkit as gk
from tests.lm import oracle
from tests.lm.oracle import BASE, log10s, random_model, read, searched_log10, written

BLOCK = 4096


@pytest.fixture(scope="module")
def large():
    """A model of many blocks, and {sentence: log10}."""
    rng = random.Random(0)
    ngrams = oracle.random_ngrams(rng, [f"w{number}" for number in range(300)], 4, 8000, 0)
    sentences = oracle.random_sentences(rng, ngrams, 100)
    expected = {each: oracle.sentence_log10(ngrams, 4, each) for each in sentences}
    return read(oracle.spell(ngrams, 4)), expected


def with_checksums(body):
    """As docs/formats.md defines them."""
    cells = [cell for (cell,) in struct.iter_unpack("<Q", body)] + [0]
    sums = []
    for block, first in enumerate(range(0, len(body) // 8, BLOCK // 8)):
        total = block + 1
        for cell in cells[first : first + BLOCK // 8 + 1]:
            total = (total ^ cell) * 0x9E3779B97F4A7C15 % 2**64
            total = (total << 32 | total >> 32) % 2**64
        sums.append(total)
    return bytes(body) + struct.pack(f"<{1 + len(sums)}Q", 0, *sums)


def body_of(data):
    return bytearray(data[: struct.unpack_from("<Q", data, 16)[0]])


def use(model, sentences):
    fst = model.to_fst()
    return log10s(model, sentences), [searched_log10(fst, each) for each in sentences]


def test_nothing_is_lost(large):
    model, _ = large
    data = written(model, "gklm")
    assert written(read(data), "arpa") == written(model, "arpa")
    assert len(data) <= 12 * sum(model.counts)
    assert data == with_checksums(body_of(data))


def test_the_machine_visits_only_what_it_needs(large, tmp_path):
    model, expected = large
    model.save(tmp_path / "large.gklm")
    fst = gk.NgramModel.load(tmp_path / "large.gklm").to_fst()
    gc.collect()  # the machine keeps the file mapped
    sentences = sorted(expected, key=len)[-3:]
    lattice = gk.fst.union(*(gk.fst.text(each, token_type=gk.SymbolTable()) for each in sentences))
    best = max(sentences, key=expected.get)
    assert gk.fst.shortestpath(gk.fst.compose(lattice, fst)).apply(best) == best
    assert fst.num_expanded < 100 < model.counts[1]


@pytest.mark.parametrize("seed", range(10))
def test_the_lazy_machine_is_the_whole_one(seed):
    model, _, _ = random_model(seed, zeros=0.1 * (seed % 2))
    lazy, whole = read(written(model, "gklm")).to_fst(), model.to_fst()
    pairs = {lazy.start: whole.start}
    for state in range(lazy.num_states):
        assert lazy.final(state) == whole.final(pairs[state])
        for ours, theirs in zip(lazy.arcs(state), whole.arcs(pairs[state]), strict=True):
            assert ours[:3] == theirs[:3]
            assert pairs.setdefault(ours.target, theirs.target) == theirs.target


def test_threads_and_pickles(large):
    model, expected = large
    compact = read(written(model, "gklm"))
    fst = compact.to_fst(semiring="log64")
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda each: searched_log10(fst, each), expected))
    assert found == pytest.approx(list(expected.values()), abs=1e-4)
    assert log10s(pickle.loads(pickle.dumps(compact)), expected) == log10s(model, expected)


def test_a_file_of_any_other_size_is_refused():
    data = written(read(BASE), "gklm")
    for size in range(8, len(data)):
        with pytest.raises(gk.FormatError, match=r"b\.arpa: the model is damaged: it is cut short"):
            read(data[:size])
    with pytest.raises(gk.FormatError, match="its size is wrong"):
        read(data + bytes(8))


def test_a_newer_version_is_named():
    data = written(read(BASE), "gklm")
    with pytest.raises(gk.FormatError, match=r"has version 2.*upgrade"):
        read(data[:8] + struct.pack("<Q", 2) + data[16:])


def test_a_changed_bit_is_found_when_it_is_read(large):
    model, expected = large
    data, sentences, rng = written(model, "gklm"), list(expected)[:3], random.Random(0)
    right, unnoticed = use(read(data), sentences), 0
    for _ in range(60):
        damaged = bytearray(data)
        damaged[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
        with suppress(gk.FormatError):
            assert use(read(bytes(damaged)), sentences) == right
            unnoticed += 1
        with pytest.raises(gk.FormatError):
            written(read(bytes(damaged)), "arpa")
    assert 0 < unnoticed < 60


def test_damage_under_right_checksums_gives_a_model_or_a_format_error():
    model, _, expected = random_model(5, "abc", 12)
    data, rng, outcomes = written(model, "gklm"), random.Random(0), set()
    for _ in range(500):
        body = body_of(data)
        for _ in range(rng.randint(1, 3)):
            body[rng.randrange(24, len(body))] ^= rng.choice([1, 2, 4, 128, rng.randrange(256)])
        for action in (
            lambda each: use(each, list(expected)[:5]),
            lambda each: each.to_fst().expand(),
            lambda each: (
                each.to_fst(backoff="exact"),
                each.normalization(),
                written(each, "arpa"),
            ),
        ):
            try:
                action(read(with_checksums(body)))
                outcomes.add("read")
            except gk.FormatError:
                outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("word", [b"f x", b"f\nx"])
def test_a_word_that_no_text_could_hold_is_refused(word, tmp_path):
    read(BASE).save(path := tmp_path / "m.gklm")
    path.write_bytes(with_checksums(body_of(path.read_bytes()).replace(b"fox", word)))
    with pytest.raises(gk.FormatError, match=r'"f.+x" is no word'):
        gk.NgramModel.load(path)
