import dataclasses
import math
import pickle
import random

import pytest

import grmkit as gk
from grmkit.pipelines.align import EditCosts, alignments
from tests.pipelines.align import oracle

PHONEMES = "p er p ax s ae n d r ih s p eh k t"
PHONES = "pr er pcl pr ix s eh n r ix s pcl pr eh kcl tr"


def check(a, b, costs, expected):
    if expected == math.inf:
        with pytest.raises(gk.NoMatch):
            gk.align(a, b, costs=costs)
        return
    cost, pairs = gk.align(a, b, costs=costs)
    assert oracle.sides(pairs) == (a, b)
    assert cost == pytest.approx(expected) == oracle.total(pairs, costs)


def test_the_example_of_mohri_pereira_and_riley():
    """Figure 8 of "The design principles of a weighted finite-state transducer library"."""
    columns = "p:pr er:er p:pcl :pr ax:ix s:s ae:eh n:n d: r:r ih:ix s:s p:pcl :pr eh:eh k:kcl t:tr"
    expected = (12, tuple(tuple(column.split(":")) for column in columns.split()))
    costs = EditCosts.load("phone-edits.tsv")
    assert gk.align(PHONEMES, PHONES, words=True, costs=costs) == expected
    best, second = alignments(PHONEMES, PHONES, 2, words=True, costs=costs)
    assert best == expected
    assert second.cost > 12
    figure_9 = {("ae", "eh"): 1, ("d", ""): 2, ("", "pr"): 1}
    assert figure_9.items() <= costs.edits.items()


def test_their_generalized_edits():
    """Figure 11."""
    edits = {("p", "pcl pr"): 1, ("eh m", "em"): 3, ("r eh", "ax r"): 2}
    costs = EditCosts(edits, substitution=4, insertion=4, deletion=4)
    flap = gk.rewrite(gk.cross("t", "dx"), "aa1 ", " ax", optional=True)
    a, b = "p r eh aa1 t ax eh m t", "pcl pr ax r aa1 dx ax em dx"
    kept = [("aa1", "aa1"), ("t", "dx"), ("ax", "ax")]
    pairs = (("p", "pcl pr"), ("r eh", "ax r"), *kept, ("eh m", "em"), ("t", "dx"))
    assert gk.align(a, b, words=True, costs=costs, rewrite=flap) == (10, pairs)
    assert gk.align(a, b, words=True, costs=costs) == (14, pairs)


@pytest.mark.parametrize("seed", range(10))
def test_against_a_dynamic_program(seed):
    rng = random.Random(seed)
    for _ in range(40):
        costs = oracle.random_costs(rng, longest=rng.choice([1, 2, 3]))
        a = "".join(rng.choices("abéd", k=rng.choice([0, 1, 3, 10, 30])))
        b = oracle.mutated(a + "a", rng, rng.choice([0.1, 0.9]), "abéx")
        check(a, b, costs, oracle.distance(a, b, costs))


def by_rows(a, b, costs):
    """The dynamic program with a row at a time in numpy. No insertion is long, or forbidden."""
    import numpy as np

    inserted = np.cumsum([0, *(oracle.cost_of(costs, "", y) for y in b)])
    shapes = [(p, q) for p, q in oracle.shapes(costs) if p]
    known, rows = {}, [inserted]
    for i in range(1, len(a) + 1):
        row = np.full(len(b) + 1, math.inf)
        for p, q in (shape for shape in shapes if shape[0] <= i):
            if (key := (a[i - p : i], q)) not in known:
                targets = (b[j : j + q] for j in range(len(b) + 1 - q))
                known[key] = np.array([oracle.cost_of(costs, key[0], y) for y in targets])
            row[q:] = np.minimum(row[q:], rows[-p][: len(row) - q] + known[key])
        rows = [*rows[-3:], np.minimum.accumulate(row - inserted) + inserted]
    return rows[-1][-1]


@pytest.mark.parametrize("seed", range(3))
def test_texts_so_long_that_rows_are_worked_out_again(seed):
    rng = random.Random(seed)
    drawn = oracle.random_costs(rng, longest=1 + seed % 3).edits
    edits = {sides: cost + 0.2 for sides, cost in drawn.items() if sides[0] and cost < math.inf}
    costs = EditCosts(edits, substitution=1.3, deletion=0.8, match=0.1 * (seed % 2))
    a = "".join(rng.choices("abé", k=2500))
    b = oracle.mutated(a[700:] + a[:500], rng, 0.3, "abé")
    check(a, b, costs, by_rows(a, b, costs))


def test_a_hundred_thousand_characters():
    rng = random.Random(0)
    a = "".join(rng.choices("abcdefgh", k=100_000))
    b = oracle.mutated(a, rng, 0.003, "abcdefgh")
    doubled = EditCosts(substitution=2, insertion=2, deletion=2)
    check(a, b, doubled, 2 * gk.align(a, b).cost)


