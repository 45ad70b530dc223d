import itertools
from concurrent.futures import ThreadPoolExecutor

import pytest

import grmkit as gk
from grmkit.fst import lazy
from tests.oracle import A, B, machine, paths, random_machine, relation, strings
from tests.rings import DISTRIBUTIVE, RINGS, assert_equivalent, random_in

# Each operation, given the module to take it from; the laws and the operands that it needs.
OPERATIONS = {
    "union": (lambda on, a, b: on.union(a, b), (), {}),
    "concat": (lambda on, a, b: on.concat(a, b), (), {}),
    "star": (lambda on, a, b: on.closure("a" + a), (), {}),
    "repeat": (lambda on, a, b: on.closure(a, 1, 2), (), {}),
    "invert": (lambda on, a, b: on.invert(a), (), {}),
    "project": (lambda on, a, b: on.project(a, "output"), (), {}),
    "relabel": (lambda on, a, b: on.relabel(a, input={A: B}, output={B: A}), (), {}),
    "arcsort": (lambda on, a, b: on.arcsort(a, "output"), (), {}),
    "map_weights": (lambda on, a, b: on.map_weights(a, lambda w: a.semiring.times(w, w)), (), {}),
    "rmweight": (lambda on, a, b: on.rmweight(a), (), {"acyclic": True}),
    "convert": (lambda on, a, b: on.convert(a, "tropical"), ("has_costs",), {}),
    "synchronize": (lambda on, a, b: on.synchronize(a), (), {"acyclic": True}),
    "replace": (lambda on, a, b: on.replace(a, {B: on.relabel(b, output={B: 99})}), (), {}),
    "compose": (lambda on, a, b: on.compose(a, b), ("commutative",), {}),
    "intersect": (lambda on, a, b: on.intersect(a, b), ("commutative",), {"acceptor": True}),
    "difference": (lambda on, a, b: on.difference(a, on.rmweight(b)), (), {"acceptor": True}),
    "rmepsilon": (lambda on, a, b: on.rmepsilon(a), DISTRIBUTIVE, {}),
    "determinize": (
        lambda on, a, b: on.determinize(a),
        (*DISTRIBUTIVE, "divisible"),
        {"acceptor": True, "acyclic": True},
    ),
}
CASES = [
    (name, ring)
    for name, (_, laws, _) in OPERATIONS.items()
    for ring in RINGS
    if all(map(ring.has, laws))
]


@pytest.mark.parametrize(("name", "ring"), CASES, ids=lambda each: getattr(each, "name", each))
def test_lazy_equals_eager(name, ring):
    operation, _, shape = OPERATIONS[name]
    shape = {"acyclic": not all(map(ring.has, DISTRIBUTIVE)), "states": 3} | shape
    for seed in range(4):
        operands = [random_in(ring, seed + n, **shape) for n in (0, 100)]
        # Half of the time the operands are lazy too, and keep nothing.
        stacked = [lazy.relabel(fst, cache_size=0) if seed % 2 else fst for fst in operands]
        result = operation(lazy, *stacked)
        assert isinstance(result, lazy.LazyFst)
        assert_equivalent(result, operation(gk.fst, *operands))


def test_searching_a_stack_equals_searching_its_expansion():
    for seed in range(40):
        a, b, c = (random_machine(seed + n, silent_inputs=False) for n in (0, 100, 200))
        stack = lazy.rmepsilon(
            lazy.compose(lazy.union(a, b, cache_size=300), c, cache_size=300), cache_size=300
        )
        whole = (a | b) @ c
        for text in strings("ab", 3):
            if whole.apply_many([text]) == [None]:
                assert stack.apply_many([text]) == [None]
            else:
                assert {path[1:3] for path in stack.nbest(text, 99)} == {
                    path[1:3] for path in whole.nbest(text, 99)
                }
        assert relation(gk.fst.connect(stack)) == relation(whole)


def counter(modulus):
    """Copies a string of a and b, and accepts it only if it has a multiple of that many a."""
    loops = [(q, q, B) for q in range(modulus)]
    return machine([*loops, *((q, (q + 1) % modulus, A) for q in range(modulus))], {0: 0})


def test_a_cascade_expands_only_the_states_that_an_input_visits():
    # In full it has 101 * 103 * 107 * 109 states, which is 121 million.
    stages = list(itertools.accumulate(map(counter, [101, 103, 107, 109]), lazy.compose))[1:]
    assert [stage.num_expanded for stage in stages] == [0, 0, 0]
    with pytest.raises(gk.NoMatch, match="ends too soon"):
        stages[-1].apply("abababa")
    assert [stage.num_expanded for stage in stages] == [5, 5, 5]
    assert stages[-1].apply("bb") == "bb"
    assert stages[-1].num_expanded == 5


def test_a_small_cache_forgets_and_works_states_out_again():
    kept, forgetful = (
        lazy.compose(counter(50), counter(1), cache_size=size) for size in (10**6, 2000)
    )
    for fst in (kept, forgetful):
        assert fst.apply("a" * 150) == "a" * 150
    assert kept.num_expanded == 50
    assert forgetful.num_expanded > 150


