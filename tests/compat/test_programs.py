"""Seeded random programs give the same results under Pynini and under our layer."""

import random

import pytest

from grmkit.compat import pynini as ours
from tests.compat.programs import TEXTS, Program, best, outputs, relation

SEEDS = range(25)


def both(pynini, build, seed, **options):
    return [(p, build(Program(p, seed, **options))) for p in (pynini, ours)]


def moved(fst):
    return ours.Fst.read_from_string(fst.write_to_string())


def assert_same_relation(pynini, build, seeds=SEEDS, **options):
    accepted = 0
    for seed in seeds:
        expected, found = (relation(*each) for each in both(pynini, build, seed, **options))
        assert found == expected, seed
        accepted += any(expected.values())
    assert accepted > len(seeds) // 2


@pytest.mark.parametrize("arc_type", ["standard", "log", "log64"])
def test_operators(pynini, arc_type):
    assert_same_relation(pynini, lambda program: program.transducer(2), arc_type=arc_type)


@pytest.mark.parametrize("weights", [(), (1.1, 1.01, 0.0001, 100)])
def test_optimize_gives_the_same_states_and_arcs(pynini, weights):
    for seed in range(50):
        (_, theirs), (_, mine) = both(pynini, Program.transducer, seed, weights=weights)
        assert ours.isomorphic(moved(pynini.optimize(theirs)), ours.optimize(mine), 1e-6), seed


@pytest.mark.parametrize(
    "finish",
    [
        lambda lattice: lattice,
        lambda lattice: lattice.project("output").rmepsilon(),
    ],
    ids=["shortestpath", "top_rewrite"],
)
def test_ties_are_broken_alike(pynini, finish):
    ties = 0
    for seed in range(60):
        sides = both(pynini, lambda program: program.transducer(2).optimize(), seed, weights=())
        for text in TEXTS:
            expected, found = (best(p, finish(text @ fst)) for p, fst in sides)
            assert found == expected, (seed, text)
            ties += len(outputs(ours, text, sides[1][1])) > 1
    assert ties > 100


def _tangle(p, seed, levels):
    """A machine with cycles and many ties, in which each arc has a label of its own."""
    chance, fst, count = random.Random(seed), p.Fst(), 10
    fst.add_states(count)
    states = chance.sample(range(count), count)
    # A difference of heights makes costs negative, but adds nothing to those of cycles.
    heights = [chance.choice(levels) for _ in states]
    for label in range(1, 3 * count):
        source = label // 3
        target = min(max(source + chance.choice([-2, -1, 1, 1, 2, 2, 3]), 0), count - 1)
        cost = chance.choice([0, 0, 1]) + heights[source] - heights[target]
        fst.add_arc(states[source], p.Arc(label, label, cost, states[target]))
    return fst.set_start(states[0]).set_final(states[-1]).connect()


@pytest.mark.parametrize("heights", [[0], [0, 0, 1]], ids=["positive", "negative"])
def test_ties_in_cycles_are_nearly_all_broken_alike(pynini, heights):
    differences = 0
    for seed in range(300):
        theirs, mine = (p.shortestpath(_tangle(p, seed, heights)) for p in (pynini, ours))
        expected, found = (list(each.paths().weights()) for each in (theirs, mine))
        assert list(map(float, found)) == list(map(float, expected)), seed
        differences += moved(theirs) != mine
    assert differences <= 3


@pytest.mark.parametrize("unique", [False, True])
@pytest.mark.parametrize("weights", [(), (1.1, 1.01, 0.0001, 100, -0.1)])
def test_the_same_ties_are_among_the_best_few(pynini, weights, unique):
    for seed in range(60):
        make = Program(pynini, seed, weights=weights)
        fst = (make.weighted(make.table()) | make.table()) + make.transducer(1) + make.table()
        fst = pynini.project(fst, "output") if unique else fst
        fst = fst.rmepsilon() if seed % 3 else fst.connect()
        if not fst.properties(pynini.CYCLIC, True):
            expected = pynini.shortestpath(fst, nshortest=6, unique=unique)
            assert ours.shortestpath(moved(fst), nshortest=6, unique=unique) == moved(expected), (
                seed
            )


def test_ties_without_end_do_not_hold_up_the_best_few():
    fst = (ours.accep("a").plus | ours.accep("a", 1).plus).rmepsilon()
    paths = list(ours.shortestpath(fst, nshortest=3, unique=True).paths().items())
    assert len({output for _, output, _ in paths}) == 3
    assert [float(weight) for *_, weight in paths] == [0, 0, 0]


