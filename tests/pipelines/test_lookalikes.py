"""No result differs in silence for a Unicode form or a no-break space."""

from unicodedata import normalize

import pytest

import grmkit as gk
from grmkit.pipelines.align import EditCosts, error_rate, learn_costs, nearest

FORMS = [("NFC", "NFD"), ("NFD", "NFC")]


@pytest.fixture(
    params=[(word, *forms) for word in ("café", "한글", "がく") for forms in FORMS], ids=str
)
def twins(request):
    """One word in two forms."""
    word, *forms = request.param
    return [normalize(form, word) for form in forms]


def warns(pattern="--normalize"):
    return pytest.warns(gk.GrmkitWarning, match=pattern)


def test_two_texts(twins):
    with warns():
        assert gk.align(*twins).cost > 0
    with warns():
        assert error_rate([f"a {twins[0]}"], [f"b {twins[1]}"]).errors == 2
    with warns():
        assert nearest(twins[0], gk.string_map([twins[1]]))[0].cost > 0
    both = " ".join(twins)
    assert gk.align(both, both).cost == error_rate([twins[0]], [twins[0]]).errors == 0


def test_a_table_of_costs(twins):
    costs = EditCosts({(twins[0], "x"): 0.5})
    assert gk.align(twins[0], "x", costs=costs).cost == 0.5
    with warns("in the table of costs"):
        assert gk.align(twins[1], "x", costs=costs).cost >= 2


def test_learnt_costs(twins):
    with warns("in the sources"):
        learn_costs([tuple(twins)])
    costs = learn_costs([(twins[0], twins[0])])
    with warns("in the table of costs"):
        gk.align(twins[1], twins[1], costs=costs)


def test_a_grammar_word_that_the_lexicon_has_in_another_form(twins):
    with warns():
        result = gk.asr.Lexicon({twins[0]: "K"}).compose(gk.fst.text(twins[1]))
    assert [*result.missing] == [twins[1]]


def test_a_phone_that_is_a_token_in_another_form(twins):
    with pytest.raises(gk.InvalidArgument, match="it is there in Unicode form"):
        gk.asr.Graph.build(gk.fst.text("a"), {"a": [twins[0]]}, tokens=[twins[1]])


def test_an_unknown_source_word(twins):
    model = gk.mt.train([twins[0]], ["known"])
    assert model.translate(f"{twins[0]} naïve") == "known naïve"
    with warns():
        assert model.translate(twins[1]) == twins[1]
    with warns():
        assert model.nbest(twins[1], 1)[0].output == twins[1]


def test_an_unknown_letter(twins):
    with pytest.raises(gk.NoMatch, match="--normalize"):
        gk.mt.train_g2p({twins[0]: "K"}).translate(twins[1])


def test_a_no_break_space_between_words():
    joined = "a\u00a0b"
    with warns("--normalize nfkc"):
        assert error_rate(["a b"], [joined]).errors == 2
    with warns("use those in the table"):
        assert gk.align("a b", "c", words=True, costs=EditCosts({(joined, "c"): 0})).cost == 2
    with warns("--normalize nfkc"):
        assert gk.mt.train(["a b"], ["x y"]).translate(joined) == joined
    assert error_rate([f"a b {joined}"], [f"a b {joined}"]).errors == 0
    assert gk.align("a b", joined).cost == 1
