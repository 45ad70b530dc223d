import math
from collections import Counter

import pytest

import grmkit as gk
from tests.compilers.cfg.oracle import derived, parsed, random_grammar


def shares(cfg, n=3000, **options):
    counts = Counter(parse.input for parse in cfg.sample(n, seed=1, **options))
    return {text: count / n for text, count in counts.items()}


def test_a_sentence_comes_as_often_as_its_share_of_the_total():
    for seed in range(12):
        grammar = random_grammar(seed, "free")
        masses = {x: math.exp(-cost) for x, cost in derived(grammar, "log", 3).items()}
        if masses:
            expected = {" ".join(x): mass / sum(masses.values()) for x, mass in masses.items()}
            found = dict.fromkeys(expected, 0) | shares(parsed(grammar), 1500, max_length=3)
            assert found == pytest.approx(expected, abs=0.04)


def test_a_sample_is_a_true_parse_with_its_weight():
    cfg = gk.Cfg.from_text("S -> '(' S ')' [0.6] | N [0.4]").bind("N", [("a", "x", 1), "b c"])
    found = cfg.sample(50, seed=3)
    assert found[:10] == cfg.sample(10, seed=3) != cfg.sample(10, seed=4)
    for parse in found:
        matched = cfg.match(parse.input)
        assert matched._replace(weight=pytest.approx(matched.weight)) == parse


def test_a_grammar_that_tends_to_grow_for_ever_gives_its_finite_sentences():
    found = shares(gk.Cfg.from_text("S -> S S [0.75] | 'a' [0.25]"))
    assert (found["a"], found["a a"]) == pytest.approx((3 / 4, 9 / 64), abs=0.03)


def test_where_the_total_diverges_each_nonterminal_shares_out_its_own():
    found = shares(gk.Cfg.from_text("S -> 'a' S | 'b' | 'c'"))
    assert (found["b"], found["a c"]) == pytest.approx((1 / 3, 1 / 9), abs=0.03)


def test_uniform_ignores_the_weights():
    cfg = gk.Cfg.from_text("S -> 'a' [0.98] | T [0.02]\nT -> 'b' | 'c'")
    assert shares(cfg, uniform=True) == pytest.approx({"a": 0.5, "b": 0.25, "c": 0.25}, abs=0.03)


def test_a_rare_short_sentence_is_found_and_none_is_an_error():
    cfg = gk.Cfg.from_text("S -> 'a a a'\nS 90 -> 'b' 'b'")
    assert shares(cfg, 3, max_length=2) == {"b b": 1}
    with pytest.raises(gk.BudgetExceeded, match="no sentence of 1 words or fewer"):
        shares(cfg, max_length=1)
    with pytest.raises(gk.NoMatch, match="accepts nothing"):
        shares(gk.Cfg.from_text("S -> 'a' S"))
