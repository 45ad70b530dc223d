import gzip
import math
import random
import tempfile
from itertools import cycle, product

import numpy as np
import pytest

import grmkit as gk
from grmkit import fst
from grmkit.errors import BudgetExceeded, FileError, FormatError, GrmkitWarning, InvalidArgument
from grmkit.lm import NgramModel, text
from grmkit.lm.training import SMOOTHINGS, NgramCounts, estimate
from tests.lm.training.oracle import (
    assert_normalized,
    count,
    entries,
    random_text,
    train_quietly,
    written,
)


def counted(source, order=3, **settings):
    counts = NgramCounts(order, **settings)
    counts.add(source, sentences=1)
    return counts


def assert_counts(counts, weighted_sentences, tolerance=1e-6):
    expected = count(weighted_sentences, counts.order)
    ngrams = set(entries(estimate(counts, smoothing="witten-bell")))
    assert ngrams | {("<unk>",)} == set(expected) | {("<unk>",)}
    merged = counts._merged()
    found = {ngram: merged.count(ngram) for ngram in expected}
    assert found == pytest.approx(dict(expected), abs=tolerance)


def as_arpa(counts):
    return written(estimate(counts, smoothing="witten-bell"))


@pytest.mark.parametrize("order", [1, 2, 3, 5, 9])
def test_counts_are_those_of_the_text(order):
    sentences = random_text(order, 200)
    assert_counts(counted(sentences, order), [(words, 1) for words in sentences])


def test_spilling_to_disk_changes_nothing(monkeypatch):
    monkeypatch.setattr(text, "_BATCH", 7)
    sentences = random_text(0, 300, words=200)
    spilt, whole = counted(sentences, memory=8000), counted(sentences)
    assert len(spilt._runs._offsets) > 10
    assert len(whole.runs()) == 1
    assert as_arpa(spilt) == as_arpa(whole)
    for counts in (spilt, whole):
        counts.add(["more words"] * 50)
    assert as_arpa(spilt) == as_arpa(whole)


def test_a_disk_that_fails_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(FileError, match=r"absent: cannot keep counts on disk.*\n.*TMPDIR"):
        counted(["a b"], memory=1)


def test_shards_that_were_counted_apart_merge_in_any_order():
    sentences = random_text(0, 90, words=100)
    runs = [bytes(run) for shard in range(4) for run in counted(sentences[shard::4]).runs()]
    merged = NgramCounts(3)
    for run in reversed(runs):
        merged.add_run(run)
    assert as_arpa(merged) == as_arpa(counted(sentences))


def test_a_damaged_run_is_refused():
    [run] = map(bytes, counted(["a b c"]).runs())
    [other_order] = counted(["a"], order=2).runs()
    rows, row = run[:-40], run[-20:]
    for bad in (
        b"",
        run[:-1],
        b"x" + run[1:],
        other_order,
        run + run[-40:],
        rows + b"\7" + row[1:],
    ):
        counts = NgramCounts(3)
        counts.add_run(bad)
        with pytest.raises(FormatError, match="a run of counts"):
            estimate(counts)


@pytest.mark.parametrize(
    "data",
    [
        b"a b\n\nl\xc3\xa0 a",
        b"\xef\xbb\xbf a \t b \r\n\r\nl\xc3\xa0 a\r\n",
        b"a b\r\rl\xc3\xa0 a\r",
        b"<s> a b </s>\n<s> </s>\n<s> l\xc3\xa0 a\n",
        "a b\n\nlà a\n".encode("utf-16"),
        gzip.compress("a b\n\nlà a\n".encode(), mtime=0),
    ],
    ids=range(6),
)
def test_files_in_any_layout(data, tmp_path):
    (tmp_path / "text").write_bytes(data)
    empty = [([], 1)] if b"<s> </s>" in data else []  # a blank line is no sentence
    assert_counts(counted(tmp_path / "text"), [(["a", "b"], 1), *empty, (["là", "a"], 1)])


