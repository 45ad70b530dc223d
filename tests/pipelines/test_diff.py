import itertools
import math
import random

import pytest

import grmkit as gk
from grmkit import BestOutputs, ChangedInput, Diff, diff
from tests.compilers.grm.support import compile_expression as grm
from tests.oracle import machine, random_machine, relation

LENGTH = 4


def best_by_input(fst):
    """From the list of all paths: each input's best weight and the outputs that have it."""
    grouped = {}
    for (input, output), weight in relation(fst, 8).items():
        grouped.setdefault(bytes(input).decode(), {})[bytes(output).decode()] = weight
    return {
        input: (least, tuple(sorted(o for o, w in outputs.items() if w - least < 1e-5)))
        for input, outputs in grouped.items()
        for least in [min(outputs.values())]
    }


def changed(old, new):
    before, after = best_by_input(old), best_by_input(new)
    nothing = (math.inf, ())
    pairs = {text: (before.get(text, nothing), after.get(text, nothing)) for text in before | after}
    return {
        text: (a, b)
        for text, (a, b) in pairs.items()
        if a[1] != b[1] or not math.isclose(a[0], b[0], abs_tol=1e-4)
    }


@pytest.mark.parametrize("semiring", ["tropical", "log"])
@pytest.mark.parametrize("acceptor", [False, True])
def test_it_finds_what_listing_all_paths_finds(semiring, acceptor):
    some = 0
    for seed in range(40):
        old, extra = (
            random_machine(2 * seed + k, semiring, acyclic=True, acceptor=acceptor) for k in (0, 1)
        )
        new = (old | extra.weighted(1.5)).optimize()
        expected = changed(old, new)
        found = diff(old, new, 1000)
        assert found.searched is None
        assert {each.input: (each.old.outputs, each.new.outputs) for each in found.changes} == {
            text: (a[1], b[1]) for text, (a, b) in expected.items()
        }
        shortest = [len(each.input) for each in diff(old, new, 2).changes]
        assert shortest == sorted(map(len, expected))[:2]
        some += bool(expected)
    assert some > 10


def test_on_cyclic_machines_no_short_input_is_missed():
    texts = ["".join(s) for n in range(LENGTH) for s in itertools.product("ab", repeat=n)]

    def weight(fst, text):
        return gk.fst.total_weight(text @ fst)

    for seed in range(40):
        old = random_machine(seed, acceptor=True)
        new = old | random_machine(seed + 100, acceptor=True)
        expected = {
            t for t in texts if not math.isclose(weight(old, t), weight(new, t), abs_tol=1e-4)
        }
        changes = diff(old, new, len(texts), effort=0.01).changes
        assert {each.input for each in changes if len(each.input) < LENGTH} == expected


def test_a_change_to_an_output_that_is_never_best_is_no_change():
    old, new = (grm(f'(("a" : "x") | ("a" : "{other}" <1>) | "b")*') for other in "yz")
    assert diff(old, new) == Diff([])


def test_where_outputs_are_written_makes_no_difference():
    old = grm('"n" -> "m" || _ /[pb]/')
    assert diff(old, gk.fst.determinize(old)) == Diff([])


def test_a_new_tie_is_a_change():
    [change] = diff(gk.cross("a", "x"), gk.cross("a", gk.fst.union("x", "y"))).changes
    assert change == ChangedInput("a", BestOutputs(("x",), 0), BestOutputs(("x", "y"), 0))


@pytest.mark.parametrize("semiring", ["tropical", "log"])
@pytest.mark.parametrize(
    ("before", "after", "shown"),
    [
        ("[xy]", "[xyz]", "z"),
        ("[a-j]", "[0-9]", "0"),
        ("[a-k]", "[a-l]", "l"),
        ("[a-y]", "[a-z]", "z"),
        ("x{0,20}", "x{0,20}|y{30}", "y" * 30),
    ],
)
def test_a_change_among_many_ties_is_found(before, after, shown, semiring):
    old, new = (grm(f'"a" : /{each}/', semiring=semiring) for each in (before, after))
    found = diff(old, new)
    [change] = found.changes
    assert (change.input, found.searched) == ("a", None)
    assert shown in set(change.new.outputs) - set(change.old.outputs)


def test_many_ties_that_stay_are_no_change():
    assert diff(grm('"a" : /[a-z]/'), grm('"a" : /[a-z]/ | ("0" <1>)')) == Diff([])