def numbers(**options):
    """From n, `+` leads to n + 1 and `*` to 2n. Acceptance writes the number."""

    def arcs(n):
        if n != "end":
            yield from [("+", "", 1, n + 1), ("*", "", 1, 2 * n), ("", str(n), None, "end")]

    return lazy.define(1, lambda n: 0 if n == "end" else None, arcs, **options)


def test_an_infinite_machine_is_applied_and_searched():
    fst = numbers()
    assert fst.apply("+**+" + "*" * 60) == str(9 << 60)
    [(read, _, cost)] = paths(lazy.shortestpath(fst @ "100"))
    assert (bytes(read)[1:], cost) == (b"+***+**", 8)
    assert [cost for *_, cost in paths(lazy.shortestpath(fst, 4, unique=True))] == [0, 1, 2, 2]
    assert relation(gk.fst.compose("++", fst)) == {((43, 43), (51,)): 2}


def test_a_beam_bounds_a_search_whose_epsilons_never_end():
    fst = lazy.define(
        0, lambda n: 0 if n % 3 == 2 else None, lambda n: [("", "x", 1, n + 1), ("a", "a", 0, n)]
    )
    assert fst.apply("", beam=5) == "xx"
    with pytest.raises(gk.NoMatch, match="within the beam"):
        fst.apply("", beam=1.5)


def test_an_infinite_machine_cannot_be_expanded():
    with pytest.raises(gk.BudgetExceeded, match="more than 100 states"):
        numbers().expand(max_states=100)
    with pytest.raises(gk.BudgetExceeded, match="more than 500 states of a machine defined"):
        numbers(max_states=500).optimize()


def test_what_cannot_be_determinized_can_be_searched_as_if_it_were():
    drifting = gk.fst.text("q", weight=2).star() + "r" | gk.fst.text("q", weight=5).star() + "s"
    assert lazy.determinize(drifting).nbest("q" * 3000 + "s", 1)[0].weight == 15000


def test_recursive_replacement_recognizes_a_context_free_language():
    balanced = lazy.replace(gk.fst.text("S"), {"S": gk.fst.text("(S)S").optional()})
    assert balanced.apply_many(["(()())()", "(()", "(" * 200 + ")" * 200]) == [
        "(()())()",
        None,
        "(" * 200 + ")" * 200,
    ]


def test_two_outputs_matter_only_if_they_can_be_completed():
    dead = lazy.relabel(machine([(0, 1, "a", "x"), (0, 1, "a", "y"), (0, 2, "b")], {2: 0}))
    assert lazy.determinize(dead).apply("b") == "b"
    with pytest.raises(gk.NotFunctional, match='"a" has two outputs'):
        lazy.determinize(gk.cross("a", "x") | gk.cross("a", "y")).apply("a")


def test_symbols_are_matched_without_expanding():
    words = gk.SymbolTable(["stop", "go"])
    endless = lazy.define(0, lambda n: n, lambda n: [("go", "go", 0, n + 1)], token_type=words)
    shout = gk.string_map({"go": "GO"}, token_type=gk.SymbolTable()).star()
    assert (endless @ shout).nbest("go go", 1)[0][1:3] == ("GO GO", 2)


def test_threads_share_a_lazy_machine():
    fst = lazy.rmepsilon(numbers(cache_size=1000), cache_size=1000)
    texts = list(strings("+*", 8))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(fst.apply, texts)) == numbers().apply_many(texts)


def test_mistakes_in_a_definition_are_named():
    with pytest.raises(gk.InvalidArgument, match="is not an arc"):
        lazy.define(0, lambda _: 0, lambda _: [("a", 1)]).apply("a")
    with pytest.raises(gk.InvalidArgument, match="not hashable"):
        lazy.define([], lambda _: 0, lambda _: [])
    with pytest.raises(ZeroDivisionError):
        lazy.define(0, lambda n: 1 / n, lambda _: []).apply("")
    with pytest.raises(gk.InvalidArgument, match="negative cost"):
        lazy.shortestpath(gk.fst.text("a", weight=-1))
    with pytest.raises(gk.InvalidArgument, match="state 9 has not been reached"):
        numbers().arcs(9)
    circular = lazy.define(0, lambda n: circular.final(n), lambda _: [])
    with pytest.raises(gk.InvalidArgument, match="in terms of itself"):
        circular.apply("")


@pytest.mark.parametrize("semiring", ["tropical", "probability", "boolean", "expectation"])
def test_final_may_answer_yes_or_no(semiring):
    fst = lazy.define(0, lambda n: n == 1, lambda n: [("a", "a", None, n + 1)], semiring=semiring)
    assert fst.apply_many(["", "a", "aa"]) == [None, "a", None]
    assert fst.nbest("a", 1)[0].weight == fst.semiring.one


def test_a_probability_that_no_float_holds_is_refused():
    with pytest.raises(gk.InvalidArgument, match="too large"):
        lazy.convert(gk.fst.text("a", weight=-2000), "probability").expand()


def test_a_union_of_none_is_empty_and_a_concatenation_is_the_empty_string():
    assert lazy.union().apply_many(["", "a"]) == [None, None]
    assert lazy.concat().apply_many(["", "a"]) == ["", None]
