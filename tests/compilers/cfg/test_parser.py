import json
import math
import pickle
import random

import lark
import pytest

import grmkit as gk
from grmkit.compilers.cfg import Tag
from grmkit.compilers.cfg.rules import AnyWord, Nonterminal, Rule, Source
from grmkit.errors import Place
from tests.compilers.cfg.oracle import (
    derivations,
    derived,
    first_derivation,
    parsed,
    random_grammar,
)
from tests.oracle import strings

GRAMMARS = [random_grammar(seed, "free") for seed in range(60)]
SENTENCES = list(strings("ab", 4))
HERE = Place("g")


def built(grammar, hidden=""):
    """Digits are tags, and `?` is any word."""

    def symbol(char):
        if char.isupper():
            return Nonterminal(char, HERE)
        return Tag(char) if char.isdigit() else AnyWord() if char == "?" else char

    rules = [Rule(left, tuple(map(symbol, right)), cost, HERE) for left, right, cost in grammar]
    undefined = set("ABCDEF") - {rule.left for rule in rules}
    return gk.Cfg(Source(rules, Nonterminal("A", HERE), ["A"], set(hidden) | undefined))


def parses_or_none(cfg, sentence, n):
    try:
        return cfg.parses(" ".join(sentence), n)
    except gk.NoMatch:
        return []


def test_the_sentences_are_those_of_the_earley_parser_of_lark():
    def spelt(right):
        return " ".join(f"n{x.lower()}" if x.isupper() else f'"{x}"' for x in right)

    accepted = 0
    for grammar in GRAMMARS[:50]:
        names = dict.fromkeys(left for left, _, _ in grammar)
        sides = ({spelt(right) for left, right, _ in grammar if left == name} for name in names)
        lines = (f"{spelt(x)}: {' | '.join(sorted(y))}" for x, y in zip(names, sides, strict=True))
        theirs = lark.Lark("\n".join(lines), start="na", lexer="dynamic", ambiguity="forest")
        ours = parsed(grammar).apply_many(map(" ".join, SENTENCES))
        for sentence, output in zip(SENTENCES, ours, strict=True):
            try:
                theirs.parse(sentence)
            except lark.UnexpectedInput:
                assert output is None, (grammar, sentence)
            else:
                assert output == " ".join(sentence), (grammar, sentence)
                accepted += 1
    assert accepted > 100


def test_weights_are_the_best_and_the_sum_of_all_derivations():
    for grammar in GRAMMARS:
        cfg = parsed(grammar)
        best, total = (derived(grammar, semiring, 3) for semiring in ("tropical", "log"))
        for sentence in strings("ab", 3):
            weights = [parse.weight for parse in parses_or_none(cfg, sentence, 1)]
            assert weights == ([best[sentence]] if sentence in best else [])
            summed = cfg.total_weight(" ".join(sentence))
            assert summed == pytest.approx(total.get(sentence, math.inf), abs=1e-4)


def can_loop(grammar):
    """Whether a non-terminal derives just itself."""
    empty, steps = set(), set()
    for _ in grammar:
        empty |= {left for left, right, _ in grammar if set(right) <= empty}
    for left, right, _ in grammar:
        steps |= {(left, x) for x in right if set(right.replace(x, "", 1)) <= empty}
    for _ in range(3):
        steps |= {(x, z) for x, y in steps for via, z in steps if via == y}
    return any(x == y for x, y in steps)


def ambiguous_grammar(seed):
    """It has few words and few costs, so many ties; and no loops, so derivations can be listed."""
    rng, grammar = random.Random(seed), []
    for left in "AAABBBCC":
        right = "".join(rng.choices("aaABC", k=rng.choice([0, 1, 1, 2, 2, 2, 3])))
        if not can_loop([*grammar, (left, right, 0)]):
            grammar.append((left, right, rng.choice([0, 0, 0, 0, 1, -0.5])))
    return grammar


def repeating_grammar(seed):
    """B, C and D are options, which mostly end with each other, as those of a repeat do."""
    rng = random.Random(seed)
    while True:
        grammar = []
        for left in "AABCDEE":
            right = "".join(rng.choices("aaEEAB", k=rng.choice([0, 1, 1, 1, 2])))
            right += rng.choice({"A": ["B", "C", "a"], "E": [""]}.get(left, ["B", "C", "D", ""]))
            grammar += [(left, right, rng.choice([0, 0, 0, 1]))] + [(left, "", 0)] * (left in "BCD")
        if not can_loop(grammar):
            return grammar


