"""The lazy machine, unfolding to a depth, and grammars that are written out."""

import re
from itertools import accumulate
from pathlib import Path

import pytest

import grmkit as gk
from tests.compilers.cfg.oracle import compiled, derived, parsed, sentences
from tests.compilers.cfg.test_grammar import chain
from tests.compilers.cfg.test_parser import built
from tests.compilers.cfg.test_random_grammars import EMBEDDING, EXACT
from tests.oracle import SEMIRINGS, assert_same, strings

GRAMMARS = Path(__file__).parents[3] / "grammars"
TEXTS = [" ".join(each) for each in strings("ab", 2)]
ARITHMETIC = gk.Cfg.load(GRAMMARS / "arithmetic.cfg")


@pytest.mark.parametrize("semiring", SEMIRINGS)
def test_the_lazy_machine_keeps_every_weight(semiring):
    for grammar in EXACT[::2]:
        machine = compiled(grammar, semiring=semiring, lazy=True)
        assert_same(sentences(machine.expand(), 3), derived(grammar, semiring, 3))


def test_the_lazy_machine_visits_little_of_what_would_be_too_large():
    machine = gk.Cfg.from_text(chain("'a' {0} 'a' | 'b' {0} 'b'", 1500)).compile(lazy=True)
    half = "a b " * 750
    texts = [f"{half}z{half[::-1]}", f"{half}z {half}"]
    assert machine.apply_many(texts) == [texts[0], None]
    assert machine.num_expanded < 30_000


@pytest.mark.parametrize("ring", ["R{0} -> 'a' R{1} | 'z{0}'", "R{0} -> R{1} 'a' | 'z{0}'"])
def test_the_members_of_a_large_component_share_one_lazy_machine(ring, monkeypatch):
    size, sizes, optimize = 500, [], gk.Fst.optimize
    rules = [f"S -> 'w{at}' R{at} 'end'\n{ring.format(at, (at + 1) % size)}" for at in range(size)]
    monkeypatch.setattr(gk.Fst, "optimize", lambda x: sizes.append(x.num_arcs) or optimize(x))
    machine = gk.Cfg.from_text("\n".join(rules)).compile(lazy=True)
    assert sum(sizes) < 10 * size
    texts = ["w7 a z8 end", "w7 z8 a end", "w7 z7 end", "w7 z8 end"]
    accepted = [each is not None for each in machine.apply_many(texts)]
    assert accepted == ["'a' R" in ring, "'a' R" not in ring, True, False]


@pytest.mark.parametrize("depth", [0, 1, 2])
def test_the_depth_of_arithmetic_is_that_of_its_brackets(depth):
    texts = [" ".join(each) for each in strings("a+()", 7) if each.count("(") == each.count(")")]
    expected = {
        text
        for text in filter(None, ARITHMETIC.apply_many(texts))
        if max(accumulate((x == "(") - (x == ")") for x in text)) <= depth
    }
    found = sentences(ARITHMETIC.compile(depth=depth), 7, " ")
    assert {text for text in found if "*" not in text} == expected


def test_unfolding_has_only_true_sentences_and_at_last_all_short_ones_at_their_cost():
    for grammar in EMBEDDING[:40]:
        exact = derived(grammar, "tropical", 2)
        shallow = sentences(compiled(grammar, depth=1), 2)
        assert all(cost > exact[sentence] - 1e-3 for sentence, cost in shallow.items())
        deep = compiled(grammar, depth=4, lazy=True)
        found = {x: deep.nbest(" ".join(x), 1)[0].weight for x in exact}
        assert_same(found, exact)


def test_a_depth_has_a_budget_and_excludes_approximation():
    with pytest.raises(gk.BudgetExceeded, match="`E` unfolds to over 3,000,000 symbols"):
        ARITHMETIC.compile(depth=10**12)
    with pytest.raises(gk.InvalidArgument, match="not both"):
        ARITHMETIC.compile(depth=1, approximate=True)


def test_a_negative_cost_makes_no_cycle_in_the_approximation():
    machine = gk.Cfg.from_text("S -1 -> S '+' S\nS -> 'a'").compile(approximate=True)
    assert_same(sentences(machine, 5), {"a": 0, "a+a": -1, "a+a+a": -2})


def test_the_shipped_approximation_is_current_and_is_that_of_the_tutorial(tmp_path):
    ARITHMETIC.save(tmp_path / "g.cfg", approximate=True)
    shipped = GRAMMARS / "arithmetic-approximation.cfg"
    assert (tmp_path / "g.cfg").read_text() == shipped.read_text()
    assert gk.load(shipped).num_states == 2


@pytest.mark.parametrize("options", [{"approximate": True}, {"depth": 1}], ids=str)
def test_a_written_grammar_has_the_machine_of_its_source(tmp_path, options):
    for grammar in EMBEDDING[:30]:
        if expected := sentences(compiled(grammar, lazy=True, **options).expand(), 2):
            parsed(grammar).save(tmp_path / "g.cfg", **options)
            cfg = gk.Cfg.load(tmp_path / "g.cfg")
            matched = filter(lambda text: text is not None, cfg.apply_many(TEXTS))
            found = {text.replace(" ", ""): cfg.match(text).weight for text in matched}
            assert_same(found, expected)


def test_what_is_open_stays_open_in_a_written_grammar(tmp_path):
    gk.Cfg.from_text("S 1 -> N N ''").save(tmp_path / "g.cfg")
    assert gk.Cfg.load(tmp_path / "g.cfg").bind("N", ["x"]).match("x x").weight == 1
    with pytest.warns(gk.GrmkitWarning, match="`any_word` stands for it"):
        built([("A", "a1B", 0), ("B", "?", 0), ("B", "'", 0)], "B").save(tmp_path / "g.cfg")
    assert (tmp_path / "g.cfg").read_text() == "%start A\n\nA -> 'a' A_1\nA_1 -> any_word | \"'\"\n"


def test_long_lines_are_continued_and_made_up_names_clash_with_none(tmp_path):
    words = " | ".join(f"'w{at}'" for at in range(100))
    gk.Cfg.from_text(f"S -> '(' S ')' | S_after\nS_after -> {words}").save(
        path := tmp_path / "g.cfg", approximate=True
    )
    assert max(map(len, path.read_text().splitlines())) <= 100
    assert gk.load(path).apply_many(["( w99", "( )"]) == ["( w99", None]


def test_messages_never_name_a_hidden_rule():
    cfg = built([("A", "B", 0), ("B", "aAC", 0), ("B", "c", 0), ("C", "b", 0)], "BC")
    with pytest.raises(gk.GrammarError, match=re.escape("`A` embeds itself: A => 'a' A (…)\n")):
        cfg.compile()
    assert cfg.nonterminals == ["A"]
    assert cfg.summary()["self_embedding"] == [["A"]]
    with pytest.raises(gk.InvalidArgument):
        cfg.apply("c", rule="B")