@pytest.mark.parametrize(("byte", "problem"), [(b"\xe9", "not valid UTF-8"), (b"\0", "NUL")])
def test_a_bad_byte_is_placed(byte, problem, tmp_path):
    (tmp_path / "text").write_bytes(b"some words\n" * 50_000 + b"caf" + byte + b"\n")
    with pytest.raises(FormatError, match=f"text:50001: .*{problem}"):
        NgramModel.train(tmp_path / "text")


def test_markers_inside_a_sentence_are_unknown_words():
    with pytest.warns(GrmkitWarning, match="2 in all"):
        counts = counted(["a </s> <s> <UNK>"])
    assert_counts(counts, [(["a", "<unk>", "<unk>", "<unk>"], 1)])


def test_characters():
    counts = counted([" é😀  a\xa0", ["b", "c"]], characters=True)
    merged = counts._merged()
    assert merged.count(["<s>", "é", "😀"]) == merged.count(["a", "\xa0", "</s>"]) == 1
    assert merged.count(["😀", "<space>", "a"]) == merged.count(["b", "<space>", "c"]) == 1
    assert merged.count(["<space>"]) == 2


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([["a b"]], '"a b" cannot be a word'),
        ([["a b", ""]], "cannot be a word"),
        ([["a\nb"]], "cannot be a word"),
        ([[1, 2]], "a list of strings"),
        ([b"a b"], "a list of strings"),
        (["a\0"], "NUL"),
        (["\ud800"], "surrogate"),
        ([], "no sentence"),
        (7, "not int"),
        (gk.regex("a") & gk.regex("b"), "accepts no sentence"),
        (gk.regex("x [a-z]{2}") + gk.regex("a").weighted(1).star(), "infinitely many words"),
    ],
)
def test_bad_sources(source, message):
    with pytest.raises(InvalidArgument, match=message):
        NgramModel.train(source)


def word_machine(words, arcs, finals, semiring="tropical"):
    builder = gk.FstBuilder(token_type=gk.SymbolTable(words), semiring=semiring)
    builder.add_states(1 + max(max(arc[:2]) for arc in arcs))
    for source, target, word, chance in arcs:
        builder.add_arc(source, target, word, weight=-math.log(chance))
    for state, chance in finals.items():
        builder.set_final(state, -math.log(chance))
    return builder.build()


@pytest.mark.parametrize("seed", range(20))
def test_a_lattice_counts_as_its_paths_do(seed):
    rng = random.Random(seed)
    words = ["b", "a", "ab", "é"]
    arcs = [
        (source, target, rng.choice([*words, "", "<s>", "</s>"]), 3 * rng.random())
        for source, target, _ in product(range(5), range(5), range(2))
        if source < target and rng.random() < 0.6
    ] + [(0, 4, "a", 1)]
    finals = {4: 0.5, rng.randrange(4): 2}
    paths, ended = [(0, [], 1)], []
    for state, read, weight in paths:
        ended += [(read, weight * finals[state])] if state in finals else []
        paths += [(t, read + [w] * (w in words), weight * p) for s, t, w, p in arcs if s == state]
    total = sum(weight for _, weight in ended)
    lattice = word_machine([*words, "<s>", "</s>"], arcs, finals, ["tropical", "log"][seed % 2])
    order = 1 + seed % 4
    assert_counts(counted(lattice, order), [(read, weight / total) for read, weight in ended])

    spelt = [([c.replace(" ", "<space>") for c in " ".join(read)], p / total) for read, p in ended]
    assert_counts(counted(lattice, order, characters=True), spelt)
    for smoothing in SMOOTHINGS:
        assert_normalized(train_quietly(lattice, smoothing=smoothing, sentences=7.5))


def test_a_loop_counts_as_its_infinitely_many_paths_do():
    machine = word_machine(["a", "b"], [(0, 0, "a", 0.5), (0, 1, "b", 0.5)], {1: 1})
    assert_counts(counted(machine), [(["a"] * n + ["b"], 0.5 ** (n + 1)) for n in range(60)])


