import math
import pickle
import random
import shutil
import subprocess

import pytest

import grmkit as gk
from grmkit.errors import FileError, FormatError, InvalidArgument, NoMatch
from tests.pipelines.mt.conftest import noise, sentence_pair

AWKWARD = [
    "a|b",
    "c_d",
    "|",
    "_",
    "$",
    "<s>",
    "</s>",
    "<eps>",
    "<unk>",
    "<<unk>>",
    "<UNK>",
    "#0",
    "0",
]


def test_it_translates_its_language(translator):
    rng = random.Random(9)
    for source, target in (sentence_pair(rng) for _ in range(100)):
        assert translator.translate(source) == target
    assert translator.translate(" \t") == ""


@pytest.mark.parametrize("word", ["Zork", "cat", "名", *AWKWARD])
def test_an_unknown_word_passes_through(translator, word):
    source, target = f"{word} veo un gato rojo más {word}", f"{word} I see a red cat más {word}"
    assert translator.translate(source) == translator.nbest(source, 3)[0].output == target


def test_no_spelling_means_anything(tmp_path):
    targets = [f"{word} {AWKWARD[at - 1]}" for at, word in enumerate(AWKWARD)]
    gk.mt.train(AWKWARD, targets).save(tmp_path / "model")
    model = gk.mt.Translator.load(tmp_path / "model")
    for source, target in zip(AWKWARD, targets, strict=True):
        assert model.translate(source) == target
        assert model.nbest(f"{source} new", 2)[0].output == f"{target} new"


@pytest.mark.parametrize("seed", range(12))
def test_the_fast_search_agrees_with_the_general_one_even_on_ties(seed):
    rng = random.Random(seed)
    sources, targets = (
        [noise(rng, words) for _ in range(2 + 4 * seed)] for words in ("abcd", "wxyz")
    )
    model = gk.mt.train(sources, targets, order=1 + seed % 4)
    for text in (noise(rng, "abcdx", 8) for _ in range(40)):
        found = model.nbest(text, 6)
        assert model.translate(text) == found[0].output
        assert len({each.output for each in found}) == len(found)
        weights = [each.weight for each in found]
        assert weights == pytest.approx(sorted(weights))


def test_a_word_with_very_many_translations():
    targets = [f"t{number}" for number in range(2000)] + ["t7"]
    model = gk.mt.train(["s"] * len(targets), targets, alignments=["0-0"] * len(targets))
    assert model.translate("s s s") == model.fst.apply("s s s")
    assert model.translate("s") == "t7"


def test_outputs_that_become_the_same_count_once():
    model = gk.mt.train(
        ["a b", "a b", "a b"], ["x", "x", "x x"], alignments=["0-0", "1-0", "0-0 1-1"]
    )
    assert len(model.fst.nbest("a x b", 9)) == 4
    assert {each.output for each in model.nbest("a x b", 3)} == {"x", "x x", "x x x"}


def test_a_very_long_input(translator):
    output = translator.translate("veo un gato rojo " * 20_000)
    assert output.split() == ["I", "see", "a", "red", "cat"] * 20_000


def test_pynini_finds_the_same_paths_in_the_saved_file(translator, pairs, pynini, tmp_path):
    translator.save(tmp_path)
    fst = pynini.Fst.read(str(tmp_path / "translator.fst"))
    for source, target in pairs[:30]:
        path = pynini.shortestpath(pynini.accep(source, token_type=fst.input_symbols()) @ fst)
        assert path.string(fst.output_symbols()) == target
        weight = float(path.paths().weight())
        assert translator.nbest(source, 1)[0].weight == pytest.approx(weight, abs=1e-3)


@pytest.mark.skipif(not shutil.which("fstinfo"), reason="OpenFst's commands are not installed")
def test_fstinfo_opens_it(translator, tmp_path):
    translator.save(tmp_path)
    printed = subprocess.check_output(["fstinfo", tmp_path / "translator.fst"], text=True)
    facts = dict(line.rsplit(None, 1) for line in printed.splitlines())
    assert (facts["# of arcs"], facts["input label sorted"]) == (str(translator.fst.num_arcs), "y")