def test_an_optional_rule_that_gains_an_output():
    [change] = diff(grm('"a" (->) "b"'), grm('"a" (->) "b" | "c"'), 1).changes
    assert change == ChangedInput("a", BestOutputs(("a", "b"), 0), BestOutputs(("a", "b", "c"), 0))


def test_rounding_errors_never_pass_for_a_proof():
    old, new = grm('("a" <1000>) | "bb"'), grm('("a" <1000.0001>) | "cc"')
    assert diff(old, new, 1) != Diff([])


def test_a_small_weight_is_a_change():
    [change] = diff(grm('"a" <1>'), grm('"a" <1.0001>')).changes
    assert change.new.weight == pytest.approx(1.0001, abs=1e-6)


def undecided_until_the_end(last):
    """Functional, but no determinization ends: what is written depends on the last letter."""
    return grm(f'(("a" : "x") | "b")* "c" | (("a" : "y") | "b")* ("d" | {last})')


def test_it_is_exact_for_functional_transducers_that_cannot_be_determinized():
    old = undecided_until_the_end('"e"')
    same = gk.fst.reverse(gk.fst.reverse(old).optimize())
    assert diff(old, same, effort=0.01) == Diff([])
    far = "e" * 40
    new = undecided_until_the_end(f'"e" | "{far}"')
    found = diff(old, new, 3, effort=0.01)
    assert (sorted(each.input for each in found.changes), found.searched) == (
        ["a" + far, "b" + far, far],
        None,
    )


def test_otherwise_it_says_how_far_it_searched():
    def drifting(loser):
        loops = [
            (1, 1, "a", "x", 1),
            (1, 1, "b", "x", 2),
            (2, 2, "a", "y", 2),
            (2, 2, "b", "y", 1.1),
        ]
        arcs = [(0, 1, "p", "p", 0), (0, 2, "p", "p", 0), (0, 1, "p", loser, 9), *loops]
        return machine(arcs, {1: 0, 2: 0})

    few, more = (diff(drifting("q"), drifting("r"), effort=each) for each in (0.002, 0.05))
    assert few.changes == more.changes == []
    assert 2 < few.searched < more.searched


def test_symbols_are_compared_and_not_their_labels():
    def words(*symbols):
        table = gk.SymbolTable(symbols)
        return gk.fst.union(*(gk.fst.text(each, token_type=table) for each in symbols))

    assert diff(words("up", "down"), words("down", "up")) == Diff([])
    assert [each.input for each in diff(words("up", "down"), words("down")).changes] == ["up"]
    assert diff(gk.regex("[é-ü]+"), gk.regex("[é-ü]+", token_type="utf8")) == Diff([])


@pytest.mark.parametrize("semiring", ["tropical", "log"])
def test_legible_inputs_come_first(semiring):
    changes = diff(
        *(gk.regex(each, semiring=semiring) for each in (r"[\x01 ~\x7f]|a", "a"))
    ).changes
    assert [each.input for each in changes] == ["~", " ", "\x01", "\x7f"]


def test_inputs_beyond_the_reach_of_the_search_are_legible_too():
    old, new = (undecided_until_the_end(f'"e" | /e{{40}}[{end}]/') for end in ("x", r"\x01 ~x"))
    [change] = diff(old, new, 1, effort=0.01).changes
    assert change.input == "e" * 40 + "~"


def test_rules_over_all_code_points():
    old, new = (grm(f'"é".utf8 -> "{each}"') for each in "ef")
    found = diff(old, new, 3, effort=0)
    assert ([each.input for each in found.changes], found.searched) == (["é", "!é", '"é'], None)


def test_of_many_labels_that_are_treated_alike_enough_are_tried():
    any = "/[一-龥]/.utf8"
    first, second = grm(f'{any} ({any} : "")'), grm(f'({any} : "") {any}')
    [change] = diff(first, second, 1).changes
    assert change.old.outputs + change.new.outputs == tuple(change.input)
    assert len(diff(grm(any), grm('"" - ""'), 300).changes) == 300


@pytest.mark.parametrize("mode", ["", ".utf8"])
def test_inputs_that_cannot_be_typed_are_a_last_resort(mode):
    def inputs(new):
        return [each.input for each in diff(grm(f'"x"{mode}'), grm(new)).changes]

    assert inputs(f'"x" | "[mark]" | "éé"{mode}') == ["éé"]
    assert inputs(f'"x"{mode} | "[mark]"') == ["[mark]"]