def test_a_loop_without_weights_is_taken_half_the_time():
    with pytest.warns(GrmkitWarning, match="not probabilities"):
        counts = counted(gk.regex("(go )*stop").optimize())
    assert_counts(counts, [(["go"] * n + ["stop"], 0.5 ** (n + 1)) for n in range(60)])


@pytest.mark.parametrize("token_type", ["byte", "utf8"])
def test_a_machine_of_characters_is_split_into_words(token_type):
    lines = ["très  bien ", " très bon", "", "bien"]
    machine = fst.union(*(fst.text(line, token_type=token_type) for line in lines))
    assert_counts(counted(machine), [(line.split(), 1 / 4) for line in lines])
    spelt = [[c.replace(" ", "<space>") for c in " ".join(line.split())] for line in lines]
    assert_counts(counted(machine, characters=True), [(each, 1 / 4) for each in spelt])


def test_a_transducer_counts_what_it_reads_within_the_vocabulary():
    counts = counted(gk.cross("one two", "1 2"), vocabulary=["one"])
    assert_counts(counts, [(["one", "<unk>"], 1)])


def test_a_machine_of_a_text_gives_the_model_of_that_text():
    machine = fst.union("a b", "a b", "a c", "c")
    for smoothing in ("witten-bell", "kneser-ney"):
        expected = entries(train_quietly(["a b", "a b", "a c", "c"], smoothing=smoothing))
        found = entries(train_quietly(machine, sentences=4, smoothing=smoothing))
        assert found == {ngram: pytest.approx(each, abs=1e-6) for ngram, each in expected.items()}


def test_a_large_grammar(tmp_path):
    numbers, items = [f"n{i}" for i in range(1000)], [f"item{i}" for i in range(300)]
    (tmp_path / "shop.jsgf").write_text(
        "#JSGF V1.0;\ngrammar shop;\npublic <order> = buy <n> <item>;\n"
        f"<n> = {' | '.join(numbers)};\n<item> = {' | '.join(items)};\n"
    )
    counts = counted(gk.load(tmp_path / "shop.jsgf"), order=2)
    merged = counts._merged()
    assert merged.count(["buy"]) == pytest.approx(1)
    assert [merged.count(["buy", n]) for n in numbers] == pytest.approx([0.001] * 1000)
    pairs = zip(numbers, cycle(items))
    assert list(map(merged.count, pairs)) == pytest.approx([1 / 300_000] * 1000)
    bigrams = 1 + 1000 + 300_000 + 300
    assert estimate(counts, smoothing="witten-bell").counts == (1304, bigrams)
    assert sum(run.nbytes for run in counts.runs()) < 20 * bigrams


def test_an_order_may_come_from_numpy():
    assert train_quietly(["a b"], order=np.int64(2)).order == 2


def backing_off(words, token_type):
    """A bigram model's shape: each word has a state, with an epsilon back to the start."""
    builder = gk.FstBuilder(token_type=token_type)
    start, *states = builder.add_states(words + 1)
    builder.set_final(start, 1)
    builder.add_arcs(start, states, range(0x100, 0x100 + words), weights=10)
    builder.add_arcs(states, start, 0)
    return builder.build()


def test_endless_words_are_refused_before_epsilons_are_removed():
    with pytest.raises(InvalidArgument, match='infinitely many words, such as "…ĀĀĀĀĀĀ…"'):
        NgramModel.train(backing_off(20_000, "utf8"))


def test_a_loop_of_epsilons_makes_no_word_endless():
    silent = gk.fst.text("", weight=1).star()
    assert ("ab",) in entries(NgramModel.train("a" + silent + "b", order=1))


@pytest.mark.parametrize("token_type", ["utf8", gk.SymbolTable(map(str, range(1000)))], ids=str)
def test_back_off_by_epsilons_has_a_budget(token_type, monkeypatch):
    monkeypatch.setattr("grmkit.lm.training.machines._MOST_ARCS", 10_000)
    with pytest.raises(BudgetExceeded, match=r"(?s)more than 10400 arcs.*`lm prune`"):
        NgramModel.train(backing_off(200, token_type), characters=True)