def test_a_translator_that_has_been_used_can_be_pickled(translator):
    output = translator.translate("veo un gato")
    assert pickle.loads(pickle.dumps(translator)).translate("veo un gato") == output


@pytest.mark.parametrize("seed", range(8))
def test_a_lattice_is_translated_as_its_sentences_would_be(translator, seed):
    rng = random.Random(seed)
    words = gk.SymbolTable(["Zork", "Blat", "cat", "veo", "un", "gato", "rojo"])
    links = [(node, node + 1) for node in range(3) for _ in range(3)] + [(0, 2)]
    labels = [rng.randrange(len(words)) for _ in links]
    lattice = gk.Lattice(
        *zip(*links, strict=True), labels, words, [rng.uniform(0, 9) for _ in links]
    )
    totals, costs = {}, {}
    for sentence in lattice.nbest(100):
        for each in translator.nbest(sentence.text, 1000):
            total = totals[each.input, each.output] = sentence.cost + each.weight
            costs[each.output] = min(costs.get(each.output, math.inf), total)
    found = translator.nbest(lattice, 5)
    assert [each.weight for each in found] == pytest.approx(sorted(costs.values())[:5], abs=1e-3)
    for each in found:
        assert totals[each.input, each.output] == pytest.approx(each.weight, abs=1e-3)
    assert translator.translate(lattice) == found[0].output


def test_any_machine_of_words_will_do_for_a_lattice(translator):
    heard = gk.fst.text("veo un", token_type=gk.SymbolTable())
    assert translator.translate(heard + "perro" | (heard + "gato").weighted(9)) == "I see a dog"
    with pytest.raises(NoMatch, match="no sentence"):
        translator.translate(heard - heard)
    with pytest.raises(InvalidArgument, match="machine of characters"):
        translator.translate(gk.regex("veo"))
    with pytest.raises(InvalidArgument, match="not list"):
        translator.translate(["veo"])


@pytest.mark.parametrize(
    ("name", "content", "error", "message"),
    [
        ("translator.json", None, FileError, "translator.json: cannot read"),
        ("translator.json", b'{"version": 2}', FormatError, "a newer grmkit"),
        ("translator.json", b"[", FormatError, "damaged"),
        ("translator.json", b'{"version": true}', FormatError, "damaged"),
        ("translator.fst", b"0 0 a b\n0\n", FormatError, "not an OpenFst machine"),
        ("translator.json", b"[1]", FormatError, "damaged"),
        ("translator.fst", None, FileError, "translator.fst: cannot read"),
        ("translator.fst", b"\xd6\xfd\xb2\x7e\x06", FormatError, "translator.fst"),
    ],
)
def test_a_damaged_folder_is_refused(translator, tmp_path, name, content, error, message):
    translator.save(tmp_path)
    (tmp_path / name).unlink()
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(error, match=message):
        gk.mt.Translator.load(tmp_path)


def test_another_machine_is_no_translator(translator, tmp_path):
    translator.save(tmp_path)
    gk.regex("a").save(tmp_path / "translator.fst")
    with pytest.raises(FormatError, match="not a translator: it has no output symbols"):
        gk.mt.Translator.load(tmp_path)


@pytest.mark.parametrize(("final", "message"), [(True, "negative cost"), (False, "never ends")])
def test_a_cycle_of_epsilons_does_not_hang(final, message):
    builder = gk.FstBuilder(token_type="utf8", output_type=gk.SymbolTable(["A"]))
    start, end = builder.add_states(2)
    builder.add_arc(start, end, "a", "A")
    builder.add_arc(end, end, "", "A", -1)
    builder.set_final(end if final else start)
    with pytest.raises(gk.Error, match=message):
        gk.mt.Translator(builder.build()).translate("a")


def test_a_label_that_is_no_letter_is_refused():
    model = gk.mt.train_g2p({"a": "A"}).fst
    damaged = model._relabeled([(ord("a"), 2**30)], [], model._alphabet)
    with pytest.raises(InvalidArgument, match="input label 1073741824 stands for nothing"):
        gk.mt.Translator(damaged)
