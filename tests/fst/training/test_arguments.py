"""The forms that machines and examples may take, and those that they may not."""

import gzip
import math

import numpy as np
import pytest

import grmkit as gk
from grmkit.errors import BudgetExceeded, Divergent, FileError, FormatError, InvalidArgument
from grmkit.fst.generated import generated_label
from grmkit.fst.training.examples import as_examples
from tests.fst.training.machines import edits, probabilities
from tests.oracle import machine

COIN = machine([(0, 0, "h"), (0, 0, "t")], {0: 0})
SWAP = machine([(0, 0, "a", "a"), (0, 0, "a", "b"), (0, 0, "b", "a")], {0: 0})


def learnt(*arguments, **options):
    return probabilities(gk.fst.train(*arguments, **options).fst).tolist()


@pytest.mark.parametrize(
    "examples",
    [
        ["hh", "hh", "t", ""],
        iter([("hh", 2), ("t",), "", ("ttt", 0)]),
        [("hh", "hh", np.float32(2)), ["t", None], (None, "", 1)],
        {"hh": 2, "t": 1, "": 1},
        {("hh", "hh"): 2, "t": "t", "": 1},
    ],
)
def test_forms_of_examples(examples):
    assert learnt(COIN, examples) == pytest.approx([4 / 9, 1 / 9, 4 / 9])


def test_a_lone_text_is_the_observed_side_but_both_among_pairs():
    assert learnt(SWAP, ["b"]) == pytest.approx([0, 1 / 2, 0, 1 / 2])
    assert learnt(SWAP, ["b"], observed="input") == pytest.approx([0, 0, 1 / 2, 1 / 2])
    assert learnt(SWAP, ["a", ("b", "a")]) == pytest.approx([1 / 4, 0, 1 / 4, 1 / 2])
    assert learnt(SWAP, ["b", ("b", "a")], observed="output") == pytest.approx(
        [0, 1 / 4, 1 / 4, 1 / 2]
    )


@pytest.mark.parametrize(
    "data",
    [
        b"a\n\nb\ta\t2\n\n\n",
        b"\xef\xbb\xbfa\ta\t\t\r\n\t\r\nb\ta\t 2e0 \r\n\t",
        "a\nb\ta\n\nb\ta".encode("utf-16"),
        gzip.compress(b"\na\nb\ta\t2\n", mtime=0),
    ],
)
def test_a_file_of_examples(data, tmp_path):
    """One blank line is an example. Those at the end are none."""
    (tmp_path / "pairs").write_bytes(data)
    with pytest.warns(UserWarning, match="a blank line is an example of the empty string: line"):
        assert learnt(SWAP, tmp_path / "pairs") == pytest.approx([1 / 7, 0, 2 / 7, 4 / 7])


@pytest.mark.parametrize("semiring", ["tropical", "log", "log64", "probability"])
def test_the_machine_keeps_its_semiring_and_its_arcs(semiring):
    fst = gk.fst.convert(machine([(0, 0, "t"), (0, 0, "x"), (0, 0, "h")], {0: 0}), semiring)
    trained = gk.fst.train(fst, ["hht"]).fst
    assert trained.semiring == fst.semiring
    assert [arc.input for arc in trained.arcs(0)] == list(b"txh")
    weights = probabilities(gk.fst.convert(trained, "log"))
    assert weights == pytest.approx([1 / 4, 0, 1 / 2, 1 / 4])
    assert gk.fst.connect(trained).num_arcs == 2


@pytest.mark.parametrize("token_type", ["byte", "utf8", gk.SymbolTable("é😀")], ids=str)
def test_token_types(token_type):
    fst = machine([(0, 0, "é", "😀"), (0, 0, "é", "é")], {0: 0}, token_type=token_type)
    space = " " if isinstance(token_type, gk.SymbolTable) else ""
    trained = gk.fst.train(fst, [(space.join("ééé"), space.join("😀é😀"))]).fst
    assert trained.input_type == trained.output_type == token_type
    assert [(path.output, math.exp(-path.weight)) for path in trained.nbest("é", 3)] == [
        ("😀", pytest.approx(1 / 8)),
        ("é", pytest.approx(1 / 16)),
    ]


def test_the_machines_of_a_cascade_are_matched_by_symbol():
    def table(entries):
        return gk.string_map(entries, token_type=gk.SymbolTable()).star()

    before, after = table([("2", "two"), ("1", "one")]), table([("un", "I"), ("zwei", "II")])
    middle = table([("one", "eins"), ("one", "un"), ("two", "zwei")])
    examples = [("1 <eps> 2", "I  II")]
    trained = gk.fst.train(middle, examples, before=before, after=after).fst
    assert trained.input_type == middle.input_type
    assert [path.output for path in trained.nbest("two one", 3)] == ["zwei un"]


