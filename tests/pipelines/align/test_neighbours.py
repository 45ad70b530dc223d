import math
import random

import pytest

import grmkit as gk
from grmkit.pipelines.align import EditCosts, alignments, nearest
from tests.alone import alone
from tests.pipelines.align import oracle

LETTERS = "abé語😀"


def random_text(rng, longest=5):
    return "".join(rng.choices(LETTERS, k=rng.randrange(longest + 1)))


def check(search, expected, n):
    """`expected` has the cost of each string."""
    expected = {text: cost for text, cost in expected.items() if cost < math.inf}
    if not expected:
        with pytest.raises(gk.NoMatch):
            search()
        return []
    found = search()
    assert [each.cost for each in found] == pytest.approx(sorted(expected.values())[:n], abs=1e-5)
    assert {x.text: x.cost for x in found} == pytest.approx(
        {x.text: expected[x.text] for x in found}
    )
    assert len({each.text for each in found}) == len(found)
    return found


@pytest.mark.parametrize("token_type", ["byte", "utf8"])
@pytest.mark.parametrize("seed", range(4))
def test_against_the_distance_to_each_word(seed, token_type):
    rng = random.Random(seed)
    weights = {random_text(rng): rng.choice([0, 0, 0.5, -1]) for _ in range(20)}
    words = [gk.fst.text(word, weight=x, token_type=token_type) for word, x in weights.items()]
    model = gk.fst.union(*words, words[0].weighted(1))
    for _ in range(25):
        costs, text, n = (
            oracle.random_costs(rng, longest=2),
            random_text(rng),
            rng.choice([1, 4, 99]),
        )
        expected = {word: x + oracle.distance(text, word, costs) for word, x in weights.items()}
        for each in check(lambda: nearest(text, model, n, costs=costs), expected, n):  # noqa: B023
            assert oracle.sides(each.pairs) == (text, each.text)
            assert oracle.total(each.pairs, costs) + weights[each.text] == pytest.approx(each.cost)


@pytest.mark.parametrize("token_type", ["byte", gk.SymbolTable()], ids=str)
@pytest.mark.parametrize("words", [False, True])
@pytest.mark.parametrize("is_lazy", [False, True])
def test_phrases_by_words_and_by_characters(token_type, words, is_lazy):
    rng = random.Random(0)
    phrases = {random_text(rng) for _ in range(12)}
    model = gk.string_map([(" ".join(each), "x") for each in phrases], token_type=token_type)
    model = gk.fst.lazy.union(model) if is_lazy else model
    for _ in range(10):
        costs, text = oracle.random_costs(rng, longest=2), random_text(rng) + "z"
        spelt = str if words else " ".join
        expected = {" ".join(x): oracle.distance(spelt(text), spelt(x), costs) for x in phrases}
        options = {"words": words, "costs": oracle.in_words(costs) if words else costs}
        check(lambda: nearest(" ".join(text), model, 3, **options), expected, 3)  # noqa: B023


def test_a_language_without_end():
    found = nearest("1x.5.", gk.regex(r"[0-9]+(\.[0-9]+)?"), 1)
    assert (found[0].cost, gk.align("", gk.regex("(ab)+")).cost) == (2, 2)
    with pytest.raises(gk.InvalidArgument, match="endlessly many words"):
        nearest("1", gk.regex("[0-9]+"), words=True)
    assert nearest("go stop go go", gk.regex("(go go )*"), words=True)[0][:2] == ("go go go go", 1)


def test_classes_of_very_many_characters():
    assert gk.align("x語😀", gk.regex("<.{3}>")).cost == 2
    costs = EditCosts({("a", "語"): 0.5})
    found = nearest("a", gk.regex("[\u4e00-\U0002a6df]{1,9}"), 5, costs=costs)
    assert (found[0].text, [each.cost for each in found]) == ("語", [0.5, 1, 1, 1, 1])


def test_an_ngram_model_is_followed_through_its_back_off():
    model = gk.NgramModel.train(
        ["red fox", "red fox", "red box", "fox"], order=2, smoothing="witten-bell"
    )
    costs = EditCosts(substitution=2, insertion=9, deletion=9)
    for each in nearest("fox rde fox", model.to_fst(), 5, words=True, costs=costs):
        edits = gk.align("fox rde fox", each.text, words=True, costs=costs).cost
        assert each.cost == pytest.approx(edits - model.score(each.text).log10 * math.log(10))
    assert gk.align("fox rde", model.to_fst(), costs=costs).pairs[-2:] == (("d", "e"), ("e", "d"))


def test_an_empty_model():
    with pytest.raises(gk.NoMatch):
        gk.align("a", gk.FstBuilder().build())


def random_rules(rng):
    change = gk.cross(rng.choice(["a", "é", "ab", ""]), random_text(rng, 2)).weighted(0.25)
    return gk.rewrite(change, rng.choice(["", "b"]), rng.choice(["", "a"]), optional=True)


