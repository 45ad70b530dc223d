"""The laws of each semiring, and of the algorithms in each semiring that has what they need."""

import functools
import math
import random

import pytest

import grmkit as gk
from grmkit.fst import semirings
from tests.oracle import A, machine
from tests.rings import (
    DISTRIBUTIVE,
    Bottleneck,
    Matrices,
    Reals,
    added,
    assert_close,
    assert_equivalent,
    close,
    every_ring,
    random_in,
    random_weight,
    weights_of,
)

SEEDS = range(10)


def some(ring, seed, count, **shape):
    shape = {"acyclic": not all(map(ring.has, DISTRIBUTIVE))} | shape
    return [random_in(ring, seed + 100 * n, **shape) for n in range(count)]


@every_ring()
def test_a_semiring_has_the_laws_that_it_claims_and_no_others(ring):
    rng, plus, times = random.Random(1), ring.plus, ring.times
    triples = [[random_weight(ring, rng) for _ in range(3)] for _ in range(200)]

    def always(law):
        return all(close(*law(*triple)) for triple in triples)

    assert always(lambda a, b, c: (plus(plus(a, b), c), plus(a, plus(c, b))))
    assert always(lambda a, b, c: (times(times(a, b), c), times(a, times(b, c))))
    assert always(lambda a, *_: (times(ring.one, plus(a, ring.zero)), a))
    assert always(lambda a, *_: (times(a, ring.zero), ring.zero))
    assert ring.has("commutative") == always(lambda a, b, _: (times(a, b), times(b, a)))
    assert ring.has("idempotent") == always(lambda a, *_: (plus(a, a), a))
    assert ring.has("selective") == all(plus(a, b) in (a, b) for a, b, _ in triples)
    assert ring.has("left_distributive") == always(
        lambda a, b, c: (times(c, plus(a, b)), plus(times(c, a), times(c, b)))
    )
    assert ring.has("right_distributive") == always(
        lambda a, b, c: (times(plus(a, b), c), plus(times(a, c), times(b, c)))
    )
    triples = [triple for triple in triples if ring.zero not in triple]
    if ring.has("divisible"):
        assert always(lambda a, b, _: (times(plus(a, b), ring.divide(a, plus(a, b))), a))
    if ring.has("right_divisible"):
        assert always(lambda a, b, _: (times(ring.divide_right(a, plus(a, b)), plus(a, b)), a))
    if ring._defines("star"):
        assert always(lambda a, *_: (ring.star(a), plus(ring.one, times(a, ring.star(a)))))


@every_ring()
def test_union_sums_and_concatenation_associates_and_distributes(ring):
    for seed in SEEDS:
        a, b, c = some(ring, seed, 3, states=3)
        assert_close(
            weights_of(a | b), added(ring, [*weights_of(a).items(), *weights_of(b).items()])
        )
        assert_equivalent((a + b).weighted(None) + c, a + gk.fst.connect(b + c))
        assert_equivalent(a + (b | c), a + b | a + c)
        assert_equivalent((a | b) + c, a + c | b + c)
        assert_equivalent(gk.fst.connect(a | b) | c, a | gk.fst.connect(b | c))


@every_ring("commutative")
def test_compose_multiplies(ring):
    for seed in SEEDS:
        a, b = some(ring, seed, 2, silent_inputs=False)
        pairs = [
            ((i, o), ring.times(x, y))
            for (i, m), x in weights_of(a).items()
            for (n, o), y in weights_of(b).items()
            if m == n
        ]
        assert_close(weights_of(a @ b), added(ring, pairs))


@every_ring("commutative")
@pytest.mark.parametrize("on", [gk.fst, gk.fst.lazy], ids=["eager", "lazy"])
def test_compose_associates_and_distributes(ring, on):
    for seed in range(5):
        a, b, c = some(ring, seed, 3, states=3, silent_inputs=False)
        assert_equivalent(on.compose(on.compose(a, b), c), on.compose(a, on.compose(b, c)))
        assert_equivalent(on.compose(a, on.union(b, c)), a @ b | a @ c)
        assert_equivalent(on.compose(on.union(a, b), c), a @ c | b @ c)


