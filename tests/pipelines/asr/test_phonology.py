from pathlib import Path

import pytest

import grmkit as gk
from grmkit.pipelines.asr import Graph, Lexicon

WORDS = {"ten": "T EH N", "pens": "P EH N Z", "pence": "P EH N Z", "te": "T EH", "sing": "S IH NG"}


@pytest.fixture
def spoken(tmp_path):
    """All the ways to say a sentence under some rules."""

    def run(source, sentence, lexicon=WORDS, grammar=None):
        (tmp_path / "p.grm").write_text(source, "utf-8")
        rules = gk.load(tmp_path / "p.grm")
        graph = Graph.build(grammar or gk.fst.text(sentence), lexicon, phonology=rules)
        return {path.output: path.weight for path in graph.fst.nbest(sentence, 9, inverse=True)}

    return run


def test_a_rule_sees_past_words_disambiguation_and_back_off(spoken):
    model = gk.NgramModel.train(["ten sing", "te pens", "pence"], order=2, smoothing="witten-bell")
    rule = 'export p = "N" (->) "M" <0.5> || _ "P";'
    ways = spoken(rule, "ten pens", WORDS | {"<unk>": "SPN"}, model)
    assert list(ways) == ["T EH N P EH N Z", "T EH M P EH N Z"]
    assert max(ways.values()) - min(ways.values()) == pytest.approx(0.5, abs=1e-5)


def test_a_letter_is_no_part_of_a_longer_phone(spoken):
    assert spoken('export p = "N" -> "M";', "sing ten") == {"S IH NG T EH M": 0}


def test_deletion_insertion_and_a_cascade(spoken):
    source = 'export p = ("[EH N]" -> "[EN]") @ ("" -> "[AX]" || "[EN]" _ "Z") @ ("T" -> "");'
    assert spoken(source, "ten pens") == {"EN P EN AX Z": 0}


def test_the_ends_of_words_and_of_the_utterance(spoken):
    assert spoken('export p = "N" -> "" || _ "[EOW]";', "ten pens") == {"T EH P EH N Z": 0}
    assert spoken('export p = "N" -> "" || _ "[EOS]";', "ten ten") == {"T EH N T EH": 0}


def test_silence_parts_words(spoken):
    lexicon = Lexicon({"n": "N", "p": "P"}, silence="SIL")
    ways = spoken('export p = "N" -> "M" || _ "P";', "n p", lexicon)
    assert {way.removeprefix("SIL ").removesuffix(" SIL") for way in ways} == {"M P", "N SIL P"}


@pytest.mark.parametrize("source", ['"t" -> "ɾ" || /[aə]/ _ "ə"', '"t" -> "[ɾ]" || _ "[ə]"'])
def test_phones_of_the_ipa(spoken, source):
    lexicon = {"water": "w a t ə tʃ ɛ"}
    assert spoken(f"export p = {source};", "water", lexicon) == {"w a ɾ ə tʃ ɛ": 0}


def test_rules_over_a_symbol_table():
    phones = gk.SymbolTable(["M", "N", "P", "EH", "T", "Z"])
    rules = gk.rewrite(gk.cross(gk.fst.text("N", token_type=phones), "M"), right="P")
    graph = Graph.build(gk.fst.text("ten pens"), WORDS, phonology=rules)
    assert graph.fst.apply("T EH M P EH N Z") == "ten pens"
    with pytest.warns(gk.GrmkitWarning, match='nothing with the phone "IH", or with 2 others'):
        Graph.build(gk.fst.union("ten pens", "sing"), WORDS, phonology=rules)


def test_likely_mistakes(spoken):
    with pytest.warns(gk.GrmkitWarning, match=r'write "\[EH\]"'):
        spoken('export p = "EH" -> "[AX]";', "ten")
    with pytest.warns(gk.GrmkitWarning, match='change no string.*\n.*none of "AX", "EH1"'):
        spoken('export p = "[EH1]" -> "[AX]";', "ten")
    with pytest.warns(gk.GrmkitWarning), pytest.raises(gk.InvalidArgument, match="no sentence"):
        spoken('export p = "N" : "M";', "ten")


@pytest.mark.parametrize("kind", [str, Path])
def test_rules_from_the_name_of_their_file(tmp_path, kind):
    (path := tmp_path / "p.grm").write_text('export p = "N" -> "M";')
    graph = Graph.build(gk.fst.text("ten"), WORDS, phonology=kind(path))
    assert graph.fst.apply("T EH M") == "ten"
