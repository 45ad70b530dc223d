import math
import random
import re
import string

import pytest

import grmkit as gk
from grmkit.compilers.rewrite import Rule, rewrite_parallel, rewrite_within
from grmkit.fst import closure, from_labels, text, union
from grmkit.fst.generated import BOS_LABEL, generated_label
from tests.compilers.test_rewrite_random import DIRECTIONS, outputs
from tests.oracle import assert_same, machine, paths, strings

LETTER = union(*string.ascii_lowercase).optimize()
K_AND_KM = [Rule(gk.cross("k", "1")), Rule(gk.cross("km", "2"))]


def test_a_rule_needs_no_sigma_for_what_it_writes():
    assert gk.rewrite(gk.cross("5", "fünf€")).apply("a5") == "afünf€"


def test_only_a_longest_match_rule_prefers_the_longer_match():
    assert set(outputs(rewrite_parallel(K_AND_KM), "km")) == {"1m", "2"}
    assert set(outputs(rewrite_parallel(K_AND_KM, longest=True), "km")) == {"2"}


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize(
    ("left", "right", "given", "expected"),
    [
        ("", "", "xy", "-x-y-"),
        ("", "", "", "-"),
        ("", "", "é€😀", "-é-€-😀-"),
        (gk.BOS, "", "xy", "-xy"),
        ("", gk.EOS, "xy", "xy-"),
        (gk.BOS, gk.EOS, "", "-"),
        (gk.BOS.optional(), gk.EOS.optional(), "x", "-x-"),
    ],
)
def test_an_insertion_happens_once_at_each_place(left, right, given, expected, direction):
    rule = gk.rewrite(gk.cross("", "-"), left, right, direction=direction)
    assert outputs(rule, given) == {expected: 0}


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("token_type", ["byte", "utf8"])
def test_one_context_for_both_edges(direction, token_type):
    edge = gk.BOS | text(" ", token_type=token_type) | gk.EOS
    change = gk.cross(text("é", token_type=token_type), "b")
    for left, right, expected in [
        (edge, edge, "b éé b"),
        (edge, "", "b bé b"),
        ("", edge, "b éb b"),
    ]:
        rule = gk.rewrite(change, left, right, direction=direction)
        assert outputs(rule, "é éé é") == {expected: 0}


def test_a_text_of_two_letters_is_two_letters():
    assert gk.rewrite(gk.cross("q", "ch")).apply("chaq") == "chach"


@pytest.mark.parametrize("given", ['a " nail', "[0]", "[BOS]", "a\\b", "\U0010ffff", "\uf8fe"])
def test_no_character_of_the_input_is_special(given):
    assert gk.rewrite(gk.cross("2", "two")).apply("2" + given) == "two" + given
    assert gk.rewrite(gk.cross("2", "two"), gk.BOS).apply(given + "2") == given + "2"


def test_a_deletion_can_leave_nothing():
    assert gk.rewrite(gk.cross("um", "")).apply_many(["", "um"]) == ["", ""]


@pytest.mark.parametrize(
    ("direction", "expected"),
    [("left-to-right", "ababa"), ("right-to-left", "abbbb"), ("simultaneous", "abbbb")],
)
def test_the_direction_says_where_a_context_is_read(direction, expected):
    assert gk.rewrite(gk.cross("a", "b"), "a", direction=direction).apply("aaaaa") == expected


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_pattern_never_matches_part_of_a_character(direction):
    for byte in "é".encode():
        assert outputs(
            gk.rewrite(gk.cross(from_labels([byte]), "x"), direction=direction), "é"
        ) == {"é": 0}


def test_each_way_of_rewriting_counts_once():
    halving = gk.fst.convert(gk.cross("a", ""), "log").weighted(math.log(2))
    rule = gk.rewrite(halving, union("", "a").star(), union("", ""), optional=True)
    assert_same(outputs(rule, "aa"), {"aa": 0, "a": -math.log(0.5 + 0.5), "": math.log(4)})


def test_a_change_may_have_infinitely_many_outputs():
    rule = gk.rewrite(gk.cross("a", text("b", weight=1).plus()))
    assert [(each.output, each.weight) for each in rule.nbest("xa", 2)] == [("xb", 1), ("xbb", 2)]


