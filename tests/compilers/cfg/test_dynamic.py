"""Bound machines and active rules, in matching and in compiled machines."""

import math
import random

import pytest

import grmkit as gk
from grmkit.compilers.cfg import compiler, vocabulary
from tests.compilers.cfg.oracle import derived, embeds_itself, parsed, random_grammar, sentences
from tests.compilers.cfg.test_parser import built
from tests.oracle import assert_same, strings

PHONE = "S -> 'call' Name | 'call' Name 'at' Number\nName -> 'nobody'\nNumber -> 'home'"
ARPA = "\\data\\\nngram 1=4\n\n\\1-grams:\n-99 <s>\n-1 </s>\n-2 <unk>\n-0.5 hi\n\n\\end\\\n"


def test_a_list_is_the_same_as_rules_for_its_phrases():
    phrases = [("", 1.0), ("a", 0.5), ("ab", 0.25), ("bb", 2.0)]
    for seed in range(80):
        grammar = random_grammar(seed, "free")
        same = [rule for rule in grammar if rule[0] != "B"] + [("B", *each) for each in phrases]
        entries = [(" ".join(text), " ".join(text), cost) for text, cost in phrases]
        cfg, expected = parsed(grammar).bind("B", entries), derived(same, "tropical", 3)
        texts = {each: " ".join(each) for each in strings("ab", 3)}
        matched = (x for x, text in texts.items() if cfg.apply_many([text]) != [None])
        assert_same({each: cfg.match(texts[each]).weight for each in matched}, expected)
        if expected and not embeds_itself(same):
            for lazy in (False, True):
                assert_same(sentences(gk.fst.connect(cfg.compile(lazy=lazy)), 3), expected)


def test_binding_leaves_the_grammar_as_it_was():
    plain = gk.Cfg.from_text(PHONE)
    first = plain.bind("Name", ["ann", "bob smith"])
    second = first.bind("Name", ["cy"])
    texts = ["call nobody", "call bob smith at home", "call cy"]
    for index, cfg in enumerate([plain, first, second]):
        expected = [text if at == index else None for at, text in enumerate(texts)]
        assert cfg.apply_many(texts) == cfg.compile().apply_many(texts) == expected


@pytest.mark.parametrize("lazy", [False, True])
def test_binding_anew_compiles_no_rule_again(monkeypatch, lazy):
    first = gk.Cfg.from_text(PHONE).bind("Name", ["ann"])
    first.compile(lazy=lazy), first.apply("call ann")
    monkeypatch.setattr(compiler, "lowered", None)
    monkeypatch.setattr("grmkit.compilers.cfg.rulebook.Network", None)
    second = first.bind("Name", ["bob"])
    assert second.compile(lazy=lazy).apply("call bob") == second.apply("call bob") == "call bob"


def test_a_transducer_writes_its_outputs_best_first():
    names = [("bob", "#1", 0.5), ("bob", "#2 jr", 1.0), ("bob at home", "#3", 0.75)]
    cfg, text = gk.Cfg.from_text(PHONE).bind("Name", names), "call  bob at home"
    found = cfg.nbest(text, 5)
    assert [each.output for each in found] == ["call #1 at home", "call #3", "call #2 jr at home"]
    assert [each[:4] for each in found[::2]] == [
        tuple(x) for x in cfg.compile().nbest(text, 5)[::2]
    ]
    assert str(found[1].tree) == "(S call (Name bob at home))"


def test_distinct_outputs_are_found_among_very_many_parses():
    cfg = gk.Cfg.from_text("S -> S S | 'a' | N").bind("N", [("b", "x", 1), ("b", "y", 2)])
    found = cfg.nbest("b " + "a " * 30 + "b", 9)
    assert [(each.output[::62], each.weight) for each in found][::3] == [("xx", 2), ("yy", 4)]
    assert len(found) == 4


def test_a_machine_of_characters_reads_words_with_spaces_between():
    cfg = gk.Cfg.from_text(PHONE).bind("Number", gk.regex(r"\d{3}( \d+)?"))
    texts = ["call nobody at 555", "call nobody at 555  12", "call nobody at 55 5"]
    assert cfg.apply_many(texts) == [texts[0], "call nobody at 555 12", None]
    with pytest.raises(gk.NoMatch, match='"55" at offset 15\n  expected a phrase of `Number`'):
        cfg.apply(texts[2])
    with pytest.raises(gk.InvalidArgument, match="`Number`: its characters spell endlessly"):
        cfg.compile()
    finite = cfg.bind("Number", gk.regex("[1-3]( é)? ?")).compile()
    assert len(sentences(finite, 5)) == 1 + 6
    with pytest.raises(gk.BudgetExceeded, match="over 1,000,000 phrases"):
        cfg.bind("Number", gk.regex("[0-9]{12}")).compile()


def test_a_language_model_takes_dictation(tmp_path):
    (tmp_path / "m.arpa").write_text(ARPA)
    cfg = gk.Cfg.from_text(PHONE).bind("Name", gk.load(tmp_path / "m.arpa"))
    expected = pytest.approx(3.5 * math.log(10))
    assert cfg.match("call hi zork at home").weight == expected
    assert cfg.compile().nbest("call hi zork at home", 1)[0].weight == expected


@pytest.fixture
def dictation(tmp_path):
    (tmp_path / "m.arpa").write_text(ARPA)
    return gk.load(tmp_path / "m.arpa")


SEND = "S -> 'send' M 'now'\nM -> 'x'"


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize(("word", "written"), [("send", "send"), ("zz", "<unk>")])
def test_dictation_may_hold_the_words_of_the_grammar(dictation, lazy, word, written):
    machine = gk.Cfg.from_text(SEND).bind("M", dictation).compile(lazy=lazy)
    [path] = machine.nbest(f"send hi {word} now", 2)
    assert path.output == f"send hi {written} now"
    assert path.weight == pytest.approx(3.5 * math.log(10))


