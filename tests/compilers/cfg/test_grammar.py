import math
import re
from pathlib import Path

import pytest

import grmkit as gk
from tests.compilers.cfg.oracle import sentences
from tests.oracle import SEMIRINGS, assert_same, strings

COMMANDS = Path(__file__).parents[3] / "grammars" / "commands.pcfg"
ARITHMETIC = "E -> E '+' T | T\nT -> T '*' F | F\nF -> '(' E ')' | 'a'"


def compiled(text, rule=None, **options):
    return gk.Cfg.from_text(text).compile(rule, **options)


def cost(machine, sentence):
    return gk.fst.total_weight(machine & sentence)


def chain(right, levels):
    """Levels with the same `right` side, in which {0} is the next level and {1} the one after."""
    rules = (f"A{at} -> {right.format(f'A{at + 1}', f'A{at + 2}')}\n" for at in range(levels))
    return "".join(rules) + f"A{levels} -> 'z'\nA{levels + 1} -> 'z'"


@pytest.mark.parametrize("semiring", SEMIRINGS)
def test_the_weighted_grammar_of_the_tutorial(semiring):
    machine = compiled("Z .1 -> X Y\nX .2 -> a Y\nY .3 -> b X\nY .4 -> c", semiring=semiring)
    assert machine.is_acceptor
    assert dict(machine.input_type) == {"<eps>": 0, "a": 1, "b": 2, "c": 3}
    assert_same(sentences(machine, 5), {"acc": 1.1, "abacc": 1.6, "acbac": 1.6})


def test_the_approximation_of_the_tutorial():
    found = sentences(compiled(ARITHMETIC, approximate=True), 5)
    pattern = re.compile(r"\(*a\)*([+*]\(*a\)*)*")
    assert found == {each: 0 for each in strings("a+*()", 5) if pattern.fullmatch(each)}


def test_the_approximation_of_a_pcfg_is_a_distribution_in_the_log_semiring():
    text = "S -> 'a' S 'b' [0.3] | 'c' S [0.2] | S 'd' [0.1] | 'e' [0.4]"
    machine = compiled(text, approximate=True, semiring="log")
    assert gk.fst.total_weight(machine) == pytest.approx(0, abs=1e-3)


def test_only_the_component_that_embeds_itself_is_approximated():
    text = "S -> '<' P '>' | '{' P '}'\nP -> 'a' P 'b' | 'c'"
    found = sentences(compiled(text, approximate=True), 4)
    assert set(found) == {"<c>", "<ac>", "<cb>", "{c}", "{ac}", "{cb}"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ARITHMETIC, "3:6: `F` embeds itself: F => '(' E ')' => '(' T ')' => '(' F ')'"),
        ("S -> 'a' S | S 'b' |", "1:6: `S` embeds itself: S => 'a' S => 'a' S 'b'"),
        ("S -> S S | 'a'", "1:6: `S` embeds itself: S => S S => S S S"),
    ],
)
def test_self_embedding_is_shown_as_a_derivation(text, message):
    with pytest.raises(gk.GrammarError, match="--approximate") as caught:
        compiled(text)
    assert str(caught.value).startswith(f"<cfg>:{message}\n")


def test_a_long_derivation_is_cut_short():
    with pytest.raises(gk.GrammarError) as caught:
        compiled(chain("'a' {0} 'b'", 2000) + "\nA2000 -> A0")
    assert caught.value.message.endswith(" => … => … " + "'a' " * 6 + "A0" + " 'b'" * 6 + " …")
    assert len(caught.value.message) < 200


@pytest.mark.parametrize(
    "text",
    [
        "S -> 'a' S E | 'b'\nE ->",
        "S -> 'a' S E | 'b'\nE -> E E | '' | 'x' Endless\nEndless -> 'x' Endless",
        "S -> 'a' S | 'b' | 'a' S 'c' Endless\nEndless -> Endless",
        "S -> 'a' S [0.5] | 'b' [0.5] | 'a' S 'c' [0]",
        "S -> 'a' S | 'b'\nUnused -> 'a' Unused 'b' | 'c'",
    ],
)
def test_what_only_looks_self_embedding_is_exact(text):
    assert set(sentences(compiled(text), 3)) == {"b", "ab", "aab"}


@pytest.mark.parametrize(("split", "total"), [(0.25, 1), (0.5, 1), (0.75, 1 / 3)])
def test_all_derivations_of_the_empty_string_are_summed(split, total):
    text = f"S -> 'a' E\nE -> E E [{split}] | [{1 - split}]"
    assert_same(sentences(compiled(text, semiring="log"), 1), {"a": -math.log(total)})
    assert_same(sentences(compiled(text), 1), {"a": -math.log(1 - split)})


def test_a_very_unlikely_empty_string_does_not_underflow():
    assert sentences(compiled("E -> E E\nE 2000 ->", semiring="log"), 1) == {"": 2000}