@pytest.mark.parametrize("body", ["a", "abc"])
def test_a_cycle_that_pays_has_no_best_path(body):
    with pytest.raises(ours.FstOpError, match="negative"):
        ours.shortestpath(ours.accep(body, -1).plus.rmepsilon())


def test_options_that_keep_states(pynini):
    def results(p):
        words = p.union("ab", "ac")
        yield p.compose(words, "ab", connect=False)
        yield p.compose("ab", "ac", connect=False)
        yield p.intersect(words, "ab", connect=False)
        yield p.rmepsilon(words + "d", connect=False)
        for fst in (p.accep("ab"), p.accep("ab", 2), p.accep("ab", 2).plus, words):
            yield p.reverse(fst, require_superinitial=False)

    assert list(map(str, results(ours))) == list(map(str, results(pynini)))


def test_sums_round_alike(pynini):
    """On paper both paths cost 100.0003, so float32 decides."""
    costs = {"x": [0.0001, 0.0001, 0.0001, 100], "y": [100, 0.0001, 0.0001, 0.0001]}
    for order in ("xy", "yx"):
        found = []
        for p in (pynini, ours):
            branches = [p.cross("", name) for name in order]
            for name, branch in zip(order, branches, strict=True):
                for cost in costs[name]:
                    branch += p.accep("", cost) + p.cross("a", "")
            found.append(best(p, "aaaa" @ p.union(*branches).optimize()))
        assert found == ["y", "y"]


@pytest.mark.parametrize("mode", ["obl", "opt"])
@pytest.mark.parametrize("direction", ["ltr", "rtl", "sim"])
def test_cdrewrite(pynini, direction, mode):
    def rule(program):
        p, choose = program.p, program.random.choice
        outside_sigma = "" if direction == "sim" else choose(["", "", "x"])
        change = p.cross(program.string(1) | program.string(1), program.word() + outside_sigma)
        left = choose(["", "[BOS]", program.acceptor(1), "[BOS]" + program.acceptor(1)])
        right = choose(["", "[EOS]", program.acceptor(1), program.acceptor(1) + "[EOS]"])
        return p.cdrewrite(program.weighted(change), left, right, program.sigma(), direction, mode)

    assert_same_relation(pynini, rule, range(12))


def test_cdrewrite_whose_change_reads_an_end(pynini):
    def rule(program):
        change = program.p.cross(program.word(1), program.word())
        change = program.random.choice([change + "[EOS]", "[BOS]" + change])
        return program.p.cdrewrite(change, "", "", program.sigma())

    assert_same_relation(pynini, rule, range(12))


@pytest.mark.parametrize("mode", ["obl", "opt"])
@pytest.mark.parametrize("direction", ["ltr", "rtl", "sim"])
def test_cdrewrite_that_inserts_and_reads_an_end(pynini, direction, mode):
    def rule(program):
        p, choose = program.p, program.random.choice
        around = choose(["[BOS]{}", "{}[EOS]", "[BOS]{}[EOS]"]).format
        change = p.cross("", choose("abc")) | p.cross(around(program.word(1)), around("c"))
        left, right = (choose(["", "", "a", end, p.union("", end)]) for end in ("[BOS]", "[EOS]"))
        return p.cdrewrite(change, left, right, program.sigma(), direction, mode)

    assert_same_relation(pynini, rule, range(6))


def _log(text, weight=None):
    return ours.accep(text, weight, "log")


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (ours.cross(_log("a", 1), "x"), {"bxb": 1}),
        (ours.cross(_log("ab[EOS]", 1), "x[EOS]"), {"bx": 1}),
        (ours.cross(_log("", 1), "x") | ours.cross(_log("x[EOS]"), ""), {"bxabx": 2}),
    ],
)
def test_a_log_rule_counts_each_output_once(change, expected):
    sigma = ours.union(*map(_log, "abxa")).star
    rule = ours.cdrewrite(change, _log("b") | _log("b"), _log("") | _log(""), sigma)
    assert outputs(ours, "bab", rule) == expected


def test_optimize_leaves_a_log_machine_unweighted(pynini):
    def results(p):
        for words in (["a", "a"], ["a", "ab"], ["a", "b"]):
            union = p.union(*(p.accep(word, arc_type="log") for word in words))
            for fst in (p.optimize(union), union.star.optimize()):
                yield fst.properties(p.UNWEIGHTED, True) == p.UNWEIGHTED, relation(p, fst)

    assert list(results(ours)) == list(results(pynini))


