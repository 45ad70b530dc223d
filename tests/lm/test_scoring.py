import math

import pytest

import grmkit as gk
from grmkit.lm import Score, score_sentences
from tests.lm.oracle import BASE, read, written

FORMS = {
    "model": lambda model: model,
    "machine": lambda model: model.to_fst(),
    "log machine": lambda model: model.to_fst(semiring="log"),
    "Kaldi's machine": lambda model: model.to_fst(backoff="disambig"),
    "exact machine": lambda model: model.to_fst(backoff="exact"),
    "compact model": lambda model: read(written(model, "gklm")),
    "lazy machine": lambda model: read(written(model, "gklm")).to_fst(),
    "machine with epsilons": lambda model: model.to_fst() + "",
}


@pytest.fixture(params=FORMS)
def model(request):
    return FORMS[request.param](read(BASE))


@pytest.mark.parametrize(
    ("sentence", "log10", "words", "oov"),
    [
        ("red fox", -0.9, 2, 0),
        (" \tred\r\nfox ", -0.9, 2, 0),
        ("<s> red fox </s>", -0.9, 2, 0),
        ("", -1.0, 0, 0),
        ("<s> </s>", -1.0, 0, 0),
        ("red\u00a0fox", -2.5, 1, 1),
        *[(word, -2.5, 1, 1) for word in ["cat", "<unk>", "<eps>"]],
        *[(f"red {word} fox", -2.8, 3, 1) for word in ["cat", "<s>", "</s>"]],
    ],
)
def test_every_form_reads_a_sentence_alike(model, sentence, log10, words, oov):
    [score] = score_sentences(model, [sentence])
    assert score[:4] == pytest.approx((log10, words, oov, 1))
    assert oov or score.known_log10 == score.log10


@pytest.mark.parametrize("sentences", [["a\0"], ["\ud800"], [None], [b"red"], "red fox"])
def test_what_is_not_text_is_refused(model, sentences):
    with pytest.raises(gk.InvalidArgument):
        list(score_sentences(model, sentences))


def test_the_failure_symbol_is_an_unknown_word():
    [score] = score_sentences(read(BASE).to_fst(), ["<phi>"])
    assert score == pytest.approx((-2.5, 1, 1, 1, -0.7))


@pytest.mark.parametrize("form", ["model", "machine", "Kaldi's machine", "compact model"])
def test_perplexity_without_unknown_words(form):
    total = Score.total(score_sentences(FORMS[form](read(BASE)), ["red cat fox", "red fox"]))
    assert total.known_log10 == pytest.approx(-1.1 - 0.9)
    assert total.known_perplexity == pytest.approx(10 ** (2 / 6))


def test_a_sum_over_paths_does_not_tell_what_unknown_words_cost():
    total = Score.total(score_sentences(FORMS["exact machine"](read(BASE)), ["cat", "red"]))
    assert total.known_log10 is None
    assert math.isnan(total.known_perplexity)


@pytest.mark.parametrize("form", ["model", "compact model"])
def test_each_word(form):
    assert FORMS[form](read(BASE)).score_words("<s> red cat fox </s>") == [
        ("red", pytest.approx(-0.2), 2, False),
        ("cat", pytest.approx(-1.7), 1, True),
        ("fox", pytest.approx(-0.6), 1, False),
        ("</s>", pytest.approx(-0.3), 2, False),
    ]


def test_totals_and_perplexity():
    total = Score.total(score_sentences(read(BASE), ["red fox", "cat"] * 300))
    assert total == pytest.approx((-3.4 * 300, 900, 300, 600, -1.6 * 300))
    assert total.perplexity == pytest.approx(10 ** (3.4 / 5))
    assert Score(-math.inf, 1, 0).perplexity == Score(-1e6, 1, 0).perplexity == math.inf
    assert math.isnan(Score.total([]).perplexity)


@pytest.mark.parametrize("token_type", ["byte", gk.SymbolTable(["a", "b"])])
@pytest.mark.parametrize(("semiring", "probability"), [("tropical", 0.5), ("log", 0.75)])
def test_paths_are_summed_in_the_semiring(token_type, semiring, probability):
    paths = [
        gk.fst.text("a b", weight=-math.log(each), token_type=token_type, semiring=semiring)
        for each in (0.5, 0.25)
    ]
    found = [each.log10 for each in score_sentences(gk.fst.union(*paths), ["a b", "a", "a c"])]
    assert found == pytest.approx([math.log10(probability), -math.inf, -math.inf])


def test_a_machine_with_no_unknown_word_gives_others_probability_zero():
    fst = gk.fst.text("a b", token_type=gk.SymbolTable())
    scores = list(score_sentences(fst, ["a b", "b a", "c b"]))
    assert scores == [(0, 2, 0, 1, 0), (-math.inf, 2, 0, 1, -math.inf), (-math.inf, 2, 1, 1, None)]


@pytest.mark.parametrize("kind", ["rest", "any"])
def test_arcs_that_match_many_words(kind):
    fst = gk.fst.text("a *", weight=math.log(10), token_type=gk.SymbolTable())
    fst = gk.fst.with_special_arcs(fst, **{kind: fst.input_type["*"]})
    found = [each.log10 for each in score_sentences(fst, ["a a", "a b", "b a"])]
    assert found == pytest.approx([-1, -1, -math.inf])


def test_weights_that_are_not_costs_are_refused():
    with pytest.raises(gk.InvalidArgument, match="as costs"):
        score_sentences(gk.fst.text("a", semiring="probability"), ["a"])


def test_backoff_arcs_that_are_not_marked_get_a_warning():
    with pytest.warns(gk.GrmkitWarning, match="`#0`, which is read as a word"):
        score_sentences(gk.fst.text("#0 a", token_type=gk.SymbolTable()), ["a"])


def test_the_sum_of_two_scores_is_their_total():
    first, second = map(read(BASE).score, ["red fox", "cat"])
    assert (first + second)[:4] == pytest.approx((-0.9 - 2.5, 3, 1, 2))
    with pytest.raises(TypeError):
        first + tuple(second)