@pytest.mark.parametrize(
    ("text", "semiring"),
    [
        ("S -> S | 'a'", "log"),
        ("S -> Maybe S | 'a'\nMaybe -> 'b' |", "log"),
        ("S -1 -> S | 'a'", "tropical"),
        ("S -> S |", "log"),
        ("S -> S S |", "log"),
        ("S -1 -> S S |", "tropical"),
    ],
)
def test_weights_without_a_sum_are_an_error(text, semiring):
    with pytest.raises(gk.Divergent, match=r"<cfg>.*`S`.* no sum"):
        compiled(text, semiring=semiring)


def test_right_recursion_with_alternatives():
    machine = compiled("R -> 'hop' | 'hop' 'then' R")
    assert set(sentences(machine, 4, " ")) == {"hop", "hop then hop"}


def test_a_phrase_list_is_strict():
    machine = compiled("S -> 'open door' | 'close window'")
    texts = ["open  door", "open window", "open sesame", "S"]
    assert machine.apply_many(texts) == ["open door", None, None, None]


def test_a_word_may_be_spelt_like_a_nonterminal():
    assert set(sentences(compiled("S -> 'A' A 'S'\nA -> 'b'"), 3)) == {"AbS"}


def test_any_nonterminal_can_be_the_start():
    grammar = gk.Cfg.from_text("%start Pair\nDigit -> '0' | '1'\nPair -> Digit '-' Digit")
    assert grammar.nonterminals == ["Digit", "Pair"]
    assert len(sentences(grammar.compile(), 3)) == 4
    assert set(sentences(grammar.compile("Digit"), 3)) == {"0", "1"}
    with pytest.raises(gk.InvalidArgument, match="did you mean `Digit`"):
        grammar.compile("digit")


def test_a_nonterminal_without_rules_derives_nothing():
    with pytest.warns(
        gk.GrmkitWarning, match=r"(?s)1:16: `Nmae` has no rules.*mean `Name`"
    ) as seen:
        machine = compiled("S -> 'a' | 'b' Nmae | Nmae\nName -> 'c'")
    assert len(seen) == 1
    assert sentences(machine, 3) == {"a": 0}


def test_many_missing_nonterminals_are_counted():
    with pytest.warns(gk.GrmkitWarning) as seen:
        compiled("S -> 'a'" + "".join(f" | N{at}" for at in range(50)))
    assert len(seen) == 11
    assert str(seen[-1].message).endswith("without rules: 40")


@pytest.mark.parametrize(
    ("text", "warning"),
    [("S -> 'a' S", "`S` derives no sentence"), ("%start T\nS -> 'a'", "1:8: `T` has no rules")],
)
def test_an_empty_language_is_a_warning(text, warning):
    with pytest.warns(gk.GrmkitWarning, match=warning):
        assert compiled(text).is_empty


@pytest.mark.parametrize(("right", "words"), [("'a' {0}", 1), ("{0} 'a'", 1), ("'a' {0} 'b'", 2)])
def test_a_chain_may_be_deeper_than_the_stack(right, words):
    assert compiled(chain(right, 2000)).num_arcs == 2000 * words + 1


@pytest.mark.parametrize("right", ["'a' {0} | 'b' {1}", "{0} 'a' | {1} 'b'"])
def test_an_automaton_written_as_a_grammar_is_not_unfolded_into_a_tree(right):
    machine = compiled("S -> '<' A0 '>' | '{' A1 '}'\n" + chain(right, 200))
    assert machine.num_states < 1000
    words = ["b"] * 100
    words.insert(100 if right.startswith("'") else 0, "z")
    assert cost(machine, f"< {' '.join(words)} >") == 0


def test_a_long_list_of_words():
    machine = compiled("S -> 'call' N\nN -> " + " | ".join(f"'w{at}'" for at in range(10_000)))
    assert (machine.num_states, machine.num_arcs) == (3, 10_001)


@pytest.mark.parametrize("right", ["{0} {0}", "'a' {0} 'a' | 'b' {0} 'b'"])
def test_a_result_that_doubles_with_each_level_passes_the_budget(right):
    with pytest.raises(gk.BudgetExceeded, match=r"<cfg>:\d+:\d+: `A\d+` expands to more than"):
        compiled(chain(right, 1500))


def test_the_command_grammar_is_a_distribution():
    machine = gk.Cfg.load(COMMANDS).compile(semiring="log")
    assert gk.fst.total_weight(machine) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    "sentence",
    [
        "please dim the kitchen lights and then pause the music",
        "turn off the lights in the hall and the kitchen",
        "play some jazz in the living room",
        "set a timer for one hour and twenty five minutes",
        "set the heating to nineteen degrees in the bedroom",
    ],
)
def test_a_command_has_the_probability_that_nltk_gives_it(sentence):
    nltk = pytest.importorskip("nltk")
    grammar = nltk.PCFG.fromstring(COMMANDS.read_text())
    probabilities = {(rule.lhs(), rule.rhs()): rule.prob() for rule in grammar.productions()}
    [tree] = nltk.EarleyChartParser(grammar).parse(sentence.split())
    expected = -sum(math.log(probabilities[rule.lhs(), rule.rhs()]) for rule in tree.productions())
    assert cost(gk.Cfg.load(COMMANDS).compile(), sentence) == pytest.approx(expected, abs=1e-3)
