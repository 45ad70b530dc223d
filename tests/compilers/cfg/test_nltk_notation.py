import gzip
import math
import random
import re

import pytest

import grmkit as gk
from grmkit.compilers.cfg.notations import nltk as nltk_notation
from tests.compilers.cfg.oracle import sentences
from tests.oracle import assert_same


def language(text):
    return sentences(gk.Cfg.from_text(text).compile(), 4, " ")


def read_by_us(text):
    rules, start, *_ = nltk_notation.read(text, "g.cfg")
    return start.name, sorted(
        (
            rule.left,
            [("word", s) if isinstance(s, str) else ("name", s.name) for s in rule.right],
            round(math.exp(-rule.cost), 9),
        )
        for rule in rules
    )


def read_by_nltk(text):
    nltk = pytest.importorskip("nltk")
    weighted = "[" in text
    grammar = (nltk.PCFG if weighted else nltk.CFG).fromstring(text)

    def symbols(s):
        return [("word", w) for w in s.split()] if isinstance(s, str) else [("name", s.symbol())]

    return grammar.start().symbol(), sorted(
        (
            rule.lhs().symbol(),
            [each for symbol in rule.rhs() for each in symbols(symbol)],
            rule.prob() if weighted else 1,
        )
        for rule in grammar.productions()
    )


@pytest.mark.parametrize(
    "text",
    [
        "# comment\n\n  S -> 'a#' | \"it's\" | '\"' | 'a\\'\n",
        "# a comment does not go on \\\nS -> 'a'",
        "S -> | |",
        "S ->A\nA -> A->B",
        "S -> 'a''b'A'c'",
        "S/NP^<x>-1 -> /a 1 été _",
        "%start S\nS -> start\nstart -> 'b'\n% start start",
        "S -> 'a' \\  \r\n  | A\\\nB \\\n\nT -> 'b'",
        "S \\\n -> 'a \\\n b'",
        "S\xa0->\t'a'\f'b'",
        "S -> '' | 'new york' | ' '",
        "S -> 'a' [0.5] | [.25]\nS -> [0.25] 'b' | 'c' [0]\nT -> 'a' [1.]",
        "S -> 'a' [0.333] | 'a' [0.333] | 'b' [0.333]",
    ],
)
def test_rules_are_those_that_nltk_reads(text):
    assert read_by_us(text) == read_by_nltk(text)


def test_random_text_is_read_as_nltk_reads_it_or_refused_with_a_caret():
    pieces = ["A", "b-", "'x'", '"y"', " ", " ", "|", "\nB ->", "\n", "\\\n", "'", "->", "#", "%"]
    rng, agreed = random.Random(0), 0
    for _ in range(1500):
        text = "S -> " + "".join(rng.choices(pieces, k=rng.randint(1, 7))) + "\n"
        try:
            expected = read_by_nltk(text)
        except ValueError:
            expected = None
        try:
            found = read_by_us(text)
        except gk.GrammarError as error:
            found = None if "^" in str(error) else error
        # NLTK has no comment after a rule, and no backslash on a line of its own.
        only_ours = expected is None and re.search(r"#|\n *\\", text)
        assert found == expected or (only_ours and isinstance(found, tuple)), text
        agreed += expected is not None
    assert agreed > 300


def test_what_nltk_refuses_or_drops_but_has_one_meaning():
    text = "\ufeffS -> A [ 9e-1 ] | 'b' [1e-1]  # why\nA -> 'a' \\"
    assert_same(language(text), {"a": -math.log(0.9), "b": -math.log(0.1)})


def test_a_terminal_is_any_number_of_words():
    text = "S -> 'to  new york' | '' | 'new\xa0york' ' '"
    assert language(text) == {"to new york": 0, "": 0, "new\xa0york": 0}


def test_a_cost_holds_for_each_alternative_and_adds_to_a_probability():
    text = "S -1.5 -> 'a' [0.5] | 'b' [0.25]\nS 2e0 -> 'c' [0.25]"
    expected = {"a": math.log(2) - 1.5, "b": math.log(4) - 1.5, "c": math.log(4) + 2}
    assert_same(language(text), expected)