@pytest.mark.parametrize("lazy", [False, True])
def test_an_acceptor_passes_on_the_words_that_it_does_not_know(dictation, lazy):
    model = gk.fst.lazy.project(dictation, "input") if lazy else dictation
    cfg, text = gk.Cfg.from_text(SEND).bind("M", model), "send hi zz now"
    parses = [cfg.match(text), *cfg.nbest(text, 2), *cfg.parses(text, 2)]
    assert {(each.output, each.spans) for each in parses} == {(text, (((0, 14), (0, 14)),))}
    assert cfg.apply(text) == text


def random_slot(rng):
    """A machine of a few words. It may be open, have special arcs, or write other words."""
    words = rng.sample(["a", "b", "c", "<unk>", "<UNK>", "*"], 3)
    table = gk.SymbolTable(words)
    kind = rng.choice(["unknown", "unknown", "rest", "any", None])
    rewrites = rng.random() < 0.3
    builder = gk.FstBuilder(token_type=table)
    builder.set_final(builder.add_states(3)[-1])
    for _ in range(6):
        label = rng.randint(1, 3)
        output = rng.randint(0, 2) if rewrites else label
        builder.add_arc(rng.randrange(2), rng.randrange(3), label, output, rng.random())
    machine = builder.build()
    return machine._relabeled([], [], machine._alphabet._replace(**{kind: 3} if kind else {}))


@pytest.mark.parametrize("lazy", [False, True])
def test_open_machines_compile_to_what_the_parser_matches(lazy):
    words = ["a", "b", "c", "zz", "<unk>", "<UNK>", "*"]
    texts = [" ".join(words[int(x)] for x in each) for each in strings("0123456", 3)]
    for seed in range(16):
        rng = random.Random(seed)
        literal = rng.choice(["b", "<unk>", "*"])
        plain = gk.Cfg.from_text(f"S -> 'a' M | N '{literal}' | M N\nM -> 'c'\nN -> 'c'")
        cfg = plain.bind("M", random_slot(rng)).bind("N", random_slot(rng))
        machine, outputs = cfg.compile(lazy=lazy), cfg.apply_many(texts)
        assert [x is None for x in machine.apply_many(texts)] == [x is None for x in outputs]
        for text in (text for text, x in zip(texts, outputs, strict=True) if x is not None):
            parse, [path] = cfg.match(text), machine.nbest(text, 1)
            assert path.weight == pytest.approx(parse.weight, abs=1e-3)
            unknown = machine.input_type.symbol(machine._alphabet.unknown or 0)
            for ours, theirs in zip(path.output.split(), parse.output.split(), strict=True):
                assert ours in (theirs, unknown)


def test_the_arcs_for_words_that_a_model_lacks_have_a_budget(dictation, monkeypatch):
    monkeypatch.setattr(vocabulary, "MAX_ARCS", 2)
    cfg = gk.Cfg.from_text(SEND).bind("M", dictation)
    with pytest.raises(gk.BudgetExceeded, match="words that it reads as `<unk>`"):
        cfg.compile()
    assert cfg.compile(lazy=True).apply("send now now") == "send now now"


def test_a_failure_inside_a_phrase_is_placed_there():
    cfg = gk.Cfg.from_text(PHONE).bind("Name", ["bob smith jr"])
    with pytest.raises(gk.NoMatch, match='"sr" at offset 15\n  expected a phrase of `Name`'):
        cfg.apply("call bob smith sr")
    with pytest.raises(gk.NoMatch, match='"sr" at offset 18\n  expected "at" or the end'):
        cfg.apply("call bob smith jr sr")


def test_an_empty_list_switches_a_rule_off():
    cfg = gk.Cfg.from_text(PHONE).bind("Number", [])
    texts = ["call nobody", "call nobody at home"]
    assert cfg.apply_many(texts) == cfg.compile().apply_many(texts) == [texts[0], None]


@pytest.mark.parametrize("lazy", [False, True])
def test_any_word_is_also_a_bound_word_and_an_unknown_one(lazy):
    cfg = built([("A", "a?C", 0), ("C", "c", 0)]).bind("C", ["new", "<unk>"])
    texts = ["a new new", "a zork new", "a a zork", "a new"]
    assert cfg.apply_many(texts) == [*texts[:2], None, None]
    assert cfg.compile(lazy=lazy).apply_many(texts) == [texts[0], "a <<unk>> new", None, None]


def test_active_rules_are_where_sentences_start():
    cfg = gk.Cfg.from_text(PHONE).activate("Number", "Name").deactivate("S")
    texts = ["call nobody", "home", "nobody"]
    assert cfg.active == ["Number", "Name"]
    assert cfg.apply_many(texts) == cfg.compile().apply_many(texts) == [None, "home", "nobody"]
    assert cfg.match("nobody").tree == ("Name", ("nobody",))
    assert cfg.apply("call nobody", rule="S") == "call nobody"
    silent = cfg.deactivate(*cfg.active)
    assert silent.compile().is_empty
    with pytest.raises(gk.NoMatch, match="the grammar accepts nothing"):
        silent.apply("home")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda cfg: cfg.bind("name", ["x"]), "did you mean `Name`"),
        (lambda cfg: cfg.bind("Name", "bob"), "several phrases"),
        (lambda cfg: cfg.activate("zzz"), "there are `S`, `Name`, `Number`"),
        (lambda cfg: cfg.deactivate("Name"), "bind it to an empty list"),
    ],
)
def test_a_change_that_would_do_nothing_is_an_error(change, message):
    with pytest.raises(gk.InvalidArgument, match=message):
        change(gk.Cfg.from_text(PHONE))
