import itertools
import math
import multiprocessing
import pickle
import random
import warnings

import pytest

import grmkit as gk
from grmkit import files
from grmkit.fst import Fst
from grmkit.fst.alphabet import Alphabet
from tests.lm import oracle
from tests.lm.oracle import BASE, assert_scores, edited, random_ngrams, read


@pytest.mark.parametrize("seed", range(120))
def test_random_models_against_the_definition(seed):
    rng = random.Random(seed)
    order, words = rng.randint(1, 7), ["a", "b", "<unk>"][: rng.randint(1, 3)]
    ngrams = random_ngrams(rng, words, order, 12, zeros=rng.choice([0, 0.15]))
    if seed % 3:  # sorted by first words, or by last words
        rank = {each[0]: at for at, each in enumerate(ngrams) if len(each) == 1}
        step = 1 if seed % 3 == 1 else -1
        ngrams = dict(sorted(ngrams.items(), key=lambda item: [rank[w] for w in item[0][::step]]))
    short = [each for n in range(4) for each in itertools.product("abc", repeat=n)]
    inner = [[word for word in each if word in words] for each in ngrams]
    longer = [rng.choices("ab", k=rng.randint(0, 2)) + each + rng.choice(inner) for each in inner]
    sentences = map(" ".join, short + inner + longer)
    expected = {each: oracle.sentence_log10(ngrams, order, each) for each in sentences}
    assert_scores(read(oracle.spell(ngrams, order), strict=True), expected)


def test_a_model_larger_than_every_batch():
    rng = random.Random(0)
    words = [f"{'w' * rng.randint(0, 20)}{number}" for number in range(150)]
    ngrams = random_ngrams(rng, words, 3, 20_000, zeros=0)
    text = oracle.spell(ngrams, 3)
    model = read(text)
    assert min(model.counts[1:]) > 5000
    inner = [" ".join(word for word in each if word in words) for each in ngrams]
    sentences = [" ".join(rng.sample(inner, 4)) for _ in range(600)]
    assert_scores(model, {each: oracle.sentence_log10(ngrams, 3, each) for each in sentences})


def test_words_that_differ_in_one_byte_or_in_length():
    sizes = [*range(1, 26), 255, 256, 257]
    words = ["a" * size for size in sizes]
    words += [f"{'a' * at}b{'a' * (size - at - 1)}" for size in sizes for at in range(size)]
    ngrams = {(word,): (-at / 100, 0) for at, word in enumerate(["</s>", *words])}
    model = read(oracle.spell(ngrams, 1), strict=True)
    assert_scores(model, {word: ngrams[word,][0] for word in words})


def test_the_machine_is_a_sorted_deterministic_acceptor():
    fst = read(BASE).to_fst()
    assert (fst.is_acceptor, fst.is_deterministic, fst.has_epsilons) == (True, True, False)
    assert fst._core.properties().input_sorted
    assert (fst.num_states, fst.num_arcs) == (4, 8)
    table = fst.input_type
    assert table.symbol(fst.failure_label) == "<phi>"
    costs = {table.symbol(arc.input): arc.weight for arc in fst.arcs(fst.start)}
    assert costs == pytest.approx({"<phi>": -math.log(10**-0.3), "red": -math.log(10**-0.2)})


def test_failure_arcs_are_exact_where_epsilons_would_not_be():
    model = read(edited(("-0.4", "-2.0")))
    assert_scores(model, {"red fox": -2.5})
    composed = gk.fst.compose("red fox", model.to_fst())
    assert gk.fst.total_weight(composed) == pytest.approx(2.5 * math.log(10))


def test_the_names_of_epsilon_and_failure_avoid_the_words():
    model = read(edited(("red", "<eps>"), ("fox", "<phi>")))
    table = model.to_fst().input_type
    assert [table.symbol(0), table.symbol(1)] == ["<<eps>>", "<<phi>>"]
    assert_scores(model, {"<eps> <phi>": -0.9, "<<eps>>": -2.5, "<<phi>>": -2.5})