@pytest.mark.parametrize("seed", range(25))
def test_rules_rewrite_the_text_first(seed):
    rng = random.Random(seed)
    rules, costs = random_rules(rng), EditCosts({("ab", "ba"): 0.5})
    a = "".join(rng.choices("abé", k=rng.randrange(6)))
    rewritings = rules.nbest(a, 999)
    words = [rng.choice(rewritings).output, *(random_text(rng) for _ in range(4))]
    expected = {
        word: min(each.weight + oracle.distance(each.output, word, costs) for each in rewritings)
        for word in words
    }
    for word, cost in expected.items():
        found = alignments(a, word, 3, costs=costs, rewrite=rules)
        assert found[0].cost == pytest.approx(cost)
        assert {oracle.sides(each.pairs) for each in found} == {(a, word)}
        assert len({each.pairs for each in found}) == len(found)
    model = gk.string_map(words)
    for each in check(lambda: nearest(a, model, 3, costs=costs, rewrite=rules), expected, 3):
        assert oracle.sides(each.pairs) == (a, each.text)


def test_rules_with_endless_or_countless_outputs_against_a_model():
    model = gk.string_map(["box", "boxxx", "by", "abcdefghijklmnopqrstuvwx"[::2]])
    endless = gk.rewrite(gk.cross("", gk.regex("x+")).weighted(0.5), optional=True)
    found = nearest("bo", model, 3, rewrite=endless)
    assert [each[:2] for each in found] == [("box", 0.5), ("boxxx", 0.5), ("by", 1)]
    drop = gk.rewrite(gk.cross(gk.regex("[a-z]"), "").weighted(0.1), optional=True)
    assert gk.align("abcdefghijklmnopqrstuvwx", model, rewrite=drop).cost == 1.2


def test_rules_may_have_negative_costs():
    bonus = gk.rewrite(gk.cross("a", "").weighted(-1), optional=True)
    assert gk.align("ab", "b", rewrite=bonus) == (-1, (("a", ""), ("b", "b")))
    assert gk.align("ab", gk.fst.text("b", weight=-2), rewrite=bonus).cost == -3


@pytest.mark.parametrize("kind", ["byte", "utf8", "table", "lazy"])
@pytest.mark.parametrize("words", [False, True])
def test_the_native_search_is_that_of_the_composition(kind, words):
    """Rules that change nothing make `nearest` compose."""
    rng, same = random.Random(0), gk.regex("[ abé語😀]*")
    token_type = kind if kind in ("byte", "utf8") else gk.SymbolTable()
    for _ in range(15):
        phrases = [" ".join(random_text(rng)) for _ in range(12)]
        lowest = 0 if kind == "lazy" else -3
        model = gk.string_map(
            [(each, each, rng.uniform(lowest, 9)) for each in phrases], token_type=token_type
        )
        model = gk.fst.lazy.union(model) if kind == "lazy" else model
        costs = EditCosts({("a b", "é"): 0.3, ("é", "a a"): 0.7}, deletion=1.1, match=0.1)
        text, options = " ".join(random_text(rng)), {"words": words, "costs": costs}
        expected = {each.text: each.cost for each in nearest(text, model, 4, **options)}
        found = nearest(text, model, 4, rewrite=same, **options)
        assert {each.text: each.cost for each in found} == pytest.approx(expected, abs=1e-4)


def test_a_rule_gets_a_column_of_its_own():
    soft = gk.rewrite(gk.cross("c", "ts").weighted(0.1), right="e", optional=True)
    pairs = (("c", "ts"), ("e", "e"), ("c", "k"), ("a", "a"))
    assert gk.align("ceca", "tseka", rewrite=soft) == (1.1, pairs)
    drop = gk.rewrite(gk.cross("um", ""), gk.BOS | " ", " ", optional=True)
    pairs = (("so", "so"), ("um", ""), ("drum", "drum"), ("on", "in"))
    assert gk.align("so  um drum on", "so drum in", words=True, rewrite=drop) == (1, pairs)


def test_rules_over_a_table_of_words():
    table = gk.SymbolTable(["t", "dx", "aa", "ax"])
    flap = gk.rewrite(gk.string_map({"t": "dx"}, token_type=table), "aa", "ax", optional=True)
    pairs = (("aa", "aa"), ("t", "dx"), ("ax", "ax"), ("t", "dx"))
    assert gk.align("aa t ax t", "aa dx ax dx", words=True, rewrite=flap) == (1, pairs)
    with pytest.raises(gk.NoMatch, match='unknown word "zz"'):
        gk.align("aa zz", "aa", words=True, rewrite=flap)
    with pytest.raises(gk.InvalidArgument, match="these rules read words"):
        gk.align("aa", "aa", rewrite=flap)


@alone
def test_the_results_count_against_the_memory_limit():
    gk.fst.set_memory_limit(64 << 20)
    assert len(nearest("a", gk.regex("a*"), 100)) == 100
    with pytest.raises(gk.BudgetExceeded, match="64 MiB"):
        nearest("a", gk.regex("a*"), 5_000)