def test_unknown_words_are_read_as_the_machine_reads_them(tmp_path):
    (tmp_path / "m.arpa").write_text(
        "\\data\\\nngram 1=4\n\n\\1-grams:\n-1 <unk>\n-99 <s>\n-1 </s>\n-1 a\n\n\\end\\\n"
    )
    trained = gk.fst.train(gk.load(tmp_path / "m.arpa"), ["a zebra yak"]).fst
    assert trained.nbest("gnu", 1)[0].weight == pytest.approx(-math.log(1 / 2 * 1 / 4))


@pytest.mark.parametrize("token_type", ["byte", "utf8"])
@pytest.mark.parametrize("side", ["input", "output"])
def test_what_is_sampled_can_be_trained_on(token_type, side):
    """Labels that are not text print in brackets."""
    stray = 200 if token_type == "byte" else 0xD800
    labels = [generated_label("noun"), generated_label("a.b"), stray, ord("x")]
    builder = gk.FstBuilder(token_type=token_type)
    builder.set_final(builder.add_state())
    builder.add_arcs(0, 0, *([labels, list(b"abcd")][:: 1 if side == "input" else -1]))
    paths = gk.fst.sample(fst := builder.build(), 20, seed=1)
    found = gk.fst.train(fst, [(path.input, path.output) for path in paths])
    letters = "".join(path.output if side == "input" else path.input for path in paths)
    assert found.arc_counts.tolist() == pytest.approx([*map(letters.count, "abcd")])
    assert found.arc_counts.all()


def test_a_name_is_text_on_a_side_that_lacks_its_label():
    tag = gk.fst.from_labels([generated_label("noun")])
    fst = gk.cross("é[noun]", "é" + tag + "[200]é") | gk.cross("a", "b")
    found = gk.fst.train(fst, [("é[noun]", "é[noun][200]é", 3), ("a", "b")])
    assert found.log_likelihoods[-1] == pytest.approx(3 * math.log(3 / 4) + math.log(1 / 4))


@pytest.fixture(scope="module")
def translator():
    return gk.mt.train(["el gato", "el perro", "un gato"], ["the cat", "the dog", "a cat"]).fst


@pytest.mark.parametrize(
    ("example", "as_the_machine_has_it"),
    [
        (("el zz", "the zz"), ("el <unk>", "the <unk>")),
        ((None, "the zz"), (None, "the <unk>")),
        (("el cat", "the cat"), ("el <unk>", "the <unk>")),
        (("cat gato zz", "cat cat zz"), ("<unk> gato <unk>", "<unk> cat <unk>")),
        (("gato cat", "cat cat"), ("gato <unk>", "cat <unk>")),
    ],
)
def test_a_translator_copies_unknown_words(translator, example, as_the_machine_has_it):
    found, expected = (gk.fst.train(translator, [x]) for x in (example, as_the_machine_has_it))
    assert found.arc_counts.tolist() == expected.arc_counts.tolist()


@pytest.mark.parametrize("example", [("el zz", "the yy"), ("zz gato", "zz yy"), (None, "el")])
def test_a_word_that_is_no_copy_is_named(translator, example):
    word = example[1].split()[-1]
    with pytest.raises(InvalidArgument, match=f'"{word}" is not an output symbol'):
        gk.fst.train(translator, [example])


def bigrams(backoff):
    model = gk.NgramModel.train(["a b", "b a a"], order=2, smoothing="witten-bell")
    return model.to_fst(backoff=backoff)


@pytest.mark.parametrize("example", [("b b", None), (None, "b b"), ("b b", "b b")])
def test_the_backoff_of_kaldis_grammar_is_followed_and_kept(example):
    found, expected = (gk.fst.train(bigrams(x), [example]) for x in ("disambig", "epsilon"))
    assert found.log_likelihoods == pytest.approx(expected.log_likelihoods)
    assert found.arc_counts.tolist() == pytest.approx(expected.arc_counts.tolist())
    assert found.fst.labels("input") == bigrams("disambig").labels("input")


@pytest.mark.parametrize("place", ["before", "after"])
def test_the_backoff_of_a_fixed_grammar_is_followed(place):
    loop = gk.fst.text("b", token_type=gk.SymbolTable(["b"])).star()
    found, expected = (
        gk.fst.train(loop, [("b b", "b b")], **{place: bigrams(each)}).log_likelihoods
        for each in ("disambig", "epsilon")
    )
    assert found == pytest.approx(expected)


def test_examples_that_spell_the_backoff_say_where_it_is():
    grammar = bigrams("disambig")
    found = gk.fst.train(grammar, [("b #0 b", "b b")])
    is_backoff = grammar.arrays().arcs["input"] == grammar.input_type["#0"]
    assert found.arc_counts[is_backoff].sum() == pytest.approx(1)


def test_lazy_machines_and_special_arcs():
    anything = gk.fst.with_special_arcs(machine([(0, 0, 300)], {0: 0}), any=300)
    lazy = gk.fst.lazy.compose(COIN, COIN)
    assert learnt(lazy, ["hht"], before=anything, after=lazy) == pytest.approx([0.5, 0.25, 0.25])


