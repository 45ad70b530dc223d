"""Random rules against their definition and against Pynini, in all outputs and weights."""

import itertools
import random
import re

import pytest

import grmkit as gk
from grmkit.compilers.rewrite import Rule, rewrite_parallel, rewrite_within
from grmkit.fst import tokens
from tests.compilers.rewrite_oracle import (
    BOS,
    EOS,
    Expression,
    random_expression,
    random_rules,
    rewritten,
)
from tests.oracle import SEMIRINGS, assert_same, paths, strings, summed

DIRECTIONS = {"left-to-right": "ltr", "right-to-left": "rtl", "simultaneous": "sim"}
MODES = list(itertools.product(DIRECTIONS, [False, True]))


def machine_of(expression, token_type="byte"):
    def leaf(char):
        return {BOS: gk.BOS, EOS: gk.EOS}.get(char) or gk.fst.text(char, token_type=token_type)

    return expression.build(leaf, gk.Fst.star)


def rule_of(rule, semiring, token_type="byte"):
    rows = (
        gk.fst.convert(
            gk.cross(machine_of(pattern, token_type).optimize(), output), semiring
        ).weighted(cost)
        for pattern, output, cost in rule.table
    )
    contexts = (machine_of(each, token_type) for each in (rule.left, rule.right))
    return Rule(gk.fst.union(*rows), *contexts)


def outputs(fst, text):
    found = paths(text @ fst)
    ways = ((tokens.decode(written, fst.output_type), cost) for _, written, cost in found)
    return summed(fst.semiring.name, ways)


def check(rules, texts, semiring, token_type="byte", **options):
    fst = rewrite_parallel([rule_of(rule, semiring, token_type) for rule in rules], **options)
    definitions = [rule.for_oracle() for rule in rules]
    for text in texts:
        assert_same(outputs(fst, text), rewritten(text, definitions, semiring, **options))


@pytest.mark.parametrize("semiring", SEMIRINGS)
@pytest.mark.parametrize(("direction", "optional"), MODES)
def test_one_rule_follows_the_definition(direction, optional, semiring):
    # é and è share their first byte, and é and ĩ their last. No rule mentions 😀.
    for seed, alphabet in zip(range(18), itertools.cycle(["ab", "éè", "éĩ"])):
        rules = random_rules(f"{seed} {direction} {optional} {semiring}", alphabet)
        texts = [*strings(alphabet + "😀", 2), *strings(alphabet, 3 if optional else 4)]
        check(rules, texts, semiring, direction=direction, optional=optional)


@pytest.mark.parametrize("longest", [False, True])
@pytest.mark.parametrize(("direction", "optional"), MODES)
def test_parallel_rules_follow_the_definition(direction, optional, longest):
    for seed in range(12):
        rules = random_rules(f"{seed} {direction} {optional} {longest}", "aé", count=1 + seed % 3)
        texts = [*strings("aéz", 2), *strings("aé", 4 if longest and not optional else 3)]
        check(rules, texts, "log", direction=direction, optional=optional, longest=longest)


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_rules_over_code_points_follow_the_definition(direction):
    rules = random_rules(direction, "aé", count=2)
    check(rules, strings("aé😀", 3), "log", "utf8", direction=direction)


def with_classes(expression):
    """`expression`, in which a leaf of several characters stands for any one of them."""
    if len(members := expression.operator) > 1:
        return Expression("|", (Expression(members[0]), with_classes(Expression(members[1:]))))
    return expression._replace(parts=tuple(map(with_classes, expression.parts)))


@pytest.mark.filterwarnings("ignore:.*never matches in the")
@pytest.mark.parametrize(("direction", "optional"), MODES)
def test_contexts_that_treat_a_boundary_like_another_label(direction, optional):
    """The compiler merges labels that no part of a rule tells apart."""
    groups = [BOS + EOS, BOS + "z", EOS + "z", BOS + "a", EOS + "a", "z" + BOS + EOS]
    for seed in range(20):
        rng = random.Random(f"{seed} {direction} {optional}")
        leaves = [rng.choice(groups)] * 2 + ["a", "b"]
        left, right = (with_classes(random_expression(rng, leaves, 1)) for _ in range(2))
        [rule] = random_rules(rng.random(), "ab")
        rules = [rule._replace(left=left, right=right)]
        check(rules, strings("abz", 3), "log", direction=direction, optional=optional)


