"""Seeded lexicons and grammars, against the definition and against the generic algorithms."""

import pytest

import grmkit as gk
from tests.compilers.lexicon import oracle
from tests.compilers.lexicon.oracle import SPACINGS, random_grammar, random_lexicon, relation, said
from tests.oracle import assert_same

pytestmark = pytest.mark.filterwarnings("ignore:.*no pronunciation")
SEEDS = range(40)


@pytest.fixture(params=SPACINGS)
def spacing(request):
    return SPACINGS[request.param]


@pytest.mark.parametrize("kind", ["deterministic", "acceptor", "transducer"])
def test_every_form_has_the_weights_of_the_definition(kind, spacing):
    sizes = []
    for seed in SEEDS:
        (lexicon, entries), grammar = random_lexicon(seed, spacing), random_grammar(seed, kind)
        expected = said(relation(grammar), entries, spacing)
        for options in ({}, {"disambig": True}, {"lazy": True}):
            assert_same(relation(lexicon.compose(grammar, **options).fst), expected)
        sizes.append(len(expected))
    assert sum(size > 5 for size in sizes) > len(SEEDS) / 3


def test_failure_arcs_are_followed_exactly_or_taken_for_epsilons(spacing):
    differ = 0
    for seed in SEEDS:
        (lexicon, entries), grammar = random_lexicon(seed, spacing), random_grammar(seed, "failure")
        exact = said(oracle.failure_relation(grammar), entries, spacing)
        plain = gk.Fst(grammar._core, grammar._alphabet.plain())
        erased = gk.fst.relabel(plain, input={oracle.FAILURE: 0}, output={oracle.FAILURE: 0})
        loose = said(relation(erased), entries, spacing)
        for options in ({}, {"disambig": True}, {"lazy": True}):
            assert_same(relation(lexicon.compose(grammar, exact=True, **options).fst), exact)
            assert_same(relation(lexicon.compose(grammar, **options).fst), loose)
        differ += exact != pytest.approx(loose)
    assert differ > len(SEEDS) / 5


@pytest.mark.parametrize("kind", ["deterministic", "acceptor", "transducer", "failure"])
def test_the_result_is_deterministic_trim_sorted_and_minimal(kind, spacing):
    for seed in range(100):
        lexicon, _ = random_lexicon(seed, spacing)
        composed = lexicon.compose(random_grammar(seed, kind), disambig=True, exact=True)
        fst, symbols = composed.fst, composed.disambig
        properties = fst._core.properties()
        assert fst.is_deterministic
        assert not properties.input_epsilons
        assert properties.input_sorted
        assert set(fst.labels("input")) <= {*lexicon.phones.values(), *symbols}
        copy = gk.fst.invert(gk.fst.invert(fst))  # which has forgotten that it is trim
        assert gk.fst.minimize(copy, push=False).num_states == fst.num_states


def test_it_equals_and_is_no_larger_than_the_generic_algorithms_result(spacing):
    for seed in SEEDS:
        lexicon, _ = random_lexicon(seed, spacing)
        words = oracle.WORDS.extended(["#0"])
        grammar = random_grammar(seed, "deterministic")
        grammar = gk.Fst(grammar._core, grammar._alphabet._replace(input=words, output=words))
        grammar = gk.fst.relabel(grammar, input={0: words["#0"]})
        composed = lexicon.to_fst(words=words, disambig=True) @ grammar
        generic = gk.fst.minimize(gk.fst.determinize(composed), push=False)
        ours = lexicon.compose(grammar, disambig=True).fst
        assert_same(relation(ours), relation(generic))
        if not spacing:
            assert ours.num_states <= generic.num_states


def test_the_lexicon_alone_says_every_sentence(spacing):
    loop = gk.fst.union(*(gk.fst.text(word, token_type=oracle.WORDS) for word in "uvw")).star()
    for seed in range(15):
        lexicon, entries = random_lexicon(seed, spacing)
        assert_same(relation(lexicon.to_fst()), said(relation(loop), entries, spacing))
