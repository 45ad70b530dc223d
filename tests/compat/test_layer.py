"""What the layer promises beyond Pynini: safe deferral, shared work, conversion, clear errors."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import grmkit as gk
from grmkit import _core
from grmkit.compat import pynini
from tests.compat.programs import TEXTS, Program, best
from tests.compat.sides import relation


@pytest.fixture
def calls(monkeypatch):
    """The names of the core's functions that a test has called."""
    names = []

    def counted(name, function):
        return lambda *given, **named: names.append(name) or function(*given, **named)

    for name in ("splice", "determinize", "assemble", "product", "searcher"):
        monkeypatch.setattr(_core, name, counted(name, getattr(_core, name)))
    return names


def test_changing_an_operand_leaves_a_deferred_result_alone():
    text, rule = pynini.accep("a"), pynini.cross("a", "b")
    results = [text @ rule, text | rule, text + rule, rule.copy(), copy.deepcopy(rule)]
    paths = rule.paths()
    rule.invert().set_final(0)
    text.mutable_arcs(0).set_value(pynini.Arc(1, 1, 0, 1))
    outputs = [sorted(each.paths().ostrings()) for each in results]
    assert outputs == [["b"], ["a", "b"], ["ab"], ["b"], ["b"]]
    assert paths.ostring() == "b"


@pytest.mark.parametrize("join", [pynini.union, pynini.concat])
@pytest.mark.parametrize("on_the_left", [False, True])
def test_a_chain_of_operators_is_one_copy(calls, join, on_the_left):
    fst = pynini.accep("a")
    for _ in range(5000):
        fst = join("a", fst) if on_the_left else join(fst, "a")
    assert fst.num_states() == 2 * 5001
    assert calls == ["splice"]


def test_mixed_and_nested_deferral_does_not_recurse():
    fst = rule = pynini.accep("a")
    for _ in range(1200):
        fst, rule = (fst | "b") + "", "a" @ rule
    assert ("a" @ fst).num_states() > 0
    assert rule.string() == "a"


def test_a_deferred_machine_is_an_operand_like_any_other():
    both = gk.fst.union((pynini.accep("a") + "b")._machine, "c")
    assert sorted(path.output for path in gk.fst.paths(both)) == ["ab", "c"]


def test_nothing_is_optimized_twice(calls):
    fst = pynini.union("ab", "ac")
    assert pynini.optimize(fst) == pynini.optimize(fst) == fst.optimize().copy().optimize()
    assert calls.count("determinize") == 1


def test_a_grammar_is_indexed_once_and_only_when_needed(calls):
    rule = pynini.string_map([("a", "x"), ("b", "y")])
    lattices = [text @ rule.copy() for text in "abc"]
    assert calls == []
    assert [best(pynini, each) for each in lattices] == ["x", "y", None]
    assert calls == ["searcher"]


def test_changes_are_gathered_until_the_whole_machine_is_needed(calls):
    fst = pynini.accep("a")
    for state in range(1, 1000):
        fst.set_final(state, "Infinity").add_arc(state, pynini.Arc(97, 97, 0, fst.add_state()))
        assert fst.num_arcs(state) == len(list(fst.arcs(state))) == 1
    assert fst.set_final(1000).string() == "a" * 1000
    assert calls == ["assemble"]


def test_the_guided_search_gives_the_plain_composition():
    for seed in range(30):
        fst = Program(pynini, seed).transducer().arcsort()
        for text in TEXTS:
            plain = pynini.accep(text).connect() @ fst
            assert pynini.isomorphic(text @ fst, plain), (seed, text)


def test_epsilon_cycles():
    loop = (pynini.accep("", 1) | pynini.cross("", "x") + pynini.accep("", 2)).star + "a"
    assert best(pynini, "a" @ loop) == best(pynini, "a" @ pynini.optimize(loop)) == "a"
    with pytest.raises(pynini.FstOpError, match="negative cost"):
        pynini.accep("", -1).star.rmepsilon()


def test_threads_share_a_grammar():
    fst = Program(pynini, 3).transducer().optimize()
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda text: best(pynini, text @ fst), TEXTS * 20))
    assert found == [best(pynini, text @ fst) for text in TEXTS] * 20
    assert any(found)


def test_conversion_both_ways():
    rule = pynini.Fst.from_grmkit(gk.rewrite(gk.cross("n", "m"), right=gk.regex("[pb]")))
    assert best(pynini, "inpossible é" @ rule) == "impossible é"
    assert (rule @ pynini.cross("imp", "elf")).to_grmkit().apply("inp") == "elf"

    words = gk.string_map([("big cat", "lion")], token_type=gk.SymbolTable())
    named = pynini.Fst.from_grmkit(words)
    assert named.string(named.output_symbols()) == "lion"
    assert named.invert().to_grmkit().apply("lion") == "big cat"
    with pytest.raises(pynini.FstArgError, match="no probability semiring"):
        pynini.Fst.from_grmkit(gk.fst.convert(words, "probability"))


def test_a_pickle_holds_the_machine_and_not_the_deferred_work():
    lattice = "a" @ pynini.string_map([("a", "x", "2"), ("b" * 1000, "y")])
    data = pickle.dumps(lattice)
    assert len(data) < 500
    assert type(pickle.loads(data)) is pynini.Fst
    assert relation(pickle.loads(data)) == [(((97,), (120,)), 2)]


def test_errors_say_why(tmp_path):
    (path := tmp_path / "units.tsv").write_text("km\tkilometre\nm\tmetre\tcheap\n")
    with pytest.raises(pynini.FstIOError, match=r'units\.tsv:2: .*"cheap" is not a number'):
        pynini.string_file(path)
    with pytest.raises(gk.Error, match=r"the `\]` at offset 1 has no partner"):
        pynini.accep("a]")
    with pytest.raises(pynini.FstOpError, match="an arc to state 7"):
        pynini.accep("a").add_arc(0, pynini.Arc(1, 1, 0, 7)).optimize()
    with pytest.raises(AttributeError, match="has no `acceptor`: did you mean `accep`"):
        _ = pynini.acceptor


def test_a_string_file_that_pynini_cannot_read_is_read_as_other_text_is(tmp_path):
    (tmp_path / "wide").write_bytes("é\tb\r\n".encode("utf-16"))
    assert ("é" @ pynini.string_file(tmp_path / "wide")).string() == "b"
    (tmp_path / "legacy").write_bytes("a\né\tb\n".encode("cp1252"))
    with pytest.raises(pynini.FstIOError, match=r"(?s)legacy:2: .*--encoding"):
        pynini.string_file(tmp_path / "legacy")
