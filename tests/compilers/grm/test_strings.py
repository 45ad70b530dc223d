import random

import pytest

from grmkit.compilers.grm.strings import BadString, labels_of
from grmkit.fst.generated import generated_label, generated_name
from tests.compilers.grm.support import compile_expression


@pytest.mark.parametrize(
    ("spelling", "token_type", "labels"),
    [
        ("é", "byte", [0xC3, 0xA9]),
        ("é", "utf8", [0xE9]),
        ("[32][0x20][040][a][7]", "byte", [32, 32, 32, 97, 7]),
        ("a[0]b", "byte", [97, 98]),
        (r"\n\r\t\[\]\\\"", "byte", list(b'\n\r\t[]\\"')),
        (r"\q\\n", "byte", list(rb"\q\n")),
        ("[BOS][EOS]", "utf8", [0xF8FE, 0xF8FF]),
    ],
)
def test_labels(spelling, token_type, labels):
    assert labels_of(spelling, token_type) == labels


def test_generated_labels():
    names = ["aa", "bb", "é", "08"]
    assert labels_of("[aa bb][é][08]", "utf8") == list(map(generated_label, names))
    assert compile_expression('"cat" ("" : "[noun]")').apply("cat") == "cat[noun]"


@pytest.mark.parametrize("spelling", ["[", "a]", "[]", "[a[b]]", "[ab ]", "[-1]", "[4294967296]"])
def test_bad_brackets(spelling):
    with pytest.raises(BadString):
        labels_of(spelling, "byte")


def pynini_labels(pynini, spelling, token_type):
    """Generated labels are given by name. None stands for a string that is not well formed."""
    try:
        labels = pynini.accep(spelling, token_type=token_type).paths().ilabels()
    except pynini.FstStringCompilationError:
        return None
    table = pynini.generated_symbols()
    named = [table.find(label) if label >= 0xF0000 else label for label in labels if label]
    # Pynini takes a spare space in brackets for a label with an empty name, which we refuse.
    return None if "" in named else named


@pytest.mark.parametrize("token_type", ["byte", "utf8"])
def test_random_strings_agree_with_pynini(pynini, token_type):
    pieces = [*"[][]\\ané 018x+", "[ab]", "[1 x]"]
    rng, compared = random.Random(2), 0
    for _ in range(5000):
        spelling = "".join(rng.choices(pieces, k=rng.randint(1, 5)))
        try:
            labels = labels_of(spelling, token_type, quoted=False)
            ours = [generated_name(label) or label for label in labels]
        except BadString:
            ours = None
        assert ours == pynini_labels(pynini, spelling, token_type), spelling
        compared += ours is not None
    assert compared > 500