@pytest.mark.parametrize("name", ["trivial", "no_match", "match"])
def test_filters_let_the_same_paths_through(pynini, name):
    def composed(make):
        first = make.table() | make.p.cross(make.string(1), "")
        second = make.table() | make.p.cross("", make.string(1))
        return make.p.compose(first, second, name)

    assert_same_relation(pynini, composed, range(8), arc_type="log")


def _finite(program):
    return program.table() | program.weighted(program.table() + program.table())


def _words(program):
    return _finite(program).project("input").rmepsilon()


def _replaced(program, *labelings):
    root = program.table().ques + program.p.cross("a", "[300]") + program.p.closure("[301]", 0, 1)
    parts = [(299, root), (300, program.table().ques + "[301]"), (301, program.table() | "")]
    replaced = program.p.replace(parts, *labelings, return_label=ord("c"))
    return replaced.relabel_pairs([(301, 0)], [(300, ord("a")), (301, ord("b"))])


OPERATIONS = {
    "arcmap": lambda p, make: p.arcmap(_finite(make), map_type="power", power=2),
    "arcmap_epsilon": lambda p, make: p.arcmap(_finite(make), map_type="output_epsilon"),
    "compose_alt": lambda p, make: p.compose(
        _finite(make), make.transducer(1) | make.sigma(), "alt_sequence"
    ),
    "compose_null": lambda p, make: p.compose(make.table() | "a", make.table() | "a", "null"),
    "determinize": lambda p, make: p.determinize(_words(make)),
    "determinize_all": lambda p, make: p.determinize(_finite(make), det_type="nonfunctional"),
    "disambiguate": lambda p, make: p.disambiguate(_words(make)),
    "epsnormalize": lambda p, make: p.epsnormalize(_finite(make)),
    "intersect": lambda p, make: p.intersect(make.acceptor() | "a", make.acceptor() | "a"),
    "leniently": lambda p, make: p.leniently_compose(
        p.arcmap(_finite(make), map_type="rmweight").arcsort(),
        make.acceptor().arcsort(),
        make.sigma(),
    ),
    "minimize": lambda p, make: p.determinize(_words(make)).minimize(),
    "push": lambda p, make: p.push(_finite(make), push_weights=True, push_labels=True),
    "push_total": lambda p, make: _finite(make).push(remove_total_weight=True),
    "repeat": lambda p, make: (make.table() | "a") ** (1, 3),
    "replace": lambda p, make: _replaced(make),
    "replace_both": lambda p, make: _replaced(make, "output", "output"),
    "reverse": lambda p, make: p.reverse(_finite(make)),
    "reweight": lambda p, make: (fst := _finite(make)).reweight([1] * fst.num_states(), "to_final"),
    "statemap": lambda p, make: p.statemap(_words(make), "arc_sum"),
    "synchronize": lambda p, make: p.synchronize(_finite(make)),
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_operations(pynini, name):
    assert_same_relation(pynini, lambda make: OPERATIONS[name](make.p, make), range(8))


def test_properties(pynini):
    for seed in SEEDS:
        theirs = Program(pynini, seed).transducer(seed % 3)
        expected = theirs.properties(pynini.FST_PROPERTIES, True).value
        assert moved(theirs).properties(ours.FST_PROPERTIES, True).value == expected, seed


def test_changes_state_by_state(pynini):
    def changed(program):
        p, fst, random = program.p, program.p.accep("abc"), program.random
        for _ in range(30):
            state, other = (random.randrange(fst.num_states()) for _ in range(2))
            arc = p.Arc(random.randrange(3), random.randrange(3), random.randrange(3), other)
            match random.randrange(8):
                case 0:
                    fst.add_arc(fst.add_state(), arc)
                case 1:
                    fst.set_final(state, random.randrange(3))
                case 2 if fst.num_arcs(state):
                    fst.delete_arcs(state, random.randrange(2))
                case 3 if state != fst.start():
                    fst.delete_states([state])
                case 4 if fst.num_arcs(state):
                    fst.mutable_arcs(state).set_value(arc)
                case 5:
                    fst = fst.copy().invert()
                case _:
                    fst.add_arc(state, arc)
        return fst

    for seed in SEEDS:
        (_, theirs), (_, mine) = both(pynini, changed, seed)
        assert str(mine) == str(theirs)
        assert moved(theirs) == mine