def test_a_string_is_that_text():
    [change] = diff("a", gk.regex("a|é"), n=5).changes
    assert change == ChangedInput("é", BestOutputs((), math.inf), BestOutputs(("é",), 0))


@pytest.mark.parametrize(
    "wrong", [{"n": 0}, {"n": 2**64}, {"effort": -1}, {"effort": math.nan}, {"effort": math.inf}]
)
def test_a_search_that_cannot_be_made_is_refused(wrong):
    with pytest.raises(gk.InvalidArgument, match="must be from"):
        diff("a", "b", **wrong)


def model(text, backoff="failure", semiring="tropical"):
    ngrams = gk.NgramModel.train([text], order=2, smoothing="witten-bell")
    return ngrams.to_fst(backoff=backoff, semiring=semiring)


def applied(fst, text):
    try:
        [best] = fst.nbest(text, 1)
    except gk.NoMatch:
        return BestOutputs((), math.inf)
    return BestOutputs((best.output,), pytest.approx(best.weight, abs=1e-5))


@pytest.mark.parametrize("semiring", ["tropical", "log"])
@pytest.mark.parametrize("backoff", ["failure", "epsilon"])
def test_a_word_that_one_model_lacks_is_its_unknown_word(backoff, semiring):
    old, new = (model(text, backoff, semiring) for text in ("a c", "a b"))
    changes = {each.input: each for each in diff(old, new, 30, effort=0.2).changes}
    for text in ("b", "c", "a b", "c b"):
        assert changes[text] == ChangedInput(text, applied(old, text), applied(new, text))
    assert changes["b"].old.outputs == changes["c"].new.outputs == ("<unk>",)


def test_a_model_that_has_lost_its_unknown_word_has_changed():
    old = model("a b", "epsilon")
    new = gk.Fst(old._core, old._alphabet._replace(unknown=None))
    change = ChangedInput("<other>", applied(old, "zz"), applied(new, "zz"))
    assert diff(old, new, 1).changes == [change]
    assert diff(old, old) == diff(model("a b"), model("a b", "exact")) == Diff([])


def test_a_rest_arc_reads_words_that_its_expansion_does_not():
    builder = gk.FstBuilder(token_type=gk.SymbolTable(["a", "<rho>"]))
    start, end = builder.add_states(2)
    builder.add_arc(start, end, 2, 1)
    builder.set_final(end)
    old = gk.fst.with_special_arcs(builder.build(), rest="<rho>")
    new = gk.fst.expand_special_arcs(old)
    assert applied(old, "zz").outputs == ("a",)
    assert ChangedInput("<other>", applied(old, "zz"), applied(new, "zz")) in diff(old, new).changes
    assert diff(old, old) == Diff([])


def random_word_machine(rng):
    """Its table has some of the words, and it may have an unknown word, a rest arc or both."""
    table = gk.SymbolTable(
        rng.sample(names := [*rng.sample("abc", 2), "<unk>", "<rho>"], len(names))
    )
    builder = gk.FstBuilder(token_type=table)
    builder.add_states(3)
    builder.set_final(2)
    rest = rng.choice([None, table["<rho>"]])
    for state, name in itertools.product((0, 1), names):
        if rng.random() < 0.7 and (rest or name != "<rho>"):
            written = rng.choice([name, names[0]])
            builder.add_arc(state, rng.randint(state + 1, 2), table[name], table[written])
    fst, unknown = builder.build(), rng.choice([None, table["<unk>"]])
    return gk.Fst(fst._core, fst._alphabet._replace(rest=rest, unknown=unknown))


def test_words_have_changed_where_apply_says_so():
    words = ["a", "b", "c", "<unk>", "<other>"]
    for seed in range(50):
        rng = random.Random(seed)
        old, new = random_word_machine(rng), random_word_machine(rng)
        changes = {each.input: each for each in diff(old, new, 1000).changes}
        for text, each in changes.items():
            assert each == ChangedInput(text, applied(old, text), applied(new, text))
        known = {*old.input_type, *new.input_type}
        for length in (1, 2):
            for typed in itertools.product(words, repeat=length):
                text = " ".join(typed)
                spellings = {
                    " ".join(word if word in known else other for word in typed)
                    for other in ("<other>", "<unk>")
                }
                if applied(old, text).outputs != applied(new, text).outputs:
                    assert spellings & changes.keys()