def test_letters_that_a_change_treats_alike_are_not_mixed_up():
    every_pair = machine([(0, 1, a, b) for a in "abc" for b in "abcxy"], {1: 0})
    copied = union(*"def").optimize() + gk.cross("", "!")
    rule = gk.rewrite(every_pair | copied)
    assert set(outputs(rule, "be")) == {first + "e!" for first in "abcxy"}


@pytest.mark.parametrize("empty", Rule._fields)
def test_a_rule_with_an_empty_part_changes_nothing(empty):
    rule = Rule(gk.cross("a", "b"))._replace(**{empty: union()})
    assert outputs(gk.rewrite(*rule), "aé") == {"aé": 0}


def test_markers_pass_through_if_mentioned_or_given():
    noun, verb, other = (from_labels([generated_label(name)]) for name in ("noun", "verb", "other"))
    rule = gk.rewrite(gk.cross("a", "b"), noun, markers=verb.labels("input"))
    [(_, written, _)] = paths((noun + "a" + verb + "a") @ rule)
    assert gk.fst.tokens.decode(written, "byte") == "[noun]b[verb]a"
    assert (other @ rule).is_empty


def test_a_given_sigma_decides_the_inputs_and_the_places():
    rule = rewrite_within(Rule(gk.cross("", "-")), union("a", "ch").star())
    assert rule.apply_many(["cha", "c", "z"]) == ["-ch-a-", None, None]


def test_rules_over_words():
    table = gk.SymbolTable(["a", "an", "owl", "fox"])
    change = gk.cross(text("a", token_type=table), "an")
    assert gk.rewrite(change, right="owl").apply("a fox a owl") == "a fox an owl"
    assert gk.rewrite(change, gk.BOS, "egg").apply("a egg a egg") == "an egg a egg"


def test_a_word_with_the_label_of_a_boundary_is_only_a_word():
    table = gk.SymbolTable({"a": 1, "b": 2, "owl": BOS_LABEL})
    change = gk.cross(text("a", token_type=table), "b")
    assert gk.rewrite(change, "owl").apply("a owl a") == "a owl b"
    with pytest.raises(gk.InvalidArgument, match='is the word "owl"'):
        gk.rewrite(change, gk.BOS)


def test_states_share_the_arcs_of_all_other_code_points():
    rule = gk.rewrite(gk.cross(text("é", token_type="utf8"), "e"), "abc", "def")
    assert rule.apply("😀abcédef€é") == "😀abcedef€é"
    assert rule.optimize().num_arcs < 1_200_000


@pytest.mark.parametrize("token_type", ["byte", "utf8"])
def test_a_boundary_is_not_the_character_that_has_its_label(token_type):
    change = gk.cross(text("a", token_type=token_type), "b")
    not_x = gk.regex("[^x]", token_type=token_type)
    texts = ["a", "xa", "ya", "\uf8fea"]
    reserved = "b" if token_type == "byte" else "a"  # no class of code points has that one

    def ends(left):
        return [output[-1] for output in gk.rewrite(change, left).apply_many(texts)]

    assert ends(not_x) == ["a", "a", "b", reserved]
    assert ends("\uf8fe") == ["a", "a", "a", "b"]
    assert ends(gk.BOS) == ["b", "a", "a", "a"]
    assert ends((gk.BOS | not_x).optimize()) == ["b", "a", "b", reserved]


def test_a_rule_is_minimal():
    rule = gk.rewrite(gk.cross("n", "m"), right=union("p", "b"))
    # Three states, and seven within the characters of UTF-8.
    assert (rule.num_states, rule.has_epsilons) == (10, False)


