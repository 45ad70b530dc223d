import unicodedata
from itertools import permutations, product

import pytest

import grmkit as gk
from grmkit.fst.unicode_forms import fit_text, fit_words, words_hint

FORMS = ["NFC", "NFD"]
WORDS = ["café", "Việt", "한글"]


def runner(fst):
    return lambda text: fst.apply_many([text])[0]


@pytest.mark.parametrize(("known", "given"), list(permutations(FORMS)))
@pytest.mark.parametrize("word", WORDS)
def test_no_match_names_the_form_that_would_match(known, given, word):
    fst = gk.cross(unicodedata.normalize(known, word), "x")
    for search in (fst.apply, lambda text: fst.nbest(text, 2)):
        with pytest.raises(gk.NoMatch, match=f"normalization form {known}: `--normalize` mends"):
            search(unicodedata.normalize(given, word))


def test_a_compatibility_form_has_to_be_named():
    with pytest.raises(gk.NoMatch, match="`--normalize nfkc`"):
        gk.regex("fin").apply("ﬁn")


def test_the_form_is_not_blamed_for_another_fault():
    with pytest.raises(gk.NoMatch) as caught:
        gk.regex("café").apply("cafe\u0301s")
    assert "normalization" not in str(caught.value)


@pytest.mark.parametrize(("known", "given", "word"), list(product(FORMS, FORMS, WORDS)))
def test_auto_finds_the_form_of_a_table_and_of_a_rule(known, given, word):
    table = gk.cross(unicodedata.normalize(known, word), "x")
    for fst in (table, gk.rewrite(table)):
        assert fst.apply(fit_text(unicodedata.normalize(given, word), "auto", runner(fst))) == "x"


def test_a_rule_that_knows_no_accent_does_not_get_inside_a_character():
    rule = gk.rewrite(gk.cross("e", "i"))
    assert rule.apply(fit_text("le cafe\u0301", "auto", runner(rule))) == "li café"


def test_each_word_gets_its_own_form():
    known = {"café", "the\u0301"}.__contains__
    assert fit_words("cafe\u0301  thé\tné", "auto", known) == "café  the\u0301\tné"
    assert fit_words("café", "NFD", known) == "cafe\u0301"
    assert "form NFD" in words_hint(["né", "café", "thé"], known)
    assert words_hint(["né", "café"], known) is None
