import random

import pytest

import grmkit as gk
from grmkit.pipelines.asr.contexts import Context
from tests.oracle import relation
from tests.pipelines.asr.definitions import least, windows

PHONES = gk.SymbolTable(["A", "B", "C"])
LENGTH = 5
SHAPES = [(1, 0), (2, 0), (2, 1), (3, 0), (3, 1), (3, 2), (4, 1), (5, 2)]


def random_graph(rng):
    """With cycles and epsilons. It writes only where it reads, so outputs are no longer."""
    builder = gk.FstBuilder(token_type=PHONES, output_type="utf8")
    states = builder.add_states(4)
    for source in [*states, *states]:
        phone = rng.randrange(4)
        word = rng.choice([0, 7, 8]) if phone else 0
        builder.add_arc(source, rng.choice(states), phone, word, 0.5 + rng.randrange(4) / 4)
    for state in rng.sample(states, 3):
        builder.set_final(state, rng.randrange(3) / 2)
    return builder.build()


def with_context(graph, context, **options):
    """The relation of C ∘ `graph`, with windows for labels."""
    labels = {}
    result = context.apply(graph, lambda x: labels.setdefault(x, len(labels) + 1), **options)
    found = relation(result, LENGTH)
    units = [None, *labels]
    return {(tuple(units[x] for x in read), words): cost for (read, words), cost in found.items()}


@pytest.mark.parametrize(("width", "centre"), SHAPES)
@pytest.mark.parametrize("independent", ["", "B", "AC"])
def test_against_the_definition(width, centre, independent):
    context = Context(width, centre, frozenset(independent))
    for seed in range(4):
        graph = random_graph(random.Random(seed))
        expected = {
            (tuple(windows([*map(PHONES.symbol, read)], width, centre, independent)), words): cost
            for (read, words), cost in relation(graph, LENGTH).items()
        }
        assert expected
        assert with_context(graph, context) == pytest.approx(expected)
        assert with_context(graph, context, in_step=True) == pytest.approx(expected)
        assert with_context(gk.fst.lazy.union(graph), context) == pytest.approx(expected)


@pytest.mark.parametrize(("width", "centre"), SHAPES)
def test_against_kaldi(width, centre, tmp_path):
    kaldifst = pytest.importorskip("kaldifst", reason="kaldifst is not installed")
    for seed in range(4, 10):
        graph = random_graph(random.Random(seed))
        graph.save(tmp_path / "LG.fst")
        theirs, units = kaldifst.compose_context(
            [], width, centre, kaldifst.StdVectorFst.read(str(tmp_path / "LG.fst"))
        )
        theirs.write(str(tmp_path / "CLG.fst"))
        named = [tuple(PHONES.symbol(x) if x else None for x in unit) for unit in units]
        found = relation(gk.load(tmp_path / "CLG.fst", token_type="utf8"), LENGTH)
        expected = least(((tuple(named[x] for x in a), b), cost) for (a, b), cost in found.items())
        assert with_context(graph, Context(width, centre)) == pytest.approx(expected)


def test_only_the_contexts_that_a_search_meets_are_built():
    phones = gk.SymbolTable(f"p{number}" for number in range(200))
    loop = gk.string_map(list(phones)[1:], token_type=phones).star().optimize()
    asked = []
    wide = Context(5, 2).apply(gk.fst.lazy.union(loop), lambda x: asked.append(x) or len(asked))
    state = wide.start
    for _ in range(6):
        state = wide.arcs(state)[-1].target
    assert 0 < len(asked) < 1000


def test_names_lose_the_farthest_phones_first():
    assert list(Context(3, 1).names(("K", "AE", "T"))) == ["K-AE+T", "K-AE", "AE+T", "AE"]
    assert list(Context(3, 1).names((None, "AE", "T"))) == ["AE+T", "AE"]
    assert list(Context(4, 2).names(tuple("abcd")))[:3] == ["a,b-c+d", "b-c+d", "a,b-c"]


def test_a_whole_graph_has_a_budget_of_contexts(monkeypatch):
    monkeypatch.setattr("grmkit.pipelines.asr.contexts._WORK", 100 * 15**3)
    options = {"tokens": ["a", "b", "|"], "context": 15}
    with pytest.raises(gk.BudgetExceeded, match="over 100 contexts of 15 phones"):
        gk.asr.Graph.build(gk.regex("[ab]( [ab])*"), **options)
    lazy = gk.asr.Graph.build(gk.regex("[ab]( [ab])*"), lazy=True, **options)
    assert lazy.fst.apply("a | b") == "a b"