def test_pickling():
    model = read(BASE)
    assert_scores(pickle.loads(pickle.dumps(model)), {"red fox": -0.9, "cat": -2.5})
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(model.score, ["red fox"]).log10 == pytest.approx(-0.9)


@pytest.mark.parametrize("name", ["b.arpa", "b.lm.xz", "b", "b.gklm", "b.GKLM.gz"])
def test_saving(tmp_path, name):
    read(BASE).save(tmp_path / name)
    assert files.read_bytes(tmp_path / name).startswith(b"\\data") == ("gklm" not in name.lower())
    assert_scores(gk.NgramModel.load(tmp_path / name), {"red fox": -0.9, "cat": -2.5})


def test_saving_as_a_machine(tmp_path):
    read(BASE).save(tmp_path / "b.fst")
    assert oracle.log10s(gk.load(tmp_path / "b.fst"), ["fox red"]) == pytest.approx([-2.4])


@pytest.mark.parametrize("name", ["b.fst", "b.fst.gz", "b.far", "b.att", "b.xml"])
def test_a_machine_that_was_saved_is_loaded(tmp_path, name):
    with warnings.catch_warnings(action="ignore"):  # of what AT&T text cannot hold
        read(BASE).save(tmp_path / name)
    assert_scores(gk.NgramModel.load(tmp_path / name), {"red fox": -0.9, "cat": -2.5})


def test_words_name_the_labels_of_a_machine_without_a_table(tmp_path):
    fst = read(BASE).to_fst(backoff="epsilon")
    Fst(fst._core, Alphabet("utf8", "utf8")).save(tmp_path / "G.fst")
    assert_scores(gk.NgramModel.load(tmp_path / "G.fst", words=fst.input_type), {"red fox": -0.9})
    with pytest.raises(gk.InvalidArgument, match=r"G\.fst: the machine has no symbol table"):
        gk.NgramModel.load(tmp_path / "G.fst")
    with pytest.raises(gk.InvalidArgument, match="`words` is a SymbolTable, not str"):
        gk.NgramModel.load(tmp_path / "G.fst", words="words.txt")


@pytest.mark.parametrize(
    ("format", "name", "mark"),
    [("arpa", "b.fst", b"\\data"), ("gklm", "b.arpa", b"gklm"), ("const", "b.gklm", b"const")],
)
def test_a_format_overrules_the_ending(tmp_path, format, name, mark):
    read(BASE).save(tmp_path / name, format=format)
    assert mark in (tmp_path / name).read_bytes()[:16]
    assert_scores(gk.NgramModel.load(tmp_path / name), {"red fox": -0.9, "cat": -2.5})


def test_an_unknown_format_writes_nothing(tmp_path):
    with pytest.raises(gk.InvalidArgument, match="use one of arpa, gklm, vector"):
        read(BASE).save(tmp_path / "b", format="kenlm")
    assert list(tmp_path.iterdir()) == []


def test_a_model_of_characters_scores_a_sentence_spelt_out():
    model = gk.NgramModel.train(["ab c", "b ca"], characters=True, smoothing="witten-bell")
    assert model.score("ab a", characters=True) == model.score("a b <space> a")
    assert model.score_words("ab a", characters=True) == model.score_words("a b <space> a")
    assert (model.score("ab a").oov, model.score("ab a", characters=True).oov) == (1, 0)


def test_training_pruning_and_mixing():
    model = gk.NgramModel.train(["lamp on", "lamp off"] * 5, order=2, smoothing="witten-bell")
    pruned, mixed = model.prune(size=7), gk.lm.mix([model, read(BASE)], [3, 1])
    assert (model.counts, pruned.counts, mixed.counts) == ((6, 5), (6, 1), (8, 8))
    assert [each.normalization().wrong for each in (model, pruned, mixed)] == [0, 0, 0]