@pytest.mark.parametrize("words", [False, True])
def test_nbest_is_the_sorted_list_of_alignments(words):
    rng = random.Random(0)
    for _ in range(120):
        costs, n = oracle.random_costs(rng, longest=2), rng.choice([1, 2, 10, 1000])
        a, b = ("".join(rng.choices("abé", k=rng.randrange(4))) for _ in range(2))
        expected = {pairs: cost for cost, pairs in oracle.all_alignments(a, b, costs)}
        if words:
            a, b, costs = " ".join(a), " ".join(b), oracle.in_words(costs)
        if not expected:
            with pytest.raises(gk.NoMatch):
                alignments(a, b, n, words=words, costs=costs)
            continue
        found = alignments(a, b, n, words=words, costs=costs)
        assert [cost for cost, _ in found] == pytest.approx(sorted(expected.values())[:n])
        assert len(set(found)) == len(found)
        for cost, pairs in found:
            letters = tuple((x.replace(" ", ""), y.replace(" ", "")) for x, y in pairs)
            assert cost == pytest.approx(expected[letters])


def test_nbest_of_words_with_awkward_names():
    [best, _] = alignments("<eps> a", "b <eps> a", 2, words=True)
    assert best == (1, (("", "b"), ("<eps>", "<eps>"), ("a", "a")))


def test_nbest_of_long_texts_is_refused_at_once():
    with pytest.raises(gk.BudgetExceeded, match="more than the best"):
        alignments("a" * 9000, "b" * 9000, 2)


def test_decimal_costs_add_up_exactly():
    costs = EditCosts(substitution=0.1, insertion=0.2)
    assert (
        gk.align("a", "bc", costs=costs).cost
        == alignments("a", "bc", 2, costs=costs)[1].cost
        == 0.3
    )


def test_the_cost_is_the_sum_of_those_in_the_table():
    assert gk.align("aaa", "bbb", costs=EditCosts(substitution=1 / 3)).cost == 1
    far_apart = EditCosts({("a", "b"): 1.2345e-4}, substitution=1e9)
    assert gk.align("a" * 1000, "b" * 1000, costs=far_apart).cost == 0.12345


def test_costs_are_a_value():
    costs = EditCosts({("a", "b"): 0.5}, insertion=2)
    with pytest.raises(AttributeError):
        costs.insertion = 3
    assert {costs} == {pickle.loads(pickle.dumps(costs))}
    assert gk.align("a", "bb", costs=dataclasses.replace(costs, insertion=3)).cost == 3.5


def test_an_edit_transducer_for_a_large_vocabulary_is_refused_at_once():
    text = " ".join(map(str, range(50_000)))
    with pytest.raises(gk.BudgetExceeded, match="would have 2,500,100,001 arcs"):
        alignments(text, text, 2, words=True)


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "costs.tsv").write_text(text, "utf-8")
        return EditCosts.load(tmp_path / "costs.tsv")

    return load


def test_the_file(load):
    text = "#Notes\n# a\tb\tcost\n\ndeletion\t2\t\n"
    text += "a\t\t3\n<eps>\t \t0.5\n#\t\\t\tinf\nr\\\t\\<eps>\t1e-1\n"
    edits = {("a", ""): 3, ("", " "): 0.5, ("#", "\t"): math.inf, ("r\\", "<eps>"): 0.1}
    assert load(text) == EditCosts(edits, deletion=2)


def test_a_saved_table_is_read_back(tmp_path):
    rng = random.Random(0)
    for _ in range(50):
        costs = oracle.random_costs(rng, ["\\", "t", "\t", "\n", "\r", "#", " ", "<eps>", "é"])
        costs.save(tmp_path / "costs.tsv")
        assert EditCosts.load(tmp_path / "costs.tsv") == costs


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a b 1\n", ":1: expected a source, a target and a cost, with tabs"),
        ("a\tb\n", ":1: expected a source"),
        ("a\tb\t1,5\n", '"1,5" is not a weight'),
        ("a\tb\t-1\n", "cannot cost -1"),
        ("\t<eps>\t1\n", "needs a source or a target"),
        ("a\tb\t1\na\tb\t2\n", ":2: an earlier line gives this the cost 1"),
        ("insert\t2\n", "did you mean `insertion`"),
        ("version\t2\n", "version 2"),
        ("# nothing\n", "is empty"),
    ],
)
def test_errors_in_the_file(load, text, cause):
    with pytest.raises(gk.FormatError, match=cause):
        load(text)


@pytest.mark.parametrize(
    "edits", [{("a", "b"): math.nan}, {("a", "b"): "1"}, {"ab": 1}, {("\0", ""): 1}]
)
def test_bad_edits(edits):
    with pytest.raises(gk.InvalidArgument):
        EditCosts(edits)


def test_a_cost_may_be_padded_with_any_blank(tmp_path):
    (tmp_path / "costs").write_text("a\tb\t\x1f0.5\u00a0\n")
    assert EditCosts.load(tmp_path / "costs").edits == {("a", "b"): 0.5}


def test_a_cost_that_rounding_would_lose_is_refused():
    text = "a" * 1_000_000
    fine = EditCosts({("a", "b"): 0.25, ("x", "y"): 1e9})
    assert gk.align(text, text + "a", costs=fine).cost == 1
    with pytest.raises(gk.InvalidArgument, match=r"0.004 would be lost .* with `inf`"):
        gk.align(text, text + "a", costs=EditCosts({("a", "b"): 0.004, ("x", "y"): 1e9}))
