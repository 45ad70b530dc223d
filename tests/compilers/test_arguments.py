import re

import pytest

import grmkit as gk

CHANGE = gk.cross("a", "b")
CFG = gk.Cfg.from_text("S -> 'café' | 'b' S 'c'")

MISTAKES = {
    "give its `pattern`": lambda: gk.regex(re.compile("a")),
    "pattern in a str, not bytes": lambda: gk.regex(b"a"),
    "an Fst or a str, not dict": lambda: gk.rewrite({"a": "b"}),
    "`markers` must be a list": lambda: gk.rewrite(CHANGE, markers=3),
    "`max_states` must be an integer": lambda: gk.rewrite(CHANGE, max_states=1e6),
    "Cfg.from_text": lambda: gk.Cfg("S -> 'a'"),
    "`text` must be a str": lambda: gk.Cfg.from_text(["S -> 'a'"]),
    "`path` must be a path": lambda: gk.Cfg.load(None),
    "`indir` must be a path": lambda: gk.Cfg.load("g.cfg", indir=[3]),
    "`rule` must be a str": lambda: CFG.activate(["S"]),
    "a machine or several phrases": lambda: CFG.bind("S", None),
    "`depth` must be an integer": lambda: CFG.compile(depth="2"),
    "`n` must be an integer": lambda: CFG.sample("S"),
    "`path` must be a path, not bytes": lambda: gk.load(b"chars.grm"),
    "`rule` must be a str, not list": lambda: gk.load("chars.grm", rule=["any"]),
    "`indir` must be a path, not None": lambda: gk.load("chars.grm", indir=None),
    "`bindings` must be a mapping": lambda: gk.load("home.jsgf", bindings=["song"]),
    "`bindings` must hold strings": lambda: gk.load("home.jsgf", bindings={3: CHANGE}),
    "several phrases, not str": lambda: gk.load("weather.arpa", bindings={"rain": "snow"}),
    "Grammar.from_text": lambda: gk.Grammar('export a = "a";'),
    r"the marker \[1\] is not": lambda: gk.rewrite(CHANGE, markers=[[1]]),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_an_argument_of_the_wrong_type_is_named(message):
    with pytest.raises(gk.InvalidArgument, match=message):
        MISTAKES[message]()


def test_a_grammar_with_no_active_rule_cannot_be_saved(tmp_path):
    with pytest.raises(gk.InvalidArgument, match="no rule is active"):
        CFG.deactivate("S").save(tmp_path / "g.cfg")


@pytest.mark.parametrize("name", ["g.fst", "g.FAR.gz", "g.xml", "g.jsgf", "g.grm", "g.gklm"])
def test_rules_are_not_saved_under_the_ending_of_another_format(tmp_path, name):
    with pytest.raises(gk.InvalidArgument, match=r"end the name in \.cfg") as caught:
        CFG.save(tmp_path / name, approximate=True)
    assert ("compile()" in caught.value.hint) == (name in ("g.fst", "g.FAR.gz", "g.xml"))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["g.pcfg", "g.cfg.gz", "g.txt", "g"])
def test_rules_are_saved_under_any_other(tmp_path, name):
    CFG.save(tmp_path / name, approximate=True)
    assert gk.Cfg.load(tmp_path / name).apply("b café c") == "b café c"


def test_two_texts_are_not_a_change():
    with pytest.warns(gk.GrmkitWarning, match=r"(?s)changes nothing.*cross\(a, b\)"):
        assert gk.rewrite("a", "b").apply("ba") == "ba"


def test_a_sentence_in_another_unicode_form_is_told_so():
    with pytest.raises(gk.NoMatch, match="form NFC: `--normalize`"):
        CFG.apply("b cafe\u0301 c")