def test_a_bounded_repeat_in_the_change():
    assert gk.rewrite(closure(LETTER, 1, 60) + gk.cross("#", "!")).apply("abc#") == "abc!"


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize(
    ("left", "right", "regex"),
    [
        ("x" + closure(LETTER, 0, 25), "", r"x[a-z]{0,25}\|"),
        ("", closure(LETTER, 0, 25) + "x", r"\|a[a-z]{0,25}x"),
        ("", closure(LETTER, 25, 25), r"\|a[a-z]{25}"),
        ("", closure(LETTER, 10, 10) + gk.EOS, r"\|a[a-z]{10}$"),
    ],
)
def test_long_repeats_in_contexts_fit_the_budget(left, right, regex, direction):
    rule = gk.rewrite(gk.cross("a", "b"), left, right, direction=direction)
    rng = random.Random(0)
    for _ in range(20):
        given = "".join(rng.choices("acx ", [30, 30, 2, 1], k=80))
        expected = [
            "b" if char == "a" and re.search(regex, f"{given[:at]}|{given[at:]}") else char
            for at, char in enumerate(given)
        ]
        assert rule.apply(given) == "".join(expected)


def test_a_table_of_replacements_with_longest_match():
    keys = random.Random(0).sample(list(strings("abcé", 5))[1:], 300)
    rule = gk.rewrite(gk.string_map({key: f"<{key}>" for key in keys}), longest=True)
    longest_first = "|".join(sorted(keys, key=len, reverse=True))
    for given in strings("abcéz", 5):
        assert rule.apply(given) == re.sub(longest_first, r"<\g<0>>", given)


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_rule_that_blows_up_passes_its_budget(direction):
    with pytest.raises(gk.BudgetExceeded, match=r"cannot compile the rule: .* more than 2\d+ st"):
        gk.rewrite(gk.cross("a", "b"), "x" + closure(LETTER, 40, 40), direction=direction)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"left": gk.cross("a", "b")}, "the left context is a transducer"),
        ({"right": text("a", weight=1)}, "the right context is weighted"),
        ({"left": None}, "expected an Fst or a str"),
        ({"right": "\0"}, "NUL"),
        ({"direction": "left_to_right"}, "did you mean `left-to-right`"),
        ({"direction": "ltr"}, "use one of left-to-right, "),
        ({"markers": ["noun"]}, "the marker 'noun' is not a label"),
        ({"markers": [0]}, "the marker 0 is not a label"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(gk.InvalidArgument, match=message):
        gk.rewrite(gk.cross("a", "b"), **options)


ST, A_TO_B = gk.regex(r"\bSt\b"), gk.cross("a", "b")


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        (Rule(gk.cross(ST, "Street")), r"`\b` sees only"),
        (Rule((gk.cross(ST | "Str", "Street").weighted(1) | A_TO_B).optimize()), "whole words"),
        (Rule(A_TO_B, left=gk.regex("^")), "`^` sees only"),
        (Rule(A_TO_B, right="x" + gk.regex("y$").optional()), "`$` sees only"),
        (Rule(A_TO_B, left="[BOS]"), '"[BOS]" in the left context is plain text'),
        (Rule(A_TO_B, right="s[EOS]"), "right=gk.EOS"),
        (Rule(A_TO_B, right=union("[EOS]", " ")), "plain text"),
        (Rule(A_TO_B, left=gk.EOS | " "), "`EOS` never matches in the left"),
    ],
)
def test_an_edge_that_a_rule_cannot_see_is_a_warning(rule, said):
    with pytest.warns(gk.GrmkitWarning, match=re.escape(said)) as caught:
        gk.rewrite(*rule)
    assert len(caught) == 1


def test_edges_that_are_meant_get_no_warning():
    edge = gk.BOS | gk.regex(r"\W") | gk.EOS
    assert gk.rewrite(gk.cross("St", "Street"), edge, edge).apply("Stan St") == "Stan Street"
    assert gk.rewrite(gk.cross(gk.regex(r"a\b."), "x")).apply("ab a!") == "ab x"
    assert gk.rewrite(gk.cross(gk.regex("[ab]") - gk.regex("^a"), "x")).apply("ab") == "ax"
    assert gk.rewrite(A_TO_B, left=gk.regex(r"\[.*\]")).apply("a[x]a") == "a[x]b"
    words = gk.SymbolTable(["[BOS]", "a", "b"])
    change = gk.cross(text("a", token_type=words), "b")
    assert gk.rewrite(change, left="[BOS]").apply("[BOS] a a") == "[BOS] b a"