def test_rejected_examples_are_reported_once(tmp_path):
    (tmp_path / "flips").write_text("h\nx\nt\nx\n" + "y\n" * 10)
    with pytest.warns(gk.GrmkitWarning) as warnings:
        found = gk.fst.train(COIN, tmp_path / "flips", restarts=2)
    assert [str(each.message).partition("flips: ")[2] for each in warnings] == [
        "left out 12 of 14 examples, which no path accepts:"
        ' lines 2, 4, 5, 6, 7, 8, 9, 10, 11, 12 and 2 more\n  the first is "x"'
    ]
    assert found.rejected == [1, *range(3, 14)]
    assert probabilities(found.fst) == pytest.approx([1 / 4, 1 / 4, 1 / 2])


def test_a_word_that_the_table_lacks_is_named():
    fst = gk.fst.text("up", token_type=gk.SymbolTable()).star()
    with pytest.warns(gk.GrmkitWarning, match='index 1\n.*"down" is not an output symbol'):
        gk.fst.train(fst, ["up", "up down"], before=fst, after=fst)


@pytest.mark.parametrize(
    ("examples", "options", "message"),
    [
        ([], {}, "there are no examples"),
        (["x", "y"], {}, 'no path accepts any of the 2 examples\n  the first is "x"'),
        ([("h", "3")], {}, "if that is a count"),
        (["h"], {"before": gk.fst.text("t")}, "no path accepts the example"),
        ([("h", 0)], {}, "has the count 0"),
        (["h", ("h", -1)], {}, r"examples\[1\]: the count is -1"),
        ([("h", "h", math.nan)], {}, "the count is nan"),
        ([("h", math.inf)], {}, "the count is inf"),
        ([("h", 10**400)], {}, "the count is"),
        (["h", (None, None)], {}, r"examples\[1\]: .* is not an example"),
        ([b"h"], {}, "is not an example"),
        ([("h", "h", "2")], {}, "is not an example"),
        (["h", "h\0"], {}, r"examples\[1\]: .* has NUL at offset 1"),
        ([("\ud800", "h")], {}, r"examples\[0\]: .* surrogate"),
        (5, {}, "expected examples"),
        (["h"], {"distribution": "both"}, 'use "joint" or "conditional" or "inverse"'),
        (["h"], {"observed": "left"}, "observed cannot be 'left'"),
        (["h"], {"iterations": -1}, "iterations must be a whole number from 0"),
        (["h"], {"restarts": 1.5}, "restarts must be"),
        (["h"], {"jobs": 0}, "jobs"),
        (["h"], {"seed": "x"}, "seed must be"),
        (["h"], {"tolerance": math.nan}, "tolerance must be"),
        (["h"], {"pseudocount": -1}, "pseudocount must be"),
        (["h"], {"pseudocount": 1e308}, "pseudocount must be"),
        (["h"], {"after": 3}, "expected an Fst"),
    ],
)
def test_bad_arguments(examples, options, message):
    with pytest.raises(InvalidArgument, match=message):
        gk.fst.train(COIN, examples, **options)


@pytest.mark.parametrize(
    ("fst", "message"),
    [
        (gk.FstBuilder().build(), "accepts nothing"),
        (machine([(0, 0, "h")], {}), "accepts nothing"),
        (gk.fst.convert(COIN, "boolean"), "boolean semiring is not a probability"),
        (gk.fst.text("h", semiring="expectation"), "cannot train"),
    ],
)
def test_machines_that_cannot_be_trained(fst, message):
    with pytest.raises(InvalidArgument, match=message):
        gk.fst.train(fst, ["h"])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"h\nh\th\tmany\n", 'pairs:2: "many" is not a count'),
        (b"h\th\t-2\n", "pairs:1: the count is -2"),
        (b"h\th\t1\t1\n", "pairs:1: this line has too many fields"),
        (b"h\n\xff\n", "pairs:2: byte 0xFF is not valid UTF-8"),
    ],
)
def test_bad_files(data, message, tmp_path):
    (tmp_path / "pairs").write_bytes(data)
    with pytest.raises(FormatError, match=message):
        gk.fst.train(COIN, tmp_path / "pairs")
    with pytest.raises(FileError):
        gk.fst.train(COIN, tmp_path / "absent")


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_endless_sum_names_its_example(jobs):
    endless = "h" | ("t" + gk.cross("x", "").star())
    with pytest.raises(Divergent, match=r'examples\[2\]: cannot train on "t": .* no finite sum'):
        gk.fst.train(COIN, ["h", "h", "t"], before=endless, jobs=jobs)


def test_an_example_that_is_too_large_for_memory_is_named():
    limit = gk.fst.set_memory_limit(8 << 20)
    try:
        with pytest.raises(BudgetExceeded, match=r"examples\[1\]: cannot train on .* memory limit"):
            gk.fst.train(edits("a", "a"), [("a", "a"), ("a" * 5000, "a" * 5000)])
    finally:
        gk.fst.set_memory_limit(limit)


def test_examples_that_have_been_read_are_examples_too():
    examples = as_examples(["h", ("t", 3)], "input")
    assert list(examples) == [("h", None, 1), ("t", None, 3)]