@pytest.mark.parametrize("seed", range(30))
def test_the_sum_of_each_history(seed):
    model, ngrams, _ = oracle.random_model(seed, "abc", 12, zeros=0.1 * (seed % 2))
    prefixes = {each[:size] for each in ngrams for size in range(len(each))}
    histories = prefixes | {each for each in ngrams if ngrams[each][1] and each[-1] != "</s>"}
    sums = {
        history: sum(10 ** oracle.word_log10(ngrams, history, word) for word in [*"abc", "</s>"])
        for history in histories
    }
    found = model.normalization(tolerance=0.7)
    assert found.histories == len(sums)
    assert found.wrong == sum(abs(total - 1) > 0.7 for total in sums.values())
    assert found.worst_sum == pytest.approx(sums[found.worst_history], abs=1e-5, rel=1e-5)
    worst = max(abs(total - 1) for total in sums.values())
    assert abs(found.worst_sum - 1) == pytest.approx(worst, abs=1e-5, rel=1e-5)


def test_samples_are_as_likely_as_their_scores():
    text = ["a b", "a b", "a", "b a c", "c"]
    model = gk.NgramModel.train(text, smoothing="witten-bell")
    samples = model.sample(20_000, seed=1)
    assert model.sample(5, seed=1) == samples[:5]
    for sentence in [*text, "", "b", "a c"]:
        expected = len(samples) * 10 ** model.score(sentence).log10
        assert samples.count(sentence) == pytest.approx(expected, abs=4 * math.sqrt(expected))


def sentences_for(ngrams):
    rng = random.Random(0)
    inner = [" ".join(word for word in each if word not in ("<s>", "</s>")) for each in ngrams]
    pieces = [*inner, *["zyzzyva"] * (1 + len(inner) // 20)]
    return [" ".join(rng.choices(pieces, k=rng.randint(0, 4))) for _ in range(300)]


def public_models(corpora):
    paths = sorted((corpora / "arpa").iterdir())
    assert paths
    for path in paths:
        with warnings.catch_warnings(action="ignore", category=gk.GrmkitWarning):
            model = gk.NgramModel.load(path)
        yield model, oracle.parse(files.read_text(path))


def test_public_files_against_the_definition(corpora):
    for model, ngrams in public_models(corpora):
        sentences = sentences_for(ngrams)
        assert_scores(model, {s: oracle.sentence_log10(ngrams, model.order, s) for s in sentences})


def test_public_files_against_kenlm(corpora, tmp_path):
    kenlm = pytest.importorskip("kenlm")
    compared = 0
    for model, ngrams in public_models(corpora):
        # kenlm refuses most of these files for their layout alone, so it gets them tidied.
        (path := tmp_path / "tidy.arpa").write_text(oracle.spell(ngrams, model.order))
        try:
            peer = kenlm.Model(str(path))
        except OSError:
            continue
        compared += 1
        scores = {each: list(peer.full_scores(each)) for each in sentences_for(ngrams)}
        assert_scores(model, {s: sum(word[0] for word in scores[s]) for s in scores}, 1e-3)
        for sentence, words in scores.items():
            found = [(word.log10, word.oov) for word in model.score_words(sentence)]
            assert found == [(pytest.approx(each[0], abs=1e-4), each[2]) for each in words]
        assert all(model.score(s).oov == sum(word[2] for word in scores[s]) for s in scores)
    assert compared >= 4


def test_the_name_of_a_file_is_no_table_machine_or_text(tmp_path):
    model = read(BASE)
    for call, message in [
        (lambda: model.to_fst(words="words.txt"), "is a SymbolTable, not str"),
        (lambda: model.from_fst(model.to_fst(), words="words.txt"), "is a SymbolTable, not str"),
        (lambda: model.from_fst("G.fst"), "an Fst, not str"),
        (lambda: oracle.log10s(model, tmp_path), "several sentences"),
    ]:
        with pytest.raises(gk.InvalidArgument, match=message):
            call()