SHAPES = pytest.mark.parametrize(
    ("shape", "hidden"), [(ambiguous_grammar, "B"), (repeating_grammar, "BCD")]
)


@SHAPES
def test_ties_in_a_longer_sentence_go_to_the_earlier_rules(shape, hidden):
    matched = 0
    for seed in range(60):
        expected = first_derivation(grammar := shape(seed), "a" * 12, hidden)
        for n in (1, 3):
            ours = parses_or_none(built(grammar, hidden), "a" * 12, n)
            assert [(x.weight, x.tree) for x in ours[:1]] == expected, grammar
        matched += len(expected)
    assert matched > 20


@SHAPES
def test_the_best_parses_are_the_distinct_trees_by_cost_and_then_by_earlier_rules(shape, hidden):
    ties = 0
    for seed in range(400):
        cfg = built(grammar := shape(seed), hidden)
        for sentence in strings("a", 3):
            found = sorted(derivations(grammar, sentence, hidden, 40))
            if len(found) == 40:
                break
            expected = {}
            for cost, _, (tree,) in found:
                expected.setdefault(tree, cost)
            for n in (1, 4):
                ours = [(each.tree, each.weight) for each in parses_or_none(cfg, sentence, n)]
                assert ours == list(expected.items())[:n], (grammar, sentence)
            ties += len(expected) > len(set(expected.values()))
    assert ties > 100


def test_a_failure_names_the_longest_prefix_and_just_the_words_that_can_follow():
    for grammar in GRAMMARS:
        # P to S derive the prefixes of what A to D do.
        cfg, deriving = parsed(grammar), set()
        for _ in grammar:
            deriving |= {x for x, right, _ in grammar if set(right) <= deriving | set("ab")}
        primed = dict(zip("ABCD", "PQRS", strict=True))
        prefixes = [
            (primed[left], right[:at] + primed.get(symbol, symbol), 1)
            for left, right, _ in grammar
            if set(right) <= deriving | set("ab")
            for at, symbol in enumerate(right)
        ] + [(primed[name], "", 1) for name in deriving]
        swap = str.maketrans("AP", "PA")
        swapped = [(x.translate(swap), y.translate(swap), 1) for x, y, _ in prefixes + grammar]
        viable = derived(swapped, "tropical", 4) if "A" in deriving else {}
        for sentence in strings("ab", 3):
            with pytest.raises(gk.NoMatch) as caught:
                cfg.apply(" ".join([*sentence, "?"]))
            read = max((at for at in range(4) if sentence[:at] in viable), default=0)
            read = min(read, len(sentence))
            assert caught.value.offset == 2 * read, (grammar, sentence)
            following = [x for x in "ab" if sentence[:read] + x in viable]
            assert [x for x in "ab" if f'"{x}"' in (caught.value.hint or "")] == following


@pytest.mark.parametrize(
    ("text", "message", "hint"),
    [
        ("turn", "it ends too soon, at offset 4", 'expected "on" or "off"'),
        ("turn  turn", 'unexpected "turn" at offset 6', 'expected "on" or "off"'),
        ("turn on x", 'unknown word "x" at offset 8', 'expected "now" or the end'),
        ("trun on", 'unknown word "trun" at offset 0', "did you mean `turn`?"),
        ("<eps>", 'unknown word "<eps>" at offset 0', 'expected "turn"'),
    ],
)
def test_no_match(text, message, hint):
    with pytest.raises(gk.NoMatch) as caught:
        gk.Cfg.from_text("S -> 'turn' O | 'turn' O 'now'\nO -> 'on' | 'off'").match(text)
    assert (caught.value.message, caught.value.hint) == (f'no match for "{text}": {message}', hint)


def test_tags_and_any_word_have_their_places_in_the_tree():
    cfg = built([("A", "1aB2C3", 0), ("B", "?4B", 0), ("B", "5", 0), ("C", "b6", 0.5)], "B")
    parse = cfg.match("a  new b\tb")
    assert str(parse.tree) == "(A {1} a new {4} b {4} {5} {2} (C b {6}) {3})"
    assert (parse.output, parse.weight, parse.tags) == ("a new b b", 0.5, list("1445263"))
    assert json.loads(parse.tree.to_json())["children"][-2:] == [
        {"rule": "C", "children": ["b", {"tag": "6"}]},
        {"tag": "3"},
    ]


def test_parses_that_differ_only_in_tags_are_distinct_and_in_hidden_rules_are_not():
    optional = [("B", "a", 0), ("B", "", 0)]
    assert len(built([("A", "B" * 40, 0), *optional], "B").parses("a " * 20, 5)) == 1
    found = built([("A", "B1B", 0), *optional], "B").parses("a", 5)
    assert [str(each.tree) for each in found] == ["(A a {1})", "(A {1} a)"]


