"""Slots of grammars that rewrite, and slots that may be empty."""

import random

import pytest

import grmkit as gk
from grmkit.pipelines.asr import Graph, Lexicon

PHONES = {word: word.upper() for word in "abxy"}


def words(entries):
    return gk.string_map(entries, token_type=gk.SymbolTable())


def language(graph):
    best = {}
    for path in gk.fst.paths(gk.fst.connect(graph.fst)):
        pair = path.input, path.output
        best[pair] = min(path.weight, best.get(pair, path.weight))
    return best


@pytest.mark.parametrize("seed", range(20))
def test_a_slot_may_be_written_earlier_or_later_than_it_is_read(seed):
    chance = random.Random(seed)

    def around(slots):
        gaps = [chance.choices("ab", k=chance.randrange(3)) for _ in range(len(slots) + 1)]
        return " ".join(
            x for gap, slot in zip(gaps, [*slots, ""], strict=True) for x in [*gap, slot] if x
        )

    frames = [["$x", "$y"], *(chance.choices(["$x", "$y"], k=count) for count in (0, 1, 2))]
    entries = [(around(slots), around(slots), cost) for cost, slots in enumerate(frames)]
    graph = Graph.build(words(entries), PHONES, slots=["x", "y"], lazy=bool(seed % 2))
    expected = {
        (read.replace("$", "").upper(), written.replace("$", "")): cost
        for read, written, cost in reversed(entries)
    }
    assert language(graph.bind("x", ["x"]).bind("y", ["y"])) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("grammar", "message"),
    [
        (words({"a $x $y": "b"}), r"reads the slot `\$x` without writing it"),
        (words({"a": "$x", "$x $y": "$x $y"}), r"writes the slot `\$x` without reading it"),
        (words({"$x $y": "$y $x"}), r"reads the slot `\$x` but writes `\$y`"),
        (words({"$x": ""}) + words(["a"]).star() + words({"$y": "$x $y"}), "near where it reads"),
    ],
)
def test_a_slot_that_is_not_written_where_it_is_spoken(grammar, message):
    with pytest.raises(gk.Error, match=message):
        Graph.build(grammar, PHONES, slots=["x", "y"])


def test_a_filling_that_may_be_empty_keeps_its_pronunciations_to_itself():
    lexicon = Lexicon({"read": "R IY D", "z": "EH"}, separator="|")
    graph = Graph.build(words(["read $x $y"]), lexicon, slots=["x", "y"])
    graph = graph.bind("x", ["read", ""], {"read": "R EH D"}).bind("y", ["read"], {"read": "D"})
    said = ["R IY D | R EH D | D", "R IY D | D", "R EH D | D", "R IY D | R IY D | D", "D | D"]
    assert graph.fst.apply_many(said) == ["read read read", "read read", None, None, None]


def test_a_model_is_empty_by_way_of_its_backoff():
    lexicon = Lexicon(PHONES, separator="|")
    model = gk.NgramModel.train(["x x", "x"], order=2, smoothing="witten-bell")
    with pytest.warns(gk.GrmkitWarning, match="<unk>"):
        graph = Graph.build(words(["a $x b"]), lexicon, slots=["x"]).bind("x", model.to_fst())
    assert graph.fst.apply_many(["A | B", "A | X | B", "A B"]) == ["a b", "a x b", None]