@every_ring(*DISTRIBUTIVE, "divisible", "commutative")
def test_minimal_state_counts_equal_brzozowskis(ring):
    for seed in range(25):
        [fst] = some(ring, seed, 1, acceptor=True, acyclic=True, states=7)
        twice = gk.fst.determinize(gk.fst.reverse(gk.fst.determinize(gk.fst.reverse(fst))))
        assert gk.fst.minimize(fst).num_states == twice.num_states


@every_ring(*DISTRIBUTIVE, "ordered")
def test_the_best_paths_are_the_head_of_the_sorted_paths(ring):
    for seed in range(25):
        [fst] = some(ring, seed, 1, acyclic=True, states=6)
        every = sorted(path_weights(fst, fst.start), key=ranking(ring))
        best = gk.fst.shortestpath(fst, 4)
        found = [] if best.start is None else path_weights(best, best.start)
        for weight, expected in zip(found, every[:4], strict=True):
            assert abs(rank(ring, weight, expected)) < 1e-4


def path_weights(fst, state):
    ring = fst.semiring
    onward = [
        ring.times(arc.weight, rest)
        for arc in fst.arcs(state)
        for rest in path_weights(fst, arc.target)
    ]
    return [weight for weight in (fst.final(state), *onward) if weight != ring.zero]


def rank(ring, a, b):
    """Negative if `a` is the better weight."""
    if ring.selective:
        return (ring.plus(a, b) == b) - (ring.plus(a, b) == a)
    return ring.cost(a) - ring.cost(b)


def ranking(ring):
    return functools.cmp_to_key(functools.partial(rank, ring))


@every_ring()
def test_optimize_keeps_every_weight(ring):
    for seed in SEEDS:
        [fst] = some(ring, seed, 1)
        assert_equivalent(fst.optimize(), fst)
        assert_equivalent(gk.fst.minimize(fst, push=False), fst)


@every_ring(*DISTRIBUTIVE)
def test_rmepsilon_keeps_every_weight(ring):
    for seed in range(25):
        [fst] = some(ring, seed, 1, acceptor=True)
        assert not gk.fst.rmepsilon(fst).has_epsilons
        assert_equivalent(gk.fst.rmepsilon(fst), fst, 3)


@every_ring(*DISTRIBUTIVE, "divisible", "commutative")
def test_determinize_and_minimize_keep_every_weight(ring):
    for seed in range(25):
        [fst] = some(ring, seed, 1, acceptor=True, acyclic=True, states=6)
        for result in (gk.fst.determinize(fst), gk.fst.minimize(fst)):
            assert result.is_deterministic
            assert_equivalent(result, fst, 5)


@every_ring()
def test_the_total_weight_is_that_of_the_machine_without_labels(ring):
    for seed in range(25):
        [fst] = some(ring, seed, 1)
        silent = gk.fst.relabel(fst, input={97: 0, 98: 0}, output={97: 0, 98: 0})
        expected = weights_of(silent).get(((), ()), ring.zero)
        assert close(gk.fst.total_weight(fst), expected)
        if ring.has("left_distributive"):
            backward = gk.fst.shortestdistance(fst, reverse=True).tolist()[0]
            assert close(tuple(backward) if isinstance(backward, list) else backward, expected)


@every_ring(*DISTRIBUTIVE, "ordered")
def test_nbest_gives_the_best_outputs_with_their_sums(ring):
    for seed in range(30):
        [fst] = some(ring, seed, 1, silent_inputs=False)
        outputs = {bytes(o).decode(): w for (i, o), w in weights_of(fst).items() if i == (97, 98)}
        if not outputs:
            assert fst.apply_many(["ab"]) == [None]
            continue
        found = fst.nbest("ab", 20)
        assert_close({path.output: path.weight for path in found}, outputs)
        assert fst.apply("ab") == found[0].output
        ranked = sorted(outputs.values(), key=ranking(ring))
        assert all(
            abs(rank(ring, path.weight, w)) < 1e-4 for path, w in zip(found, ranked, strict=True)
        )