def test_optimized_contexts_with_a_wide_class_of_code_points():
    """The class, for which `z` stands, runs through the labels of both boundaries."""
    wide = gk.regex(r"[z\uf8f0-\uf90f]", token_type="utf8")
    machines = {"z": wide, BOS: gk.BOS, EOS: gk.EOS}

    def leaf(char):
        return machines.get(char) or gk.fst.text(char, token_type="utf8")

    for seed, direction in zip(range(24), itertools.cycle(DIRECTIONS)):
        rng = random.Random(seed)
        left, right = (
            with_classes(random_expression(rng, [end + "z", end + "z", "z", "a"], 1))
            for end in (BOS, EOS)
        )
        [rule] = random_rules(seed, "ab")
        contexts = [each.build(leaf, gk.Fst.star).optimize() for each in (left, right)]
        change = rule_of(rule, "log", "utf8").change
        sigma = gk.regex(r"[abz\uf8f0-\uf90f]*", token_type="utf8")  # far quicker than all of them
        fst = rewrite_within(Rule(change, *contexts), sigma, direction=direction)
        definition = rule._replace(left=left, right=right).for_oracle()
        for text in strings("abz", 3):
            assert_same(outputs(fst, text), rewritten(text, [definition], "log", direction))


def test_rules_over_a_symbol_table_follow_the_definition():
    # So many words share their arcs, as code points do.
    table = gk.SymbolTable(["a", "b", "z", *map(str, range(300))])
    for seed, direction in zip(range(30), itertools.cycle(DIRECTIONS)):
        [rule] = random_rules(seed, "ab", boundaries=False)
        rule = rule._replace(table=[(each, out[:1], cost) for each, out, cost in rule.table])
        fst = gk.rewrite(*rule_of(rule, "log", table), direction=direction)
        for text in strings("abz", 3):
            expected = rewritten(text, [rule.for_oracle()], "log", direction)
            spaced = {" ".join(output): cost for output, cost in expected.items()}
            assert_same(outputs(fst, " ".join(text)), spaced)


def inserts_anywhere(rule):
    contexts = (rule.left, rule.right)
    return rule.change("") and all(re.fullmatch(each.regex(), "") for each in contexts)


def pynini_rule(pynini, rule, alphabet, direction, optional):
    def build(expression):
        names = {BOS: "[BOS]", EOS: "[EOS]"}
        return expression.build(lambda char: pynini.accep(names.get(char, char)), pynini.closure)

    rows = (
        pynini.cross(build(pattern).optimize(), pynini.accep(output, weight=cost))
        for pattern, output, cost in rule.table
    )
    return pynini.cdrewrite(
        pynini.union(*rows),
        build(rule.left),
        build(rule.right),
        pynini.union(*alphabet).closure().optimize(),
        DIRECTIONS[direction],
        "opt" if optional else "obl",
    )


def pynini_outputs(pynini, fst, text):
    lattice = (text @ fst).project("output").rmepsilon()
    if lattice.start() == pynini.NO_STATE_ID:
        return {}
    found = pynini.determinize(lattice).paths().items()
    return {output: float(cost) for _, output, cost in found}


@pytest.mark.parametrize(("direction", "optional"), MODES)
def test_rules_agree_with_pynini(pynini, direction, optional):
    for seed in range(25):
        [rule] = random_rules(f"{seed} {direction} {optional}", "aé")
        if inserts_anywhere(rule):
            # Given a boundary, Pynini then inserts on both sides of it: twice at one place.
            [rule] = random_rules(f"{seed} {direction} {optional}", "aé", boundaries=False)
        ours = gk.rewrite(*rule_of(rule, "tropical"), direction=direction, optional=optional)
        theirs = pynini_rule(pynini, rule, "aéz", direction, optional)
        for text in [*strings("aéz", 2), *strings("aé", 3)]:
            assert_same(outputs(ours, text), pynini_outputs(pynini, theirs, text))