def test_an_ambiguous_sentence_has_a_catalan_number_of_trees_and_one_output():
    cfg, text = gk.Cfg.from_text("S -> S S | 'a'"), "a " * 7
    assert len({each.tree for each in cfg.parses(text, 1000)}) == 132
    assert len(cfg.nbest(text, 1000)) == 1
    assert cfg.total_weight(text) == pytest.approx(-math.log(132))
    assert len({each.tree for each in cfg.parses("a " * 25, 60)}) == 60
    assert str(cfg.match("a " * 120).tree).startswith("(S " * 120 + "a) (S a))")


def test_a_unit_cycle_is_taken_only_for_further_parses():
    cfg = gk.Cfg.from_text("A -> B | 'a'\nB -> A")
    assert [str(each.tree) for each in cfg.parses("a", 2)] == ["(A a)", "(A (B (A a)))"]
    assert str(cfg.match("a").tree) == "(A a)"


@pytest.mark.parametrize(
    "cycle", ["N -1 -> N", "N -1 -> M\nM .5 -> N", "N -> E N\nE -1 ->", "N -> N E\nE -1 -> E E |"]
)
@pytest.mark.parametrize("n", [1, 3])
def test_a_negative_cycle_is_an_error_only_where_it_is_used(cycle, n):
    cfg = gk.Cfg.from_text(f"S -> N 'x' | 'a' 'y'\nN -> 'a'\n{cycle}")
    assert cfg.parses("a y", n)[0].weight == 0
    with pytest.raises(gk.Divergent, match='"a x" has endless derivations'):
        cfg.parses("a x", n)


def test_costs_that_cancel_round_a_cycle_are_no_gain():
    cfg = gk.Cfg.from_text("A -0.3 -> B\nB 0.1 -> C\nC 0.2 -> A\nA 0.7 -> 'a'")
    assert str(cfg.match("a").tree) == "(A a)"
    with pytest.raises(gk.Divergent, match="no sum"):
        gk.Cfg.from_text("A -> A | 'a'").total_weight("a")


@pytest.mark.parametrize(
    ("rules", "text"),
    [
        ("S -> 'a' S | 'a'", "a " * 10_000),
        ("S -> W S |\nW -> 'a'", "a " * 10_000),
        ("S -> S 'a' | 'a'", "a " * 10_000),
        ("S -> 'a' S 'b' | 'c'", "a " * 5000 + "c" + " b" * 5000),
    ],
    ids=["right", "repeat", "left", "nested"],
)
def test_a_sentence_may_be_long_and_its_tree_deep(rules, text):
    tree = gk.Cfg.from_text(rules).match(text).tree
    assert [x for x in str(tree).replace(")", "").split() if x.islower()] == text.split()
    assert tree.to_json().count("{") == str(tree).count("(") > 5000


@pytest.mark.parametrize(
    ("repeat", "length", "tags", "halvings"),
    [
        ("[a {x}]<1-1000>", 100, "x" * 100, 200),
        ("[a {x}]<300>", 100, "x" * 100, 300),
        ("(a {x} | a a {y})<0->", 20_001, "x" + "y" * 10_000, 20_003),
    ],
    ids=["bounded", "exact", "endless"],
)
def test_the_ways_through_an_ambiguous_repeat_meet(repeat, length, tags, halvings):
    parse = gk.Cfg.from_text(f"#ABNF 1.0;\nlanguage en;\npublic $r = {repeat};").match(
        "a " * length
    )
    assert "".join(parse.tags) == tags
    assert parse.weight == pytest.approx(halvings * math.log(2))


def test_a_tree_that_doubles_with_each_level_passes_the_budget():
    cfg = gk.Cfg.from_text("".join(f"A{x} -> A{x + 1} A{x + 1}\n" for x in range(60)) + "A60 ->")
    assert cfg.apply("") == ""
    with pytest.raises(gk.BudgetExceeded, match="its tree has more than"):
        cfg.match("")


def test_threads_and_pickles_give_the_same_answers():
    cfg = gk.Cfg.from_text("S -> '(' S ')' S | N").bind("N", {"one": "1", "": "0"})
    texts = [" ".join(each) for each in strings(["(", ")"], 8)]
    expected = cfg.apply_many(texts)
    assert sum(each is not None for each in expected) == 1 + 1 + 2 + 5 + 14
    assert pickle.loads(pickle.dumps(cfg)).apply_many(texts, jobs=3) == expected