@pytest.mark.parametrize(
    ("ring", "act", "message"),
    [
        (
            Matrices(),
            lambda fst: fst @ fst,
            "cannot compose two weighted machines: .* not commutative",
        ),
        (Matrices(), gk.fst.reverse, "cannot reverse: the Matrices semiring is not commutative"),
        (Matrices(), gk.fst.shortestpath, "is not ordered"),
        (Matrices(), lambda fst: fst.apply("a"), "is not ordered"),
        (Bottleneck(), gk.fst.determinize, "cannot determinize: .* no `divide`"),
        (Bottleneck(), lambda fst: gk.fst.convert(fst, "log"), "has no `cost`"),
        (semirings.LeftString(), gk.fst.rmepsilon, "not right distributive"),
        (semirings.LeftString(), gk.fst.shortestdistance, "not right distributive"),
        (semirings.RightString(), gk.fst.minimize, "not left distributive"),
    ],
)
def test_a_missing_law_is_named(ring, act, message):
    with pytest.raises(gk.InvalidArgument, match=message):
        act(random_in(ring, 3, acyclic=True))


def test_a_text_composes_with_a_machine_whose_weights_do_not_commute():
    fst = machine(
        [(0, 0, "a", "a", "x"), (0, 0, "b", "b", "yz")], {0: None}, semiring=semirings.LeftString
    )
    assert gk.fst.total_weight("aba" @ fst) == tuple("xyzx")


def test_log64_keeps_its_precision():
    cost = 1000 + 1e-9
    fst = gk.fst.text("a", weight=cost, semiring="log64")
    assert gk.fst.total_weight((fst + fst).optimize()) == 2 * cost
    assert fst.arrays().finals[1] == cost


def test_conversion_goes_by_cost():
    fst = machine([(0, 1, A, A, math.log(4)), (0, 1, A, A, math.log(2))], {1: 0})
    totals = {
        name: gk.fst.total_weight(gk.fst.convert(fst, name))
        for name in ("log", "log64", "probability", "boolean", "expectation")
    }
    assert_close(
        totals,
        {
            "log": -math.log(0.75),
            "log64": -math.log(0.75),
            "probability": 0.75,
            "boolean": True,
            "expectation": (0.75, 0.0),
        },
    )
    back = gk.fst.convert(gk.fst.map_weights(fst, lambda cost: math.exp(-cost), Reals), "tropical")
    assert_equivalent(back, fst)


def test_paths_are_counted_in_the_probability_semiring():
    either = gk.fst.text("a", semiring="probability") | "a"
    assert gk.fst.total_weight(gk.fst.closure(either, 40, 40)) == 2**40


def test_an_error_in_a_users_semiring_reaches_the_caller():
    class Faulty(Reals):
        def times(self, a, b):
            raise ZeroDivisionError("mine")

    fst = gk.fst.text("a", weight=0.5, semiring=Faulty)
    with pytest.raises(ZeroDivisionError, match="mine"):
        fst @ fst


def test_a_sum_that_never_settles_is_reported_without_a_star():
    class Counts(gk.Semiring):
        zero, one = 0, 1
        plus, times = staticmethod(int.__add__), staticmethod(int.__mul__)

    with pytest.raises(gk.Divergent, match='the one on "a", does not settle'):
        gk.fst.total_weight(machine([(0, 0, A)], {0: 1}, semiring=Counts))


@pytest.mark.parametrize(
    ("ring", "weight"),
    [
        ("probability", -1),
        ("probability", math.inf),
        ("boolean", 2),
        ("expectation", 1),
        ("expectation", (0, 1)),
        (semirings.Gallic(), "ab"),
        (Matrices, [1]),
    ],
)
def test_a_foreign_weight_is_refused(ring, weight):
    with pytest.raises(gk.InvalidArgument):
        gk.fst.text("a", weight=weight, semiring=ring)


def test_optimize_does_not_unroll_sums_that_only_converge():
    arcs = [(0, 0, A, A, 2), (0, 1, A, A, 2), (1, 1, A, A, 2)]
    assert machine(arcs, {1: 0}, semiring="log").optimize().num_states == 2