def test_bare_names_are_words_only_with_costs_and_no_quotes():
    assert language("S 1 -> a B\nB -> b") == {"a b": 1}
    for text in ["S 1 -> a | 'b'", "S -> a |"]:
        with pytest.warns(gk.GrmkitWarning, match="`a` has no rules"):
            assert "a" not in language(text)


def test_probabilities_that_do_not_sum_to_one_are_kept_with_a_warning():
    with pytest.warns(gk.GrmkitWarning, match="1:6: the probabilities of `S` sum to 0.6"):
        found = language("S -> 'a' [0.5] | 'b' [0.1]")
    assert_same(found, {"a": math.log(2), "b": math.log(10)})


def test_an_alternative_that_is_left_no_probability_is_never_used_as_in_nltk():
    with pytest.warns(gk.GrmkitWarning, match="1:16: this alternative of `S` has no probability"):
        assert language("S -> 'a' [1] | 'b'") == {"a": 0}


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("S -> 'a'\nT 'b'", 2, 3, "expected `->`"),
        ("S -> 'a'\nT", 2, 2, "expected `->`, not the end of the line"),
        ("S\nT -> 'a'", 1, 2, "expected `->`, not the end of the line"),
        ("S → 'a'", 1, 3, 'expected `->`, not "→"'),
        ("S->'a'", 1, 4, "put a space before the arrow"),
        ("S -> 'a'\n  | 'b'", 2, 3, "end the line before with `\\`"),
        ("-> 'a'", 1, 1, "expected the name of a non-terminal"),
        ("S -> 'a' \\\n  | 'b\nT -> 'c'", 2, 5, "`'` is not closed"),
        ("S -> 'it's'", 1, 11, "goes in double quotes"),
        ("S -> 'a' [0.5", 1, 10, "`[` is not closed"),
        ("E -> E + T", 1, 8, "a word goes in plain quotes"),
        ("S -> ‘a’", 1, 6, "a word goes in plain quotes"),
        ("S -> A T -> 'a'", 1, 10, "a line of its own"),
        ("S -> 'a' \\ 'b'", 1, 10, "the last thing on a line"),
        ("%begin S\nS -> 'a'", 1, 2, "`%start NAME`"),
        ("S -> 'a'\n%start", 2, 7, "`%start NAME`"),
        ("%start S T\nS -> 'a'", 1, 10, "`%start NAME`"),
        ("S -> 'a' [1.5]", 1, 10, '"1.5" is not a probability'),
        ("S -> 'a' [0,5]", 1, 10, '"0,5" is not a probability'),
        ("S -> 'a' [-0.5]", 1, 10, '"-0.5" is not a probability'),
        ("S -> NP[NUM=sg]", 1, 8, "is not a probability"),
        ("S -> 'a' [0.5] 'b' [0.5]", 1, 20, "is a `|` missing"),
        ("S -> 'a' [0.5] | 'b'", 1, 18, "has no probability"),
        ("S 1e39 -> 'a'", 1, 3, "is not a weight"),
        ("S -> 'a \\\n b' | '<eps>'", 2, 7, "<eps> cannot be a word"),
        ("S -> 'a\0'", 1, 6, "NUL"),
    ],
)
def test_a_mistake_has_its_place_and_cause(text, line, column, cause):
    with pytest.raises(gk.GrammarError) as caught:
        gk.Cfg.from_text(text, "g.cfg")
    first, _, carets = str(caught.value).split("\n")
    assert first.startswith(f"g.cfg:{line}:{column}: ")
    assert carets.index("^") == carets.index("|") + 1 + column
    assert cause in str(caught.value)


@pytest.mark.parametrize("text", ["", "# nothing\n", "%start S"])
def test_a_grammar_needs_a_rule(text):
    with pytest.raises(gk.GrammarError, match="<cfg>: the grammar has no rules"):
        gk.Cfg.from_text(text)


def test_a_file_may_be_compressed_and_come_from_windows(tmp_path):
    path = tmp_path / "g.cfg.gz"
    path.write_bytes(gzip.compress("S -> 'é' \\\r\n | 'b'\r\n".encode("utf-16")))
    assert sentences(gk.Cfg.load(path).compile(), 1) == {"é": 0, "b": 0}
