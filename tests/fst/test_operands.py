import pytest

import grmkit as gk
from grmkit.fst import from_labels, text, tokens
from grmkit.fst.generated import generated_label


def words(string, *symbols):
    return text(string, token_type=gk.SymbolTable(symbols))


def test_tables_are_matched_by_symbol():
    either = words("up") | words("down")
    assert either.apply_many(["up", "down"]) == ["up", "down"]
    assert either.is_acceptor
    assert (words("up") @ words("down")).is_empty
    assert (words("up", "x", "y") @ gk.cross(words("up"), words("high"))).apply("up") == "high"
    assert (either - words("down", "z")).apply_many(["up", "down"]) == ["up", None]


def test_a_text_takes_the_token_type_of_the_side_that_it_meets():
    assert (words("go") + "on and on").apply("go on and on") == "go on and on"
    assert (text("é", token_type="utf8") + "è").labels("input") == [0xE8, 0xE9]
    lexicon = gk.string_map({"hi": "HH AY"}, output_type=gk.SymbolTable())
    assert ("hi" @ lexicon @ "HH AY").apply("hi") == "HH AY"


def test_ascii_fits_bytes_and_code_points():
    for token_type, other in [("byte", "utf8"), ("utf8", "byte")]:
        joined = text("a", token_type=other) + text("é", token_type=token_type)
        assert (joined.input_type, joined.apply("aé")) == (token_type, "aé")


def test_other_mixtures_are_warned_of():
    with pytest.warns(gk.GrmkitWarning, match="bytes and another code points") as caught:
        text("é") + text("é", token_type="utf8")
    assert caught[0].filename == __file__
    with pytest.warns(gk.GrmkitWarning, match="symbol table"):
        text("a") @ words("a")


def test_symbol_tables_are_one_to_one():
    table = gk.SymbolTable(["a", "b", "a"])
    assert dict(table.extended(["b", "c"])) == {"<eps>": 0, "a": 1, "b": 2, "c": 3}
    assert (len(table), table.symbol(2), table.symbol(9)) == (3, "b", None)
    with pytest.raises(gk.InvalidArgument, match='"AA" and "BB" both have label 1'):
        gk.SymbolTable({"<eps>": 0, "AA": 1, "BB": 1})


def test_labels_are_shown_as_characters():
    pieces = tokens.pieces([*"café".encode(), generated_label("noun"), 0xFF, 300], "byte")
    assert [piece for piece, _ in pieces] == ["c", "a", "f", "é", "[noun]", "[255]", "[300]"]
    assert gk.cross("a", from_labels([generated_label("noun")])).apply("a") == "[noun]"


def test_long_chains_of_operators_equal_one_call():
    chained = text("0")
    for number in range(1, 3000):
        chained = chained | str(number)
    assert chained.num_states == gk.fst.union(*map(str, range(3000))).num_states
    assert chained.apply_many(["2999", "3000"]) == ["2999", None]


def test_a_text_will_do_for_a_root_and_for_special_arcs():
    part = gk.fst.text("é", token_type="utf8", semiring="log")
    for on in (gk.fst, gk.fst.lazy):
        assert on.replace("<X>", {"X": part}).apply("<é>") == "<é>"
    assert gk.fst.with_special_arcs("a%", any="%").apply("az") == "az"
    assert gk.fst.expand_special_arcs("a").apply("a") == "a"


def test_a_witness_with_braces_passes_through_two_algorithms():
    two_outputs = gk.fst.lazy.determinize(gk.cross("{", "a") | gk.cross("{", "b"))
    with pytest.raises(gk.Error, match=r'cannot compose: .*the input "\{" has two outputs'):
        gk.fst.compose(two_outputs, gk.regex("[ab]"))


WRONG_ARGUMENTS = {
    "`labels` must be a list of integers": lambda: from_labels([2**31]),
    "`count` must be an integer": lambda: gk.FstBuilder().add_states(1.5),
    "`max_states` must be an integer": lambda: gk.fst.compose("a", "a", max_states=2.5),
    "cannot relabel 'a' as 'b'": lambda: gk.fst.relabel("a", input={"a": "b"}),
    "`label` must be an integer, not 1.5": lambda: gk.fst.with_special_arcs("a", failure=1.5),
    "`label` must be an integer, not None": lambda: gk.fst.backoff_to_failure("a", None),
    "`at_most` must be an integer": lambda: gk.fst.closure("a", 0, 0.0),
    "`size` must be an integer": lambda: gk.fst.prune("a", size=0.0),
    "must map str to Fst, not str to str": lambda: gk.fst.save_archive({"a": "b"}, "-"),
    "`memory` must be a number": lambda: gk.NgramModel.train(["a"], memory="1G"),
    "`cutoffs` must be a list": lambda: gk.NgramModel.train(["a"], cutoffs=1),
    "an NgramModel or an Fst, not str": lambda: gk.lm.score_sentences("m.arpa", ["a"]),
}


@pytest.mark.parametrize("message", WRONG_ARGUMENTS)
def test_an_argument_of_the_wrong_type_is_named(message):
    with pytest.raises(gk.InvalidArgument, match=message):
        WRONG_ARGUMENTS[message]()
