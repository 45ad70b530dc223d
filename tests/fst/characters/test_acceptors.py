import random

import pytest

import grmkit as gk
from grmkit.fst.characters.acceptors import any_character, one_of
from grmkit.fst.characters.sets import TEXT, CharacterSet
from tests.fst.characters.test_sets import members, random_ranges
from tests.oracle import paths


@pytest.mark.parametrize("token_type", ["byte", "utf8"])
@pytest.mark.parametrize("seed", range(20))
def test_an_automaton_is_minimal_and_reads_each_member_once(seed, token_type):
    ranges = random_ranges(random.Random(seed))
    fst = one_of(CharacterSet.of(ranges) & TEXT, token_type)
    spelt = (chr(code).encode() if token_type == "byte" else [code] for code in members(ranges))
    assert sorted(read for read, _, _ in paths(fst)) == sorted(map(tuple, spelt))
    assert fst.is_deterministic
    assert fst.num_states == gk.fst.minimize(fst).num_states


def test_any_character_is_a_small_automaton_over_bytes():
    fst = any_character("byte")
    assert (fst.num_states, fst.num_arcs) == (9, 498)
    for char in "\x01\x7f\x80\u07ff\u0800\ud7ff\ue000\uffff\U00010000\U0010ffff":
        assert fst.apply(char) == char


@pytest.mark.parametrize(
    "data", [b"\xc0\x80", b"\xe0\x9f\xbf", b"\xed\xa0\x80", b"\xf4\x90\x80\x80", b"\x80", b"\xc3"]
)
def test_any_character_refuses_what_is_not_utf8(data):
    assert (gk.fst.from_labels(list(data)) @ any_character("byte")).is_empty


def test_any_character_of_code_points_and_of_words():
    assert any_character("utf8").num_arcs == 0x110000 - 0x800 - 1
    assert any_character(gk.SymbolTable(["up", "down"])).labels("input") == [1, 2]
