import itertools
import math
import random

import pytest

import grmkit as gk
from tests.lm import oracle
from tests.lm.oracle import edited, log10s, read, searched_log10, written

CLASSES = edited(("fox", "$ANIMAL"), ("-0.4", "-2.0"))


def phrases(probabilities, semiring="tropical"):
    return gk.fst.union(
        *(
            gk.fst.text(text, weight=-math.log(p), token_type=gk.SymbolTable(), semiring=semiring)
            for text, p in probabilities.items()
        )
    )


ANIMALS = phrases({"fox": 0.1, "red panda": 0.01})


@pytest.mark.parametrize("name", ["$ANIMAL", "ANIMAL"])
@pytest.mark.parametrize("compact", [False, True])
def test_a_class_is_read_in_the_place_of_its_word(name, compact):
    model = read(written(read(CLASSES), "gklm")) if compact else read(CLASSES)
    fst = model.to_fst(bindings={name: ANIMALS})
    assert (fst._is_lazy, fst.num_expanded) == (True, 0)
    expected = {"red fox": -3.5, "red red panda": -4.5, "fox red": -3.4, "cat": -2.5}
    assert {each: searched_log10(fst, each) for each in expected} == pytest.approx(expected)
    assert log10s(fst, [*expected, "$ANIMAL"]) == pytest.approx([*expected.values(), -math.inf])


@pytest.mark.parametrize(("backoff", "log10"), [("epsilon", -2.3), ("exact", -3.5)])
def test_other_forms_of_backoff(backoff, log10):
    table = gk.SymbolTable(["fox", "<unk>", "red"])
    fst = read(CLASSES).to_fst(backoff=backoff, words=table, bindings={"ANIMAL": ANIMALS})
    assert table.items() <= fst.input_type.items()
    assert searched_log10(fst, "red fox") == pytest.approx(log10)


@pytest.mark.parametrize("seed", range(15))
def test_all_readings_are_summed(seed):
    model, ngrams, _ = oracle.random_model(seed, ["a", "b", "$X", "$Y"], 20)
    classes = {"$X": {"a": 0.5, "x a": 0.5}, "$Y": {"x": 0.75, "b b": 0.25}}
    sums = {}
    for tokens in (
        each for n in range(4) for each in itertools.product(["a", "b", *classes], repeat=n)
    ):
        probability = 10 ** oracle.sentence_log10(ngrams, model.order, " ".join(tokens))
        for choice in itertools.product(*(classes.get(each, {each: 1}).items() for each in tokens)):
            text = " ".join(phrase for phrase, _ in choice)
            sums[text] = sums.get(text, 0) + probability * math.prod(p for _, p in choice)
    short = random.Random(seed).sample([text for text in sums if len(text.split()) <= 3], 15)
    fst = model.to_fst(bindings={k: phrases(v) for k, v in classes.items()}, semiring="log")
    assert log10s(fst, short) == pytest.approx([math.log10(sums[text]) for text in short], abs=1e-4)


def test_a_class_may_write_and_recurse():
    table = gk.SymbolTable(["big", "$ANIMAL", "fox", "FOX"])
    fox = gk.cross(*(gk.fst.text(each, token_type=table) for each in ("fox", "FOX")))
    fst = read(CLASSES).to_fst(bindings={"ANIMAL": fox | "big $ANIMAL"})
    assert fst.apply("red big big fox") == "red big big FOX"


@pytest.mark.parametrize(
    ("bindings", "message"),
    [
        ({"$ANIMALS": ANIMALS}, r"no such word\n  did you mean `\$ANIMAL`"),
        ({"</s>": ANIMALS}, "no such word"),
        ({"$ANIMAL": ANIMALS, "ANIMAL": ANIMALS}, "bound twice"),
        ({"$ANIMAL": ANIMALS | "$ANIMAL cub"}, r"`\$ANIMAL` starts with `\$ANIMAL`"),
        ({"$ANIMAL": gk.regex("fox")}, "no machine of words"),
    ],
)
def test_mistakes(bindings, message):
    with pytest.raises(gk.InvalidArgument, match=message):
        read(CLASSES).to_fst(bindings=bindings)
